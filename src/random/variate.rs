//! A named distribution with a stream of its own.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::panic::Location;

use super::Dist;
use super::args::Context;
use super::generators::open_stream;
use super::sampler::{Arrivals, Sampler, Source};
use super::seed::Generator;
use crate::input::{Kind, Parameter, ParameterValue, Registry, suggest};
use crate::kernel::{self, Body, Error, Header, Kernel, Key, Site, is_in_block};

/// Drawn while a failed model is still being built. Not 0, so that a loop that adds up draws ends.
const AFTER_FAILURE: f64 = 1.0;

/// A source of random numbers: a [`Dist`] and a stream of its own.
///
/// Every variate is a parameter, so its distribution can be overridden by name without recompiling.
///
/// ```
/// use simweave::prelude::*;
///
/// Simulation::new(1).enter(|| {
///     let service = Variate::new("service", "uniform(min=2, max=5)");
///     assert!((2.0..=5.0).contains(&service.sample()));
/// });
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variate(Key<Object>);

struct Object {
    header: Header,
    state: RefCell<State>,
    /// Independent values are drawn a batch at a time, which keeps the generator in registers.
    /// The stream is this variate's alone, so they are the values that single draws would give.
    batch: [Cell<f64>; BATCH],
    used: Cell<usize>,
}

const BATCH: usize = 32;

struct State {
    dist: Dist,
    sampler: Sampler,
    generator: Generator,
    /// The generator as it was before the batch was drawn.
    before_batch: Generator,
}

/// The variates by path. A kernel extension.
#[derive(Default)]
struct Variates(RefCell<BTreeMap<String, Variate>>);

/// A user's generator may be shared, or count its draws, so nothing is drawn ahead from one.
fn suited(sampler: Sampler, generator: &Generator) -> Sampler {
    match generator {
        Generator::Standard(_) => sampler,
        Generator::Plugged { .. } => Sampler::Other(sampler.into_source()),
    }
}

impl Object {
    #[inline(always)]
    fn take(&self) -> Option<f64> {
        let value = self.batch.get(self.used.get())?.get();
        self.used.set(self.used.get() + 1);
        Some(value)
    }

    /// Draws when the batch is used up: a new batch, or one value by `single`.
    #[cold]
    fn draw(
        &self,
        offset: f64,
        single: impl FnOnce(&mut dyn Source, &mut Generator) -> Option<f64>,
    ) -> Option<f64> {
        let State { sampler, generator, before_batch, .. } = &mut *self.state.borrow_mut();
        match sampler {
            Sampler::Independent(fill) => {
                before_batch.clone_from(generator);
                fill(generator, &self.batch);
            }
            Sampler::Other(source) => return single(&mut **source, generator),
        }
        self.used.set(0);
        self.take().map(|value| offset + value)
    }

    fn replace(&self, dist: Dist, sampler: Sampler) {
        let state = &mut *self.state.borrow_mut();
        let used = self.used.replace(BATCH);
        // Takes back the values drawn ahead, so that the size of a batch never shows in a result.
        if let Sampler::Independent(fill) = &state.sampler
            && used < BATCH
        {
            state.generator.clone_from(&state.before_batch);
            fill(&mut state.generator, &self.batch[..used]);
        }
        state.sampler = suited(sampler, &state.generator);
        state.dist = dist;
    }
}

impl Body for Object {
    fn header(&self) -> &Header {
        &self.header
    }
}

