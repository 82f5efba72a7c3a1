//! `--console`: one run, steered from a terminal or a pipe.

mod breakpoints;
mod command;
mod dialogue;
mod session;

use std::fmt::Display;
use std::io::{self, BufRead, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use super::Exit;
use super::output::tell;
use crate::experiment::Experiment;
use crate::input::Inputs;
use crate::report::printable;
use command::Command;
use dialogue::{number, say};
use session::Session;

/// What a shell reports for a program that Ctrl-C has ended.
const KILLED: i32 = 130;

struct Console {
    session: Session,
    inputs: Inputs,
    refused: usize,
}

/// Takes commands until `quit` or the end of the input.
pub(super) fn open(experiment: &Experiment) -> Result<(), Exit> {
    let run = experiment.single_run()?;
    let (settings, interrupt) = (&run.settings, Arc::new(AtomicBool::new(false)));
    let inputs = settings.inputs.clone();
    let mut title = format!("{}, seed {}, replication {}", settings.name, settings.seed, run.replication);
    if experiment.settings.grid().len() > 1 {
        title += &format!(", scenario {}", run.scenario);
    }
    title.extend((settings.warm_up > 0.0).then(|| format!(", warm-up {}", number(settings.warm_up))));
    title.extend(settings.until.map(|until| format!(", until {}", number(until))));
    title.extend(inputs.time_unit().map(|unit| format!(", in {unit}")));
    let mut console = Console { session: Session::new(run, interrupt.clone())?, inputs, refused: 0 };
    say(&format!("{title}. `help` lists the commands."));
    if io::stdin().is_terminal() { console.converse(&interrupt) } else { console.read_script() }?;
    match console.session.end() {
        Some(Err(error)) => Err(error.clone().into()),
        _ => Ok(()),
    }
}

impl Console {
    fn converse(&mut self, interrupt: &Arc<AtomicBool>) -> Result<(), Exit> {
        // A second Ctrl-C ends a model that is stuck inside one event, and so never sees the first.
        flag::register_conditional_shutdown(SIGINT, KILLED, interrupt.clone()).map_err(unreadable)?;
        flag::register(SIGINT, interrupt.clone()).map_err(unreadable)?;
        let mut editor = DefaultEditor::new().map_err(unreadable)?;
        loop {
            let line = match editor.readline(&format!("{}> ", number(self.session.at().time))) {
                Ok(line) => line,
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => return Ok(()),
                Err(ReadlineError::Io(why)) if why.kind() == io::ErrorKind::InvalidData => {
                    tell("error: that line is not UTF-8");
                    continue;
                }
                Err(why) => return Err(unreadable(why)),
            };
            editor.add_history_entry(&line).map_err(unreadable)?;
            interrupt.store(false, Ordering::Relaxed);
            // A paste may hold several lines.
            if !line.lines().all(|line| self.obey(line.trim())) {
                return Ok(());
            }
        }
    }

    /// Echoes each command, so that the output reads as a dialogue.
    fn read_script(&mut self) -> Result<(), Exit> {
        for line in io::stdin().lock().split(b'\n') {
            let line = line.map_err(unreadable)?;
            let line = String::from_utf8_lossy(&line);
            let line = line.trim_start_matches('\u{feff}').trim();
            if !line.is_empty() {
                say(&format!("> {line}"));
            }
            if !self.obey(line) {
                break;
            }
        }
        match self.refused {
            0 => Ok(()),
            count => Err(Exit::BadInput(format!("the console refused {count} of the commands"))),
        }
    }

    /// Returns `false` for `quit`.
    fn obey(&mut self, line: &str) -> bool {
        if line.is_empty() || line.starts_with('#') {
            return true;
        }
        let answered = match command::parse(line, self.session.at().time, &self.inputs) {
            Ok(Command::Quit) => return false,
            parsed => parsed.and_then(|command| dialogue::answer(&mut self.session, command)),
        };
        if let Err(why) = answered {
            self.refused += 1;
            tell(&format!("error: {}", printable(&why)));
        }
        true
    }
}

fn unreadable(why: impl Display) -> Exit {
    Exit::Failed(format!("the console cannot read its commands: {why}"))
}
