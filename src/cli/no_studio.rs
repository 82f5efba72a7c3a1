//! `--studio` and `simweave studio`, in a build without the studio.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use super::Exit;
use super::flags::Flags;
use crate::blocks::Kinds;
use crate::experiment::Experiment;

pub(super) fn watch(_: Experiment, _: &[OsString], _: &Flags) -> Result<(), Exit> {
    Err(missing())
}

pub(super) fn edit(_: &Path, _: &Kinds, _: OsString, _: Option<u16>) -> Result<ExitCode, Exit> {
    Err(missing())
}

fn missing() -> Exit {
    Exit::BadInput("this program was built without the studio: turn on simweave's feature `studio`".into())
}
