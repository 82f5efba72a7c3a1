//! How a run ended.

use std::fmt;

use super::blocked::Census;
use super::stuck::StuckWaits;
use super::{Blocked, deadlock};
use crate::kernel::{Kernel, Need};

/// While events remain, this many waits are listed for each object, so that a pause costs little however long the lines.
const LISTED_IN_A_PAUSE: usize = 200;

/// How a run ended: who is still waiting, and what looked wrong.
///
/// ```
/// use simweave::prelude::*;
///
/// async fn take_both(first: Resource, second: Resource) {
///     let _first = first.seize().await;
///     delay(1.0).await;
///     let _second = second.seize().await;
/// }
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     let (crane, dock) = (Resource::new("crane", 1), Resource::new("dock", 1));
///     spawn("Lorry", take_both(crane, dock));
///     spawn("Ship", take_both(dock, crane));
/// });
/// let outcome = simulation.run()?;
/// let lorry = &outcome.deadlocks()[0][0];
/// assert_eq!(lorry.to_string(), "Lorry #1 holds `crane` and waits for a unit of `dock`, held by Ship #2");
/// # Ok::<(), simweave::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    time: f64,
    events: u64,
    stopped: bool,
    blocked: Vec<Blocked>,
    deadlocks: Vec<Vec<Blocked>>,
    warnings: Vec<String>,
}

impl Outcome {
    /// `warm_up` is the end of a warm-up that has yet to pass.
    pub(super) fn new(k: &Kernel, stopped: bool, warm_up: Option<f64>) -> Self {
        let (ended, mut warnings) = (!k.has_work(), k.warnings());
        if let Some(end) = warm_up.filter(|_| stopped || ended) {
            warnings.push(format!(
                "the run ended before its warm-up did, at {end}, so the statistics are those of the warm-up: \
                 shorten the warm-up"
            ));
        }
        let mut graph = k.wait_graph(if ended { usize::MAX } else { LISTED_IN_A_PAUSE });
        let may_have_deadlock = ended || deadlock::is_possible(k, &graph);
        if !ended && may_have_deadlock {
            graph = k.wait_graph(usize::MAX);
        }
        let census = Census::new(k, &graph);
        let blocked: Vec<_> = graph.waits.iter().map(|wait| census.describe(wait)).collect();
        let awaits_ends = graph.waits.iter().any(|wait| matches!(wait.need, Need::End(_)));
        let circles =
            if may_have_deadlock || awaits_ends { deadlock::circles(k, &graph, ended) } else { Vec::new() };
        let links =
            |circle: &deadlock::Circle| circle.waits.iter().map(|&place| blocked[place].clone()).collect();
        let deadlocks = circles.iter().map(links).collect();
        if !graph.waits.is_empty() {
            warnings.extend(StuckWaits::new(&graph, &blocked).warnings(&circles, ended));
        }
        Self { time: k.now(), events: k.events_run(), stopped, blocked, deadlocks, warnings }
    }

    /// The waits for something other than time, each object's in the order of its line.
    ///
    /// An idle server is among them, and is no fault. While events remain, a long line may be cut short at 200.
    pub fn blocked(&self) -> &[Blocked] {
        &self.blocked
    }

    /// The circles of processes in which each waits for the next to release a resource, to make room or to end.
    pub fn deadlocks(&self) -> &[Vec<Blocked>] {
        &self.deadlocks
    }

    /// The clock at the end.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The number of events that the simulation has run in all.
    pub fn events(&self) -> u64 {
        self.events
    }

    /// Whether the model ended the run with [`stop`](crate::stop).
    pub fn stopped(&self) -> bool {
        self.stopped
    }

    /// What was legal, but is unlikely to be what the model meant: deadlocks, for one.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// A line on the end, and then one for each warning and each wait.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.stopped { "stopped" } else { "ended" };
        writeln!(f, "{verb} at time {} after {} events", self.time, self.events)?;
        self.warnings.iter().try_for_each(|warning| writeln!(f, "warning: {warning}"))?;
        self.blocked.iter().try_for_each(|blocked| writeln!(f, "{blocked}"))
    }
}
