//! Hearing another component's events: listeners, bridges, adapters and subscriptions.

use std::any::{Any, TypeId};
use std::cell::Cell;
use std::fmt::Debug;
use std::panic::Location;
use std::rc::Rc;

use super::node::Node;
use super::{Component, EndOfRun, Lego, Run, Subscription};
use crate::kernel::{self, Flow, Kernel, Key, Rank, Site, short_type_name, shorten};

pub(super) type Hearer<E> = Rc<dyn Fn(&Kernel, &E)>;

enum Ear {
    /// Every event for which this component has a handler.
    Listener(Key<Node>),
    /// One type of event: a [`Hearer`] of it, and its name if a link that never hears one is suspect.
    Typed(Box<dyn Any>, Option<&'static str>),
}

pub(super) struct Connection {
    id: u64,
    ear: Ear,
    /// The path of the component that hears, unless a process does.
    pub to: Option<Rc<str>>,
    site: Site,
    removed: Cell<bool>,
}

impl Connection {
    pub fn hearer<E: Debug + 'static>(&self) -> Option<Hearer<E>> {
        let hearer: Hearer<E> = match &self.ear {
            Ear::Typed(hearer, _) => hearer.downcast_ref::<Hearer<E>>()?.clone(),
            Ear::Listener(listener) => {
                let channel = listener.with(|_, node| node.handler_of::<E>())?;
                Rc::new(move |_, event| channel.with(|k, channel| channel.handle(k, event)))
            }
        };
        Some(hearer)
    }

    /// False once it is removed, which may happen in the middle of an event.
    #[inline(always)]
    pub fn admits(&self) -> bool {
        !self.removed.get()
    }
}

impl Node {
    fn connect(&self, k: &Kernel, ear: Ear, to: Option<Key<Node>>, site: Site) -> Link {
        let to = to.map(|to| to.with_at(site, |_, node| node.header.path.clone()));
        if let Some(to) = &to {
            k.flow(|| Flow::Linked { from: self.header.path.clone(), to: to.clone() });
        }
        let (source, id) = (Key::of(self), self.edition.replace(self.edition.get() + 1));
        if id == 1 {
            k.add_check(Box::new(move |_, warnings| {
                source.with(|_, node| node.warn_of_deaf_links(warnings))
            }));
        }
        self.connections.borrow_mut().push(Rc::new(Connection {
            id,
            ear,
            to,
            site,
            removed: Cell::new(false),
        }));
        Link { source, id }
    }

    fn disconnect(&self, is_it: impl Fn(&Connection) -> bool) -> bool {
        let place = self.connections.borrow().iter().position(|connection| is_it(connection));
        self.edition.set(self.edition.get() + u64::from(place.is_some()));
        place
            .map(|place| self.connections.borrow_mut().remove(place))
            .inspect(|gone| gone.removed.set(true))
            .is_some()
    }

    fn is_reversed(&self, connection: &Connection) -> bool {
        let Ear::Listener(listener) = connection.ear else { return false };
        listener.with(|_, other| {
            let is_mutual = other.connections.borrow().iter().any(|back| back.is_to(Key::of(self)));
            !is_mutual && other.sent.borrow().iter().any(|name| self.handled.borrow().contains(name))
        })
    }

    fn warn_of_deaf_links(&self, warnings: &mut Vec<String>) {
        let (path, sent) = (&self.header.path, self.sent.borrow());
        let all_sent = sent.iter().map(|name| shorten(name)).collect::<Vec<_>>().join("`, `");
        for connection in self.connections.borrow().iter() {
            if sent.is_empty() {
                warnings.extend(self.is_reversed(connection).then(|| {
                    format!("the link from {} never fired: `{path}` sent nothing, but handles what its listener sent. Swap the two", connection.site)
                }));
                continue;
            }
            let fault = match connection.ear {
                Ear::Listener(listener) => listener.with(|_, node| {
                    let handles_one = node.handled.borrow().iter().any(|name| sent.contains(name));
                    let remedy = "add a handler, or use a `bridge` or an `adapter`";
                    (!handles_one).then(|| format!("`{}` handles none of them: {remedy}", node.header.path))
                }),
                Ear::Typed(_, name) => name
                    .filter(|name| !sent.contains(name) && !self.handled.borrow().contains(name))
                    .map(|name| {
                        format!(
                            "the link takes `{}`: check the event's type, and which way the link goes",
                            shorten(name)
                        )
                    }),
            };
            let site = connection.site;
            warnings.extend(fault.map(|fault| {
                format!("the link from {site} never fired: `{path}` sent `{all_sent}`, and {fault}")
            }));
        }
    }
}

