//! The named arguments of a distribution, checked and converted.

use std::sync::Arc;

use rand_distr::weighted::WeightedIndex;

use super::dist::Draw;
use super::sampler::Sampler;
use super::syntax::{Argument, Expr, excerpt};
use crate::input::{Inputs, TimeUnit, parse_time, suggest};

/// Above this, an `f64` cannot tell neighbouring whole numbers apart.
pub(super) const LARGEST_WHOLE: f64 = ((1_u64 << 53) - 1) as f64;

/// What gives meaning to units and file names.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) inputs: &'a Inputs,
    /// What each [`Expr::Custom`] refers to.
    pub(super) customs: &'a [Arc<Draw>],
    /// The sampler is a copy, made only to see whether resampling can work.
    pub(super) on_trial: bool,
    /// The parameter whose distribution this is, for `Inputs::resolve`. Empty if there is none.
    pub(super) name: &'a str,
    /// The text is only being checked, so no file is to be read.
    #[cfg(feature = "data")]
    pub(super) checking: bool,
}

impl<'a> Context<'a> {
    pub(super) fn running(inputs: &'a Inputs) -> Self {
        Self {
            inputs,
            customs: &[],
            on_trial: false,
            name: "",
            #[cfg(feature = "data")]
            checking: false,
        }
    }

    pub(super) fn checking(inputs: &'a Inputs) -> Self {
        Self {
            #[cfg(feature = "data")]
            checking: true,
            ..Self::running(inputs)
        }
    }
}

/// A kind of distribution: how it is written, and how to make a sampler from that.
pub(super) struct Family {
    pub(super) name: &'static str,
    pub(super) parameters: &'static [&'static str],
    /// Shown when arguments are missing or have no names. An `X` is replaced by the unnamed value.
    pub(super) usage: &'static str,
    pub(super) build: fn(&Args<'_>) -> Result<Sampler, String>,
}

/// Arguments whose names are all known to their family, and all different.
pub(super) struct Args<'a> {
    family: &'a Family,
    given: &'a [Argument<'a>],
    pub(super) context: Context<'a>,
}

