//! The handle of a component: building it, looking at it, and its scheduling and cancelling edges.

use std::any::Any;
use std::cell::RefCell;
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::panic::Location;
use std::rc::Rc;

use super::channel::{Channel, EventKey};
use super::component::{Building, Host};
use super::node::Node;
use super::{Component, EndOfRun, Events, Run};
use crate::kernel::{self, Key, Priority, Rank, Site, handle_traits, short_type_name};

/// A [`Component`] in a simulation. The name is Simkit's: a listener event-graph object.
///
/// Handlers and processes alike use it to schedule, cancel and hear the component's events.
/// An event is handled by its owner, and then by each listener in the order in which they were added.
pub struct Lego<C>(pub(super) Key<Node>, pub(super) PhantomData<*mut C>);
handle_traits!(Lego<C>);

impl<C: Component> Lego<C> {
    /// Builds a component. What `build` creates, other components included, is named under `name`.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn new(name: &str, build: impl FnOnce() -> C) -> Self {
        let site = Location::caller();
        kernel::with(|k| {
            let value = Rc::new(RefCell::new(None));
            let (path, kind) = (Rc::<str>::from(k.path(name)), short_type_name::<C>());
            let span = tracing::info_span!(
                target: "simweave::component", parent: None, "component", name = &*path, kind, replication = k.replication()
            );
            let me = Self(
                k.create(name, site, |header| Node::new(header, value.clone(), span.clone())),
                PhantomData,
            );
            let (mut events, building) = (Events(Host { me, value, span }), k.extension::<Building>());
            // Handlers first, so that the parts of a composite can be linked to it, and it starts ahead of them.
            C::events(&mut events);
            me.0.with(|k, node| {
                node.handler_of::<Run>().inspect(|_| _ = me.schedule_with(i32::MAX, 0.0, Run));
                if let Some(channel) = node.handler_of::<EndOfRun>() {
                    k.at_end(Rc::new(move |_| channel.with(|k, channel| channel.handle(k, &EndOfRun))));
                }
            });
            building.0.borrow_mut().push(Box::new(events.0.clone()));
            k.hold(|| events.0.value.replace(Some(k.scope_at(path, build))));
            building.0.borrow_mut().pop();
            k.settle();
            me
        })
    }

    /// The component that the surrounding [`Lego::new`] is building, so that a composite can link its parts to itself.
    ///
    /// Calling this anywhere else is a modelling mistake.
    ///
    /// ```
    /// use simweave::prelude::*;
    /// # #[derive(Debug)] struct EndService;
    /// # #[derive(Debug)] struct Exit;
    /// # struct Station;
    /// # impl Component for Station {}
    /// # impl Component for Line {}
    ///
    /// struct Line {
    ///     station: Lego<Station>,
    /// }
    ///
    /// fn line() -> Line {
    ///     let station = Lego::new("station", || Station);
    ///     bridge(station, Lego::<Line>::this(), |_: &EndService| Exit);
    ///     Line { station }
    /// }
    /// # Simulation::new(1).enter(|| Lego::new("line", line));
    /// ```
    #[track_caller]
    pub fn this() -> Self {
        let site = Location::caller();
        kernel::with(|k| {
            let host = k
                .extension::<Building>()
                .0
                .borrow()
                .last()
                .and_then(|host| Some(host.downcast_ref::<Host<C>>()?.me));
            host.unwrap_or_else(|| {
                let name = short_type_name::<C>();
                k.fatal(
                    site,
                    format!(
                        "no `{name}` is being built here: call `Lego::this` in the closure of its `Lego::new`"
                    ),
                )
            })
        })
    }

    /// Looks at the component, for instance to get one of its states or ports.
    ///
    /// A condition tracks only the named objects that it reads through this, not plain fields.
    /// Looking at the component whose handler is running is a modelling mistake: use `self` there.
    #[track_caller]
    pub fn with<R>(self, look: impl FnOnce(&C) -> R) -> R {
        let site = Location::caller();
        self.0.with(|k, node| {
            let cell = (&*node.value as &dyn Any).downcast_ref::<RefCell<Option<C>>>();
            let value = cell.and_then(|cell| cell.try_borrow().ok());
            let Some(component) = value.as_deref().and_then(Option::as_ref) else {
                let path = &node.header.path;
                k.fatal(site, format!("`{path}` is being built or is running a handler, and cannot be looked at: use `self` there"))
            };
            let result = k.hold(|| look(component));
            drop(value);
            k.settle();
            result
        })
    }

    /// Schedules `event` at this component, `span` from now. A span that is negative, NaN or infinite is a modelling mistake.
    #[inline(always)]
    #[track_caller]
    pub fn schedule<E: Debug + 'static>(self, span: f64, event: E) -> Scheduled<E> {
        self.schedule_at(Location::caller(), Rank::DEFAULT, span, event)
    }

    /// [`schedule`](Self::schedule) with a priority among the events of its instant.
    #[inline(always)]
    #[track_caller]
    pub fn schedule_with<E: Debug + 'static>(
        self,
        priority: impl Into<Priority>,
        span: f64,
        event: E,
    ) -> Scheduled<E> {
        self.schedule_at(Location::caller(), Rank::of(priority.into()), span, event)
    }

    #[inline(always)]
    pub(super) fn schedule_at<E: Debug + 'static>(
        self,
        site: Site,
        rank: Rank,
        span: f64,
        event: E,
    ) -> Scheduled<E> {
        let channel = self.0.with_at(
            site,
            #[inline(always)]
            |k, node| node.channel(k),
        );
        let key = channel.with_at(
            site,
            #[inline(always)]
            |k, channel| channel.schedule(k, k.finite_deadline(span, site), rank, event),
        );
        Scheduled((channel, key))
    }

    /// Cancels the earliest of this component's pending events that equals `event`. Returns whether there was one.
    ///
    /// It looks at each pending event of that type; [`Scheduled::cancel`] needs no search.
    #[track_caller]
    pub fn cancel<E: Debug + PartialEq + 'static>(self, event: &E) -> bool {
        self.cancel_where(|other: &E| other == event, 1) == 1
    }

    /// Cancels all of this component's pending events of type `E`, and returns how many there were.
    #[track_caller]
    pub fn cancel_all<E: Debug + 'static>(self) -> usize {
        self.cancel_where(|_: &E| true, usize::MAX)
    }

    #[track_caller]
    fn cancel_where<E: Debug + 'static>(self, suit: impl Fn(&E) -> bool, most: usize) -> usize {
        let Some(channel) = self.0.with(|_, node| node.find_channel::<E>()) else { return 0 };
        channel
            .with(|k, channel| channel.pending(suit).take(most).filter(|&key| channel.cancel(k, key)).count())
    }

    /// [Stops](crate::stop) the run once `count` more events of type `E` have occurred here: its own, and
    /// those that it hears and has a handler for.
    ///
    /// A count of 0 takes back an earlier one.
    #[track_caller]
    pub fn stop_run_after<E: Debug + 'static>(self, count: u64) {
        self.0.with(|k, node| node.channel::<E>(k)).with(|_, channel| channel.stop_run_after(count));
    }
}

/// One scheduled event. Dropping this leaves the event scheduled.
pub struct Scheduled<E>((Key<Channel<E>>, EventKey));
handle_traits!(@without_debug Scheduled<E>);

impl<E: Debug + 'static> Scheduled<E> {
    /// Takes the event off the list. Returns `false` if it has occurred or was cancelled before.
    #[track_caller]
    pub fn cancel(self) -> bool {
        self.0.0.with(|k, channel| channel.cancel(k, self.0.1))
    }

    /// Whether the event has yet to occur.
    #[track_caller]
    pub fn is_pending(self) -> bool {
        self.0.0.with(|k, channel| {
            k.note_untracked_read();
            channel.is_pending(self.0.1)
        })
    }
}

impl<E> Debug for Scheduled<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Scheduled({} at {:?})", short_type_name::<E>(), self.0.0)
    }
}
