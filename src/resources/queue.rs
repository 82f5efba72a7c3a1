//! A line of items or processes.

mod inner;
mod order;
mod serving;
mod waits;

use std::cmp::Reverse;
use std::panic::Location;

use crate::kernel::{self, Kernel, Key, Node, Priority, RawKey, handle_traits};
use inner::QueueInner;
use order::ByKey;
use serving::Wants;
pub use waits::{Get, GetBatch, Put};

/// A line of items, first in, first out unless told otherwise. It reports `length.*` and `wait.*`.
///
/// A wait is recorded for each entry that is taken, and not for one that [leaves](Self::leave).
/// An entry that has been promised to a waiting [`get`](Self::get) is no longer there for anyone else,
/// and counts neither in the length nor against the [limit](Self::bounded).
///
/// ```
/// use simweave::prelude::*;
///
/// struct Patient {
///     urgency: i32,
/// }
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     let triage = Queue::new("triage").by_priority(|patient: &Patient| patient.urgency).bounded(20);
///     triage.push(Patient { urgency: 1 });
///     triage.push(Patient { urgency: 3 });
///     spawn("Doctor", async move { assert_eq!(triage.get().await.urgency, 3) });
/// });
/// simulation.run()?;
/// # Ok::<(), simweave::Error>(())
/// ```
pub struct Queue<T>(Key<QueueInner<T>>);
handle_traits!(Queue<T>);

/// Refers to one entry of a [`Queue`]. Dropping it does nothing.
///
/// Once the entry is gone, the queue's methods give `None` for its place, as they do for a place in another queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    line: RawKey,
    node: Node,
    serial: u64,
}

/// Lists the running process in `line`, as `item`. It may stand in several lines, and its entries leave when it ends,
/// even one that has just been promised to a getter.
///
/// Calling this on a full queue, or outside a process, is a modelling mistake.
///
/// ```
/// use simweave::prelude::*;
///
/// async fn shopper(tills: [Queue<Process>; 2]) {
///     let place = queue(tills[0], current());
///     if halt().timeout(5.0).await.is_err() {
///         tills[0].move_to(place, tills[1]); // it looks faster
///         halt().await;
///     }
/// }
/// ```
#[inline]
#[track_caller]
pub fn queue<T: 'static>(line: Queue<T>, item: T) -> Place {
    let site = Location::caller();
    line.change(|k, line| {
        line.need_room(k, site);
        line.add(k, item, k.running_process("queue", site), site)
    })
}

/// Creating a queue, and its options. Choose the order while the queue is empty.
impl<T: 'static> Queue<T> {
    /// Creates an empty queue without a limit.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn new(name: &str) -> Self {
        let site = Location::caller();
        kernel::with(|k| Self(k.create(name, site, |header| QueueInner::new(k, header, site))))
    }

    /// Also reports `p50`, `p90`, `p95` and `p99` of `length` and `wait`, and keeps a [`Histogram`](crate::Histogram).
    #[track_caller]
    pub fn with_quantiles(self) -> Self {
        self.0.with(|k, object| crate::observe::keep_histograms(k, object));
        self
    }

    /// Limits the number of entries. Those that are there already stay.
    #[track_caller]
    pub fn bounded(self, capacity: usize) -> Self {
        self.change(|k, line| line.set_capacity(k, capacity));
        self
    }

    /// Serves the newest entry first.
    #[track_caller]
    pub fn lifo(self) -> Self {
        self.order(|_, serial| Reverse(serial))
    }

    /// Serves the highest priority first, and equals in order of arrival.
    #[track_caller]
    pub fn by_priority<P: Into<Priority>>(self, priority: impl Fn(&T) -> P + 'static) -> Self {
        self.ordered_by(move |item| Reverse(priority(item).into()))
    }

    /// Serves the lowest key first, and equals in order of arrival: shortest job, earliest due date, and so on.
    ///
    /// The key is computed when an item joins and when it is [updated](Self::update). It may be a
    /// number, a tuple, or a type with an ordering of your own. NaN is a modelling mistake.
    #[track_caller]
    pub fn ordered_by<K: PartialOrd + Clone + 'static>(self, key: impl Fn(&T) -> K + 'static) -> Self {
        self.order(move |item, _| key(item))
    }

    #[track_caller]
    fn order<K: PartialOrd + Clone + 'static>(self, key: impl Fn(&T, u64) -> K + 'static) -> Self {
        let site = Location::caller();
        self.change(|k, line| line.set_order(k, Box::new(ByKey::new(key)), site));
        self
    }

    /// Makes a change, and then lets the listeners hear of it.
    #[inline(always)]
    #[track_caller]
    fn change<R>(self, change: impl FnOnce(&Kernel, &QueueInner<T>) -> R) -> R {
        self.0.with(|k, line| {
            let result = change(k, line.listed(k));
            k.settle();
            result
        })
    }
}

