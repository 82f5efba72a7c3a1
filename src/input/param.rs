//! Model parameters and their values.

use std::any::Any;
use std::fmt::{self, Display};
use std::ops::{Bound, RangeBounds};
use std::panic::Location;
use std::str::FromStr;

use super::{Kind, Registry, TimeUnit, parse_time};
use crate::kernel::{self, Site};

/// Declares a parameter, and returns its override if there is one, or else `default`.
///
/// Its path is `name` under the open scopes. Asking for the same path again, even in mid-run, gives the
/// same value. An override of an `f64` or `f32` may carry a time unit, as in `90s`.
///
/// An override that does not parse as a `T` is an `Err` from the first run. It is a modelling mistake
/// to give one path two defaults, or to declare a parameter for the first time after the run has started.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::builder().set("tellers", "3").build();
/// let (tellers, patience) = simulation.enter(|| (param("tellers", 1), param("patience", 2.5)));
/// assert_eq!((tellers, patience), (3, 2.5));
/// ```
///
/// # Panics
///
/// Panics outside a simulation.
#[track_caller]
pub fn param<T: FromStr + Display + 'static>(name: &str, default: T) -> T {
    declare(name, default, Location::caller(), |_| Ok(()))
}

/// A [`param`] whose value must lie in `range`.
///
/// An override outside the range is bad input, like one that does not parse, and the model never
/// sees it. A default outside the range is a modelling mistake.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::builder().set("stations", "0").build();
/// simulation.enter(|| param_in("stations", 3, 1..=100));
/// let error = simulation.run().unwrap_err().to_string();
/// assert!(error.contains("`stations=0`: it must be at least 1 and at most 100"));
/// ```
///
/// # Panics
///
/// Panics outside a simulation.
#[track_caller]
pub fn param_in<T>(name: &str, default: T, range: impl RangeBounds<T>) -> T
where
    T: FromStr + Display + PartialOrd + 'static,
{
    declare(name, default, Location::caller(), |value| {
        if range.contains(value) {
            return Ok(());
        }
        let limit = |bound, included: &str, excluded: &str| match bound {
            Bound::Included(limit) => Some(format!("{included} {limit}")),
            Bound::Excluded(limit) => Some(format!("{excluded} {limit}")),
            Bound::Unbounded => None,
        };
        let limits =
            [limit(range.start_bound(), "at least", "above"), limit(range.end_bound(), "at most", "below")];
        Err(format!("it must be {}", limits.into_iter().flatten().collect::<Vec<_>>().join(" and ")))
    })
}

/// `check` says what is wrong with a value that the model cannot take.
fn declare<T: FromStr + Display + 'static>(
    name: &str,
    default: T,
    site: Site,
    check: impl Fn(&T) -> Result<(), String>,
) -> T {
    kernel::with(|k| {
        let registry = k.extension::<Registry>();
        let (inputs, path) = (registry.inputs(), k.path(name));
        let default_value = ParameterValue::of(&default);
        if let Err(problem) = check(&default) {
            k.mistake(site, format!("the parameter `{path}` has the default `{default}`, but {problem}"));
        }
        let value = match inputs.override_of(&path) {
            None => default,
            Some(text) => parse(text, &default, inputs.time_unit())
                .and_then(|value| check(&value).map(|()| value))
                .unwrap_or_else(|problem| {
                    k.fail(kernel::Error::input(inputs.bad_override(&path, &problem)));
                    default
                }),
        };
        let parameter = Parameter::new(path, ParameterValue::of(&value), default_value);
        registry.declare(k, Kind::Param, parameter, site);
        value
    })
}

/// Reads an override as a value like `default`.
fn parse<T: FromStr + Display + 'static>(
    text: &str,
    default: &T,
    unit: Option<TimeUnit>,
) -> Result<T, String> {
    let parsed = text.parse().or_else(|_| text.trim().parse()).ok();
    let any: &dyn Any = default;
    let expected = |what: &str| format!("expected {what}, found `{text}`");
    match ParameterValue::of(default) {
        ParameterValue::Number(_) => match parsed {
            Some(value) if !matches!(ParameterValue::of(&value), ParameterValue::Number(x) if x.is_nan()) => {
                Ok(value)
            }
            _ => parse_time(text, unit)?.to_string().parse().map_err(|_| expected("a number")),
        },
        ParameterValue::Bool(_) => {
            text.trim().to_ascii_lowercase().parse().map_err(|_| expected("`true` or `false`"))
        }
        _ => parsed.ok_or_else(|| match integer(any) {
            Some(Integer { min, max, .. }) => expected(&format!("a whole number from {min} to {max}")),
            None => expected(&format!("a `{}` such as `{default}`", std::any::type_name::<T>())),
        }),
    }
}

