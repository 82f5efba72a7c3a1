//! The half of a wait that stays in the future, while the object keeps the request.

use std::panic::Location;
use std::task::Poll;

use crate::kernel::{self, Body, Kernel, Key, SimId, Site};

/// An object whose requests can be taken back.
pub(super) trait Withdraw: Body + Sized {
    fn withdraw(&self, k: &Kernel, request: u32);

    /// Hears of a wait that was dropped before its first poll. Nothing has checked `object`.
    fn never_polled(_: &Kernel, _object: Key<Self>, _: Site) {}
}

const NEW: u32 = u32::MAX;
const DONE: u32 = u32::MAX - 1;

/// What one poll of a wait came to.
pub(super) enum Step<R> {
    /// It waits, under this request.
    Wait(u32),
    Done(R),
}

/// Withdraws its request when dropped.
pub(super) struct Pending<T: Withdraw> {
    pub object: Key<T>,
    pub site: Site,
    pub simulation: SimId,
    request: u32,
}

impl<T: Withdraw> Pending<T> {
    #[inline]
    #[track_caller]
    pub fn new(object: Key<T>) -> Self {
        Self { object, site: Location::caller(), simulation: kernel::with(Kernel::id), request: NEW }
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.request == DONE
    }

    pub fn is_new(&self) -> bool {
        self.request == NEW
    }

    /// The request, if it has been filed and has not completed.
    pub fn request(&self) -> Option<u32> {
        (self.request < DONE).then_some(self.request)
    }

    /// Follows a request that has been filed with `object` outside a poll.
    pub fn refile(&mut self, object: Key<T>, request: u32) {
        (self.object, self.request) = (object, request);
    }

    /// Gives up on purpose a request that was never filed.
    pub fn forgo(&mut self) {
        if self.request == NEW {
            self.request = DONE;
        }
    }

    /// Runs `step` with the request, which the first poll has yet to file.
    #[inline(always)]
    pub fn poll<R>(&mut self, step: impl FnOnce(&Kernel, &T, Option<u32>) -> Step<R>) -> Poll<R> {
        self.object.with_at(
            self.site,
            #[inline(always)]
            |k, object| {
                let request = match self.request {
                    DONE => return Poll::Pending,
                    NEW if !k.begin_wait(self.site) => return Poll::Pending,
                    NEW => None,
                    request => Some(request),
                };
                let (request, poll) = match step(k, object, request) {
                    Step::Wait(request) => (request, Poll::Pending),
                    Step::Done(result) => (DONE, Poll::Ready(result)),
                };
                self.request = request;
                k.settle();
                poll
            },
        )
    }
}

impl<T: Withdraw> Drop for Pending<T> {
    #[inline]
    fn drop(&mut self) {
        if self.request != DONE {
            withdraw(self.simulation, self.object, self.request, self.site);
        }
    }
}

#[inline(never)]
fn withdraw<T: Withdraw>(simulation: SimId, object: Key<T>, request: u32, site: Site) {
    simulation.clean_up(move |k| {
        if request == NEW {
            return T::never_polled(k, object, site);
        }
        object.with(|k, object| {
            object.withdraw(k, request);
            k.settle();
        });
    });
}

impl<T: Withdraw> std::fmt::Debug for Pending<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?} at {}", self.object, self.site)
    }
}

/// Implements `FusedFuture` for a wait, from the field that knows whether it is done.
macro_rules! fused {
    ($wait:ident $(<$param:ident>)?: $($field:tt).+) => {
        impl$(<$param: 'static>)? futures::future::FusedFuture for $wait$(<$param>)? {
            fn is_terminated(&self) -> bool {
                self.$($field).+.is_done()
            }
        }
    };
}
pub(super) use fused;
