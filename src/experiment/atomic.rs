//! Files that appear whole or not at all.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

const PARTIAL: &str = ".simweave-partial-";

/// Whether this file is still being written, or was when its writer was killed.
pub(super) fn is_partial(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| name.starts_with(PARTIAL))
}

/// Puts `bytes` at `path`, in place of anything there.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    publish(path, bytes, |partial| fs::rename(partial, path))
}

/// Puts `bytes` at `path`, unless another writer comes first.
pub(super) fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    publish(path, bytes, |partial| match fs::hard_link(partial, path) {
        // Some file systems have no links. Should two experiments race there, each record's label
        // still keeps them apart.
        Err(_) if !path.exists() => fs::rename(partial, path),
        _ => fs::remove_file(partial),
    })
}

/// Writes `bytes` beside `path`, and has `rename` put that file in its place.
pub(crate) fn publish(
    path: &Path,
    bytes: &[u8],
    rename: impl FnOnce(&Path) -> io::Result<()>,
) -> io::Result<()> {
    let (partial, mut file) = partial_beside(path)?;
    // A network file system may report a full disk only when the file is synced.
    let written = file.write_all(bytes).and_then(|()| file.sync_all());
    drop(file);
    written.and_then(|()| rename(&partial)).inspect_err(|_| {
        // Nothing reads a partial file, so one that stays does no harm.
        let _ = fs::remove_file(&partial);
    })?;
    // This makes the new name outlast a power cut, on the systems that can sync a folder.
    let _ = path.parent().map(|folder| File::open(folder).and_then(|folder| folder.sync_all()));
    Ok(())
}

fn partial_beside(path: &Path) -> io::Result<(PathBuf, File)> {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    loop {
        let partial =
            path.with_file_name(format!("{PARTIAL}{}-{}", process::id(), NEXT.fetch_add(1, Relaxed)));
        match File::create_new(&partial) {
            // A process on another machine, or a dead one, has the same id.
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            file => return Ok((partial, file?)),
        }
    }
}