impl<'a> Args<'a> {
    pub(super) fn new(
        family: &'a Family,
        given: &'a [Argument<'a>],
        context: Context<'a>,
    ) -> Result<Self, String> {
        let Family { name: called, parameters, usage, .. } = family;
        for (index, argument) in given.iter().enumerate() {
            let Some(name) = argument.name else {
                // One value for the only parameter cannot be mistaken for anything else.
                if parameters.len() == 1 && given.len() == 1 {
                    continue;
                }
                let value = excerpt(&argument.value.to_string()).into_owned();
                return Err(format!(
                    "the argument `{value}` needs a name; write {}",
                    usage.replace('X', &value)
                ));
            };
            if !parameters.contains(&name) {
                let remedy = suggest(name, "arguments", parameters.iter().copied());
                return Err(format!("`{called}` has no argument `{name}`; {remedy}"));
            }
            if given[..index].iter().any(|earlier| earlier.name == Some(name)) {
                return Err(format!("`{name}` is given twice; remove one"));
            }
        }
        Ok(Self { family, given, context })
    }

    /// The argument `name` as it was written, if it was.
    pub(super) fn optional(&self, name: &str) -> Result<Option<&'a str>, String> {
        match self.given.iter().find(|argument| argument.name.is_none_or(|given| given == name)) {
            None => Ok(None),
            Some(Argument { value: Expr::Word(text), .. }) => Ok(Some(text)),
            Some(Argument { value: Expr::Quoted(text), .. }) => Ok(Some(text)),
            Some(Argument { value, .. }) => Err(format!("`{name}` must be a plain value, found `{value}`")),
        }
    }

    pub(super) fn text(&self, name: &str) -> Result<&'a str, String> {
        self.optional(name)?.ok_or_else(|| self.missing(name))
    }

    /// Which of the alternatives `names` was given.
    pub(super) fn one_of(&self, names: &[&'static str]) -> Result<&'static str, String> {
        let mut given = names.iter().filter(|&&name| self.given.iter().any(|given| given.name == Some(name)));
        match (given.next(), given.next()) {
            (Some(name), None) => Ok(name),
            (Some(one), Some(other)) => Err(format!("give either `{one}` or `{other}`, not both")),
            (None, _) => Err(self.missing(names[0])),
        }
    }

    /// A finite number that may carry a time unit.
    pub(super) fn time(&self, name: &str) -> Result<f64, String> {
        parse_time(self.text(name)?, self.unit()).map_err(|problem| format!("`{name}`: {problem}"))
    }

    pub(super) fn positive_time(&self, name: &str) -> Result<f64, String> {
        self.positive(name, self.time(name)?)
    }

    /// A positive number without a unit.
    pub(super) fn positive_number(&self, name: &str) -> Result<f64, String> {
        self.positive(name, self.number(name)?)
    }

    /// A finite number without a unit.
    pub(super) fn number(&self, name: &str) -> Result<f64, String> {
        let text = self.text(name)?;
        let number: f64 =
            text.parse().map_err(|_| format!("`{name}` must be a plain number, found `{text}`"))?;
        self.require(name, number.is_finite(), "finite").map(|()| number)
    }

    pub(super) fn whole(&self, name: &str) -> Result<i64, String> {
        let number = self.number(name)?;
        self.require(name, number.fract() == 0.0, "a whole number")?;
        self.require(name, number.abs() <= LARGEST_WHOLE, "below 2^53 in size").map(|()| number as i64)
    }

    pub(super) fn probability(&self, name: &str) -> Result<f64, String> {
        let number = self.number(name)?;
        self.require(name, (0.0..=1.0).contains(&number), "between 0 and 1").map(|()| number)
    }

    pub(super) fn not_negative(&self, name: &str, number: f64) -> Result<f64, String> {
        self.require(name, number >= 0.0, "0 or more").map(|()| number)
    }

    /// The times `min` and `max`, in order.
    pub(super) fn range(&self) -> Result<(f64, f64), String> {
        let (min, max) = (self.time("min")?, self.time("max")?);
        if min > max {
            return Err(self.swapped());
        }
        if (max - min).is_finite() {
            Ok((min, max))
        } else {
            Err("`max` - `min` is too large for a number".into())
        }
    }

    /// Which of the `words` was given for `name`, in any letter case.
    pub(super) fn choice(&self, name: &str, words: &[&'static str]) -> Result<Option<&'static str>, String> {
        let Some(text) = self.optional(name)? else { return Ok(None) };
        let word = words.iter().copied().find(|word| word.eq_ignore_ascii_case(text));
        word.map(Some).ok_or_else(|| {
            format!("`{name}` cannot be `{text}`; {}", suggest(text, "choices", words.iter().copied()))
        })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.value(name).is_ok()
    }

    /// The argument `name`, of whatever form.
    pub(super) fn value(&self, name: &str) -> Result<&'a Expr<'a>, String> {
        let argument = self.given.iter().find(|argument| argument.name == Some(name));
        argument.map(|argument| &argument.value).ok_or_else(|| self.missing(name))
    }

    /// A list of at least one item.
    pub(super) fn list(&self, name: &str) -> Result<&'a [Expr<'a>], String> {
        match self.value(name)? {
            Expr::List(items) if !items.is_empty() => Ok(items),
            other => Err(format!(
                "`{name}` must be a list of one item or more, found `{other}`; write {}",
                self.family.usage
            )),
        }
    }

    /// A list of finite numbers that may carry time units.
    pub(super) fn times(&self, name: &str) -> Result<Vec<f64>, String> {
        self.numbers(name, |text| parse_time(text, self.unit()))
    }

    /// A choice by `weights` among the `count` items of the list `among`.
    pub(super) fn weights(&self, among: &str, count: usize) -> Result<WeightedIndex<f64>, String> {
        let weights = self.numbers("weights", |text| {
            let weight = text.parse().ok().filter(|weight| (0.0..f64::INFINITY).contains(weight));
            weight.ok_or_else(|| format!("expected a finite number, 0 or more, found `{text}`"))
        })?;
        if weights.len() != count {
            let found = weights.len();
            return Err(format!(
                "`{among}` lists {count} and `weights` lists {found}; give one weight for each"
            ));
        }
        self.representable(weights.iter().sum())?;
        WeightedIndex::new(weights).map_err(|_| "`weights` are all 0; at least one must be above 0".into())
    }

    fn numbers(&self, name: &str, read: impl Fn(&str) -> Result<f64, String>) -> Result<Vec<f64>, String> {
        let number = |(index, item): (usize, &Expr<'_>)| {
            read(&item.to_string()).map_err(|problem| format!("item {} of `{name}`: {problem}", index + 1))
        };
        self.list(name)?.iter().enumerate().map(number).collect()
    }

    /// Refuses, for the `reason` given, any argument but `names`.
    pub(super) fn only(&self, names: &[&str], reason: &str) -> Result<(), String> {
        let other = self.given.iter().filter_map(|argument| argument.name).find(|name| !names.contains(name));
        other.map_or(Ok(()), |name| Err(format!("`{name}` {reason}")))
    }

    pub(super) fn require(&self, name: &str, holds: bool, rule: &str) -> Result<(), String> {
        if holds { Ok(()) } else { Err(format!("`{name}` must be {rule}, found `{}`", self.text(name)?)) }
    }

    /// Refuses arguments that make a `derived` quantity overflow.
    pub(super) fn representable(&self, derived: f64) -> Result<(), String> {
        if derived.is_finite() { Ok(()) } else { Err(self.beyond_range()) }
    }

    pub(super) fn beyond_range(&self) -> String {
        format!(
            "these arguments take `{}` beyond the range of numbers; use less extreme ones",
            self.family.name
        )
    }

    pub(super) fn swapped(&self) -> String {
        let text = |name| self.text(name).unwrap_or_default();
        format!("`min` ({}) is above `max` ({}); swap them", text("min"), text("max"))
    }

    pub(super) fn on_trial(&self) -> Self {
        Self { context: Context { on_trial: true, ..self.context }, ..*self }
    }

    /// The reciprocal of a rate, which is written as a number or as in `6/h`.
    pub(super) fn mean_of_rate(&self, name: &str) -> Result<f64, String> {
        let text = self.text(name)?;
        let malformed = || format!("`{name}` must be a number or a rate such as `6/h`, found `{text}`");
        let (count, period) = match text.split_once('/') {
            None => (text, Ok(1.0)),
            Some((count, per)) if per.trim_start().starts_with(char::is_alphabetic) => {
                (count, parse_time(&format!("1{per}"), self.unit()))
            }
            Some((count, per)) => (count, parse_time(per, self.unit())),
        };
        let count: f64 = count.trim().parse().map_err(|_| malformed())?;
        let period = period.map_err(|problem| format!("`{name}`: {problem}"))?;
        self.positive(name, period / self.positive(name, count)?)
    }

    pub(super) fn unit(&self) -> Option<TimeUnit> {
        self.context.inputs.time_unit()
    }

    pub(super) fn positive(&self, name: &str, number: f64) -> Result<f64, String> {
        if number > 0.0 && number.is_finite() {
            return Ok(number);
        }
        Err(format!("`{name}` must be finite and above 0, found `{}`", self.text(name)?))
    }

    fn missing(&self, name: &str) -> String {
        format!("`{name}` is missing; write {}", self.family.usage)
    }
}
