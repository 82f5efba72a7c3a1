//! Paired differences from the baseline.

use super::ScenarioResults;
use crate::stats::Estimate;

/// How a metric in one scenario differs from the baseline's, replication by replication.
///
/// The family is one metric's comparisons, of every other scenario with the baseline. Bonferroni's
/// correction makes all its intervals hold together at the experiment's confidence level: at 95%,
/// a metric that no scenario changes gives a false alarm at most 5% of the time. Different metrics
/// are not corrected for each other, so choose the one that decides before you look.
///
/// ```
/// use simweave::prelude::*;
///
/// let model = || Tally::new("job").record(Variate::new("work", "exponential(mean=4)").sample());
/// let means = ["exponential(mean=4)", "exponential(mean=3)"];
/// let results = Experiment::new("jobs", model).sweep("work", means).replications(50).run()?;
///
/// let faster = results.scenarios()[1].comparison("job.mean").unwrap();
/// assert!(faster.is_significant() && faster.difference().mean() < 0.0);
/// # Ok::<(), simweave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison {
    difference: Estimate,
}

impl Comparison {
    /// Pairs the replications in which both scenarios gave `metric` a value, as one of `family` comparisons.
    pub(super) fn new(
        metric: &str,
        [baseline, scenario]: [&ScenarioResults; 2],
        confidence: f64,
        family: usize,
    ) -> Option<Self> {
        let (before, after) = (baseline.column(metric), scenario.column(metric));
        // A state that one scenario never visits has a share of 0 there.
        let unlisted = before.or(after)?.unlisted;
        let differences = scenario.replication_numbers().iter().enumerate().filter_map(|(row, number)| {
            let paired = baseline.replication_numbers().binary_search(number).ok()?;
            Some(
                after.map_or(unlisted, |it| it.values[row])?
                    - before.map_or(unlisted, |it| it.values[paired])?,
            )
        });
        let level = if family == 1 { confidence } else { 1.0 - (1.0 - confidence) / family as f64 };
        Some(Self { difference: Estimate::new(differences, level)? })
    }

    /// The scenario's value less the baseline's, with the corrected interval. Its `n` counts the pairs.
    pub fn difference(&self) -> Estimate {
        self.difference
    }

    /// Whether the interval excludes 0. With a single pair there is no interval, and it does not.
    pub fn is_significant(&self) -> bool {
        self.difference.half_width().is_some_and(|width| self.difference.mean().abs() > width)
    }
}
