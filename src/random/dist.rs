//! The description of a distribution.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use rand::Rng;
use rand_distr::Distribution;

use super::args::Context;
use super::sampler::Sampler;
use super::{families, syntax};
use crate::input::{Inputs, TimeUnit};
use crate::kernel::Error;

/// A probability distribution, or a trace, for a [`Variate`](crate::Variate) to draw from.
///
/// It comes from text, from a number (a constant), from a typed constructor such as
/// [`Dist::triangular`], or from [`Dist::from_distribution`].
/// Arguments are named, so that a rate is never taken for a mean, and times may carry a unit:
///
/// ```text
/// 2.5        90s        constant(value=2.5)
/// uniform(min=1, max=90s)
/// exponential(mean=8)        exponential(rate=0.125)     exponential(rate=6/h)
/// normal(mean=1, sd=1, min=0, outside=resample)
/// mixture(of=[gamma(shape=2, mean=8), 1h], weights=[0.9, 0.1])
/// trace(file="calls.csv", column="timestamp", as=times)
/// ```
///
/// `docs/distributions.md` lists them all.
///
/// [`str::parse`] checks the text at once, as far as it can without the model's time unit and files.
/// [`From`] accepts any text, and a fault in it is an `Err` from the first run.
///
/// ```
/// use simweave::Dist;
///
/// let dist: Dist = "gamma( shape = 2,scale = 90s )".parse()?;
/// assert_eq!(dist.to_string(), "gamma(shape=2, scale=90s)");
/// assert!("exponential(10)".parse::<Dist>().is_err()); // a mean or a rate?
/// # Ok::<(), simweave::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Dist {
    /// In the standard spacing if it parses, and otherwise as it was given.
    text: String,
    /// What each `custom(...)` label in the text stands for, in order.
    customs: Vec<Arc<Draw>>,
}

pub(super) type Draw = dyn Fn(&mut dyn Rng) -> f64 + Send + Sync;

impl Dist {
    /// Wraps any [`rand_distr`] distribution of numbers or of `bool` (drawn as 0 or 1).
    ///
    /// It prints as `custom(TypeName)`, which is a label and does not parse.
    ///
    /// ```
    /// use simweave::Dist;
    ///
    /// let lifetime = Dist::from_distribution(rand_distr::Weibull::new(100.0, 1.5)?);
    /// assert_eq!(lifetime.to_string(), "custom(Weibull)");
    /// # Ok::<(), rand_distr::WeibullError>(())
    /// ```
    pub fn from_distribution<T: Number>(distribution: impl Distribution<T> + Send + Sync + 'static) -> Self {
        let type_name = std::any::type_name_of_val(&distribution);
        let name = type_name.split('<').next().and_then(|path| path.rsplit("::").next()).unwrap_or(type_name);
        // The label must stay one word whatever the type is called.
        let name = name.replace(|c: char| !c.is_alphanumeric() && c != '_', "");
        let draw = move |generator: &mut dyn Rng| distribution.sample(generator).to_f64();
        Self { text: format!("custom({name})"), customs: vec![Arc::new(draw)] }
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn sampler(&self, context: Context<'_>) -> Result<Sampler, String> {
        let mut expr = syntax::parse(&self.text)?;
        expr.bind_customs(&mut (0..self.customs.len()));
        families::build(&expr, Context { customs: &self.customs, ..context })
    }

    /// The `parts`, separated by commas, between the texts `before` and `after`.
    pub(super) fn enclosing(before: &str, parts: impl IntoIterator<Item = Self>, after: &str) -> Self {
        let (mut texts, mut customs) = (Vec::new(), Vec::new());
        for part in parts {
            // Malformed text such as `1,5` could read as something else once enclosed, so it stays the fault.
            if syntax::parse(&part.text).is_err() {
                return part;
            }
            texts.push(part.text);
            customs.extend(part.customs);
        }
        Self { text: format!("{before}{}{after}", texts.join(", ")), customs }
    }

    /// Finds the faults that no time unit and no file could put right.
    fn check(&self) -> Result<(), String> {
        let mut inputs = Inputs::default();
        let mut check_in = |unit| {
            inputs.set_time_unit(unit);
            self.sampler(Context::checking(&inputs)).map(drop)
        };
        // Whether `uniform(min=2, max=1s)` is in order depends on the unit.
        check_in(TimeUnit::Seconds).or_else(|problem| {
            if TimeUnit::ALL.into_iter().any(|unit| check_in(unit).is_ok()) { Ok(()) } else { Err(problem) }
        })
    }
}

impl From<&str> for Dist {
    fn from(text: &str) -> Self {
        Self {
            text: syntax::parse(text).map_or_else(|_| text.to_owned(), |expr| expr.to_string()),
            customs: Vec::new(),
        }
    }
}

impl From<String> for Dist {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<&String> for Dist {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl FromStr for Dist {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let dist = Self::from(text);
        dist.check().map_err(|problem| {
            Error::input(format!("bad distribution `{}`: {problem}", syntax::excerpt(text)))
        })?;
        Ok(dist)
    }
}

impl fmt::Display for Dist {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Debug for Dist {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Dist").field(&self.text).finish()
    }
}

/// What a wrapped distribution may yield. It is not exported, so only the types below have it.
pub trait Number {
    /// The nearest `f64`.
    fn to_f64(self) -> f64;
}

impl Number for bool {
    fn to_f64(self) -> f64 {
        self.into()
    }
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl Number for $number {
            fn to_f64(self) -> f64 {
                self as f64
            }
        }

        impl From<$number> for Dist {
            fn from(constant: $number) -> Self {
                Self { text: constant.to_string(), customs: Vec::new() }
            }
        }
    )*};
}

numbers!(f32 f64 i8 i16 i32 i64 isize u8 u16 u32 u64 usize);
