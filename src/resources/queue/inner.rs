//! A queue's entries and statistics.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use super::Place;
use super::order::Order;
use super::serving::Requests;
use crate::kernel::{
    Body, Header, Kernel, List, Metrics, Node, Pid, Site, WaitGraph, lifecycle, out_of_line,
};
use crate::observe::{Level, Samples, level_of};
use crate::resources::line::RequestId;

pub(super) struct Entry<T> {
    pub item: T,
    since: f64,
    serial: u64,
    /// The process that it stands for, or `Pid::NONE`.
    pub owner: Pid,
    /// The request that it is promised to.
    pub promised_to: Option<RequestId>,
}

pub(super) struct QueueInner<T> {
    pub header: Header,
    /// Items with the time at which they came, for as long as the queue has seen only `push` and `pop`.
    /// Anything else [lists](Self::listed) them in `entries` for good.
    pile: RefCell<VecDeque<(T, f64)>>,
    is_listed: Cell<bool>,
    pub entries: RefCell<List<Entry<T>>>,
    /// The number of entries, which can be read while one of them is being updated.
    count: Cell<usize>,
    /// The number of entries that are promised to a getter.
    pub promised: Cell<usize>,
    /// No entry ahead of this one is free: so a run of promised entries is passed only once.
    pub first_free: Cell<Option<Node>>,
    pub capacity: Cell<usize>,
    /// Room that is promised to a putter.
    pub promised_room: Cell<usize>,
    pub requests: RefCell<Requests<T>>,
    /// It has an order, a limit, or has had a getter. Without any, there is nothing to do but keep the list.
    pub special: Cell<bool>,
    order: RefCell<Option<Box<dyn Order<T>>>>,
    length: Level,
    wait: Samples,
}

