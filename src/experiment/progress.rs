//! How far a running experiment has got, shared between its threads and whoever watches them.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::kernel::Error;

/// The steps into which one replication's work is divided.
const STEPS: u64 = 1 << 16;

/// Counters that replications write and a display reads. No result depends on their timing.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    finished: AtomicU64,
    steps: AtomicU64,
    /// The bits of the clock that was last reported.
    clock: AtomicU64,
    planned: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    /// Ends the run soon, from any thread, with an error. What has finished stays in the store.
    #[cfg(any(test, feature = "studio"))]
    pub(crate) fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// The error of a cancelled run, if this is one.
    pub(super) fn check(&self) -> Result<(), Error> {
        if self.is_cancelled() { Err(Error::input("the run was cancelled")) } else { Ok(()) }
    }

    /// Notes that `count` more replications are to run.
    pub(super) fn plan(&self, count: u64) {
        self.planned.fetch_add(count, Relaxed);
    }

    /// Notes that the clock reads `now` in a replication that has reported `counted` steps, and
    /// gives its new count.
    pub(super) fn advance(&self, counted: u64, now: f64, until: Option<f64>) -> u64 {
        self.clock.store(now.to_bits(), Relaxed);
        let steps = until.map_or(0, |until| (now / until * STEPS as f64) as u64).clamp(counted, STEPS);
        self.steps.fetch_add(steps - counted, Relaxed);
        steps
    }

    /// Notes the end of a replication that has reported `counted` steps.
    pub(super) fn finish(&self, counted: u64) {
        self.steps.fetch_add(STEPS - counted, Relaxed);
        self.finished.fetch_add(1, Relaxed);
    }
}

#[cfg(feature = "cli")]
impl Progress {
    /// The replications to run, over all scenarios. It is 0 during pilot runs, and a precision raises it.
    pub(crate) fn planned(&self) -> u64 {
        self.planned.load(Relaxed)
    }

    /// The number of replications that have ended.
    pub(crate) fn finished(&self) -> u64 {
        self.finished.load(Relaxed)
    }

    /// The work done in replications, parts of running ones included.
    pub(crate) fn work_done(&self) -> f64 {
        self.steps.load(Relaxed) as f64 / STEPS as f64
    }

    /// The simulated time of the replication that reported last.
    pub(crate) fn clock(&self) -> f64 {
        f64::from_bits(self.clock.load(Relaxed))
    }
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    #[test]
    fn work_counts_parts_of_replications_once() {
        let progress = Progress::default();
        let counted = progress.advance(0, 25.0, Some(100.0));
        let counted = progress.advance(counted, 50.0, Some(100.0));
        assert_eq!((progress.finished(), progress.work_done(), progress.clock()), (0, 0.5, 50.0));
        progress.finish(counted);
        assert_eq!((progress.finished(), progress.work_done()), (1, 1.0));
    }
}
