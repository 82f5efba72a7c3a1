//! A resource in the object table, and the short paths that most requests take.

use std::cell::{Cell, RefCell};
use std::hint::cold_path;
use std::task::Context;

use super::breakdowns::Breakdowns;
use super::dispatch::Dispatcher;
use super::meters::{Meters, PROPERTIES};
use super::request::{Request, RequestRef, Terms};
use super::run_end::Futility;
use super::shifts::Schedule;
use super::state::ResourceState;
use super::warnings::{Unawaited, Usage};
use crate::kernel::{Body, Header, Kernel, Key, Metrics, Site, WaitGraph, Wakee, lifecycle};
use crate::observe::level_of;
use crate::resources::line::{RequestId, RequestState};
use crate::resources::pending::Withdraw;

/// What a resource schedules for itself.
#[derive(Clone, Copy)]
pub(super) enum Event {
    /// A pass at the end of the instant, for the evictions that had to wait for work that was due.
    LatePass,
    ShiftChange,
    SharedWorkEnds,
    Failure(u32),
    RepairEnds(u32),
    /// This resource is a crew, and has done the repair with this request.
    CrewIsDone(RequestId),
}

impl Event {
    /// Its kind is in the lowest three bits.
    pub fn token(self) -> u32 {
        match self {
            Self::LatePass => 0,
            Self::ShiftChange => 1,
            Self::SharedWorkEnds => 2,
            Self::Failure(unit) => unit << 3 | 3,
            Self::RepairEnds(unit) => unit << 3 | 4,
            Self::CrewIsDone(request) => request.id() << 3 | 5,
        }
    }

    fn of(token: u32) -> Self {
        match token & 7 {
            0 => Self::LatePass,
            1 => Self::ShiftChange,
            2 => Self::SharedWorkEnds,
            3 => Self::Failure(token >> 3),
            4 => Self::RepairEnds(token >> 3),
            _ => Self::CrewIsDone(RequestId::of(token >> 3)),
        }
    }
}

pub(super) struct ResourceInner {
    pub header: Header,
    pub state: RefCell<ResourceState>,
    pub meters: Meters,
    pub schedule: Schedule,
    pub breakdowns: RefCell<Option<Breakdowns>>,
    pub futility: Cell<Futility>,
    pub usage: Usage,
    pub has_late_pass: Cell<bool>,
    /// A condition may depend on more of it than its fingerprint would tell.
    pub is_probed: Cell<bool>,
}

impl ResourceInner {
    pub fn new(k: &Kernel, header: Header, capacity: usize, site: Site) -> Self {
        k.take_properties(&header.path, &PROPERTIES, site);
        Self {
            header,
            state: RefCell::new(ResourceState::new(capacity)),
            meters: Meters::new(k.now(), capacity),
            schedule: Schedule::default(),
            breakdowns: RefCell::new(None),
            futility: Cell::default(),
            usage: Usage::new(site),
            has_late_pass: Cell::new(false),
            is_probed: Cell::new(false),
        }
    }

    pub fn request(&self, id: RequestId) -> RequestRef {
        RequestRef { resource: Key::of(self), id }
    }

    /// Takes units that are free, if that overtakes nobody.
    #[inline(always)]
    pub fn seize_at_once(&self, k: &Kernel, terms: Terms, site: Site) -> Option<RequestId> {
        let state = &mut *self.state.borrow_mut();
        if terms.units > state.units.free() || !(state.line.is_empty() || state.options.first_fit) {
            return None;
        }
        let id = state.file(k, terms, site, Wakee::NOBODY, RequestState::Held);
        if state.is_plain {
            state.occupy_plainly(id);
            self.report_units(k, state);
        } else if !self.occupy_with_options(k, state, id) {
            return None;
        }
        self.note_seized(k, 0.0, terms.units);
        Some(id)
    }

    /// Returns `false`, and forgets the request, if it might overtake one that waits outside.
    #[inline(never)]
    fn occupy_with_options(&self, k: &Kernel, state: &mut ResourceState, id: RequestId) -> bool {
        if !state.outside.is_empty() {
            state.discard(id);
            return false;
        }
        self.check_units(k, state, state.line[id].wants.units, state.line[id].waiter.site);
        state.occupy(id);
        self.report(k, state);
        true
    }

    pub fn check_units(&self, k: &Kernel, state: &ResourceState, units: usize, site: Site) {
        if units > 1 && state.units.is_shared() {
            let path = &self.header.path;
            k.mistake(site, format!("`{path}` is shared, and gives each claim one share: ask for one unit"));
        }
    }

    /// Puts a request in line if it is sure to have to wait there, as it is at a full plain resource.
    #[inline(always)]
    pub fn wait_plainly(&self, k: &Kernel, cx: &Context<'_>, terms: Terms, site: Site) -> Option<RequestId> {
        let state = &mut *self.state.borrow_mut();
        if !state.is_plain
            || state.units.taken() < state.units.capacity()
            || state.line.len() >= state.waiting_room
        {
            return None;
        }
        let id = state.file(k, terms, site, k.wakee(cx), RequestState::Waiting);
        state
            .line
            .link_guessing(id, |last| last.order.priority == terms.priority && last.order.key == terms.key);
        self.report_line(k, state);
        Some(id)
    }

