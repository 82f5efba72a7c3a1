//! The change signal's second half: each change goes to the statistics, to listeners and to `tracing`.

use std::cell::{Cell, OnceCell, RefCell};

use super::listen::Audience;
use super::{Change, Value};
use crate::kernel::{Header, Kernel, Metrics, out_of_line};
use crate::stats::{Histogram, Moments, TimeWeighted};

/// One observable aspect of an object, such as a queue's length.
pub(crate) struct Property {
    /// What follows the object's path, such as `length`; empty if the object has no other aspect.
    name: &'static str,
    audience: RefCell<Option<Box<Audience>>>,
}

impl Property {
    pub fn new(name: &'static str) -> Self {
        Self { name, audience: RefCell::new(None) }
    }

    /// Listeners hear of it at the object's next `settle`. `values` gives the old and the new one.
    #[inline]
    pub fn announce(&self, k: &Kernel, owner: &Header, values: impl FnOnce() -> (Value, Value)) {
        if k.observed() {
            self.describe(k, owner, values);
        }
    }

    #[cold]
    #[inline(never)]
    fn describe(&self, k: &Kernel, owner: &Header, values: impl FnOnce() -> (Value, Value)) {
        let mut audience = self.audience.borrow_mut();
        let audience = audience.get_or_insert_with(|| Box::new(Audience::new(k, owner, self.name)));
        let traced = k.traced() && tracing::enabled!(target: "simweave::state", tracing::Level::TRACE);
        if audience.is_empty() && !traced {
            return;
        }
        let (old, new) = values();
        let path = audience.path();
        if traced {
            let (time, path) = (k.now(), &*path);
            match (old.as_f64(), new.as_f64()) {
                (old, Some(new)) => {
                    tracing::trace!(target: "simweave::state", parent: k.subject(), time, path, old, new, "changed")
                }
                _ => {
                    tracing::trace!(target: "simweave::state", parent: k.subject(), time, path, %old, %new, "changed")
                }
            }
        }
        audience.tell(k, Change { path, old, new, time: k.now() });
    }

    fn add_quantiles(&self, out: &mut Metrics, histogram: Option<Histogram>) {
        let Some(histogram) = histogram else { return };
        for (measure, p) in [("p50", 0.5), ("p90", 0.9), ("p95", 0.95), ("p99", 0.99)] {
            self.add(out, measure, histogram.quantile(p));
        }
    }

    fn add(&self, out: &mut Metrics, measure: &str, value: Option<f64>) {
        let dot = if self.name.is_empty() { "" } else { "." };
        out.add(format_args!("{}{dot}{measure}", self.name), value);
    }
}

/// The length of a line as a level. A signed number converts faster.
#[inline(always)]
pub(crate) fn level_of(length: usize) -> f64 {
    length as i64 as f64
}

/// A number that holds between changes, with time-weighted statistics.
pub(crate) struct Level {
    statistics: TimeWeighted,
    /// Where quantiles are on: the distribution, and the time that it runs up to.
    histogram: OnceCell<Box<RefCell<(Histogram, f64)>>>,
    property: Property,
}

impl Level {
    pub fn new(name: &'static str, now: f64, level: f64) -> Self {
        Self {
            statistics: TimeWeighted::new(now, level),
            histogram: OnceCell::new(),
            property: Property::new(name),
        }
    }

    #[inline(always)]
    pub fn set(&self, k: &Kernel, owner: &Header, new: f64) {
        self.set_as(k, owner, new, Value::Number);
    }

    /// [`set`](Self::set), with a say in how listeners see the number.
    #[inline(always)]
    pub fn set_as(&self, k: &Kernel, owner: &Header, new: f64, value: impl Fn(f64) -> Value) {
        if self.histogram.get().is_some() {
            self.extend_histogram(k.now());
        }
        let old = self.statistics.set(k.now(), new);
        self.property.announce(k, owner, move || (value(old), value(new)));
    }

    /// [`set`](Self::set) for a count, if that has changed.
    #[inline(always)]
    pub fn update(&self, k: &Kernel, owner: &Header, count: usize) {
        let level = count as f64;
        if level != self.get() {
            self.set(k, owner, level);
        }
    }

    #[inline]
    pub fn get(&self) -> f64 {
        self.statistics.level()
    }

