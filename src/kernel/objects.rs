//! The table of model objects.

use std::any::Any;
use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use slab::Slab;

use super::{Hook, Kernel, Key, Node, Pid, RawKey, Site, WaitGraph};

/// What the kernel asks of a model object. Objects are shared, so what changes in them is in cells.
pub(crate) trait Body: Any {
    fn header(&self) -> &Header;

    /// A number that is equal for two states only if no condition can tell them apart.
    fn fingerprint(&self) -> Option<u64> {
        None
    }

    /// Reports its statistics up to `now`.
    fn measure(&self, _now: f64, _out: &mut Metrics) {}

    /// Shows `visit` each of its properties that has statistics. The kernel does not know their types.
    fn properties(&self, _visit: &mut dyn FnMut(&dyn Any)) {}

    /// Forgets its statistics, at the end of the warm-up.
    fn reset_statistics(&self, _k: &Kernel) {}

    /// A process that had the place `node` in this object has ended.
    fn process_ended(&self, _k: &Kernel, _process: Pid, _node: Node) {}

    /// An event that it scheduled is due.
    fn fire(&self, _k: &Kernel, _token: u32) {}

    /// What will happen when it is called with `token`.
    #[cfg(feature = "cli")]
    fn describe(&self, _token: u32) -> String {
        "rings".into()
    }

    #[cfg(feature = "studio")]
    fn sight(&self, _k: &Kernel) -> super::Sight {
        super::Sight::Plain
    }

    /// Whether a background event to come could let one of its waiters go on.
    fn awaits_background(&self, _k: &Kernel) -> bool {
        false
    }

    fn list_waits(&self, _out: &mut WaitGraph) {}

    /// Drops the user's values that it holds, at teardown.
    fn clear(&self) {}
}

/// One measure of one object.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Metric {
    pub name: String,
    /// `None` for a mean of nothing.
    pub value: Option<f64>,
    /// A replication that does not list this metric at all counts as 0, as for the share of an unvisited state.
    pub zero_if_missing: bool,
}

/// Collects metrics, under the path of the object being measured.
pub(crate) struct Metrics {
    path: Rc<str>,
    all: Vec<Metric>,
    /// The places in `all` of the metrics that are left out if the model has an object of the same name.
    yielding: Vec<usize>,
}

impl Metrics {
    pub fn add(&mut self, measure: impl fmt::Display, value: Option<f64>) -> &mut Metric {
        let (name, value) = (format!("{}.{measure}", self.path), value.filter(|value| value.is_finite()));
        self.all.push_mut(Metric { name, value, zero_if_missing: false })
    }

    /// [`add`](Self::add) for a measure whose name is not reserved, so that a model may have taken it.
    pub fn add_unless_taken(&mut self, measure: &str, value: Option<f64>) {
        self.yielding.push(self.all.len());
        self.add(measure, value);
    }
}

/// What every object has.
pub(crate) struct Header {
    pub path: Rc<str>,
    pub(super) key: RawKey,
    /// A condition may be waiting on it.
    pub(super) watched: Cell<bool>,
}

impl Header {
    pub fn is_watched(&self) -> bool {
        self.watched.get()
    }

    pub fn key(&self) -> RawKey {
        self.key
    }
}

pub(super) struct Table {
    slots: Slab<Rc<dyn Body>>,
    /// The objects that have statistics, in the order of their creation.
    named: Vec<RawKey>,
    /// Freed objects, which a `Key::with` further up the stack may still be using.
    freed: Vec<Rc<dyn Body>>,
}

impl Table {
    pub const fn new() -> Self {
        Self { slots: Slab::new(), named: Vec::new(), freed: Vec::new() }
    }

    pub fn at(&self, index: u32) -> Option<&dyn Body> {
        self.slots.get(index as usize).map(|body| &**body)
    }

    #[inline(always)]
    pub fn share(&self, index: u32) -> Rc<dyn Body> {
        self.slots[index as usize].clone()
    }

    pub fn capacity(&self) -> usize {
        self.slots.capacity()
    }

