//! Typed constructors. Each writes the text that a user would, so both forms are checked and drawn alike.

use super::Dist;

/// What [`Dist::bounded`] does with a value beyond the bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outside {
    /// Draws again, which truncates the distribution.
    Resample,
    /// Takes the nearer bound.
    Clamp,
}

/// The shortest text that reads back as exactly `value`.
fn number(value: f64) -> String {
    let text = format!("{value:?}");
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}

fn list(values: impl IntoIterator<Item = f64>) -> String {
    format!("[{}]", values.into_iter().map(number).collect::<Vec<_>>().join(", "))
}

fn call(name: &str, arguments: &[(&str, f64)]) -> Dist {
    let arguments: Vec<_> =
        arguments.iter().map(|&(name, value)| format!("{name}={}", number(value))).collect();
    format!("{name}({})", arguments.join(", ")).into()
}

/// Typed constructors, named as in text. Where text has a choice of arguments, the name says which.
///
/// Times are in the model's unit. As with text, impossible arguments are an `Err` from the first run.
///
/// ```
/// use simweave::prelude::*;
///
/// let repair = Dist::mixture([(Dist::exponential_mean(2.0), 0.9), (Dist::constant(30.0), 0.1)]);
/// assert_eq!(
///     repair.shifted(1.5).to_string(),
///     "shifted(of=mixture(of=[exponential(mean=2), 30], weights=[0.9, 0.1]), by=1.5)"
/// );
/// ```
impl Dist {
    /// Always `value`.
    pub fn constant(value: f64) -> Self {
        value.into()
    }

    /// Evenly between `min` and `max`.
    pub fn uniform(min: f64, max: f64) -> Self {
        call("uniform", &[("min", min), ("max", max)])
    }

    /// Each whole number from `min` to `max`, both included, equally often.
    pub fn discrete_uniform(min: i64, max: i64) -> Self {
        call("discrete_uniform", &[("min", min as f64), ("max", max as f64)])
    }

    /// Exponential, by its mean.
    pub fn exponential_mean(mean: f64) -> Self {
        call("exponential", &[("mean", mean)])
    }

    /// Exponential, with mean 1 / `rate`.
    pub fn exponential_rate(rate: f64) -> Self {
        call("exponential", &[("rate", rate)])
    }

    /// The sum of `shape` like exponential phases, where `mean` is that of the sum.
    pub fn erlang_mean(shape: u32, mean: f64) -> Self {
        call("erlang", &[("shape", shape.into()), ("mean", mean)])
    }

    /// Gamma, with mean `shape` × `scale`.
    pub fn gamma_scale(shape: f64, scale: f64) -> Self {
        call("gamma", &[("shape", shape), ("scale", scale)])
    }

    /// Gamma, by its shape and mean.
    pub fn gamma_mean(shape: f64, mean: f64) -> Self {
        call("gamma", &[("shape", shape), ("mean", mean)])
    }

    /// Weibull: the chance of exceeding x is exp(-(x / `scale`)^`shape`).
    pub fn weibull(shape: f64, scale: f64) -> Self {
        call("weibull", &[("shape", shape), ("scale", scale)])
    }

    /// Normal. It can be negative, so a delay needs [`bounded`](Self::bounded).
    pub fn normal(mean: f64, sd: f64) -> Self {
        call("normal", &[("mean", mean), ("sd", sd)])
    }

    /// Lognormal, by the mean and standard deviation of the values.
    pub fn lognormal_mean_sd(mean: f64, sd: f64) -> Self {
        call("lognormal", &[("mean", mean), ("sd", sd)])
    }

    /// Lognormal, by the mean and standard deviation of the values' natural logarithms.
    pub fn lognormal_mu_sigma(mu: f64, sigma: f64) -> Self {
        call("lognormal", &[("mu", mu), ("sigma", sigma)])
    }

    /// Triangular, with its peak at `mode`.
    pub fn triangular(min: f64, mode: f64, max: f64) -> Self {
        call("triangular", &[("min", min), ("mode", mode), ("max", max)])
    }

    /// PERT: a beta distribution with mean (`min` + 4 `mode` + `max`) / 6.
    pub fn pert(min: f64, mode: f64, max: f64) -> Self {
        call("pert", &[("min", min), ("mode", mode), ("max", max)])
    }

    /// Beta, between 0 and 1.
    pub fn beta(alpha: f64, beta: f64) -> Self {
        call("beta", &[("alpha", alpha), ("beta", beta)])
    }

    /// Pareto, whose least value is `scale`.
    pub fn pareto(shape: f64, scale: f64) -> Self {
        call("pareto", &[("shape", shape), ("scale", scale)])
    }

    /// Log-logistic, whose median is `scale`.
    pub fn log_logistic(shape: f64, scale: f64) -> Self {
        call("log_logistic", &[("shape", shape), ("scale", scale)])
    }

