//! The values of a block's fields, as given and as a kind reads them.

use std::fmt::Display;
use std::rc::Rc;
use std::str::FromStr;

use super::field::{NONE, UNLIMITED, parse_shifts};
use super::flow::{mistake, refuse, refuse_field, warn};
use super::{Field, Kind};
use crate::input::{Registry, TimeUnit, param, parse_time, suggest};
use crate::kernel::{self, Error};
use crate::random::Variate;

/// The values given for one block's fields, as text. An entry of a table is named `FIELD.KEY`.
///
/// ```
/// use simweave::blocks::FieldValues;
///
/// let values = FieldValues::new().set("servers", 2).set("service.rush", "exponential(mean=3)");
/// assert_eq!(values.get("servers"), Some("2"));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct FieldValues(Vec<(String, String)>);

impl FieldValues {
    /// No values yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a field a value, in place of any earlier one.
    pub fn set(mut self, name: &str, value: impl Display) -> Self {
        self.0.retain(|(known, _)| known != name);
        self.0.push((name.into(), value.to_string()));
        self
    }

    /// The value given for `name`.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    fn keys(&self, field: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(move |(name, _)| name.strip_prefix(field)?.strip_prefix('.'))
    }
}

/// The fields of the block that is being built.
///
/// Each getter declares its field as a parameter under the block's path, and returns the override, or else
/// the value given, or else the default. After a bad value it returns a stand-in, and the run is an `Err`.
#[derive(Debug)]
pub struct Fields<'a> {
    pub(super) kind: &'a Kind,
    pub(super) values: &'a FieldValues,
    pub(super) path: Rc<str>,
}

