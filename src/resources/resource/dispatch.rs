//! Moves requests from state to state, at every resource that a change reaches.
//!
//! A change only marks the resources that it touches. [`Dispatcher::run`] then takes the first of these steps
//! that is possible, until none is, and only then updates the statistics:
//!
//! 1. It grants a request in the line of a touched resource.
//! 2. It grants the best of the requests that hold up nobody.
//! 3. It releases a blocked claim whose holder has found room.
//! 4. It lets a request outside take a free place.

use std::collections::VecDeque;

use super::inner::{Event, ResourceInner};
use super::joint::JointKind;
use super::plan::{Fit, Grant, Plan, Planner};
use super::request::{Listing, Request, RequestRef, ResourceKey};
use super::state::ResourceState;
use crate::kernel::{Kernel, Priority, lifecycle};
use crate::resources::line::{RequestId, RequestState};

/// A list of resources that needs no allocation while it has one, as it mostly does.
#[derive(Default)]
struct Resources {
    first: Option<ResourceKey>,
    rest: Vec<ResourceKey>,
}

impl Resources {
    fn push(&mut self, resource: ResourceKey) {
        if self.first.is_none() { self.first = Some(resource) } else { self.rest.push(resource) }
    }

    fn pop(&mut self) -> Option<ResourceKey> {
        self.rest.pop().or_else(|| self.first.take())
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = ResourceKey> {
        self.first.into_iter().chain(self.rest.iter().copied())
    }
}

pub(super) struct Dispatcher<'k> {
    pub planner: Planner<'k>,
    touched: Resources,
    /// The touched resources whose lines have yet to be gone through, the next one last.
    unvisited: Resources,
    /// Blocked claims whose holders have found room.
    left_behind: VecDeque<RequestRef>,
}

/// The steps.
impl<'k> Dispatcher<'k> {
    pub fn new(k: &'k Kernel) -> Self {
        let (touched, unvisited) = Default::default();
        Self { planner: Planner::new(k), touched, unvisited, left_behind: VecDeque::new() }
    }

    pub fn for_event(k: &'k Kernel, event: Event) -> Self {
        Self { planner: Planner { event: Some(event), ..Planner::new(k) }, ..Self::new(k) }
    }

    pub fn k(&self) -> &'k Kernel {
        self.planner.k
    }

    /// Notes that `resource` has changed.
    pub fn touch(&mut self, resource: ResourceKey) {
        if !self.touched.iter().any(|known| known == resource) {
            self.touched.push(resource);
        }
        if self.unvisited.iter().next_back() != Some(resource) {
            self.unvisited.push(resource);
        }
    }

    pub fn run(mut self) {
        self.take_steps();
        for resource in self.touched.iter() {
            resource.with(|k, inner| {
                inner.report(k, &mut inner.state.borrow_mut());
                if inner.usage.has_seize_all.get() {
                    inner.look_for_idle_units(k);
                }
            });
        }
    }

    pub fn take_steps(&mut self) {
        loop {
            while let Some(resource) = self.unvisited.pop() {
                resource.with(|_, inner| self.serve_line(inner));
            }
            if let Some(plan) = self.best_passable() {
                self.start(plan);
                // A request in line may have been waiting to see whether a passable one ahead of it would start.
                self.touched.iter().for_each(|resource| self.unvisited.push(resource));
            } else if let Some(claim) = self.left_behind.pop_front() {
                self.release(claim);
            } else if let Some(request) = self.next_to_enter() {
                self.enter(request);
            } else {
                return;
            }
        }
    }

    /// Grants what it can to those in the line itself.
    fn serve_line(&mut self, inner: &ResourceInner) {
        let mut next = inner.state.borrow().line.first();
        while let Some(id) = next {
            let (request, state) = (inner.request(id), inner.state.borrow());
            // The line is in order of priority, so if this request can preempt nobody, nor can any behind it.
            let outranks = |claim| state.line[claim].order.priority < state.line[id].order.priority;
            let may_preempt = || state.options.preemptive && state.holder_ids().next().is_some_and(outranks);
            if state.units.free() == 0 && !may_preempt() {
                return;
            }
            let (after, first_fit) = (state.line.after(id), state.options.first_fit);
            let fit =
                self.planner.fit(inner, &state, state.line[id].wants.units, state.line[id].order.priority);
            let is_alone =
                state.line[id].joint().is_none() && !state.has_partners && state.outside.is_empty();
            drop(state);
            next = match fit {
                Fit::Now(victims) if is_alone && victims.is_empty() => {
                    inner.grant(self.k(), id);
                    after
                }
                Fit::Now(_)
                    if let Some(plan) = self.planner.plan(request).filter(|_| !self.is_passed(request)) =>
                {
                    self.start(plan);
                    inner.state.borrow().line.first()
                }
                Fit::Now(_) | Fit::Later | Fit::No => after.filter(|_| first_fit),
            };
        }
    }

    /// Whether a passable request that can start comes before this one, which is in a line.
    fn is_passed(&self, request: RequestRef) -> bool {
        let uses_resource =
            |plan: Plan| plan.grants.iter().any(|grant| grant.part.resource == request.resource);
        let passes = |resource| self.planner.next_passable(resource).is_some_and(uses_resource);
        passes(request.resource) || request.resource.look(|state| state.clients.iter().copied().any(passes))
    }

    /// Of the passable requests that are next at their resources and can start, the one of the best rank.
    fn best_passable(&self) -> Option<Plan> {
        let mut best: Option<Plan> = None;
        let mut consider = |resource| {
            let rank = |plan: &Plan| plan.request.look(Request::rank);
            best = best.take().into_iter().chain(self.planner.next_passable(resource)).min_by_key(rank);
        };
        for resource in self.touched.iter() {
            resource.look(|state| {
                if state.has_passable() {
                    consider(resource);
                }
                if state.units.free() > 0 || state.options.preemptive {
                    state.clients.iter().copied().for_each(&mut consider);
                }
            });
        }
        best
    }

    /// Of the requests outside a waiting room that has a free place, the one that came first.
    fn next_to_enter(&self) -> Option<RequestRef> {
        let first_at = |resource: ResourceKey| {
            resource.look(|state| {
                let has_place = !state.outside.is_empty() && state.free_places() > 0;
                let id = has_place.then(|| self.planner.first_outside(resource, state, false))??;
                Some((state.line[id].order.seniority, RequestRef { resource, id }))
            })
        };
        self.touched
            .iter()
            .filter_map(first_at)
            .min_by_key(|&(seniority, _)| seniority)
            .map(|(_, request)| request)
    }
}

