//! What is wrong with a draft, field by field.
//!
//! The judge is what `simweave check` runs, which stops at the first mistake. Only if that finds one is
//! each field looked at alone, so that all of them can be shown at once.

use serde::Serialize;
use toml_edit::{Document, DocumentMut, Item};

use super::Workshop;
use super::edits::SETTINGS;
use super::palette::{Entry, Palette};
use super::tables::{entries, text};
use crate::blocks::{Field, FieldType};
use crate::input::{Inputs, Registry, Source, suggest};
use crate::kernel::{self, Error};
use crate::random::Variate;
use crate::simulation::Simulation;

/// Without a block, `field` is a setting. Without either, the file as a whole is at fault.
#[derive(Serialize)]
pub(super) struct Problem {
    block: Option<String>,
    field: Option<String>,
    message: String,
}

pub(super) fn find(
    workshop: &Workshop,
    text: &str,
    document: &DocumentMut,
    palette: &Palette,
) -> Vec<Problem> {
    let Err(error) = workshop.experiment(text).and_then(|experiment| experiment.rehearse()) else {
        return Vec::new();
    };
    let Ok(source) = Source::new(&workshop.disk.path, text) else {
        return vec![Problem { block: None, field: None, message: error.to_string() }];
    };
    let mut inputs = Inputs::default();
    inputs.files().confine_to(&workshop.disk.folder);
    if let Some(unit) = document.get("time_unit").and_then(|unit| unit.as_str()?.parse().ok()) {
        inputs.set_time_unit(unit);
    }

    let (checker, mut problems) = (Checker { source, inputs }, Vec::new());
    for (name, block) in entries(document.get("blocks")) {
        let faults = palette.of(block).map(|kind| checker.block(name, block, kind)).unwrap_or_default();
        let problem = |(field, message)| Problem { block: Some(name.into()), field: Some(field), message };
        problems.extend(faults.into_iter().map(problem));
    }
    let first = checker.locate(&error);
    let is_known =
        |known: &Problem| known.block == first.block && (first.field.is_none() || known.field == first.field);
    if !problems.iter().any(is_known) {
        problems.insert(0, first);
    }
    problems
}

struct Checker {
    source: Source,
    inputs: Inputs,
}

impl Checker {
    /// Each field at fault, and why.
    fn block(&self, name: &str, block: &Item, kind: &Entry) -> Vec<(String, String)> {
        let mut faults = Vec::new();
        for field in
            kind.fields.iter().filter(|field| field.is_required() && block.get(field.name()).is_none())
        {
            faults.push((field.name().into(), format!("this needs a value: a {}", field.field_type())));
        }
        for output in kind.outputs.iter().filter(|it| it.name == "to" || kind.is_sub_model) {
            if block.get(&output.name).is_none() {
                faults.push((output.name.clone(), "jobs have nowhere to go; link this to a block".into()));
            }
        }
        for (key, item) in
            entries(Some(block)).filter(|(key, _)| *key != "kind" && kind.output(key).is_none())
        {
            let fault = match kind.field(key) {
                None => Some(format!(
                    "there is no such field; {}",
                    suggest(key, "fields", kind.fields.iter().map(Field::name))
                )),
                Some(field) if item.is_table_like() => entries(Some(item)).find_map(|(entry, item)| {
                    self.value(&format!("{name}.{key}.{entry}"), field, &text(item))
                }),
                Some(field) => self.value(&format!("{name}.{key}"), field, &text(item)),
            };
            faults.extend(fault.map(|fault| (key.to_owned(), fault)));
        }
        faults
    }

    fn value(&self, path: &str, field: &Field, text: &str) -> Option<String> {
        if *field.field_type() != FieldType::Distribution || field.is_unset_by(text) {
            return field.check(text, self.inputs.time_unit()).err();
        }
        let made = Simulation::builder().inputs(self.inputs.clone()).build().try_enter(|| {
            // So that a data file is looked for beside the model.
            kernel::with(|k| k.extension::<Registry>().note_written(path.into(), self.source.at(0)));
            Variate::new(path, text);
        });
        made.err().map(|error| self.split(&error).1)
    }

    /// The line that an error names, and its words without that.
    fn split(&self, error: &Error) -> (Option<usize>, String) {
        let (message, file) = (error.message(), format!("{}:", self.source.file().display()));
        let placed = message.split_once(&file).and_then(|(before, rest)| {
            let (line, words) = rest.split_once(": ")?;
            Some((Some(line.parse().ok()?), format!("{before}{words}")))
        });
        placed.unwrap_or_else(|| (None, message.to_owned()))
    }

    /// Finds the block or the field on the line that `error` names.
    fn locate(&self, error: &Error) -> Problem {
        let (line, message) = self.split(error);
        let whole = Problem { block: None, field: None, message: error.to_string() };
        let Some((line, document)) = line.zip(Document::parse(self.source.text()).ok()) else { return whole };
        let is_here = |table: &Item, key: &str| self.is_on(line, table, key);

        for (name, block) in entries(document.get("blocks")) {
            let field = entries(Some(block)).map(|(key, _)| key).filter(|key| is_here(block, key)).last();
            if field.is_some() || is_here(&document["blocks"], name) {
                // Several fields may share the line of an inline table.
                let is_named = |key: &&str| message.contains(&format!("{name}.{key}"));
                let field = entries(Some(block)).map(|(key, _)| key).find(is_named).or(field);
                return Problem { block: Some(name.into()), field: field.map(Into::into), message };
            }
        }
        let table = |path: &[&str]| path.iter().try_fold(document.as_item(), |item, key| item.get(key));
        match SETTINGS.iter().find(|(name, path)| table(path).is_some_and(|table| is_here(table, name))) {
            Some((name, _)) => Problem { block: None, field: Some((*name).into()), message },
            None => whole,
        }
    }

    /// Whether `key` of `table`, or a key within it, is written on `line`.
    fn is_on(&self, line: usize, table: &Item, key: &str) -> bool {
        let Some((key, item)) = table.as_table_like().and_then(|table| table.get_key_value(key)) else {
            return false;
        };
        key.span().is_some_and(|span| self.source.at(span.start).line == line)
            || entries(Some(item)).any(|(inner, _)| self.is_on(line, item, inner))
    }
}
