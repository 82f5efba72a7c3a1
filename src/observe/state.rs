//! A state variable.

use std::cell::{Ref, RefCell};
use std::fmt::Debug;
use std::panic::Location;

use super::property::Property;
use super::shares::Shares;
use super::value::number;
use super::{Level, Value};
use crate::kernel::{self, Body, Header, Kernel, Key, Metrics, Site, handle_traits};

/// A named value that announces its changes, so that conditions can wait on it and listeners can hear it.
///
/// A number or a `bool` reports its time-weighted `mean` and `std_dev`, and its `min`, `max` and `last`.
/// An enum reports the share of time in each variant that it has had, as `share.Variant`.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     let stock = State::new("stock", 4);
///     spawn("Buyer", async move {
///         delay(5.0).await;
///         stock.update(|n| *n -= 3);
///     });
/// });
/// simulation.run_until(10.0)?;
/// assert_eq!(simulation.summary().get("stock.mean"), Some(2.5));
/// # Ok::<(), simweave::Error>(())
/// ```
pub struct State<T>(Key<Variable<T>>);
handle_traits!(State<T>);

struct Variable<T> {
    header: Header,
    value: RefCell<T>,
    record: Record<T>,
}

enum Record<T> {
    Number(Level),
    Other(Property, Option<Shares<T>>),
}

impl<T: Clone + PartialEq + Debug + 'static> State<T> {
    /// Creates a state with its first value.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn new(name: &str, value: T) -> Self {
        let site = Location::caller();
        kernel::with(|k| Self(k.create(name, site, |header| Variable::new(k, header, value, site))))
    }

    /// Also reports `p50`, `p90`, `p95` and `p99` of a number over time, and keeps a [`Histogram`](crate::Histogram).
    #[track_caller]
    pub fn with_quantiles(self) -> Self {
        self.0.with(|k, object| super::keep_histograms(k, object));
        self
    }

    /// Creates a state for the running process alone, which is freed when that ends.
    ///
    /// Every entity may have one of the same name, and it has no statistics. Calling this outside
    /// a process, or using the state after its process has ended, is a modelling mistake.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// async fn patient(appointments: Queue<State<bool>>) {
    ///     let called = State::local("called", false);
    ///     queue(appointments, called);
    ///     wait_until(|| called.get()).await;
    /// }
    /// ```
    #[track_caller]
    pub fn local(name: &str, value: T) -> Self {
        let site = Location::caller();
        kernel::with(|k| {
            let owner = k.running_process("State::local", site);
            Self(k.create_local(name, owner, |header| Variable::new(k, header, value, site)))
        })
    }

    #[track_caller]
    pub(super) fn path(self) -> std::rc::Rc<str> {
        self.0.with(|_, state| state.header.path.clone())
    }

    /// A copy of the value.
    #[inline]
    #[track_caller]
    pub fn get(self) -> T {
        self.with(T::clone)
    }

    /// Looks at the value without copying it.
    #[inline]
    #[track_caller]
    pub fn with<R>(self, look: impl FnOnce(&T) -> R) -> R {
        let site = Location::caller();
        self.0.read(|k, state| look(&state.value(k, site)))
    }

    /// Replaces the value. An equal value is no change, and NaN is a modelling mistake.
    #[inline(always)]
    #[track_caller]
    pub fn set(self, value: T) {
        let site = Location::caller();
        self.0.with(
            #[inline(always)]
            |k, state| {
                if let (Some(level), Record::Number(record)) = (number(&value), &state.record) {
                    state.set_number(k, record, value, level, site);
                } else if *state.value(k, site) != value {
                    state.update(k, |old| *old = value, site);
                }
            },
        );
    }

    /// Changes the value in place, and returns what `change` does.
    #[inline]
    #[track_caller]
    pub fn update<R>(self, change: impl FnOnce(&mut T) -> R) -> R {
        let site = Location::caller();
        self.0.with(|k, state| state.update(k, change, site))
    }
}

