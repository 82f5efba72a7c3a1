//! A new request to one resource: it starts, takes a place in line, or waits outside.

use std::task::Context;

use super::dispatch::Dispatcher;
use super::inner::ResourceInner;
use super::joint::{Joint, JointKind};
use super::request::{RequestRef, ResourceKey, Terms};
use crate::kernel::{Kernel, Key, Site, Wakee, lifecycle, out_of_line};
use crate::resources::line::{RequestId, RequestState};
use crate::resources::pending::Step;

impl ResourceInner {
    /// The first poll of a request that has no draft.
    #[inline(always)]
    pub fn ask(&self, k: &Kernel, cx: &Context<'_>, terms: &Terms, site: Site) -> Step<RequestId> {
        if let Some(id) = self.wait_plainly(k, cx, *terms, site) {
            lifecycle!(k, "queued", queue = &*self.header.path);
            Step::Wait(id.id())
        } else if let Some(id) = self.seize_at_once(k, *terms, site) {
            Step::Done(id)
        } else {
            out_of_line(move || {
                self.poll_request(k, cx, self.arrive(k, *terms, &[], None, site), terms, site)
            })
        }
    }

    /// A poll of a request or of its draft.
    #[inline(never)]
    pub fn poll_request(
        &self,
        k: &Kernel,
        cx: &Context<'_>,
        id: RequestId,
        terms: &Terms,
        site: Site,
    ) -> Step<RequestId> {
        let id = self.make_if_draft(k, id, *terms, site);
        if !self.collect(k, id, || k.wakee(cx)) {
            return Step::Wait(id.id());
        }
        if let Some(unit) = self.request(id).joint().and_then(|joint| joint.pool_unit()) {
            unit.resource.with(|_, pool| pool.collect(k, unit.id, || Wakee::NOBODY));
        }
        Step::Done(id)
    }

    /// If `id` is a draft, makes the request in its place, unless the process is cancelled and must suspend.
    pub fn make_if_draft(&self, k: &Kernel, id: RequestId, terms: Terms, site: Site) -> RequestId {
        if self.state.borrow().line[id].state != RequestState::Dormant || !k.begin_wait(site) {
            return id;
        }
        let draft = self.state.borrow_mut().line.items().take(id).wants.extras.unwrap_or_default();
        self.arrive(k, terms, &draft.pools, draft.leaving, site)
    }

    /// Makes a request, which may be granted at once. It wakes nobody until it is collected.
    pub fn arrive(
        &self,
        k: &Kernel,
        terms: Terms,
        pools: &[ResourceKey],
        leaving: Option<RequestRef>,
        site: Site,
    ) -> RequestId {
        let request = self.file_with_pools(k, terms, pools, site);
        self.admit(k, request, leaving);
        request.id
    }

    /// Ends a draft or a waiting request at another resource, and files it here with the same arrival.
    pub fn take_over(&self, k: &Kernel, old: RequestRef, terms: Terms) -> RequestId {
        if old.state() == RequestState::Dormant {
            let draft = old.resource.change(|state| state.line.items().take(old.id));
            return self.state.borrow_mut().line.items().add(draft);
        }
        let (waiter, since, seniority) = old.look(|old| (old.waiter.clone(), old.since, old.order.seniority));
        let pools: Vec<_> =
            old.joint().iter().flat_map(|joint| joint.others()).map(|pool| pool.resource).collect();
        let mut dispatcher = Dispatcher::new(k);
        dispatcher.take_out_of_line(old);
        let leaving = old.change(|old| old.wants.extras.as_mut()?.leaving.take());
        dispatcher.remove(old);
        dispatcher.run();
        lifecycle!(k, "dequeued", queue = &*old.resource.path());

        let request = self.file_with_pools(k, terms, &pools, waiter.site);
        let joint = request.joint();
        for part in joint.as_ref().map_or(&[request][..], |joint| &joint.parts) {
            part.change(|part| (part.since, part.order.seniority) = (since, seniority));
        }
        request.change(|request| request.waiter = waiter);
        self.admit(k, request, leaving);
        request.id
    }

    /// Files a dormant request, and its parts at `pools`.
    fn file_with_pools(&self, k: &Kernel, terms: Terms, pools: &[ResourceKey], site: Site) -> RequestRef {
        if !pools.is_empty() {
            let has_pace =
                |pool: &&ResourceKey| pool.look(|state| state.units.has_speeds() || state.units.is_shared());
            if let Some(pool) = pools.iter().find(has_pace) {
                let remedy = "only the resource that is seized sets the pace of the work";
                k.mistake(
                    site,
                    format!("`{}` has speeds or is shared, and cannot be a pool: {remedy}", pool.path()),
                );
            }
            let of_pools = pools.iter().map(|&pool| (pool, Terms { units: 1, ..terms }));
            return Joint::file(
                k,
                JointKind::Pooled,
                [(Key::of(self), terms)].into_iter().chain(of_pools),
                site,
            )
            .lead();
        }
        let state = &mut *self.state.borrow_mut();
        self.check_units(k, state, terms.units, site);
        let id = state.file(k, terms, site, Wakee::NOBODY, RequestState::Dormant);
        state.line.request(id).order.is_newest_first = state.options.lifo;
        self.request(id)
    }

    /// Lists a new request. `leaving` is the claim that its holder comes from.
    fn admit(&self, k: &Kernel, request: RequestRef, leaving: Option<RequestRef>) {
        let mut dispatcher = Dispatcher::new(k);
        let has_place = || self.state.borrow().free_places() > 0;
        let blocked = leaving.filter(|&claim| !has_place() && dispatcher.block(claim));
        if let (Some(claim), None) = (leaving, blocked) {
            // What it frees goes to those who were waiting, before it arrives here.
            dispatcher.release(claim);
            dispatcher.take_steps();
        }
        if let Some(claim) = blocked {
            let holder = request.change(|request| {
                request.extras_mut().leaving = Some(claim);
                request.waiter.process
            });
            claim.change(|claim| {
                (claim.waiter.process, claim.extras_mut().blocked_by) = (holder, Some(request.resource))
            });
        }
        let is_inside = blocked.is_none() && has_place();
        dispatcher.planner.newcomer = Some(request);
        dispatcher.line_up(request, if is_inside { RequestState::Waiting } else { RequestState::Outside });
        if blocked.is_some() {
            // If it can start at once, its old units and its pool unit come free together.
            dispatcher.take_steps();
            if let Some(claim) = request.look(|request| request.leaving()) {
                dispatcher.give_back_pool_unit(claim);
            }
        }
        dispatcher.run();
        if !request.has_units() {
            lifecycle!(k, "queued", queue = &*self.header.path);
        }
    }
}

impl Dispatcher<'_> {
    /// Marks a claim as blocked. Returns `false` if it has no units of its own to keep.
    pub fn block(&mut self, claim: RequestRef) -> bool {
        self.touch(claim.resource);
        claim.resource.change(|state| {
            if state.line[claim.id].state == RequestState::Held && !state.units.is_shared() {
                state.set_blocked(claim.id, true);
            }
            state.line[claim.id].state == RequestState::Blocked
        })
    }
}