impl<C: Component> Lego<C> {
    /// Has `listener` handle each of this component's events for which it has a handler.
    ///
    /// A heard event is not passed on, so two components may listen to each other. Adding a listener again
    /// changes nothing. One that handles nothing that is sent is a warning in the run's outcome,
    /// and a component that listens to itself is a modelling mistake.
    #[track_caller]
    pub fn add_listener<L: Component>(self, listener: Lego<L>) {
        let site = Location::caller();
        listener.0.with(|_, _| ());
        self.0.with(|k, node| {
            if listener.0 == self.0 {
                k.mistake(
                    site,
                    format!(
                        "`{}` listens to itself, but handles its own events anyway: drop this call",
                        node.header.path
                    ),
                );
            } else if !node.connections.borrow().iter().any(|connection| connection.is_to(listener.0)) {
                node.connect(k, Ear::Listener(listener.0), Some(listener.0), site);
            }
        });
    }

    /// Undoes [`add_listener`](Self::add_listener), at once. Returns whether it was a listener.
    #[track_caller]
    pub fn remove_listener<L: Component>(self, listener: Lego<L>) -> bool {
        self.0.with(|_, node| node.disconnect(|connection| connection.is_to(listener.0)))
    }

    /// Lets a process hear this component's events of type `E` from now on. It misses none while it is busy.
    #[track_caller]
    pub fn subscribe<E: Clone + Debug + 'static>(self) -> Subscription<E> {
        let site = Location::caller();
        self.0.with(|k, node| {
            Subscription::new(
                k,
                node.header.path.clone(),
                format!("a `{}` from `{}`", short_type_name::<E>(), node.header.path),
                site,
                |deliver| {
                    let hearer: Hearer<E> = Rc::new(move |k, event| deliver(k, event.clone()));
                    let link = node.connect(k, Ear::Typed(Box::new(hearer), None), None, site);
                    move || _ = link.remove()
                },
            )
        })
    }

    fn link<E: 'static>(self, to: Key<Node>, site: Site, hear: impl Fn(&Kernel, &E) + 'static) -> Link {
        if [TypeId::of::<Run>(), TypeId::of::<EndOfRun>()].contains(&TypeId::of::<E>()) {
            let name = short_type_name::<E>();
            kernel::with(|k| {
                k.mistake(
                    site,
                    format!(
                        "this link can never fire, as nobody hears another's `{name}`: handle it directly"
                    ),
                )
            });
        }
        let hearer: Hearer<E> = Rc::new(hear);
        self.0.with_at(site, |k, node| {
            node.connect(k, Ear::Typed(Box::new(hearer), Some(std::any::type_name::<E>())), Some(to), site)
        })
    }
}

impl Connection {
    fn is_to(&self, component: Key<Node>) -> bool {
        matches!(self.ear, Ear::Listener(listener) if listener == component)
    }
}

/// Turns each event of one type at `from` into an event at `to`, scheduled with zero delay.
///
/// That is `to`'s own event, so its listeners hear it too.
///
/// ```
/// use simweave::prelude::*;
/// # #[derive(Debug)] struct EndService;
/// # #[derive(Debug)] struct Arrival;
/// # struct Server;
/// # impl Component for Server {}
///
/// # Simulation::new(1).enter(|| {
/// let (cut, polish) = (Lego::new("cut", || Server), Lego::new("polish", || Server));
/// bridge(cut, polish, |_: &EndService| Arrival);
/// # });
/// ```
#[track_caller]
pub fn bridge<A: Debug + 'static, B: Debug + 'static>(
    from: Lego<impl Component>,
    to: Lego<impl Component>,
    translate: impl Fn(&A) -> B + 'static,
) -> Link {
    let site = Location::caller();
    from.link(to.0, site, move |_, event| _ = to.schedule_at(site, Rank::DEFAULT, 0.0, translate(event)))
}

/// Like [`bridge`], but `to` handles the translated event at once, as one that it has heard: its listeners do not hear it.
///
/// If `to` has no handler for it, that is a modelling mistake.
#[track_caller]
pub fn adapter<A: Debug + 'static, B: Debug + 'static>(
    from: Lego<impl Component>,
    to: Lego<impl Component>,
    translate: impl Fn(&A) -> B + 'static,
) -> Link {
    let site = Location::caller();
    let channel = to.0.with(|k, node| {
        if node.handler_of::<B>().is_none() {
            let (path, name) = (&node.header.path, short_type_name::<B>());
            k.mistake(site, format!("this adapter can never fire: `{path}` has no handler for `{name}`. Add one, or use `bridge`"));
        }
        node.channel::<B>(k)
    });
    from.link(to.0, site, move |_, event| channel.with(|k, channel| channel.handle(k, &translate(event))))
}

/// Undoes a [`bridge`] or an [`adapter`]. Dropping it leaves the link in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    source: Key<Node>,
    id: u64,
}

impl Link {
    /// Removes the link, at once. Returns `false` if that was done before.
    #[track_caller]
    pub fn remove(self) -> bool {
        self.source.with(|_, node| node.disconnect(|connection| connection.id == self.id))
    }
}
