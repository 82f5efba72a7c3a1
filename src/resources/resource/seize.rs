//! Waiting for a resource.

use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures::future::FusedFuture;

use super::arrival::Companions;
use super::dispatch::Dispatcher;
use super::inner::ResourceInner;
use super::plan::Planner;
use super::request::{RequestRef, ResourceKey, Terms};
use super::{Claim, Resource};
use crate::kernel::{self, Priority, Wakee};
use crate::resources::line::{RequestId, RequestState};
use crate::resources::pending::{Pending, Step, fused};

/// The wait that [`Resource::seize`] returns. Dropping it withdraws the request.
#[derive(Debug)]
#[must_use = "nothing is seized unless this is awaited"]
pub struct Seize {
    pub(super) pending: Pending<ResourceInner>,
    pub(super) terms: Terms,
    pub(super) companions: Option<Box<Companions>>,
}

/// The terms of the request. Set them before it is awaited.
impl Seize {
    #[inline]
    #[track_caller]
    pub(super) fn new(resource: ResourceKey) -> Self {
        Self { pending: Pending::new(resource), terms: Terms::default(), companions: None }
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

    /// Also needs one unit of any of `pools`, such as an operator, and takes the first in the list that has one.
    ///
    /// The request takes nothing until it can start, and meanwhile holds up nobody who could. The one [`Claim`]
    /// holds both, and its [`work`](Claim::work) stops if either is taken away. No pool at all, a resource that
    /// is named twice, or a pool that has speeds or is shared is a modelling mistake.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// let mut simulation = Simulation::new(1);
    /// simulation.enter(|| {
    ///     let (experts, juniors) = (Resource::new("experts", 1), Resource::new("juniors", 1));
    ///     let calls = Resource::unlimited("calls");
    ///     for expected in [experts, juniors] {
    ///         spawn("Call", async move {
    ///             let claim = calls.seize().with_pool([experts, juniors]).await;
    ///             assert_eq!(claim.pool(), Some(expected));
    ///             claim.work(5.0).await;
    ///         });
    ///     }
    /// });
    /// simulation.run()?;
    /// # Ok::<(), simweave::Error>(())
    /// ```
    #[track_caller]
    pub fn with_pool(mut self, pools: impl IntoIterator<Item = Resource>) -> Self {
        let (pools, site) = (pools.into_iter().map(|pool| pool.0).collect::<Vec<_>>(), Location::caller());
        if pools.is_empty() {
            kernel::with(|k| {
                k.mistake(site, "`with_pool` is given no pool, and would wait for ever: give it one or more")
            });
        }
        self.companions.get_or_insert_default().pools = pools;
        self
    }

    /// Keeps `claim`, whose work is done, [blocked](Claim::block) until this request has
    /// [room](Resource::waiting_room), and then releases it. The request's own wait counts from then.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// let mut simulation = Simulation::new(1);
    /// simulation.enter(|| {
    ///     let (saw, lathe) = (Resource::new("saw", 1), Resource::new("lathe", 1).waiting_room(0));
    ///     for _ in 0..2 {
    ///         spawn("Part", async move {
    ///             let at_saw = saw.seize().await;
    ///             at_saw.work(1.0).await;
    ///             lathe.seize().leaving(at_saw).await.work(5.0).await;
    ///         });
    ///     }
    /// });
    /// simulation.run()?;
    /// assert_eq!(simulation.summary().get("saw.time.blocked"), Some(4.0));
    /// # Ok::<(), simweave::Error>(())
    /// ```
    pub fn leaving(mut self, claim: Claim) -> Self {
        self.companions.get_or_insert_default().leaving = Some(claim);
        self
    }
}

/// Asking what would become of the request, before it is awaited.
impl Seize {
    /// Whether it would start now, pool unit included, by preemption if need be.
    #[track_caller]
    pub fn can_start(&self) -> bool {
        self.would_start(|_| 0).is_some()
    }

    /// Whether it [can start](Self::can_start), or a place in the [waiting room](Resource::waiting_room) is free.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// async fn call(trunks: Resource, lost: Counter) {
    ///     let request = trunks.seize();
    ///     if request.has_room() { request.await.work(3.0).await } else { lost.increment() }
    /// }
    /// ```
    #[track_caller]
    pub fn has_room(&self) -> bool {
        Resource(self.pending.object).free_places() > 0 || self.can_start()
    }

