//! What has been read from files, shared by all replications and scenarios.

use std::any::{Any, TypeId};
use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use encoding_rs::Encoding;

use super::text::{LARGE_FILE, SMALL_FILE, Text, unreadable};

type Entry = Arc<OnceLock<Result<Arc<dyn Any + Send + Sync>, String>>>;

/// A cache of parsed files.
#[derive(Default)]
pub(crate) struct Files {
    entries: Mutex<HashMap<(PathBuf, TypeId, String), Entry>>,
    hashes: Mutex<BTreeMap<PathBuf, String>>,
    /// The only folder that may be read from, without links in its path.
    confined_to: OnceLock<PathBuf>,
}

/// A small file's decoded text.
struct Whole(String);

impl Files {
    /// What `parse` makes of the text of a small file. Only the first caller for a path and a type parses.
    pub(crate) fn parsed<T: Any + Send + Sync>(
        &self,
        path: &Path,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<Arc<T>, String> {
        self.once(path, String::new(), || parse(&self.whole(path, SMALL_FILE, None)?.0))
    }

    /// What `make` gave the first caller with this path, type and `key`. Callers meanwhile wait for it.
    pub(crate) fn once<T: Any + Send + Sync>(
        &self,
        path: &Path,
        key: String,
        make: impl FnOnce() -> Result<T, String>,
    ) -> Result<Arc<T>, String> {
        // The table is unlocked again before `make`, which may need other files.
        let entry = lock(&self.entries).entry((path.into(), TypeId::of::<T>(), key)).or_default().clone();
        let made = entry.get_or_init(|| Ok(Arc::new(make()?))).clone()?;
        Ok(made.downcast().expect("the type is part of the key"))
    }

    /// Lets `read` go through a file of any size. A small file is kept, so that it is opened only once.
    pub(super) fn stream<T>(
        &self,
        path: &Path,
        encoding: Option<&'static Encoding>,
        read: impl FnOnce(&mut dyn Read) -> Result<T, String>,
    ) -> Result<T, String> {
        self.check_place(path)?;
        // A pipe has no length, and so is kept too: it could not be read again.
        if !path.metadata().is_ok_and(|file| file.len() > SMALL_FILE) {
            return read(&mut self.whole(path, LARGE_FILE, encoding)?.0.as_bytes());
        }
        let mut text = Text::open(path, LARGE_FILE, encoding)?;
        let result = read(&mut text)?;
        self.record(path, &text).map(|()| result)
    }

    /// Each file read so far and the SHA-256 of its bytes, in the order of their paths.
    pub(crate) fn list(&self) -> Vec<(PathBuf, String)> {
        lock(&self.hashes).clone().into_iter().collect()
    }

    /// Lists something that was read by other means.
    #[cfg(feature = "experiment")]
    pub(crate) fn note(&self, name: &str, hash: &str) {
        lock(&self.hashes).insert(name.into(), hash.into());
    }

    /// Refuses every file outside `folder` from now on. Its path must be canonical.
    #[cfg(feature = "studio")]
    pub(crate) fn confine_to(&self, folder: &Path) {
        self.confined_to.get_or_init(|| folder.into());
    }

    fn check_place(&self, path: &Path) -> Result<(), String> {
        let Some(folder) = self.confined_to.get() else { return Ok(()) };
        // A missing file is judged by the nearest folder that exists, so the error does not tell what is outside.
        let absolute = std::path::absolute(path).unwrap_or_default();
        if absolute.ancestors().find_map(|it| it.canonicalize().ok()).is_some_and(|it| it.starts_with(folder))
        {
            return Ok(());
        }
        Err(unreadable(path, "the studio reads only in the model's folder; copy the file there"))
    }

    fn whole(
        &self,
        path: &Path,
        limit: u64,
        encoding: Option<&'static Encoding>,
    ) -> Result<Arc<Whole>, String> {
        self.once(path, encoding.map_or("", Encoding::name).into(), || {
            self.check_place(path)?;
            let mut text = Text::open(path, limit, encoding)?;
            let whole = text.whole().map_err(|error| unreadable(path, error))?;
            self.record(path, &text).map(|()| Whole(whole))
        })
    }

    fn record(&self, path: &Path, text: &Text) -> Result<(), String> {
        let hash = text.hash();
        if *lock(&self.hashes).entry(path.into()).or_insert_with(|| hash.clone()) == hash {
            return Ok(());
        }
        Err(unreadable(path, "it changed while in use; run again when nothing is writing to it"))
    }
}

impl fmt::Debug for Files {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.list()).finish()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_read_once_and_listed_with_its_hash() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, "abc").unwrap();
        let (files, path) = (Files::default(), file.path().to_owned());
        assert_eq!(*files.parsed(&path, |text| Ok(text.len())).unwrap(), 3);
        drop(file);
        assert_eq!(*files.parsed(&path, |_| Ok(0_usize)).unwrap(), 3);
        assert_eq!(*files.parsed(&path, |text| Ok(text.to_uppercase())).unwrap(), "ABC");
        let sha256 = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
        assert_eq!(files.list(), [(path, sha256.into())]);
    }
}
