//! `--studio` and `simweave studio`.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use super::Exit;
use super::flags::Flags;
use crate::blocks::Kinds;
use crate::experiment::Experiment;

#[cfg(feature = "studio")]
pub(super) use served::{edit, watch};

#[cfg(feature = "studio")]
mod served {
    use super::*;
    use crate::cli::output::{Destination, tell};
    use crate::cli::replay::command_line;
    use crate::studio::{Model, Studio};

    /// `program` is the words before the flags.
    pub fn watch(experiment: Experiment, program: &[OsString], flags: &Flags) -> Result<(), Exit> {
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

    pub fn edit(path: &Path, kinds: &Kinds, program: OsString, port: Option<u16>) -> Result<ExitCode, Exit> {
        let command = command_line(&[program, "run".into(), path.into()]);
        serve(Model::file(path, kinds)?, command, port).map(|()| ExitCode::SUCCESS)
    }

    fn serve(model: Model, command: String, port: Option<u16>) -> Result<(), Exit> {
        let studio = Studio::open(model, command, port.unwrap_or(0))?;
        tell("Open this address in a browser. Ctrl-C here ends the studio.");
        Destination::Stdout.write(&studio.address())?;
        Ok(studio.serve()?)
    }
}

#[cfg(not(feature = "studio"))]
pub(super) fn watch(_: Experiment, _: &[OsString], _: &Flags) -> Result<(), Exit> {
    Err(missing())
}

#[cfg(not(feature = "studio"))]
pub(super) fn edit(_: &Path, _: &Kinds, _: OsString, _: Option<u16>) -> Result<ExitCode, Exit> {
    Err(missing())
}

#[cfg(not(feature = "studio"))]
fn missing() -> Exit {
    Exit::BadInput("this program was built without the studio: turn on simweave's feature `studio`".into())
}
