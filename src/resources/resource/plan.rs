//! Whether a request can start now, and what that would take. Nothing here changes a request.

use std::cmp::Reverse;

use super::inner::{Event, ResourceInner};
use super::joint::JointKind;
use super::request::{Rank, Request, RequestRef, ResourceKey, Terms};
use super::state::ResourceState;
use crate::kernel::{self, Kernel, Priority};
use crate::resources::line::{Order, Position, RequestId};

/// One part of a request, and the claims at its resource that must be evicted for it.
pub(super) struct Grant {
    pub part: RequestRef,
    pub victims: Vec<RequestId>,
}

/// How a request can start.
pub(super) struct Plan {
    pub request: RequestRef,
    pub grants: Vec<Grant>,
}

/// Whether one resource has the units for a request.
pub(super) enum Fit {
    /// It has, once these claims are evicted.
    Now(Vec<RequestId>),
    /// It will have by the end of the instant.
    Later,
    No,
}

/// Works out plans, as things stand in one event.
#[derive(Clone, Copy)]
pub(super) struct Planner<'k> {
    pub k: &'k Kernel,
    /// The event of a resource that is running, if one is.
    pub event: Option<Event>,
    /// A request that has only just come from another resource, and so leaves even a unit that has just failed.
    pub newcomer: Option<RequestRef>,
}

impl<'k> Planner<'k> {
    pub fn new(k: &'k Kernel) -> Self {
        Self { k, event: None, newcomer: None }
    }

    pub fn fit(self, inner: &ResourceInner, state: &ResourceState, units: usize, priority: Priority) -> Fit {
        // Between two changes at one instant nothing is really free. The change of shift asks again.
        if inner.schedule.changes_at(self.k.now()) {
            return Fit::No;
        }
        if units <= state.units.free() {
            return Fit::Now(Vec::new());
        }
        let may_preempt = state.options.preemptive && !state.units.is_shared();
        let needed = state.units.taken().saturating_add(units) - state.units.limit();
        match may_preempt.then(|| state.victims(needed, Some(priority))).flatten() {
            Some(victims) if self.may_evict_now(inner, state) => Fit::Now(victims),
            Some(_) => Fit::Later,
            None => Fit::No,
        }
    }

    /// Work that is due at this instant completes, and may well free the units that are needed.
    /// So while there is any, evictions wait for a pass at the end of the instant.
    pub fn may_evict_now(self, inner: &ResourceInner, state: &ResourceState) -> bool {
        let (k, now) = (self.k, self.k.now());
        let is_due =
            |id| inner.request(id).worker().look(|claim| claim.work().is_some_and(|work| work.due == now));
        let shared_work_is_due = state.sharing.as_ref().is_some_and(|sharing| sharing.is_due(now));
        if matches!(self.event, Some(Event::LatePass))
            || !(shared_work_is_due || state.holder_ids().any(is_due))
        {
            return true;
        }
        if !inner.has_late_pass.replace(true) {
            k.schedule_once(now, kernel::Rank::EVICTION, inner.header.key(), Event::LatePass.token());
        }
        false
    }

    fn grant(self, part: RequestRef) -> Option<Grant> {
        part.resource.with(|_, inner| {
            let state = inner.state.borrow();
            let request = &state.line[part.id];
            match self.fit(inner, &state, request.wants.units, request.order.priority) {
                Fit::Now(victims) => Some(Grant { part, victims }),
                Fit::Later | Fit::No => None,
            }
        })
    }

    /// The plan for a request whose turn it is at its own resource. This is the one place that decides joint grants.
    pub fn plan(self, request: RequestRef) -> Option<Plan> {
        let own = self.grant(request)?;
        let Some(joint) = request.joint() else { return Some(Plan { request, grants: vec![own] }) };
        let is_first = |part: RequestRef| {
            part.resource.look(|state| state.options.first_fit || state.line.first() == Some(part.id))
        };
        let passable_grant = |&part: &RequestRef| self.may_take_from(part).then(|| self.grant(part))?;
        let grants = match joint.kind() {
            _ if joint.is_closed.get() => return None,
            JointKind::Any | JointKind::AnyResuming => vec![own],
            JointKind::Pooled if joint.pool_unit().is_some() => vec![own],
            JointKind::Pooled => {
                // A pool whose shift is about to change may yet be the one to prefer.
                let pools = || joint.others().iter().take_while(|pool| !self.shift_changes(pool.resource));
                let free = pools().filter_map(passable_grant).find(|grant| grant.victims.is_empty());
                vec![own, free.or_else(|| pools().find_map(passable_grant))?]
            }
            JointKind::AllPassable => std::iter::once(Some(own))
                .chain(joint.others().iter().map(passable_grant))
                .collect::<Option<_>>()?,
            JointKind::All => joint
                .parts
                .iter()
                .map(|&part| is_first(part).then(|| self.grant(part))?)
                .collect::<Option<_>>()?,
        };
        Some(Plan { request, grants })
    }