impl Variate {
    /// Declares a variate that draws from its override if there is one, or else from `dist`.
    ///
    /// A fault in the distribution, or in a file that it names, is an `Err` from the first run.
    /// Creating a variate after the run has started is a modelling mistake.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn new(name: &str, dist: impl Into<Dist>) -> Self {
        let (default, site) = (dist.into(), Location::caller());
        kernel::with(|k| Self::create(k, name, default, site))
    }

    fn create(k: &Kernel, name: &str, default: Dist, site: Site) -> Self {
        let registry = k.extension::<Registry>();
        let (inputs, path) = (registry.inputs(), k.path(name));
        let default_text = ParameterValue::Text(default.text().into());
        // An override that repeats the default changes nothing, so even a custom label reads back.
        let changed = inputs.override_of(&path).map(Dist::from).filter(|dist| dist.text() != default.text());
        let overridden = changed.is_some();
        let dist = changed.unwrap_or(default);
        let context = Context { name: &path, ..Context::running(&inputs) };
        let sampler = dist.sampler(context).unwrap_or_else(|problem| {
            k.fail(Error::input(if overridden {
                inputs.bad_override(&path, &problem)
            } else if let Some(origin) = inputs.origin(&path) {
                inputs.advise(format!("{origin}: bad distribution `{dist}` for `{path}`: {problem}"))
            } else if is_in_block(site) {
                inputs.advise(format!("bad distribution `{dist}` for `{path}`: {problem}"))
            } else {
                format!("bad distribution `{dist}` for `{path}` at {site}: {problem}")
            }));
            Sampler::constant(AFTER_FAILURE)
        });
        let generator = open_stream(k, &path);
        let parameter = Parameter::new(path.clone(), ParameterValue::Text(dist.text().into()), default_text);
        let sampler = suited(sampler, &generator);
        let state = RefCell::new(State { dist, sampler, before_batch: generator.clone(), generator });
        let key = k.create(name, site, |header| Object {
            header,
            state,
            batch: Default::default(),
            used: Cell::new(BATCH),
        });
        registry.declare(k, Kind::Variate, parameter, site);
        k.extension::<Variates>().0.borrow_mut().insert(path, Self(key));
        Self(key)
    }

    /// Draws from `dist` from now on. The stream carries on from the last value sampled.
    ///
    /// A wait that has begun, such as the present gap of [`arrivals`](crate::arrivals), keeps its length.
    /// Until the run starts, an override of this variate outranks `dist`, as it does the default.
    /// A fault in `dist` ends the run with an `Err`.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// let mut simulation = Simulation::new(1);
    /// let service = simulation.enter(|| {
    ///     let service = Variate::new("service", "uniform(min=4, max=6)");
    ///     spawn("Upgrade", async move {
    ///         delay(480.0).await;
    ///         service.set("uniform(min=1, max=2)");
    ///     });
    ///     service
    /// });
    /// simulation.run()?;
    /// assert!(simulation.enter(|| service.sample()) <= 2.0);
    /// # Ok::<(), simweave::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn set(self, dist: impl Into<Dist>) {
        let (dist, path, site) = (dist.into(), self.path(), Location::caller());
        kernel::with(|k| {
            if !k.started() && k.extension::<Registry>().inputs().override_of(&path).is_some() {
                return;
            }
            if let Err(error) = Self::set_by_path(k, &path, dist) {
                k.mistake(site, error.to_string());
            }
        });
    }

    /// Changes the distribution of the variate at `path`. After an `Err`, all is as it was.
    pub(crate) fn set_by_path(k: &Kernel, path: &str, dist: impl Into<Dist>) -> Result<(), Error> {
        let (dist, variates) = (dist.into(), k.extension::<Variates>());
        let found = variates.0.borrow().get(path).copied();
        let variate = found.ok_or_else(|| {
            let remedy = suggest(path, "variates", variates.0.borrow().keys().map(String::as_str));
            Error::input(format!("the model has no variate `{path}`; {remedy}"))
        })?;
        let sampler = dist
            .sampler(Context::running(&k.extension::<Registry>().inputs()))
            .map_err(|problem| Error::input(format!("bad distribution `{dist}` for `{path}`: {problem}")))?;
        variate.0.with(|_, object| object.replace(dist, sampler));
        Ok(())
    }

    /// Draws the next value. Sampling past the end of a trace is a modelling mistake.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[inline]
    #[track_caller]
    pub fn sample(self) -> f64 {
        match self.0.with(|_, object| object.take()) {
            Some(value) => value,
            None => self.sample_anew(Location::caller()),
        }
    }

    /// Draws a span of time, which the code at `site` calls `what`. One below 0 is a mistake.
    #[inline]
    pub(crate) fn sample_span(self, what: &str, site: Site) -> f64 {
        let span = self.0.with_at(site, |_, object| object.take()).unwrap_or_else(|| self.sample_anew(site));
        if span > 0.0 { span } else { self.checked_span(span, what, site) }
    }

    #[cold]
    fn checked_span(self, span: f64, what: &str, site: Site) -> f64 {
        self.0.with_at(site, |k, Object { header, .. }| {
            if span != 0.0 && is_in_block(site) {
                let remedy = "keep it at 0 or more, as in `normal(mean=1, sd=1, min=0, outside=resample)`";
                k.mistake_in_block(&header.path, format!("`{}` gave {span}; {remedy}", header.path));
            }
            k.deadline(span, what, site);
        });
        0.0
    }

    #[cold]
    fn sample_anew(self, site: Site) -> f64 {
        let value =
            self.0.with_at(site, |_, object| object.draw(0.0, |source, generator| source.draw(generator)));
        value.unwrap_or_else(|| self.spent(site))
    }

    #[cold]
    fn spent(self, site: Site) -> f64 {
        self.0.with_at(site, |k, Object { header, state, .. }| {
            let dist = state.borrow().dist.clone();
            let message =
                format!("`{}` has used every row of `{dist}`. Add rows or end the run sooner", header.path);
            if is_in_block(site) {
                k.mistake_in_block(&header.path, message);
            } else {
                k.mistake(
                    site,
                    format!("{message}; for arrivals, use `arrivals`, which ends when its trace does"),
                );
            }
        });
        AFTER_FAILURE
    }

    /// [`next_arrival`](Self::next_arrival) after the present, with sums of round gaps kept exact if the model asks
    /// for that. A time in the past is left for the caller to refuse.
    #[inline]
    pub(crate) fn next_exact_arrival(self) -> Option<f64> {
        self.0.with(|k, object| {
            let after = |gap: f64| if gap > 0.0 { k.time_after_inline(gap) } else { k.now() + gap };
            if let Some(gap) = object.take() {
                return Some(after(gap));
            }
            let arrivals = match &object.state.borrow().sampler {
                Sampler::Independent(_) => Arrivals::AfterGaps,
                Sampler::Other(source) => source.arrivals(),
            };
            match arrivals {
                Arrivals::AfterGaps => self.next_arrival(0.0).map(after),
                #[cfg(feature = "data")]
                Arrivals::AtGivenTimes => {
                    self.next_arrival(k.now()).map(|it| if it > k.now() { k.time_at(it) } else { it })
                }
                #[cfg(feature = "data")]
                Arrivals::AtDrawnTimes => self.next_arrival(k.now()),
            }
        })
    }

    /// The time of the arrival after one at `now`, or `None` once a finite trace is spent.
    #[inline]
    #[track_caller]
    pub(crate) fn next_arrival(self, now: f64) -> Option<f64> {
        self.0.with(|_, object| {
            let single =
                move |source: &mut dyn Source, generator: &mut Generator| source.next_arrival(generator, now);
            object.take().map(|gap| now + gap).or_else(|| object.draw(now, single))
        })
    }

    #[track_caller]
    pub(crate) fn path(self) -> String {
        self.0.with(|_, object| object.header.path.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Owner;

    #[test]
    fn a_refused_change_by_path_leaves_the_variate_as_it_was() {
        Owner::new(1, 0, 100).enter(|k| {
            let service = Variate::new("service", 2.0);
            let refusal = |path, text| Variate::set_by_path(k, path, text).unwrap_err().to_string();
            assert!(refusal("servce", "3").contains("did you mean `service`?"));
            assert!(refusal("service", "exponential(3)").contains("exponential(mean=3)"));
            assert_eq!(service.sample(), 2.0);
            Variate::set_by_path(k, "service", "3").unwrap();
            assert_eq!(service.sample(), 3.0);
        });
    }
}
