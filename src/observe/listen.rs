//! Property-change listeners, attached from outside by path or pattern.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use super::Value;
use crate::kernel::{self, Deferred, Header, Kernel, SimId, Site, matches};

/// One change of one property, with all that a listener needs to know.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub(super) path: Rc<str>,
    pub(super) old: Value,
    pub(super) new: Value,
    pub(super) time: f64,
}

impl Change {
    /// The property's path, such as `tandem.station1.waiting` or `line.length`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The value before. It is [`Value::None`] for an observation, such as a wait.
    pub fn old_value(&self) -> &Value {
        &self.old
    }

    /// The value after, or the observation.
    pub fn new_value(&self) -> &Value {
        &self.new
    }

    /// The simulated time of the change.
    pub fn time(&self) -> f64 {
        self.time
    }
}

/// Calls `callback` for each change of each property that `pattern` matches, now or later.
///
/// A pattern is a path in which `*` stands for any text, dots included. It matches a property by its
/// own path (`desk.busy`) or by its object's (`desk`), and is taken under the open [`scope`](crate::scope).
/// The callback runs once the change, or the handler that made it, is complete, so it may read anything.
/// A pattern that matches nothing in a whole run is a warning in the run's outcome.
///
/// ```
/// use simweave::prelude::*;
///
/// Simulation::new(1).enter(|| {
///     let (stock, largest_drop) = (State::new("stock", 10), State::new("largest_drop", 0.0));
///     let listener = listen("stock", move |change| {
///         let drop = change.old_value().as_f64().unwrap() - change.new_value().as_f64().unwrap();
///         largest_drop.update(|largest| *largest = drop.max(*largest));
///     });
///     stock.set(7);
///     listener.remove();
///     stock.set(0);
///     assert_eq!(largest_drop.get(), 3.0);
/// });
/// ```
///
/// # Panics
///
/// Panics outside a simulation.
#[track_caller]
pub fn listen(pattern: &str, callback: impl FnMut(&Change) + 'static) -> Listener {
    let site = std::panic::Location::caller();
    kernel::with(|k| {
        let (registry, pattern) = (k.extension::<Registry>(), k.path(pattern));
        let id = registry.edition.get() + 1;
        registry.edition.set(id);
        let entry = Rc::new(Entry {
            id,
            site,
            pattern,
            heard: Cell::new(false),
            callback: RefCell::new(Box::new(callback)),
        });
        if id == 1 {
            k.add_check(Box::new(|k, warnings| warnings.extend(k.extension::<Registry>().unmatched(k))));
        }
        registry.entries.borrow_mut().push(entry);
        k.set_listening(true);
        Listener { simulation: k.id(), id }
    })
}

/// Undoes a [`listen`]. Dropping it leaves the listener attached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Listener {
    simulation: SimId,
    id: u64,
}

impl Listener {
    pub(super) fn has_matched(self, k: &Kernel) -> bool {
        k.extension::<Registry>()
            .entries
            .borrow()
            .iter()
            .any(|entry| entry.id == self.id && entry.heard.get())
    }

    pub(super) fn is_attached(self, k: &Kernel) -> bool {
        k.extension::<Registry>().entries.borrow().iter().any(|entry| entry.id == self.id)
    }

    /// Detaches the listener, which hears nothing more. Returns `false` if that was done before.
    #[track_caller]
    pub fn remove(self) -> bool {
        self.simulation.with("listener", |k| {
            let registry = k.extension::<Registry>();
            registry.edition.set(registry.edition.get() + 1);
            let place = registry.entries.borrow().iter().position(|entry| entry.id == self.id);
            place.map(|place| registry.entries.borrow_mut().remove(place)).is_some()
        })
    }
}

type Callback = Box<dyn FnMut(&Change)>;

struct Entry {
    id: u64,
    site: Site,
    pattern: String,
    heard: Cell<bool>,
    callback: RefCell<Callback>,
}

#[derive(Default)]
struct Registry {
    entries: RefCell<Vec<Rc<Entry>>>,
    /// Grows whenever `entries` changes.
    edition: Cell<u64>,
}

impl Registry {
    fn unmatched(&self, k: &Kernel) -> Vec<String> {
        let entries = self.entries.borrow();
        let idle = entries
            .iter()
            .filter(|entry| !entry.heard.get() && !k.any_path(|path| matches(&entry.pattern, path)));
        idle.map(|entry| {
            format!(
                "the listener from {} never heard anything: nothing is named `{}`",
                entry.site, entry.pattern
            )
        })
        .collect()
    }
}

/// The listeners of one property, matched anew only when the registry has changed.
pub(super) struct Audience {
    path: Rc<str>,
    object: Rc<str>,
    registry: Weak<Registry>,
    edition: u64,
    entries: Vec<Weak<Entry>>,
}

impl Audience {
    pub fn new(k: &Kernel, owner: &Header, property: &str) -> Self {
        let object = owner.path.clone();
        let path = if property.is_empty() { object.clone() } else { format!("{object}.{property}").into() };
        Self { path, object, registry: Rc::downgrade(&k.extension()), edition: 0, entries: Vec::new() }
    }

    pub fn path(&self) -> Rc<str> {
        self.path.clone()
    }

    pub fn is_empty(&mut self) -> bool {
        if let Some(registry) =
            self.registry.upgrade().filter(|registry| registry.edition.get() != self.edition)
        {
            self.edition = registry.edition.get();
            let entries = registry.entries.borrow();
            let matching = entries
                .iter()
                .filter(|e| matches(&e.pattern, &self.path) || matches(&e.pattern, &self.object));
            self.entries = matching.inspect(|entry| entry.heard.set(true)).map(Rc::downgrade).collect();
        }
        self.entries.is_empty()
    }

    pub fn tell(&self, k: &Kernel, change: Change) {
        for entry in self.entries.iter().filter_map(Weak::upgrade) {
            k.defer(Rc::new(Notice { entry: Rc::downgrade(&entry), change: change.clone() }), entry.site);
        }
    }
}

/// A change on its way to one listener, which may be removed before it arrives.
struct Notice {
    entry: Weak<Entry>,
    change: Change,
}

impl Deferred for Notice {
    fn run(&self, _: &Kernel) {
        self.entry.upgrade().inspect(|entry| entry.callback.borrow_mut()(&self.change));
    }
}