    pub fn into_bodies(self) -> impl Iterator<Item = Rc<dyn Body>> {
        self.slots.into_iter().map(|(_, body)| body).chain(self.freed)
    }
}

impl Kernel {
    /// Adds an object named `name` under the open scopes. `make` must create no other object.
    pub(crate) fn create<T: Body>(&self, name: &str, site: Site, make: impl FnOnce(Header) -> T) -> Key<T> {
        if name.is_empty() {
            self.mistake(
                site,
                "an object's name is empty: give it one, since its metrics are named after it",
            );
        }
        let path: Rc<str> = self.path(name).into();
        self.take_path(path.clone(), site);
        let key = self.insert(path, make);
        self.objects.borrow_mut().named.push(key.raw());
        let hooks = self.on_create.borrow().clone();
        hooks.iter().for_each(|hook| hook(self));
        key
    }

    /// Adds an object that is freed when `owner` ends. It has no statistics, and its path need not be unique.
    pub(crate) fn create_local<T: Body>(
        &self,
        name: &str,
        owner: Pid,
        make: impl FnOnce(Header) -> T,
    ) -> Key<T> {
        let key = self.insert(self.path(name).into(), make);
        self.extra(owner, |extra| extra.locals.push(key.raw()));
        key
    }

    pub(super) fn free(&self, key: RawKey) {
        key.forget_shortcut();
        let body = self.objects.borrow_mut().slots.remove(key.index() as usize);
        // Whoever still waits on it looks again and learns that it is gone, rather than waiting for ever.
        if body.header().is_watched() {
            self.notify(key.index(), None);
        }
        self.objects.borrow_mut().freed.push(body);
        self.interrupt();
    }

    /// Drops the freed objects. Only the executor calls this, between events.
    pub(super) fn bury_freed(&self) {
        let freed = std::mem::take(&mut self.objects.borrow_mut().freed);
        drop(freed);
    }

    /// Adds an object that has no statistics, and whose path need not be unique.
    pub(crate) fn insert<T: Body>(&self, path: Rc<str>, make: impl FnOnce(Header) -> T) -> Key<T> {
        let key = Key::issue(self.objects.borrow().slots.vacant_key());
        let body = Rc::new(make(Header { path, key: key.raw(), watched: Cell::new(false) }));
        let index = self.objects.borrow_mut().slots.insert(body);
        assert_eq!(index as u32, key.raw().index(), "an object was created while another was being made");
        key
    }

    pub(super) fn body(&self, key: RawKey) -> Option<Rc<dyn Body>> {
        self.objects.borrow().slots.get(key.index() as usize).filter(|body| body.header().key == key).cloned()
    }

    pub(super) fn all_objects(&self) -> Vec<Rc<dyn Body>> {
        self.objects.borrow().slots.iter().map(|(_, body)| body.clone()).collect()
    }

    /// The named objects in order of creation, past the first `from`.
    pub(crate) fn named_objects(&self, from: usize) -> Vec<Rc<dyn Body>> {
        self.objects.borrow().named[from..].iter().filter_map(|&key| self.body(key)).collect()
    }

    pub(crate) fn metrics(&self) -> Vec<Metric> {
        self.metrics_from(&mut 0)
    }

    /// The metrics of the named objects past the first `seen`, which is then moved on.
    pub(crate) fn metrics_from(&self, seen: &mut usize) -> Vec<Metric> {
        let mut out = Metrics { path: "".into(), all: Vec::new(), yielding: Vec::new() };
        for body in self.named_objects(std::mem::replace(seen, self.objects.borrow().named.len())) {
            out.path = body.header().path.clone();
            body.measure(self.now(), &mut out);
        }
        for &place in out.yielding.iter().rev() {
            if self.is_taken(&out.all[place].name) {
                out.all.remove(place);
            }
        }
        out.all
    }

    pub(crate) fn on_create(&self, hook: Hook) {
        self.on_create.borrow_mut().push(hook);
    }

    pub(crate) fn reset_statistics(&self) {
        self.named_objects(0).iter().for_each(|body| body.reset_statistics(self));
    }
}