/// The moves of one request.
impl Dispatcher<'_> {
    /// Lists a dormant request, and its other parts, in `state`.
    pub fn line_up(&mut self, request: RequestRef, state: RequestState) {
        let list =
            |part: RequestRef, state, listing| part.resource.change(|it| it.list(part.id, state, listing));
        let joint = request.joint();
        let passable =
            joint.as_ref().filter(|joint| joint.kind().is_passable() && joint.pool_unit().is_none());
        let listing = match (state, passable) {
            (RequestState::Outside, _) => Listing::Outside,
            (_, Some(_)) => Listing::Group,
            (_, None) => Listing::Line,
        };
        list(request, state, listing);
        if let Some(joint) = passable {
            let is_counted = request.look(|request| request.leaving().is_none());
            for &part in joint.others() {
                if is_counted {
                    list(part, RequestState::Waiting, Listing::Elsewhere);
                }
                part.resource.change(|pool| add_once(&mut pool.clients, request.resource));
                request.resource.change(|server| add_once(&mut server.partners, part.resource));
                self.touch(part.resource);
            }
        } else if let Some(joint) = joint.filter(|joint| joint.kind() != JointKind::Pooled) {
            for &part in joint.parts.iter().rev().filter(|&&part| part != request) {
                list(part, RequestState::Waiting, Listing::Line);
                self.touch(part.resource);
            }
        }
        self.touch(request.resource);
    }

    /// Undoes [`line_up`](Self::line_up), for the parts that are listed.
    pub fn take_out_of_line(&mut self, request: RequestRef) {
        let joint = request.joint();
        let others = joint.iter().flat_map(|joint| &joint.parts).filter(|&&part| part != request);
        for part in others.chain([&request]) {
            part.resource.change(|state| state.unlist(part.id));
            self.touch(part.resource);
        }
        if joint.as_ref().is_some_and(|joint| joint.kind().is_passable())
            && !request.resource.look(ResourceState::has_passable)
        {
            for pool in joint.iter().flat_map(|joint| joint.others()) {
                pool.resource.change(|pool| pool.clients.retain(|&client| client != request.resource));
            }
        }
    }

    /// Grants the first of a new request's `alternatives` for which units are free, if that overtakes nobody.
    pub fn start_on_free_units(&mut self, alternatives: &[RequestRef]) {
        let is_alone =
            |part: &&RequestRef| part.resource.look(|state| state.line.len() == 1 || state.options.first_fit);
        let mut plans = alternatives.iter().filter(is_alone).filter_map(|&part| self.planner.plan(part));
        if let Some(plan) = plans.find(|plan| plan.grants.iter().all(|grant| grant.victims.is_empty())) {
            self.start(plan);
        }
    }

    /// Carries out a plan.
    fn start(&mut self, Plan { request, grants }: Plan) {
        let (k, joint) = (self.k(), request.joint());
        let by = request.look(|request| request.waiter.process);
        // Of the parts of a claim that may resume on any of them, the one that last had units knows how it stands.
        let previous = joint.as_ref().and_then(|joint| joint.active.get()).unwrap_or(request);
        let is_resuming = previous.state() == RequestState::Evicted;
        self.take_out_of_line(request);
        self.leave_outside(request);
        if let Some(joint) = &joint {
            if joint.kind() == JointKind::AnyResuming {
                joint.active.set(Some(request));
                move_work(previous, request);
            }
            for part in joint.parts.iter().filter(|_| !joint.kind().lasts()) {
                part.change(|part| (part.extras_mut().joint, part.extras_mut().was_joint) = (None, true));
            }
        }
        for Grant { part, victims } in grants {
            if !victims.is_empty() {
                // Claims in overtime take the units that are idle now, not those that the victims free.
                part.resource.change(ResourceState::move_claims_from_overtime);
            }
            for id in victims {
                self.preempt(RequestRef { resource: part.resource, id }, by);
            }
            part.resource.with(
                |_, inner| {
                    if is_resuming { inner.restore(k, part.id) } else { inner.grant(k, part.id) }
                },
            );
        }
    }

    /// Gives a request outside a place in the waiting room.
    fn enter(&mut self, request: RequestRef) {
        self.take_out_of_line(request);
        self.leave_outside(request);
        self.line_up(request, RequestState::Waiting);
        request.look(|request| self.k().wake(&request.waiter.wakee));
    }

    /// If the request has kept a claim blocked, that is to be released, and the request's own wait begins now.
    fn leave_outside(&mut self, request: RequestRef) {
        let Some(claim) = request.change(|request| request.wants.extras.as_mut()?.leaving.take()) else {
            return;
        };
        self.left_behind.push_back(claim);
        let joint = request.joint();
        for part in joint.as_ref().map_or(&[request][..], |joint| &joint.parts) {
            part.change(|part| part.since = self.planner.k.now());
        }
    }

    /// Changes the priority of a request that is listed.
    pub fn set_priority(&mut self, request: RequestRef, priority: Priority) {
        let (state, joint) = (request.state(), request.joint());
        self.take_out_of_line(request);
        for part in joint.as_ref().map_or(&[request][..], |joint| &joint.parts) {
            part.change(|part| part.order.priority = priority);
        }
        self.line_up(request, state);
    }

    /// Releases a claim whose holder has handed it over.
    pub fn release(&mut self, claim: RequestRef) {
        claim.resource.with(|k, inner| {
            let _span = k.enter_span(claim.look(|claim| claim.waiter.process));
            lifecycle!(k, "released", resource = &*inner.header.path);
        });
        self.remove(claim);
    }

    /// Ends a request or a claim. If its parts belong together for good, it ends them all.
    pub fn remove(&mut self, request: RequestRef) {
        let (joint, leaving) =
            request.look(|it| (it.joint().filter(|it| it.kind().lasts()).cloned(), it.leaving()));
        self.left_behind.extend(leaving);
        let Some(joint) = joint else { return self.remove_part(request) };
        self.take_out_of_line(request);
        self.give_back_pool_unit(request);
        joint.parts.iter().rev().for_each(|&part| self.remove_part(part));
    }

    fn remove_part(&mut self, RequestRef { resource, id }: RequestRef) {
        resource.with(|k, inner| inner.forget(k, &mut inner.state.borrow_mut(), id));
        self.touch(resource);
    }
}