    /// `Some` if it would start now, with the pool that would serve it. `earlier` gives the units of each
    /// resource that other requests, which are on their way, will take first.
    #[track_caller]
    pub(crate) fn would_start(&self, earlier: impl Fn(Resource) -> usize) -> Option<Option<Resource>> {
        let pools = self.companions.as_ref().map_or(&[][..], |companions| &companions.pools);
        let earlier = |resource| earlier(Resource(resource));
        let pool =
            kernel::with(|k| Planner::new(k).would_start(self.pending.object, self.terms, pools, earlier))?;
        Some(pool.map(Resource))
    }
}

/// Following and changing a request that waits. Await it as `&mut request` to keep it.
impl Seize {
    /// Makes the request, and waits until it has [room](Resource::waiting_room). Await the request itself next.
    pub fn entered(&mut self) -> Entered<'_> {
        Entered(Some(self))
    }

    /// Changes its priority. It keeps its time of arrival. Once it is granted, this does nothing.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// async fn patient(doctors: Resource) {
    ///     let mut request = doctors.seize();
    ///     let claim = match (&mut request).timeout(60.0).await {
    ///         Ok(claim) => claim,
    ///         Err(TimedOut) => {
    ///             request.set_priority(Priority::HIGH);
    ///             request.await
    ///         }
    ///     };
    ///     claim.work(15.0).await;
    /// }
    /// ```
    #[track_caller]
    pub fn set_priority(&mut self, priority: impl Into<Priority>) {
        self.terms.priority = priority.into();
        if let Some(request) = self.waiting() {
            request.resource.with(|k, _| {
                let mut dispatcher = Dispatcher::new(k);
                dispatcher.set_priority(request, self.terms.priority);
                dispatcher.run();
                k.settle();
            });
        }
    }

    /// Moves it to the line of `resource`, where it stands and counts as if it had come there in the first place.
    /// It is not `abandoned`. Returns `false`, and does nothing, if it has been granted.
    #[track_caller]
    pub fn move_to(&mut self, resource: Resource) -> bool {
        let Some(request) = self.waiting() else {
            let is_new = self.pending.request().is_none() && !self.pending.is_done();
            self.pending.object = if is_new { resource.0 } else { self.pending.object };
            return is_new;
        };
        let Self { pending, terms, companions } = self;
        resource.0.with(|k, inner| {
            let id = k.hold(|| inner.take_over(k, request, *terms, companions.as_deref_mut()));
            pending.refile(resource.0, id.id());
            k.settle();
        });
        true
    }

    /// The request, if it has been made and not granted.
    fn waiting(&self) -> Option<RequestRef> {
        let request =
            RequestRef { resource: self.pending.object, id: RequestId::of(self.pending.request()?) };
        matches!(request.state(), RequestState::Outside | RequestState::Waiting).then_some(request)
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
        let Self { pending, terms, companions } = &mut *self;
        let (resource, site, simulation) = (pending.object, pending.site, pending.simulation);
        pending
            .poll(
                #[inline(always)]
                |k, inner, request| match request.map(RequestId::of) {
                    None => inner.ask(k, cx, terms, companions.as_deref_mut(), site),
                    Some(id) if inner.collect(k, id, || k.wakee(cx)) => {
                        if companions.is_some() {
                            inner.collect_pool_unit(k, id);
                        }
                        Step::Done(id)
                    }
                    Some(id) => Step::Wait(id.id()),
                },
            )
            .map(|id| Claim { resource, simulation, id })
    }
}

fused!(Seize: pending);

/// The wait that [`Seize::entered`] returns. Dropping it leaves the request as it is.
#[derive(Debug)]
#[must_use = "no request is made unless this is awaited"]
pub struct Entered<'a>(Option<&'a mut Seize>);

impl Future for Entered<'_> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let Some(Seize { pending, terms, companions }) = self.0.as_deref_mut() else { return Poll::Pending };
        let (site, mut has_entered) = (pending.site, pending.is_done());
        let _ = pending.poll(|k, inner, request| {
            let id = request
                .map_or_else(|| inner.arrive(k, *terms, companions.as_deref_mut(), site), RequestId::of);
            inner.request(id).change(|request| {
                has_entered = request.state != RequestState::Outside;
                request.waiter.wakee = if has_entered { Wakee::NOBODY } else { k.wakee(cx) };
            });
            Step::<()>::Wait(id.id())
        });
        self.0.take_if(|_| has_entered).map_or(Poll::Pending, |_| Poll::Ready(()))
    }
}

impl FusedFuture for Entered<'_> {
    fn is_terminated(&self) -> bool {
        self.0.is_none()
    }
}
