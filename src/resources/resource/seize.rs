//! Waiting for a resource.

use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::books::Terms;
use super::pool::Pool;
use super::{Claim, Resource};
use crate::kernel::{self, Kernel, Key, Node, Priority, Site, lifecycle};
use crate::resources::pending::{Pending, Step, fused};

/// The wait that [`Resource::seize`] returns. Dropping it withdraws the request.
#[derive(Debug)]
#[must_use = "nothing is seized unless this is awaited"]
pub struct Seize {
    pub(super) pending: Pending<Pool>,
    pub(super) terms: Terms,
}

impl Seize {
    #[inline]
    #[track_caller]
    pub(super) fn new(pool: Key<Pool>) -> Self {
        Self { pending: Pending::new(pool), terms: Terms::default() }
    }

    /// Asks for several units, all or nothing. Asking for 0 is a modelling mistake.
    #[inline]
    #[track_caller]
    pub fn units(mut self, units: usize) -> Self {
        if units == 0 {
            let site = Location::caller();
            kernel::with(|k| {
                k.mistake(site, "a request is for 0 units: ask for 1 or more, or skip the `seize`")
            });
        }
        self.terms.units = units.max(1);
        self
    }

    /// Goes ahead of lower priorities and, if the resource is [preemptive](Resource::preemptive), evicts them.
    #[inline]
    pub fn priority(mut self, priority: impl Into<Priority>) -> Self {
        self.terms.priority = priority.into();
        self
    }

    /// Goes ahead of higher keys of the same priority: pass a job's length to serve the shortest first, or
    /// its due date. The default is 0, a key never preempts, and NaN is a modelling mistake.
    #[track_caller]
    pub fn key(mut self, key: f64) -> Self {
        if key.is_nan() {
            let site = Location::caller();
            kernel::with(|k| {
                k.mistake(site, "a request's key is NaN: look for 0/0 or the like where it is computed")
            });
        }
        let bits = key.abs().to_bits() as i64;
        self.terms.key = if key < 0.0 { -bits } else { bits };
        self
    }
}

/// A request for one unit at the default priority.
impl From<Resource> for Seize {
    #[track_caller]
    fn from(resource: Resource) -> Self {
        resource.seize()
    }
}

impl Future for Seize {
    type Output = Claim;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Claim> {
        let Self { pending, terms } = &mut *self;
        let (key, site, simulation) = (pending.object, pending.site, pending.simulation);
        pending
            .poll(
                #[inline(always)]
                |k, pool, request| match request {
                    None => pool.ask(k, cx, terms, site),
                    Some(id) if pool.collect(k, Node::of(id), || k.wakee(cx)) => Step::Done(Node::of(id)),
                    Some(id) => Step::Wait(id),
                },
            )
            .map(|request| Claim { pool: key, simulation, request })
    }
}

impl Pool {
    /// The first poll of a request.
    #[inline(never)]
    fn ask(&self, k: &Kernel, cx: &Context<'_>, terms: &Terms, site: Site) -> Step<Node> {
        let id = if let Some(id) = self.wait_plainly(k, cx, *terms, site) {
            id
        } else if let Some(id) = self.seize_at_once(k, *terms, site) {
            return Step::Done(id);
        } else {
            let id = self.enqueue(k, *terms, site, None);
            if self.collect(k, id, || k.wakee(cx)) {
                return Step::Done(id);
            }
            id
        };
        lifecycle!(k, "queued", queue = &*self.header.path);
        Step::Wait(id.id())
    }
}

fused!(Seize: pending);
