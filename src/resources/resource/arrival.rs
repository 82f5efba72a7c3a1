//! A new request to one resource: it starts, takes a place in line, or waits outside.

use std::task::Context;

use super::Claim;
use super::dispatch::Dispatcher;
use super::inner::ResourceInner;
use super::joint::{Joint, JointKind};
use super::request::{RequestRef, ResourceKey, Terms};
use crate::kernel::{Kernel, Key, Site, Wakee, lifecycle};
use crate::resources::line::{RequestId, RequestState};
use crate::resources::pending::Step;

/// The other resources that a request involves.
#[derive(Debug, Default)]
pub(super) struct Companions {
    /// It needs a unit of one of these too.
    pub pools: Vec<ResourceKey>,
    /// Its holder keeps this blocked until the request has room.
    pub leaving: Option<Claim>,
}

impl ResourceInner {
    /// The first poll of a request.
    #[inline(never)]
    pub fn ask(
        &self,
        k: &Kernel,
        cx: &Context<'_>,
        terms: &Terms,
        companions: Option<&mut Companions>,
        site: Site,
    ) -> Step<RequestId> {
        if companions.is_none() {
            if let Some(id) = self.wait_plainly(k, cx, *terms, site) {
                lifecycle!(k, "queued", queue = &*self.header.path);
                return Step::Wait(id.id());
            } else if let Some(id) = self.seize_at_once(k, *terms, site) {
                return Step::Done(id);
            }
        }
        self.ask_fully(k, cx, terms, companions, site)
    }

    #[inline(never)]
    fn ask_fully(
        &self,
        k: &Kernel,
        cx: &Context<'_>,
        terms: &Terms,
        companions: Option<&mut Companions>,
        site: Site,
    ) -> Step<RequestId> {
        let id = self.arrive(k, *terms, companions, site);
        if !self.collect(k, id, || k.wakee(cx)) {
            return Step::Wait(id.id());
        }
        self.collect_pool_unit(k, id);
        Step::Done(id)
    }

    /// Makes the pool unit of a request that has just become a claim a part of that claim.
    #[inline(never)]
    pub fn collect_pool_unit(&self, k: &Kernel, id: RequestId) {
        if let Some(unit) = self.request(id).joint().and_then(|joint| joint.pool_unit()) {
            unit.resource.with(|_, pool| pool.collect(k, unit.id, || Wakee::NOBODY));
        }
    }

    /// Makes a request, which may be granted at once. It wakes nobody until it is collected.
    pub fn arrive(
        &self,
        k: &Kernel,
        terms: Terms,
        companions: Option<&mut Companions>,
        site: Site,
    ) -> RequestId {
        let (pools, leaving) = companions.map_or((&[][..], None), |it| (&it.pools[..], it.leaving.take()));
        let request = self.file_with_pools(k, terms, pools, site);
        self.admit(k, request, leaving.map(Claim::into_request));
        request.id
    }

    /// Ends a request that waits at another resource, and makes one here with the same arrival.
    pub fn take_over(
        &self,
        k: &Kernel,
        old: RequestRef,
        terms: Terms,
        companions: Option<&mut Companions>,
    ) -> RequestId {
        let (waiter, since, seniority) = old.look(|old| (old.waiter.clone(), old.since, old.order.seniority));
        let mut dispatcher = Dispatcher::new(k);
        dispatcher.take_out_of_line(old);
        let leaving = old.change(|old| old.wants.extras.as_mut()?.leaving.take());
        dispatcher.remove(old);
        dispatcher.run();
        old.resource.with(|_, left| lifecycle!(k, "dequeued", queue = &*left.header.path));

        let request = self.file_with_pools(k, terms, companions.map_or(&[], |it| &it.pools), waiter.site);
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
        self.check_terms(k, state, terms, site);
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
