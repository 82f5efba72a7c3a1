//! One run: building it, advancing it, and reading what came of it.

mod blocked;
mod builder;
mod deadlock;
#[cfg(feature = "cli")]
mod inspect;
mod outcome;
mod stuck;
mod summary;

use std::fmt;

use crate::input::{self, Parameter};
use crate::kernel::{Error, Kernel, Owner, Pause};
use crate::observe;
use crate::random::check_generators;

pub use blocked::Blocked;
pub use builder::SimulationBuilder;
pub use outcome::Outcome;
pub use summary::Summary;

/// How many events run between two reports of progress.
const EVENTS_IN_A_STRETCH: u64 = 1 << 16;

/// One run of one model: a clock, an event list, and everything that the model creates.
///
/// Build the model inside [`enter`](Self::enter), run it, and read the [`summary`](Self::summary).
/// A thread may have any number of simulations. Each stays on the thread that made it.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(42);
/// simulation.enter(|| {
///     let desk = Resource::new("desk", 1);
///     arrivals("Customer", Variate::new("gap", 4.0), move || async move {
///         let _claim = desk.seize().await;
///         delay(1.0).await;
///     });
/// });
/// simulation.run_until(10.0)?;
/// assert_eq!(simulation.summary().get("desk.wait.count"), Some(2.0));
/// # Ok::<(), simweave::Error>(())
/// ```
pub struct Simulation {
    kernel: Owner,
    run: Run,
}

struct Run {
    /// The end of the warm-up, until that has passed.
    warm_up: Option<f64>,
    on_progress: Option<Box<dyn FnMut(f64) -> bool>>,
}

impl Simulation {
    /// An empty simulation at time 0: replication 0 of `seed`, with no warm-up.
    pub fn new(seed: u64) -> Self {
        Self::builder().seed(seed).build()
    }

    /// Starts a simulation with parameters, a warm-up, a time unit or a replication number.
    pub fn builder() -> SimulationBuilder {
        SimulationBuilder::default()
    }

    /// Runs `work` inside this simulation, to build the model or to look at it between runs.
    ///
    /// Bad input and modelling mistakes in `work` come back as the error of the next run.
    ///
    /// # Panics
    ///
    /// If `work` panics, if it uses a handle from another simulation, or if this simulation is
    /// entered already. [`try_enter`](Self::try_enter) turns the first two into errors.
    #[track_caller]
    pub fn enter<R>(&self, work: impl FnOnce() -> R) -> R {
        self.kernel.enter(|_| work())
    }

    /// [`enter`](Self::enter), for model code that may fail.
    ///
    /// # Errors
    ///
    /// Bad input, a modelling mistake or a panic, in `work` or before it.
    #[track_caller]
    pub fn try_enter<R>(&self, work: impl FnOnce() -> R) -> Result<R, Error> {
        self.kernel.enter(|k| k.catch(work))
    }

    /// Runs until no event is left, or until the model calls [`stop`](crate::stop).
    ///
    /// # Errors
    ///
    /// Bad input, before any event; or a modelling mistake, which ends the simulation for good.
    pub fn run(&mut self) -> Result<Outcome, Error> {
        self.run_until(f64::INFINITY)
    }

    /// Runs the events up to and including `time`, and leaves the clock there, unless the model stops earlier.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and if `time` is NaN or has passed.
    pub fn run_until(&mut self, time: f64) -> Result<Outcome, Error> {
        self.start()?;
        let now = self.now();
        if time < now || time.is_nan() {
            return Err(Error::input(format!(
                "cannot run until {time}: the clock reads {now}, so give a later time"
            )));
        }
        self.kernel.enter(|k| {
            let pause = k.catch(|| {
                let pause = self.run.finish(k, time.abs());
                k.end_run();
                pause
            })?;
            Ok(Outcome::new(k, pause == Pause::Stopped, self.run.warm_up))
        })
    }

