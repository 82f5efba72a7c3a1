//! The clock, the event list, the executor and the object table.
//!
//! One [`Kernel`] holds all of one simulation. While a simulation is entered, its kernel is
//! swapped into a thread-local, so that model code finds it without being handed a context.

mod agenda;
mod block_sites;
mod conditions;
mod context;
mod deferred;
mod error;
mod event_list;
mod events;
mod exact_times;
mod executor;
mod failure;
mod flow;
mod key;
mod list;
mod names;
mod objects;
mod pattern;
mod priority;
mod processes;
#[cfg(feature = "studio")]
mod sight;
mod slots;
mod task;
mod timer;
mod trace;
#[cfg(feature = "cli")]
mod upcoming;
mod wait_graph;
mod waker;

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::panic::Location;
use std::rc::Rc;

use slab::Slab;

use conditions::Reads;
use event_list::Entry;

pub(crate) use block_sites::is_in_block;
pub(crate) use context::{Owner, SimId, with};
pub(crate) use deferred::Deferred;
pub use error::{Error, ErrorKind};
pub(crate) use event_list::Ticket;
pub(crate) use events::CallKey;
pub(crate) use executor::Pause;
pub(crate) use flow::Flow;
pub(crate) use key::{AnyKey, Key, RawKey, handle_traits};
pub(crate) use list::{List, Node};
pub(crate) use names::{Kind, short_type_name, shorten};
pub(crate) use objects::{Body, Header, Metric, Metrics};
pub(crate) use pattern::matches;
pub use priority::Priority;
pub(crate) use priority::Rank;
pub(crate) use processes::{Extra, Pid};
#[cfg(feature = "studio")]
pub(crate) use sight::{IN_SIGHT, Sight, Unit};
pub(crate) use timer::Timer;
#[cfg(feature = "experiment")]
pub(crate) use trace::unheard;
pub(crate) use trace::{lifecycle, out_of_line};
#[cfg(feature = "cli")]
pub(crate) use upcoming::Upcoming;
pub(crate) use wait_graph::{Need, Part, Supply, UnitsNeed, Wait, WaitGraph};
pub(crate) use waker::{Waiter, Wakee};

/// A place in the user's source.
pub(crate) type Site = &'static Location<'static>;

type Hook = Rc<dyn Fn(&Kernel)>;

/// Looks over a run for something that is legal but probably not meant, and adds warnings.
type Check = Box<dyn Fn(&Kernel, &mut Vec<String>)>;

