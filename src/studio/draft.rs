//! A model file that is being edited. The page holds the draft as text, and so undo is only an older text.

mod comments;
mod disk;
mod edits;
mod links;
mod outline;
mod palette;
mod problems;
mod tables;

use std::path::Path;

use serde_json::{Value, json};
use toml_edit::DocumentMut;

use crate::blocks::{Kinds, ModelFile};
use crate::experiment::Experiment;
use crate::input::Source;
use crate::kernel::Error;
use disk::Disk;
pub(super) use edits::Edit;
use palette::Palette;

/// What a file that does not exist yet starts with.
const EMPTY: &str = "format = 1\n\n[experiment]\nuntil = 1000\nreplications = 10\n";

pub(crate) struct Workshop {
    disk: Disk,
    kinds: Kinds,
}

impl Workshop {
    pub(super) fn open(path: &Path, kinds: &Kinds) -> Result<Self, Error> {
        let workshop = Self { disk: Disk::open(path)?, kinds: kinds.clone() };
        workshop.disk.read().map(|_| workshop)
    }

    /// The file as it is on disk.
    pub(super) fn read(&self) -> Result<Value, Error> {
        let (text, version) = self.disk.read()?;
        let name = self.disk.path.file_name().unwrap_or_default().to_string_lossy();
        let draft = self.edit(text.as_deref().unwrap_or(EMPTY), &[])?;
        Ok(json!({"name": name, "file": {"version": version, "exists": text.is_some(), "draft": draft}}))
    }

    /// Applies all of `edits` or none, and describes the outcome.
    pub(super) fn edit(&self, text: &str, edits: &[Edit]) -> Result<Value, Error> {
        let parsed = text.parse::<DocumentMut>();
        let (is_toml, mut document) = (parsed.is_ok(), parsed.unwrap_or_default());
        if !is_toml && !edits.is_empty() {
            return Err(Error::input("the file is not valid TOML: mend it in a text editor, and reload"));
        }
        let palette = Palette::new(&self.kinds, &document);
        let own: String = edits.iter().map(|edit| edit.removes(&document)).collect();
        edits.iter().try_for_each(|edit| edit.apply(&mut document, &palette)).map_err(Error::input)?;
        let text = if edits.is_empty() {
            text.to_owned()
        } else {
            comments::restore(text, document.to_string(), &own)
        };
        let mut draft = outline::describe(&document, &palette);
        draft["problems"] = json!(problems::find(self, &text, &document, &palette));
        draft["isToml"] = json!(is_toml);
        draft["text"] = json!(text);
        Ok(draft)
    }

    /// Writes `text`, unless the file is no longer at `version`.
    pub(super) fn save(&self, text: &str, version: &str) -> Result<Value, Error> {
        Source::new(&self.disk.path, text)?;
        Ok(match self.disk.write(text, version)? {
            Some(version) => json!({"version": version}),
            None => json!({"changed": true}),
        })
    }

    /// The experiment that `simweave run` would make of `text`, kept to the model's folder and without a store.
    pub(super) fn experiment(&self, text: &str) -> Result<Experiment, Error> {
        let mut experiment =
            ModelFile::parse(&Source::new(&self.disk.path, text)?, &self.kinds)?.experiment();
        let settings = &mut experiment.settings;
        settings.inputs.files().confine_to(&self.disk.folder);
        settings.settle()?;
        settings.store = None;
        settings.check().map(|()| experiment)
    }
}
