//! A folder of finished replications, which several processes may fill at once.
//!
//! The manifest says which experiment the folder belongs to, and each replication is a file of its
//! own. A file appears whole or not at all, and two writers of one replication write the same
//! bytes, so there is no lock for a killed process to leave behind.

mod encoding;
mod identity;
mod manifest;

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::atomic;
use super::record::Record;
use crate::kernel::Error;
use encoding::Label;
pub(crate) use identity::Identity;

/// An open store, known to belong to this experiment.
#[derive(Debug)]
pub(crate) struct Store {
    dir: PathBuf,
    /// The identity's digest. Each file repeats it, so one copied in from another store is noticed.
    experiment: String,
    damaged: Mutex<BTreeMap<(usize, u64), String>>,
    /// It may be of another build, so nothing is added to it.
    is_read_only: bool,
}

impl Store {
    /// Opens the store in `dir`, or starts one if `dir` is missing or empty. Any other folder is
    /// refused and left as it is.
    pub(crate) fn open(dir: &Path, identity: Identity) -> Result<Self, Error> {
        Self::new(dir, manifest::claim(dir, &identity).map(|()| identity), false)
    }

    /// Opens the store in `dir` for reading, whichever build of the program wrote it.
    pub(crate) fn read(dir: &Path, identity: Identity) -> Result<Self, Error> {
        Self::new(dir, manifest::adopt(dir, identity), true)
    }

    /// The warm-up that pilot runs chose for the store in `dir`, if they did.
    pub(crate) fn chosen_warm_up(dir: &Path) -> Option<f64> {
        manifest::read(dir).ok()?.chosen_warm_up()
    }

    /// Whether a store would use a file of this name.
    #[cfg(feature = "cli")]
    pub(crate) fn uses(name: &str) -> bool {
        name == manifest::NAME || name.starts_with("scenario-") && name.contains("-replication-")
    }

    fn new(dir: &Path, identity: Result<Identity, String>, is_read_only: bool) -> Result<Self, Error> {
        let refuse =
            |problem| Error::input(format!("cannot use `{}` as the store: {problem}", dir.display()));
        let experiment = identity.map_err(refuse)?.digest();
        Ok(Self { dir: dir.to_owned(), experiment, damaged: Mutex::default(), is_read_only })
    }

    /// What was saved for a replication. `None` if it must be run, because it is missing or
    /// [damaged](Self::notices).
    pub(crate) fn load(&self, scenario: usize, number: u64) -> Result<Option<Vec<Record>>, Error> {
        let path = self.path(scenario, number);
        let bytes = match fs::read(&path) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            Err(error) => {
                return Err(Error::system(format!(
                    "cannot read the stored replication `{}`: {error}. Make it readable, or delete it \
                     to have it run again",
                    path.display()
                )));
            }
        };
        let records = encoding::decode(&bytes, &self.label(scenario, number)).inspect_err(|fault| {
            let fate = if self.is_read_only { "left out" } else { "run again" };
            let notice = format!("`{}` {fault}, so replication {number} is {fate}", path.display());
            self.damaged.lock().unwrap_or_else(PoisonError::into_inner).insert((scenario, number), notice);
        });
        Ok(records.ok())
    }

    /// Why a replication that [`load`](Self::load) did not give may not be run, if it may not.
    pub(crate) fn gap(&self, scenario: usize, number: u64) -> Option<Error> {
        self.is_read_only.then(|| {
            Error::input(format!(
                "`{}` is missing or damaged, and only stored results are asked for. Only the program that \
                 wrote the store can complete it",
                self.path(scenario, number).display()
            ))
        })
    }

    /// Saves a replication. It is on the disk when this returns.
    pub(crate) fn save(&self, scenario: usize, number: u64, records: &[Record]) -> Result<(), Error> {
        let path = self.path(scenario, number);
        atomic::replace(&path, &encoding::encode(records, self.label(scenario, number))).map_err(|error| {
            Error::system(format!(
                "cannot save replication {number} as `{}`: {error}. Those saved so far are kept: make \
                 room or allow writing there, and run the same command again to resume",
                path.display()
            ))
        })
    }

    /// A line for each damaged file that `load` has met. They are for the user, but are no part of
    /// the results, which must not depend on the store's history.
    pub(crate) fn notices(&self) -> Vec<String> {
        self.damaged.lock().unwrap_or_else(PoisonError::into_inner).values().cloned().collect()
    }

    fn path(&self, scenario: usize, number: u64) -> PathBuf {
        self.dir.join(format!("scenario-{scenario}-replication-{number}.json"))
    }

    fn label(&self, scenario: usize, replication: u64) -> Label {
        Label { experiment: self.experiment.clone(), scenario, replication }
    }
}

#[cfg(test)]
mod tests;
