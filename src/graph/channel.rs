//! The events of one type at one component.

use std::any::{TypeId, type_name};
use std::cell::{Cell, OnceCell, RefCell};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt::Debug;
use std::rc::Rc;

use super::Run;
use super::links::{Connection, Hearer};
use super::node::Node;
use crate::kernel::{self, Body, CallKey, Flow, Header, Kernel, Key, Rank, Site, Ticket, short_type_name};

type Handler<E> = Box<dyn Fn(&Kernel, &E)>;
type Hearers<E> = Rc<Vec<(Rc<Connection>, Hearer<E>)>>;

/// A place for one pending event, with a standing call of its own. It is kept for the next when its event is gone.
struct Berth<E> {
    event: Option<E>,
    call: CallKey,
    time: f64,
    rank: Rank,
    ticket: Ticket,
    next_free: Option<u32>,
}

struct Berths<E> {
    all: Vec<Berth<E>>,
    first_free: Option<u32>,
}

impl<E> Berths<E> {
    #[inline(always)]
    fn vacate(&mut self, index: u32) -> Option<E> {
        let berth = &mut self.all[index as usize];
        berth.next_free = self.first_free.replace(index);
        berth.event.take()
    }
}

/// One event in its channel.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct EventKey {
    ticket: Ticket,
    berth: u32,
}

pub(super) struct Channel<E> {
    header: Header,
    node: Key<Node>,
    handler: OnceCell<Handler<E>>,
    berths: RefCell<Berths<E>>,
    /// The node's connections that take an `E`, as of `edition`.
    hearers: RefCell<Option<Hearers<E>>>,
    edition: Cell<u64>,
    /// An edition in which it has no hearer.
    unheard_in: Cell<u64>,
    node_edition: Rc<Cell<u64>>,
    /// Occurrences until the run is stopped; 0 for never.
    stop_in: Cell<u64>,
    /// Some event went by with neither a handler nor a listener; some had one.
    ignored: Cell<bool>,
    heard: Cell<bool>,
}

