//! Runs the example programs as real processes.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

pub use crate::run::Run;

static PROGRAMS: LazyLock<HashMap<String, PathBuf>> =
    LazyLock::new(|| crate::examples::build(&["bank", "mmc", "faulty"]));

impl Run {
    /// The words that follow `first` on its line of standard output.
    pub fn row(&self, first: &str) -> Vec<&str> {
        let mut rows = self.stdout.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
        let row = rows.find(|row| row.first() == Some(&first));
        row.unwrap_or_else(|| panic!("no row {first} in {self:?}")).split_off(1)
    }
}

pub fn command(program: &str) -> Command {
    Command::new(&PROGRAMS[program])
}

pub fn run(program: &str, args: &[&str]) -> Run {
    Run::of(command(program).args(args))
}

/// The JSON of a run that must succeed.
pub fn json(program: &str, args: &[&str]) -> Value {
    let run = Run::of(command(program).args(args).args(["--json", "-"]));
    assert_eq!(run.code, Some(0), "{run:?}");
    serde_json::from_str(&run.stdout).unwrap()
}
