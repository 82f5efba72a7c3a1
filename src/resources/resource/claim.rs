//! Units in someone's hands.

use super::pool::Pool;
use super::{Resource, TryWork, Work};
use crate::kernel::{Kernel, Key, Node, SimId, lifecycle};

/// Units that have been seized. Dropping the claim releases them.
///
/// Where claims can be evicted, by preemption, a breakdown or a cut in capacity, spend the time
/// with [`work`](Self::work): a `delay` would run on without the units.
#[derive(Debug)]
#[must_use = "dropping a claim releases it at once: keep it with `let _claim = ...`"]
pub struct Claim {
    pub(super) pool: Key<Pool>,
    pub(super) simulation: SimId,
    pub(super) request: Node,
}

impl Claim {
    #[inline]
    pub(super) fn new(k: &Kernel, pool: Key<Pool>, request: Node) -> Self {
        Self { pool, simulation: k.id(), request }
    }

    /// Uses the units for `span`. If they are taken away, it waits for them and then does what remained.
    ///
    /// A negative or NaN span, or two works at once on one claim, is a modelling mistake.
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

    /// The resource that the units belong to.
    pub fn resource(&self) -> Resource {
        Resource(self.pool)
    }

    /// Which unit serves, counted from 0: the lowest that was free. Of several, this is the first.
    ///
    /// It is `None` while the claim is evicted, and where the capacity has been above 65,536.
    #[track_caller]
    pub fn unit(&self) -> Option<usize> {
        self.pool.with(|_, pool| pool.books.borrow_mut().request(self.request).unit.map(|unit| unit as usize))
    }

    /// Releases the units, as dropping the claim does.
    pub fn release(self) {}
}

impl Drop for Claim {
    #[inline]
    fn drop(&mut self) {
        release(self.simulation, self.pool, self.request);
    }
}

fn release(simulation: SimId, pool: Key<Pool>, request: Node) {
    simulation.clean_up(move |_| {
        pool.with(
            #[inline(always)]
            |k, pool| {
                lifecycle!(k, "released", resource = &*pool.header.path);
                if !pool.release_plainly(k, request) {
                    pool.remove(k, request);
                }
                k.settle();
            },
        );
    });
}
