//! Units in someone's hands.

use std::panic::Location;

use super::dispatch::Dispatcher;
use super::request::{RequestRef, ResourceKey};
use super::{Resource, TryWork, Work};
use crate::kernel::{Kernel, SimId, lifecycle};
use crate::resources::line::RequestId;

/// Units that have been seized. Dropping the claim releases them.
///
/// Where claims can be evicted, or the resource has speeds or is shared, spend the time with
/// [`work`](Self::work): a `delay` would take no notice.
#[derive(Debug)]
#[must_use = "dropping a claim releases it at once: keep it with `let _claim = ...`"]
pub struct Claim {
    /// Where it was first granted.
    pub(super) resource: ResourceKey,
    pub(super) simulation: SimId,
    pub(super) id: RequestId,
}

impl Claim {
    #[inline]
    pub(super) fn new(k: &Kernel, RequestRef { resource, id }: RequestRef) -> Self {
        Self { resource, simulation: k.id(), id }
    }

    /// The request that has its units, or last had them.
    #[track_caller]
    pub(super) fn request(&self) -> RequestRef {
        // The key is checked here, so that a claim from another simulation is blamed on the caller's line.
        self.resource.with(|_, inner| inner.request(self.id).active())
    }

    /// Leaves it to the caller to end the request.
    pub(super) fn into_request(self) -> RequestRef {
        std::mem::ManuallyDrop::new(self).request()
    }

    /// Uses the units for `span`, divided by their speed. If they are taken away, it waits for them and then does
    /// what remained.
    ///
    /// A negative or NaN span, two works at once on one claim, or work on a blocked claim is a modelling mistake.
    #[inline]
    #[track_caller]
    pub fn work(&self, span: f64) -> Work<'_> {
        Work::new(self, span)
    }

    /// [`work`](Self::work) that ends with an error if the units are taken away.
    ///
    /// The claim is then back in line: work again to wait for the units, or drop it to leave.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// async fn job(main: Resource, spare: Resource) {
    ///     let claim = main.seize().await;
    ///     if let Err(preempted) = claim.try_work(10.0).await {
    ///         claim.release();
    ///         spare.serve(preempted.remaining()).await;
    ///     }
    /// }
    /// ```
    #[track_caller]
    pub fn try_work(&self, span: f64) -> TryWork<'_> {
        TryWork::new(self, span)
    }

    /// Says that the work is done, but the holder cannot move on yet. Until the claim is dropped, its units count in
    /// `time.blocked`, and nothing evicts it. It gives back its [pool](crate::waits::Seize::with_pool) unit.
    ///
    /// To wait for room at another resource, use [`leaving`](crate::waits::Seize::leaving) instead. Blocking a claim
    /// that is at work, or one on a [shared](Resource::sharing) resource, is a modelling mistake.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// async fn part(press: Resource, conveyor: Queue<u32>) {
    ///     let claim = press.seize().await;
    ///     claim.work(2.0).await;
    ///     claim.block();
    ///     conveyor.put(1).await;
    /// }
    /// ```
    #[track_caller]
    pub fn block(&self) {
        let (claim, site) = (self.request(), Location::caller());
        claim.resource.with(|k, inner| {
            let path = &inner.header.path;
            if claim.look(|claim| claim.work().is_some()) {
                k.mistake(site, "this claim is at work: await its `work` before blocking it");
            } else if inner.state.borrow().units.is_shared() {
                k.mistake(site, format!("`{path}` is shared, so no claim can block it: release the claim"));
            }
        });
        self.mark_blocked(true);
    }

    /// [`block`](Self::block) that keeps the pool unit, for a holder that may yet move on within this instant.
    pub(crate) fn finish(&self) {
        self.mark_blocked(false);
    }

    fn mark_blocked(&self, gives_back_pool_unit: bool) {
        let claim = self.request();
        claim.resource.with(|k, _| {
            let mut dispatcher = Dispatcher::new(k);
            if dispatcher.block(claim) && gives_back_pool_unit {
                dispatcher.give_back_pool_unit(claim);
            }
            dispatcher.run();
            k.settle();
        });
    }

    /// The resource that the units belong to.
    pub fn resource(&self) -> Resource {
        Resource(if self.simulation.is_entered() { self.request().resource } else { self.resource })
    }

    /// The [pool](crate::waits::Seize::with_pool) of which it holds a unit, if it does.
    #[track_caller]
    pub fn pool(&self) -> Option<Resource> {
        Some(Resource(self.request().joint()?.pool_unit()?.resource))
    }

    /// Which unit serves, counted from 0: the lowest that was free. Of several, this is the first.
    ///
    /// It is `None` while the claim is evicted, on a shared resource, and where the capacity has been above 65,536.
    #[track_caller]
    pub fn unit(&self) -> Option<usize> {
        self.request().look(|claim| claim.wants.unit.map(|unit| unit as usize))
    }

    /// Releases the units, as dropping the claim does.
    pub fn release(self) {}
}

impl Drop for Claim {
    #[inline]
    fn drop(&mut self) {
        release(self.simulation, self.resource, self.id);
    }
}

fn release(simulation: SimId, resource: ResourceKey, id: RequestId) {
    simulation.clean_up(move |_| {
        resource.with(
            #[inline(always)]
            |k, inner| {
                lifecycle!(k, "released", resource = &*inner.request(id).active().resource.path());
                inner.release(k, id);
                k.settle();
            },
        );
    });
}