impl ResourceInner {
    /// Gives its units to a request that is new to them.
    fn grant(&self, k: &Kernel, id: RequestId) {
        let mut state = self.state.borrow_mut();
        if state.line[id].state == RequestState::Evicted {
            drop(state);
            return self.restore(k, id);
        }
        state.unlist(id);
        state.occupy(id);
        let request = state.line.request(id);
        request.wants.granted_at = k.now();
        if request.is_repair() {
            request.state = RequestState::Held;
            self.note_seized(k, k.now() - request.since, 1);
            self.run_work(k, &mut state, id);
        } else {
            state.line.grant(k, id);
        }
    }

    /// Gives an evicted claim its units back.
    fn restore(&self, k: &Kernel, id: RequestId) {
        let state = &mut *self.state.borrow_mut();
        state.unlist(id);
        state.occupy(id);
        let request = state.line.request(id);
        request.state = RequestState::Held;
        let (site, _span) = (request.waiter.site, k.enter_span(request.waiter.process));
        lifecycle!(k, "resumed", resource = &*self.header.path);
        let extras = request.extras_mut();
        if let Some(work) = &extras.work {
            k.wake(&work.wakee);
            self.run_work(k, state, id);
        } else if extras.eviction.take().is_some_and(|eviction| eviction.time < k.now()) {
            state.untold.get_or_insert(site);
        }
    }
}

fn add_once(resources: &mut Vec<ResourceKey>, resource: ResourceKey) {
    if !resources.contains(&resource) {
        resources.push(resource);
    }
}

/// Hands a claim's work, and the eviction that its holder has yet to hear of, to another of its parts.
fn move_work(from: RequestRef, to: RequestRef) {
    let (work, eviction, waiter) = from.change(|from| {
        (from.extras_mut().work.take(), from.extras_mut().eviction.take(), from.waiter.clone())
    });
    to.change(|to| (to.extras_mut().work, to.extras_mut().eviction, to.waiter) = (work, eviction, waiter));
}
