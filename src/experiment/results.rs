//! What the replications of an experiment say together.

use std::collections::HashMap;

use super::columns::{Column, Columns};
use super::record::Record;
use super::warnings::Warnings;
use super::{Comparison, Failure, Scenario, Settings, failure};
use crate::input::Parameter;
use crate::stats::{Estimate, Histogram};

/// The results of an [`Experiment`](super::Experiment): an estimate of each metric, with a
/// confidence interval.
///
/// With several [`scenarios`](Self::scenarios), the methods that take a metric speak of the baseline.
///
/// They print as the summary table, and [`to_json`](Self::to_json) gives them to other programs.
///
/// ```
/// use simweave::prelude::*;
///
/// let model = || Tally::new("roll").record(Variate::new("die", "uniform(min=0, max=6)").sample());
/// let results = Experiment::new("dice", model).replications(100).run()?;
///
/// let roll = results.estimate("roll.mean").unwrap();
/// assert_eq!(roll.n(), 100);
/// assert!((roll.mean() - 3.0).abs() < 2.0 * roll.half_width().unwrap());
/// assert!(results.to_string().contains("roll.mean"));
/// # Ok::<(), simweave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Results {
    /// As they were run: `replications` and `warm_up` are those that the run arrived at.
    pub(crate) settings: Settings,
    scenarios: Vec<ScenarioResults>,
    warnings: Vec<String>,
    notices: Vec<String>,
}

impl Results {
    pub(super) fn new(settings: Settings, collectors: Vec<Collector>, notices: Vec<String>) -> Self {
        let mut scenarios: Vec<_> = collectors.into_iter().map(|it| it.finish(&settings)).collect();
        let (baseline, others) = scenarios.split_first_mut().expect("there is always a baseline");
        let family = others.len();
        for scenario in others {
            let only_in_baseline = baseline.columns.iter().filter(|it| scenario.column(&it.name).is_none());
            let compare = |Column { name, .. }: &Column| {
                Some((
                    name.clone(),
                    Comparison::new(name, [baseline, scenario], settings.confidence, family)?,
                ))
            };
            scenario.comparisons =
                scenario.columns.iter().chain(only_in_baseline).filter_map(compare).collect();
        }
        let labelled = |scenario: &ScenarioResults| {
            let label = if family == 0 { String::new() } else { format!("{}: ", scenario.name()) };
            scenario.warnings.iter().map(|warning| format!("{label}{warning}")).collect::<Vec<_>>()
        };
        let warnings = scenarios.iter().flat_map(labelled).collect();
        Self { settings, scenarios, warnings, notices }
    }

    /// Every scenario, the baseline first. An experiment without scenarios has one, named `baseline`.
    pub fn scenarios(&self) -> &[ScenarioResults] {
        &self.scenarios
    }

    /// The scenario of this name, such as `tellers=3` or `tellers=3, service=4` in a sweep.
    pub fn scenario(&self, name: &str) -> Option<&ScenarioResults> {
        self.scenarios.iter().find(|scenario| scenario.name() == name)
    }

    /// The estimate of a metric such as `desk.wait.mean`, from the replications in which it had a
    /// value. `None` if it had one in none of them, or if the model has no such metric.
    pub fn estimate(&self, metric: &str) -> Option<Estimate> {
        self.scenarios[0].estimate(metric)
    }

    /// Every metric with its estimate, in the order in which the model created its objects.
    pub fn estimates(&self) -> impl Iterator<Item = (&str, Option<Estimate>)> {
        self.scenarios[0].estimates()
    }

    /// A metric's value in each finished replication, in order. `None` if the model has no such metric.
    pub fn values(&self, metric: &str) -> Option<impl Iterator<Item = Option<f64>>> {
        self.scenarios[0].values(metric)
    }

    /// The distribution of a property such as `desk.wait`, pooled over the replications, if its quantiles are on.
    pub fn histogram(&self, property: &str) -> Option<&Histogram> {
        self.scenarios[0].histogram(property)
    }

    /// The number of replications that finished, or of batches.
    pub fn replications(&self) -> u64 {
        self.scenarios[0].replications()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn has_none_finished(&self) -> bool {
        self.scenarios().iter().all(|scenario| scenario.replications() == 0)
    }

    /// The confidence level of the intervals, such as 0.95.
    pub fn confidence(&self) -> f64 {
        self.settings.confidence
    }

    /// The warm-up that every scenario used, whether given or chosen.
    pub fn warm_up(&self) -> f64 {
        self.settings.warm_up
    }

    /// The replications that failed, by scenario and then by number.
    pub fn failures(&self) -> impl Iterator<Item = &Failure> {
        self.scenarios.iter().flat_map(ScenarioResults::failures)
    }

    /// What may make the results mislead, such as a run that ended within its warm-up. A warning
    /// that arose in several replications is listed once, after its scenario's name if there are several.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A line for each damaged file in the store, whose replication was run again or left out. These are apart
    /// from the warnings, because the results do not depend on them.
    pub fn store_notices(&self) -> &[String] {
        &self.notices
    }
}

/// The part of [`Results`] that belongs to one scenario. See [`Comparison`] for an example.
#[derive(Clone, Debug)]
pub struct ScenarioResults {
    pub(crate) scenario: Scenario,
    parameters: Vec<Parameter>,
    numbers: Vec<u64>,
    columns: Vec<Column>,
    by_name: HashMap<String, usize>,
    /// One for each column.
    estimates: Vec<Option<Estimate>>,
    comparisons: Vec<(String, Comparison)>,
    histograms: Vec<(String, Histogram)>,
    failures: Vec<Failure>,
    warnings: Vec<String>,
}

impl ScenarioResults {
    /// The name that it was given, followed by the values of the sweeps, as in `busy, tellers=3`.
    pub fn name(&self) -> &str {
        &self.scenario.name
    }

