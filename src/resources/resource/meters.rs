//! A resource's statistics.

use std::cell::Cell;

use super::state::ResourceState;
use super::units::{Census, Units};
use crate::kernel::{Header, Kernel, Metrics, out_of_line};
use crate::observe::{Count, Level, Samples, level_of};
use crate::stats::TimeWeighted;

pub(super) const PROPERTIES: [&str; 8] =
    ["busy", "queue", "wait", "abandoned", "preempted", "capacity", "broken", "time"];

pub(super) struct Meters {
    pub wait: Samples,
    pub abandoned: Count,
    pub preempted: Count,
    pub busy: Level,
    pub queue: Level,
    blocked: TimeWeighted,
    capacity: Level,
    broken: Level,
    /// The units on shift or in overtime.
    present: TimeWeighted,
    overtime: TimeWeighted,
    /// The units that are present beyond the peak, as an old and a new crew can be.
    beyond_peak: TimeWeighted,
    since: Cell<f64>,
    /// The last five can change: capacity has been set, or units can fail.
    pub varies: Cell<bool>,
}

/// Sets a level that listeners do not hear of, if it has changed.
fn update(level: &TimeWeighted, now: f64, count: usize) {
    if level_of(count) != level.level() {
        level.set(now, level_of(count));
    }
}

impl Meters {
    pub fn new(now: f64, capacity: usize) -> Self {
        Self {
            wait: Samples::new("wait"),
            abandoned: Count::new("abandoned"),
            preempted: Count::new("preempted"),
            busy: Level::new("busy", now, 0.0),
            queue: Level::new("queue", now, 0.0),
            blocked: TimeWeighted::new(now, 0.0),
            capacity: Level::new("capacity", now, capacity as f64),
            broken: Level::new("broken", now, 0.0),
            present: TimeWeighted::new(now, capacity as f64),
            overtime: TimeWeighted::new(now, 0.0),
            beyond_peak: TimeWeighted::new(now, 0.0),
            since: Cell::new(now),
            varies: Cell::new(false),
        }
    }

    pub fn update(&self, k: &Kernel, owner: &Header, state: &ResourceState) {
        let census = state.units.census();
        self.busy.update(k, owner, census.busy);
        self.queue.update(k, owner, state.waiting());
        update(&self.blocked, k.now(), census.blocked);
        if self.varies.get() {
            self.update_capacity(k, owner, &state.units, census);
        }
    }

    /// [`update`](Self::update) when the units in use at a plain resource have changed, and its line has not.
    #[inline(always)]
    pub fn update_units(&self, k: &Kernel, owner: &Header, units: &Units) {
        self.busy.set(k, owner, level_of(units.taken()));
        if self.varies.get() {
            out_of_line(|| self.update_capacity(k, owner, units, units.census()));
        }
    }

    #[inline]
    fn update_capacity(&self, k: &Kernel, owner: &Header, units: &Units, census: Census) {
        let present = units.capacity() + census.overtime;
        self.present.set(k.now(), present as f64);
        update(&self.overtime, k.now(), census.overtime);
        update(&self.beyond_peak, k.now(), present.saturating_sub(units.peak));
        self.capacity.update(k, owner, units.capacity());
        self.broken.update(k, owner, census.broken);
    }

    pub fn utilization(&self, now: f64) -> Option<f64> {
        let present = self.present.area(now);
        (present > 0.0).then(|| (self.busy.area(now) / present).min(1.0))
    }

    /// `peak` is `None` for an unlimited resource.
    pub fn measure(&self, now: f64, peak: Option<usize>, out: &mut Metrics) {
        let (busy, broken, present) = (self.busy.area(now), self.broken.area(now), self.present.area(now));
        // Differences of sums leave crumbs where the answer is 0.
        let rest = |whole: f64, part: f64| if whole - part > whole * 1e-12 { whole - part } else { 0.0 };
        let all_units = |peak: usize| peak as f64 * (now - self.since.get()) + self.beyond_peak.area(now);
        out.add("utilization", peak.and(self.utilization(now)));
        self.busy.measure(now, out);
        self.queue.measure(now, out);
        self.wait.measure(out);
        self.abandoned.measure(out);
        self.preempted.measure(out);
        out.add("time.busy", Some(busy));
        out.add("time.idle", peak.map(|_| rest(present, busy + broken)));
        out.add("time.off_shift", peak.map(|peak| rest(all_units(peak), present)));
        out.add("time.broken", Some(broken));
        out.add_unless_taken("time.blocked", Some(self.blocked.area(now)));
        out.add_unless_taken("time.overtime", Some(self.overtime.area(now)));
    }

    pub fn reset(&self, now: f64) {
        [&self.busy, &self.queue, &self.capacity, &self.broken].iter().for_each(|level| level.reset(now));
        [&self.blocked, &self.present, &self.overtime, &self.beyond_peak]
            .iter()
            .for_each(|level| level.reset(now));
        self.wait.reset();
        self.abandoned.reset();
        self.preempted.reset();
        self.since.set(now);
    }
}
