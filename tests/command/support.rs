//! Runs a program in a folder of its own.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub use crate::run::Run;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

impl Run {
    /// Standard output, of a run that must succeed.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.output()).unwrap()
    }

    /// The input must have been refused, with all these `words`.
    #[track_caller]
    pub fn assert_refused(&self, words: &[&str]) {
        assert_eq!((self.code, self.stdout.as_str()), (Some(2), ""), "{self:?}");
        assert!(words.iter().all(|word| self.stderr.contains(word)), "{words:?} in {self:?}");
    }
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, text: &str) -> Self {
        let folder = Self::new();
        fs::write(folder.0.path().join(name), text).unwrap();
        folder
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn simweave(&self, args: &[&str]) -> Run {
        self.run(env!("CARGO_BIN_EXE_simweave"), args)
    }

    pub fn run(&self, program: impl AsRef<Path>, args: &[&str]) -> Run {
        Run::of(Command::new(program.as_ref()).current_dir(&self.0).args(args))
    }
}

pub fn simweave(args: &[&str]) -> Run {
    Folder::new().simweave(args)
}

pub fn example(name: &str) -> String {
    format!("{ROOT}/examples/models/{name}.toml")
}

/// A file as format 1 has it.
pub fn fixture(name: &str) -> String {
    format!("{ROOT}/tests/fixtures/format-1/{name}")
}

/// The metric of the first scenario must be within two half-widths, over four standard errors, of `exact`.
#[track_caller]
pub fn assert_near(results: &Value, metric: &str, exact: f64) {
    let [mean, half_width] = ["mean", "half_width"]
        .map(|key| results["scenarios"][0]["metrics"][metric][key].as_f64().expect(metric));
    assert!((mean - exact).abs() < 2.0 * half_width, "{metric}: {mean} ± {half_width}, not {exact}");
}
