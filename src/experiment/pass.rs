//! One pass through a run, event by event.

use super::SingleRun;
use crate::kernel::{self, Error, Kernel, Pause};
use crate::simulation::{Outcome, Simulation};

/// A point in a run. The time alone would not do, since many events share an instant.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moment {
    pub events: u64,
    pub time: f64,
    /// The clock was moved on to `time` after the last event, perhaps through the end of the warm-up.
    pub skipped: bool,
}

/// Where to go.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Goal {
    /// Until this many events have run since the start.
    Events(u64),
    /// Through the events at this time.
    Time(f64),
}

pub(crate) struct Pass {
    pub sim: Simulation,
    pub at: Moment,
    until: f64,
    /// How the run ended, if it has.
    pub end: Option<Result<Outcome, Error>>,
}

impl Pass {
    /// `sim` is what `run` has built.
    pub fn new(run: &SingleRun, sim: Simulation) -> Self {
        Self { sim, at: Moment::default(), until: run.until(), end: None }
    }

    /// Runs one event towards `goal`, or ends the run. False if it is at the goal, or was over already.
    pub fn advance(&mut self, goal: Goal) -> bool {
        let mut limit = match goal {
            _ if self.end.is_some() => return false,
            Goal::Events(count) if self.at.events >= count => return false,
            Goal::Events(_) => self.until,
            Goal::Time(time) => time.min(self.until),
        };
        // A run to the last event must not outlast it just because we asked for a later time.
        if self.until.is_infinite() && !self.sim.enter(|| kernel::with(Kernel::has_work)) {
            limit = self.until;
        }
        let pause = self.sim.step_until(limit);
        let idle = matches!(pause, Ok(Pause::Idle));
        self.at = Moment { events: self.at.events + u64::from(!idle), time: self.sim.now(), skipped: idle };
        self.end = match pause {
            Ok(Pause::Spent) => None,
            Ok(Pause::Idle) if limit < self.until => return false,
            Ok(Pause::Idle | Pause::Stopped) => Some(self.sim.conclude(!idle)),
            Err(error) => Some(Err(error)),
        };
        true
    }

    /// The simulation, unless a mistake has left it in the middle of an event.
    pub fn simulation(&self) -> Option<&Simulation> {
        self.end.as_ref().is_none_or(Result::is_ok).then_some(&self.sim)
    }
}