impl<E: Debug + 'static> Channel<E> {
    pub fn new(header: Header, node: &Node) -> Self {
        Self {
            header,
            node: Key::of(node),
            handler: OnceCell::new(),
            berths: RefCell::new(Berths { all: Vec::new(), first_free: None }),
            hearers: RefCell::new(None),
            edition: Cell::new(0),
            unheard_in: Cell::new(0),
            node_edition: node.edition.clone(),
            stop_in: Cell::new(0),
            ignored: Cell::new(false),
            heard: Cell::new(false),
        }
    }

    pub fn set_handler(&self, k: &Kernel, handler: Handler<E>, site: Site) {
        self.node.with(|_, node| node.handled.borrow_mut().push(type_name::<E>()));
        if self.handler.set(handler).is_err() {
            let (path, name) = (&self.header.path, short_type_name::<E>());
            k.mistake(
                site,
                format!("`{path}` has two handlers for `{name}`: keep one, and call the other from it"),
            );
        }
    }

    pub fn stop_run_after(&self, count: u64) {
        self.stop_in.set(count);
        self.heard.set(true);
    }

    pub fn has_handler(&self) -> bool {
        self.handler.get().is_some()
    }

    #[inline(always)]
    pub fn schedule(&self, k: &Kernel, time: f64, rank: Rank, event: E) -> EventKey {
        if k.traced() {
            self.trace(k, "scheduled", &event, time);
        }
        let berths = &mut *self.berths.borrow_mut();
        let index = berths.first_free.unwrap_or_else(|| self.add_berth(k, berths));
        let berth = &mut berths.all[index as usize];
        berths.first_free = berth.next_free;
        (berth.event, berth.time, berth.rank) = (Some(event), time, rank);
        berth.ticket = k.schedule(berth.call, time, rank);
        EventKey { ticket: berth.ticket, berth: index }
    }

    #[cold]
    fn add_berth(&self, k: &Kernel, berths: &mut Berths<E>) -> u32 {
        let index = berths.all.len() as u32;
        let call = k.standing_call(self.header.key(), index);
        berths.all.push(Berth {
            event: None,
            call,
            time: 0.0,
            rank: Rank::DEFAULT,
            ticket: 0,
            next_free: None,
        });
        index
    }

    #[cold]
    fn trace(&self, k: &Kernel, step: &str, event: &E, due: f64) {
        tracing::debug!(target: "simweave::event", parent: k.subject(), time = k.now(), component = &*self.header.path, ?event, due, "{step}");
    }

    /// The pending events that `suit`, earliest first.
    pub fn pending(&self, suit: impl Fn(&E) -> bool) -> impl Iterator<Item = EventKey> {
        let berths = self.berths.borrow();
        let suiting = (0..).zip(&berths.all).filter(|(_, berth)| berth.event.as_ref().is_some_and(&suit));
        let order = |(berth, Berth { time, rank, ticket, .. }): (u32, &Berth<E>)| {
            Reverse((time.to_bits(), *rank, EventKey { ticket: *ticket, berth }))
        };
        let mut heap: BinaryHeap<_> = suiting.map(order).collect();
        std::iter::from_fn(move || heap.pop().map(|earliest| earliest.0.2))
    }

    pub fn is_pending(&self, key: EventKey) -> bool {
        let berths = self.berths.borrow();
        berths
            .all
            .get(key.berth as usize)
            .is_some_and(|berth| berth.ticket == key.ticket && berth.event.is_some())
    }

    pub fn cancel(&self, k: &Kernel, key: EventKey) -> bool {
        if !self.is_pending(key) {
            return false;
        }
        let mut berths = self.berths.borrow_mut();
        let Berth { call, time, .. } = berths.all[key.berth as usize];
        let event = berths.vacate(key.berth);
        drop(berths);
        k.unschedule(call);
        event.filter(|_| k.traced()).inspect(|event| self.trace(k, "cancelled", event, time));
        true
    }

    /// The event occurs at this component, whoever scheduled it.
    #[inline(always)]
    pub fn handle(&self, k: &Kernel, event: &E) {
        if self.stop_in.get() != 0 && self.stop_in.replace(self.stop_in.get() - 1) == 1 {
            k.stop();
        }
        if let Some(handler) = self.handler.get() {
            handler(k, event);
            k.settle_event();
        }
    }

    #[inline(never)]
    fn multicast(&self, k: &Kernel, event: &E) {
        if self.edition.get() != self.node_edition.get() {
            self.find_hearers();
        }
        let Some(hearers) = self.hearers.borrow().clone() else {
            return self.unheard_in.set(self.edition.get());
        };
        for (connection, hearer) in hearers.iter().filter(|(connection, _)| connection.admits()) {
            if let Some(to) = &connection.to {
                k.flow(|| Flow::Heard { from: self.header.path.clone(), to: to.clone() });
            }
            hearer(k, event);
        }
    }

    #[cold]
    fn find_hearers(&self) {
        let is_first = self.edition.replace(self.node_edition.get()) == 0;
        if TypeId::of::<E>() == TypeId::of::<Run>() {
            return;
        }
        let hearers: Vec<_> = self.node.with(|_, node| {
            node.sent.borrow_mut().extend(is_first.then(type_name::<E>));
            node.connections
                .borrow()
                .iter()
                .filter_map(|connection| Some((connection.clone(), connection.hearer()?)))
                .collect()
        });
        if hearers.is_empty() {
            self.ignored.set(true)
        } else {
            self.heard.set(true)
        }
        self.hearers.replace((!hearers.is_empty()).then(|| Rc::new(hearers)));
    }

    pub fn unhandled(&self) -> Option<String> {
        let (path, name) = (&self.header.path, short_type_name::<E>());
        (self.ignored.get() && !self.heard.get() && !self.has_handler()).then(|| {
            format!("`{name}` events at `{path}` had no handler and no listener: add one with `on.event(...)` in `Component::events`")
        })
    }
}

impl<E: Debug + 'static> Body for Channel<E> {
    fn header(&self) -> &Header {
        &self.header
    }

    fn fire(&self, k: &Kernel, token: u32) {
        let Some(event) = self.berths.borrow_mut().vacate(token) else { return };
        if k.traced() {
            kernel::out_of_line(|| {
                let _inside = self.node.with(|k, node| k.enter(&node.span));
                self.trace(k, "occurred", &event, k.now());
            });
        }
        self.handle(k, &event);
        if self.unheard_in.get() != self.node_edition.get() {
            self.multicast(k, &event);
        }
    }

    #[cfg(feature = "cli")]
    fn describe(&self, token: u32) -> String {
        self.berths.borrow().all[token as usize]
            .event
            .as_ref()
            .map(|event| format!("{event:?}"))
            .unwrap_or_default()
    }

    fn clear(&self) {
        drop((self.berths.replace(Berths { all: Vec::new(), first_free: None }), self.hearers.take()));
    }
}
