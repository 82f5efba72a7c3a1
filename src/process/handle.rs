//! One process, as others see it.

use std::panic::Location;

use crate::kernel::{self, Kernel, Pid, SimId, Site, lifecycle};

/// Refers to a process. It stays valid after the process has ended.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// let sleeper = simulation.enter(|| spawn("Sleeper", async { halt().await }));
/// simulation.run()?;
/// assert!(simulation.enter(|| sleeper.is_halted() && sleeper.activate()));
/// simulation.run()?;
/// assert!(!simulation.enter(|| sleeper.is_alive()));
/// # Ok::<(), simweave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Process {
    pub(super) simulation: SimId,
    pub(super) pid: Pid,
}

/// The process that is running. Calling this outside a process is a modelling mistake.
///
/// # Panics
///
/// Panics outside a simulation.
#[inline]
#[track_caller]
pub fn current() -> Process {
    let site = Location::caller();
    kernel::with(|k| Process::running(k, "current", site))
}

impl Process {
    #[inline]
    pub(crate) fn new(k: &Kernel, pid: Pid) -> Self {
        Self { simulation: k.id(), pid }
    }

    #[inline]
    pub(crate) fn running(k: &Kernel, caller: &str, site: Site) -> Self {
        Self::new(k, k.running_process(caller, site))
    }

    #[inline]
    #[track_caller]
    pub(super) fn with<R>(self, work: impl FnOnce(&Kernel) -> R) -> R {
        self.simulation.with("process", work)
    }

    /// Its number: processes are counted from 1 in the order of spawning, and again after 2³² − 1.
    pub fn id(self) -> u64 {
        self.pid.number()
    }

    /// Ends one [`halt`](crate::halt) of the process: the present one or, failing that, the next.
    ///
    /// Returns `false`, and does nothing, if the process has ended.
    #[inline]
    #[track_caller]
    pub fn activate(self) -> bool {
        self.with(|k| {
            let is_alive = k.activate(self.pid);
            if k.traced() && is_alive {
                kernel::out_of_line(|| {
                    let (by, _span) = (k.current().number(), k.enter_span(self.pid));
                    lifecycle!(k, "activated", by);
                });
            }
            is_alive
        })
    }

    /// Ends the process where it stands, which withdraws its waits and releases what it holds.
    /// A process that cancels itself ends at its next wait.
    ///
    /// Returns `false`, and does nothing, if the process has ended.
    #[track_caller]
    pub fn cancel(self) -> bool {
        self.with(|k| k.cancel(self.pid))
    }

    /// Whether it has yet to finish or be cancelled.
    #[track_caller]
    pub fn is_alive(self) -> bool {
        self.with(|k| {
            k.note_untracked_read();
            k.is_alive(self.pid)
        })
    }

    /// Whether it is in a [`halt`](crate::halt) that nobody has ended yet.
    #[track_caller]
    pub fn is_halted(self) -> bool {
        self.with(|k| {
            k.note_untracked_read();
            k.extra(self.pid, |extra| extra.halts.len() > extra.permits as usize).unwrap_or(false)
        })
    }
}
