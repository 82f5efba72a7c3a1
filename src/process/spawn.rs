//! Starting processes.

use std::panic::Location;

use super::{Delay, Process};
use crate::kernel::{self, Kernel, Site, Timer};
use crate::random::Variate;

/// Starts `process` at this instant, after the caller next waits.
///
/// `name` is the kind of process, such as `Customer`, for errors and traces. Many may share it.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     spawn("Oven", async {
///         delay(20.0).await;
///         println!("ready at {}", now());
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
pub fn spawn(name: &str, process: impl Future<Output = ()> + 'static) -> Process {
    let site = Location::caller();
    kernel::with(|k| start_at(k, k.now(), name, site, process))
}

#[inline]
fn start_at(
    k: &Kernel,
    time: f64,
    name: &str,
    site: Site,
    process: impl Future<Output = ()> + 'static,
) -> Process {
    Process::new(k, k.spawn(&k.kind(name, site), time, || process))
}

/// Something that acts by itself, written as a type with its life story in [`process`](Self::process).
///
/// ```
/// use simweave::prelude::*;
///
/// struct Bus {
///     round_trip: f64,
///     trips: Counter,
/// }
///
/// impl Entity for Bus {
///     async fn process(self) {
///         loop {
///             delay(self.round_trip).await;
///             self.trips.increment();
///         }
///     }
/// }
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| Bus { round_trip: 30.0, trips: Counter::new("trips") }.start_after(10.0));
/// simulation.run_until(100.0)?;
/// assert_eq!(simulation.summary().get("trips.count"), Some(3.0));
/// # Ok::<(), simweave::Error>(())
/// ```
pub trait Entity: Sized + 'static {
    /// What the entity does, from start to end. Write it as `async fn process(self)`.
    fn process(self) -> impl Future<Output = ()>;

    /// Starts the process at this instant, named after the type.
    #[track_caller]
    fn start(self) -> Process {
        self.start_after(0.0)
    }

    /// Starts the process `span` from now. A negative or NaN span is a modelling mistake.
    #[track_caller]
    fn start_after(self, span: f64) -> Process {
        let (site, name) = (Location::caller(), kernel::short_type_name::<Self>());
        kernel::with(|k| {
            start_at(k, k.deadline(span, "the time to the start", site), name, site, self.process())
        })
    }
}

/// Starts a process from `make` after each gap, the first one included.
///
/// It ends when a finite trace of gaps or times does. To end it earlier, cancel the process that this returns.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     let arrived = Counter::new("arrived");
///     arrivals("Customer", Variate::new("gap", 2.0), move || async move { arrived.increment() });
/// });
/// simulation.run_until(10.0)?;
/// assert_eq!(simulation.summary().get("arrived.count"), Some(5.0));
/// # Ok::<(), simweave::Error>(())
/// ```
///
/// # Panics
///
/// Panics outside a simulation.
#[track_caller]
pub fn arrivals<F>(name: &str, gaps: Variate, mut make: impl FnMut() -> F + 'static) -> Process
where
    F: Future<Output = ()> + 'static,
{
    let site = Location::caller();
    let kind = kernel::with(|k| k.kind(name, site));
    #[cfg(feature = "data")]
    let rows = kernel::with(|k| k.extension::<crate::random::Rows>());
    spawn(&format!("{name} arrivals"), async move {
        while let Some(time) = kernel::with(|k| next_time(k, gaps, site)) {
            Delay(kernel::with(|k| Timer::at(k, time))).await;
            kernel::with(
                #[inline(always)]
                |k| {
                    let _entity = k.spawn(&kind, k.now(), &mut make);
                    #[cfg(feature = "data")]
                    rows.hand_over(k, _entity);
                },
            );
        }
    })
}

#[inline(always)]
fn next_time(k: &Kernel, gaps: Variate, site: Site) -> Option<f64> {
    let time = gaps.next_arrival(k.now())?;
    Some(if time > k.now() { time } else { no_gap(k, gaps, time, site) })
}

#[cold]
fn no_gap(k: &Kernel, gaps: Variate, time: f64, site: Site) -> f64 {
    let what = if time == k.now() { String::new() } else { format!("the gap from `{}`", gaps.path()) };
    k.deadline(time - k.now(), &what, site)
}
