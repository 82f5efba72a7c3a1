//! Results as JSON.

use serde_json::{Map, Value, json};

use crate::experiment::{Results, ScenarioResults};
use crate::input::ParameterValue;
use crate::stats::{Estimate, Histogram};

/// Raised only when a field changes its meaning or goes; new fields leave it alone.
const FORMAT: u32 = 1;

/// About how many bins a histogram gets.
const BINS: usize = 20;

impl Results {
    /// The results as a JSON document, with every number in full. It holds nothing that varies
    /// between runs or with threads, shards or a store, so equal experiments give equal bytes.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// let results = Experiment::new("one", || Tally::new("size").record(1.5)).run()?;
    /// assert!(results.to_json().contains(r#""mean": 1.5"#));
    /// # Ok::<(), simweave::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        let settings = &self.settings;
        let precision = settings
            .precision
            .iter()
            .map(|it| json!({"metric": it.metric, "half_width": it.half_width, "relative": it.relative}));
        let document = json!({
            "format": FORMAT,
            "version": env!("CARGO_PKG_VERSION"),
            "model": settings.name,
            "seed": settings.seed,
            "until": settings.until,
            "warm_up": settings.warm_up,
            "time_unit": settings.inputs.time_unit().map(|unit| unit.to_string()),
            "confidence": settings.confidence,
            "first_replication": settings.first_replication,
            "auto_warm_up": settings.auto_warm_up,
            "batches": settings.batches,
            "precision": precision.collect::<Value>(),
            "max_replications": (!settings.precision.is_empty()).then(|| settings.cap()),
            "quantiles": settings.quantiles,
            "complete": self.failures().next().is_none(),
            "scenarios": self.scenarios().iter().map(scenario).collect::<Value>(),
        });
        format!("{document:#}")
    }
}

fn scenario(scenario: &ScenarioResults) -> Value {
    let params = scenario.parameters().iter().map(|it| (it.name(), parameter(it.value())));
    let failures = scenario
        .failures()
        .iter()
        .map(|it| json!({"replication": it.replication(), "error": it.error().to_string()}));
    let comparisons = scenario.comparisons().map(|(name, it)| {
        let mut fields = estimate(Some(it.difference()));
        fields["significant"] = json!(it.is_significant());
        (name, fields)
    });
    json!({
        "name": scenario.name(),
        "params": object(params),
        "replications": scenario.replications(),
        "failures": failures.collect::<Value>(),
        "warnings": scenario.warnings(),
        "metrics": object(scenario.estimates().map(|(name, it)| (name, estimate(it)))),
        "differences": object(comparisons),
        "histograms": object(scenario.histograms().map(|(path, it)| (path, histogram(it)))),
    })
}

fn object<'a>(fields: impl Iterator<Item = (&'a str, Value)>) -> Map<String, Value> {
    fields.map(|(name, value)| (name.to_owned(), value)).collect()
}

fn histogram(histogram: &Histogram) -> Value {
    let bins = histogram.bins(BINS).into_iter();
    let bins =
        bins.map(|bin| json!({"from": bin.range().start, "to": bin.range().end, "share": bin.share()}));
    json!({
        "weight": histogram.weight(),
        "p50": histogram.quantile(0.5),
        "p90": histogram.quantile(0.9),
        "p95": histogram.quantile(0.95),
        "p99": histogram.quantile(0.99),
        "bins": bins.collect::<Value>(),
    })
}

fn parameter(value: &ParameterValue) -> Value {
    match value {
        ParameterValue::Integer(integer) => json!(integer),
        ParameterValue::Number(number) if number.is_finite() => json!(number),
        ParameterValue::Bool(flag) => json!(flag),
        // JSON has no infinity, so that is text too.
        other => json!(other.to_string()),
    }
}

fn estimate(estimate: Option<Estimate>) -> Value {
    json!({
        "mean": estimate.map(|it| it.mean()),
        "half_width": estimate.and_then(|it| it.half_width()),
        "n": estimate.map_or(0, |it| it.n()),
    })
}
