//! `simweave run`: hands a model file's experiment to the flags that every model shares.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use crate::blocks::{Kinds, ModelFile};
use crate::cli::flags::Flags;
use crate::cli::{Exit, clashes, show};
use crate::experiment::Experiment;

/// `words` are those after `run`: the model file, then the flags.
pub(super) fn run(kinds: &Kinds, program: OsString, words: &[OsString]) -> Result<ExitCode, Exit> {
    let name = Path::new(&program).file_name().unwrap_or_default().to_string_lossy();
    let usage = format!("{name} run MODEL.toml");
    // The flags' own reader would take the last part of the model's path for the program's name.
    let read = |experiment: &Experiment, args: &[OsString]| {
        let mut defaults = experiment.settings.clone();
        // A fault in the settings must not hide `--help`. The run reports it.
        let _ = defaults.settle();
        Flags::read(&defaults, &[&[OsString::from(&usage)], args].concat())
    };

    let Some((model, args)) = words.split_first().filter(|(it, _)| !it.to_string_lossy().starts_with('-'))
    else {
        return match read(&Experiment::new("given", || ()), words) {
            Err(help) if !help.use_stderr() => Ok(show(&help)),
            _ => Err(Exit::BadInput(format!(
                "name the model file first, as in `{usage} --seed 2`. `{name} new` writes one"
            ))),
        };
    };
    let experiment = ModelFile::load(model, kinds)?.experiment();
    match read(&experiment, args) {
        Ok(flags) => clashes::spare(&flags, Path::new(model), "the model file")?,
        Err(help_or_error) => return Ok(show(&help_or_error)),
    }
    Ok(experiment.main_with(&[program, "run".into(), model.clone()], args))
}