    /// Releases a claim. The commonest cases, at a plain resource, are that nobody waits, and that one unit goes
    /// straight to the head of the line.
    #[inline(always)]
    pub fn release(&self, k: &Kernel, id: RequestId) {
        let mut guard = self.state.borrow_mut();
        let state = &mut *guard;
        let claim = &state.line[id];
        let (units, unit) = (claim.wants.units, claim.wants.unit);
        self.usage.note_release(k, claim);
        if state.is_plain {
            let Some(first) = state.line.first() else {
                state.vacate_plainly(id);
                state.discard(id);
                return self.report_units(k, state);
            };
            let next = state.line.request(first);
            let fits_exactly =
                units == 1 && next.wants.units == 1 && state.units.taken() == state.units.capacity();
            if fits_exactly && next.wants.extras.is_none() {
                (next.state, next.wants.granted_at, next.wants.unit) = (RequestState::Granted, k.now(), unit);
                k.wake(&next.waiter.wakee);
                state.line.unlink(first);
                state.discard(id);
                return self.report_line(k, state);
            }
        }
        drop(guard);
        self.end_request(k, id);
    }

    /// Ends a request or a claim, in whatever state it is.
    #[inline(never)]
    pub fn end_request(&self, k: &Kernel, id: RequestId) {
        let mut state = self.state.borrow_mut();
        // If nobody waits and it involves no other resource, there is nothing to dispatch.
        if state.line.is_empty()
            && state.outside.is_empty()
            && !state.has_partners
            && state.line[id].has_units()
        {
            self.forget(k, &mut state, id);
            return self.report(k, &mut state);
        }
        drop(state);
        let mut dispatcher = Dispatcher::new(k);
        dispatcher.remove(self.request(id));
        dispatcher.run();
    }

    /// Takes a request's units back, or takes it out of line, and forgets it.
    pub fn forget(&self, k: &Kernel, state: &mut ResourceState, id: RequestId) {
        if state.line[id].has_units() {
            state.vacate(id)
        } else {
            state.unlist(id)
        }
        if state.line[id].extras().is_some() {
            state.stop_shared_work(k, id);
            self.note_unheard_eviction(k, state, id);
        }
        state.discard(id);
    }

    /// Turns a request into a claim, if it is granted and involves nothing else.
    #[inline(always)]
    pub fn collect_plainly(&self, k: &Kernel, id: RequestId) -> bool {
        let mut state = self.state.borrow_mut();
        let request = state.line.request(id);
        if request.state != RequestState::Granted || request.wants.extras.is_some() {
            cold_path();
            return false;
        }
        request.state = RequestState::Held;
        self.note_collected(k, request);
        true
    }

    /// Turns a granted request into a claim. If it is not granted, notes whom to wake.
    pub fn collect(&self, k: &Kernel, id: RequestId, wakee: impl FnOnce() -> Wakee) -> bool {
        let mut state = self.state.borrow_mut();
        let request = state.line.request(id);
        match request.state {
            RequestState::Granted => request.state = RequestState::Held,
            // It was granted together with others, and so is a claim even if it has been evicted since.
            RequestState::Evicted | RequestState::Held | RequestState::Blocked => {}
            RequestState::Outside | RequestState::Waiting | RequestState::Dormant => {
                (request.waiter.process, request.waiter.wakee) = (k.current(), wakee());
                return false;
            }
        }
        self.note_collected(k, request);
        true
    }

    #[inline(always)]
    fn note_collected(&self, k: &Kernel, request: &mut Request) {
        (request.waiter.process, request.wants.collected_in) = (k.current(), k.events_run());
        self.note_seized(k, request.wants.granted_at - request.since, request.wants.units);
    }

    #[inline(always)]
    pub fn note_seized(&self, k: &Kernel, waited: f64, units: usize) {
        lifecycle!(k, "seized", resource = &*self.header.path, units, waited);
        self.meters.wait.record(k, &self.header, waited);
    }

    #[inline(never)]
    pub fn note_abandoned(&self, k: &Kernel, id: RequestId) {
        if self.state.borrow().line[id].state != RequestState::Dormant {
            self.count_abandoned(k);
        }
    }

    #[inline(always)]
    fn count_abandoned(&self, k: &Kernel) {
        lifecycle!(k, "abandoned", resource = &*self.header.path);
        self.meters.abandoned.add(k, &self.header, 1);
    }

    /// Brings all that follows from the state up to date: the rate of shared work, wear, and the statistics.
    #[inline(never)]
    pub fn report(&self, k: &Kernel, state: &mut ResourceState) {
        if state.holders.is_some() {
            state.move_claims_from_overtime();
            self.schedule_shared_work(k, state);
            if state.options.wears {
                self.follow_wear(k, &state.units);
            }
        }
        state.update_is_plain();
        self.meters.update(k, &self.header, state);
        k.changed_to(&self.header, || self.fingerprint_of(state));
    }

