//! Processes, and the waits that suspend them in simulated time.

mod delay;
mod enlisted;
mod every;
mod finished;
mod halt;
mod handle;
mod interrupt;
mod spawn;
mod timeout;
mod wait_until;

use crate::kernel;

pub use delay::{Delay, delay, delay_until};
pub use every::{Every, Tick, every};
pub use finished::Finished;
pub use halt::{Halt, halt};
pub use handle::{Process, current};
pub use interrupt::{Interrupt, Interruptible};
pub use spawn::{Entity, arrivals, spawn};
pub use timeout::{TimedOut, Timeout, WaitExt};
pub use wait_until::{WaitUntil, wait_until};

/// The simulated time.
///
/// # Panics
///
/// Outside a simulation, as does everything that a model calls.
#[inline]
#[track_caller]
pub fn now() -> f64 {
    kernel::with(|k| {
        k.note_untracked_read();
        k.now()
    })
}

/// Ends the run when the present event is done. The caller goes on until its next wait.
///
/// Nothing is lost: running again carries on from there.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| spawn("Closer", async {
///     delay(8.0).await;
///     stop();
/// }));
/// simulation.run_until(100.0)?;
/// assert_eq!(simulation.now(), 8.0);
/// # Ok::<(), simweave::Error>(())
/// ```
///
/// # Panics
///
/// Panics outside a simulation.
#[track_caller]
pub fn stop() {
    kernel::with(|k| k.stop());
}
