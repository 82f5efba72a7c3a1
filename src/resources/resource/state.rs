//! One resource's requests and units, without statistics or events.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::ShiftEnd;
use super::joint::Needs;
use super::request::{Demand, Listing, Request, ResourceKey, Terms};
use super::sharing::Sharing;
use super::units::Units;
use crate::kernel::{Kernel, Priority, Site, Waiter, Wakee, out_of_line};
use crate::resources::line::{Order, Position, RequestId, RequestState, WaitingLine};
use crate::resources::sorted::Sorted;

/// Beyond this many groups, one that is empty is forgotten.
const GROUPS_KEPT: usize = 8;

/// A claim, behind its place in the order of eviction.
type Holder = ((Priority, Reverse<u64>), RequestId);

#[derive(Default)]
pub(super) struct Options {
    pub lifo: bool,
    pub first_fit: bool,
    pub preemptive: bool,
    pub restarts: bool,
    pub shift_end: ShiftEnd,
    /// Work that a cut interrupts starts again, where other interrupted work does.
    pub cut_restarts: bool,
    pub has_breakdowns: bool,
    /// Uptime counts only work.
    pub wears: bool,
    pub crew: Option<ResourceKey>,
    pub is_unlimited: bool,
}

/// Waiting requests that need the same, here and of other resources. If the first cannot start, none can.
pub(super) struct Group {
    pub needs: Needs,
    pub requests: BTreeMap<Position, RequestId>,
}

#[derive(Default)]
pub(super) struct ResourceState {
    pub units: Units,
    /// It keeps every request and claim. Those that are [listed](Listing) in the line itself are linked.
    pub line: WaitingLine<Demand>,
    pub groups: Vec<Group>,
    /// Those outside the waiting room, by priority and then by seniority.
    pub outside: BTreeMap<Reverse<Priority>, BTreeMap<u64, RequestId>>,
    /// Those outside may differ in what they need, so that one can start although the first cannot.
    pub is_outside_mixed: bool,
    /// The claims, the next victim first. Kept only where claims can be evicted or work is not a plain delay.
    pub holders: Option<Sorted<Holder>>,
    /// The other resources that requests here have needed too.
    pub partners: Vec<ResourceKey>,
    /// The resources at which requests wait that need this one too.
    pub clients: Vec<ResourceKey>,
    pub options: Options,
    /// The number of places, which is `usize::MAX` without a limit.
    pub waiting_room: usize,
    pub sharing: Option<Box<Sharing>>,
    /// It serves in order of arrival, evicts nobody, and has nobody outside or blocked.
    pub is_plain: bool,
    /// It has had a part in a request that holds up nobody, or that stays joint once it is granted.
    pub has_partners: bool,
    /// Another resource has ordered a repair from it.
    pub is_crew: bool,
    /// A cut or a failure has happened whose evictions have yet to be made.
    pub has_fresh_cut: bool,
    pub has_fresh_failure: bool,
    /// A seize whose holder went on as if it had not been evicted.
    pub untold: Option<Site>,
    grouped: usize,
    /// Those in the line or in a group that take no place in the waiting room.
    placeless: usize,
    /// Those outside or elsewhere that count in the length of the line.
    counted: usize,
}

impl ResourceKey {
    pub(super) fn path(self) -> std::rc::Rc<str> {
        self.with(|_, inner| inner.header.path.clone())
    }

    pub(super) fn look<R>(self, look: impl FnOnce(&ResourceState) -> R) -> R {
        self.with(|_, inner| look(&inner.state.borrow()))
    }

    pub(super) fn change<R>(self, change: impl FnOnce(&mut ResourceState) -> R) -> R {
        self.with(|_, inner| change(&mut inner.state.borrow_mut()))
    }
}

/// The requests that wait.
impl ResourceState {
    pub fn new(capacity: usize) -> Self {
        Self { units: Units::new(capacity), waiting_room: usize::MAX, is_plain: true, ..Self::default() }
    }

    /// The length of the line, as the statistics count it.
    pub fn waiting(&self) -> usize {
        self.line.len() + self.grouped + self.counted
    }

