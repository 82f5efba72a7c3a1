//! The flags, and how they change an experiment.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{CommandFactory, FromArgMatches, Parser};

use super::trace::TraceFlags;
use super::{Exit, shard};
use crate::experiment::{Experiment, Settings, Sweep};
use crate::input::{Width, suggest, values};

const SCENARIOS: &str = "Scenarios";
const STATISTICS: &str = "Statistics";
const OUTPUT: &str = "Results";

// The doc comments of the fields are the text of `--help`.
#[derive(Debug, Parser)]
#[command(args_override_self = true, allow_negative_numbers = true)]
pub(super) struct Flags {
    /// End each replication at this time, warm-up included; `end` runs to the last event
    #[arg(long, value_name = "T")]
    pub(super) until: Option<String>,

    /// Discard the statistics gathered up to this time; `auto` chooses it from pilot runs
    #[arg(long, value_name = "T")]
    pub(super) warm_up: Option<String>,

    /// Run this many independent replications; with --precision, at least this many
    #[arg(long, value_name = "N")]
    replications: Option<u64>,

    /// Run only replication K, counted from 0
    #[arg(long, value_name = "K", conflicts_with_all = ["precision", "store", "shard"])]
    replication: Option<u64>,

    /// Derive every random stream from this seed
    #[arg(long, value_name = "S")]
    seed: Option<u64>,

    /// Run at most this many replications at once [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,

    /// Override a parameter or a distribution; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(super) set: Vec<(String, String)>,

    /// Read settings and parameters from TOML or Repast's parameters.xml; other flags override it
    #[arg(long, value_name = "FILE")]
    pub(super) config: Vec<PathBuf>,

    /// List what --set can change, and run nothing
    #[arg(long, conflicts_with_all = ["json", "csv"])]
    pub(super) list_params: bool,

    /// Step through one replication, with commands from the terminal or a pipe
    #[arg(long, conflicts_with_all = ["json", "csv", "list_params", "store", "shard", "batches", "precision"])]
    pub(super) console: bool,

    /// Watch the model and run it in the browser, from a server on this machine
    #[arg(long, conflicts_with_all = ["json", "csv", "report", "list_params", "console", "store", "shard", "traced"])]
    pub(super) studio: bool,

    /// Have --studio listen on this port [default: any that is free]
    #[arg(long, value_name = "N", requires = "studio")]
    pub(super) port: Option<u16>,

    /// Compare values of a parameter with the first: 2,3,4 or 2..10:2; several sweeps make a grid
    #[arg(long, value_name = "NAME=A,B,C", value_parser = sweep, help_heading = SCENARIOS)]
    pub(super) sweep: Vec<Sweep>,

    /// Run only this scenario of the program or its configuration; may be repeated, baseline first
    #[arg(long, value_name = "NAME", help_heading = SCENARIOS)]
    scenario: Vec<String>,

    /// Compare minima, maxima, deviations and the like too
    #[arg(long, help_heading = SCENARIOS)]
    pub(super) all_metrics: bool,

    /// Add replications until this metric's half-width is at most 2% of its mean, or a plain number
    #[arg(long, value_name = "METRIC=2%", value_parser = precision, help_heading = STATISTICS)]
    precision: Vec<(String, Width)>,

    /// Give up on --precision at this many replications
    #[arg(long, value_name = "N", help_heading = STATISTICS)]
    max_replications: Option<u64>,

    /// Give intervals at this level, such as 0.99 or 99%
    #[arg(long, value_name = "LEVEL", value_parser = values::confidence, help_heading = STATISTICS)]
    confidence: Option<f64>,

    /// Take the intervals from N batches of one long run, in place of replications
    #[arg(long, value_name = "N", conflicts_with_all = ["replications", "precision"], help_heading = STATISTICS)]
    pub(super) batches: Option<u64>,

    /// Keep quantiles and a histogram of what matches, such as desk.wait or '*'; may be repeated
    #[arg(long, value_name = "PATTERN", help_heading = STATISTICS)]
    pub(super) quantiles: Vec<String>,