    /// Runs one event. Returns `false` if there was none.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn step(&mut self) -> Result<bool, Error> {
        self.start()?;
        self.kernel.enter(|k| {
            let before = k.events_run();
            k.catch(|| {
                while self.run.advance(k, f64::INFINITY, 1) == Pause::Stopped && k.events_run() == before {}
            })?;
            Ok(k.events_run() > before)
        })
    }

    /// The simulated time.
    pub fn now(&self) -> f64 {
        self.kernel.now()
    }

    /// The number of events that are scheduled. Cancelled ones do not count.
    pub fn pending_events(&self) -> usize {
        self.kernel.visit(Kernel::pending_events)
    }

    /// The statistics so far. Reading them changes nothing.
    pub fn summary(&self) -> Summary {
        self.kernel.visit(|k| Summary::new(k.metrics(), observe::histograms(k)))
    }

    /// The parameters that the model has declared, with their values in this run.
    pub fn parameters(&self) -> Vec<Parameter> {
        self.kernel.visit(input::declared)
    }

    /// Ends the building of the model, and reports what was wrong with its input.
    pub(crate) fn start(&mut self) -> Result<(), Error> {
        self.kernel.enter(|k| {
            k.check()?;
            if !k.started() {
                input::check_overrides(k)
                    .and_then(|()| check_generators(k))
                    .inspect_err(|error| k.fail(error.clone()))?;
                k.start();
            }
            k.check()
        })
    }

    /// [`run_until`](Self::run_until) for a pause in the middle of a run: no end-of-run hooks, and no outcome.
    /// Returns `false` if the run is over, because the model or the report of progress has stopped it.
    #[cfg(feature = "experiment")]
    pub(crate) fn advance_to(&mut self, time: f64) -> Result<bool, Error> {
        self.start()?;
        self.kernel.enter(|k| k.catch(|| self.run.finish(k, time) != Pause::Stopped))
    }

    /// Ends a run where [`advance_to`](Self::advance_to) has left it, without another event.
    #[cfg(feature = "experiment")]
    pub(crate) fn conclude(&mut self, stopped: bool) -> Result<Outcome, Error> {
        self.kernel.enter(|k| k.catch(|| k.end_run()).map(|()| Outcome::new(k, stopped, self.run.warm_up)))
    }

    /// Starts the statistics afresh, as the end of the warm-up does.
    #[cfg(feature = "experiment")]
    pub(crate) fn reset_statistics(&mut self) {
        self.kernel.enter(Kernel::reset_statistics);
    }

    /// The running totals of every level and tally.
    #[cfg(feature = "experiment")]
    pub(crate) fn readings(&self) -> Vec<observe::Reading> {
        self.kernel.visit(observe::readings)
    }

    /// Has `report` called with the clock now and then. If it returns `false`, the run stops.
    #[cfg(feature = "experiment")]
    pub(crate) fn on_progress(&mut self, report: Box<dyn FnMut(f64) -> bool>) {
        self.run.on_progress = Some(report);
    }
}

impl Run {
    /// Runs to `limit`, with reports of progress.
    fn finish(&mut self, k: &Kernel, limit: f64) -> Pause {
        loop {
            match self.advance(k, limit, EVENTS_IN_A_STRETCH) {
                Pause::Spent if self.on_progress.as_mut().is_none_or(|report| report(k.now())) => {}
                Pause::Idle => return Pause::Idle,
                Pause::Spent | Pause::Stopped => return Pause::Stopped,
            }
        }
    }

    /// Runs up to `budget` events that are due by `limit`, and ends the warm-up on the way.
    fn advance(&mut self, k: &Kernel, limit: f64, budget: u64) -> Pause {
        let (last, open_ended) = (k.events_run() + budget, limit == f64::INFINITY);
        if let Some(warm_up) = self.warm_up.filter(|&warm_up| warm_up <= limit) {
            let pause = k.advance(last_instant(k, warm_up), budget, open_ended);
            let over_early = open_ended && !k.has_work() && k.now() < warm_up;
            if pause != Pause::Idle || over_early {
                return pause;
            }
            k.skip_to(warm_up);
            k.reset_statistics();
            self.warm_up = None;
        }
        let pause = k.advance(last_instant(k, limit), last - k.events_run(), open_ended);
        if pause == Pause::Idle && !open_ended {
            k.skip_to(limit);
        }
        pause
    }
}

/// The latest time on the clock that is `limit` on paper.
fn last_instant(k: &Kernel, limit: f64) -> f64 {
    limit.max(k.time_at(limit))
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation").finish_non_exhaustive()
    }
}
