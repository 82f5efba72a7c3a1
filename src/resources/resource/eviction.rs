//! Taking units away from claims: by preemption, by a failure, or by a cut in capacity.

use super::dispatch::Dispatcher;
use super::inner::ResourceInner;
use super::joint::JointKind;
use super::request::{PendingEviction, RequestRef, ResourceKey};
use super::state::ResourceState;
use super::{Eviction, ShiftEnd};
use crate::kernel::{Kernel, Pid, lifecycle};
use crate::resources::line::{RequestId, RequestState};

impl Dispatcher<'_> {
    pub fn preempt(&mut self, victim: RequestRef, by: Pid) {
        self.evict(victim, Eviction::Preemption, by);
    }

    /// Evicts the claims on broken units and, after a cut, those beyond the capacity.
    pub fn enforce_capacity(&mut self, resource: ResourceKey) {
        self.touch(resource);
        let has_victims = |state: &ResourceState| !stranded(state).is_empty() || !surplus(state).is_empty();
        let must_wait = resource.with(|_, inner| {
            let state = &inner.state.borrow();
            has_victims(state) && !self.planner.may_evict_now(inner, state)
        });
        if must_wait {
            return;
        }
        for (victims, cause) in
            [(stranded as fn(&_) -> _, Eviction::Breakdown), (surplus, Eviction::CapacityCut)]
        {
            for id in resource.look(victims) {
                self.evict(RequestRef { resource, id }, cause, Pid::NONE);
            }
        }
        let (is_cut, crew) = resource.change(|state| {
            let has_failed = std::mem::take(&mut state.has_fresh_failure);
            (std::mem::take(&mut state.has_fresh_cut), state.options.crew.filter(|_| has_failed))
        });
        if !resource.look(|state| state.has_partners) || !(is_cut || crew.is_some()) {
            return;
        }
        // An interrupted claim that has a pool unit waits in the line itself.
        for id in resource.look(|state| state.line.nodes().collect::<Vec<_>>()) {
            let claim = RequestRef { resource, id };
            let unit = claim.joint().and_then(|joint| joint.pool_unit());
            if unit.is_some_and(|unit| is_cut || Some(unit.resource) == crew) {
                self.give_back_pool_unit(claim);
            }
        }
    }

    fn evict(&mut self, victim: RequestRef, cause: Eviction, by: Pid) {
        // One plan may name a claim both at its server and at its pool.
        if !victim.has_units() {
            return;
        }
        let restarts =
            victim.resource.look(|state| cause != Eviction::CapacityCut || state.options.cut_restarts);
        let worker = victim.worker();
        if worker == victim {
            return self.interrupt(victim, cause, by, restarts);
        }
        if worker.state() != RequestState::Granted {
            victim.resource.with(|k, pool| pool.note_eviction(k, victim.id, cause));
        }
        if matches!(worker.state(), RequestState::Granted | RequestState::Held) {
            self.interrupt(worker, cause, by, restarts);
        }
        self.give_back_pool_unit(worker);
    }

    /// Takes a claim's own units, stops its work, and puts it back in line.
    fn interrupt(&mut self, claim: RequestRef, cause: Eviction, by: Pid, may_restart: bool) {
        let is_uncollected =
            claim.look(|it| it.state == RequestState::Granted && !it.extras().is_some_and(|it| it.was_joint));
        let joint = claim.joint();
        claim.resource.change(|state| state.vacate(claim.id));
        let parts = joint.as_ref().filter(|joint| joint.kind() == JointKind::AnyResuming);
        for part in parts.map_or(&[claim][..], |joint| &joint.parts) {
            part.change(|it| (it.order.is_ahead_of_equals, it.order.is_newest_first) = (true, false));
        }
        if is_uncollected {
            // It never knew of its grant, and simply waits on.
            joint.inspect(|joint| joint.active.set(None));
            self.give_back_pool_unit(claim);
            return self.line_up(claim, RequestState::Waiting);
        }
        claim.resource.with(|k, inner| {
            inner.note_eviction(k, claim.id, cause);
            let state = &mut *inner.state.borrow_mut();
            let restarts = may_restart && state.options.restarts && !state.line[claim.id].is_repair();
            let extras = state.line.request(claim.id).extras_mut();
            (extras.eviction, extras.evicted_at) =
                (Some(PendingEviction { cause, by, time: k.now() }), Some(k.now()));
            state.stop_work(k, claim.id, restarts);
        });
        self.line_up(claim, RequestState::Evicted);
    }

    /// Releases the pool unit of a claim, if it has one. If the claim is in line, it then needs a pool unit again.
    pub fn give_back_pool_unit(&mut self, claim: RequestRef) {
        let Some(unit) = claim.joint().and_then(|joint| joint.pool_unit()) else { return };
        let (state, is_listed) = claim.look(|claim| (claim.state, claim.is_listed()));
        claim.resource.change(|server| server.unlist(claim.id));
        unit.resource.with(|k, pool| {
            let state = &mut *pool.state.borrow_mut();
            if state.line[unit.id].state != RequestState::Granted {
                let _span = k.enter_span(state.line[unit.id].waiter.process);
                lifecycle!(k, "released", resource = &*pool.header.path);
            }
            state.vacate(unit.id);
        });
        self.touch(unit.resource);
        if is_listed {
            self.line_up(claim, state);
        }
    }
}

