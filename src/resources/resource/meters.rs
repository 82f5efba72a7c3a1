//! A resource's statistics.

use std::cell::Cell;

use super::books::Books;
use crate::kernel::{Header, Kernel, Metrics};
use crate::observe::{Count, Level, Samples};
use crate::stats::TimeWeighted;

pub(super) const PROPERTIES: [&str; 8] =
    ["busy", "queue", "wait", "abandoned", "preempted", "capacity", "broken", "time"];

pub(super) struct Meters {
    pub wait: Samples,
    pub abandoned: Count,
    pub preempted: Count,
    pub busy: Level,
    pub queue: Level,
    capacity: Level,
    broken: Level,
    /// The capacity, or the busy units while those are more.
    present: TimeWeighted,
    since: Cell<f64>,
    /// The last three can change: capacity has been set, or units can fail.
    pub varies: Cell<bool>,
}

impl Meters {
    pub fn new(now: f64, capacity: usize) -> Self {
        Self {
            wait: Samples::new("wait"),
            abandoned: Count::new("abandoned"),
            preempted: Count::new("preempted"),
            busy: Level::new("busy", now, 0.0),
            queue: Level::new("queue", now, 0.0),
            capacity: Level::new("capacity", now, capacity as f64),
            broken: Level::new("broken", now, 0.0),
            present: TimeWeighted::new(now, capacity as f64),
            since: Cell::new(now),
            varies: Cell::new(false),
        }
    }

    #[inline(always)]
    pub fn update(&self, k: &Kernel, owner: &Header, books: &Books) {
        self.busy.update(k, owner, books.in_use);
        self.queue.update(k, owner, books.line.len());
        if self.varies.get() {
            self.update_capacity(k, owner, books);
        }
    }

    /// [`update`](Self::update) when the units in use have changed, and the line has not.
    #[inline(always)]
    pub fn update_units(&self, k: &Kernel, owner: &Header, books: &Books) {
        self.busy.set(k, owner, books.in_use as f64);
        if self.varies.get() {
            self.update_capacity(k, owner, books);
        }
    }

    #[cold]
    fn update_capacity(&self, k: &Kernel, owner: &Header, books: &Books) {
        let present = books.capacity.max(books.in_use);
        self.present.set(k.now(), present as f64);
        self.capacity.update(k, owner, books.capacity);
        // A claim that finishes after a cut stands in for a broken unit, so that the times add up.
        self.broken.update(k, owner, books.broken.min(present - books.in_use));
    }

    pub fn utilization(&self, now: f64) -> Option<f64> {
        let present = self.present.area(now);
        (present > 0.0).then(|| (self.busy.area(now) / present).min(1.0))
    }

    pub fn measure(&self, now: f64, peak: usize, out: &mut Metrics) {
        let (busy, broken, present) = (self.busy.area(now), self.broken.area(now), self.present.area(now));
        // Differences of sums leave crumbs where the answer is 0.
        let rest = |whole: f64, part: f64| if whole - part > whole * 1e-12 { whole - part } else { 0.0 };
        out.add("utilization", self.utilization(now));
        self.busy.measure(now, out);
        self.queue.measure(now, out);
        self.wait.measure(out);
        self.abandoned.measure(out);
        self.preempted.measure(out);
        out.add("time.busy", Some(busy));
        out.add("time.idle", Some(rest(present, busy + broken)));
        out.add("time.off_shift", Some(rest(peak as f64 * (now - self.since.get()), present)));
        out.add("time.broken", Some(broken));
    }

    pub fn reset(&self, now: f64) {
        [&self.busy, &self.queue, &self.capacity, &self.broken].iter().for_each(|level| level.reset(now));
        self.wait.reset();
        self.abandoned.reset();
        self.preempted.reset();
        self.present.reset(now);
        self.since.set(now);
    }
}