    /// [`report`](Self::report) when the units in use at a plain resource have changed, and its line has not.
    #[inline(always)]
    fn report_units(&self, k: &Kernel, state: &ResourceState) {
        self.meters.update_units(k, &self.header, &state.units);
        k.changed_to(&self.header, || self.fingerprint_of(state));
    }

    /// [`report`](Self::report) when the line of a plain resource has changed, and the units in use have not.
    #[inline(always)]
    fn report_line(&self, k: &Kernel, state: &ResourceState) {
        self.meters.queue.set(k, &self.header, level_of(state.line.len()));
        k.changed_to(&self.header, || self.fingerprint_of(state));
    }

    /// Acts on a change of options, capacity or broken units.
    pub fn reconsider(&self, k: &Kernel) {
        self.state.borrow_mut().track_holders();
        let mut dispatcher = Dispatcher::new(k);
        dispatcher.enforce_capacity(Key::of(self));
        dispatcher.run();
    }

    /// All that a condition can read of a resource, in one number if it fits.
    #[inline(never)]
    fn fingerprint_of(&self, state: &ResourceState) -> Option<u64> {
        let units = &state.units;
        if self.is_probed.get() || units.idle() != units.usable().saturating_sub(units.census().busy) {
            return None;
        }
        let parts = [units.capacity(), units.census().busy, units.broken(), state.waiting()];
        parts.into_iter().try_fold(0, |packed, part| (part < 1 << 15).then_some(packed << 15 | part as u64))
    }
}

impl Withdraw for ResourceInner {
    fn withdraw(&self, k: &Kernel, request: u32) {
        let id = RequestId::of(request);
        let mut state = self.state.borrow_mut();
        // While no unit is free, nobody gains from a request that leaves the line of a plain resource.
        let is_full = state.is_plain && state.units.free() == 0 && !self.meters.varies.get();
        if is_full && state.line[id].state == RequestState::Waiting {
            self.count_abandoned(k);
            state.line.unlink(id);
            state.discard(id);
            return self.report_line(k, &state);
        }
        drop(state);
        self.note_abandoned(k, id);
        self.end_request(k, id);
    }

    fn never_polled(k: &Kernel, resource: Key<Self>, site: Site) {
        k.extension::<Unawaited>().note(resource, site);
    }
}

impl Body for ResourceInner {
    fn header(&self) -> &Header {
        &self.header
    }

    fn fingerprint(&self) -> Option<u64> {
        self.fingerprint_of(&self.state.borrow())
    }

    fn measure(&self, now: f64, out: &mut Metrics) {
        let state = self.state.borrow();
        self.meters.measure(now, (!state.options.is_unlimited).then_some(state.units.peak), out);
    }

    fn properties(&self, visit: &mut dyn FnMut(&dyn std::any::Any)) {
        visit(&self.meters.busy);
        visit(&self.meters.queue);
        visit(&self.meters.wait);
    }

    fn reset_statistics(&self, k: &Kernel) {
        self.meters.reset(k.now());
    }

    fn fire(&self, k: &Kernel, token: u32) {
        let event = Event::of(token);
        self.note_scheduled_change(k, event);
        let mut dispatcher = Dispatcher::for_event(k, event);
        match event {
            Event::LatePass => {
                self.has_late_pass.set(false);
                dispatcher.enforce_capacity(Key::of(self));
                dispatcher.run();
            }
            Event::ShiftChange => self.change_shift(dispatcher),
            Event::SharedWorkEnds => self.end_shared_work(k),
            Event::Failure(unit) => self.fail(dispatcher, unit),
            Event::RepairEnds(unit) => self.end_repair(dispatcher, unit),
            Event::CrewIsDone(id) => self.end_crew_work(dispatcher, id),
        }
        k.settle();
    }

    #[cfg(feature = "cli")]
    fn describe(&self, token: u32) -> String {
        match Event::of(token) {
            Event::LatePass => "evicts where it must".into(),
            Event::ShiftChange => "changes shift".into(),
            Event::SharedWorkEnds => "ends shared work".into(),
            Event::Failure(unit) => format!("unit {unit} fails"),
            Event::RepairEnds(unit) => format!("unit {unit} is repaired"),
            Event::CrewIsDone(_) => "ends a repair".into(),
        }
    }

    fn awaits_background(&self, k: &Kernel) -> bool {
        self.may_serve_later(k)
    }

    #[cfg(feature = "studio")]
    fn sight(&self, k: &Kernel) -> crate::kernel::Sight {
        self.snapshot(k)
    }

    fn list_waits(&self, out: &mut WaitGraph) {
        self.add_to_wait_graph(out);
    }

    fn clear(&self) {
        self.breakdowns.take();
    }
}
