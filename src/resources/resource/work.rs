//! Spending time on a claim that may be evicted.

use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures::future::{FusedFuture, FutureExt};

use super::request::{PendingEviction, RequestRef, WorkInHand};
use super::{Claim, Resource, Seize};
use crate::kernel::{self, Kernel, Pid, Priority, Rank, Site, Timer, lifecycle};
use crate::process::Process;
use crate::resources::line::RequestState;

/// Why a claim lost its units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Eviction {
    /// A request of higher priority took them.
    Preemption,
    /// The capacity was cut, by a change of shift or by `set_capacity`.
    CapacityCut,
    /// One of them broke down.
    Breakdown,
}

/// The error of a [`try_work`](Claim::try_work) whose claim lost its units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evicted {
    remaining: f64,
    cause: Eviction,
    by: Option<Process>,
}

impl Evicted {
    /// The work that is left to do: all of it, where [work restarts](crate::Resource::restart_work).
    pub fn remaining(&self) -> f64 {
        self.remaining
    }

    /// Why the units were lost.
    pub fn cause(&self) -> Eviction {
        self.cause
    }

    /// The process that took them, in a preemption.
    pub fn by(&self) -> Option<Process> {
        self.by
    }
}

impl fmt::Display for Evicted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the claim lost its units ({:?}) with {} of its work to do", self.cause, self.remaining)
    }
}

impl std::error::Error for Evicted {}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Progress {
    New,
    /// Nothing can interrupt the claim or change its speed, so the work is a plain delay.
    Plain,
    /// The resource keeps a [`WorkInHand`], and moves its end.
    Tracked,
    Done,
}

/// The state of one piece of work, apart from the claim that it is done on.
#[derive(Debug)]
struct Effort {
    span: f64,
    site: Site,
    timer: Timer,
    progress: Progress,
}

impl Effort {
    #[inline]
    #[track_caller]
    fn new(span: f64) -> Self {
        let site = Location::caller();
        let timer = kernel::with(|k| Timer::after(k, span, "the time to work", site));
        Self { span: span.max(0.0), site, timer, progress: Progress::New }
    }

    #[inline]
    fn poll(&mut self, claim: &Claim, cx: &Context<'_>, gives_up: bool) -> Poll<Result<(), Evicted>> {
        claim.resource.with_at(self.site, |k, inner| {
            let request =
                || if inner.state.borrow().has_partners { claim.request() } else { inner.request(claim.id) };
            if self.progress == Progress::New {
                let state = inner.state.borrow();
                let is_plain = state.is_plain
                    || (state.holders.is_none() && !state.has_partners && state.units.blocked() == 0);
                drop(state);
                self.progress = if is_plain { Progress::Plain } else { self.begin(k, cx, request()) };
                self.timer = Timer::at(k, if is_plain { k.time_after(self.span) } else { f64::INFINITY });
            }
            let result = match self.progress {
                Progress::Plain => ready!(self.poll_timer(k, cx).map(Ok)),
                Progress::Tracked => ready!(self.poll_tracked(k, cx, request(), gives_up)),
                Progress::New | Progress::Done => return Poll::Pending,
            };
            self.end(claim);
            Poll::Ready(result)
        })
    }

    #[inline(always)]
    fn poll_timer(&mut self, k: &Kernel, cx: &Context<'_>) -> Poll<()> {
        self.timer.poll(k, cx, Rank::DEFAULT, |k, until| {
            if until < f64::INFINITY {
                lifecycle!(k, "delayed", until);
            }
        })
    }

    fn begin(&self, k: &Kernel, cx: &Context<'_>, claim: RequestRef) -> Progress {
        let mistake = claim.resource.with(|_, inner| {
            let state = &mut *inner.state.borrow_mut();
            let request = state.line.request(claim.id);
            if request.work().is_some() {
                return Some("this claim is at work already: await one `work` before the next");
            } else if request.state == RequestState::Blocked {
                return Some(
                    "this claim is blocked, so its work is over: call `block` after the last `work`",
                );
            }
            request.waiter.process = k.current();
            request.extras_mut().work = Some(WorkInHand::new(self.span, k.wakee(cx)));
            if request.state == RequestState::Held {
                inner.run_work(k, state, claim.id);
                inner.schedule_shared_work(k, state);
            }
            None
        });
        mistake.inspect(|&mistake| k.mistake(self.site, mistake));
        if mistake.is_some() { Progress::Done } else { Progress::Tracked }
    }