impl<T: Clone + PartialEq + Debug + 'static> Variable<T> {
    fn new(k: &Kernel, header: Header, value: T, site: Site) -> Self {
        let record = match number(&value) {
            Some(level) => Record::Number(Level::new("", k.now(), level)),
            None => Record::Other(Property::new(""), Shares::new(k.now(), &value)),
        };
        let state = Self { header, value: RefCell::new(value), record };
        if number(&*state.value.borrow()).is_some_and(f64::is_nan) {
            state.not_a_number(k, site);
        }
        state
    }

    #[inline]
    fn value(&self, k: &Kernel, site: Site) -> Ref<'_, T> {
        self.value.try_borrow().unwrap_or_else(|_| self.in_use(k, site))
    }

    #[inline(always)]
    fn update<R>(&self, k: &Kernel, change: impl FnOnce(&mut T) -> R, site: Site) -> R {
        let Ok(mut value) = self.value.try_borrow_mut() else { self.in_use(k, site) };
        // A value that owns memory may be large: it is not copied just to see whether it changed.
        let is_small = !std::mem::needs_drop::<T>();
        let old = (is_small || k.observed()).then(|| value.clone());
        let result = k.hold(|| change(&mut value));
        let old = old.filter(|old| *old != *value);
        match (&self.record, number(&*value), &old) {
            (_, _, None) => {}
            (_, Some(level), _) if level.is_nan() => self.not_a_number(k, site),
            (Record::Number(record), Some(level), _) => record.set_as(k, &self.header, level, Self::seen_as),
            (Record::Other(record, _), _, Some(old)) => {
                record.announce(k, &self.header, || (Value::of(old), Value::of(&*value)));
            }
            (Record::Number(_), None, _) => {}
        }
        if let (None, Record::Other(_, Some(shares))) = (number(&*value), &self.record) {
            shares.set(k.now(), &value);
        }
        drop(value);
        if old.is_some() || !is_small {
            k.changed(self);
        }
        k.settle();
        result
    }

    /// [`update`](Self::update) for a number, where no code of the user's runs.
    #[inline(always)]
    fn set_number(&self, k: &Kernel, record: &Level, new: T, level: f64, site: Site) {
        let Ok(mut value) = self.value.try_borrow_mut() else {
            // An equal value is no change, even inside `with`.
            if self.value.try_borrow().is_ok_and(|value| *value == new) {
                return;
            }
            self.in_use(k, site)
        };
        if *value == new {
            return;
        }
        *value = new;
        drop(value);
        if level.is_nan() {
            return self.not_a_number(k, site);
        }
        record.set_as(k, &self.header, level, Self::seen_as);
        k.changed(self);
        k.settle();
    }

    fn seen_as(level: f64) -> Value {
        let is_bool = std::any::TypeId::of::<T>() == std::any::TypeId::of::<bool>();
        if is_bool { Value::Bool(level != 0.0) } else { Value::Number(level) }
    }

    #[cold]
    fn not_a_number(&self, k: &Kernel, site: Site) {
        let path = &self.header.path;
        k.mistake(
            site,
            format!("state `{path}` is set to NaN: look for 0/0 or the like where it is computed"),
        );
    }

    #[cold]
    fn in_use(&self, k: &Kernel, site: Site) -> ! {
        let path = &self.header.path;
        k.fatal(
            site,
            format!("state `{path}` is used inside its own `update` or `with`: use the closure's argument"),
        )
    }
}

impl<T: Debug + 'static> Body for Variable<T> {
    fn header(&self) -> &Header {
        &self.header
    }

    #[inline]
    fn fingerprint(&self) -> Option<u64> {
        // From 2^53 on, two integers can be the same `f64`.
        number(&*self.value.try_borrow().ok()?).filter(|level| level.abs() < 9e15).map(f64::to_bits)
    }

    fn measure(&self, now: f64, out: &mut Metrics) {
        match &self.record {
            Record::Number(level) => level.measure(now, out),
            Record::Other(_, shares) => shares.iter().for_each(|shares| shares.measure(now, out)),
        }
    }

    fn properties(&self, visit: &mut dyn FnMut(&dyn std::any::Any)) {
        if let Record::Number(level) = &self.record {
            visit(level);
        }
    }

    #[cfg(feature = "studio")]
    fn sight(&self, _: &Kernel) -> crate::kernel::Sight {
        match &self.record {
            Record::Number(_) => kernel::Sight::Plain,
            Record::Other(..) => kernel::Sight::Text(format!("{:?}", self.value.borrow())),
        }
    }

    fn reset_statistics(&self, k: &Kernel) {
        match &self.record {
            Record::Number(level) => level.reset(k.now()),
            Record::Other(_, shares) => shares.iter().for_each(|shares| shares.reset(k.now())),
        }
    }
}