/// A value of one of the integer types, with that type's range.
struct Integer {
    value: Option<i64>,
    min: i128,
    max: u128,
}

fn integer(any: &dyn Any) -> Option<Integer> {
    fn of<T: Copy + TryInto<i64> + 'static>(any: &dyn Any, min: i128, max: u128) -> Option<Integer> {
        any.downcast_ref::<T>().map(|&value| Integer { value: value.try_into().ok(), min, max })
    }
    macro_rules! first_of {
        ($($type:ty)*) => { None$(.or_else(|| of::<$type>(any, <$type>::MIN as i128, <$type>::MAX as u128)))* };
    }
    first_of!(usize i32 u32 u64 i64 isize u8 i8 u16 i16 u128 i128)
}

/// A declared parameter: a [`param`] or a [`Variate`](crate::Variate).
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    name: String,
    value: ParameterValue,
    default: ParameterValue,
}

impl Parameter {
    pub(crate) fn new(name: String, value: ParameterValue, default: ParameterValue) -> Self {
        Self { name, value, default }
    }

    /// The full path, by which it is overridden.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value that the run starts with.
    pub fn value(&self) -> &ParameterValue {
        &self.value
    }

    /// The value that the model gives it when there is no override.
    pub fn default_value(&self) -> &ParameterValue {
        &self.default
    }
}

/// The value of a [`Parameter`]. It prints as text that an override reads back.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ParameterValue {
    /// A value of any integer type, if it fits.
    Integer(i64),
    /// An `f64` or `f32`.
    Number(f64),
    /// A `bool`.
    Bool(bool),
    /// Anything else as it prints, a variate's distribution included.
    Text(String),
}

impl ParameterValue {
    fn of<T: Display + 'static>(value: &T) -> Self {
        let any: &dyn Any = value;
        if let Some(Integer { value: Some(value), .. }) = integer(any) {
            Self::Integer(value)
        } else if let Some(&value) = any.downcast_ref() {
            Self::Number(value)
        } else if let Some(&value) = any.downcast_ref::<f32>() {
            // Through text, so that 0.1 is not reported as 0.10000000149011612.
            Self::Number(value.to_string().parse().unwrap_or(value.into()))
        } else if let Some(&value) = any.downcast_ref() {
            Self::Bool(value)
        } else {
            Self::Text(value.to_string())
        }
    }
}

impl Display for ParameterValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(f),
            Self::Number(value) => value.fmt(f),
            Self::Bool(value) => value.fmt(f),
            Self::Text(value) => value.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::{Inputs, declared, install};
    use crate::kernel::Owner;
    use crate::random::Variate;

    #[test]
    fn parameters_are_listed_once_in_order_with_typed_values() {
        let mut inputs = Inputs::default();
        inputs.set("z", "3");
        inputs.set("gap", "exponential( mean = 2 )");
        let listed = Owner::new(1, 0, 1).enter(|k| {
            install(k, inputs);
            param("z", 1usize);
            Variate::new("gap", 5);
            param("x", 0.1f32);
            param("on", true);
            param("big", u64::MAX);
            param("z", 1usize);
            declared(k)
        });
        let text = |text: &str| ParameterValue::Text(text.into());
        let unchanged = |name: &str, value: ParameterValue| Parameter::new(name.into(), value.clone(), value);
        let expected = [
            Parameter::new("z".into(), ParameterValue::Integer(3), ParameterValue::Integer(1)),
            Parameter::new("gap".into(), text("exponential(mean=2)"), text("5")),
            unchanged("x", ParameterValue::Number(0.1)),
            unchanged("on", ParameterValue::Bool(true)),
            unchanged("big", text("18446744073709551615")),
        ];
        assert_eq!(listed, expected);
    }
}
