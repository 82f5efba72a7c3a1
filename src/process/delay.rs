//! Waiting for time to pass.

use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures::future::FusedFuture;

use crate::kernel::{self, Kernel, Rank, Site, Timer, lifecycle};

/// Waits for `span` of simulated time, counted from this call.
///
/// A delay of 0 goes behind the events that are already due, and an infinite one never ends.
/// A negative or NaN span is a modelling mistake.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| spawn("Kettle", async { delay(3.5).await }));
/// simulation.run()?;
/// assert_eq!(simulation.now(), 3.5);
/// # Ok::<(), simweave::Error>(())
/// ```
///
/// # Panics
///
/// Panics outside a simulation.
#[inline]
#[track_caller]
pub fn delay(span: f64) -> Delay {
    let site = Location::caller();
    Delay(kernel::with(|k| Timer::after(k, span, "the delay", site)))
}

/// Waits until the clock reads `time`. A time that has passed, or NaN, is a modelling mistake.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| spawn("Doors", async { delay_until(540.0).await }));
/// simulation.run()?;
/// assert_eq!(simulation.now(), 540.0);
/// # Ok::<(), simweave::Error>(())
/// ```
///
/// # Panics
///
/// Panics outside a simulation.
#[inline]
#[track_caller]
pub fn delay_until(time: f64) -> Delay {
    let site = Location::caller();
    kernel::with(|k| {
        if time < k.now() || time.is_nan() {
            k.mistake(site, format!("cannot delay until {time}: give a time to come, or use `.max(now())`"));
        }
        Delay::until(k, time, site)
    })
}

impl Delay {
    /// A delay until `time`, or of 0 if that has passed.
    #[inline]
    pub(super) fn until(k: &Kernel, time: f64, site: Site) -> Self {
        Self(if time > k.now() { Timer::at(k, time) } else { Timer::after(k, 0.0, "", site) })
    }
}

/// The wait that [`delay`] and [`delay_until`] return. Dropping it takes its event off the list.
#[derive(Debug)]
#[must_use = "no time passes unless this is awaited"]
pub struct Delay(pub(super) Timer);

impl Future for Delay {
    type Output = ();

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let timer = &mut self.0;
        let armed = |k: &Kernel, until: f64| lifecycle!(k, "delayed", until);
        timer.simulation().with("delay", |k| timer.poll(k, cx, Rank::DEFAULT, armed))
    }
}

impl FusedFuture for Delay {
    fn is_terminated(&self) -> bool {
        self.0.is_done()
    }
}
