//! A regular beat.

use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures::future::{FusedFuture, FutureExt};
use futures::stream::{FusedStream, Stream};

use super::Delay;
use crate::kernel::{self, Site};

/// Ticks once a `period`, first one period from now.
///
/// Tick `n` is due at the start plus `n` periods, so rounding errors do not add up. A tick that
/// falls due while the process is busy comes as soon as it is asked for. A period that is not
/// above 0 is a modelling mistake.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| spawn("Review", async {
///     let mut reviews = every(0.1);
///     for _ in 0..10 {
///         reviews.tick().await;
///     }
/// }));
/// simulation.run()?;
/// assert_eq!(simulation.now(), 1.0);
/// # Ok::<(), simweave::Error>(())
/// ```
///
/// # Panics
///
/// Panics outside a simulation.
#[track_caller]
pub fn every(period: f64) -> Every {
    let site = Location::caller();
    kernel::with(|k| {
        if period <= 0.0 || period.is_nan() {
            k.mistake(site, format!("the period of `every` is {period}: give one above 0"));
        }
        Every { start: k.now(), period, ticks: 0, next: None, site }
    })
}

/// The ticks of [`every`]. As a [`Stream`] it gives the time at which each was due, and never ends.
#[derive(Debug)]
#[must_use = "no time passes unless a tick is awaited"]
pub struct Every {
    start: f64,
    period: f64,
    ticks: u64,
    next: Option<Delay>,
    site: Site,
}

impl Every {
    /// Waits for the next tick, and gives the time at which it was due. Dropping the wait skips no tick.
    pub fn tick(&mut self) -> Tick<'_> {
        Tick { every: self, done: false }
    }

    fn poll_tick(&mut self, cx: &mut Context<'_>) -> Poll<f64> {
        let (due, site) = (self.start + (self.ticks + 1) as f64 * self.period, self.site);
        ready!(self.next.get_or_insert_with(|| kernel::with(|k| Delay::until(k, due, site))).poll_unpin(cx));
        (self.ticks, self.next) = (self.ticks + 1, None);
        Poll::Ready(due)
    }
}

impl Stream for Every {
    type Item = f64;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<f64>> {
        self.poll_tick(cx).map(Some)
    }
}

impl FusedStream for Every {
    fn is_terminated(&self) -> bool {
        false
    }
}

/// The wait that [`Every::tick`] returns.
#[derive(Debug)]
#[must_use = "no time passes unless this is awaited"]
pub struct Tick<'a> {
    every: &'a mut Every,
    done: bool,
}

impl Future for Tick<'_> {
    type Output = f64;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<f64> {
        let poll = if self.done { Poll::Pending } else { self.every.poll_tick(cx) };
        self.done |= poll.is_ready();
        poll
    }
}

impl FusedFuture for Tick<'_> {
    fn is_terminated(&self) -> bool {
        self.done
    }
}

impl Drop for Tick<'_> {
    fn drop(&mut self) {
        self.every.next = None;
    }
}
