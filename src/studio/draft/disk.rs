//! Reading the model file, and writing it without losing anybody's work.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use sha2::{Digest, Sha256};

use crate::experiment::atomic;
use crate::input::Source;
use crate::kernel::Error;

const MARK: &str = "\u{feff}";

pub(super) struct Disk {
    /// As the user gave it.
    pub path: PathBuf,
    /// Canonical.
    pub folder: PathBuf,
    /// Keeps two pages from saving at once.
    writing: Mutex<()>,
}

/// Tells one content from another. A missing file has a version too.
fn version(bytes: Option<&[u8]>) -> String {
    bytes.map_or("none".into(), |bytes| format!("{:x}", Sha256::digest(bytes)))
}

impl Disk {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let folder = std::path::absolute(path).and_then(|path| path.with_file_name(".").canonicalize());
        let folder = folder.map_err(|why| {
            Error::input(format!(
                "cannot use the folder of `{}`: {why}; make the folder first",
                path.display()
            ))
        })?;
        Ok(Self { path: path.into(), folder, writing: Mutex::default() })
    }

    /// The file itself, where the path is a link to another in the folder.
    fn real_path(&self) -> Result<PathBuf, Error> {
        let path = self.path.display();
        match self.path.canonicalize() {
            Ok(real) if !real.is_file() => {
                Err(Error::input(format!("`{path}` is not a file; name a model file")))
            }
            Ok(real) if real.starts_with(&self.folder) => Ok(real),
            Err(_) if !self.path.is_symlink() => {
                Ok(self.folder.join(self.path.file_name().unwrap_or_default()))
            }
            _ => Err(Error::input(format!(
                "`{path}` is a link that leads out of its folder; open the file itself"
            ))),
        }
    }

    fn bytes(path: &Path) -> io::Result<Option<Vec<u8>>> {
        fs::read(path)
            .map(Some)
            .or_else(|why| if why.kind() == ErrorKind::NotFound { Ok(None) } else { Err(why) })
    }

    /// The text, if the file exists, and its version.
    pub fn read(&self) -> Result<(Option<String>, String), Error> {
        let (real, path) = (self.real_path()?, self.path.display());
        if real.exists() {
            // It refuses what is no model file at all, such as one that is huge or binary.
            Source::read(&self.path)?;
        }
        let bytes = Self::bytes(&real).map_err(|why| Error::input(format!("cannot read `{path}`: {why}")))?;
        let text = bytes.as_deref().map(str::from_utf8).transpose().map_err(|_| {
            Error::input(format!(
                "`{path}` is not UTF-8, and saving it could garble it; convert it to UTF-8 first"
            ))
        })?;
        let text = text.map(|text| Source::new(&self.path, text.trim_start_matches(MARK))).transpose()?;
        Ok((text.map(|source| source.text().to_owned()), version(bytes.as_deref())))
    }

    /// Gives the new version, or `None` if the file is no longer at version `expected` and so was left alone.
    pub fn write(&self, text: &str, expected: &str) -> Result<Option<String>, Error> {
        let (_alone, real) = (self.writing.lock().unwrap_or_else(PoisonError::into_inner), self.real_path()?);
        let write = || {
            let (old, permissions) =
                (Self::bytes(&real)?, fs::metadata(&real).ok().map(|it| it.permissions()));
            if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
                return Err(io::Error::other("it is read-only"));
            }
            let (bytes, mut written) = (in_the_manner_of(old.as_deref().unwrap_or_default(), text), None);
            atomic::publish(&real, &bytes, |partial| {
                permissions.map_or(Ok(()), |permissions| fs::set_permissions(partial, permissions))?;
                // At the last moment, since syncing the new file takes a while.
                if version(Self::bytes(&real)?.as_deref()) != expected {
                    return fs::remove_file(partial);
                }
                written = Some(version(Some(&bytes)));
                fs::rename(partial, &real)
            })?;
            Ok(written)
        };
        write().map_err(|why| {
            Error::system(format!("cannot save `{}`: {why}. The file is as it was", self.path.display()))
        })
    }
}

/// `text` with the byte-order mark and the line ends of `old`.
fn in_the_manner_of(old: &[u8], text: &str) -> Vec<u8> {
    let mark = if old.starts_with(MARK.as_bytes()) { MARK } else { "" };
    let end = if old.windows(2).any(|pair| pair == b"\r\n") { "\r\n" } else { "\n" };
    format!("{mark}{}", text.replace("\r\n", "\n").replace('\n', end)).into_bytes()
}
