//! Statistics of observations.

use std::panic::Location;

use super::Samples;
use crate::kernel::{self, Body, Header, Kernel, Key, Metrics};

/// Collects observations, such as each customer's time in the system, in constant memory.
///
/// It reports `count`, `mean`, `std_dev`, `min` and `max`, all since the end of the warm-up.
///
/// ```
/// use simweave::prelude::*;
///
/// Simulation::new(1).enter(|| {
///     let wait = Tally::new("wait");
///     assert_eq!(wait.mean(), None);
///     wait.record(2.0);
///     wait.record(4.0);
///     assert_eq!((wait.count(), wait.mean()), (2, Some(3.0)));
/// });
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tally(Key<Observations>);

struct Observations {
    header: Header,
    samples: Samples,
}

impl Tally {
    /// Creates an empty tally.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn new(name: &str) -> Self {
        let site = Location::caller();
        Self(kernel::with(|k| {
            k.create(name, site, |header| Observations { header, samples: Samples::new("") })
        }))
    }

    /// Also reports `p50`, `p90`, `p95` and `p99` of the observations to come, and keeps a [`Histogram`](crate::Histogram).
    #[track_caller]
    pub fn with_quantiles(self) -> Self {
        self.0.with(|k, object| super::keep_histograms(k, object));
        self
    }

    /// Adds an observation. NaN or an infinity is a modelling mistake.
    #[inline(always)]
    #[track_caller]
    pub fn record(self, value: f64) {
        let site = Location::caller();
        self.0.with(
            #[inline(always)]
            move |k, tally| {
                if !value.is_finite() {
                    return kernel::out_of_line(move || {
                        let remedy = "look for a division by 0 or the like where it is computed";
                        k.mistake(site, format!("tally `{}` is given {value}: {remedy}", tally.header.path));
                    });
                }
                tally.samples.record(k, &tally.header, value);
                k.changed(tally);
                k.settle();
            },
        );
    }

    #[track_caller]
    pub(super) fn path(self) -> std::rc::Rc<str> {
        self.0.with(|_, tally| tally.header.path.clone())
    }

    /// The number of observations.
    #[track_caller]
    pub fn count(self) -> u64 {
        self.0.read(|_, tally| tally.samples.moments().count())
    }

    /// The mean, or `None` before the first observation.
    #[track_caller]
    pub fn mean(self) -> Option<f64> {
        self.0.read(|_, tally| tally.samples.moments().mean())
    }
}

impl Body for Observations {
    fn header(&self) -> &Header {
        &self.header
    }

    fn measure(&self, _: f64, out: &mut Metrics) {
        self.samples.measure(out);
    }

    fn properties(&self, visit: &mut dyn FnMut(&dyn std::any::Any)) {
        visit(&self.samples);
    }

    fn reset_statistics(&self, k: &Kernel) {
        self.samples.reset();
        k.changed(self);
    }
}