    /// Save each replication in this folder as it finishes, and run only those that are missing
    #[arg(long, value_name = "DIR", help_heading = OUTPUT)]
    store: Option<PathBuf>,

    /// Report what the store holds, whichever build of the program wrote it, and run no replication
    #[arg(long, conflicts_with_all = ["shard", "replication", "console", "studio", "traced", "report"], help_heading = OUTPUT)]
    stored_only: bool,

    /// Run only share I, from 0, of N into the store; `slurm` takes both from the job array
    #[arg(long, value_name = "I/N", value_parser = shard::parse, help_heading = OUTPUT)]
    shard: Option<(u64, u64)>,

    /// Write a row for each scenario, replication and metric; `-` is standard output
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub(super) csv: Option<PathBuf>,

    /// Write the results as JSON; `-` writes them to standard output in place of the table
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub(super) json: Option<PathBuf>,

    #[command(flatten)]
    pub(super) tracing: TraceFlags,

    /// Write one self-contained page with the estimates, comparisons and charts
    #[arg(long, value_name = "FILE.html", conflicts_with_all = ["list_params", "console"], help_heading = OUTPUT)]
    pub(super) report: Option<PathBuf>,

    /// The flags as they were given.
    #[arg(skip)]
    pub(super) typed: Vec<OsString>,
}

impl Flags {
    /// Reads `args`, the first of which names the program. `--help` shows the `defaults` that this model has set.
    pub(super) fn read(defaults: &Settings, args: &[OsString]) -> Result<Self, clap::Error> {
        let mut about = format!("Simulates the {} model.", defaults.name);
        if let Some(unit) = defaults.inputs.time_unit() {
            about += &format!(" Times are in {unit}, or carry a unit, as in 90s or 8h.");
        }
        let mut command = Self::command().about(about);
        for (flag, default) in [
            ("until", defaults.until.map_or("end".to_owned(), |until| until.to_string())),
            ("warm_up", if defaults.auto_warm_up { "auto".to_owned() } else { defaults.warm_up.to_string() }),
            ("confidence", defaults.confidence.to_string()),
            ("max_replications", defaults.cap().to_string()),
            ("replications", defaults.replications.to_string()),
            ("seed", defaults.seed.to_string()),
        ] {
            command = command.mut_args(|arg| match arg.get_help() {
                Some(help) if arg.get_id() == flag => {
                    let help = format!("{help} [default: {default}]");
                    arg.help(help)
                }
                _ => arg,
            });
        }
        let flags = Self::from_arg_matches(&command.try_get_matches_from(args)?)?;
        Ok(Self { typed: args[1..].to_vec(), ..flags })
    }

    /// The experiment with the settings that these flags give in place of its own.
    pub(super) fn apply(&self, experiment: Experiment) -> Result<Experiment, Exit> {
        let mut experiment = self.config.iter().fold(experiment, Experiment::config);
        let settings = &mut experiment.settings;
        settings.settle()?;
        let inputs = settings.inputs.clone();
        let time = |flag: &str, text: &str| {
            inputs.parse_time(text).map_err(|why| Exit::BadInput(format!("{flag} {text}: {why}")))
        };
        if let Some(text) = &self.until {
            let to_the_end = text.trim().eq_ignore_ascii_case("end");
            settings.until = if to_the_end { None } else { Some(time("--until", text)?) };
            settings.configured.until = None;
        }
        if let Some(text) = &self.warm_up {
            settings.auto_warm_up = text.trim().eq_ignore_ascii_case("auto");
            settings.warm_up = if settings.auto_warm_up { 0.0 } else { time("--warm-up", text)? };
            settings.configured.warm_up = None;
        }
        self.apply_design(settings)?;
        self.apply_scenarios(settings)?;
        settings.seed = self.seed.unwrap_or(settings.seed);
        settings.threads = self.threads.or(settings.threads);
        Ok(self.set.iter().fold(experiment, |experiment, (name, value)| experiment.set(name, value)))
    }

