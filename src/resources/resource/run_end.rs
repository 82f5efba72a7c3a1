//! Whether a run without an end time must go on for the sake of a coming shift or repair.
//!
//! When nothing else is left to happen, no claim is released any more. A waiting request can then be served only
//! if the shifts and repairs to come bring enough units, at all the resources that it needs. That can be counted.
//! Whether they ever do so at the same moment cannot, so the run gives them a long but limited time.

use super::ShiftEnd;
use super::inner::{Event, ResourceInner};
use super::joint::JointKind;
use super::request::{RequestRef, ResourceKey};
use super::state::ResourceState;
use crate::kernel::{Kernel, Key, Priority};

/// The cycles of shifts, and the repairs of each unit, that may pass without serving anyone.
const PATIENCE: usize = 1000;

/// More units than this do not lengthen that time.
const MOST_UNITS_COUNTED: usize = 100;

/// The scheduled changes of one resource since anything else last happened in the run.
#[derive(Clone, Copy, Default)]
pub(super) struct Futility {
    /// The kernel's `activity` during these changes.
    activity: u64,
    changes: usize,
    shifts: usize,
    repairs: usize,
    /// How many of the latest shifts in a row have had a moment with no broken unit, and whether this one has.
    whole_shifts: usize,
    is_shift_whole: bool,
}

impl ResourceInner {
    fn futility(&self, k: &Kernel) -> Option<Futility> {
        Some(self.futility.get()).filter(|futility| futility.activity == k.activity())
    }

    /// Counts an event of this resource, before it takes effect.
    pub fn note_scheduled_change(&self, k: &Kernel, event: Event) {
        // A late pass only completes a change that has been counted.
        if matches!(event, Event::LatePass) {
            return k.note_idle_event();
        }
        let earlier = self.futility(k);
        let mut futility = earlier.unwrap_or(Futility { activity: k.activity(), ..Futility::default() });
        futility.changes += usize::from(earlier.is_some());
        futility.is_shift_whole |= self.state.borrow().units.broken() == 0;
        match event {
            Event::ShiftChange => {
                futility.shifts += 1;
                futility.whole_shifts = if futility.is_shift_whole { futility.whole_shifts + 1 } else { 0 };
                futility.is_shift_whole = false;
            }
            Event::RepairEnds(_) | Event::CrewIsDone(_) => futility.repairs += 1,
            Event::LatePass | Event::SharedWorkEnds | Event::Failure(_) => {}
        }
        self.futility.set(futility);
    }

    /// Whether a change to come may serve a request here, or make a condition on this resource true.
    pub fn may_serve_later(&self, k: &Kernel) -> bool {
        let state = self.state.borrow();
        let strict = state.line.nodes().filter(|&id| !state.line[id].is_repair());
        let strict = strict.take(if state.options.first_fit { usize::MAX } else { 1 });
        let grouped = state.groups.iter().filter_map(|group| group.requests.values().next().copied());
        // Behind the first who blocks nothing, those of one priority have no better prospects.
        let outside = state.outside.values().flat_map(|equals| {
            let blocking = equals.values().take_while(|&&id| state.line[id].leaving().is_some()).count();
            equals.values().copied().take(blocking + 1)
        });
        strict.chain(grouped).chain(outside).any(|id| may_be_served_later(k, self.request(id)))
            || (self.header.is_watched() && self.has_states_to_show(k, &state))
    }

    /// A condition may read anything, so it is shown each shift with all units working, and about one failure and
    /// repair of each unit.
    fn has_states_to_show(&self, k: &Kernel, state: &ResourceState) -> bool {
        let shifts = self.schedule.shifts_in_cycle();
        let changes = shifts + if state.options.has_breakdowns { 2 * state.units.peak } else { 0 };
        let Some(futility) = self.futility(k) else { return changes > 0 };
        let is_shift_unseen = self.schedule.has_changes_to_come() && futility.whole_shifts <= shifts;
        futility.changes < changes || (is_shift_unseen && self.has_changes_to_try(k))
    }