impl ResourceInner {
    fn note_eviction(&self, k: &Kernel, id: RequestId, cause: Eviction) {
        let _span = k.enter_span(self.state.borrow().line[id].waiter.process);
        lifecycle!(k, "preempted", resource = &*self.header.path, ?cause);
        self.meters.preempted.add(k, &self.header, 1);
    }

    /// Deals with an eviction that the holder of a claim, which is ending, never heard of.
    pub fn note_unheard_eviction(&self, k: &Kernel, state: &mut ResourceState, id: RequestId) {
        let claim = &state.line[id];
        match claim.extras().and_then(|extras| extras.eviction).filter(|_| !claim.is_repair()) {
            // It was done at that very instant, as a holder that uses `delay` cannot say beforehand.
            Some(eviction) if eviction.time == k.now() => self.meters.preempted.retract(k, &self.header),
            Some(_) => _ = state.untold.get_or_insert(claim.waiter.site),
            None => {}
        }
    }
}

/// The claims that a failure has left without their units.
fn stranded(state: &ResourceState) -> Vec<RequestId> {
    let units = &state.units;
    if units.is_shared() && units.usable() == 0 && units.capacity() > 0 {
        return state.holder_ids().collect();
    } else if !units.any_working_is_broken() {
        return Vec::new();
    }
    let is_stranded =
        |&id: &RequestId| state.line[id].state != RequestState::Blocked && state.is_on_broken_unit(id);
    state.holder_ids().filter(is_stranded).collect()
}

/// The claims that a cut interrupts.
fn surplus(state: &ResourceState) -> Vec<RequestId> {
    let units = &state.units;
    if units.is_shared() {
        return if units.capacity() == 0 { state.holder_ids().collect() } else { Vec::new() };
    } else if !state.has_fresh_cut || state.options.shift_end != ShiftEnd::Pause {
        return Vec::new();
    } else if units.speeds_differ() {
        let is_off_shift = |&id: &RequestId| {
            let claim = &state.line[id];
            claim.state != RequestState::Blocked && claim.unit_numbers().any(|unit| !units.is_on_shift(unit))
        };
        return state.holder_ids().filter(is_off_shift).collect();
    }
    match units.taken().saturating_sub(units.limit()) {
        0 => Vec::new(),
        // Blocked claims stay, so the others may be too few.
        needed => state.victims(needed, None).unwrap_or_else(|| state.evictable(None).collect()),
    }
}