    pub fn free_places(&self) -> usize {
        self.waiting_room.saturating_sub(self.line.len() + self.grouped - self.placeless)
    }

    /// Whether any request is listed in a group or outside.
    pub fn has_passable(&self) -> bool {
        self.grouped > 0 || !self.outside.is_empty()
    }

    /// Keeps a new request, and lists it nowhere.
    #[inline(always)]
    pub fn file(
        &mut self,
        k: &Kernel,
        terms: Terms,
        site: Site,
        wakee: Wakee,
        state: RequestState,
    ) -> RequestId {
        self.line.items().add_with(
            #[inline(always)]
            || Request {
                waiter: Waiter { wakee, process: k.current(), site },
                order: Order::new(terms.priority, terms.key, k.seniority()),
                since: k.now(),
                state,
                wants: Demand {
                    units: terms.units,
                    unit: None,
                    granted_at: 0.0,
                    collected_in: k.events_run(),
                    extras: None,
                },
            },
        )
    }

    /// Forgets a request that is not listed and has no units. Taking it apart spares copying it whole to drop it.
    #[inline(always)]
    pub fn discard(&mut self, id: RequestId) {
        let Request { waiter: Waiter { wakee: _wakee, .. }, wants: Demand { extras, .. }, .. } =
            self.line.items().take(id);
        match extras {
            Some(extras) => out_of_line(|| drop(extras)),
            none => std::mem::forget(none),
        }
    }

    /// Lists a request, which is then in `state`.
    pub fn list(&mut self, id: RequestId, state: RequestState, listing: Listing) {
        let request = self.line.request(id);
        request.state = state;
        if listing != request.listing() {
            request.extras_mut().listing = listing;
        }
        let (request, order) = (&self.line[id], self.line[id].order);
        match listing {
            Listing::Line => self.line.link(id),
            Listing::Group => {
                let joint = request.joint().expect("only a joint request is grouped");
                let known = self.groups.iter().position(|group| group.needs == *joint.needs());
                let place = known.unwrap_or_else(|| {
                    self.groups.push(Group { needs: joint.needs().clone(), requests: BTreeMap::new() });
                    self.groups.len() - 1
                });
                self.groups[place].requests.insert(order.position(), id);
            }
            Listing::Outside => {
                let needs =
                    |id| (self.line[id].wants.units, self.line[id].joint().map(|joint| joint.needs()));
                let other = self.outside.values().flat_map(BTreeMap::values).next();
                self.is_outside_mixed =
                    other.is_some_and(|&other| self.is_outside_mixed || needs(other) != needs(id));
                self.outside.entry(Reverse(order.priority)).or_default().insert(order.seniority, id);
            }
            Listing::Elsewhere => {}
        }
        self.count(id, |count| *count += 1);
    }

    /// Undoes [`list`](Self::list), if the request is listed, and leaves it dormant.
    pub fn unlist(&mut self, id: RequestId) {
        if !self.line[id].is_listed() {
            return;
        }
        self.count(id, |count| *count -= 1);
        let order = self.line[id].order;
        match self.line[id].listing() {
            Listing::Line => self.line.unlink(id),
            Listing::Group => {
                self.groups.iter_mut().find_map(|group| group.requests.remove(&order.position()));
                if self.groups.len() > GROUPS_KEPT {
                    self.groups.retain(|group| !group.requests.is_empty());
                }
            }
            Listing::Outside => {
                let priority = Reverse(order.priority);
                let equals = self.outside.entry(priority).or_default();
                equals.remove(&order.seniority);
                if equals.is_empty() {
                    self.outside.remove(&priority);
                }
            }
            Listing::Elsewhere => {}
        }
        self.line.request(id).state = RequestState::Dormant;
    }