    fn shift_changes(self, resource: ResourceKey) -> bool {
        resource.with(|k, inner| inner.schedule.changes_at(k.now()))
    }

    /// Whether a request that waits elsewhere may take the units of `part`, as far as others' claims to them go.
    fn may_take_from(self, part: RequestRef) -> bool {
        part.resource.look(|state| {
            let is_ahead =
                first_in_the_way(state).is_none_or(|first| state.line[part.id].rank() < first.rank());
            is_ahead && !(self.event.is_some() && self.is_scarce_until_shifts_change(state))
        })
    }

    /// Whether a change of shift at this instant may yet bring out a better job for one of too few units.
    fn is_scarce_until_shifts_change(self, pool: &ResourceState) -> bool {
        let changes = |&client: &ResourceKey| {
            self.shift_changes(client)
                || client.look(|it| it.partners.iter().any(|&it| self.shift_changes(it)))
        };
        let most_starts = |client: &ResourceKey| {
            client.look(|it| {
                (it.waiting() + it.outside.values().map(|all| all.len()).sum::<usize>()).min(it.units.peak)
            })
        };
        pool.clients.iter().any(changes) && pool.units.free() < pool.clients.iter().map(most_starts).sum()
    }

    /// The plan for the next of the requests that wait at `resource` and hold up nobody, if one can start.
    pub fn next_passable(self, resource: ResourceKey) -> Option<Plan> {
        let mut candidates: Vec<(Position, RequestId)> = resource.look(|state| {
            if !state.has_passable() || (state.units.free() == 0 && !state.options.preemptive) {
                return Vec::new();
            }
            let heads = state.groups.iter().filter_map(|group| group.requests.first_key_value());
            let first = self.first_outside(resource, state, state.options.preemptive);
            let outside = first.into_iter().chain(self.outside_behind_first(resource, state));
            let outside = outside.map(|id| (position_outside(state, state.line[id].order.priority), id));
            let limit = first_in_the_way(state).map(|first| first.order.position());
            let is_ahead =
                |(position, _): &(Position, RequestId)| limit.is_none_or(|limit| *position < limit);
            heads.map(|(&position, &id)| (position, id)).chain(outside).filter(is_ahead).collect()
        });
        candidates.sort_by_key(|&(position, _)| position);
        candidates.into_iter().find_map(|(_, id)| self.plan(RequestRef { resource, id }))
    }

    /// The first request outside that is free to move: by arrival, or `by_priority` and then by arrival.
    pub fn first_outside(
        self,
        resource: ResourceKey,
        state: &ResourceState,
        by_priority: bool,
    ) -> Option<RequestId> {
        let can_move = |&id: &RequestId| self.can_move(resource, state, id);
        let mut firsts = state.outside.values().filter_map(|equals| equals.values().copied().find(can_move));
        if by_priority { firsts.next() } else { firsts.min_by_key(|&id| state.line[id].order.seniority) }
    }

    /// The further requests outside that may start if the first cannot, in their order.
    fn outside_behind_first(self, resource: ResourceKey, state: &ResourceState) -> Vec<RequestId> {
        if !state.is_outside_mixed {
            return Vec::new();
        }
        let all = state.outside.values().flat_map(|equals| equals.values().copied());
        let mut all: Vec<_> = all.filter(|&id| self.can_move(resource, state, id)).collect();
        if !state.options.preemptive {
            all.sort_by_key(|&id| state.line[id].order.seniority);
        }
        let holds_up_others = |&id: &RequestId| state.line[id].joint().is_none() && !state.options.first_fit;
        let last = all.iter().position(holds_up_others).unwrap_or(usize::MAX);
        all.into_iter().skip(1).take(last).collect()
    }

