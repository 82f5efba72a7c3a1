//! A component in the object table, with the type of its value hidden.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fmt::Debug;
use std::rc::Rc;

use super::channel::Channel;
use super::links::Connection;
use crate::kernel::{AnyKey, Body, Header, Kernel, Key};

/// The cell that holds a component's value.
pub(super) trait Value: Any {
    fn clear(&self);

    #[cfg(feature = "studio")]
    fn sight(&self, node: &Node) -> crate::kernel::Sight;
}

impl<C: 'static> Value for RefCell<Option<C>> {
    fn clear(&self) {
        self.take();
    }

    #[cfg(feature = "studio")]
    fn sight(&self, node: &Node) -> crate::kernel::Sight {
        let lego = super::Lego::<C>(Key::of(node), std::marker::PhantomData);
        crate::kernel::Sight::Component(crate::kernel::short_type_name::<C>(), Box::new(lego))
    }
}

pub(super) struct Node {
    pub header: Header,
    pub value: Rc<dyn Value>,
    pub span: tracing::Span,
    channels: RefCell<Vec<AnyKey>>,
    /// Whoever hears its events, in the order of adding.
    pub connections: RefCell<Vec<Rc<Connection>>>,
    /// Grows whenever `connections` changes. Channels look at it for each event.
    pub edition: Rc<Cell<u64>>,
    /// The full names of the types of event that it has sent, and that it has handlers for.
    pub sent: RefCell<Vec<&'static str>>,
    pub handled: RefCell<Vec<&'static str>>,
}

impl Node {
    pub fn new(header: Header, value: Rc<dyn Value>, span: tracing::Span) -> Self {
        let (channels, connections, sent, handled) = Default::default();
        Self { header, value, span, channels, connections, edition: Rc::new(Cell::new(1)), sent, handled }
    }

    #[inline(always)]
    pub fn find_channel<E: Debug + 'static>(&self) -> Option<Key<Channel<E>>> {
        self.channels.borrow().iter().find_map(AnyKey::downcast)
    }

    #[inline(always)]
    pub fn channel<E: Debug + 'static>(&self, k: &Kernel) -> Key<Channel<E>> {
        self.find_channel().unwrap_or_else(|| self.add_channel(k))
    }

    #[cold]
    fn add_channel<E: Debug + 'static>(&self, k: &Kernel) -> Key<Channel<E>> {
        let key = k.insert(self.header.path.clone(), |header| Channel::new(header, self));
        self.channels.borrow_mut().push(AnyKey::new(key));
        k.add_check(Box::new(move |_, warnings| warnings.extend(key.with(|_, channel| channel.unhandled()))));
        key
    }

    /// The channel for `E`, if that has a handler.
    pub fn handler_of<E: Debug + 'static>(&self) -> Option<Key<Channel<E>>> {
        self.find_channel().filter(|key| key.with(|_, channel| channel.has_handler()))
    }
}

impl Body for Node {
    fn header(&self) -> &Header {
        &self.header
    }

    #[cfg(feature = "studio")]
    fn sight(&self, _: &Kernel) -> crate::kernel::Sight {
        self.value.sight(self)
    }

    fn clear(&self) {
        self.value.clear();
        self.connections.take();
    }
}
