//! The settings of one run.

use std::fmt::Display;

use rand::Rng;

use super::{Run, Simulation};
use crate::input::{self, Inputs, TimeUnit};
use crate::kernel::{Error, Owner};
use crate::random::{Arguments, Plugins, Sharing};

/// The settings of a [`Simulation`].
///
/// ```
/// use simweave::prelude::*;
///
/// let simulation = Simulation::builder().seed(7).replication(3).warm_up(60.0).set("tellers", 2).build();
/// assert_eq!(simulation.enter(|| param("tellers", 1)), 2);
/// ```
#[derive(Clone, Debug)]
#[must_use = "call `build` to get the simulation"]
pub struct SimulationBuilder {
    seed: u64,
    replication: u64,
    warm_up: f64,
    zero_time_limit: u32,
    quantiles: Vec<String>,
    inputs: Inputs,
}

impl Default for SimulationBuilder {
    fn default() -> Self {
        Self {
            seed: 1,
            replication: 0,
            warm_up: 0.0,
            zero_time_limit: 4_000_000,
            quantiles: Vec::new(),
            inputs: Inputs::default(),
        }
    }
}

impl SimulationBuilder {
    /// The seed that every random stream is derived from. The default is 1.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Which replication of that seed to run, counted from 0.
    pub fn replication(self, replication: u64) -> Self {
        Self { replication, ..self }
    }

    /// The time at which the statistics start afresh, after that instant's events. 0 resets nothing.
    pub fn warm_up(self, time: f64) -> Self {
        Self { warm_up: time, ..self }
    }

    /// What one unit of simulated time stands for. Dates, and times such as `90s`, need it.
    pub fn time_unit(mut self, unit: TimeUnit) -> Self {
        self.inputs.set_time_unit(unit);
        self
    }

    /// Overrides a [`param`](crate::param) or the distribution of a [`Variate`](crate::Variate), by its path.
    pub fn set(mut self, name: &str, value: impl Display) -> Self {
        self.inputs.set(name, &value.to_string());
        self
    }

    /// Lets distribution text call `name` with the named `arguments`. It replaces any other of that name.
    ///
    /// `build` runs once for each variate that uses it, and returns the function that draws a value,
    /// which may keep state between draws. An `Err` from `build` is reported as bad input.
    ///
    /// ```
    /// use simweave::prelude::*;
    /// use simweave::rand::{Rng, RngExt};
    ///
    /// let simulation = Simulation::builder()
    ///     .distribution("dice", &["count"], |arguments| {
    ///         let count: u32 = arguments.get("count")?;
    ///         Ok(move |rng: &mut dyn Rng| (0..count).map(|_| f64::from(rng.random_range(1..=6))).sum())
    ///     })
    ///     .set("moves", "dice(count=2)")
    ///     .build();
    /// assert!(simulation.enter(|| Variate::new("moves", 1).sample()) >= 2.0);
    /// ```
    pub fn distribution<S: FnMut(&mut dyn Rng) -> f64 + 'static>(
        mut self,
        name: &str,
        arguments: &[&str],
        build: impl Fn(&Arguments<'_>) -> Result<S, Box<dyn std::error::Error>> + Send + Sync + 'static,
    ) -> Self {
        Plugins::edit(&mut self.inputs, |plugins| plugins.add_distribution(name, arguments, build));
        self
    }

    /// Gives each stream whose path matches `streams` a generator of its own, from `make`.
    ///
    /// A `*` in `streams` stands for any text, so `"*"` is every stream. `make` is given a seed that
    /// is derived from the run's seed, the replication and the path. Where several calls match a stream,
    /// the last wins. A pattern other than `"*"` that matches no stream of the built model is bad input.
    ///
    /// ```
    /// use simweave::prelude::*;
    /// use simweave::rand::{SeedableRng, rngs::Xoshiro128PlusPlus};
    ///
    /// let draw = |simulation: Simulation| simulation.enter(|| Variate::new("x", "exponential(mean=1)").sample());
    /// let plugged = Simulation::builder().generator("*", Xoshiro128PlusPlus::seed_from_u64).build();
    /// assert_ne!(draw(plugged), draw(Simulation::new(1)));
    /// ```
    pub fn generator<R: Rng + 'static>(
        mut self,
        streams: &str,
        make: impl Fn(u64) -> R + Send + Sync + 'static,
    ) -> Self {
        Plugins::edit(&mut self.inputs, |plugins| plugins.add_generator(&[streams], Sharing::OneEach, make));
        self
    }

    /// As [`generator`](Self::generator), but all the streams that match any of `streams` take turns
    /// at one generator, in the order in which the model samples them.
    ///
    /// Its seed is that of a stream whose path is the first pattern.
    pub fn shared_generator<R: Rng + 'static>(
        mut self,
        streams: &[&str],
        make: impl Fn(u64) -> R + Send + Sync + 'static,
    ) -> Self {
        Plugins::edit(&mut self.inputs, |plugins| plugins.add_generator(streams, Sharing::OneForAll, make));
        self
    }

    /// Switches on the quantiles and the [`Histogram`](crate::Histogram) of each tally and level that `pattern` matches,
    /// as in [`listen`](crate::listen). A pattern that matches none is a warning in the outcome.
    pub fn quantiles(mut self, pattern: &str) -> Self {
        self.quantiles.push(pattern.into());
        self
    }

    /// How many steps may each cause the next within one instant before that counts as a
    /// zero-time loop. The default is 4,000,000.
    pub fn zero_time_limit(self, steps: u32) -> Self {
        Self { zero_time_limit: steps, ..self }
    }

    #[cfg(feature = "experiment")]
    pub(crate) fn inputs(self, inputs: Inputs) -> Self {
        Self { inputs, ..self }
    }

    /// An empty simulation with these settings. A bad one is the error of its first run.
    #[must_use]
    pub fn build(self) -> Simulation {
        let (kernel, warm_up) = (Owner::new(self.seed, self.replication, self.zero_time_limit), self.warm_up);
        kernel.enter(|k| {
            input::install(k, self.inputs);
            self.quantiles
                .into_iter()
                .for_each(|pattern| crate::observe::keep_matching_histograms(k, pattern));
            if !(0.0..f64::INFINITY).contains(&warm_up) {
                k.fail(Error::input(format!("the warm-up is {warm_up}: give a finite time of 0 or more")));
            }
        });
        Simulation { kernel, run: Run { warm_up: (warm_up > 0.0).then_some(warm_up), on_progress: None } }
    }
}
