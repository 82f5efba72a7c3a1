//! The command line that every model shares.

mod clashes;
mod command;
mod console;
mod flags;
mod logging;
mod output;
mod page;
mod progress;
mod replay;
mod shard;
#[cfg_attr(not(feature = "studio"), path = "cli/no_studio.rs")]
mod studio;
mod trace;

use std::env;
use std::ffi::{OsStr, OsString};
use std::process::ExitCode;

use crate::experiment::{Experiment, Results};
use crate::kernel::{Error, ErrorKind};
use crate::report::{parameter_table, shard_summary};
use flags::Flags;
use output::{Destination, Outputs, tell};

/// More warnings than this would push the results off the screen.
const WARNINGS_SHOWN: usize = 10;

/// Why the program ends without success.
#[derive(Debug)]
enum Exit {
    /// The run failed, or its results could not be written: exit code 1.
    Failed(String),
    /// The input was refused: exit code 2.
    BadInput(String),
}

impl Exit {
    fn announce(self) -> ExitCode {
        let (message, code) = match self {
            Self::Failed(message) => (message, 1),
            Self::BadInput(message) => (message, 2),
        };
        tell(&format!("error: {message}"));
        ExitCode::from(code)
    }
}

fn show(help_or_error: &clap::Error) -> ExitCode {
    // There is nowhere to report that the report could not be printed.
    let _ = help_or_error.print();
    ExitCode::from(if help_or_error.use_stderr() { 2 } else { 0 })
}

impl From<Error> for Exit {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Input => Self::BadInput(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}

impl Experiment {
    /// Runs the experiment as a program: reads the command line, whose flags override the settings
    /// made so far, and prints the results. `--help` lists the flags.
    ///
    /// The exit code is 0 for success, 1 for a failed run and 2 for bad input.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// fn model() {
    ///     let calls = Counter::new("calls");
    ///     let gaps = Variate::new("gap", "exponential(mean=2)");
    ///     arrivals("Call", gaps, move || async move { calls.increment() });
    /// }
    ///
    /// fn main() -> std::process::ExitCode {
    ///     Experiment::new("calls", model).until(480.0).replications(10).main()
    /// }
    /// ```
    #[must_use = "return the exit code from `main`, or a failed run will look like a success"]
    pub fn main(self) -> ExitCode {
        let args: Vec<_> = env::args_os().collect();
        let (program, flags) = args.split_at(args.len().min(1));
        self.main_with(program, flags)
    }

    /// [`main`](Self::main) with `args` as the flags. `program` is the words that come before them,
    /// with which a replay command starts.
    pub(crate) fn main_with(self, program: &[OsString], args: &[OsString]) -> ExitCode {
        let args = [&[program.join(OsStr::new(" "))], args].concat();
        // A fault in the program's own file must not hide `--help`. The run reports it.
        let mut defaults = self.settings.clone();
        let _ = defaults.settle();
        let flags = match Flags::read(&defaults, &args) {
            Ok(flags) => flags,
            Err(help_or_error) => return show(&help_or_error),
        };
        let _logging = logging::from_environment();
        execute(self, program, &flags).map_or_else(Exit::announce, |()| ExitCode::SUCCESS)
    }
}

fn execute(experiment: Experiment, program: &[OsString], flags: &Flags) -> Result<(), Exit> {
    let experiment = flags.apply(experiment)?;
    experiment.settings.check()?;
    if flags.list_params {
        let parameters =
            experiment.parameters(&experiment.settings, experiment.settings.first_replication)?;
        return Destination::Stdout.write(&parameter_table(&parameters));
    }
    if flags.console {
        return console::open(&experiment);
    }
    if flags.studio {
        return studio::watch(experiment, program, flags);
    }
    let settings = &experiment.settings;
    // A shard has no results to write, and its checks would race with those of the others.
    let check = || clashes::check(&experiment, flags).and_then(|()| Outputs::check(flags));
    let outputs = settings.shard.is_none().then(check).transpose()?;

    trace::run(&experiment, flags)?;
    let results = progress::show_during(settings, |progress| experiment.run_watched(progress))?;

    warn(results.store_notices());
    let written = match outputs {
        None => Destination::Stdout.write(&shard_summary(&results)),
        Some(outputs) => {
            report(&outputs, &results, |place| page::write(place, &experiment, program, flags, &results))
        }
    };
    match (replay::complaint(program, flags, &results), written) {
        (None, written) => written,
        (Some(complaint), Ok(())) => Err(Exit::Failed(complaint)),
        (Some(complaint), Err(Exit::Failed(also) | Exit::BadInput(also))) => {
            Err(Exit::Failed(format!("{also}\n\nerror: {complaint}")))
        }
    }
}

fn report(
    outputs: &Outputs,
    results: &Results,
    page: impl FnOnce(&Destination) -> Result<(), Exit>,
) -> Result<(), Exit> {
    // With nothing finished, an earlier result is worth more than an empty one.
    if results.has_none_finished() {
        return Ok(());
    }
    let written = outputs.write(results);
    warn(results.warnings());
    written.and(outputs.report.as_ref().map_or(Ok(()), page))
}

fn warn(warnings: &[String]) {
    for warning in warnings.iter().take(WARNINGS_SHOWN) {
        tell(&format!("warning: {warning}"));
    }
    if warnings.len() > WARNINGS_SHOWN {
        tell(&format!("warning: and {} more, which --json lists", warnings.len() - WARNINGS_SHOWN));
    }
}
