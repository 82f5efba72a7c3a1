//! The file that makes a folder a store, and says whose.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Identity, atomic};

pub(super) const NAME: &str = "simweave-store.json";

/// Covers the manifest and the replications' files alike.
const FORMAT: u64 = 1;

/// A changed parameter differs in every scenario of a grid, and a few lines make the point.
const DIFFERENCES_SHOWN: usize = 12;

/// Makes sure that `dir` is a store of this identity, or says why it cannot be.
pub(super) fn claim(dir: &Path, identity: &Identity) -> Result<(), String> {
    let path = dir.join(NAME);
    let unusable = |error: io::Error| format!("{error}. Name a folder that can be written to and has room");
    if dir.as_os_str().is_empty() {
        return Err("the name is empty. Name a folder".to_owned());
    }
    if dir.metadata().is_ok_and(|it| !it.is_dir()) {
        return Err("it is a file. Name a new or empty folder".to_owned());
    }
    fs::create_dir_all(dir).map_err(unusable)?;
    if !path.exists() {
        match first_entry(dir).map_err(unusable)? {
            None => {
                let manifest = json!({ "format": FORMAT, "experiment": identity });
                atomic::create(&path, format!("{manifest:#}\n").as_bytes()).map_err(unusable)?;
            }
            // Another shard may have started the store since we looked.
            Some(_) if path.exists() => {}
            Some(name) => {
                return Err(format!(
                    "it holds `{name}` and is not a store (it has no {NAME}). Name a new or empty folder"
                ));
            }
        }
    }
    compare(&read(dir)?, identity)
}

/// The identity of the store in `dir`, if it differs from `identity` in no more than the build.
pub(super) fn adopt(dir: &Path, identity: Identity) -> Result<Identity, String> {
    let stored = read(dir)?;
    compare(&stored, &identity.in_build_of(&stored)).map(|()| stored)
}

pub(super) fn read(dir: &Path) -> Result<Identity, String> {
    let unreadable = |error| format!("cannot read its {NAME}: {error}. Name a store that can be read");
    parse(&fs::read(dir.join(NAME)).map_err(unreadable)?)
}

fn first_entry(dir: &Path) -> io::Result<Option<String>> {
    for entry in fs::read_dir(dir)? {
        match entry.map(|it| it.file_name()) {
            Ok(name) if atomic::is_partial(&name) => {}
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            name => return Ok(Some(name?.to_string_lossy().into_owned())),
        }
    }
    Ok(None)
}

fn parse(bytes: &[u8]) -> Result<Identity, String> {
    let damaged = |fault: &dyn std::fmt::Display| {
        format!("its {NAME} is damaged ({fault}). Restore that file, or name another folder")
    };
    let manifest: Value = serde_json::from_slice(bytes).map_err(|error| damaged(&error))?;
    match manifest["format"].as_u64() {
        Some(FORMAT) => Identity::deserialize(&manifest["experiment"]).map_err(|error| damaged(&error)),
        Some(format) if format > FORMAT => Err(format!(
            "it has format {format}, from a newer simweave; this one reads format {FORMAT}. Use the \
             program that wrote it, or name another folder"
        )),
        _ => Err(damaged(&"it gives no known format")),
    }
}

fn compare(stored: &Identity, identity: &Identity) -> Result<(), String> {
    let mut differences = identity.differences(stored);
    if differences.is_empty() {
        return Ok(());
    }
    if differences.len() > DIFFERENCES_SHOWN {
        let more = differences.split_off(DIFFERENCES_SHOWN).len();
        differences.push(format!("and {more} more"));
    }
    let only_the_build = identity.clone().in_build_of(stored).differences(stored).is_empty();
    let or_read = if only_the_build { ". To report what it holds, add --stored-only" } else { "" };
    Err(format!(
        "it holds replications of a different experiment\n  {}\nUndo the difference to resume, or name \
         another folder{or_read}. The store is unchanged",
        differences.join("\n  ")
    ))
}
