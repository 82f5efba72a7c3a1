//! `--trace` and `--trace-file`: one run, step by step.

mod selection;
mod sinks;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use clap::{ArgGroup, Args};
use tracing::dispatcher;

use super::flags::Flags;
use super::output::tell;
use super::{Exit, logging};
use crate::experiment::{Experiment, SingleRun};
use crate::kernel::{Error, ErrorKind, Pause};
use crate::report::{feed, printable};
use crate::simulation::Simulation;
use selection::Selection;
use sinks::Sinks;

/// The verbose view shows this many events of the list.
const LISTED: usize = 20;

// The doc comments of the fields are the text of `--help`.
#[derive(Debug, Args)]
#[command(next_help_heading = "Tracing")]
#[command(group(ArgGroup::new("traced").multiple(true).conflicts_with_all(["console", "list_params", "shard"])))]
pub(super) struct TraceFlags {
    /// Tell the story of the first replication, a line for each step
    #[arg(long, group = "traced")]
    trace: bool,

    /// Like --trace, with each change of state, the current event and the event list
    #[arg(long, group = "traced")]
    trace_verbose: bool,

    /// Write the first replication as a Chrome trace (.json) or an event log (.csv)
    #[arg(long, value_name = "FILE", group = "traced")]
    pub(super) trace_file: Option<PathBuf>,

    /// Trace only a kind (Customer), an entity ('Customer #7', or 7) or a component; may be repeated
    #[arg(long, value_name = "WHO", requires = "traced")]
    trace_only: Vec<String>,

    /// Trace from this time on
    #[arg(long, value_name = "T", requires = "traced")]
    trace_from: Option<String>,

    /// Trace up to this time
    #[arg(long, value_name = "T", requires = "traced")]
    trace_to: Option<String>,
}

/// Traces a run of its own, if the flags ask for it.
pub(super) fn run(experiment: &Experiment, flags: &Flags) -> Result<(), Exit> {
    let asked = &flags.tracing;
    if !asked.trace && !asked.trace_verbose && asked.trace_file.is_none() {
        return Ok(());
    }
    let selection = Selection::new(asked, &experiment.settings)?;
    let file = asked.trace_file.as_deref().map(sinks::check).transpose()?;
    let run = experiment.single_run()?;
    // Bad input must not cost an earlier trace.
    if let Err(error) = dispatcher::with_default(&logging::deaf(), || run.build().map(drop))
        && error.kind() != ErrorKind::Model
    {
        return Err(error.into());
    }

    let until = run.until().min(selection.to);
    let stdout_taken = flags.written().any(|(_, path)| path == Path::new("-"));
    let sinks = Arc::new(Mutex::new(Sinks::open(asked, file, stdout_taken, selection, &run)?));
    let hearing = sinks.clone();
    let traced = dispatcher::with_default(&feed(move |step| lock(&hearing).hear(&step)), || {
        let mut sim = run.build();
        let outcome = match &mut sim {
            Ok(sim) => follow(sim, &run, until, asked.trace_verbose, &sinks),
            Err(error) => Err(error.clone()),
        };
        // Before the simulation is dropped: its teardown is no part of the story.
        let end = sim.as_ref().map_or(0.0, Simulation::now);
        let written = lock(&sinks).finish(end, outcome.is_ok());
        // The experiment meets the same failure, and says how to replay it.
        if let Err(error) = outcome {
            tell(&format!(
                "warning: the trace ends at {end}, where the run failed: {}",
                printable(error.message())
            ));
        }
        written
    });
    // Otherwise the experiment would pay for a subscriber that has gone.
    drop(logging::deaf());
    traced
}

fn follow(
    sim: &mut Simulation,
    run: &SingleRun,
    until: f64,
    verbose: bool,
    sinks: &Mutex<Sinks>,
) -> Result<(), Error> {
    // A model's `Debug` may log, so the list is never read under the lock.
    let show_list = |sim: &Simulation, current| {
        if verbose && lock(sinks).wants_list(sim.now()) {
            let list = sim.upcoming(LISTED + 1);
            lock(sinks).event_list(sim.now(), current, &list);
        }
    };
    show_list(sim, None);
    while lock(sinks).is_open() {
        let current = if verbose { sim.upcoming(1).pop() } else { None };
        let pause = sim.step_until(until)?;
        if pause != Pause::Idle {
            show_list(sim, current);
        }
        if pause == Pause::Stopped || pause == Pause::Idle && until == run.until() {
            sim.conclude(pause == Pause::Stopped)?;
        }
        if pause != Pause::Spent {
            break;
        }
    }
    Ok(())
}

fn lock(sinks: &Mutex<Sinks>) -> MutexGuard<'_, Sinks> {
    sinks.lock().unwrap_or_else(PoisonError::into_inner)
}
