//! Changes of capacity, by a schedule or at will.

use std::cell::{Cell, RefCell};

use super::dispatch::Dispatcher;
use super::inner::{Event, ResourceInner};
use crate::kernel::{CallKey, Kernel, Key, Site};

/// What becomes of the work in hand when a shift ends. See [`Resource::shift_end`](crate::Resource::shift_end).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ShiftEnd {
    /// It is finished in overtime, and no new work starts while as many units are busy as are on shift.
    #[default]
    Finish,
    /// What is beyond the new capacity is interrupted, and later goes on where it stopped.
    Pause,
    /// The old crew finishes it in overtime, while every unit of the new shift starts on other work.
    NewCrew,
}

pub(super) struct Schedule {
    shifts: RefCell<Option<Shifts>>,
    /// Infinite if no change is to come.
    next_change: Cell<f64>,
    next_event: Cell<Option<CallKey>>,
}

struct Shifts {
    start: f64,
    cycle: Vec<Shift>,
    begun: usize,
}

#[derive(Clone, Copy)]
struct Shift {
    length: f64,
    /// Its end within the cycle.
    end: f64,
    capacity: usize,
}

impl Default for Schedule {
    fn default() -> Self {
        Self {
            shifts: RefCell::new(None),
            next_change: Cell::new(f64::INFINITY),
            next_event: Cell::new(None),
        }
    }
}

impl Schedule {
    pub fn changes_at(&self, time: f64) -> bool {
        self.next_change.get() == time
    }

    pub fn has_changes_to_come(&self) -> bool {
        self.next_change.get() < f64::INFINITY
    }

    pub fn shifts_in_cycle(&self) -> usize {
        self.shifts.borrow().as_ref().map_or(0, |shifts| shifts.cycle.len())
    }

    /// The highest capacity of the shifts that have yet to begin.
    pub fn highest_to_come(&self) -> usize {
        let shifts = self.shifts.borrow();
        let Some(Shifts { cycle, begun, .. }) = shifts.as_ref().filter(|_| self.has_changes_to_come()) else {
            return 0;
        };
        let last = cycle.iter().position(|shift| shift.length == f64::INFINITY);
        let to_come = last.map_or(&cycle[..], |last| &cycle[*begun..=last]);
        to_come.iter().map(|shift| shift.capacity).max().unwrap_or(0)
    }

    /// Begins the next shift, and gives its capacity.
    fn advance(&self, k: &Kernel) -> Option<usize> {
        let mut shifts = self.shifts.borrow_mut();
        let Shifts { start, cycle, begun } = shifts.as_mut()?;
        let (rounds, shift) = (*begun / cycle.len(), cycle[*begun % cycle.len()]);
        *begun += 1;
        // A plain sum is counted from the start, so that rounding errors do not add up.
        let past = if rounds == 0 { 0.0 } else { rounds as f64 * cycle[cycle.len() - 1].end };
        self.next_change.set(if k.has_exact_times() {
            k.time_after(shift.length)
        } else {
            *start + past + shift.end
        });
        Some(shift.capacity)
    }
}

impl ResourceInner {
    pub fn set_capacity(&self, mut dispatcher: Dispatcher<'_>, capacity: usize) {
        let mut state = self.state.borrow_mut();
        let pauses = state.options.shift_end == ShiftEnd::Pause || state.units.is_shared();
        state.has_fresh_cut |= pauses && capacity < state.units.capacity();
        state.units.set_capacity(capacity);
        if state.has_fresh_cut {
            self.send_broken_units_off_shift(&mut state);
        }
        drop(state);
        self.meters.varies.set(true);
        self.match_uptimes_to_peak(dispatcher.k());
        dispatcher.enforce_capacity(Key::of(self));
        dispatcher.run();
    }

    /// Whether the resource may have `capacity` units. If not, that is a mistake.
    pub fn check_capacity(&self, k: &Kernel, capacity: usize, site: Site) -> bool {
        let (path, most) = (&self.header.path, self.state.borrow().units.most());
        if self.state.borrow().options.is_unlimited {
            k.mistake(
                site,
                format!("`{path}` is unlimited, and has no capacity to set: create it with `new`"),
            );
        } else if capacity > most {
            k.mistake(
                site,
                format!("`{path}` has {most} speeds, too few for {capacity} units: give each a speed"),
            );
        }
        !k.closed()
    }

    pub fn start_shifts(&self, k: &Kernel, shifts: Vec<(f64, usize)>, site: Site) {
        let path = &self.header.path;
        if let Some((length, _)) = shifts.iter().find(|(length, _)| *length <= 0.0 || length.is_nan()) {
            let remedy = "give (length, capacity) pairs with lengths above 0";
            return k.mistake(site, format!("a shift of `{path}` lasts {length}: {remedy}"));
        }
        let Some(highest) = shifts
            .iter()
            .map(|&(_, capacity)| capacity)
            .max()
            .filter(|_| self.schedule.shifts_in_cycle() == 0)
        else {
            return k.mistake(site, format!("give `{path}` one schedule, with at least one shift"));
        };
        if !self.check_capacity(k, highest, site) {
            return;
        }
        let mut end = 0.0;
        let shift = |(length, capacity)| {
            end += length;
            Shift { length, end, capacity }
        };
        self.schedule.shifts.replace(Some(Shifts {
            start: k.now(),
            cycle: shifts.into_iter().map(shift).collect(),
            begun: 0,
        }));
        self.set_first_peak(k, highest);
        self.begin_shift(Dispatcher::new(k));
    }

    /// Raises the peak to `highest`. The capacity that the resource was created with counts only if it has been in force.
    pub fn set_first_peak(&self, k: &Kernel, highest: usize) {
        let units = &mut self.state.borrow_mut().units;
        units.peak = highest.max(if k.started() { units.peak } else { units.taken() });
    }

    pub fn change_shift(&self, mut dispatcher: Dispatcher<'_>) {
        let mut state = self.state.borrow_mut();
        if state.options.shift_end == ShiftEnd::NewCrew {
            state.replace_crew();
        }
        // Pools may have held their units back until this change.
        let servers: Vec<_> = state.clients.iter().copied().chain([Key::of(self)]).collect();
        drop(state);
        for server in servers {
            server.look(|server| server.partners.iter().for_each(|&pool| dispatcher.touch(pool)));
        }
        self.begin_shift(dispatcher);
    }

    /// Brings forward a change of shift that is due later in this instant, so that a failure or a repair starts no
    /// work on a shift that is over.
    pub fn change_shift_if_due(&self, k: &Kernel) {
        if let Some(event) = self.schedule.next_event.get().filter(|_| self.schedule.changes_at(k.now())) {
            k.cancel_background(event);
            self.note_scheduled_change(k, Event::ShiftChange);
            self.change_shift(Dispatcher::for_event(k, Event::ShiftChange));
        }
    }

    fn begin_shift(&self, dispatcher: Dispatcher<'_>) {
        let k = dispatcher.k();
        let Some(capacity) = self.schedule.advance(k) else { return };
        let (time, token) = (self.schedule.next_change.get(), Event::ShiftChange.token());
        self.schedule.next_event.set(k.schedule_background(time, self.header.key(), token));
        self.set_capacity(dispatcher, capacity);
    }
}