impl<T: 'static> QueueInner<T> {
    pub fn new(k: &Kernel, header: Header, site: Site) -> Self {
        k.take_properties(&header.path, &["length", "wait"], site);
        Self {
            header,
            pile: RefCell::default(),
            is_listed: Cell::new(false),
            entries: RefCell::default(),
            count: Cell::new(0),
            promised: Cell::new(0),
            first_free: Cell::new(None),
            capacity: Cell::new(usize::MAX),
            promised_room: Cell::new(0),
            requests: RefCell::default(),
            special: Cell::new(false),
            order: RefCell::new(None),
            length: Level::new("length", k.now(), 0.0),
            wait: Samples::new("wait"),
        }
    }

    /// The line with every item in `entries`.
    #[inline(always)]
    pub fn listed(&self, k: &Kernel) -> &Self {
        if !self.is_listed.replace(true) {
            out_of_line(|| {
                for (item, since) in self.pile.take() {
                    let (serial, owner) = (k.seniority(), Pid::NONE);
                    self.entries.borrow_mut().push(Entry { item, since, serial, owner, promised_to: None });
                }
            });
        }
        self
    }

    #[inline(always)]
    pub fn push(&self, k: &Kernel, item: T, site: Site) {
        if self.is_listed.get() {
            return self.push_listed(k, item, site);
        }
        self.pile.borrow_mut().push_back((item, k.now()));
        lifecycle!(k, "put", queue = &*self.header.path);
        self.recount(k, self.count.get() + 1);
    }

    #[cold]
    fn push_listed(&self, k: &Kernel, item: T, site: Site) {
        self.need_room(k, site);
        self.add(k, item, Pid::NONE, site);
    }

    #[inline(always)]
    pub fn pop(&self, k: &Kernel) -> Option<T> {
        if self.is_listed.get() {
            return self.pop_listed(k);
        }
        let (item, since) = self.pile.borrow_mut().pop_front()?;
        self.recount(k, self.count.get() - 1);
        self.note_served(k, since);
        Some(item)
    }

    #[cold]
    fn pop_listed(&self, k: &Kernel) -> Option<T> {
        Some(self.take(k, self.first()?))
    }

    #[inline(always)]
    fn recount(&self, k: &Kernel, count: usize) {
        self.count.set(count);
        self.length.set(k, &self.header, level_of(count));
        k.changed(self);
    }

    #[inline(always)]
    fn note_served(&self, k: &Kernel, since: f64) {
        lifecycle!(k, "took", queue = &*self.header.path);
        self.wait.record(k, &self.header, k.now() - since);
    }

    pub fn set_capacity(&self, k: &Kernel, capacity: usize) {
        self.capacity.set(capacity);
        self.special.set(true);
        self.changed(k, None);
    }

    pub fn set_order(&self, k: &Kernel, order: Box<dyn Order<T>>, site: Site) {
        if !self.entries.borrow().is_empty() {
            let path = &self.header.path;
            return k.mistake(
                site,
                format!("`{path}` has entries already: choose its order where it is created"),
            );
        }
        self.order.replace(Some(order));
        self.special.set(true);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.count.get() - self.promised.get()
    }

    pub fn is_full(&self) -> bool {
        self.len() + self.promised_room.get() >= self.capacity.get()
    }

    #[inline(always)]
    pub fn need_room(&self, k: &Kernel, site: Site) {
        if self.special.get() && self.is_full() {
            let (path, capacity) = (&self.header.path, self.capacity.get());
            let remedy = "wait for room with `put`, or use `try_push` or `is_full`";
            out_of_line(|| k.mistake(site, format!("`{path}` is full, at {capacity}: {remedy}")));
        }
    }

    pub fn check_batch(&self, k: &Kernel, count: usize, site: Site) {
        let (path, capacity) = (&self.header.path, self.capacity.get());
        if count > capacity {
            k.mistake(
                site,
                format!("`{path}` holds {capacity}, and so never a batch of {count}: raise its capacity"),
            );
        }
    }

    /// The first entry that is not promised.
    #[inline(always)]
    pub fn first(&self) -> Option<Node> {
        if self.promised.get() == 0 { self.entries.borrow().first() } else { self.first_past_promised() }
    }

    fn first_past_promised(&self) -> Option<Node> {
        let entries = self.entries.borrow();
        let mut node = self.first_free.get().or(entries.first())?;
        while entries[node].promised_to.is_some() {
            self.first_free.set(Some(node));
            node = entries.after(node)?;
        }
        Some(node)
    }

    /// The first entry that is not promised, and that `suits`.
    pub fn find(&self, mut suits: impl FnMut(Place, &T) -> bool) -> Option<Place> {
        let (first, entries) = (self.first(), self.entries.borrow());
        let free = std::iter::successors(first, |&node| entries.after(node))
            .filter(|&node| entries[node].promised_to.is_none());
        free.map(|node| self.place(node, entries[node].serial))
            .find(|&place| suits(place, &entries[place.node].item))
    }

    #[inline(always)]
    fn place(&self, node: Node, serial: u64) -> Place {
        Place { line: self.header.key(), node, serial }
    }

    /// The entry's node, if it is here and not promised.
    pub fn node(&self, place: Place) -> Option<Node> {
        let entries = self.entries.borrow();
        let entry = entries.get(place.node).filter(|_| place.line == self.header.key())?;
        (entry.serial == place.serial && entry.promised_to.is_none()).then_some(place.node)
    }

    pub fn look<R>(&self, node: Node, look: impl FnOnce(&T) -> R) -> R {
        look(&self.entries.borrow()[node].item)
    }

    #[inline(always)]
    pub fn add(&self, k: &Kernel, item: T, owner: Pid, site: Site) -> Place {
        self.add_as_of(k, item, owner, k.seniority(), site)
    }

    /// [`add`](Self::add) for an item that has been waiting for room since `serial` was issued.
    #[inline(always)]
    pub fn add_as_of(&self, k: &Kernel, item: T, owner: Pid, serial: u64, site: Site) -> Place {
        let node =
            self.entries.borrow_mut().push(Entry { item, since: k.now(), serial, owner, promised_to: None });
        self.count.set(self.count.get() + 1);
        if owner != Pid::NONE {
            k.extra(owner, |extra| extra.places.push((self.header.key(), node)));
            let _span = k.enter_span(owner);
            lifecycle!(k, "queued", queue = &*self.header.path);
        } else {
            lifecycle!(k, "put", queue = &*self.header.path);
        }
        if self.special.get() {
            self.put_in_order(k, node, site);
        }
        self.changed(k, Some(node));
        self.place(node, serial)
    }

    fn put_in_order(&self, k: &Kernel, node: Node, site: Site) {
        let order = self.order.borrow();
        let Some(order) = &*order else { return self.put_in_order_of_arrival(node) };
        let entries = self.entries.borrow();
        let filed = k.hold(|| order.file(node, &entries[node].item, entries[node].serial));
        drop(entries);
        let Ok(ahead) = filed else {
            let path = &self.header.path;
            return k
                .mistake(site, format!("an item's key in `{path}` is NaN: look for 0/0 or the like in it"));
        };
        self.entries.borrow_mut().move_after(node, ahead);
        self.first_free.set(None);
    }

    /// An item that was given room goes ahead of those that were pushed before its putter could run.
    fn put_in_order_of_arrival(&self, node: Node) {
        let entries = &mut *self.entries.borrow_mut();
        let mut ahead = std::iter::successors(entries.before(node), |&node| entries.before(node));
        let older = ahead.find(|&other| entries[other].serial < entries[node].serial);
        if older != entries.before(node) {
            entries.move_after(node, older);
            self.first_free.set(None);
        }
    }

    pub fn update<R>(&self, k: &Kernel, node: Node, change: impl FnOnce(&mut T) -> R, site: Site) -> R {
        let result = k.hold(|| change(&mut self.entries.borrow_mut()[node].item));
        self.put_in_order(k, node, site);
        self.changed(k, Some(node));
        result
    }

    /// Removes an entry to serve it.
    #[inline(always)]
    pub fn take(&self, k: &Kernel, node: Node) -> T {
        let entry = self.remove(k, node);
        self.note_served(k, entry.since);
        entry.item
    }

    #[inline(always)]
    pub fn remove(&self, k: &Kernel, node: Node) -> Entry<T> {
        if self.special.get() {
            self.unfile(k, node);
        }
        let entry = self.entries.borrow_mut().remove(node);
        self.count.set(self.count.get() - 1);
        if entry.owner != Pid::NONE {
            k.extra(entry.owner, |extra| {
                let place = extra.places.iter().position(|&place| place == (self.header.key(), node));
                if place == extra.places.len().checked_sub(1) {
                    extra.places.pop()
                } else {
                    place.map(|place| extra.places.remove(place))
                }
            });
            let _span = k.enter_span(entry.owner);
            lifecycle!(k, "dequeued", queue = &*self.header.path);
        }
        self.changed(k, None);
        entry
    }

    fn unfile(&self, k: &Kernel, node: Node) {
        if self.capacity.get() < usize::MAX {
            self.note_taker(k.current());
        }
        self.order.borrow().as_ref().inspect(|order| order.forget(node));
        let entries = self.entries.borrow();
        self.promised.set(self.promised.get() - usize::from(entries[node].promised_to.is_some()));
        if self.first_free.get() == Some(node) {
            self.first_free.set(entries.before(node));
        }
    }

    /// Serves whoever can be served now, and announces the change. `fresh` is an entry that is new or altered.
    #[inline(always)]
    pub fn changed(&self, k: &Kernel, fresh: Option<Node>) {
        if !self.special.get() {
            return self.recount(k, self.count.get());
        }
        self.serve(k, fresh);
        self.length.update(k, &self.header, self.len());
        k.changed(self);
    }
}

