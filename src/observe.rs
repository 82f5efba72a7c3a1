//! Named values that announce their changes, and whoever listens to them.

mod collect;
mod computed;
mod counter;
mod gauges;
mod listen;
mod property;
mod shares;
mod state;
mod tally;
mod value;

use crate::kernel;

pub use computed::{metric, metric_value};
pub use counter::Counter;
#[cfg(feature = "experiment")]
pub(crate) use gauges::{Reading, readings};
pub(crate) use gauges::{histograms, keep_histograms, keep_matching_histograms};
pub use listen::{Change, Listener, listen};
pub(crate) use property::{Count, Level, Samples, level_of};
pub use state::State;
pub use tally::Tally;
pub use value::Value;

/// Runs `build` with `name` in front of the path of everything that it creates.
///
/// A process spawned in a scope keeps that scope for what it creates later.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     for branch in ["north", "south"] {
///         scope(branch, || Counter::new("served").increment());
///     }
/// });
/// assert_eq!(simulation.summary().get("south.served.count"), Some(1.0));
/// ```
///
/// # Panics
///
/// Panics outside a simulation.
#[track_caller]
pub fn scope<R>(name: &str, build: impl FnOnce() -> R) -> R {
    kernel::with(|k| k.scope(name, build))
}
