//! Events or messages, kept for a process until it asks for them.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::fmt;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures::future::FusedFuture;
use futures::stream::{FusedStream, Stream};

use crate::kernel::{Flow, Kernel, Need, SimId, Site, Wakee};

type Deliver<T> = Box<dyn Fn(&Kernel, T)>;

struct Inbox<T> {
    items: RefCell<VecDeque<T>>,
    wakee: Cell<Option<Wakee>>,
}

/// What a process has yet to read of a component's events or an outport's messages. Dropping it ends the subscription.
///
/// It is also a [`Stream`], which never ends.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     let orders = Outport::new("orders");
///     let mut inbox = orders.subscribe();
///     spawn("Cook", async move { assert_eq!(inbox.recv().await, "soup") });
///     orders.write("soup");
/// });
/// simulation.run()?;
/// # Ok::<(), simweave::Error>(())
/// ```
#[must_use = "dropping a subscription ends it"]
pub struct Subscription<T> {
    inbox: Rc<Inbox<T>>,
    simulation: SimId,
    /// The path of the component or outport.
    from: Rc<str>,
    /// What it is a subscription to, and where it was made, for the list of who is blocked.
    wants: Arc<str>,
    site: Site,
    listed: Cell<Option<usize>>,
    unsubscribe: Option<Box<dyn FnOnce()>>,
}

impl<T: 'static> Subscription<T> {
    /// `attach` hooks up the function that it is given, and returns how to undo that.
    pub(crate) fn new<U: FnOnce() + 'static>(
        k: &Kernel,
        from: Rc<str>,
        wants: String,
        site: Site,
        attach: impl FnOnce(Deliver<T>) -> U,
    ) -> Self {
        let inbox = Rc::new(Inbox { items: RefCell::default(), wakee: Cell::new(None) });
        let weak = Rc::downgrade(&inbox);
        let unsubscribe = attach(Box::new(move |k, item| {
            let Some(inbox) = weak.upgrade() else { return };
            inbox.items.borrow_mut().push_back(item);
            inbox.wakee.take().inspect(|wakee| k.wake(wakee));
        }));
        Self {
            inbox,
            simulation: k.id(),
            from,
            wants: wants.into(),
            site,
            listed: Cell::new(None),
            unsubscribe: Some(Box::new(unsubscribe)),
        }
    }
}

impl<T> Subscription<T> {
    /// Waits for the next one. Dropping the wait loses nothing.
    pub fn recv(&mut self) -> Recv<'_, T> {
        Recv { subscription: self, done: false }
    }

    fn unlist(&self) {
        self.listed.take().inspect(|&listed| self.simulation.clean_up(move |k| k.unlist_wait(listed)));
    }

    fn poll_recv(&self, cx: &Context<'_>) -> Poll<T> {
        self.simulation.with("subscription", |k| {
            let item = (!k.is_doomed()).then(|| self.inbox.items.borrow_mut().pop_front()).flatten();
            self.inbox.wakee.set(item.is_none().then(|| k.wakee(cx)));
            self.unlist();
            let wait = || k.waiter(cx, self.site).wait(self.wants.clone(), Need::Other, true);
            self.listed.set(item.is_none().then(|| k.list_wait(wait())));
            if item.is_some() {
                k.flow(|| Flow::Read { from: self.from.clone() });
            }
            item.map_or(Poll::Pending, Poll::Ready)
        })
    }
}

impl<T> Stream for Subscription<T> {
    type Item = T;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
        self.poll_recv(cx).map(Some)
    }
}

impl<T> FusedStream for Subscription<T> {
    fn is_terminated(&self) -> bool {
        false
    }
}

impl<T> Drop for Subscription<T> {
    fn drop(&mut self) {
        self.unlist();
        if let Some(unsubscribe) = self.unsubscribe.take() {
            self.simulation.clean_up(move |_| unsubscribe());
        }
    }
}

impl<T> fmt::Debug for Subscription<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subscription").field("unread", &self.inbox.items.borrow().len()).finish()
    }
}

/// The wait that [`Subscription::recv`] returns.
#[derive(Debug)]
#[must_use = "nothing is received unless this is awaited"]
pub struct Recv<'a, T> {
    subscription: &'a mut Subscription<T>,
    done: bool,
}

impl<T> Future for Recv<'_, T> {
    type Output = T;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<T> {
        let poll = if self.done { Poll::Pending } else { self.subscription.poll_recv(cx) };
        self.done |= poll.is_ready();
        poll
    }
}

impl<T> FusedFuture for Recv<'_, T> {
    fn is_terminated(&self) -> bool {
        self.done
    }
}

impl<T> Drop for Recv<'_, T> {
    fn drop(&mut self) {
        self.subscription.inbox.wakee.take();
        self.subscription.unlist();
    }
}
