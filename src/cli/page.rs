//! `--report`.

use super::Exit;
use super::flags::Flags;
use super::output::Destination;
use super::replay::command_line;
use crate::experiment::{Experiment, Results};
use crate::report::{Recording, page};

/// Writes the page, after a run of its own for the charts. `program` is the words before the flags.
pub(super) fn write(
    place: &Destination,
    experiment: &Experiment,
    program: &[std::ffi::OsString],
    flags: &Flags,
    results: &Results,
) -> Result<(), Exit> {
    let command = command_line(program.iter().chain(&flags.typed));
    place.write(&page(results, &Recording::of(experiment, results), &command, flags.all_metrics))
}
