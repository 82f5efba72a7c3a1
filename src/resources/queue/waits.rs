//! The futures of a queue.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::inner::QueueInner;
use super::serving::{Promised, Wants};
use crate::kernel::{Kernel, Key, Pid, Site, Waiter, Wakee, lifecycle};
use crate::resources::pending::{Pending, Step, fused};

impl<T: 'static> QueueInner<T> {
    /// One poll of a get that could not complete without a request. `wants` is taken by the first.
    fn step(
        &self,
        k: &Kernel,
        cx: &Context<'_>,
        site: Site,
        request: Option<u32>,
        wants: &mut Option<Wants<T>>,
    ) -> Step<Promised> {
        // A grant within this poll needs to wake nobody.
        let unwoken = Waiter { wakee: Wakee::NOBODY, process: k.current(), site };
        let id = request.or_else(|| Some(self.add_getter(k, unwoken, wants.take()?))).expect("a first poll");
        let promised = self.collect_items(id, k.waiter(cx, site));
        if promised.is_none() && request.is_none() {
            lifecycle!(k, "queued", queue = &*self.header.path, wants = "items");
        }
        promised.map_or(Step::Wait(id), Step::Done)
    }
}

impl<R> Step<R> {
    fn map<S>(self, finish: impl FnOnce(R) -> S) -> Step<S> {
        match self {
            Self::Wait(request) => Step::Wait(request),
            Self::Done(result) => Step::Done(finish(result)),
        }
    }
}

/// The wait that [`Queue::put`](crate::Queue::put) returns. It owns the item until it completes.
#[must_use = "nothing is put unless this is awaited"]
pub struct Put<T: 'static> {
    pending: Pending<QueueInner<T>>,
    item: Option<T>,
}

impl<T: 'static> Put<T> {
    #[track_caller]
    pub(super) fn new(line: Key<QueueInner<T>>, item: T) -> Self {
        Self { pending: Pending::new(line), item: Some(item) }
    }

    /// Withdraws the wait, and gives the item back unless it has been handed over.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// async fn deliver(dock: Queue<u32>, depot: Queue<u32>, parcel: u32) {
    ///     let mut put = dock.put(parcel);
    ///     if (&mut put).timeout(10.0).await.is_err() {
    ///         depot.push(put.into_item().unwrap());
    ///     }
    /// }
    /// ```
    pub fn into_item(self) -> Option<T> {
        self.item
    }
}

impl<T: 'static> Future for Put<T> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let Self { pending, item } = &mut *self;
        let site = pending.site;
        pending.poll(|k, line, request| {
            let line = line.listed(k);
            let serial = match request {
                None if !line.is_full() && line.promised_room.get() == 0 => k.seniority(),
                None => {
                    lifecycle!(k, "queued", queue = &*line.header.path, wants = "room");
                    return Step::Wait(line.add_putter(k, k.waiter(cx, site)));
                }
                Some(request) => match line.collect_room(request, k.waiter(cx, site)) {
                    Some(serial) => serial,
                    None => return Step::Wait(request),
                },
            };
            item.take().map(|item| line.add_as_of(k, item, Pid::NONE, serial, site));
            Step::Done(())
        })
    }
}

/// The wait that [`Queue::get`](crate::Queue::get) and [`get_where`](crate::Queue::get_where) return.
/// Dropping it takes no item.
#[must_use = "nothing is taken unless this is awaited"]
pub struct Get<T: 'static> {
    pending: Pending<QueueInner<T>>,
    wants: Option<Wants<T>>,
}

impl<T: 'static> Get<T> {
    #[track_caller]
    pub(super) fn new(line: Key<QueueInner<T>>, wants: Wants<T>) -> Self {
        Self { pending: Pending::new(line), wants: Some(wants) }
    }
}

impl<T: 'static> Future for Get<T> {
    type Output = T;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        let Self { pending, wants } = &mut *self;
        let site = pending.site;
        pending.poll(|k, line, request| {
            let line = line.listed(k);
            if let (Some(Wants::Any(_)), Some(first), true) = (&wants, line.first(), line.has_no_getters()) {
                return Step::Done(line.take(k, first));
            }
            let step = line.step(k, cx, site, request, wants);
            step.map(|promised| line.take(k, promised.nodes().next().expect("a granted get has its item")))
        })
    }
}

/// The wait that [`Queue::get_batch`](crate::Queue::get_batch) returns. Dropping it takes no item.
#[must_use = "nothing is taken unless this is awaited"]
pub struct GetBatch<T: 'static> {
    pending: Pending<QueueInner<T>>,
    count: usize,
}

impl<T: 'static> GetBatch<T> {
    #[track_caller]
    pub(super) fn new(line: Key<QueueInner<T>>, count: usize) -> Self {
        Self { pending: Pending::new(line), count }
    }
}

impl<T: 'static> Future for GetBatch<T> {
    type Output = Vec<T>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Vec<T>> {
        let (site, count) = (self.pending.site, self.count);
        self.pending.poll(|k, line, request| {
            let line = line.listed(k);
            if count == 0 {
                return Step::Done(Vec::new());
            }
            let step = line.step(k, cx, site, request, &mut Some(Wants::Any(count)));
            step.map(|promised| promised.nodes().map(|node| line.take(k, node)).collect())
        })
    }
}

macro_rules! wait_traits {
    ($($wait:ident)*) => {$(
        fused!($wait<T>: pending);

        // An item is only ever moved, never pinned.
        impl<T: 'static> Unpin for $wait<T> {}

        impl<T: 'static> fmt::Debug for $wait<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($wait)).field(&self.pending).finish()
            }
        }
    )*};
}
wait_traits!(Put Get GetBatch);
