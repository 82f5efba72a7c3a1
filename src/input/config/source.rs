//! The text of a configuration file, and the line of each place in it.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use crate::input::origin::Origin;
use crate::input::read_text;
use crate::kernel::Error;

const MOST_MEBIBYTES: u64 = 4;

/// How deep tables or elements may nest.
pub(super) const DEEPEST: usize = 32;

pub(crate) struct Source {
    file: Arc<Path>,
    text: String,
    line_ends: Vec<usize>,
}

fn check_size(path: &Path, bytes: u64) -> Result<(), Error> {
    if bytes <= MOST_MEBIBYTES << 20 {
        return Ok(());
    }
    Err(Error::input(format!(
        "{}: a configuration file may hold at most {MOST_MEBIBYTES} MiB. \
         Keep data in a file of its own, and name that in a `trace`",
        path.display()
    )))
}

impl Source {
    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        check_size(path, fs::metadata(path).map_or(0, |found| found.len()))?;
        Self::new(path, &read_text(path).map_err(Error::input)?)
    }

    /// `text`, as if it were in the file at `path`.
    pub(crate) fn new(path: &Path, text: &str) -> Result<Self, Error> {
        check_size(path, text.len() as u64)?;
        // DOS tools end a file with Ctrl-Z.
        let text = text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n");
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset).collect();
        Ok(Self { file: path.into(), text, line_ends })
    }

    pub(crate) fn file(&self) -> &Path {
        &self.file
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The line that holds the byte at `offset`.
    pub(crate) fn at(&self, offset: usize) -> Origin {
        self.line(self.line_ends.partition_point(|&end| end < offset) + 1)
    }

    pub(super) fn line(&self, line: usize) -> Origin {
        Origin { file: self.file.clone(), line, run_settings: &[] }
    }
}
