//! What takes units out of use: changes of capacity, shifts and breakdowns.

use std::cell::{Cell, RefCell};
use std::pin::Pin;
use std::rc::Rc;

use super::pool::{NEXT_SHIFT, Pool, REPAIRED};
use super::units::MOST_NUMBERED;
use crate::kernel::{Kernel, Key, SimId, Site};
use crate::random::Variate;

pub(super) enum Repair {
    Time(Variate),
    Process(Box<dyn Fn() -> Pin<Box<dyn Future<Output = ()>>>>),
}

#[derive(Default)]
pub(super) struct Downtime {
    /// The kernel's `activity` at the last scheduled change, and how many have come since without any.
    futile: Cell<(u64, usize)>,
    shifts: RefCell<Option<Shifts>>,
    breakdowns: RefCell<Option<Rc<Breakdowns>>>,
}

struct Shifts {
    start: f64,
    /// Each shift's end within the cycle, and its capacity.
    cycle: Vec<(f64, usize)>,
    begun: usize,
    next_change: f64,
}

struct Breakdowns {
    uptime: Variate,
    repair: Repair,
    site: Site,
    /// The number of units whose time to failure runs.
    units: Cell<usize>,
}

impl Downtime {
    pub fn has_breakdowns(&self) -> bool {
        self.breakdowns.borrow().is_some()
    }

    pub fn note_change(&self, k: &Kernel) {
        let (activity, futile) = self.futile.get();
        self.futile.set((k.activity(), if activity == k.activity() { futile + 1 } else { 0 }));
    }

    /// Whether a change to come may bring something new. Once a whole cycle of shifts, and about one
    /// failure and repair of each unit, have passed with nothing else going on, it is taken not to.
    pub fn has_changes_to_try(&self, k: &Kernel, jointly: bool) -> bool {
        let shifts = self.shifts.borrow().as_ref().map_or(0, |shifts| shifts.cycle.len());
        let failures = self.breakdowns.borrow().as_ref().map_or(0, |breakdowns| 2 * breakdowns.units.get());
        // The schedules of several resources may first overlap after many cycles.
        let enough = (shifts + failures) * if jointly { 1000 } else { 1 };
        let (activity, futile) = self.futile.get();
        enough > 0 && (activity != k.activity() || futile < enough)
    }

    pub fn shift_change_is_due(&self, now: f64) -> bool {
        self.shifts.borrow().as_ref().is_some_and(|shifts| shifts.next_change == now)
    }

    /// Whether a repair is an event in the background, rather than a process.
    pub fn repairs_take_time_only(&self) -> bool {
        self.breakdowns
            .borrow()
            .as_ref()
            .is_some_and(|breakdowns| matches!(breakdowns.repair, Repair::Time(_)))
    }

    pub fn clear(&self) {
        self.breakdowns.take();
    }
}

/// Puts a unit back in use when its repair ends, also if that is cancelled.
struct Outage(SimId, Key<Pool>, u32);

impl Drop for Outage {
    fn drop(&mut self) {
        let Self(simulation, pool, unit) = *self;
        simulation.clean_up(move |_| pool.with(|k, pool| pool.repaired(k, unit)));
    }
}

impl Pool {
    pub fn set_capacity(&self, k: &Kernel, capacity: usize) {
        let mut books = self.books.borrow_mut();
        (books.capacity, books.peak) = (capacity, books.peak.max(capacity));
        books.broken = books.units.broken_below(capacity);
        drop(books);
        self.meters.varies.set(true);
        self.start_uptimes(k);
        self.reconsider(k);
    }