/// Declares the kernel's fields together with their empty values and their swap.
macro_rules! kernel {
    ($($(#[$doc:meta])* $field:ident: $cell:ident<$type:ty> = $empty:expr,)*) => {
        /// Everything one simulation owns. No borrow of a field is held while user code runs.
        pub(crate) struct Kernel {
            $($(#[$doc])* $field: $cell<$type>,)*
        }

        impl Kernel {
            const fn empty() -> Self {
                Self { $($field: $cell::new($empty),)* }
            }

            fn swap(&self, other: &Self) {
                key::forget_shortcuts(self.objects.borrow().capacity());
                $(self.$field.swap(&other.$field);)*
            }
        }
    };
}

kernel! {
    id: Cell<SimId> = SimId::NONE,
    now: Cell<f64> = 0.0,
    /// A deadline more than this far ahead is a plain sum. It is infinite where times are kept exact, and else 0,
    /// so that one comparison tests for that and for a span that is not positive.
    plain_margin: Cell<f64> = 0.0,
    /// Where times are kept exact: the coarsest steps in a unit of time, and the sums so far.
    time_steps: Cell<f64> = 0.0,
    exact_times: RefCell<Option<exact_times::ExactTimes>> = None,
    locator: Cell<Option<block_sites::Locator>> = None,
    /// The number of tickets issued, which orders events that are otherwise equal.
    sequence: Cell<u64> = 0,
    /// The ticket of the running event.
    running: Cell<Ticket> = Ticket::MAX,
    /// The alarm that the running process has just set. The executor files it when the poll returns,
    /// since it then has the process's slot and the event list at hand anyway.
    staged: Cell<Entry> = Entry::VOID,
    /// `own_waker`, while the running process has no alarm.
    may_stage: Cell<usize> = usize::MAX,
    idle_events: Cell<u64> = 0,
    events_run: Cell<u64> = 0,
    /// The length of the causal chain that led to the running event within this instant.
    chain: Cell<u32> = 0,
    chain_limit: Cell<u32> = 0,
    /// The process being polled or dropped.
    current: Cell<Pid> = Pid::NONE,
    /// The address of the waker that `current` is polled with.
    own_waker: Cell<usize> = usize::MAX,
    /// While an event wakes a foreign waker: the process that this led to.
    woken: Cell<Option<Pid>> = None,
    /// The running process has been cancelled.
    doomed: Cell<bool> = false,
    started: Cell<bool> = false,
    /// The executor looks round when it has run this many events.
    pause_at: Cell<u64> = 0,
    stopping: Cell<bool> = false,
    /// The simulation has failed or is being dropped: no more grants or listeners.
    closed: Cell<bool> = false,
    /// A mistake may unwind, because something will turn it into an `Err`.
    catching: Cell<bool> = false,
    /// A `tracing` subscriber exists.
    traced: Cell<bool> = false,
    subject: RefCell<Option<tracing::Id>> = None,
    tap: Cell<Option<flow::Tap>> = None,
    /// A change listener exists.
    listening: Cell<bool> = false,
    /// `traced` or `listening`.
    observed: Cell<bool> = false,
    /// Listeners wait: a change or a handler is under way.
    holding: Cell<bool> = false,
    /// What the condition being evaluated has read. If that is several objects, they are in `reads`.
    tracking: Cell<Reads> = Reads::NotTracked,
    first_read: Cell<u32> = 0,
    read_untracked: Cell<bool> = false,
    reads: RefCell<Vec<u32>> = Vec::new(),
    /// Deferred calls with their place in the causal chain. Mostly there is one, which needs no queue.
    first_deferred: Cell<Option<Rc<dyn Deferred>>> = None,
    first_deferred_chain: Cell<u32> = 0,
    deferred: RefCell<VecDeque<(Rc<dyn Deferred>, u32)>> = VecDeque::new(),
    /// The number of deferred calls.
    unsettled: Cell<usize> = 0,
    /// The component whose handler is running.
    acting: Cell<RawKey> = RawKey::NONE,
    agenda: RefCell<agenda::Agenda> = agenda::Agenda::new(),
    objects: RefCell<objects::Table> = objects::Table::new(),
    conditions: RefCell<conditions::Conditions> = conditions::Conditions::new(),
    names: RefCell<names::Names> = names::Names::new(),
    seed: Cell<u64> = 0,
    replication: Cell<u64> = 0,
    failure: RefCell<Option<Error>> = None,
    /// The kind of `current` while that is being dropped, and is no longer in the table.
    ending: Cell<Option<Rc<names::Kind>>> = None,
    waker: RefCell<Option<waker::ProcessWaker>> = None,
    inbox: RefCell<Option<waker::Inbox>> = None,
    /// Waits that no object lists.
    loose_waits: RefCell<Slab<Wait>> = Slab::new(),
    /// Called once, when the model is built.
    at_start: RefCell<Vec<Hook>> = Vec::new(),
    /// Called at the end of a run: components have their last word, and then metrics are computed.
    at_end: RefCell<Vec<Hook>> = Vec::new(),
    after_end: RefCell<Vec<Hook>> = Vec::new(),
    /// Called after each named object is created.
    on_create: RefCell<Vec<Hook>> = Vec::new(),
    checks: RefCell<Vec<Check>> = Vec::new(),
    extensions: RefCell<Vec<Rc<dyn Any>>> = Vec::new(),
}

impl Kernel {
    #[inline]
    pub(crate) fn id(&self) -> SimId {
        self.id.get()
    }

    #[inline]
    pub(crate) fn now(&self) -> f64 {
        self.now.get()
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed.get()
    }

    pub(crate) fn replication(&self) -> u64 {
        self.replication.get()
    }

    pub(crate) fn events_run(&self) -> u64 {
        self.events_run.get()
    }

    /// Whether the model is built and the run has begun.
    pub(crate) fn started(&self) -> bool {
        self.started.get()
    }

    pub(crate) fn start(&self) {
        self.started.set(true);
        self.at_start.take().iter().for_each(|hook| hook(self));
    }

    /// Calls `hook` when the whole model is built, which may be now.
    pub(crate) fn at_start(&self, hook: Hook) {
        if self.started() { hook(self) } else { self.at_start.borrow_mut().push(hook) }
    }

    /// Ends the run once the present event is done.
    pub(crate) fn stop(&self) {
        self.stopping.set(true);
        self.interrupt();
    }

    #[inline]
    pub(crate) fn closed(&self) -> bool {
        self.closed.get()
    }

    /// Whether a change needs describing, for a listener or a subscriber.
    #[inline]
    pub(crate) fn observed(&self) -> bool {
        self.observed.get()
    }

    pub(crate) fn set_listening(&self, listening: bool) {
        self.listening.set(listening);
        self.observed.set(listening || self.traced.get());
    }

    fn set_traced(&self, traced: bool) {
        self.traced.set(traced);
        self.observed.set(traced || self.listening.get());
    }

    pub(crate) fn at_end(&self, hook: Hook) {
        self.at_end.borrow_mut().push(hook);
    }

    pub(crate) fn after_end(&self, hook: Hook) {
        self.after_end.borrow_mut().push(hook);
    }

    pub(crate) fn end_run(&self) {
        let hooks = [&self.at_end.borrow()[..], &self.after_end.borrow()[..]].concat();
        hooks.iter().for_each(|hook| hook(self));
    }

    pub(crate) fn add_check(&self, check: Check) {
        self.checks.borrow_mut().push(check);
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        self.checks.borrow().iter().for_each(|check| check(self, &mut warnings));
        warnings
    }

    /// This simulation's one `T`, where higher modules keep what the kernel knows nothing of.
    pub(crate) fn extension<T: Default + 'static>(&self) -> Rc<T> {
        let found = self.extensions.borrow().iter().find(|any| any.is::<T>()).cloned();
        found.and_then(|any| any.downcast().ok()).unwrap_or_else(|| {
            let fresh = Rc::new(T::default());
            self.extensions.borrow_mut().push(fresh.clone());
            fresh
        })
    }
}
