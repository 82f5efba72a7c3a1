//! Waiting for a condition.

use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures::future::FusedFuture;

use crate::kernel::{self, Kernel, SimId, Site, lifecycle};

/// Waits until `condition` is true. It is still true when this returns.
///
/// The condition is evaluated again only when a [`State`](crate::State), [`Queue`](crate::Queue) or
/// other named object that it read has changed. Waiters resume one at a time, longest waiting first.
///
/// A false condition that read no such object, or that read the clock, is a modelling mistake.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     let (open, line) = (State::new("open", false), Queue::new("line"));
///     line.push("a parcel");
///     spawn("Clerk", async move {
///         wait_until(|| open.get() && !line.is_empty()).await;
///         assert_eq!((now(), line.pop()), (9.0, Some("a parcel")));
///     });
///     spawn("Manager", async move {
///         delay(9.0).await;
///         open.set(true);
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
pub fn wait_until<F: FnMut() -> bool>(condition: F) -> WaitUntil<F> {
    WaitUntil {
        condition,
        site: Location::caller(),
        simulation: kernel::with(Kernel::id),
        waiter: None,
        done: false,
    }
}

/// The wait that [`wait_until`] returns.
#[must_use = "nothing is waited for unless this is awaited"]
pub struct WaitUntil<F> {
    condition: F,
    site: Site,
    simulation: SimId,
    waiter: Option<u32>,
    done: bool,
}

// The closure is never pinned.
impl<F> Unpin for WaitUntil<F> {}

impl<F: FnMut() -> bool> Future for WaitUntil<F> {
    type Output = ();

    #[inline]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let this = &mut *self;
        this.simulation.with("wait", |k| {
            let may_look = match this.waiter {
                None => !this.done && k.begin_wait(this.site),
                Some(waiter) => k.claim_turn(waiter, cx),
            };
            if !may_look {
                return Poll::Pending;
            }
            if k.evaluate(&mut this.condition) {
                this.waiter.take().inspect(|&waiter| k.unwatch(waiter));
                this.done = true;
                return Poll::Ready(());
            }
            if this.waiter.is_none() {
                lifecycle!(k, "waiting");
            }
            this.waiter = Some(k.watch(this.waiter, cx, this.site));
            Poll::Pending
        })
    }
}

impl<F: FnMut() -> bool> FusedFuture for WaitUntil<F> {
    fn is_terminated(&self) -> bool {
        self.done
    }
}

impl<F> Drop for WaitUntil<F> {
    #[inline]
    fn drop(&mut self) {
        if let Some(waiter) = self.waiter {
            self.simulation.clean_up(move |k| k.unwatch(waiter));
        }
    }
}

impl<F> fmt::Debug for WaitUntil<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WaitUntil")
            .field("site", &self.site)
            .field("done", &self.done)
            .finish_non_exhaustive()
    }
}
