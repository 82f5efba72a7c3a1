//! Poisson arrivals whose rate changes from one period to the next.
//!
//! They are exact: a unit exponential is laid along the expected number of arrivals, and mapped back to time.

use std::sync::Arc;

use rand_distr::{Distribution, Exp1};

use super::args::Args;
use super::sampler::{Arrivals, Sampler, Source};
use super::seed::Generator;
use super::trace;
use crate::input::{Reading, choose};
use crate::kernel;

pub(super) fn build(args: &Args<'_>) -> Result<Sampler, String> {
    let readings = [("rates", Reading::Rates), ("gaps", Reading::MeanGaps)];
    let reading = choose("as", args.optional("as")?, &readings)?.unwrap_or(Reading::Rates);
    let repeat =
        choose("repeat", args.optional("repeat")?, &[("true", true), ("false", false)])?.unwrap_or(true);
    let period = args.positive_time("period")?;
    // Rates must name their `per`, so that a column of mean gaps is never taken for them.
    let per = match (reading, args.optional("per")?, args.optional("unit")?) {
        (Reading::Rates, _, None) => Some(args.positive_time("per")?),
        (Reading::Rates, _, Some(_)) => return Err("`unit` is only for `as=gaps`; rates take `per`".into()),
        (_, Some(_), _) => return Err("`per` is only for rates; mean gaps take `unit`".into()),
        (_, None, _) => None,
    };
    let (column, series) = trace::read(args, reading)?;
    let accumulate = || {
        let mut expected = vec![0.0];
        let mut total = 0.0;
        for number in series.numbers.iter() {
            total += per.map_or(period / number, |per| number * (period / per));
            expected.push(total);
        }
        if total.is_finite() {
            Ok(expected)
        } else {
            Err("the rates are too large; check `per` and `period`".into())
        }
    };
    let expected = if args.context.checking {
        Arc::new(accumulate()?)
    } else {
        let key = format!("{:p} {per:?} {period}", Arc::as_ptr(&series));
        args.context.inputs.files().once(&column.file, key, accumulate)?
    };
    Ok(Sampler::Other(Box::new(Profile { expected, period, repeat })))
}

struct Profile {
    /// The expected number of arrivals before each period, and then in all.
    expected: Arc<Vec<f64>>,
    period: f64,
    repeat: bool,
}

impl Source for Profile {
    /// The gap from the present to the next arrival.
    fn draw(&mut self, generator: &mut Generator) -> Option<f64> {
        let now = kernel::with(|k| k.now());
        Some(self.next_arrival(generator, now)? - now)
    }

    fn next_arrival(&mut self, generator: &mut Generator, now: f64) -> Option<f64> {
        let (expected, periods) = (&self.expected, self.expected.len() - 1);
        let total = expected[periods];
        if total == 0.0 {
            return None;
        }
        let elapsed = now / self.period;
        let (cycle, within) = (elapsed.div_euclid(periods as f64), elapsed.rem_euclid(periods as f64));
        let index = within as usize;
        let so_far = expected[index] + within.fract() * (expected[index + 1] - expected[index]);
        let step: f64 = Exp1.sample(generator);
        let (cycle, target) = (cycle + (so_far + step).div_euclid(total), (so_far + step).rem_euclid(total));
        if cycle > 0.0 && !self.repeat {
            return None;
        }
        // The last period that starts at or below the target, which is never one with a rate of 0.
        let index = expected.partition_point(|&before| before <= target) - 1;
        let share = (target - expected[index]) / (expected[index + 1] - expected[index]);
        Some(((cycle * periods as f64 + index as f64 + share) * self.period).max(now))
    }

    fn arrivals(&self) -> Arrivals {
        Arrivals::AtDrawnTimes
    }
}
