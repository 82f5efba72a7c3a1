//! Refuses an output that would take the place of an input, a store or another output.

use std::fs;
use std::path::{Path, PathBuf};

use super::Exit;
use super::flags::Flags;
use crate::experiment::{Experiment, Store};

pub(super) fn check(experiment: &Experiment, flags: &Flags) -> Result<(), Exit> {
    let settings = &experiment.settings;
    for (index, (flag, path)) in flags.written().enumerate() {
        let configs = flags.config.iter().map(|path| ("--config", path.as_path()));
        let mut others = flags.written().take(index).chain(configs);
        if let Some((other, _)) = others.find(|(_, other)| is_same_file(path, other)) {
            let place = path.display();
            return Err(Exit::BadInput(format!(
                "{other} and {flag} both name {place}: give each its own file"
            )));
        }
    }
    if let Some(store) = &settings.store {
        spare(flags, store, "the store")?;
        for name in
            flags.written().filter_map(|(_, path)| path.file_name()?.to_str()).filter(|it| Store::uses(it))
        {
            spare(flags, &store.join(name), "a file of the store")?;
        }
    }
    if flags.written().any(|(_, path)| path.is_file()) {
        // Only building the model tells which files it reads. The run reports any mistake in that.
        let _ = experiment.clone().rehearse();
        for (file, _) in settings.inputs.files().list() {
            spare(flags, &file, "a file that the model reads")?;
        }
    }
    Ok(())
}

/// Refuses to write over `file`, which is `what`.
pub(super) fn spare(flags: &Flags, file: &Path, what: &str) -> Result<(), Exit> {
    match flags.written().find(|(_, path)| is_same_file(path, file)) {
        None => Ok(()),
        Some((flag, path)) => Err(Exit::BadInput(format!(
            "{flag} {}: that is {what}; give the results a file of their own",
            path.display()
        ))),
    }
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(one), Ok(other)) = (fs::metadata(one), fs::metadata(other)) {
        use std::os::unix::fs::MetadataExt;
        return (one.dev(), one.ino()) == (other.dev(), other.ino());
    }
    resolve(one) == resolve(other)
}

/// `path` without links or `..` in the part of it that exists.
fn resolve(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let through = |part: &Path| Some(fs::canonicalize(part).ok()?.join(path.strip_prefix(part).ok()?));
    path.ancestors().find_map(through).unwrap_or_else(|| path.clone())
}