    /// Every parameter of the model, with its value in this scenario.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// As [`Results::estimate`].
    pub fn estimate(&self, metric: &str) -> Option<Estimate> {
        self.estimates[*self.by_name.get(metric)?]
    }

    /// As [`Results::estimates`].
    pub fn estimates(&self) -> impl Iterator<Item = (&str, Option<Estimate>)> {
        self.columns.iter().map(|column| column.name.as_str()).zip(self.estimates.iter().copied())
    }

    /// A metric's value in each of [`replication_numbers`](Self::replication_numbers). `None` if the model has no such metric.
    pub fn values(&self, metric: &str) -> Option<impl Iterator<Item = Option<f64>>> {
        Some(self.column(metric)?.values.iter().copied())
    }

    /// The numbers of the replications that finished, or of the batches, in rising order.
    pub fn replication_numbers(&self) -> &[u64] {
        &self.numbers
    }

    /// As [`Results::replications`].
    pub fn replications(&self) -> u64 {
        self.numbers.len() as u64
    }

    /// How `metric` differs from the baseline's. `None` for the baseline itself, and if no
    /// replication gave it a value in both.
    pub fn comparison(&self, metric: &str) -> Option<Comparison> {
        self.comparisons().find(|&(name, _)| name == metric).map(|(_, comparison)| comparison)
    }

    /// Every metric that has a [`comparison`](Self::comparison).
    pub fn comparisons(&self) -> impl Iterator<Item = (&str, Comparison)> {
        self.comparisons.iter().map(|(name, comparison)| (name.as_str(), *comparison))
    }

    /// As [`Results::histogram`].
    pub fn histogram(&self, property: &str) -> Option<&Histogram> {
        self.histograms().find(|&(path, _)| path == property).map(|(_, histogram)| histogram)
    }

    /// Every property whose quantiles are on, with its pooled distribution.
    pub fn histograms(&self) -> impl Iterator<Item = (&str, &Histogram)> {
        self.histograms.iter().map(|(path, histogram)| (path.as_str(), histogram))
    }

    /// The replications that failed, in order.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    /// This scenario's share of [`Results::warnings`].
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(super) fn column(&self, metric: &str) -> Option<&Column> {
        Some(&self.columns[*self.by_name.get(metric)?])
    }
}

/// Takes one scenario's replications in order, which makes the results independent of the threads.
pub(super) struct Collector {
    pub(super) scenario: Scenario,
    pub(super) parameters: Vec<Parameter>,
    numbers: Vec<u64>,
    pub(super) columns: Columns,
    histograms: Vec<(String, Histogram)>,
    histogram_places: HashMap<String, usize>,
    warnings: Warnings,
    pub(super) failures: Vec<Failure>,
    /// Warnings about the scenario as a whole.
    pub(super) notes: Vec<String>,
}

impl Collector {
    pub(super) fn new(scenario: Scenario) -> Self {
        Self {
            scenario,
            parameters: Vec::new(),
            numbers: Vec::new(),
            columns: Columns::default(),
            histograms: Vec::new(),
            histogram_places: HashMap::new(),
            warnings: Warnings::default(),
            failures: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, record: Record) {
        let Record { number, metrics, histograms, warnings, .. } = record;
        self.numbers.push(number);
        self.columns.add_row(&metrics);
        for (path, histogram) in histograms {
            if let Some(&place) = self.histogram_places.get(&path) {
                self.histograms[place].1.merge(&histogram);
            } else {
                self.histogram_places.insert(path.clone(), self.histograms.len());
                self.histograms.push((path, histogram));
            }
        }
        for warning in &warnings {
            self.warnings.add(number, warning);
        }
        for metric in metrics.iter().filter(|it| it.value.is_some_and(|value| !value.is_finite())) {
            self.warnings.add(number, &format!("{} is not a finite number, and is left out", metric.name));
        }
    }

    pub(super) fn fail(&mut self, replication: u64, error: crate::kernel::Error) {
        self.failures.push(Failure { scenario: self.scenario.name.clone(), replication, error });
    }

    fn finish(self, settings: &Settings) -> ScenarioResults {
        let columns: Vec<_> = self.columns.finish().collect();
        let estimate = |it: &Column| Estimate::new(it.values.iter().flatten().copied(), settings.confidence);
        // The batches of one run are not replications for a warning to count.
        let runs = if settings.batches.is_some() { self.numbers.len().min(1) } else { self.numbers.len() };
        let failed = failure::warning(&self.failures, runs);
        let grouped = self.warnings.finish((runs + self.failures.len()) as u64);
        ScenarioResults {
            scenario: self.scenario,
            parameters: self.parameters,
            by_name: columns.iter().enumerate().map(|(index, it)| (it.name.clone(), index)).collect(),
            estimates: columns.iter().map(estimate).collect(),
            columns,
            numbers: self.numbers,
            comparisons: Vec::new(),
            histograms: self.histograms,
            failures: self.failures,
            warnings: failed.into_iter().chain(self.notes).chain(grouped).collect(),
        }
    }
}
