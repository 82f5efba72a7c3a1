//! Many independent replications of one model, and what they say together.

pub(crate) mod atomic;
mod batches;
mod building;
mod columns;
mod comparison;
mod configured;
mod failure;
mod growth;
#[cfg(feature = "cli")]
mod pass;
mod plugins;
mod precision;
mod progress;
mod record;
mod replicate;
mod results;
mod runner;
mod scenarios;
mod settings;
#[cfg(feature = "cli")]
mod single;
mod store;
mod warm_up;
mod warnings;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::input::TimeUnit;
use crate::kernel::Error;

pub use comparison::Comparison;
pub use failure::Failure;
#[cfg(feature = "cli")]
pub(crate) use pass::{Goal, Moment, Pass};
pub(crate) use precision::Precision;
#[cfg(feature = "cli")]
pub(crate) use progress::Progress;
pub use results::{Results, ScenarioResults};
#[cfg(feature = "studio")]
pub(crate) use runner::STACK_BYTES;
pub(crate) use scenarios::{Scenario, Sweep};
pub(crate) use settings::Settings;
#[cfg(feature = "cli")]
pub(crate) use single::SingleRun;
#[cfg(feature = "cli")]
pub(crate) use store::Store;

/// Runs independent replications of a model in parallel, and estimates each of its metrics.
///
/// The model is a function that creates objects and starts processes. Every replication calls it
/// afresh, with random streams of its own, so the results are the same to the last bit on any
/// number of threads.
///
/// ```
/// use simweave::prelude::*;
///
/// fn model() {
///     let desk = Resource::new("desk", param("servers", 1));
///     let service = Variate::new("service", "exponential(mean=4)");
///     let gaps = Variate::new("interarrival", "exponential(mean=5)");
///     arrivals("Customer", gaps, move || async move {
///         let _claim = desk.seize().await;
///         delay(service.sample()).await;
///     });
/// }
///
/// let results = Experiment::new("desk", model)
///     .set("servers", 2)
///     .warm_up(100.0)
///     .until(5_000.0)
///     .replications(20)
///     .run()?;
///
/// let utilization = results.estimate("desk.utilization").unwrap();
/// assert!((utilization.mean() - 0.4).abs() < 2.0 * utilization.half_width().unwrap());
/// println!("{results}");
/// # Ok::<(), simweave::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "an experiment does nothing until it is run"]
pub struct Experiment {
    model: Arc<dyn Fn() + Send + Sync>,
    pub(crate) settings: Settings,
}

impl Experiment {
    /// An experiment of one replication with seed 1 and no warm-up, which runs until no event is
    /// left. `name` heads the results.
    pub fn new(name: &str, model: impl Fn() + Send + Sync + 'static) -> Self {
        Self { model: Arc::new(model), settings: Settings::new(name) }
    }

    /// Ends each replication at `time`, which includes the warm-up. Without this, or with
    /// `f64::INFINITY`, a replication runs until no event is left or the model calls `stop`.
    pub fn until(mut self, time: f64) -> Self {
        self.settings.until = (time != f64::INFINITY).then_some(time);
        self.settings.configured.until = None;
        self
    }

    /// Discards the statistics gathered up to `time`, so that an empty start does not bias them.
    pub fn warm_up(mut self, time: f64) -> Self {
        self.settings.warm_up = time;
        self.settings.auto_warm_up = false;
        self.settings.configured.warm_up = None;
        self
    }

    /// Chooses the warm-up by MSER-5 on pilot runs. All scenarios use the longest that any needs.
    pub fn auto_warm_up(mut self) -> Self {
        self = self.warm_up(0.0);
        self.settings.auto_warm_up = true;
        self
    }

    /// Makes one long run of each scenario in place of replications, and takes the intervals from
    /// `count` batches of equal length between the warm-up and [`until`](Self::until).
    pub fn batches(mut self, count: u64) -> Self {
        self.settings.batches = Some(count);
        self
    }

    /// Sets the confidence level of every interval, between 0 and 1. The default is 0.95.
    pub fn confidence(mut self, level: f64) -> Self {
        self.settings.confidence = level;
        self
    }

    /// Keeps quantiles and a histogram of each property that matches `pattern`.
    /// See [`SimulationBuilder::quantiles`](crate::SimulationBuilder::quantiles).
    pub fn quantiles(mut self, pattern: &str) -> Self {
        self.settings.quantiles.push(pattern.to_owned());
        self
    }

