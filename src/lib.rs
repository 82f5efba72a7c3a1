//! Discrete-event simulation: entities are async functions that wait in simulated time.
//!
//! ```
//! use simweave::prelude::*;
//!
//! async fn customer(desk: Resource, service: Variate) {
//!     let _claim = desk.seize().await;
//!     delay(service.sample()).await;
//! }
//!
//! let mut simulation = Simulation::new(1);
//! simulation.enter(|| {
//!     let desk = Resource::new("desk", 3);
//!     let service = Variate::new("service", "exponential(mean=10)");
//!     let gaps = Variate::new("interarrival", "exponential(mean=5)");
//!     arrivals("Customer", gaps, move || customer(desk, service));
//! });
//! simulation.run_until(10_000.0)?;
//! println!("{}", simulation.summary());
//! # Ok::<(), simweave::Error>(())
//! ```
//!
//! `GUIDE.md` teaches the library, and the pages under `docs/` have the exact rules.
//!
//! # Errors and panics
//!
//! Model objects live in the [`Simulation`], and what a model holds are small `Copy` handles.
//! What these pages call a *modelling mistake*, such as a negative delay or a handle from another
//! simulation, ends the run with an [`Error`] that names the process, the time and the source line.
//! Where no simulation is entered, model functions and the methods of handles panic.
//!
//! # Features
//!
//! Each includes the one before it, and all are on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `data` | distributions that read files: traces and arrival profiles |
//! | `experiment` | `Experiment`, its results, configuration files and model files |
//! | `cli` | `Experiment::main` and the `simweave` command |
//! | `studio` | `--studio`, and the module `studio` |
//!
//! # Threads
//!
//! Handles, claims and waits stay on the thread of their simulation:
//!
//! ```compile_fail,E0277
//! let stock = simweave::Simulation::new(1).enter(|| simweave::State::new("stock", 1));
//! std::thread::spawn(move || stock.get());
//! ```
//!
//! ```compile_fail,E0277
//! fn send(_: impl Send) {}
//! send(simweave::delay(1.0));
//! ```

pub mod blocks;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "experiment")]
mod experiment;
mod graph;
mod input;
mod kernel;
mod observe;
mod ports;
pub mod prelude;
mod process;
mod random;
#[cfg(feature = "experiment")]
mod report;
mod resources;
mod simulation;
pub mod spatial;
mod stats;
#[cfg(feature = "studio")]
pub mod studio;

#[cfg(feature = "experiment")]
pub use experiment::{Comparison, Experiment, Failure, Results, ScenarioResults};
pub use graph::{Component, EndOfRun, Events, Lego, Link, Run, Scheduled, Subscription, adapter, bridge};
pub use input::{Parameter, ParameterValue, TimeUnit, param, param_in};
pub use kernel::{Error, ErrorKind, Priority};
pub use observe::{Change, Counter, Listener, State, Tally, Value, listen, metric, metric_value, scope};
pub use ports::{Inport, Outport, Timer};
pub use process::{
    Entity, Interrupt, Process, TimedOut, WaitExt, arrivals, current, delay, delay_until, every, halt, now,
    spawn, stop, wait_until,
};
pub use random::{Arguments, Dist, Outside, RandomStream, Variate};
pub use resources::{Claim, Container, Evicted, Eviction, Place, Queue, Resource, ShiftEnd, queue};
pub use simulation::{Blocked, Outcome, Simulation, SimulationBuilder, Summary};
#[cfg(feature = "experiment")]
pub use stats::Estimate;
pub use stats::{Bin, Histogram};

// The versions that this crate's signatures use.
pub use {rand, rand_distr};

/// The futures that waits return. A model awaits them, and seldom needs to name them.
///
/// Each is a [`FusedFuture`](futures::future::FusedFuture), and dropping one withdraws the wait.
pub mod waits {
    pub use crate::graph::Recv;
    pub use crate::process::{Delay, Every, Finished, Halt, Interruptible, Tick, Timeout, WaitUntil};
    pub use crate::resources::{
        Entered, Get, GetBatch, Put, Seize, SeizeAll, SeizeAny, Serve, Transfer, TryWork, Work,
    };
}

/// Runs the listings in the manual as doctests.
#[cfg(doctest)]
mod manual {
    #[cfg(feature = "experiment")]
    #[doc = include_str!("../README.md")]
    struct Readme;

    #[cfg(feature = "cli")]
    #[doc = include_str!("../GUIDE.md")]
    struct Guide;

    #[doc = include_str!("../docs/semantics.md")]
    struct Semantics;

    #[cfg(feature = "experiment")]
    #[doc = include_str!("../docs/experiments.md")]
    struct Experiments;

    #[cfg(feature = "experiment")]
    #[doc = include_str!("../docs/random-streams.md")]
    struct RandomStreams;

    #[cfg(feature = "experiment")]
    #[doc = include_str!("../docs/steady-state.md")]
    struct SteadyState;
}
