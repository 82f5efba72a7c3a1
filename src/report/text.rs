//! The summary table and the list of parameters.

use std::fmt;

use super::comparisons;
use super::digits::{rounded, significant};
use super::grid::{self, Column, printable};
use crate::experiment::{Results, Settings};
use crate::stats::Estimate;

/// The parts of an object that have measures of their own, as in `desk.wait.mean`.
const PARTS: [&str; 9] =
    ["length", "wait", "busy", "queue", "abandoned", "preempted", "time", "level", "share"];

/// The summary table: the settings, the parameters, and a block of metrics for each object.
///
/// Several scenarios are compared with the baseline in their main metrics, or with `{:#}` in all.
impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", heading(self))?;
        let varied = comparisons::varied(self);
        for parameter in self.scenarios()[0]
            .parameters()
            .iter()
            .filter(|it| self.scenarios().len() == 1 || !varied.contains(&it.name()))
            // A block has many fields that are left unset.
            .filter(|it| it.value() != it.default_value() || it.value().to_string() != "none")
        {
            writeln!(f, "  {}", printable(&format!("{} = {}", parameter.name(), parameter.value())))?;
        }
        let failed = self.failures().count() as u64;
        if failed > 0 {
            let failed = counted(failed, "replication");
            writeln!(
                f,
                "\nINCOMPLETE: {failed} failed. These estimates are from the others, and may be biased."
            )?;
        }
        if self.scenarios().len() > 1 {
            return comparisons::write(self, f);
        }
        let metrics: Vec<_> = self.estimates().collect();
        if metrics.is_empty() {
            return write!(f, "\nNo metrics: the model has no Tally, Counter, State, Queue or Resource.");
        }
        let lines = grid::lines(&columns(&metrics, &self.settings));
        let (head, rows) = lines.split_at(lines.len() - metrics.len());
        write!(f, "\n{}", head.join("\n"))?;
        for (index, row) in rows.iter().enumerate() {
            let new_object = index > 0 && object(metrics[index].0) != object(metrics[index - 1].0);
            write!(f, "{}{row}", if new_object { "\n\n" } else { "\n" })?;
        }
        Ok(())
    }
}

/// `count` of `thing`, in the singular or the plural.
pub(super) fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// The values that a metric has in a scenario in which nothing is missing.
pub(super) fn sample_size(settings: &Settings) -> u64 {
    settings.batches.unwrap_or(settings.replications)
}

fn heading(results: &Results) -> String {
    format!("{}: {}", printable(&results.settings.name), facts(results).join(", "))
}

/// How much was run, for how long, and from which seed.
pub(super) fn facts(results: &Results) -> Vec<String> {
    let settings = &results.settings;
    let mut size = match (settings.batches, settings.replications, settings.first_replication) {
        (Some(count), _, 0) => format!("{count} batches of one run"),
        (Some(count), _, number) => format!("{count} batches of replication {number}"),
        (None, 1, number @ 1..) => format!("replication {number}"),
        (None, count, _) => counted(count, "replication"),
    };
    if let count @ 2.. = results.scenarios().len() {
        size = format!("{count} scenarios, each {size}");
    }
    let mut facts = vec![size];
    facts.push(match settings.until {
        Some(until) => format!("until {}", significant(until, 12)),
        None => "until the last event".to_owned(),
    });
    if settings.warm_up > 0.0 || settings.auto_warm_up {
        let chosen = if settings.auto_warm_up { " (auto)" } else { "" };
        facts.push(format!("warm-up {}{chosen}", significant(settings.warm_up, 12)));
    }
    facts.push(format!("seed {}", settings.seed));
    facts.extend(settings.inputs.time_unit().map(|unit| format!("times in {unit}")));
    facts
}

fn columns(metrics: &[(&str, Option<Estimate>)], settings: &Settings) -> Vec<Column> {
    let cells: Vec<_> = metrics.iter().map(|(_, estimate)| estimate.map(rounded)).collect();
    let means = cells.iter().map(|cell| cell.as_ref().map_or("-", |(mean, _)| mean));
    let mut columns = vec![Column::text("metric", metrics.iter().map(|(name, _)| name))];
    if sample_size(settings) == 1 {
        columns.push(Column::numbers("value", means));
        return columns;
    }
    let widths = cells.iter().map(|cell| match cell {
        Some((_, Some(width))) => format!("± {width}"),
        _ => String::new(),
    });
    columns.push(Column::numbers("mean", means));
    columns.push(Column::text(&format!("{}% interval", significant(100.0 * settings.confidence, 6)), widths));

    // Only a metric that some replications lack has an n worth telling.
    let fewer = |estimate: Option<Estimate>| estimate.map(|it| it.n()).filter(|&n| n < sample_size(settings));
    if metrics.iter().any(|&(_, estimate)| fewer(estimate).is_some()) {
        let counts = metrics.iter().map(|&(_, estimate)| estimate.map_or(0, |it| it.n()).to_string());
        columns.push(Column::numbers("n", counts));
    }
    columns
}

/// The path of the object that a metric describes.
fn object(metric: &str) -> &str {
    let path = metric.rsplit_once('.').map_or(metric, |(path, _)| path);
    path.rsplit_once('.').filter(|(_, part)| PARTS.contains(part)).map_or(path, |(owner, _)| owner)
}

/// What a shard did. It has seen too little to estimate anything.
#[cfg(feature = "cli")]
pub(crate) fn shard_summary(results: &Results) -> String {
    let settings = &results.settings;
    let (index, count) = settings.shard.unwrap_or((0, 1));
    let rows: u64 = results.scenarios().iter().map(|scenario| scenario.replications()).sum();
    let stored = counted(rows.div_ceil(settings.batches.unwrap_or(1)), "replication");
    let store = settings.store.clone().unwrap_or_default();
    let failed = match results.failures().count() {
        0 => String::new(),
        failed => format!(", and {failed} failed"),
    };
    let done =
        format!("{}: shard {index}/{count} has {stored} in {}{failed}.", settings.name, store.display());
    format!(
        "{}\nWhen all shards are done, run the same command without --shard for the results.",
        printable(&done)
    )
}

/// Each parameter's name and value, and the defaults if any is overridden.
#[cfg(feature = "cli")]
pub(crate) fn parameter_table(parameters: &[crate::input::Parameter]) -> String {
    if parameters.is_empty() {
        return "The model has no parameters.".to_owned();
    }
    let mut columns = vec![
        Column::text("parameter", parameters.iter().map(|it| it.name())),
        Column::text("value", parameters.iter().map(|it| it.value().to_string())),
    ];
    if parameters.iter().any(|it| it.value() != it.default_value()) {
        columns.push(Column::text("default", parameters.iter().map(|it| it.default_value().to_string())));
    }
    grid::lines(&columns).join("\n")
}