    /// Applies `step` to each count that a listed request is in.
    fn count(&mut self, id: RequestId, step: impl Fn(&mut usize)) {
        let request = &self.line[id];
        match request.listing() {
            // Whoever blocks another resource is counted there.
            Listing::Outside if request.leaving().is_some() => return,
            Listing::Outside | Listing::Elsewhere => return step(&mut self.counted),
            Listing::Group => step(&mut self.grouped),
            Listing::Line => {}
        }
        if request.order.is_ahead_of_equals {
            step(&mut self.placeless);
        }
    }

    /// Every request that is listed here, in the order of serving, and then those outside.
    pub fn listed(&self, limit: usize) -> Vec<RequestId> {
        let grouped = self.groups.iter().flat_map(|group| group.requests.values().copied().take(limit));
        let mut all: Vec<_> = self.line.nodes().take(limit).chain(grouped).collect();
        if self.grouped > 0 {
            all.sort_by_key(|&id| self.line[id].order.position());
        }
        let inside = all.len();
        all.extend(self.outside.values().flat_map(|equals| equals.values().copied().take(limit)));
        all[inside..].sort_by_key(|&id| self.line[id].order.seniority);
        all.truncate(limit);
        all
    }
}

/// The claims that have units.
impl ResourceState {
    /// Gives a request its units, at a plain resource.
    #[inline(always)]
    pub fn occupy_plainly(&mut self, id: RequestId) {
        let demand = &mut self.line.request(id).wants;
        self.units.add_taken(demand.units);
        demand.unit = self.units.is_numbered().then(|| self.units.take());
        if demand.units > 1 {
            self.take_further_units(id);
        }
    }

    #[inline(never)]
    fn take_further_units(&mut self, id: RequestId) {
        let request = self.line.request(id);
        if request.wants.unit.is_some() {
            let further = 1..request.wants.units;
            request.extras_mut().further_units.extend(further.map(|_| self.units.take()));
        }
    }

    /// Gives a request its units.
    pub fn occupy(&mut self, id: RequestId) {
        if self.holders.is_none() {
            return self.occupy_plainly(id);
        }
        if self.units.is_shared() {
            self.units.add_taken(1);
        } else {
            self.move_claims_from_overtime();
            self.occupy_plainly(id);
        }
        self.list_holder(id);
    }

    fn list_holder(&mut self, id: RequestId) {
        if let Some(holders) = &mut self.holders {
            let request = self.line.request(id);
            let place = (request.order.priority, Reverse(request.order.seniority));
            request.extras_mut().among_holders = Some(holders.insert((place, id)));
        }
    }

    /// Takes back the units of a request that is not blocked and not of a former crew.
    #[inline(always)]
    pub fn vacate_plainly(&mut self, id: RequestId) {
        let demand = &mut self.line.request(id).wants;
        self.units.remove_taken(demand.units);
        if let Some(unit) = demand.unit.take() {
            self.units.give_back(unit);
        }
        if let Some(extras) = &mut demand.extras {
            extras.further_units.drain(..).for_each(|unit| self.units.give_back(unit));
        }
    }

    /// Takes a request's units back, and leaves it dormant.
    pub fn vacate(&mut self, id: RequestId) {
        if self.line[id].state == RequestState::Blocked {
            self.set_blocked(id, false);
        }
        let request = self.line.request(id);
        request.state = RequestState::Dormant;
        if let (Some(holders), Some(extras)) = (&mut self.holders, &mut request.wants.extras) {
            extras.among_holders.take().map(|node| holders.remove(node));
            if std::mem::take(&mut extras.is_former_crew) {
                request.wants.unit = None;
                return self.units.count_former_crew(request.wants.units, false);
            }
        }
        self.vacate_plainly(id);
        self.units.recount_if_irregular();
    }

    pub fn set_blocked(&mut self, id: RequestId, is_blocked: bool) {
        let request = self.line.request(id);
        request.state = if is_blocked { RequestState::Blocked } else { RequestState::Held };
        self.units.count_blocked(request.wants.units, is_blocked);
        request.unit_numbers().for_each(|unit| self.units.flag_blocked(unit, is_blocked));
        self.units.recount_if_irregular();
    }

