//! Spending time on a claim that may be evicted.

use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures::future::{FusedFuture, FutureExt};

use super::books::{Books, Job, News, Stage};
use super::{Claim, Seize};
use crate::kernel::{self, Kernel, Pid, Priority, Rank, Site, Timer, lifecycle};
use crate::process::Process;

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
    /// Nothing evicts claims from this resource, so the work is a plain delay.
    Plain,
    /// The resource keeps a [`Job`], and moves its end.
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
        claim.pool.with_at(self.site, |k, pool| {
            if self.progress == Progress::New {
                let is_plain = pool.books.borrow().holders.is_none();
                self.progress = if is_plain {
                    Progress::Plain
                } else {
                    self.begin(k, cx, &mut pool.books.borrow_mut(), claim)
                };
                self.timer = Timer::at(k, if is_plain { k.now() + self.span } else { f64::INFINITY });
            }
            let result = match self.progress {
                Progress::Plain => ready!(self.poll_timer(k, cx).map(Ok)),
                Progress::Tracked => {
                    ready!(self.poll_job(k, cx, &mut pool.books.borrow_mut(), claim, gives_up))
                }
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

    fn begin(&self, k: &Kernel, cx: &Context<'_>, books: &mut Books, claim: &Claim) -> Progress {
        let request = books.request(claim.request);
        request.waiter.process = k.current();
        let due = if request.stage == Stage::Held { k.now() + self.span } else { f64::INFINITY };
        if request.more().job.is_some() {
            k.mistake(self.site, "this claim is at work already: await one `work` before the next");
            return Progress::Done;
        }
        request.more().job = Some(Job { span: self.span, left: self.span, due, wakee: k.wakee(cx) });
        Progress::Tracked
    }

    fn poll_job(
        &mut self,
        k: &Kernel,
        cx: &Context<'_>,
        books: &mut Books,
        claim: &Claim,
        gives_up: bool,
    ) -> Poll<Result<(), Evicted>> {
        let more = books.request(claim.request).more();
        let Some(job) = &mut more.job else { return Poll::Pending };
        job.wakee = k.wakee(cx);
        let (due, remaining) = (job.due, job.left);
        // An eviction at the very end of this work is news for the next.
        if let Some(News { cause, by, .. }) = more.news.take_if(|news| news.time < due)
            && gives_up
        {
            let by = (by != Pid::NONE).then(|| Process::new(k, by));
            return Poll::Ready(Err(Evicted { remaining, cause, by }));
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
            let (pool, request) = (claim.pool, claim.request);
            claim.simulation.clean_up(move |_| {
                pool.with(|_, pool| pool.books.borrow_mut().request(request).more().job = None)
            });
        }
    }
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
