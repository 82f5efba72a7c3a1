//! Waiting for a resource.

use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use futures::future::FusedFuture;

use super::dispatch::Dispatcher;
use super::inner::ResourceInner;
use super::plan::Planner;
use super::request::{RequestExtras, RequestRef, ResourceKey, Terms};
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
}

/// The terms of the request. Set them before it is awaited.
impl Seize {
    #[inline]
    #[track_caller]
    pub(super) fn new(resource: ResourceKey) -> Self {
        Self { pending: Pending::new(resource), terms: Terms::default() }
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

    /// Makes the request need a pool unit too, such as an operator. It comes from the first of `pools` that has one.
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
        self.draft(|draft| draft.pools = pools);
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
    #[track_caller]
    pub fn leaving(mut self, claim: Claim) -> Self {
        let claim = claim.into_request();
        if self.draft(|draft| draft.leaving.replace(claim)).flatten().is_some() {
            let site = Location::caller();
            kernel::with(|k| {
                k.mistake(site, "a request leaves one claim: `block` the others, and drop them later")
            });
        }
        self
    }

    /// Changes the terms that few requests have. The resource keeps those in a dormant request, the draft, so that
    /// they cost a plain `Seize` nothing.
    #[track_caller]
    fn draft<R>(&mut self, change: impl FnOnce(&mut RequestExtras) -> R) -> Option<R> {
        let (resource, site) = (self.pending.object, Location::caller());
        resource.with(|k, inner| {
            if self.pending.is_new() {
                let id =
                    inner.state.borrow_mut().file(k, self.terms, site, Wakee::NOBODY, RequestState::Dormant);
                self.pending.refile(resource, id.id());
            }
            let draft = self.filed().filter(|draft| draft.state() == RequestState::Dormant);
            if draft.is_none() {
                k.mistake(site, "this request has been made already: set its terms before it is awaited");
            }
            draft.map(|draft| draft.change(|draft| change(draft.extras_mut())))
        })
    }

    /// The request or its draft, if the resource has one.
    pub(super) fn filed(&self) -> Option<RequestRef> {
        Some(RequestRef { resource: self.pending.object, id: RequestId::of(self.pending.request()?) })
    }
}

/// Asking what would become of the request, before it is awaited.
impl Seize {
    /// Whether it would start now, pool unit included, by preemption if need be.
    ///
    /// Asking after [`leaving`](Self::leaving) is a modelling mistake, because the answer then depends on who gets
    /// the units of that claim.
    #[track_caller]
    pub fn can_start(&self) -> bool {
        self.check_not_leaving();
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
        self.check_not_leaving();
        Resource(self.pending.object).free_places() > 0 || self.would_start(|_| 0).is_some()
    }

    #[track_caller]
    fn check_not_leaving(&self) {
        if self.filed().is_some_and(|draft| draft.look(|it| it.leaving().is_some())) {
            let (site, remedy) = (Location::caller(), "ask before `leaving`, or drop that claim first");
            kernel::with(|k| {
                k.mistake(site, format!("this request is leaving a claim, so its room is unknown: {remedy}"))
            });
        }
    }

    /// `Some` if it would start now, with the pool that would serve it. `earlier` gives the units of each
    /// resource that other requests, which are on their way, will take first.
    #[track_caller]
    pub(crate) fn would_start(&self, earlier: impl Fn(Resource) -> usize) -> Option<Option<Resource>> {
        let (resource, earlier) = (self.pending.object, |resource| earlier(Resource(resource)));
        let pool = resource.with(|k, inner| {
            let state = inner.state.borrow();
            let draft = self.filed().and_then(|draft| state.line[draft.id].extras());
            Planner::new(k).would_start(
                resource,
                self.terms,
                draft.map_or(&[], |draft| &draft.pools),
                earlier,
            )
        })?;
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
        if let Some(request) = self.filed().filter(|request| request.look(|it| it.is_listed())) {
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
        let Some(request) = self.filed() else {
            self.pending.object = if self.pending.is_new() { resource.0 } else { self.pending.object };
            return self.pending.is_new();
        };
        if request.has_units() {
            return false;
        }
        resource.0.with(|k, inner| {
            self.pending.refile(resource.0, inner.take_over(k, request, self.terms).id());
            k.settle();
        });
        true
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
        let (resource, site, simulation) = (pending.object, pending.site, pending.simulation);
        pending
            .poll(
                #[inline(always)]
                |k, inner, request| match request.map(RequestId::of) {
                    None => inner.ask(k, cx, terms, site),
                    Some(id) if inner.collect_plainly(k, id) => Step::Done(id),
                    Some(id) => inner.poll_request(k, cx, id, terms, site),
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
        let Some(Seize { pending, terms }) = self.0.as_deref_mut() else { return Poll::Pending };
        let (site, mut has_entered) = (pending.site, pending.is_done());
        let _ = pending.poll(|k, inner, request| {
            let is_new =
                request.is_none_or(|id| inner.request(RequestId::of(id)).state() == RequestState::Dormant);
            let starts_outside = is_new && inner.state.borrow().free_places() == 0;
            let id = match request.map(RequestId::of) {
                None => inner.arrive(k, *terms, &[], None, site),
                Some(id) => inner.make_if_draft(k, id, *terms, site),
            };
            inner.request(id).change(|request| {
                has_entered = !matches!(request.state, RequestState::Outside | RequestState::Dormant);
                // Others may have entered just before it, and have been woken. It must not go on ahead of them.
                if starts_outside && request.state == RequestState::Waiting {
                    has_entered = false;
                    k.wake(&k.wakee(cx));
                }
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