    /// Whether a request outside is free to leave the unit that it blocks, if it blocks one.
    fn can_move(self, resource: ResourceKey, state: &ResourceState, id: RequestId) -> bool {
        self.newcomer == Some(RequestRef { resource, id })
            || !state.line[id].leaving().is_some_and(RequestRef::is_on_broken_unit)
    }

    /// The units that requests outside will take before a new one of `priority` can have any.
    fn units_wanted_outside(self, resource: ResourceKey, priority: Priority) -> usize {
        resource.with(|_, inner| {
            let state = &inner.state.borrow();
            let ahead =
                state.outside.iter().take_while(|(it, _)| !state.options.preemptive || it.0 >= priority);
            let ahead = ahead.flat_map(|(_, equals)| equals.values().copied());
            let goes_first = |request: &&Request| {
                let fit = || self.fit(inner, state, request.wants.units, request.order.priority);
                request.joint().is_none() && !(state.options.first_fit && matches!(fit(), Fit::No))
            };
            let ahead = ahead.filter(|&id| self.can_move(resource, state, id)).map(|id| &state.line[id]);
            ahead.filter(goes_first).fold(0, |sum, request| request.wants.units.saturating_add(sum))
        })
    }

    /// Whether a new request would be granted within this instant, and if it has pools, from which of them.
    /// `earlier` gives, for each resource, the units that requests on their way to it will take first.
    pub fn would_start(
        self,
        resource: ResourceKey,
        terms: Terms,
        pools: &[ResourceKey],
        earlier: impl Fn(ResourceKey) -> usize,
    ) -> Option<Option<ResourceKey>> {
        let has_units =
            |resource: ResourceKey, units: usize, is_ahead: &dyn Fn(&ResourceState, &Request) -> bool| {
                resource.read(|_, inner| {
                    let state = &inner.state.borrow();
                    inner.is_probed.set(true);
                    first_in_the_way(state).is_none_or(|first| is_ahead(state, first))
                        && !matches!(
                            self.fit(inner, state, units.saturating_add(earlier(resource)), terms.priority),
                            Fit::No
                        )
                })
            };
        let is_ahead_in_line = |state: &ResourceState, first: &Request| {
            let order = Order {
                is_newest_first: state.options.lifo,
                ..Order::new(terms.priority, terms.key, u64::MAX >> 1)
            };
            let position = if state.free_places() > 0 {
                order.position()
            } else {
                position_outside(state, terms.priority)
            };
            position < first.order.position()
        };
        let rank: Rank = (true, Reverse(terms.priority), u64::MAX);
        let pool = pools.iter().copied().find(|&pool| has_units(pool, 1, &|_, first| rank < first.rank()));
        let has_units_after =
            |taken: usize| has_units(resource, terms.units.saturating_add(taken), &is_ahead_in_line);
        // Those outside may be many, so they are counted only for a request that could start but for them.
        let is_clear_of_outside = || match self.units_wanted_outside(resource, terms.priority) {
            0 => true,
            taken => has_units_after(taken),
        };
        (has_units_after(0) && (pools.is_empty() || pool.is_some()) && is_clear_of_outside()).then_some(pool)
    }
}

/// The request in the line itself that a passable request must not overtake.
fn first_in_the_way(state: &ResourceState) -> Option<&Request> {
    let can_have = |part: &RequestRef| {
        part.resource.look(|at| {
            at.line[part.id].wants.units <= at.units.free()
                && (at.options.first_fit || at.line.first() == Some(part.id))
        })
    };
    let fits = |request: &Request| match request.joint().filter(|joint| joint.kind() == JointKind::All) {
        // A request that is being withdrawn has lost some of its parts already.
        Some(joint) => !joint.is_closed.get() && joint.parts.iter().all(can_have),
        None => request.wants.units <= state.units.free(),
    };
    state.line.iter().find(|request| !state.options.first_fit || fits(request))
}

/// Those outside come behind all those inside, but for the lower priorities that they would at once preempt.
fn position_outside(state: &ResourceState, priority: Priority) -> Position {
    let rank = if state.options.preemptive { 2 * i64::from(i32::from(priority)) } else { i64::MIN };
    (Reverse(rank), i64::MAX, i64::MAX)
}