impl<T: 'static> Body for QueueInner<T> {
    fn header(&self) -> &Header {
        &self.header
    }

    #[inline]
    fn fingerprint(&self) -> Option<u64> {
        (self.len() == 0).then(|| u64::from(self.is_full()))
    }

    fn measure(&self, now: f64, out: &mut Metrics) {
        self.length.measure(now, out);
        self.wait.measure(out);
    }

    fn properties(&self, visit: &mut dyn FnMut(&dyn std::any::Any)) {
        visit(&self.length);
        visit(&self.wait);
    }

    fn reset_statistics(&self, k: &Kernel) {
        self.length.reset(k.now());
        self.wait.reset();
    }

    fn process_ended(&self, k: &Kernel, process: Pid, node: Node) {
        let own = self
            .entries
            .borrow()
            .get(node)
            .filter(|entry| entry.owner == process)
            .map(|entry| entry.promised_to);
        if let Some(promised_to) = own {
            promised_to.inspect(|&request| self.revoke(request));
            drop(self.remove(k, node));
            k.settle();
        }
    }

    #[cfg(feature = "studio")]
    fn sight(&self, k: &Kernel) -> crate::kernel::Sight {
        let entries = self.listed(k).entries.borrow();
        let free = entries.iter().filter(|entry| entry.promised_to.is_none()).take(crate::kernel::IN_SIGHT);
        crate::kernel::Sight::Queue {
            length: self.len(),
            front: free.map(|entry| entry.owner.number()).collect(),
        }
    }

    fn list_waits(&self, out: &mut WaitGraph) {
        self.list_requests(out);
    }

    fn clear(&self) {
        self.count.set(0);
        self.promised.set(0);
        self.special.set(false);
        drop((self.pile.take(), self.entries.take(), self.requests.take(), self.order.take()));
    }
}