    pub fn start_shifts(&self, k: &Kernel, mut cycle: Vec<(f64, usize)>, site: Site) {
        let path = &self.header.path;
        if let Some((length, _)) = cycle.iter().find(|(length, _)| *length <= 0.0 || length.is_nan()) {
            return k.mistake(
                site,
                format!(
                    "a shift of `{path}` lasts {length}: give (length, capacity) pairs with lengths above 0"
                ),
            );
        }
        if cycle.is_empty() || self.downtime.shifts.borrow().is_some() {
            return k.mistake(site, format!("give `{path}` one schedule, with at least one shift"));
        }
        let mut end = 0.0;
        for (length, _) in &mut cycle {
            end += *length;
            *length = end;
        }
        let mut books = self.books.borrow_mut();
        // The capacity that it was created with has never been in force.
        let so_far = if k.started() { books.peak } else { books.in_use };
        books.peak = cycle.iter().map(|&(_, capacity)| capacity).fold(so_far, usize::max);
        drop(books);
        self.downtime.shifts.replace(Some(Shifts { start: k.now(), cycle, begun: 0, next_change: k.now() }));
        self.change_shift(k);
    }

    pub fn change_shift(&self, k: &Kernel) {
        let mut guard = self.downtime.shifts.borrow_mut();
        let Some(shifts) = &mut *guard else { return };
        let (rounds, (end, capacity)) =
            (shifts.begun / shifts.cycle.len(), shifts.cycle[shifts.begun % shifts.cycle.len()]);
        // Counted from the start, so that rounding errors do not add up.
        let past = if rounds == 0 { 0.0 } else { rounds as f64 * shifts.cycle[shifts.cycle.len() - 1].0 };
        shifts.begun += 1;
        shifts.next_change = shifts.start + past + end;
        k.schedule_background(shifts.next_change, self.header.key(), NEXT_SHIFT);
        drop(guard);
        self.set_capacity(k, capacity);
    }

    pub fn start_breakdowns(&self, k: &Kernel, uptime: Variate, repair: Repair, site: Site) {
        let breakdowns = Breakdowns { uptime, repair, site, units: Cell::new(0) };
        if self.downtime.breakdowns.replace(Some(Rc::new(breakdowns))).is_some() {
            k.mistake(site, format!("`{}` has breakdowns already: give it one kind", self.header.path));
        }
        let capacity = self.books.borrow().capacity;
        self.set_capacity(k, capacity);
    }

    fn start_uptimes(&self, k: &Kernel) {
        let Some(breakdowns) = self.downtime.breakdowns.borrow().clone() else { return };
        let peak = self.books.borrow().peak;
        if peak > MOST_NUMBERED {
            let path = &self.header.path;
            return k.mistake(
                breakdowns.site,
                format!("`{path}` has {peak} units, and breakdowns allow {MOST_NUMBERED}: split it"),
            );
        }
        let first_new = breakdowns.units.replace(peak.max(breakdowns.units.get()));
        (first_new..peak).for_each(|unit| self.schedule_failure(k, &breakdowns, unit as u32));
    }

    fn schedule_failure(&self, k: &Kernel, breakdowns: &Breakdowns, unit: u32) {
        let time = k.deadline(breakdowns.uptime.sample(), "the time to failure", breakdowns.site);
        k.schedule_background(time, self.header.key(), unit);
    }

    pub fn fail(&self, k: &Kernel, unit: u32) {
        let Some(breakdowns) = self.downtime.breakdowns.borrow().clone() else { return };
        self.set_broken(k, unit, true);
        if let Repair::Time(span) = breakdowns.repair {
            let time = k.deadline(span.sample(), "the repair time", breakdowns.site);
            return k.schedule_background(time, self.header.key(), unit | REPAIRED);
        }
        let (outage, kind) = (
            Outage(k.id(), Key::of(self), unit),
            k.kind(&format!("{} repair", self.header.path), breakdowns.site),
        );
        let repair = async move {
            let _outage = outage;
            if let Repair::Process(repair) = &breakdowns.repair {
                repair().await;
            }
        };
        k.spawn(&kind, k.now(), || repair);
    }

    pub fn repaired(&self, k: &Kernel, unit: u32) {
        self.set_broken(k, unit, false);
        let breakdowns = self.downtime.breakdowns.borrow().clone();
        breakdowns.inspect(|breakdowns| self.schedule_failure(k, breakdowns, unit));
        k.settle();
    }

    fn set_broken(&self, k: &Kernel, unit: u32, broken: bool) {
        let mut books = self.books.borrow_mut();
        books.units.set_broken(unit, broken);
        books.broken = books.units.broken_below(books.capacity);
        drop(books);
        self.reconsider(k);
    }
}
