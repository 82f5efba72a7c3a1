//! What a resource knows of one request or claim. Its states are in the table of [the line](crate::resources::line).

use std::rc::Rc;

use super::Eviction;
use super::inner::ResourceInner;
use super::joint::Joint;
use crate::kernel::{CallKey, Key, Node, Pid, Priority, Wakee};
use crate::resources::line::{self, RequestId, RequestState};

pub(super) type ResourceKey = Key<ResourceInner>;
pub(super) type Request = line::Request<Demand>;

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

pub(super) struct Demand {
    pub units: usize,
    /// The first of its units, while it has them and they are numbered.
    pub unit: Option<u32>,
    pub granted_at: f64,
    /// The number of the event in which it became a claim.
    pub collected_in: u64,
    pub extras: Option<Box<RequestExtras>>,
}

/// What only some requests need.
#[derive(Default)]
pub(super) struct RequestExtras {
    pub further_units: Vec<u32>,
    pub among_holders: Option<Node>,
    pub listing: Listing,
    /// Set while it is a part of a request to several resources.
    pub joint: Option<Rc<Joint>>,
    /// It was granted together with others, and so cannot be sent back to wait alone as if nothing had happened.
    pub was_joint: bool,
    /// Its units belong to a shift that a new crew has replaced.
    pub is_former_crew: bool,
    pub work: Option<WorkInHand>,
    pub eviction: Option<PendingEviction>,
    /// When it was last evicted.
    pub evicted_at: Option<f64>,
    /// In a draft: the pools of which it will need a unit.
    pub pools: Vec<ResourceKey>,
    /// In a draft, and while it waits outside: the claim that its holder keeps blocked.
    pub leaving: Option<RequestRef>,
    /// While it is blocked: the resource at which its holder waits for room.
    pub blocked_by: Option<ResourceKey>,
    pub repair: Option<RepairOrder>,
}

/// Where a resource finds a request that has no units.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Listing {
    /// In the line itself, where it holds up those behind it.
    #[default]
    Line,
    /// Among those that need the same of other resources too. It holds up nobody.
    Group,
    /// Among those outside the waiting room.
    Outside,
    /// Nowhere: it waits at another resource, and only counts in the length of this one's line.
    Elsewhere,
}

/// The `work` that a claim is doing.
pub(super) struct WorkInHand {
    /// All of the work, and what was left when it last started or stopped, at a speed of 1.
    pub span: f64,
    pub left: f64,
    pub speed: f64,
    /// When it ends. It is infinite while the claim is evicted, and for shared work until that has ended.
    pub due: f64,
    /// For shared work that is under way: the progress at which it ends.
    pub finish_mark: Option<f64>,
    pub wakee: Wakee,
}

impl WorkInHand {
    pub fn new(span: f64, wakee: Wakee) -> Self {
        Self { span, left: span, speed: 1.0, due: f64::INFINITY, finish_mark: None, wakee }
    }
}

/// An eviction that the claim's holder has not heard of.
#[derive(Clone, Copy)]
pub(super) struct PendingEviction {
    pub cause: Eviction,
    pub by: Pid,
    pub time: f64,
}

/// Makes a request to a crew the repair of one unit. No process waits for it.
pub(super) struct RepairOrder {
    pub machine: ResourceKey,
    pub unit: u32,
    /// The event that ends the repair, while the crew is at work.
    pub end: Option<CallKey>,
}

impl Request {
    pub fn has_units(&self) -> bool {
        matches!(self.state, RequestState::Granted | RequestState::Held | RequestState::Blocked)
    }

    /// Whether it has a [`Listing`].
    pub fn is_listed(&self) -> bool {
        matches!(self.state, RequestState::Outside | RequestState::Waiting | RequestState::Evicted)
    }

    pub fn listing(&self) -> Listing {
        self.extras().map_or(Listing::Line, |extras| extras.listing)
    }

    #[inline(always)]
    pub fn extras(&self) -> Option<&RequestExtras> {
        self.wants.extras.as_deref()
    }

    pub fn extras_mut(&mut self) -> &mut RequestExtras {
        self.wants.extras.get_or_insert_default()
    }

    #[inline]
    pub fn joint(&self) -> Option<&Rc<Joint>> {
        self.extras()?.joint.as_ref()
    }

    pub fn work(&self) -> Option<&WorkInHand> {
        self.extras()?.work.as_ref()
    }

    pub fn leaving(&self) -> Option<RequestRef> {
        self.extras()?.leaving
    }

    pub fn is_repair(&self) -> bool {
        self.extras().is_some_and(|extras| extras.repair.is_some())
    }

    pub fn is_former_crew(&self) -> bool {
        self.extras().is_some_and(|extras| extras.is_former_crew)
    }

    /// The units that it holds. A former crew's have no numbers.
    pub fn unit_numbers(&self) -> impl Iterator<Item = u32> {
        let further = self.extras().into_iter().flat_map(|extras| extras.further_units.iter().copied());
        self.wants.unit.filter(|_| !self.is_former_crew()).into_iter().chain(further)
    }

    /// Decides between requests that wait at different resources for one unit. The lowest wins.
    pub fn rank(&self) -> Rank {
        (!self.is_repair(), std::cmp::Reverse(self.order.priority), self.order.seniority)
    }
}

pub(super) type Rank = (bool, std::cmp::Reverse<Priority>, u64);

/// Refers to a request at any resource.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct RequestRef {
    pub resource: ResourceKey,
    pub id: RequestId,
}

impl RequestRef {
    pub fn look<R>(self, look: impl FnOnce(&Request) -> R) -> R {
        self.resource.look(|state| look(&state.line[self.id]))
    }

    /// `change` must not alter the order of a request that is listed.
    pub fn change<R>(self, change: impl FnOnce(&mut Request) -> R) -> R {
        self.resource.change(|state| change(state.line.request(self.id)))
    }

    pub fn state(self) -> RequestState {
        self.look(|request| request.state)
    }

    pub fn has_units(self) -> bool {
        self.look(Request::has_units)
    }

    pub fn joint(self) -> Option<Rc<Joint>> {
        self.look(|request| request.joint().cloned())
    }

    pub fn is_on_broken_unit(self) -> bool {
        self.resource.look(|state| state.is_on_broken_unit(self.id))
    }
}
