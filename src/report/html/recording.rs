//! One replication, run once more and watched, for the charts.

use std::cell::RefCell;
use std::rc::Rc;

use super::depth;
use super::series::Series;
use crate::experiment::{Experiment, Results, ScenarioResults};
use crate::kernel::Error;
use crate::observe::{Value, listen};
use crate::stats::Histogram;

const TRAJECTORIES: usize = 12;
pub(super) const HISTOGRAMS: usize = 12;

/// The values of an enum that get a lane each.
const LANES: usize = 8;

/// The course of one level or enum.
#[derive(Clone, Debug)]
pub(super) struct Trajectory {
    pub path: String,
    pub level: Series,
    /// For an enum, each value with a level that is 1 while it holds.
    pub lanes: Vec<(String, Series)>,
    pub lanes_left_out: usize,
    /// The present value, known from the first change on.
    pub last: Option<Value>,
}

impl Trajectory {
    fn new(path: &str, scenario: &ScenarioResults) -> Self {
        let prefix = format!("{path}.share.");
        let values: Vec<_> = scenario.estimates().filter_map(|(it, _)| it.strip_prefix(&prefix)).collect();
        Self {
            path: path.to_owned(),
            level: Series::new(),
            lanes: values.iter().take(LANES).map(|&value| (value.to_owned(), Series::new())).collect(),
            lanes_left_out: values.len().saturating_sub(LANES),
            last: None,
        }
    }

    fn hold(&mut self, value: &Value, time: f64) {
        if let Value::Text(text) = value {
            let variant = text.split(|c: char| !c.is_alphanumeric() && c != '_').next();
            for (name, lane) in &mut self.lanes {
                lane.hold(f64::from(variant == Some(name)), time);
            }
        } else if let Some(level) = value.as_f64() {
            self.level.hold(level, time);
        }
    }
}

/// What the charts show of one replication. Its size does not depend on the run's length.
#[derive(Debug, Default)]
pub(crate) struct Recording {
    /// An index into the scenarios of the results.
    pub(super) scenario: usize,
    pub(super) replication: u64,
    pub(super) end: f64,
    pub(super) trajectories: Vec<Trajectory>,
    /// The numbers of levels and enums, and of tallies and levels, that the model has.
    pub(super) states: usize,
    pub(super) distributions: usize,
    pub(super) histograms: Vec<(String, Histogram)>,
    pub(super) error: Option<Error>,
}

impl Recording {
    /// Runs the first replication that finished again, on a simulation of its own.
    pub(crate) fn of(experiment: &Experiment, results: &Results) -> Self {
        let scenario = results.scenarios().iter().position(|it| it.replications() > 0).unwrap_or(0);
        let first = results.scenarios()[scenario].replication_numbers().first();
        let settings = &results.settings;
        let replication =
            *first.filter(|_| settings.batches.is_none()).unwrap_or(&settings.first_replication);
        let mut recording = Self { scenario, replication, ..Self::default() };
        // A subscriber has heard this replication already.
        let ran = crate::kernel::unheard(|| recording.run(experiment, results));
        recording.error = ran.err();
        recording
    }

    fn run(&mut self, experiment: &Experiment, results: &Results) -> Result<(), Error> {
        let scenario = &results.scenarios()[self.scenario];
        let (states, distributions) = (states(scenario), distributions(scenario));
        (self.states, self.distributions) = (states.len(), distributions.len());
        let unpooled = foremost(distributions, HISTOGRAMS).filter(|it| scenario.histogram(it).is_none());
        let mut run = experiment.rerun(results, scenario, self.replication);
        run.settings.quantiles = unpooled.map(str::to_owned).collect();

        let mut sim = run.build()?;
        let watched: Vec<_> = sim.try_enter(|| {
            foremost(states, TRAJECTORIES).map(|path| watch(Trajectory::new(path, scenario))).collect()
        })?;
        let ran = sim.run_until(run.until());

        self.end = sim.now();
        for trajectory in watched {
            let mut trajectory = trajectory.borrow().clone();
            if let Some(last) = trajectory.last.take() {
                trajectory.hold(&last, self.end);
                self.trajectories.push(trajectory);
            }
        }
        ran?;
        let summary = sim.summary();
        let histogram = |path: &String| Some((path.clone(), summary.histogram(path)?.clone()));
        self.histograms = run.settings.quantiles.iter().filter_map(histogram).collect();
        Ok(())
    }
}

fn watch(trajectory: Trajectory) -> Rc<RefCell<Trajectory>> {
    let path = trajectory.path.clone();
    let shared = Rc::new(RefCell::new(trajectory));
    let heard = shared.clone();
    listen(&path, move |change| {
        let mut trajectory = heard.borrow_mut();
        // A `*` in a name matches others too.
        if change.path() == trajectory.path {
            trajectory.hold(change.old_value(), change.time());
            trajectory.last = Some(change.new_value().clone());
        }
    });
    shared
}

/// A property that could be charted.
struct Candidate<'a> {
    path: &'a str,
    /// The lowest goes first.
    rank: (bool, usize),
    peak: f64,
}

fn candidate<'a>(scenario: &ScenarioResults, path: &'a str, minor: bool) -> Candidate<'a> {
    let mean = |measure: &str| scenario.estimate(&format!("{path}.{measure}")).map(|it| it.mean());
    let constant = mean("max").is_some() && mean("max") == mean("min");
    // An enum has no peak, and must not lose to every level.
    let peak = mean("max").unwrap_or(f64::INFINITY);
    Candidate { path, rank: (minor || constant, depth(path)), peak }
}

/// The levels and the enums.
fn states(scenario: &ScenarioResults) -> Vec<Candidate<'_>> {
    let mut seen = std::collections::HashSet::new();
    let paths = scenario.estimates().filter_map(|(metric, _)| {
        metric.strip_suffix(".last").or_else(|| metric.rsplit_once('.')?.0.strip_suffix(".share"))
    });
    paths.filter(|path| seen.insert(*path)).map(|path| candidate(scenario, path, false)).collect()
}

/// The tallies and the levels. A level has its trajectory, so it gives way to the tallies.
fn distributions(scenario: &ScenarioResults) -> Vec<Candidate<'_>> {
    let paths = scenario.estimates().filter_map(|(metric, _)| metric.strip_suffix(".std_dev"));
    let is_level = |path: &str| scenario.values(&format!("{path}.last")).is_some();
    paths.map(|path| candidate(scenario, path, is_level(path))).collect()
}

/// The `count` that are nearest the top of the model, and among equals have the highest peaks.
fn foremost(candidates: Vec<Candidate<'_>>, count: usize) -> impl Iterator<Item = &str> {
    let mut ranked: Vec<_> = candidates.into_iter().enumerate().collect();
    ranked.sort_by(|(_, a), (_, b)| a.rank.cmp(&b.rank).then(b.peak.total_cmp(&a.peak)));
    ranked.truncate(count);
    ranked.sort_by_key(|(place, it)| (it.rank, *place));
    ranked.into_iter().map(|(_, it)| it.path)
}
