//! Waiting to be activated.

use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures::future::FusedFuture;

use super::Process;
use super::enlisted::{Enlisted, Halts};
use crate::kernel::{self, Extra, lifecycle};

/// Suspends the running process until another calls [`activate`](Process::activate) on it.
///
/// Each activation ends exactly one halt, so one that comes early is not lost.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     let patient = spawn("Patient", async {
///         halt().await;
///         assert_eq!(now(), 20.0);
///     });
///     spawn("Nurse", async move {
///         delay(20.0).await;
///         patient.activate();
///     });
/// });
/// simulation.run()?;
/// # Ok::<(), simweave::Error>(())
/// ```
///
/// # Panics
///
/// Panics outside a simulation.
#[inline]
#[track_caller]
pub fn halt() -> Halt {
    let site = Location::caller();
    Halt(Enlisted::new(kernel::with(|k| Process::running(k, "halt", site)), site))
}

/// The wait that [`halt`] returns. Dropping it uses up no activation.
#[derive(Debug)]
#[must_use = "the process does not halt unless this is awaited"]
pub struct Halt(Enlisted<Halts>);

impl Future for Halt {
    type Output = ();

    #[inline]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let this = &mut self.0;
        this.process().with(|k| {
            if this.is_new() {
                lifecycle!(k, "halted");
            }
            let use_permit =
                |extra: &mut Extra| extra.permits.checked_sub(1).map(|left| extra.permits = left);
            this.poll(k, cx, use_permit).unwrap_or(Poll::Pending)
        })
    }
}

impl FusedFuture for Halt {
    fn is_terminated(&self) -> bool {
        self.0.is_done()
    }
}
