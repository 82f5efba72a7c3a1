//! The waiting line under resources, queues and containers.
//!
//! A line keeps each request from its first poll until it is collected or dropped, and a resource's line
//! keeps claims too. Queues and containers use only the first two states.
//!
//! | State | Means | Becomes | When |
//! |---|---|---|---|
//! | `Waiting` | It is in line. | `Granted` | It can be served. |
//! | `Granted` | What it wants is reserved, and its waiter has been woken. | `Held`, or gone | The waiter collects it. |
//! | | | `Waiting` | The reservation is taken back first. |
//! | `Outside` | It has found no room. | `Waiting`, `Granted` | A place is free, or it can start. |
//! | `Held` | It is a claim that has its units. | `Evicted` | It is preempted, paused or struck by a failure. |
//! | | | `Blocked` | Its work is done, and its holder cannot move on. |
//! | `Evicted` | It is a claim that is back in line. | `Held` | It can be served. |
//! | `Blocked` | It keeps its units, and nothing evicts it. | | |
//! | `Dormant` | It is a part of a joint request that is not needed at present. | `Waiting`, `Held` | The request needs it. |
//!
//! A request in any state is gone when its wait or its claim is dropped.

use std::cmp::Reverse;
use std::sync::Arc;

use super::sorted::{Keyed, Sorted};
use crate::kernel::{Kernel, Need, Node, Priority, Wait, WaitGraph, Waiter};

pub(super) type RequestId = Node;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RequestState {
    Outside,
    Waiting,
    Granted,
    Held,
    Evicted,
    Blocked,
    Dormant,
}

/// What decides a request's position in line.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub priority: Priority,
    /// It has lost its units, or it is a repair, and so goes ahead of its equals.
    pub is_ahead_of_equals: bool,
    pub is_newest_first: bool,
    /// The user's key, as an integer that sorts alike.
    pub key: i64,
    /// Grows with the time of arrival.
    pub seniority: u64,
}

/// A lower position is served sooner.
pub(super) type Position = (Reverse<i64>, i64, i64);

impl Order {
    #[inline(always)]
    pub fn new(priority: Priority, key: i64, seniority: u64) -> Self {
        Self { priority, is_ahead_of_equals: false, is_newest_first: false, key, seniority }
    }

    #[inline(always)]
    pub fn position(&self) -> Position {
        let rank = 2 * i64::from(i32::from(self.priority)) + i64::from(self.is_ahead_of_equals);
        let arrival = if self.is_newest_first { -(self.seniority as i64) } else { self.seniority as i64 };
        (Reverse(rank), self.key, arrival)
    }
}

pub(super) struct Request<T> {
    pub waiter: Waiter,
    pub order: Order,
    /// When its wait began.
    pub since: f64,
    pub state: RequestState,
    pub wants: T,
}

impl<T> Keyed for Request<T> {
    type Key = Position;

    #[inline(always)]
    fn key(&self) -> Position {
        self.order.position()
    }
}

impl<T> Request<T> {
    /// Its entry in the wait graph.
    pub fn wait(&self, wants: Arc<str>, need: Need, is_idle: bool) -> Wait {
        Wait { since: Some(self.since), ..self.waiter.wait(wants, need, is_idle) }
    }
}

/// What to do with one request while going through a line.
pub(super) enum Verdict {
    Grant,
    /// It has to wait, and others may pass it.
    Skip,
    /// It has to wait, and so have all behind it.
    Stop,
}

/// Requests, of which those that wait are linked in the order of serving.
pub(super) struct WaitingLine<T>(Sorted<Request<T>>);

impl<T> Default for WaitingLine<T> {
    fn default() -> Self {
        Self(Sorted::default())
    }
}

impl<T> std::ops::Deref for WaitingLine<T> {
    type Target = Sorted<Request<T>>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> std::ops::DerefMut for WaitingLine<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<T> WaitingLine<T> {
    /// The request, whose order must not be changed while it is linked.
    #[inline(always)]
    pub fn request(&mut self, id: RequestId) -> &mut Request<T> {
        &mut self.items()[id]
    }

    /// Puts a request at the back of a line that is served in order of arrival.
    pub fn join(&mut self, k: &Kernel, waiter: Waiter, wants: T) -> RequestId {
        let order = Order::new(Priority::default(), 0, k.seniority());
        self.insert(Request { waiter, order, since: k.now(), state: RequestState::Waiting, wants })
    }

    /// Goes through the line from the front, and grants what `judge` has reserved.
    pub fn serve(&mut self, k: &Kernel, mut judge: impl FnMut(RequestId, &mut T) -> Verdict) {
        let mut next = self.first();
        while let Some(id) = next {
            next = self.after(id);
            match judge(id, &mut self.request(id).wants) {
                Verdict::Grant => {
                    self.unlink(id);
                    self.grant(k, id);
                }
                Verdict::Skip => {}
                Verdict::Stop => break,
            }
        }
    }

    /// Marks a request that has left the line as granted, and wakes its waiter.
    #[inline(always)]
    pub fn grant(&mut self, k: &Kernel, id: RequestId) {
        let request = self.request(id);
        request.state = RequestState::Granted;
        k.wake(&request.waiter.wakee);
    }

    /// Returns a granted request to its place in line.
    pub fn revoke(&mut self, id: RequestId) {
        self.request(id).state = RequestState::Waiting;
        self.link(id);
    }

    /// Ends the request if it has been granted. Otherwise notes whom to wake.
    pub fn collect(&mut self, id: RequestId, waiter: Waiter) -> Option<Request<T>> {
        if self[id].state == RequestState::Granted {
            return Some(self.items().take(id));
        }
        self.request(id).waiter = waiter;
        None
    }

    /// Ends a request that is waiting or granted.
    pub fn withdraw(&mut self, id: RequestId) -> Request<T> {
        if self[id].state == RequestState::Waiting { self.remove(id) } else { self.items().take(id) }
    }

    /// Adds those in line to the wait graph.
    pub fn list_waits(&self, out: &mut WaitGraph, describe: impl Fn(&Request<T>) -> Wait) {
        out.waits.extend(self.iter().take(out.limit).map(describe));
    }
}
