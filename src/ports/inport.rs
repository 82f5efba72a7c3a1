//! Where messages arrive.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::panic::Location;
use std::rc::Rc;

use crate::graph::{Component, Host, Lego};
use crate::kernel::{self, Body, Deferred, Flow, Header, Kernel, Key, Site, handle_traits};

/// Receives messages of type `T`, from any number of [`Outport`](crate::Outport)s. See there for an example.
pub struct Inport<T>(pub(super) Key<Port<T>>);
handle_traits!(Inport<T>);

pub(super) struct Port<T> {
    pub header: Header,
    pub inlet: Inlet<T>,
}

/// The messages on their way to one receiver. Mostly there is one, which needs no queue.
struct Messages<T> {
    /// The path of the inport; none for a subscription.
    port: Option<Rc<str>>,
    first: Cell<Option<T>>,
    further: RefCell<VecDeque<T>>,
    count: Cell<usize>,
}

pub(super) struct Inlet<T> {
    messages: Rc<Messages<T>>,
    delivery: Rc<dyn Receiver<T>>,
}

pub(super) trait Receiver<T>: Deferred {
    fn receive(&self, k: &Kernel, message: T);
}

struct Delivery<T, F> {
    messages: Rc<Messages<T>>,
    receive: F,
}

impl<T, F: Fn(&Kernel, T)> Receiver<T> for Delivery<T, F> {
    fn receive(&self, k: &Kernel, message: T) {
        (self.receive)(k, message);
    }
}

impl<T, F: Fn(&Kernel, T)> Deferred for Delivery<T, F> {
    fn run(&self, k: &Kernel) {
        let Messages { port, first, further, count } = &*self.messages;
        if let Some(message) = first.take().or_else(|| further.borrow_mut().pop_front()) {
            count.set(count.get() - 1);
            let is_told = k.traced() && port.is_some();
            if is_told {
                k.flow(|| Flow::Received);
            }
            (self.receive)(k, message);
            if is_told {
                k.flow(|| Flow::Handled);
            }
        }
    }
}

impl<T: 'static> Inlet<T> {
    pub fn new(port: Option<Rc<str>>, receive: impl Fn(&Kernel, T) + 'static) -> Self {
        let messages = Rc::new(Messages {
            port,
            first: Cell::new(None),
            further: RefCell::default(),
            count: Cell::new(0),
        });
        Self { delivery: Rc::new(Delivery { messages: messages.clone(), receive }), messages }
    }

    #[inline(always)]
    pub fn post(&self, k: &Kernel, from: Option<&Header>, message: T, site: Site) {
        let Messages { port, first, further, count } = &*self.messages;
        if k.traced()
            && let Some(to) = port
        {
            k.flow(move || Flow::Sent { from: from.map(|from| from.path.clone()), to: to.clone() });
        }
        if count.replace(count.get() + 1) == 0 {
            first.set(Some(message));
        } else {
            kernel::out_of_line(|| further.borrow_mut().push_back(message));
        }
        k.defer(self.delivery.clone(), site);
    }

    pub fn receiver(&self) -> Rc<dyn Receiver<T>> {
        self.delivery.clone()
    }

    pub fn share(&self) -> Self {
        Self { messages: self.messages.clone(), delivery: self.delivery.clone() }
    }

    pub fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.messages, &other.messages)
    }
}

impl<T: 'static> Inport<T> {
    /// Creates a port of the component that is being built, which `handler` is called on for each message.
    ///
    /// Calling this outside the closure of that component's [`Lego::new`] is a modelling mistake.
    #[track_caller]
    pub fn new<C: Component>(name: &str, handler: impl Fn(&mut C, Lego<C>, T) + 'static) -> Self {
        let site = Location::caller();
        let host = kernel::with(|k| Host::being_built(k, "port", site));
        Self::create(name, site, move |k, message| {
            if let Some(host) = &host {
                host.call(k, |component, me| handler(component, me, message));
            }
        })
    }

    /// Creates `count` ports, named `name[0]` and so on, whose one `handler` is told the index.
    #[track_caller]
    pub fn array<C: Component>(
        name: &str,
        count: usize,
        handler: impl Fn(&mut C, Lego<C>, usize, T) + Clone + 'static,
    ) -> Vec<Self> {
        let mut ports = Vec::with_capacity(count);
        for (index, handler) in std::iter::repeat_n(handler, count).enumerate() {
            ports.push(Self::new(&super::element(name, index), move |component, me, message| {
                handler(component, me, index, message)
            }));
        }
        ports
    }

    /// Creates a port that belongs to no component: `receive` might push to a queue, or spawn a process.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn from_fn(name: &str, receive: impl FnMut(T) + 'static) -> Self {
        let receive = RefCell::new(receive);
        Self::create(name, Location::caller(), move |_, message| receive.borrow_mut()(message))
    }

    fn create(name: &str, site: Site, receive: impl Fn(&Kernel, T) + 'static) -> Self {
        Self(kernel::with(|k| {
            k.create(name, site, |header| Port {
                inlet: Inlet::new(Some(header.path.clone()), receive),
                header,
            })
        }))
    }

    /// Delivers a message as if an outport had written it.
    #[track_caller]
    pub fn write(self, message: T) {
        let site = Location::caller();
        self.0.with(|k, port| {
            port.inlet.post(k, None, message, site);
            k.settle();
        });
    }
}

impl<T: 'static> Body for Port<T> {
    fn header(&self) -> &Header {
        &self.header
    }

    fn clear(&self) {
        drop((self.inlet.messages.first.take(), self.inlet.messages.further.take()));
    }
}
