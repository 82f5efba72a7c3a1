//! The settings that a run is given before its model is built.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::TimeUnit;
#[cfg(feature = "data")]
use super::column::{Column, Series};
#[cfg(feature = "data")]
use super::files::Files;
#[cfg(feature = "data")]
use super::format::Format;
use super::origin::Origin;

/// Parameter overrides and the time unit. Clones share the data read from files.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs {
    overrides: Arc<Vec<(String, String)>>,
    /// Of the overrides that came from a configuration file.
    origins: Arc<BTreeMap<String, Origin>>,
    /// Of the parameters whose defaults a model file gives.
    written: Arc<BTreeMap<String, Origin>>,
    time_unit: Option<TimeUnit>,
    /// The model is a model file, whose author may know no Rust.
    pub(crate) is_for_model_file: bool,
    /// The user's distributions and generators, whose type belongs to a higher floor.
    pub(crate) plugins: Option<Arc<dyn std::any::Any + Send + Sync>>,
    #[cfg(feature = "data")]
    files: Arc<Files>,
}

impl Inputs {
    /// Overrides the parameter `name`, replacing any earlier override of it.
    pub(crate) fn set(&mut self, name: &str, value: &str) {
        let name = name.trim();
        Arc::make_mut(&mut self.origins).remove(name);
        let overrides = Arc::make_mut(&mut self.overrides);
        match overrides.iter_mut().find(|(known, _)| known == name) {
            Some((_, old)) => value.clone_into(old),
            None => overrides.push((name.to_owned(), value.to_owned())),
        }
    }

    /// [`set`](Self::set) for an override that a configuration file gives.
    #[cfg(feature = "experiment")]
    pub(super) fn set_from(&mut self, origin: Origin, name: &str, value: &str) {
        self.set(name, value);
        Arc::make_mut(&mut self.origins).insert(name.to_owned(), origin);
    }

    /// Notes the line of a model file that gives the parameter `name` its default.
    #[cfg(feature = "experiment")]
    pub(super) fn note_written(&mut self, name: String, origin: Origin) {
        Arc::make_mut(&mut self.written).insert(name, origin);
    }

    /// The line that gives the parameter `name` its value, if a file does.
    pub(crate) fn origin(&self, name: &str) -> Option<&Origin> {
        if self.override_of(name).is_some() { self.origins.get(name) } else { self.written.get(name) }
    }

    /// The message that refuses the override of `name`, with its file and line if it has them.
    pub(crate) fn bad_override(&self, name: &str, problem: &str) -> String {
        let place = self.origin(name).map(|origin| format!("{origin}: ")).unwrap_or_default();
        self.advise(format!(
            "{place}bad override `{name}={}`: {problem}",
            self.override_of(name).unwrap_or_default()
        ))
    }

    /// `message` with the remedies that suit this model.
    pub(crate) fn advise(&self, message: String) -> String {
        if self.is_for_model_file { super::time::advise_file(message) } else { message }
    }

    /// The file that `path` means in the value of the parameter `name`: relative to the
    /// configuration or model file if the value came from one, and otherwise as it is.
    pub(crate) fn resolve(&self, name: &str, path: &str) -> PathBuf {
        self.origin(name).map_or_else(|| path.into(), |origin| origin.resolve(path))
    }

    pub(crate) fn set_time_unit(&mut self, unit: TimeUnit) {
        self.time_unit = Some(unit);
    }

    pub(crate) fn time_unit(&self) -> Option<TimeUnit> {
        self.time_unit
    }

    /// Reads a time that is given for a run of this model.
    #[cfg(feature = "cli")]
    pub(crate) fn parse_time(&self, text: &str) -> Result<f64, String> {
        super::parse_time(text, self.time_unit).map_err(|problem| self.advise(problem))
    }

    /// Names and values, in the order in which the names were first set.
    pub(crate) fn overrides(&self) -> impl Iterator<Item = (&str, &str)> {
        self.overrides.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub(crate) fn override_of(&self, path: &str) -> Option<&str> {
        self.overrides().find_map(|(name, value)| (name == path).then_some(value))
    }

    /// The column as it is in a file of this `format`, which only the first caller reads.
    #[cfg(feature = "data")]
    pub(crate) fn series(&self, column: &Column, format: &Format) -> Result<Arc<Series>, String> {
        self.files.once(&column.file, format!("{column:?} {format:?}"), || column.read(format, &self.files))
    }

    /// The cache of files: `inputs.files().parsed(path, parse)` reads and parses once for all clones.
    #[cfg(feature = "data")]
    pub(crate) fn files(&self) -> &Files {
        &self.files
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_override_replaces_an_earlier_and_leaves_clones_alone() {
        let mut inputs = Inputs::default();
        inputs.set("a", "1");
        inputs.set("b", "2");
        let before = inputs.clone();
        inputs.set("a", "3");
        assert!(inputs.overrides().eq([("a", "3"), ("b", "2")]));
        assert!(before.overrides().eq([("a", "1"), ("b", "2")]));
    }

    #[cfg(feature = "data")]
    #[test]
    fn clones_read_a_file_once() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, "gap\n1\n2\n").unwrap();
        let reading = crate::input::Reading::Gaps;
        let column = Column { file: file.path().into(), name: None, reading, unit: None };
        let inputs = Inputs::default();
        let clone = inputs.clone();
        assert_eq!(*inputs.series(&column, &Format::default()).unwrap().numbers, [1.0, 2.0]);
        drop(file);
        assert_eq!(*clone.series(&column, &Format::default()).unwrap().numbers, [1.0, 2.0]);
    }
}
