//! Where messages leave.

use std::cell::{Cell, RefCell};
use std::panic::Location;

use super::Inport;
use super::inport::Inlet;
use crate::graph::Subscription;
use crate::kernel::{self, Body, Flow, Header, Key, Site, handle_traits};

/// Sends messages of type `T` to the [`Inport`]s that are connected to it.
///
/// A message reaches each of them at the same instant, in the order of connection, when the
/// writing handler returns and before any other event. So ports may form a loop.
///
/// ```
/// use simweave::prelude::*;
///
/// /// Passes each message on, a fixed time later.
/// struct Conveyor<T> {
///     input: Inport<T>,
///     output: Outport<T>,
///     done: Timer,
///     load: Option<T>,
/// }
///
/// impl<T: Clone + 'static> Component for Conveyor<T> {}
///
/// impl<T: Clone + 'static> Conveyor<T> {
///     fn new() -> Self {
///         let (input, done) = (Inport::new("in", Self::accept), Timer::new("done", Self::deliver));
///         Self { input, output: Outport::new("out"), done, load: None }
///     }
///
///     fn accept(&mut self, _: Lego<Self>, item: T) {
///         self.load = Some(item);
///         self.done.set(3.0);
///     }
///
///     fn deliver(&mut self, _: Lego<Self>) {
///         self.output.write(self.load.take().unwrap());
///     }
/// }
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     let (first, second) = (Lego::new("first", Conveyor::new), Lego::new("second", Conveyor::new));
///     first.with(|c| c.output).connect(second.with(|c| c.input));
///     second.with(|c| c.output).connect(Inport::from_fn("end", |item| assert_eq!((item, now()), ("box", 6.0))));
///     first.with(|c| c.input).write("box");
/// });
/// simulation.run()?;
/// # Ok::<(), simweave::Error>(())
/// ```
///
/// Ports of different types cannot be connected:
///
/// ```compile_fail,E0308
/// # use simweave::prelude::*;
/// Outport::<u32>::new("out").connect(Inport::<String>::from_fn("in", drop));
/// ```
pub struct Outport<T>(Key<Port<T>>);
handle_traits!(Outport<T>);

struct Port<T> {
    header: Header,
    inlets: RefCell<Vec<Inlet<T>>>,
    /// A write has gone nowhere, and that is on record.
    lost: Cell<bool>,
}

impl<T: Clone + 'static> Outport<T> {
    /// Creates a port that is not yet connected.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn new(name: &str) -> Self {
        let site = Location::caller();
        Self(kernel::with(|k| {
            k.create(name, site, |header| Port { header, inlets: RefCell::default(), lost: Cell::new(false) })
        }))
    }

    /// Creates `count` ports, named `name[0]` and so on.
    #[track_caller]
    pub fn array(name: &str, count: usize) -> Vec<Self> {
        let mut ports = Vec::with_capacity(count);
        for index in 0..count {
            ports.push(Self::new(&super::element(name, index)));
        }
        ports
    }

    /// Has `input` receive all that is written from now on. Connecting the same two again changes nothing.
    #[track_caller]
    pub fn connect(self, input: Inport<T>) {
        let (inlet, to) = input.0.with(|_, port| (port.inlet.share(), port.header.path.clone()));
        self.0.with(|k, port| {
            k.flow(|| Flow::Linked { from: port.header.path.clone(), to });
            let mut inlets = port.inlets.borrow_mut();
            if !inlets.iter().any(|known| known.is(&inlet)) {
                inlets.push(inlet);
            }
        });
    }

    /// Undoes [`connect`](Self::connect). Returns whether the two were connected.
    #[track_caller]
    pub fn disconnect(self, input: Inport<T>) -> bool {
        self.remove(&input.0.with(|_, port| port.inlet.share()))
    }

    #[track_caller]
    fn remove(self, inlet: &Inlet<T>) -> bool {
        self.0.with(|_, port| port.inlets.borrow_mut().extract_if(.., |known| known.is(inlet)).count() > 0)
    }

    /// Lets a process read all that is written from now on. It misses nothing while it is busy.
    #[track_caller]
    pub fn subscribe(self) -> Subscription<T> {
        let site = Location::caller();
        self.0.with(|k, port| {
            let path = &port.header.path;
            Subscription::new(k, path.clone(), format!("a message from `{path}`"), site, |deliver| {
                let inlet = Inlet::new(None, deliver);
                port.inlets.borrow_mut().push(inlet.share());
                move || _ = self.remove(&inlet)
            })
        })
    }

    /// Sends `message` to each connected port, as a clone to all but the last.
    ///
    /// Outside a handler it arrives before this returns. Writing to a port that is not connected
    /// is a warning in the run's outcome.
    #[inline]
    #[track_caller]
    pub fn write(self, message: T) {
        let site = Location::caller();
        self.0.with(
            #[inline(always)]
            |k, port| {
                let inlets = port.inlets.borrow();
                match &inlets[..] {
                    [only] if k.would_call_at_once() && !k.traced() => {
                        let receiver = only.receiver();
                        // The receiver may rewire this port.
                        drop(inlets);
                        return k.call_at_once(|| receiver.receive(k, message));
                    }
                    [only] => only.post(k, Some(&port.header), message, site),
                    several => port.post_to_all(k, several, message, site),
                }
                drop(inlets);
                k.settle();
            },
        );
    }
}

impl<T: Clone + 'static> Port<T> {
    #[inline(never)]
    fn post_to_all(&self, k: &kernel::Kernel, inlets: &[Inlet<T>], message: T, site: Site) {
        inlets
            .iter()
            .zip(std::iter::repeat_n(message, inlets.len()))
            .for_each(|(inlet, message)| inlet.post(k, Some(&self.header), message, site));
        if inlets.is_empty() && !self.lost.replace(true) {
            let path = &self.header.path;
            let warning = format!(
                "outport `{path}` was written to at {site} while not connected, and the message was lost: `connect` it"
            );
            k.add_check(Box::new(move |_, warnings| warnings.push(warning.clone())));
        }
    }
}

impl<T: 'static> Body for Port<T> {
    fn header(&self) -> &Header {
        &self.header
    }
}
