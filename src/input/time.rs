//! Time units, and times written with them.

use std::fmt;
use std::str::FromStr;

use super::suggest;
use crate::kernel::Error;

/// What one unit of model time stands for.
///
/// A model needs one only to accept times such as `90s`, or a log of timestamps.
///
/// ```
/// use simweave::TimeUnit;
///
/// assert_eq!("min".parse::<TimeUnit>()?, TimeUnit::Minutes);
/// assert_eq!(TimeUnit::Minutes.to_string(), "minutes");
/// # Ok::<(), simweave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TimeUnit {
    /// Written `ns`.
    Nanoseconds,
    /// Written `us` or `µs`.
    Microseconds,
    /// Written `ms`.
    Milliseconds,
    /// Written `s` or `sec`.
    Seconds,
    /// Written `m` or `min`.
    Minutes,
    /// Written `h` or `hr`.
    Hours,
    /// 24 hours, written `d`.
    Days,
    /// 7 days, written `w` or `wk`.
    Weeks,
    /// 365.25 days, written `y` or `yr`.
    Years,
}

impl TimeUnit {
    pub(crate) const ALL: [Self; 9] = [
        Self::Nanoseconds,
        Self::Microseconds,
        Self::Milliseconds,
        Self::Seconds,
        Self::Minutes,
        Self::Hours,
        Self::Days,
        Self::Weeks,
        Self::Years,
    ];

    /// The full name comes first.
    fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::Nanoseconds => &["nanoseconds", "nanosecond", "ns"],
            Self::Microseconds => &["microseconds", "microsecond", "us", "µs", "μs"],
            Self::Milliseconds => &["milliseconds", "millisecond", "ms"],
            Self::Seconds => &["seconds", "second", "secs", "sec", "s"],
            Self::Minutes => &["minutes", "minute", "mins", "min", "m"],
            Self::Hours => &["hours", "hour", "hrs", "hr", "h"],
            Self::Days => &["days", "day", "d"],
            Self::Weeks => &["weeks", "week", "wk", "w"],
            Self::Years => &["years", "year", "yr", "y"],
        }
    }

    /// The unit's length. Every one is exact as an `f64`.
    pub(crate) fn nanoseconds(self) -> f64 {
        match self {
            Self::Nanoseconds => 1.0,
            Self::Microseconds => 1e3,
            Self::Milliseconds => 1e6,
            Self::Seconds => 1e9,
            Self::Minutes => 60e9,
            Self::Hours => 3_600e9,
            Self::Days => 86_400e9,
            Self::Weeks => 604_800e9,
            Self::Years => 31_557_600e9,
        }
    }

    /// `amount` of this unit in the unit `to`. Where one divides the other, it rounds only once.
    fn convert(self, amount: f64, to: Self) -> f64 {
        let (from, to) = (self.nanoseconds(), to.nanoseconds());
        if from >= to { amount * (from / to) } else { amount / (to / from) }
    }

    fn named(name: &str) -> Result<Self, String> {
        // `5M` could as well mean five million or five months.
        let is_spelt = |spelling: &&str| name != "M" && spelling.eq_ignore_ascii_case(name);
        Self::ALL.into_iter().find(|unit| unit.spellings().iter().any(is_spelt)).ok_or_else(|| {
            let names = Self::ALL.map(|unit| unit.spellings()[0]);
            format!("`{name}` is not a time unit; {}", suggest(name, "units", names))
        })
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.spellings()[0])
    }
}

impl FromStr for TimeUnit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::named(text.trim()).map_err(Error::input)
    }
}

/// Reads a finite number, or a time such as `90s`, as a multiple of the model's `unit`.
///
/// The sign is the caller's to check.
pub(crate) fn parse_time(text: &str, unit: Option<TimeUnit>) -> Result<f64, String> {
    let text = text.trim();
    let time = text.parse().or_else(|_| parse_with_unit(text, unit))?;
    if time.is_finite() { Ok(time) } else { Err(format!("`{text}` is not a finite number")) }
}

/// Turns the advice to set a time unit in Rust, wherever `message` gives it, into that for a TOML file.
pub(super) fn advise_file(message: String) -> String {
    TimeUnit::ALL.into_iter().fold(message, |message, unit| {
        message.replace(
            &format!("`.time_unit(TimeUnit::{unit:?})`"),
            &format!("`time_unit = \"{unit}\"` at the top of the file"),
        )
    })
}

fn parse_with_unit(text: &str, unit: Option<TimeUnit>) -> Result<f64, String> {
    let (amount, suffix) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let amount = amount
        .trim_end()
        .parse()
        .map_err(|_| format!("expected a number or a time such as `90s`, found `{text}`"))?;
    let written = TimeUnit::named(suffix)?;
    let unit = unit.ok_or_else(|| {
        format!(
            "`{text}` has a unit, but the model has no time unit; write a plain number, \
             or give the model one with `.time_unit(TimeUnit::{written:?})`"
        )
    })?;
    Ok(written.convert(amount, unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_convert_to_the_model_unit() {
        let cases = [("90s", 1.5), ("8h", 480.0), (" 2 Days ", 2880.0), ("1e3", 1e3), ("6e4ms", 1.0)];
        for (text, minutes) in cases {
            assert_eq!(parse_time(text, Some(TimeUnit::Minutes)), Ok(minutes), "{text}");
        }
        assert_eq!(parse_time("0.1h", Some(TimeUnit::Hours)), Ok(0.1));
        assert_eq!(parse_time("2.5", None), Ok(2.5));
    }

    #[test]
    fn bad_times_say_what_to_write() {
        for (text, message) in [
            ("", "expected a number"),
            ("soon", "such as `90s`, found `soon`"),
            ("1,5", "found `1,5`"),
            ("NaN", "not a finite number"),
            ("1e308y", "not a finite number"),
            ("3 huors", "did you mean `hours`?"),
            ("5M", "`M` is not a time unit; the units are `nanoseconds`"),
        ] {
            let error = parse_time(text, Some(TimeUnit::Minutes)).unwrap_err();
            assert!(error.contains(message), "{error}");
        }
        assert!(parse_time("8h", None).unwrap_err().contains(".time_unit(TimeUnit::Hours)"));
    }

    #[test]
    fn units_read_back_what_they_print() {
        for unit in TimeUnit::ALL {
            assert_eq!(TimeUnit::named(&unit.to_string()), Ok(unit));
        }
    }
}