    /// How many replications run, where, and what they measure.
    fn apply_design(&self, settings: &mut Settings) -> Result<(), Exit> {
        // Batches and replications exclude each other, and a flag outranks a file or the program.
        if self.replications.is_some() || !self.precision.is_empty() {
            settings.batches = None;
        }
        if self.batches.is_some() {
            settings.batches = self.batches;
            settings.precision.clear();
        }
        settings.replications = self.replications.unwrap_or(settings.replications);
        self.precision.iter().for_each(|(metric, width)| settings.ask_precision(metric, *width));
        if let Some(cap) = self.max_replications {
            if settings.precision.is_empty() {
                return refuse(format!(
                    "--max-replications {cap} caps --precision: add that, or use --replications"
                ));
            }
            if let Some(least) = self.replications.filter(|&least| least > cap) {
                return refuse(format!(
                    "--replications {least} is above --max-replications {cap}: raise the cap"
                ));
            }
            settings.max_replications = Some(cap);
        }
        settings.confidence = self.confidence.unwrap_or(settings.confidence);
        settings.quantiles.extend(self.quantiles.iter().cloned());
        settings.store = self.store.clone().or(settings.store.take());
        settings.stored_only |= self.stored_only;
        settings.shard = self.shard.or(settings.shard);
        if let Some(number) = self.replication {
            (settings.first_replication, settings.replications) = (number, 1);
            // A replay must really run, and run nothing else.
            (settings.store, settings.stored_only, settings.shard) = (None, false, None);
            settings.precision.clear();
        }
        Ok(())
    }

    fn apply_scenarios(&self, settings: &mut Settings) -> Result<(), Exit> {
        let is_set = |name: &str| self.set.iter().any(|(set, _)| set == name);
        for (index, Sweep { name, .. }) in self.sweep.iter().enumerate() {
            if is_set(name) {
                return refuse(format!("both --set and --sweep give `{name}`: remove one"));
            }
            if self.sweep[..index].iter().any(|earlier| earlier.name == *name) {
                return refuse(format!("--sweep gives `{name}` twice: list all its values in one"));
            }
        }
        settings.sweeps.retain(|sweep| !is_set(&sweep.name) && !self.sweeps(&sweep.name));
        if !self.scenario.is_empty() {
            settings.check_scenarios()?;
            let grid = settings.grid();
            (settings.scenarios, settings.sweeps) = (Vec::new(), Vec::new());
            for name in &self.scenario {
                let Some(scenario) = grid.iter().find(|it| it.name == *name) else {
                    let remedy = suggest(name, "scenarios", grid.iter().map(|it| it.name.as_str()));
                    return refuse(format!("--scenario {name}: there is no such scenario; {remedy}"));
                };
                settings.add_scenario(scenario.clone());
            }
        }
        self.sweep.iter().cloned().for_each(|sweep| settings.add_sweep(sweep));
        Ok(())
    }

    /// The files that a run would write, each with its flag.
    pub(super) fn written(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        let trace = ("--trace-file", &self.tracing.trace_file);
        let all = [("--json", &self.json), ("--csv", &self.csv), ("--report", &self.report), trace];
        all.into_iter().filter_map(|(flag, path)| Some((flag, path.as_deref()?)))
    }

    /// Whether a flag sweeps the parameter `name`.
    pub(super) fn sweeps(&self, name: &str) -> bool {
        self.sweep.iter().any(|sweep| sweep.name == name)
    }
}

fn refuse(message: String) -> Result<(), Exit> {
    Err(Exit::BadInput(message))
}

fn sweep(text: &str) -> Result<Sweep, String> {
    let (name, list) = assignment(text).map_err(|_| "write NAME=A,B,C, with a name from --list-params")?;
    Ok(Sweep { name, values: values::sweep_values(&list)? })
}

fn precision(text: &str) -> Result<(String, Width), String> {
    let parts = text.rsplit_once('=').filter(|(metric, _)| !metric.trim().is_empty());
    let (metric, width) = parts.ok_or("write METRIC=2% or METRIC=0.5, with a metric from the table")?;
    Ok((metric.trim().to_owned(), values::width(width)?))
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => Ok((name.trim().to_owned(), value.to_owned())),
        _ => Err("write NAME=VALUE, with a name from --list-params"),
    }
}
