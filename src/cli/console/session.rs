//! A run that goes forward event by event, and back by replaying from the seed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};

use tracing::dispatcher::{self, DefaultGuard};

use super::breakpoints::Breakpoints;
use crate::experiment::{Goal, Moment, Pass, SingleRun};
use crate::kernel::Error;
use crate::report::{Step, feed};
use crate::simulation::{Outcome, Simulation};

/// A change of distribution.
#[derive(Clone, Debug)]
pub(super) struct Change {
    pub at: Moment,
    pub path: String,
    pub text: String,
}

/// Why the run is not going on.
#[derive(Debug)]
pub(super) enum Halt {
    Arrived,
    /// These breakpoints were hit by the last event.
    Hit(Vec<usize>),
    Interrupted,
    Over,
}

/// The run, with the user's breakpoints and changes.
pub(super) struct Session {
    run: SingleRun,
    pass: Pass,
    changes: Vec<Change>,
    pub breakpoints: Breakpoints,
    interrupt: Arc<AtomicBool>,
    steps: mpsc::Receiver<Step>,
    /// Last, so that the simulation closes its spans while their subscriber is still set.
    _subscriber: DefaultGuard,
}

impl Session {
    /// Builds the model. Setting `interrupt` ends a move at the next event.
    pub fn new(run: SingleRun, interrupt: Arc<AtomicBool>) -> Result<Self, Error> {
        let (sender, steps) = mpsc::channel();
        let _subscriber = dispatcher::set_default(&feed(move |step| _ = sender.send(step)));
        let (pass, breakpoints) = (Pass::new(&run, run.build()?), Breakpoints::default());
        Ok(Self { run, pass, changes: Vec::new(), breakpoints, interrupt, steps, _subscriber })
    }

    pub fn at(&self) -> Moment {
        self.pass.at
    }

    /// How the run ended, if it has.
    pub fn end(&self) -> Option<&Result<Outcome, Error>> {
        self.pass.end.as_ref()
    }

    /// The simulation, unless a mistake has left it in the middle of an event.
    pub fn simulation(&self) -> Option<&Simulation> {
        self.pass.simulation()
    }

    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Goes on to `goal`. `hear` gets the steps of each event, and whether it hit a breakpoint or failed.
    pub fn forward(&mut self, goal: Goal, mut hear: impl FnMut(&[Step], bool)) -> Halt {
        self.steps.try_iter().for_each(drop);
        if self.end().is_none() {
            self.breakpoints.take_readings(&self.pass.sim);
        }
        loop {
            if !self.pass.advance(goal) {
                return if self.end().is_some() { Halt::Over } else { Halt::Arrived };
            }
            let steps: Vec<_> = self.steps.try_iter().collect();
            if self.simulation().is_none() {
                hear(&steps, true);
                return Halt::Over;
            }
            let hits = self.breakpoints.hits(&steps, &self.pass.sim);
            hear(&steps, !hits.is_empty());
            if !hits.is_empty() {
                return Halt::Hit(hits);
            }
            if self.interrupt.load(Ordering::Relaxed) {
                return Halt::Interrupted;
            }
        }
    }

    /// Replays to `goal`, making each earlier change at its own moment, and returns the later ones, now undone.
    /// An interrupted replay gives `None`, and leaves the session as it was.
    pub fn rewind(&mut self, goal: Goal) -> Result<Option<Vec<Change>>, Error> {
        let kept = self.changes.partition_point(|change| match goal {
            Goal::Events(count) => change.at.events <= count,
            Goal::Time(time) => change.at.time <= time,
        });
        let mut pass = Pass::new(&self.run, self.run.build()?);
        for Change { at, path, text } in &self.changes[..kept] {
            if !self.replay(&mut pass, Goal::Events(at.events))
                || (at.skipped && !self.replay(&mut pass, Goal::Time(at.time)))
            {
                return Ok(None);
            }
            pass.sim.set_distribution(path, text)?;
        }
        if !self.replay(&mut pass, goal) {
            return Ok(None);
        }
        self.pass = pass;
        Ok(Some(self.changes.split_off(kept)))
    }

    /// Starts again with no change in force, and returns those that were.
    pub fn restart(&mut self) -> Result<Vec<Change>, Error> {
        self.pass = Pass::new(&self.run, self.run.build()?);
        Ok(std::mem::take(&mut self.changes))
    }

    /// Returns `false` if it was interrupted.
    fn replay(&self, pass: &mut Pass, goal: Goal) -> bool {
        while pass.advance(goal) {
            self.steps.try_iter().for_each(drop);
            if self.interrupt.load(Ordering::Relaxed) {
                return false;
            }
        }
        true
    }

    /// Gives the variate `path` another distribution from now on.
    pub fn set(&mut self, path: &str, text: &str) -> Result<(), Error> {
        self.pass.sim.set_distribution(path, text)?;
        self.changes.push(Change { at: self.at(), path: path.into(), text: text.into() });
        Ok(())
    }
}
