//! A resource's requests and units, without statistics or events.

use std::cmp::Reverse;
use std::rc::Rc;

use super::Eviction;
use super::joint::Joint;
use super::units::{MOST_NUMBERED, Units};
use crate::kernel::{Node, Pid, Priority, Site, Waiter, Wakee};
use crate::resources::sorted::{Keyed, Sorted};

/// What is asked for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Terms {
    pub units: usize,
    pub priority: Priority,
    /// The user's key, as an integer that sorts alike.
    pub key: i64,
}

impl Default for Terms {
    #[inline]
    fn default() -> Self {
        Self { units: 1, priority: Priority::default(), key: 0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Waiting,
    /// It has its units, but its wait has yet to be polled.
    Granted,
    Held,
    /// A claim that is back in line.
    Evicted,
    /// Out of line and without units: another resource has served its `seize_any`.
    Void,
}

pub(super) struct Request {
    pub waiter: Waiter,
    pub terms: Terms,
    pub seniority: u64,
    /// When it joined the line; once granted, how long it waited.
    pub time: f64,
    pub stage: Stage,
    /// How it stands in line.
    pub is_victim: bool,
    pub is_newest_first: bool,
    pub unit: Option<u32>,
    pub more: Option<Box<More>>,
}

/// What only some requests need.
#[derive(Default)]
pub(super) struct More {
    pub further_units: Vec<u32>,
    pub among_holders: Option<Node>,
    /// While it waits together with requests to other resources.
    pub joint: Option<Rc<Joint>>,
    /// It was granted together with others, and so cannot be sent back to wait alone as if nothing had happened.
    pub was_joint: bool,
    pub job: Option<Job>,
    /// An eviction that its holder has not heard of.
    pub news: Option<News>,
}

/// The `work` that a claim is doing.
pub(super) struct Job {
    pub span: f64,
    pub left: f64,
    /// Infinite while the claim is evicted.
    pub due: f64,
    pub wakee: Wakee,
}

#[derive(Clone, Copy)]
pub(super) struct News {
    pub cause: Eviction,
    pub by: Pid,
    pub time: f64,
}

impl Keyed for Request {
    type Key = (Reverse<i64>, i64, i64);

    /// By priority, victims first, by key, and by arrival.
    #[inline(always)]
    fn key(&self) -> Self::Key {
        let rank = 2 * i64::from(i32::from(self.terms.priority)) + i64::from(self.is_victim);
        let arrival = if self.is_newest_first { -(self.seniority as i64) } else { self.seniority as i64 };
        (Reverse(rank), self.terms.key, arrival)
    }
}

impl Request {
    pub fn has_units(&self) -> bool {
        matches!(self.stage, Stage::Granted | Stage::Held)
    }

    pub fn more(&mut self) -> &mut More {
        self.more.get_or_insert_default()
    }

    #[inline]
    pub fn joint(&self) -> Option<&Rc<Joint>> {
        self.more.as_ref()?.joint.as_ref()
    }

    pub fn unit_numbers(&self) -> impl Iterator<Item = u32> {
        self.unit.into_iter().chain(self.more.iter().flat_map(|more| more.further_units.iter().copied()))
    }
}

/// A claim, behind its place in the order of eviction.
type Holder = ((Priority, Reverse<u64>), Node);

#[derive(Default)]
pub(super) struct Books {
    pub capacity: usize,
    /// The highest capacity that it has had or is scheduled to have.
    pub peak: usize,
    pub in_use: usize,
    /// Broken units that are on shift.
    pub broken: usize,
    /// It keeps every request and claim, and has those that wait in line.
    pub line: Sorted<Request>,
    /// The next victim first. Kept only where claims can be evicted.
    pub holders: Option<Sorted<Holder>>,
    pub units: Units,
    /// It serves in order of arrival, and evicts nobody.
    pub is_plain: bool,
    pub lifo: bool,
    pub first_fit: bool,
    pub preemptive: bool,
    pub restart: bool,
    pub evict_on_cut: bool,
    pub late_pass_pending: bool,
    /// A seize whose holder went on as if it had not been evicted.
    pub untold: Option<Site>,
}

impl Books {
    #[inline(always)]
    pub fn usable(&self) -> usize {
        self.capacity - self.broken
    }

    #[inline(always)]
    pub fn free(&self) -> usize {
        self.usable().saturating_sub(self.in_use)
    }

    #[inline(always)]
    pub fn request(&mut self, id: Node) -> &mut Request {
        &mut self.line.items()[id]
    }

    /// Puts a request in line. Victims and joint requests go by arrival even in a LIFO line:
    /// two joint requests in opposite orders would hold each other up for ever.
    #[inline(always)]
    pub fn line_up(&mut self, id: Node, stage: Stage, is_victim: bool) {
        let request = &mut self.line.items()[id];
        request.is_newest_first = self.lifo && !is_victim && request.joint().is_none();
        (request.stage, request.is_victim) = (stage, is_victim);
        self.line.link(id);
    }

    /// Forgets a request that is out of line and has no units. Taking it apart spares copying it whole to drop it.
    #[inline(always)]
    pub fn discard(&mut self, id: Node) -> (Site, Option<Box<More>>) {
        let Request { waiter: Waiter { site, wakee: _wakee, .. }, more, .. } = self.line.items().take(id);
        (site, more)
    }

    /// Gives a request its units.
    #[inline(always)]
    pub fn occupy(&mut self, id: Node) {
        let request = &mut self.line.items()[id];
        self.in_use += request.terms.units;
        request.unit = (self.peak <= MOST_NUMBERED).then(|| self.units.take());
        if request.terms.units > 1 || self.holders.is_some() {
            self.occupy_more(id);
        }
    }

    #[inline(never)]
    fn occupy_more(&mut self, id: Node) {
        let request = &mut self.line.items()[id];
        if request.unit.is_some() {
            let further = 1..request.terms.units;
            request.more().further_units.extend(further.map(|_| self.units.take()));
        }
        self.list_holder(id);
    }

    pub fn list_holder(&mut self, id: Node) {
        if let Some(holders) = &mut self.holders {
            let request = &mut self.line.items()[id];
            request.more().among_holders =
                Some(holders.insert(((request.terms.priority, Reverse(request.seniority)), id)));
        }
    }

    /// Takes a request's units back.
    #[inline(always)]
    pub fn vacate(&mut self, id: Node) {
        let request = &mut self.line.items()[id];
        self.in_use -= request.terms.units;
        if let Some(unit) = request.unit.take() {
            self.units.give_back(unit);
        }
        if let Some(more) = &mut request.more {
            more.further_units.drain(..).for_each(|unit| self.units.give_back(unit));
            if let (Some(holders), Some(node)) = (&mut self.holders, more.among_holders.take()) {
                holders.remove(node);
            }
        }
    }

    pub fn has_joint_waiter(&self) -> bool {
        self.line.iter().any(|request| request.joint().is_some())
    }

    pub fn holder_ids(&self) -> impl Iterator<Item = Node> {
        self.holders.iter().flat_map(|holders| holders.iter().map(|&(_, id)| id))
    }

    /// The claims to evict so that `needed` units come free, of those with a priority under `below`.
    pub fn victims(&self, needed: usize, below: Option<Priority>) -> Option<Vec<Node>> {
        let terms = |id: Node| self.line[id].terms;
        let (mut victims, mut freed) = (Vec::new(), 0);
        for id in self.holder_ids().take_while(|&id| below.is_none_or(|below| terms(id).priority < below)) {
            victims.push(id);
            freed += terms(id).units;
            if freed >= needed {
                // A large claim late in the list may make smaller ones before it needless.
                for place in (0..victims.len()).rev() {
                    if freed - terms(victims[place]).units >= needed {
                        freed -= terms(victims.remove(place)).units;
                    }
                }
                return Some(victims);
            }
        }
        None
    }

    #[cfg(feature = "studio")]
    pub fn sight(&self, utilization: Option<f64>) -> crate::kernel::Sight {
        use crate::kernel::{IN_SIGHT, Sight, Unit};
        let idle = |unit| if self.units.is_broken(unit as u32) { Unit::Broken } else { Unit::Free };
        let mut units: Vec<_> = (0..self.capacity.min(IN_SIGHT)).map(idle).collect();
        for (_, request) in self.line.all() {
            for unit in request.unit_numbers().map(|unit| unit as usize).filter(|&unit| unit < IN_SIGHT) {
                units.resize(units.len().max(unit + 1), Unit::Free);
                units[unit] = Unit::Held(request.waiter.process.number());
            }
        }
        let front = self.line.iter().take(IN_SIGHT).map(|request| request.waiter.process.number()).collect();
        let (capacity, busy, waiting) = (self.capacity, self.in_use, self.line.len());
        Sight::Resource { capacity, busy, waiting, front, units, utilization }
    }

    pub fn any_work_is_due(&self, now: f64) -> bool {
        let job = |id: Node| self.line[id].more.as_ref()?.job.as_ref();
        self.holder_ids().filter_map(job).any(|job| job.due == now)
    }
}
