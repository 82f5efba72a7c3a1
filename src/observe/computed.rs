//! Metrics that a model computes at the end of a run.

use std::cell::Cell;
use std::panic::Location;
use std::rc::Rc;

use crate::kernel::{self, Body, Header, Kernel, Metrics};

struct Computed {
    header: Header,
    value: Cell<Option<f64>>,
}

/// Declares a metric named `name`, whose value `compute` gives at the end of each run: a cost, a ratio, a makespan.
///
/// `compute` may read any object, and any metric through [`metric_value`], including those declared before it. It returns
/// an `f64`, or `None` where there is no value. NaN or an infinity is a modelling mistake.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     let desk = Resource::new("desk", 2);
///     spawn("Customer", desk.serve(5.0));
///     metric("idle_cost", || Some(30.0 * metric_value("desk.time.idle")?));
/// });
/// simulation.run_until(10.0)?;
/// assert_eq!(simulation.summary().get("idle_cost"), Some(450.0));
/// # Ok::<(), simweave::Error>(())
/// ```
///
/// # Panics
///
/// Panics outside a simulation.
#[track_caller]
pub fn metric<V: Into<Option<f64>>>(name: &str, compute: impl Fn() -> V + 'static) {
    let site = Location::caller();
    kernel::with(|k| {
        let key = k.create(name, site, |header| Computed { header, value: Cell::new(None) });
        k.after_end(Rc::new(move |_| {
            let value = compute().into();
            key.with(|k, metric| {
                if let Some(bad) = value.filter(|value| !value.is_finite()) {
                    let path = &metric.header.path;
                    k.mistake(
                        site,
                        format!("metric `{path}` came to {bad}: return `None` where it has no value"),
                    );
                }
                metric.value.set(value);
            });
        }));
    });
}

/// The value so far of the metric with this full name, such as `desk.wait.mean`; `None` for a mean of nothing.
///
/// It gathers all the statistics, so it is for the end of a run and not for every event.
/// A name that no metric has is a modelling mistake, except for the share of a variant that has not occurred, which is 0.
///
/// # Panics
///
/// Panics outside a simulation.
#[track_caller]
pub fn metric_value(name: &str) -> Option<f64> {
    let site = Location::caller();
    kernel::with(|k| {
        k.note_untracked_read();
        let metrics = k.metrics();
        if let Some(metric) = metrics.iter().find(|metric| metric.name == name) {
            return metric.value;
        }
        let owner = |name: &'_ str| name.rsplit_once('.').map(|(owner, _)| owner.to_owned());
        if !metrics.iter().any(|metric| metric.zero_if_missing && owner(&metric.name) == owner(name)) {
            let remedy =
                crate::input::suggest(name, "metrics", metrics.iter().map(|metric| metric.name.as_str()));
            k.mistake(site, format!("there is no metric `{name}`; {remedy}"));
        }
        Some(0.0)
    })
}

impl Body for Computed {
    fn header(&self) -> &Header {
        &self.header
    }

    /// A metric that reads one declared after it must not see the value of the batch before.
    fn reset_statistics(&self, _: &Kernel) {
        self.value.set(None);
    }

    fn measure(&self, _: f64, out: &mut Metrics) {
        out.add("", self.value.get()).name = self.header.path.to_string();
    }
}