    /// Pearson type V (inverse gamma): `scale` over a gamma value of scale 1.
    pub fn pearson5(shape: f64, scale: f64) -> Self {
        call("pearson5", &[("shape", shape), ("scale", scale)])
    }

    /// Inverse Gaussian, with variance `mean`³ / `shape`.
    pub fn inverse_gaussian(mean: f64, shape: f64) -> Self {
        call("inverse_gaussian", &[("mean", mean), ("shape", shape)])
    }

    /// 1 with probability `p`, and otherwise 0.
    pub fn bernoulli(p: f64) -> Self {
        call("bernoulli", &[("p", p)])
    }

    /// The successes in `n` trials, each with probability `p`.
    pub fn binomial(n: u64, p: f64) -> Self {
        call("binomial", &[("n", n as f64), ("p", p)])
    }

    /// The failures before the first success, from 0 up.
    pub fn geometric(p: f64) -> Self {
        call("geometric", &[("p", p)])
    }

    /// The failures before success number `n`, which need not be whole.
    pub fn negative_binomial(n: f64, p: f64) -> Self {
        call("negative_binomial", &[("n", n), ("p", p)])
    }

    /// A Poisson count. The gaps between Poisson arrivals are [exponential](Self::exponential_mean).
    pub fn poisson(mean: f64) -> Self {
        call("poisson", &[("mean", mean)])
    }

    /// A stationary series of normal values, each with this `correlation` to the one before.
    pub fn ar1(mean: f64, sd: f64, correlation: f64) -> Self {
        call("ar1", &[("mean", mean), ("sd", sd), ("correlation", correlation)])
    }

    /// One of the observed `values`, each equally often.
    pub fn empirical(values: impl IntoIterator<Item = f64>) -> Self {
        format!("empirical(values={})", list(values)).into()
    }

    /// Evenly within a gap between neighbours among the sorted `values`, each gap equally often.
    pub fn empirical_interpolated(values: impl IntoIterator<Item = f64>) -> Self {
        format!("empirical(values={}, method=interpolate)", list(values)).into()
    }

    /// The `values` in order, once. It ends as a trace does.
    pub fn sequence(values: impl IntoIterator<Item = f64>) -> Self {
        format!("sequence(values={})", list(values)).into()
    }

    /// The `values` in order, over and over.
    pub fn sequence_repeating(values: impl IntoIterator<Item = f64>) -> Self {
        format!("sequence(values={}, repeat=true)", list(values)).into()
    }

    /// One value of the `(value, weight)` pairs, in proportion to its weight.
    pub fn discrete(weighted: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (values, weights): (Vec<_>, Vec<_>) = weighted.into_iter().unzip();
        format!("discrete(values={}, weights={})", list(values), list(weights)).into()
    }

    /// A draw from one of the `(distribution, weight)` pairs, chosen in proportion to its weight.
    pub fn mixture(weighted: impl IntoIterator<Item = (impl Into<Dist>, f64)>) -> Self {
        let (parts, weights): (Vec<_>, Vec<_>) =
            weighted.into_iter().map(|(part, weight)| (part.into(), weight)).unzip();
        Self::enclosing("mixture(of=[", parts, &format!("], weights={})", list(weights)))
    }

    /// The sum of one draw from each of `parts`.
    pub fn sum(parts: impl IntoIterator<Item = impl Into<Dist>>) -> Self {
        Self::enclosing("sum(of=[", parts.into_iter().map(Into::into), "])")
    }

    /// Adds `by` to every value.
    pub fn shifted(self, by: f64) -> Self {
        Self::enclosing("shifted(of=", [self], &format!(", by={})", number(by)))
    }

    /// Multiplies every value by `by`.
    pub fn scaled(self, by: f64) -> Self {
        Self::enclosing("scaled(of=", [self], &format!(", by={})", number(by)))
    }

    /// Keeps every value between `min` and `max`, both included. An infinite bound leaves its side open.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// let service = Dist::normal(1.0, 1.0).bounded(0.0, f64::INFINITY, Outside::Resample);
    /// assert_eq!(service.to_string(), "bounded(of=normal(mean=1, sd=1), min=0, outside=resample)");
    /// ```
    pub fn bounded(self, min: f64, max: f64, outside: Outside) -> Self {
        let bound = |name, value, open| {
            if value == open { String::new() } else { format!(", {name}={}", number(value)) }
        };
        let bounds = bound("min", min, f64::NEG_INFINITY) + &bound("max", max, f64::INFINITY);
        let outside = match outside {
            Outside::Resample => "resample",
            Outside::Clamp => "clamp",
        };
        if bounds.is_empty() {
            return self;
        }
        Self::enclosing("bounded(of=", [self], &format!("{bounds}, outside={outside})"))
    }
}
