//! `--studio` and `simweave studio`.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use super::Exit;
use super::flags::Flags;
use super::output::{Destination, tell};
use super::replay::command_line;
use crate::blocks::Kinds;
use crate::experiment::Experiment;
use crate::studio::{Model, Studio};

/// `program` is the words before the flags.
pub(super) fn watch(experiment: Experiment, program: &[OsString], flags: &Flags) -> Result<(), Exit> {
    // The report gives the command that makes the same results without the studio.
    let is_ours = |place: usize| {
        let is = |place: usize, flag| flags.typed.get(place).is_some_and(|word| word == flag);
        is(place, "--studio")
            || flags.typed[place].to_string_lossy().starts_with("--port")
            || is(place.wrapping_sub(1), "--port")
    };
    let others = (0..flags.typed.len()).filter(|&place| !is_ours(place)).map(|place| &flags.typed[place]);
    let command = command_line(program.iter().chain(others));
    serve(Model::Program(Box::new(experiment)), command, flags.port)
}

pub(super) fn edit(
    path: &Path,
    kinds: &Kinds,
    program: OsString,
    port: Option<u16>,
) -> Result<ExitCode, Exit> {
    let command = command_line(&[program, "run".into(), path.into()]);
    serve(Model::file(path, kinds)?, command, port).map(|()| ExitCode::SUCCESS)
}

fn serve(model: Model, command: String, port: Option<u16>) -> Result<(), Exit> {
    let studio = Studio::open(model, command, port.unwrap_or(0))?;
    tell("Open this address in a browser. Ctrl-C here ends the studio.");
    Destination::Stdout.write(&studio.address())?;
    Ok(studio.serve()?)
}
