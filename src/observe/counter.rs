//! A count of occurrences.

use std::cell::Cell;
use std::panic::Location;

use super::Count;
use crate::kernel::{self, Body, Header, Kernel, Key, Metrics};

/// Counts occurrences. It reports `count`, and `rate` for each unit of time, since the end of the warm-up.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| Counter::new("served").add(5));
/// simulation.run_until(10.0)?;
/// assert_eq!(simulation.summary().get("served.rate"), Some(0.5));
/// # Ok::<(), simweave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Counter(Key<Occurrences>);

struct Occurrences {
    header: Header,
    count: Count,
    since: Cell<f64>,
}

impl Counter {
    /// Creates a counter at 0.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn new(name: &str) -> Self {
        let site = Location::caller();
        let make =
            |k: &Kernel, header| Occurrences { header, count: Count::new(""), since: Cell::new(k.now()) };
        Self(kernel::with(|k| k.create(name, site, |header| make(k, header))))
    }

    /// Adds one.
    #[inline]
    #[track_caller]
    pub fn increment(self) {
        self.add(1);
    }

    /// Adds `count`.
    #[inline]
    #[track_caller]
    pub fn add(self, count: u64) {
        self.0.with(|k, counter| {
            counter.count.add(k, &counter.header, count);
            k.changed(counter);
            k.settle();
        });
    }

    /// The count since the end of the warm-up.
    #[inline]
    #[track_caller]
    pub fn count(self) -> u64 {
        self.0.read(|_, counter| counter.count.get())
    }
}

impl Body for Occurrences {
    fn header(&self) -> &Header {
        &self.header
    }

    fn measure(&self, now: f64, out: &mut Metrics) {
        self.count.measure(out);
        out.add("rate", Some(self.count.get() as f64 / (now - self.since.get())));
    }

    #[cfg(feature = "studio")]
    fn sight(&self, _: &Kernel) -> crate::kernel::Sight {
        kernel::Sight::Counter(self.count.get())
    }

    fn reset_statistics(&self, k: &Kernel) {
        self.count.reset();
        self.since.set(k.now());
        k.changed(self);
    }
}
