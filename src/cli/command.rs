//! The `simweave` command, which works on model files.

mod dot;
mod reference;
mod run;
mod starter;

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use super::output::Destination;
use super::{Exit, show, studio};
use crate::blocks::{Kinds, ModelFile};
use crate::report::printable;

// The doc comments are the text of `--help`.
/// Simulates models that are assembled from blocks in a TOML file.
#[derive(Debug, Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// Run a model file; `run --help` lists the flags
    #[command(disable_help_flag = true)]
    Run {
        #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
        words: Vec<OsString>,
    },
    /// Look for mistakes in a model file, and run nothing
    Check {
        /// The model file
        #[arg(value_name = "MODEL.toml")]
        model: PathBuf,
    },
    /// Write a commented model to start from; an existing file is left alone
    New {
        /// The file to make; `-` is standard output
        #[arg(value_name = "MODEL.toml", default_value = "model.toml")]
        model: PathBuf,
    },
    /// Describe the kinds of block, with their fields and ports
    Blocks {
        /// Describe only this kind
        kind: Option<String>,
    },
    /// Assemble, watch and run a model file in the browser; a new file starts empty
    Studio {
        /// The model file
        #[arg(value_name = "MODEL.toml")]
        model: PathBuf,
        /// Listen on this port [default: any that is free]
        #[arg(long, value_name = "N")]
        port: Option<u16>,
    },
    /// Print a model's blocks and links as Graphviz DOT
    Graph {
        /// The model file
        #[arg(value_name = "MODEL.toml")]
        model: PathBuf,
    },
}

impl Kinds {
    /// Runs the `simweave` command with these kinds of block: reads the command line, and does
    /// `run`, `check`, `new`, `blocks`, `studio` or `graph`. A program that adds kinds of its own thus gets
    /// the whole command for them, as `examples/own_blocks.rs` shows.
    ///
    /// The exit code is 0 for success, 1 for a failed run and 2 for bad input.
    ///
    /// ```no_run
    /// fn main() -> std::process::ExitCode {
    ///     simweave::blocks::Kinds::default().main()
    /// }
    /// ```
    #[must_use = "return the exit code from `main`, or a failed run will look like a success"]
    pub fn main(&self) -> ExitCode {
        match Arguments::try_parse() {
            Ok(arguments) => perform(arguments.action, self).unwrap_or_else(Exit::announce),
            Err(help_or_error) => show(&help_or_error),
        }
    }
}

fn perform(action: Action, kinds: &Kinds) -> Result<ExitCode, Exit> {
    let program = env::args_os().next().unwrap_or_else(|| "simweave".into());
    let text = match action {
        Action::Run { words } => return run::run(kinds, program, &words),
        Action::Check { model } => check(&model, kinds)?,
        Action::New { model } => starter::write(&model, &program)?,
        Action::Blocks { kind } => reference::describe(kinds, kind.as_deref())?,
        Action::Studio { model, port } => return studio::edit(&model, kinds, program, port),
        Action::Graph { model } => dot::draw(&ModelFile::load(model, kinds)?),
    };
    Destination::Stdout.write(text.trim_end())?;
    Ok(ExitCode::SUCCESS)
}

fn check(path: &Path, kinds: &Kinds) -> Result<String, Exit> {
    let model = ModelFile::load(path, kinds)?;
    model.experiment().rehearse()?;
    let count = |n: usize, thing: &str| format!("{n} {thing}{}", if n == 1 { "" } else { "s" });
    Ok(format!(
        "{}: no mistakes found in {} and {}",
        printable(&path.to_string_lossy()),
        count(model.blocks().len(), "block"),
        count(model.links().len(), "link"),
    ))
}