    /// Whether a shift or a repair is to come, and has not been waited for long enough.
    fn has_changes_to_try(&self, k: &Kernel) -> bool {
        let (Futility { shifts, repairs, .. }, state) =
            (self.futility(k).unwrap_or_default(), self.state.borrow());
        let is_repairing = || {
            let is_broken = self.broken_below(usize::MAX, true) > 0 && self.can_be_repaired();
            is_broken || units_on_repairs(&state) > 0
        };
        (self.schedule.has_changes_to_come() && shifts < PATIENCE * self.schedule.shifts_in_cycle())
            || (repairs < PATIENCE * state.units.peak.min(MOST_UNITS_COUNTED) && is_repairing())
    }

    fn broken_below(&self, capacity: usize, by_time: bool) -> usize {
        self.breakdowns.borrow().as_ref().map_or(0, |breakdowns| breakdowns.broken_below(capacity, by_time))
    }

    /// Whether its crew, if it needs one, will ever have a unit for it.
    fn can_be_repaired(&self) -> bool {
        let crew = self.state.borrow().options.crew;
        crew.is_none_or(|crew| crew.with(|_, crew| crew.most_units(Priority::from(i32::MAX), true) > 0))
    }

    /// The most units that a request of `priority` could get, at the best of the times to come.
    fn most_units(&self, priority: Priority, is_repaired: bool) -> usize {
        let state = self.state.borrow();
        let capacity = state.units.capacity().max(self.schedule.highest_to_come());
        let broken = self.broken_below(capacity, false)
            + if is_repaired { 0 } else { self.broken_below(capacity, true) };
        let victims = state.evictable(Some(priority)).filter(|_| state.options.preemptive);
        let held = if state.options.shift_end == ShiftEnd::NewCrew && self.schedule.has_changes_to_come() {
            0
        } else {
            let freed =
                units_on_repairs(&state) + victims.map(|id| state.line[id].wants.units).sum::<usize>();
            state.units.occupying().saturating_sub(freed)
        };
        (capacity - broken).saturating_sub(held)
    }
}

/// The units of a crew that are at work on repairs that will end.
fn units_on_repairs(state: &ResourceState) -> usize {
    let repairs = state.line.all().filter_map(|(_, request)| request.extras()?.repair.as_ref());
    if state.is_crew { repairs.filter(|repair| repair.end.is_some()).count() } else { 0 }
}

fn may_be_served_later(k: &Kernel, request: RequestRef) -> bool {
    let could_get_units = |part: &RequestRef| {
        let (units, priority) = part.look(|part| (part.wants.units, part.order.priority));
        part.resource.with(|_, inner| units <= inner.most_units(priority, inner.can_be_repaired()))
    };
    let joint = request.joint();
    let others = match &joint {
        Some(joint) if joint.kind() == JointKind::All => &joint.parts[..],
        Some(joint) if joint.kind().is_passable() && joint.pool_unit().is_none() => joint.others(),
        _ => &[],
    };
    let needs_any =
        joint.as_ref().is_some_and(|joint| joint.kind() == JointKind::Pooled) && !others.is_empty();
    let could_start = could_get_units(&request)
        && if needs_any { others.iter().any(could_get_units) } else { others.iter().all(could_get_units) };

    let leaving = request.look(|request| request.leaving()).filter(|claim| claim.is_on_broken_unit());
    let could_move = leaving.is_none_or(|claim| claim.resource.with(|_, inner| inner.can_be_repaired()));
    let could_enter = leaving.is_some() && request.resource.look(|state| state.free_places() > 0);

    let has_changes = |resource: ResourceKey| {
        let crew = resource.look(|state| state.options.crew.filter(|_| state.units.broken() > 0));
        [resource]
            .into_iter()
            .chain(crew)
            .any(|it: Key<_>| it.with(|_, inner: &ResourceInner| inner.has_changes_to_try(k)))
    };
    let mut involved = others.iter().chain([&request]).chain(&leaving).map(|part| part.resource);
    could_move && (could_start || could_enter) && involved.any(has_changes)
}