    /// Leaves every claim to finish on units of its own, so that a new crew can start. One on a broken unit stays there.
    pub fn replace_crew(&mut self) {
        let is_leaving = |&id: &RequestId| !self.line[id].is_former_crew() && !self.is_on_broken_unit(id);
        for id in self.holder_ids().filter(is_leaving).collect::<Vec<_>>() {
            let unit = self.line[id].wants.unit;
            self.line[id].unit_numbers().for_each(|unit| self.units.flag_blocked(unit, false));
            self.vacate_plainly(id);
            // It keeps the number, for its speed and for `Claim::unit`.
            let request = self.line.request(id);
            (request.wants.unit, request.extras_mut().is_former_crew) = (unit, true);
            self.units.count_former_crew(request.wants.units, true);
        }
    }

    /// Puts claims in overtime on the units that have come free, so that the failures of units on shift strike them.
    pub fn move_claims_from_overtime(&mut self) {
        while let Some(unit) = self.units.next_to_move() {
            self.move_claim(unit, None);
        }
    }

    /// Moves the claim on `unit` to the unit `new`, or else to the lowest free one.
    pub fn move_claim(&mut self, unit: u32, new: Option<u32>) {
        let holder = self.holder_ids().find(|&id| self.line[id].unit_numbers().any(|own| own == unit));
        let request = self.line.request(holder.expect("a taken unit has a holder"));
        let further = request.wants.extras.iter_mut().flat_map(|extras| &mut extras.further_units);
        for own in request.wants.unit.iter_mut().chain(further).filter(|own| **own == unit) {
            *own = self.units.move_claim(unit, new);
        }
    }

    pub fn holder_ids(&self) -> impl Iterator<Item = RequestId> {
        self.holders.iter().flat_map(|holders| holders.iter().map(|&(_, id)| id))
    }

    pub fn is_on_broken_unit(&self, id: RequestId) -> bool {
        self.line[id].unit_numbers().any(|unit| self.units.is_broken(unit))
    }

    /// The claims whose eviction would free units, the first victim first, of those with a priority under `below`.
    pub fn evictable(&self, below: Option<Priority>) -> impl Iterator<Item = RequestId> {
        let is_lower = move |&id: &RequestId| below.is_none_or(|below| self.line[id].order.priority < below);
        self.holder_ids().take_while(is_lower).filter(|&id| {
            let claim = &self.line[id];
            claim.state != RequestState::Blocked
                && !claim.is_former_crew()
                && claim.unit_numbers().all(|unit| self.units.is_worth_evicting(unit))
        })
    }

    /// The claims to evict so that `needed` units come free, if there are enough with a priority under `below`.
    pub fn victims(&self, needed: usize, below: Option<Priority>) -> Option<Vec<RequestId>> {
        let units = |id: RequestId| self.line[id].wants.units;
        let (mut victims, mut freed) = (Vec::new(), 0);
        for id in self.evictable(below) {
            victims.push(id);
            freed += units(id);
            if freed >= needed {
                // A large claim late in the list may make smaller ones before it needless.
                for place in (0..victims.len()).rev() {
                    if freed - units(victims[place]) >= needed {
                        freed -= units(victims.remove(place));
                    }
                }
                return Some(victims);
            }
        }
        None
    }

    /// Starts to keep the list of holders, if the options now call for it.
    pub fn track_holders(&mut self) {
        let Options { preemptive, has_breakdowns, shift_end, .. } = self.options;
        let is_special = self.units.has_speeds() || self.units.is_shared() || shift_end != ShiftEnd::Finish;
        if self.holders.is_none() && (preemptive || has_breakdowns || is_special) {
            self.holders = Some(Sorted::default());
            let holders: Vec<_> =
                self.line.all().filter(|(_, it)| it.has_units()).map(|(id, _)| id).collect();
            holders.into_iter().for_each(|id| self.list_holder(id));
        }
    }

    pub fn update_is_plain(&mut self) {
        self.is_plain = self.holders.is_none()
            && !self.options.lifo
            && !self.has_partners
            && self.placeless == 0
            && self.outside.is_empty()
            && self.units.blocked() == 0;
    }
}