/// Adding and taking.
impl<T: 'static> Queue<T> {
    /// Hands `item` over for good. Pushing to a full queue is a modelling mistake.
    #[inline]
    #[track_caller]
    pub fn push(self, item: T) {
        let site = Location::caller();
        self.0.with(
            #[inline(always)]
            |k, line| {
                line.push(k, item, site);
                k.settle();
            },
        );
    }

    /// [`push`](Self::push), unless the queue is full.
    ///
    /// # Errors
    ///
    /// Gives the item back if there is no room.
    #[track_caller]
    pub fn try_push(self, item: T) -> Result<(), T> {
        if self.is_full() {
            return Err(item);
        }
        self.push(item);
        Ok(())
    }

    /// Takes the first item.
    #[inline]
    #[track_caller]
    pub fn pop(self) -> Option<T> {
        // A `pop` that finds nothing is a read, on which a condition may depend.
        let first = self.0.with(
            #[inline(always)]
            |k, line| {
                let first = line.pop(k);
                k.settle();
                first
            },
        );
        first.or_else(|| self.0.read(|_, _| None))
    }

    /// Waits for room, and hands `item` over. [`Put::into_item`] takes it back from a wait that was given up.
    #[track_caller]
    pub fn put(self, item: T) -> Put<T> {
        Put::new(self.0, item)
    }

    /// Waits for an item, and takes it. Those who wait are served in order.
    #[track_caller]
    pub fn get(self) -> Get<T> {
        Get::new(self.0, Wants::Any(1))
    }

    /// Waits for an item that `suits`, and takes the first such. While none does, this holds up nobody.
    ///
    /// `suits` should depend on the item alone: it is asked once for each item and each update.
    #[track_caller]
    pub fn get_where(self, suits: impl Fn(&T) -> bool + 'static) -> Get<T> {
        Get::new(self.0, Wants::Suiting(Box::new(suits)))
    }

    /// Waits for `count` items, and takes them together. Until then it takes none, and no later `get` overtakes it.
    ///
    /// A batch above the capacity is a modelling mistake.
    #[track_caller]
    pub fn get_batch(self, count: usize) -> GetBatch<T> {
        let site = Location::caller();
        self.0.with(|k, line| line.check_batch(k, count, site));
        GetBatch::new(self.0, count)
    }
}

/// Looking at entries, and changing them. The closures must not change this queue.
impl<T: 'static> Queue<T> {
    /// The number of entries.
    #[inline]
    #[track_caller]
    pub fn len(self) -> usize {
        self.0.read(|_, line| line.len())
    }

    /// Whether it has no entry.
    #[inline]
    #[track_caller]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// Whether it has no room for another entry.
    #[track_caller]
    pub fn is_full(self) -> bool {
        self.0.read(|_, line| line.is_full())
    }

    /// The place of the entry that is next to be served.
    #[track_caller]
    pub fn first(self) -> Option<Place> {
        self.find(|_| true)
    }

    /// The place of the first item that `suits`.
    #[track_caller]
    pub fn find(self, mut suits: impl FnMut(&T) -> bool) -> Option<Place> {
        self.0.read(|k, line| line.listed(k).find(|_, item| suits(item)))
    }

    /// Copies of the items, in order.
    #[track_caller]
    pub fn to_vec(self) -> Vec<T>
    where
        T: Clone,
    {
        let mut items = Vec::new();
        self.find(|item| {
            items.push(item.clone());
            false
        });
        items
    }

    /// Whether the entry is still there.
    #[track_caller]
    pub fn contains(self, place: Place) -> bool {
        self.with(place, |_| ()).is_some()
    }

    /// How many entries are ahead of this one. It takes that many steps to count them.
    #[track_caller]
    pub fn position(self, place: Place) -> Option<usize> {
        let mut ahead = 0;
        let is_it = |other, _: &T| {
            ahead += usize::from(other != place);
            other == place
        };
        self.0.read(|k, line| line.listed(k).find(is_it)).map(|_| ahead)
    }

    /// Looks at an item.
    #[track_caller]
    pub fn with<R>(self, place: Place, look: impl FnOnce(&T) -> R) -> Option<R> {
        self.0.read(|_, line| Some(line.look(line.node(place)?, look)))
    }

    /// Changes an item, and moves it to where its new key or priority belongs. Among equals it keeps its seniority.
    ///
    /// Of this queue, `change` may read only the length.
    #[track_caller]
    pub fn update<R>(self, place: Place, change: impl FnOnce(&mut T) -> R) -> Option<R> {
        let site = Location::caller();
        self.change(|k, line| Some(line.update(k, line.node(place)?, change, site)))
    }

    /// Takes an item out of turn, to serve it: its wait is recorded.
    #[track_caller]
    pub fn remove(self, place: Place) -> Option<T> {
        self.change(|k, line| Some(line.take(k, line.node(place)?)))
    }

    /// Takes out an item that gives up: its wait is not recorded.
    #[track_caller]
    pub fn leave(self, place: Place) -> Option<T> {
        self.change(|k, line| Some(line.remove(k, line.node(place)?).item))
    }

    /// Has an entry [leave](Self::leave) this queue and join `other` as a newcomer, and gives its new place.
    ///
    /// If the entry is gone or `other` is full, nothing happens.
    #[track_caller]
    pub fn move_to(self, place: Place, other: Self) -> Option<Place> {
        let site = Location::caller();
        if other.is_full() {
            return None;
        }
        self.change(|k, line| {
            let entry = line.remove(k, line.node(place)?);
            Some(other.0.with(|k, other| other.listed(k).add(k, entry.item, entry.owner, site)))
        })
    }
}
