//! Configuration files: run settings and parameter overrides, from TOML or Repast's XML.

mod node;
mod repast;
mod source;
mod toml;
pub(crate) mod values;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::origin::Origin;
use super::{Inputs, TimeUnit, parse_time};
use crate::kernel::Error;
pub(crate) use node::{Node, Value};
pub(crate) use source::Source;
pub(crate) use values::Width;

/// More parameters than this are refused, because each is looked up in a list.
const MOST_PARAMETERS: usize = 10_000;

/// What one file sets. Times stay text, since the model's unit may not be known yet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Config {
    pub(crate) time_unit: Option<Entry>,
    pub(crate) until: Option<Entry>,
    pub(crate) warm_up: Option<Entry>,
    pub(crate) replications: Option<Entry>,
    pub(crate) seed: Option<Entry>,
    pub(crate) threads: Option<Entry>,
    pub(crate) max_replications: Option<Entry>,
    pub(crate) confidence: Option<Entry>,
    pub(crate) batches: Option<Entry>,
    pub(crate) store: Option<Entry>,
    pub(crate) quantiles: Vec<Entry>,
    /// Each is named after its metric.
    pub(crate) precision: Vec<Entry>,
    /// A parameter and its values.
    pub(crate) sweeps: Vec<(String, Vec<Entry>)>,
    /// A name and its overrides.
    pub(crate) scenarios: Vec<(String, Vec<Entry>)>,
    params: Vec<Entry>,
}

impl Config {
    /// Reads either format, whatever the file is called: no TOML starts with `<`.
    pub(crate) fn read(path: &Path) -> Result<Self, Error> {
        let source = Source::read(path)?;
        if source.text().trim().is_empty() {
            // It is what a failed export leaves, and would run the defaults unnoticed.
            return Err(source.line(1).error("the file is empty; to set nothing, write `format = 1` in it"));
        }
        let is_xml = source.text().trim_start().starts_with('<');
        let config = if is_xml { repast::read(&source)? } else { toml::read(&source, &[])?.0 };
        Self::checked(config)
    }

    /// Reads a TOML file that may also hold the top-level keys `own`, and hands those back under one table.
    pub(crate) fn read_with(source: &Source, own: &[&str]) -> Result<(Self, Node), Error> {
        let (config, nodes) = toml::read(source, own)?;
        let rest = Node { name: String::new(), origin: source.line(1), value: Value::Table(nodes) };
        Ok((Self::checked(config)?, rest))
    }

    fn checked(config: Self) -> Result<Self, Error> {
        if let Some(extra) = config.params.get(MOST_PARAMETERS) {
            return Err(extra.origin.error(format!("a file may set at most {MOST_PARAMETERS} parameters")));
        }
        refuse_repeats(&config.params)?;
        refuse_repeats(&config.precision)?;
        refuse_repeats(config.sweeps.iter().filter_map(|(_, values)| values.first()))?;
        config.scenarios.iter().try_for_each(|(_, overrides)| refuse_repeats(overrides))?;
        Ok(config)
    }

    /// Overrides the parameters that the file sets.
    pub(crate) fn override_in(&self, inputs: &mut Inputs) {
        self.params.iter().for_each(|entry| entry.override_in(inputs));
    }
}

fn refuse_repeats<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> Result<(), Error> {
    let mut seen = HashMap::new();
    entries.into_iter().try_for_each(|entry| match seen.insert(&entry.name, entry) {
        Some(first) => Err(entry.repeats(first)),
        None => Ok(()),
    })
}

/// A name and its value, as a file gives them.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    name: String,
    value: String,
    origin: Origin,
}

impl Entry {
    fn new(name: &str, value: &str, origin: Origin) -> Self {
        Self { name: name.trim().to_owned(), value: value.to_owned(), origin }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn value(&self) -> &str {
        &self.value
    }

    /// The value as a path, which is relative to the file.
    pub(crate) fn path(&self) -> PathBuf {
        self.origin.resolve(&self.value)
    }

    /// The value as `parse` reads it.
    pub(crate) fn parsed<T>(&self, parse: fn(&str) -> Result<T, String>) -> Result<T, Error> {
        parse(&self.value).map_err(|problem| self.refuse(problem))
    }

    /// Overrides the parameter of this name.
    pub(crate) fn override_in(&self, inputs: &mut Inputs) {
        inputs.set_from(self.origin.clone(), &self.name, &self.value);
    }

    /// Says which line set this, for an error that several settings share.
    pub(crate) fn provenance(&self) -> String {
        format!("`{}` is set at {}", self.name, self.origin)
    }

    pub(crate) fn refuse(&self, problem: impl std::fmt::Display) -> Error {
        self.origin.error(format!("bad setting `{} = {}`: {problem}", self.name, self.value))
    }

    fn repeats(&self, first: &Self) -> Error {
        self.origin.error(format!("`{}` is already set on line {}; keep one", self.name, first.origin.line))
    }

    pub(crate) fn unit(&self) -> Result<TimeUnit, Error> {
        self.value.parse().map_err(|problem| self.refuse(problem))
    }

    /// A time of 0 or more.
    pub(crate) fn time(&self, unit: Option<TimeUnit>) -> Result<f64, Error> {
        let time = parse_time(&self.value, unit).map_err(|problem| self.refuse(problem))?;
        if time < 0.0 { Err(self.refuse("give a time of 0 or more")) } else { Ok(time) }
    }

    /// A time, or `None` for a run to the last event.
    pub(crate) fn end_time(&self, unit: Option<TimeUnit>) -> Result<Option<f64>, Error> {
        let value = self.value.trim();
        let endless = value.eq_ignore_ascii_case("end") || value.parse() == Ok(f64::INFINITY);
        if endless { Ok(None) } else { self.time(unit).map(Some) }
    }

    /// A whole number of at least `least`. It may be written `20.0`, as Java prints a `double`.
    pub(crate) fn whole(&self, least: u64) -> Result<u64, Error> {
        let value = self.value.trim();
        let number = value.strip_suffix(".0").unwrap_or(value).parse().ok().filter(|&number| number >= least);
        number.ok_or_else(|| self.refuse(format!("expected a whole number from {least} to {}", u64::MAX)))
    }
}