    /// Saves each replication in `folder` as it finishes, and runs only those that are not there yet.
    ///
    /// A store from other settings, other data or another build of the program is refused.
    /// [`stored_only`](Self::stored_only) opens one from another build.
    pub fn store(mut self, folder: impl AsRef<Path>) -> Self {
        self.settings.store = Some(folder.as_ref().to_owned());
        self
    }

    /// Takes every replication from the [`store`](Self::store), and runs none.
    ///
    /// This opens a store that another build of the program wrote, such as one with an earlier simweave.
    /// The settings and parameters must be those of the store, and a replication that it lacks counts as failed.
    pub fn stored_only(mut self) -> Self {
        self.settings.stored_only = true;
        self
    }

    /// Runs only share `index`, from 0, of `count` into the [`store`](Self::store). The results
    /// cover that share alone; the same experiment without `shard` gathers them all.
    pub fn shard(mut self, index: u64, count: u64) -> Self {
        self.settings.shard = Some((index, count));
        self
    }

    /// Sets the number of replications. A confidence interval takes at least two.
    pub fn replications(mut self, count: u64) -> Self {
        self.settings.replications = count;
        self
    }

    /// Sets the seed from which every random stream of every replication is derived.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Overrides the `param` or `Variate` whose path is `name`. The last value given for a name wins.
    pub fn set(mut self, name: &str, value: impl fmt::Display) -> Self {
        self.settings.inputs.set(name, &value.to_string());
        self
    }

    /// Takes run settings and overrides from a TOML file, or from Repast's `parameters.xml`.
    ///
    /// The file overrides the calls before this one; later calls and flags override the file. Paths in
    /// it are relative to it. It is read now, and any fault in it is an `Err` from [`run`](Self::run).
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("study.toml");
    /// std::fs::write(&path, "[experiment]\nreplications = 5\n[params]\nsize = 2.5")?;
    ///
    /// let model = || Tally::new("seen").record(param("size", 1.0));
    /// let results = Experiment::new("sizes", model).config(&path).run()?;
    /// assert_eq!((results.replications(), results.estimate("seen.mean").unwrap().mean()), (5, 2.5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn config(mut self, path: impl AsRef<Path>) -> Self {
        self.settings.configure(path.as_ref());
        self
    }

    /// Says what one unit of model time is, so that input may give times such as `90s`, or dates.
    pub fn time_unit(mut self, unit: TimeUnit) -> Self {
        self.settings.inputs.set_time_unit(unit);
        self
    }

    /// Runs at most `count` replications at once. The default is one for each core.
    pub fn threads(mut self, count: usize) -> Self {
        self.settings.threads = Some(count);
        self
    }

    /// See [`SimulationBuilder::zero_time_limit`](crate::SimulationBuilder::zero_time_limit).
    pub fn zero_time_limit(mut self, steps: u32) -> Self {
        self.settings.zero_time_limit = Some(steps);
        self
    }

    /// Runs the replications.
    ///
    /// # Errors
    ///
    /// Bad settings, and bad overrides in any scenario, are refused before any event runs. If
    /// replications fail, the error is that of the first, whatever the number of threads;
    /// [`run_keeping_failures`](Self::run_keeping_failures) gives them all, with those that finished.
    pub fn run(&self) -> Result<Results, Error> {
        let results = self.run_keeping_failures()?;
        let failed = results.failures().next().map(|failure| failure.error.clone());
        failed.map_or(Ok(results), Err)
    }

    /// Like [`run`](Self::run), but a failed replication does not cost the others. The estimates
    /// leave it out, a warning says so, and [`Results::failures`] lists it.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// fn model() {
    ///     let pause = Variate::new("pause", "uniform(min=0, max=4)").sample() - 1.0;
    ///     spawn("Clerk", async move { delay(pause).await });
    /// }
    ///
    /// let results = Experiment::new("pauses", model).replications(40).run_keeping_failures()?;
    /// let failed = results.failures().count() as u64;
    /// assert!(failed > 0 && results.replications() == 40 - failed);
    /// # Ok::<(), simweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Bad input, a store that cannot be used, or a failed pilot run.
    pub fn run_keeping_failures(&self) -> Result<Results, Error> {
        let mut experiment = self.clone();
        experiment.settings.settle()?;
        experiment.settings.check()?;
        experiment.run_watched(&Arc::default())
    }
}

impl fmt::Debug for Experiment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Experiment").field("settings", &self.settings).finish_non_exhaustive()
    }
}
