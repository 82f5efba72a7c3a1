//! Where in a configuration file something was written.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A line of a configuration file. It prints as `file:line`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Origin {
    pub(super) file: Arc<Path>,
    pub(crate) line: usize,
    /// The names that stand among this file's parameters but set the run, to suggest for a misspelt one.
    pub(super) run_settings: &'static [&'static str],
}

impl Origin {
    /// The file that `path` means when it is written here.
    pub(super) fn resolve(&self, path: &str) -> PathBuf {
        // A store knows files by their paths, and `./model.toml` is the same model as `model.toml`.
        let folder = self.file.parent().unwrap_or(Path::new(""));
        folder.strip_prefix(".").unwrap_or(folder).join(path)
    }

    #[cfg(feature = "experiment")]
    pub(crate) fn error(&self, message: impl fmt::Display) -> crate::kernel::Error {
        let message = format!("{self}: {message}");
        let is_toml = self.file.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("xml"));
        crate::kernel::Error::input(if is_toml { super::time::advise_file(message) } else { message })
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.display(), self.line)
    }
}
