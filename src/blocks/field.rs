//! The description of a field, and the text that it accepts.

use std::fmt;

use crate::input::{TimeUnit, parse_time, suggest};

/// The text of an optional field that has no value.
pub(super) const NONE: &str = "none";

/// The text of a count that has no limit.
pub(super) const UNLIMITED: &str = "unlimited";

/// What a [`Field`] holds. Values are given as text, as on the command line.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FieldType {
    /// A whole number from 0.
    Count,
    /// A whole number of either sign.
    Integer,
    /// A finite number.
    Number,
    /// A span of time, which may carry a unit, as in `90s`.
    Time,
    /// `true` or `false`.
    Flag,
    /// Any text.
    Text,
    /// One of these words. [`choice`](Self::choice) makes it from any list.
    Choice(Vec<String>),
    /// A [`Dist`](crate::Dist), or a number for a constant.
    Distribution,
    /// A repeating schedule of `length: capacity` pairs, as in `8h: 3, 16h: 1`.
    Shifts,
    /// The name of a `pool` block, looked for beside the block and then in each scope around it.
    Pool,
}

impl FieldType {
    /// A [`Choice`](Self::Choice) among `words`.
    pub fn choice(words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Choice(words.into_iter().map(Into::into).collect())
    }
}

impl fmt::Display for FieldType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Count => "count",
            Self::Integer => "integer",
            Self::Number => "number",
            Self::Time => "time",
            Self::Flag => "true or false",
            Self::Text => "text",
            Self::Choice(words) => return f.write_str(&words.join(" | ")),
            Self::Distribution => "distribution",
            Self::Shifts => "shifts",
            Self::Pool => "pool name",
        })
    }
}

/// One setting of a [`Kind`](super::Kind). It is required unless it has a default or is optional.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Field {
    name: String,
    field_type: FieldType,
    description: String,
    default: Option<String>,
    optional: bool,
    table: bool,
    list: bool,
    may_be_unlimited: bool,
}

impl Field {
    /// Describes a required field.
    pub fn new(name: &str, field_type: FieldType, description: &str) -> Self {
        let (name, description) = (name.into(), description.into());
        Self {
            name,
            field_type,
            description,
            default: None,
            optional: false,
            table: false,
            list: false,
            may_be_unlimited: false,
        }
    }

    /// Gives it a default.
    pub fn with_default(mut self, default: impl fmt::Display) -> Self {
        self.default = Some(default.to_string());
        self
    }

    /// Lets it be left out, or be set to `none`.
    pub fn optional(mut self) -> Self {
        self.optional = true;
        self
    }

    /// Lets it hold a table of named values, each set as `FIELD.KEY`.
    pub fn table(mut self) -> Self {
        self.table = true;
        self
    }

    /// Lets it hold several values between commas.
    pub(super) fn list(mut self) -> Self {
        self.list = true;
        self
    }

    /// Lets a count be `unlimited`.
    pub(super) fn or_unlimited(mut self) -> Self {
        self.may_be_unlimited = true;
        self
    }

    #[cfg(feature = "cli")]
    pub(crate) fn takes_list(&self) -> bool {
        self.list
    }

    /// The values in `text`, which is one value unless the field takes a list. A list may be in brackets.
    pub(super) fn items<'t>(&self, text: &'t str) -> Vec<&'t str> {
        let text = text.trim();
        if !self.list {
            return vec![text];
        }
        let items = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')).unwrap_or(text).split(',');
        items.map(|item| item.trim().trim_matches(['"', '\''])).collect()
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The type of its value, or of each value in its table.
    pub fn field_type(&self) -> &FieldType {
        &self.field_type
    }

    /// What it means.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Its default, as text.
    pub fn default_value(&self) -> Option<&str> {
        self.default.as_deref()
    }

    /// Whether a block must set it.
    pub fn is_required(&self) -> bool {
        !self.optional && self.default.is_none()
    }

    /// Whether it may hold a table.
    pub fn takes_table(&self) -> bool {
        self.table
    }

    pub(crate) fn is_unset_by(&self, text: &str) -> bool {
        self.optional && text.trim() == NONE
    }

    /// Says what is wrong with `text` as a value. A distribution is checked only when its variate is made.
    pub(crate) fn check(&self, text: &str, unit: Option<TimeUnit>) -> Result<(), String> {
        match text.trim() {
            _ if self.is_unset_by(text) => Ok(()),
            text if self.list => {
                self.items(text).into_iter().try_for_each(|item| self.check_item(item, unit))
            }
            text => self.check_item(text, unit),
        }
    }

    fn check_item(&self, text: &str, unit: Option<TimeUnit>) -> Result<(), String> {
        let expect = |fits: bool, what: &str| {
            if fits { Ok(()) } else { Err(format!("expected {what}, found `{text}`")) }
        };
        match &self.field_type {
            FieldType::Count if self.may_be_unlimited => expect(
                text == UNLIMITED || text.parse::<usize>().is_ok(),
                "a whole number from 0, or `unlimited`",
            ),
            FieldType::Count => expect(text.parse::<usize>().is_ok(), "a whole number from 0"),
            FieldType::Integer => expect(text.parse::<i64>().is_ok(), "a whole number"),
            FieldType::Number => expect(text.parse().is_ok_and(f64::is_finite), "a number"),
            FieldType::Time => expect(parse_time(text, unit)? >= 0.0, "a time of 0 or more"),
            FieldType::Flag => expect(text.parse::<bool>().is_ok(), "`true` or `false`"),
            FieldType::Choice(words) if !words.iter().any(|word| word == text) => Err(format!(
                "`{text}` is not a choice; {}",
                suggest(text, "choices", words.iter().map(String::as_str))
            )),
            FieldType::Shifts => parse_shifts(text, unit).map(drop),
            FieldType::Choice(_) | FieldType::Text | FieldType::Distribution | FieldType::Pool => Ok(()),
        }
    }
}

pub(super) fn parse_shifts(text: &str, unit: Option<TimeUnit>) -> Result<Vec<(f64, usize)>, String> {
    let shift = |part: &str| {
        let bad = || {
            format!(
                "expected a length above 0 and a capacity, as in `480: 3, 960: 1`, found `{}`",
                part.trim()
            )
        };
        let (length, capacity) = part.split_once(':').ok_or_else(bad)?;
        let length = parse_time(length, unit)?;
        capacity
            .trim()
            .parse()
            .ok()
            .filter(|_| length > 0.0)
            .map(|capacity| (length, capacity))
            .ok_or_else(bad)
    };
    text.split(',').map(shift).collect()
}
