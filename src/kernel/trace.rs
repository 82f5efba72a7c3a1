//! `tracing` spans and lifecycle events. Without a subscriber each costs one untaken branch.

use std::rc::Rc;

use tracing::dispatcher::{Dispatch, get_default};
use tracing::level_filters::{LevelFilter, STATIC_MAX_LEVEL};
use tracing::span::{EnteredSpan, Id, Span};
use tracing::subscriber::NoSubscriber;

use super::context::with_active;
use super::{Kernel, Pid};

/// Emits a lifecycle event, stamped with the simulated time, in the span of the process or component at hand.
macro_rules! lifecycle {
    ($k:expr, $step:literal $(, $($fields:tt)+)?) => {
        if $k.traced() {
            $crate::kernel::out_of_line(move || {
                tracing::debug!(target: "simweave::process", parent: $k.subject(), time = $k.now(), $($($fields)+,)? $step);
            });
        }
    };
}
pub(crate) use lifecycle;

/// Keeps rarely run code out of a hot function.
#[cold]
#[inline(never)]
pub(crate) fn out_of_line<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// The level is the highest that any thread's subscriber wants, so this thread's is looked at too.
pub(super) fn subscribed() -> bool {
    LevelFilter::current() >= LevelFilter::INFO && !get_default(Dispatch::is::<NoSubscriber>)
}

impl Kernel {
    #[inline]
    pub(crate) fn traced(&self) -> bool {
        STATIC_MAX_LEVEL >= LevelFilter::INFO && self.traced.get()
    }

    #[cold]
    pub(super) fn open_span(&self, pid: Pid, start: f64) {
        let Some(kind) = self.kind_of(pid) else { return };
        // No parent: an entity outlives the one that spawned it, and a chain of them would never be freed.
        let span = tracing::info_span!(
            target: "simweave::process",
            parent: None,
            "process",
            name = &*kind.name,
            id = pid.number(),
            replication = self.replication(),
        );
        if !span.is_disabled() {
            let _inside = self.enter(&span);
            lifecycle!(self, "spawned", start);
            self.extra(pid, |extra| extra.span = Some(Rc::new(span)));
        }
    }

    /// Enters the span of a process, until the result is dropped.
    #[inline]
    pub(crate) fn enter_span(&self, pid: Pid) -> Option<Box<Inside>> {
        if !self.traced() {
            return None;
        }
        out_of_line(|| Some(self.enter(&*self.extra(pid, |extra| extra.span.clone())??)))
    }

    /// Enters the span of a process or component. A span's fields cannot change, so the time
    /// is in a short span within it, which stamps whatever the model logs.
    #[cold]
    pub(crate) fn enter(&self, span: &Span) -> Box<Inside> {
        let owner = span.clone().entered();
        let time =
            tracing::info_span!(target: "simweave::time", parent: span, "at", time = self.now()).entered();
        Box::new(Inside { _time: time, _owner: owner, outer: self.subject.replace(span.id()) })
    }

    /// The span of the process or component that the library's own events are about.
    pub(crate) fn subject(&self) -> Option<Id> {
        self.subject.borrow().clone()
    }
}

/// Leaves the spans when dropped, the inner first.
pub(crate) struct Inside {
    _time: EnteredSpan,
    _owner: EnteredSpan,
    outer: Option<Id>,
}

impl Drop for Inside {
    fn drop(&mut self) {
        with_active(|k| k.subject.replace(self.outer.take()));
    }
}

/// Runs `work`, which is no part of any replication, out of the hearing of every subscriber.
#[cfg(feature = "experiment")]
pub(crate) fn unheard<R>(work: impl FnOnce() -> R) -> R {
    if LevelFilter::current() == LevelFilter::OFF {
        return work();
    }
    // Under `Dispatch::none`, `tracing` would note for good that nobody wants a call site first met here.
    tracing::subscriber::with_default(NoSubscriber::default(), work)
}
