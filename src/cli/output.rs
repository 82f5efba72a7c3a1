//! Where results and messages go.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::Exit;
use super::flags::Flags;
use crate::experiment::Results;

/// The forms in which the flags ask for the results.
#[derive(Debug)]
pub(super) struct Outputs {
    json: Option<Destination>,
    csv: Option<Destination>,
    pub(super) report: Option<Destination>,
    all_metrics: bool,
}

impl Outputs {
    /// Makes sure before the run that each can be written.
    pub(super) fn check(flags: &Flags) -> Result<Self, Exit> {
        let check =
            |flag, path: &Option<PathBuf>| path.as_deref().map(|it| Destination::check(flag, it)).transpose();
        Ok(Self {
            json: check("--json", &flags.json)?,
            csv: check("--csv", &flags.csv)?,
            report: check("--report", &flags.report)?,
            all_metrics: flags.all_metrics,
        })
    }

    /// Each is tried even if another fails, so that a long run is not lost.
    pub(super) fn write(&self, results: &Results) -> Result<(), Exit> {
        let table = match (&self.json, &self.csv) {
            (Some(Destination::Stdout), _) | (_, Some(Destination::Stdout)) => Ok(()),
            _ if matches!(self.report, Some(Destination::Stdout)) => Ok(()),
            _ if self.all_metrics => Destination::Stdout.write(&format!("{results:#}")),
            _ => Destination::Stdout.write(&results.to_string()),
        };
        let json = self.json.as_ref().map_or(Ok(()), |json| json.write(&results.to_json()));
        let csv = self.csv.as_ref().map_or(Ok(()), |csv| csv.write(results.to_csv().trim_end_matches('\n')));
        json.and(csv).and(table)
    }
}

/// A place for results.
#[derive(Debug)]
pub(super) enum Destination {
    Stdout,
    File(PathBuf),
}

impl Destination {
    /// Makes sure before the run that `path` can be written, and leaves it as it is: a run that
    /// fails or is interrupted must neither spoil an earlier result nor leave an empty one.
    fn check(flag: &str, path: &Path) -> Result<Self, Exit> {
        if path == Path::new("-") {
            return Ok(Self::Stdout);
        }
        let probe = match fs::metadata(path) {
            Ok(found) if found.is_file() || found.is_dir() => {
                File::options().append(true).open(path).map(drop)
            }
            // Opening and closing a named pipe would end its reader's input.
            Ok(_) => Ok(()),
            // Through a link to a file yet to be made, it is that file which must go again.
            Err(_) => File::options()
                .append(true)
                .create(true)
                .open(path)
                .and_then(|_| fs::remove_file(fs::canonicalize(path)?)),
        };
        match probe {
            Ok(()) => Ok(Self::File(path.to_owned())),
            Err(why) => Err(Exit::BadInput(format!(
                "{flag} {}: cannot write there: {why}. Name a file in a folder that exists and is writable",
                path.display()
            ))),
        }
    }

    /// Writes `text` and a line end. A reader that has left, as `head` does, is no failure.
    pub(super) fn write(&self, text: &str) -> Result<(), Exit> {
        let text = format!("{text}\n");
        let (place, written) = match self {
            Self::Stdout => {
                let mut stdout = io::stdout().lock();
                (
                    "standard output".to_owned(),
                    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()),
                )
            }
            Self::File(path) => (path.display().to_string(), fs::write(path, text)),
        };
        match written {
            Err(why) if why.kind() != ErrorKind::BrokenPipe => {
                Err(Exit::Failed(format!("cannot write to {place}: {why}")))
            }
            _ => Ok(()),
        }
    }
}

/// Prints a line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(super) fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "{message}");
}
