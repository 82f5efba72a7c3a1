//! Statistics that are gathered from outside, by listening.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::panic::Location;
use std::rc::Rc;

use super::{Listener, State, Tally, listen};
use crate::kernel::{self, Kernel, matches};

impl Tally {
    /// Records every new value of every property that `pattern` matches, as [`listen`] hears them.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// Simulation::new(1).enter(|| {
    ///     let all_waits = Tally::new("all_waits");
    ///     all_waits.collect("*.wait");
    ///     scope("north", || Tally::new("wait").record(2.0));
    ///     scope("south", || Tally::new("wait").record(4.0));
    ///     assert_eq!(all_waits.mean(), Some(3.0));
    /// });
    /// ```
    #[track_caller]
    pub fn collect(self, pattern: &str) -> Listener {
        let own = self.path();
        listen(pattern, move |change| {
            change
                .new_value()
                .as_f64()
                .filter(|_| change.path() != &*own)
                .inspect(|&value| self.record(value));
        })
    }
}

impl State<f64> {
    /// Keeps this state at the sum of the levels that `pattern` matches, which gives their time-weighted statistics.
    ///
    /// A level is a property that reports a `last`: a numeric state, a queue's `length`, a resource's `busy` or `queue`,
    /// a container's `level`. Those that are created later join in.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// Simulation::new(1).enter(|| {
    ///     let beds = State::new("beds", 0.0);
    ///     beds.collect("*.free");
    ///     let ward = scope("east", || State::new("free", 10));
    ///     scope("west", || State::new("free", 5));
    ///     ward.set(7);
    ///     assert_eq!(beds.get(), 12.0);
    /// });
    /// ```
    #[track_caller]
    pub fn collect(self, pattern: &str) -> Listener {
        let (own, levels) = (self.path(), Rc::new(RefCell::new(BTreeMap::<String, f64>::new())));
        let (heard, found, site) = (levels.clone(), levels.clone(), Location::caller());
        let listener = listen(pattern, move |change| {
            let (Some(new), mut levels) = (change.new_value().as_f64(), heard.borrow_mut()) else { return };
            let Some(old) = levels.get_mut(change.path()).map(|level| std::mem::replace(level, new)) else {
                return;
            };
            // Whole numbers add up exactly. Fractions would leave crumbs, so those are summed afresh.
            let is_whole = [old, new, self.get()].iter().all(|level| level.fract() == 0.0);
            let sum = if is_whole { self.get() + new - old } else { levels.values().sum() };
            drop(levels);
            self.set(sum + 0.0);
        });
        let (pattern, seen) = (kernel::with(|k| k.path(pattern)), RefCell::new(0));
        let warning = format!(
            "the collector from {site} found no level named `{pattern}`: for observations, use `Tally::collect`"
        );
        // A level announces only its changes, so each one's first value is read from its metrics.
        let enrol = move |k: &Kernel| {
            let metrics = k.metrics_from(&mut seen.borrow_mut());
            let last =
                metrics.iter().filter_map(|metric| Some((metric.name.strip_suffix(".last")?, metric.value?)));
            let fitting =
                last.filter(|&(path, _)| matches(&pattern, path) && path != &*own && listener.is_attached(k));
            let fresh: Vec<_> = fitting.map(|(path, level)| (path.to_owned(), level)).collect();
            let sum: f64 = fresh.iter().map(|(_, level)| level).sum();
            levels.borrow_mut().extend(fresh);
            sum
        };
        kernel::with(|k| {
            k.add_check(Box::new(move |k, warnings| {
                warnings
                    .extend((found.borrow().is_empty() && listener.has_matched(k)).then(|| warning.clone()));
            }));
            self.set(enrol(k) + 0.0);
            k.on_create(Rc::new(move |k| {
                let more = enrol(k);
                self.update(|sum| *sum += more);
            }));
        });
        listener
    }
}
