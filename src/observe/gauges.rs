//! Reaches the levels and tallies of every object from outside: to keep their distributions, or to read their totals.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Level, Samples};
use crate::kernel::{Body, Kernel, matches};
use crate::stats::Histogram;

/// One of an object's properties that has statistics.
#[derive(Clone, Copy)]
pub(crate) enum Gauge<'a> {
    Level(&'a Level),
    Samples(&'a Samples),
}

fn each_gauge(object: &dyn Body, mut visit: impl FnMut(Gauge<'_>)) {
    object.properties(&mut |property| {
        let level = property.downcast_ref().map(Gauge::Level);
        level.or(property.downcast_ref().map(Gauge::Samples)).into_iter().for_each(&mut visit);
    });
}

impl Gauge<'_> {
    fn name(self) -> &'static str {
        match self {
            Self::Level(level) => level.name(),
            Self::Samples(samples) => samples.name(),
        }
    }

    fn path(self, object: &str) -> String {
        if self.name().is_empty() { object.into() } else { format!("{object}.{}", self.name()) }
    }

    fn keep_histogram(self, now: f64) {
        match self {
            Self::Level(level) => level.keep_histogram(now),
            Self::Samples(samples) => samples.keep_histogram(),
        }
    }
}

/// Switches on the quantiles of all of an object's properties.
pub(crate) fn keep_histograms(k: &Kernel, object: &dyn Body) {
    each_gauge(object, |gauge| gauge.keep_histogram(k.now()));
}

/// Switches on the quantiles of each property that `pattern` matches, as objects are created.
pub(crate) fn keep_matching_histograms(k: &Kernel, pattern: String) {
    let state = Rc::new(RefCell::new((0, false)));
    let (matched, warning) =
        (state.clone(), format!("quantiles were asked of `{pattern}`, but no tally or level is named so"));
    k.add_check(Box::new(move |_, warnings| warnings.extend((!matched.borrow().1).then(|| warning.clone()))));
    k.on_create(Rc::new(move |k| {
        let (seen, matched) = &mut *state.borrow_mut();
        for object in k.named_objects(*seen) {
            let path = &object.header().path;
            each_gauge(&*object, |gauge| {
                if matches(&pattern, path) || matches(&pattern, &gauge.path(path)) {
                    gauge.keep_histogram(k.now());
                    *matched = true;
                }
            });
            *seen += 1;
        }
    }));
}

pub(crate) fn histograms(k: &Kernel) -> Vec<(String, Histogram)> {
    let mut all = Vec::new();
    for object in k.named_objects(0) {
        each_gauge(&*object, |gauge| {
            let histogram = match gauge {
                Gauge::Level(level) => level.histogram(k.now()),
                Gauge::Samples(samples) => samples.histogram(),
            };
            all.extend(histogram.map(|histogram| (gauge.path(&object.header().path), histogram)));
        });
    }
    all
}

/// A property's running totals since the statistics were last reset. The difference of two readings gives the mean between them.
#[cfg(feature = "experiment")]
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub object: Rc<str>,
    /// `length` or `queue` for a waiting line, `wait`, `busy`, `level`; empty for a state or a tally.
    pub property: &'static str,
    /// The present value of a level; `None` for a tally.
    pub level: Option<f64>,
    /// The time covered, or the number of observations.
    pub weight: f64,
    /// The integral over time, or the sum of the observations.
    pub sum: f64,
}

/// Every level and tally, in order of creation. Unlike a summary, this formats no names.
#[cfg(feature = "experiment")]
pub(crate) fn readings(k: &Kernel) -> Vec<Reading> {
    let mut all = Vec::new();
    for object in k.named_objects(0) {
        each_gauge(&*object, |gauge| {
            let (level, weight, sum) = match gauge {
                Gauge::Level(level) => (Some(level.get()), level.span(k.now()), level.area(k.now())),
                Gauge::Samples(samples) => {
                    let count = samples.moments().count() as f64;
                    (None, count, count * samples.moments().mean().unwrap_or(0.0))
                }
            };
            all.push(Reading {
                object: object.header().path.clone(),
                property: gauge.name(),
                level,
                weight,
                sum,
            });
        });
    }
    all
}