impl Fields<'_> {
    /// The block's name under its scopes.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Whether an optional field has a value. If it has, read it with the getter of its type.
    pub fn has(&self, name: &str) -> bool {
        let unset = |text: String| self.field(name).is_some_and(|field| field.is_unset_by(&text));
        let absent = self.overridden(name).or_else(|| self.given(name)).is_none_or(unset);
        if absent {
            self.declare(name, self.given(name).unwrap_or(NONE.into()));
        }
        !absent
    }

    /// The keys of a table, in the order given. Read each value as `FIELD.KEY`.
    pub fn keys(&self, name: &str) -> Vec<&str> {
        self.values.keys(name).collect()
    }

    /// Reads a [`Count`](super::FieldType::Count).
    pub fn count(&self, name: &str) -> usize {
        self.parsed(name).unwrap_or(1)
    }

    /// Reads an [`Integer`](super::FieldType::Integer).
    pub fn integer(&self, name: &str) -> i64 {
        self.parsed(name).unwrap_or(1)
    }

    /// Reads a [`Number`](super::FieldType::Number).
    pub fn number(&self, name: &str) -> f64 {
        self.parsed(name).unwrap_or(1.0)
    }

    /// Reads a [`Flag`](super::FieldType::Flag).
    pub fn flag(&self, name: &str) -> bool {
        self.parsed(name).unwrap_or(false)
    }

    /// Reads a [`Time`](super::FieldType::Time), in the model's unit.
    pub fn time(&self, name: &str) -> f64 {
        self.read(name, |text| parse_time(text, time_unit()).ok()).unwrap_or(1.0)
    }

    /// Reads a [`Text`](super::FieldType::Text), a [`Choice`](super::FieldType::Choice) or a [`Pool`](super::FieldType::Pool).
    pub fn text(&self, name: &str) -> String {
        self.parsed(name).unwrap_or_default()
    }

    /// Reads a [`Shifts`](super::FieldType::Shifts), for [`Resource::shifts`](crate::Resource::shifts).
    pub fn shifts(&self, name: &str) -> Vec<(f64, usize)> {
        parse_shifts(&self.text(name), time_unit()).unwrap_or_else(|_| vec![(f64::INFINITY, 1)])
    }

    /// Creates the variate of a [`Distribution`](super::FieldType::Distribution). Call it once for each field.
    pub fn variate(&self, name: &str) -> Variate {
        let given = self.given(name).or_else(|| self.overridden(name).map(|_| NONE.into()));
        let text = given.unwrap_or_else(|| {
            self.missing(name);
            "1".into()
        });
        self.scoped(|| Variate::new(name, text.as_str()))
    }

    /// Refuses the block's fields: the run is an `Err` that names the block and gives `problem`.
    pub fn refuse(&self, problem: impl Display) {
        refuse(&self.path, problem);
    }

    /// [`refuse`](Self::refuse) at the line of one field.
    pub(super) fn refuse_field(&self, name: &str, problem: impl Display) {
        refuse_field(&self.path, name, problem);
    }

    /// Warns of a field that does not do what its author is likely to expect.
    pub(super) fn warn(&self, name: &str, problem: &str) {
        warn(&self.path, name, problem);
    }

    /// Whether a field is given or overridden, even if as `none`, rather than left at its default.
    pub(super) fn is_set(&self, name: &str) -> bool {
        self.values.get(name).is_some() || self.overridden(name).is_some()
    }

    /// Reads a count, which is `None` if it is `unlimited`.
    pub(super) fn count_or_unlimited(&self, name: &str) -> Option<usize> {
        let texts = [self.given(name), self.overridden(name)];
        if texts.iter().flatten().any(|text| text.trim() == UNLIMITED) {
            // The parameter must then be text, to hold either.
            return self.text(name).trim().parse().ok();
        }
        Some(self.count(name))
    }

    /// Reads the values of a field that takes a list.
    pub(super) fn list(&self, name: &str) -> Vec<String> {
        let text = self.text(name);
        self.field(name)
            .map(|field| field.items(&text).into_iter().map(String::from).collect())
            .unwrap_or_default()
    }

    /// Refuses unknown fields, missing ones, and values of the wrong type.
    pub(super) fn check(&self) {
        for (name, text) in &self.values.0 {
            match self.field(name) {
                Some(field) if field.name() != name && !field.takes_table() => {
                    self.refuse(format!("`{}` takes one value, not a table", field.name()));
                }
                Some(field) => {
                    if let Err(problem) = field.check(text, time_unit()) {
                        self.refuse(format!("bad `{name}`: {problem}"));
                    }
                }
                None => {
                    let remedy = suggest(name, "fields", self.kind.fields().iter().map(Field::name));
                    self.refuse(format!("a `{}` has no field `{name}`; {remedy}", self.kind.name()));
                }
            }
        }
        for field in self.kind.fields().iter().filter(|field| field.is_required()) {
            if self.given(field.name()).is_none() && self.keys(field.name()).is_empty() {
                self.missing(field.name());
            }
        }
    }

    pub(super) fn scoped<R>(&self, build: impl FnOnce() -> R) -> R {
        kernel::with(|k| k.scope_at(self.path.clone(), build))
    }

    fn parsed<T: FromStr + Display + 'static>(&self, name: &str) -> Option<T> {
        self.read(name, |text| text.trim().parse().ok())
    }

    fn read<T>(&self, name: &str, parse: impl Fn(&str) -> Option<T>) -> Option<T>
    where
        T: FromStr + Display + 'static,
    {
        let (given, overridden) = (self.given(name), self.overridden(name));
        let (Some(field), Some(text)) = (self.field(name), overridden.as_ref().or(given.as_ref())) else {
            self.missing(name);
            return None;
        };
        if let Err(problem) = field.check(text, time_unit()) {
            if overridden.is_none() {
                self.refuse(format!("bad `{name}`: {problem}"));
            }
            let path = format!("{}.{name}", self.path);
            kernel::with(|k| {
                k.fail(Error::input(k.extension::<Registry>().inputs().bad_override(&path, &problem)));
            });
            return None;
        }
        match given.as_deref().and_then(&parse) {
            Some(default) => self.declare(name, default),
            None => self.declare(name, NONE.to_string()),
        }
        let value = parse(text);
        if value.is_none() {
            let field_type = field.field_type();
            mistake(
                &self.path,
                name,
                format!("`{name}` is `{text}`: read it as {field_type}, after `has` if optional"),
            );
        }
        value
    }

    fn declare<T: FromStr + Display + 'static>(&self, name: &str, default: T) {
        // `none` overrides a field of any type, and only text can hold it.
        if self.overridden(name).is_some_and(|text| text.trim() == NONE) {
            self.scoped(|| param(name, default.to_string()));
        } else {
            self.scoped(|| param(name, default));
        }
    }

    fn missing(&self, name: &str) {
        match self.field(name) {
            Some(field) => {
                self.refuse(format!("set `{name}` ({}). {}", field.field_type(), field.description()))
            }
            None => mistake(
                &self.path,
                name,
                format!("its kind reads `{name}`: describe that with `Kind::with_field`"),
            ),
        }
    }

    fn field(&self, name: &str) -> Option<&Field> {
        self.kind.field(name.split_once('.').map_or(name, |(field, _)| field))
    }

    fn given(&self, name: &str) -> Option<String> {
        self.values.get(name).or_else(|| self.field(name)?.default_value()).map(String::from)
    }

    pub(super) fn overridden(&self, name: &str) -> Option<String> {
        let path = format!("{}.{name}", self.path);
        kernel::with(|k| k.extension::<Registry>().inputs().override_of(&path).map(String::from))
    }
}

fn time_unit() -> Option<TimeUnit> {
    kernel::with(|k| k.extension::<Registry>().inputs().time_unit())
}