    fn poll_tracked(
        &mut self,
        k: &Kernel,
        cx: &Context<'_>,
        claim: RequestRef,
        gives_up: bool,
    ) -> Poll<Result<(), Evicted>> {
        let news = claim.resource.change(|state| {
            let extras = state.line.request(claim.id).extras_mut();
            let work = extras.work.as_mut()?;
            work.wakee = k.wakee(cx);
            // An eviction at the very end of this work is news for the next.
            let eviction = extras.eviction.take_if(|eviction| eviction.time < work.due);
            Some((work.due, work.left, eviction, state.units.is_shared()))
        });
        let Some((due, remaining, eviction, is_shared)) = news else { return Poll::Pending };
        if let Some(PendingEviction { cause, by, .. }) = eviction.filter(|_| gives_up) {
            let by = (by != Pid::NONE).then(|| Process::new(k, by));
            return Poll::Ready(Err(Evicted { remaining, cause, by }));
        }
        // The resource itself times shared work.
        if is_shared && due <= k.now() {
            return Poll::Ready(Ok(()));
        }
        if self.timer.deadline() != due {
            self.timer = Timer::at(k, due);
        }
        self.poll_timer(k, cx).map(Ok)
    }

    #[inline]
    fn end(&mut self, claim: &Claim) {
        self.timer.cancel();
        if std::mem::replace(&mut self.progress, Progress::Done) == Progress::Tracked {
            let first = RequestRef { resource: claim.resource, id: claim.id };
            claim.simulation.clean_up(move |k| forget_work(k, first.active()));
        }
    }
}

#[inline(never)]
fn forget_work(k: &Kernel, claim: RequestRef) {
    claim.resource.with(|_, inner| {
        let state = &mut *inner.state.borrow_mut();
        state.stop_shared_work(k, claim.id);
        state.line.request(claim.id).extras_mut().work = None;
        inner.schedule_shared_work(k, state);
    });
}

/// The wait that [`Claim::try_work`] returns. Dropping it ends the work and keeps the claim.
#[derive(Debug)]
#[must_use = "no time passes unless this is awaited"]
pub struct TryWork<'a> {
    claim: &'a Claim,
    effort: Effort,
}

impl<'a> TryWork<'a> {
    #[inline]
    #[track_caller]
    pub(super) fn new(claim: &'a Claim, span: f64) -> Self {
        Self { claim, effort: Effort::new(span) }
    }
}

impl Future for TryWork<'_> {
    type Output = Result<(), Evicted>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let claim = self.claim;
        self.effort.poll(claim, cx, true)
    }
}

impl FusedFuture for TryWork<'_> {
    fn is_terminated(&self) -> bool {
        self.effort.progress == Progress::Done
    }
}

impl Drop for TryWork<'_> {
    #[inline]
    fn drop(&mut self) {
        self.effort.end(self.claim);
    }
}

/// The wait that [`Claim::work`] returns. Dropping it ends the work and keeps the claim.
#[derive(Debug)]
#[must_use = "no time passes unless this is awaited"]
pub struct Work<'a>(TryWork<'a>);

impl<'a> Work<'a> {
    #[inline]
    #[track_caller]
    pub(super) fn new(claim: &'a Claim, span: f64) -> Self {
        Self(TryWork::new(claim, span))
    }
}

impl Future for Work<'_> {
    type Output = ();

    #[inline]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let claim = self.0.claim;
        self.0.effort.poll(claim, cx, false).map(drop)
    }
}

impl FusedFuture for Work<'_> {
    fn is_terminated(&self) -> bool {
        self.0.is_terminated()
    }
}

/// The wait that [`Resource::serve`](crate::Resource::serve) returns. Dropping it withdraws or releases.
#[derive(Debug)]
#[must_use = "nothing is served unless this is awaited"]
pub struct Serve {
    seize: Seize,
    effort: Effort,
    claim: Option<Claim>,
}

impl Serve {
    #[inline]
    #[track_caller]
    pub(super) fn new(seize: Seize, span: f64) -> Self {
        Self { seize, effort: Effort::new(span), claim: None }
    }

    /// See [`Seize::units`].
    #[track_caller]
    pub fn units(self, units: usize) -> Self {
        Self { seize: self.seize.units(units), ..self }
    }

    /// See [`Seize::priority`].
    pub fn priority(self, priority: impl Into<Priority>) -> Self {
        Self { seize: self.seize.priority(priority), ..self }
    }

    /// See [`Seize::with_pool`].
    #[track_caller]
    pub fn with_pool(self, pools: impl IntoIterator<Item = Resource>) -> Self {
        Self { seize: self.seize.with_pool(pools), ..self }
    }

    /// See [`Seize::key`].
    #[track_caller]
    pub fn key(self, key: f64) -> Self {
        Self { seize: self.seize.key(key), ..self }
    }
}

impl Future for Serve {
    type Output = ();

    #[inline]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let Self { seize, effort, claim } = &mut *self;
        let held = match claim {
            Some(held) => held,
            None => claim.insert(ready!(seize.poll_unpin(cx))),
        };
        let _ = ready!(effort.poll(held, cx, false));
        *claim = None;
        Poll::Ready(())
    }
}

impl FusedFuture for Serve {
    fn is_terminated(&self) -> bool {
        self.effort.progress == Progress::Done
    }
}
