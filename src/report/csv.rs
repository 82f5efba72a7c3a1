//! Results as tidy CSV.

use std::collections::BTreeMap;

use super::comparisons::varied;
use crate::experiment::{Results, ScenarioResults};

const OWN_COLUMNS: [&str; 6] = ["scenario", "replication", "batch", "metric", "value", "status"];

impl Results {
    /// The results as CSV: a row for each scenario, replication and metric, and a column for each
    /// parameter that the scenarios vary.
    ///
    /// An absent value is empty. So is each value of a failed replication, whose `status` says
    /// `failed`. Text that a spreadsheet would take for a formula gets a leading `'`.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// let model = || Tally::new("seen").record(param("size", 1.0));
    /// let csv = Experiment::new("sizes", model).sweep("size", [1.5, 2.5]).run()?.to_csv();
    /// assert!(csv.starts_with("scenario,size,replication,metric,value,status\n"));
    /// assert!(csv.contains("\nsize=2.5,2.5,0,seen.mean,2.5,ok\n"));
    /// # Ok::<(), simweave::Error>(())
    /// ```
    pub fn to_csv(&self) -> String {
        let varied = varied(self);
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut write = |lead: &[String], rest: [&str; 4]| {
            let cells = lead.iter().map(String::as_str).chain(rest);
            writer.write_record(cells).expect("rows are equally long, and go to memory");
        };
        let heading =
            |name: &&str| if OWN_COLUMNS.contains(name) { format!("params.{name}") } else { inert(name) };
        let lead: Vec<_> = ["scenario".to_owned()].into_iter().chain(varied.iter().map(heading)).collect();
        let number = if self.settings.batches.is_some() { "batch" } else { "replication" };
        write(&lead, [number, "metric", "value", "status"]);

        for scenario in self.scenarios() {
            let values = varied.iter().map(|name| inert(&value_in(scenario, name)));
            let lead: Vec<_> = [inert(scenario.name())].into_iter().chain(values).collect();
            let mut columns: Vec<(_, Vec<_>)> = scenario
                .estimates()
                .map(|(name, _)| (inert(name), scenario.values(name).into_iter().flatten().collect()))
                .collect();
            if columns.is_empty() && !scenario.failures().is_empty() {
                // A scenario that never finished has no metrics, but must not vanish.
                columns.push((String::new(), Vec::new()));
            }
            let finished =
                scenario.replication_numbers().iter().enumerate().map(|(row, &number)| (number, Some(row)));
            let failed = scenario.failures().iter().map(|it| (it.replication(), None));
            for (number, row) in finished.chain(failed).collect::<BTreeMap<_, _>>() {
                let (number, status) = (number.to_string(), if row.is_some() { "ok" } else { "failed" });
                for (metric, values) in &columns {
                    let value = row.and_then(|row| *values.get(row)?).filter(|value| value.is_finite());
                    let value = value.map(|value| format!("{value:?}")).unwrap_or_default();
                    write(&lead, [&number, metric, &value, status]);
                }
            }
        }
        let bytes = writer.into_inner().expect("memory takes every write");
        let text = String::from_utf8(bytes).expect("every cell is text");
        // Without the mark, Excel reads anything but ASCII in a legacy encoding.
        if text.is_ascii() { text } else { format!("\u{feff}{text}") }
    }
}

/// A parameter's value as the model read it, or as it was given if the model could not be built.
fn value_in(scenario: &ScenarioResults, name: &str) -> String {
    let read = scenario.parameters().iter().find(|it| it.name() == name).map(|it| it.value().to_string());
    let given = || scenario.scenario.overrides.iter().rfind(|(set, _)| set == name).map(|it| it.1.clone());
    read.or_else(given).unwrap_or_default()
}

/// `text` with a `'` wherever a formula could start. That is also after a semicolon, a tab or a
/// line end, at which a spreadsheet that expects another separator would split it.
pub(super) fn inert(text: &str) -> String {
    if text.parse().is_ok_and(f64::is_finite) {
        return text.to_owned();
    }
    let guard = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        if start.starts_with(['=', '+', '-', '@']) { format!("'{part}") } else { part.to_owned() }
    };
    text.split_inclusive([';', '\t', '\r', '\n']).map(guard).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_become_text_and_numbers_stay() {
        let cases = [
            ("=1+1", "'=1+1"),
            (" @x", "' @x"),
            ("-2+3", "'-2+3"),
            ("a;=b", "a;'=b"),
            ("-2.5", "-2.5"),
            ("a=b", "a=b"),
        ];
        for (text, expected) in cases {
            assert_eq!(inert(text), expected);
        }
    }
}