    pub fn name(&self) -> &'static str {
        self.property.name
    }

    pub fn keep_histogram(&self, now: f64) {
        self.histogram.get_or_init(|| Box::new(RefCell::new((Histogram::default(), now))));
    }

    #[cold]
    fn extend_histogram(&self, now: f64) {
        if let Some((histogram, since)) = self.histogram.get().map(|cell| cell.borrow_mut()).as_deref_mut() {
            histogram.record(self.get(), now - std::mem::replace(since, now));
        }
    }

    pub fn histogram(&self, now: f64) -> Option<Histogram> {
        let (mut histogram, since) = self.histogram.get()?.borrow().clone();
        histogram.record(self.get(), now - since);
        Some(histogram)
    }

    #[cfg(feature = "experiment")]
    pub fn span(&self, now: f64) -> f64 {
        self.statistics.span(now)
    }

    /// The level's integral over time.
    pub fn area(&self, now: f64) -> f64 {
        self.statistics.area(now)
    }

    pub fn measure(&self, now: f64, out: &mut Metrics) {
        let statistics = &self.statistics;
        self.property.add(out, "mean", statistics.mean(now));
        self.property.add(out, "std_dev", statistics.std_dev(now));
        self.property.add(out, "min", Some(statistics.min()));
        self.property.add(out, "max", Some(statistics.max()));
        self.property.add(out, "last", Some(statistics.level()));
        self.property.add_quantiles(out, self.histogram(now));
    }

    pub fn reset(&self, now: f64) {
        self.statistics.reset(now);
        self.histogram.get().map(|cell| cell.replace((Histogram::default(), now)));
    }
}

/// A series of observations, with their statistics.
pub(crate) struct Samples {
    statistics: Moments,
    histogram: OnceCell<Box<RefCell<Histogram>>>,
    property: Property,
}

impl Samples {
    pub fn new(name: &'static str) -> Self {
        Self { statistics: Moments::default(), histogram: OnceCell::new(), property: Property::new(name) }
    }

    #[inline]
    pub fn record(&self, k: &Kernel, owner: &Header, value: f64) {
        self.statistics.record(value);
        if let Some(histogram) = self.histogram.get() {
            out_of_line(move || histogram.borrow_mut().record(value, 1.0));
        }
        self.property.announce(k, owner, move || (Value::None, Value::Number(value)));
    }

    pub fn name(&self) -> &'static str {
        self.property.name
    }

    pub fn keep_histogram(&self) {
        self.histogram.get_or_init(Box::default);
    }

    pub fn histogram(&self) -> Option<Histogram> {
        Some(self.histogram.get()?.borrow().clone())
    }

    pub fn moments(&self) -> &Moments {
        &self.statistics
    }

    pub fn measure(&self, out: &mut Metrics) {
        let statistics = &self.statistics;
        self.property.add(out, "count", Some(statistics.count() as f64));
        self.property.add(out, "mean", statistics.mean());
        self.property.add(out, "std_dev", statistics.std_dev());
        self.property.add(out, "min", statistics.min());
        self.property.add(out, "max", statistics.max());
        self.property.add_quantiles(out, self.histogram());
    }

    pub fn reset(&self) {
        self.statistics.reset();
        self.histogram.get().map(|cell| cell.take());
    }
}

/// How often something has happened.
pub(crate) struct Count {
    count: Cell<u64>,
    property: Property,
}

impl Count {
    pub fn new(name: &'static str) -> Self {
        Self { count: Cell::new(0), property: Property::new(name) }
    }

    #[inline]
    pub fn get(&self) -> u64 {
        self.count.get()
    }

    #[inline]
    pub fn add(&self, k: &Kernel, owner: &Header, count: u64) {
        let old = self.count.replace(self.get() + count);
        self.property
            .announce(k, owner, move || (Value::Number(old as f64), Value::Number((old + count) as f64)));
    }

    /// Takes back one that turned out not to count.
    pub fn retract(&self, k: &Kernel, owner: &Header) {
        let old = self.count.replace(self.get().saturating_sub(1));
        self.property.announce(k, owner, || (Value::Number(old as f64), Value::Number(self.get() as f64)));
    }

    pub fn measure(&self, out: &mut Metrics) {
        self.property.add(out, "count", Some(self.get() as f64));
    }

    pub fn reset(&self) {
        self.count.set(0);
    }
}
