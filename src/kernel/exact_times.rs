//! Makes times that are equal on paper equal on the clock.
//!
//! Three floating-point thirds need not add up to one. So where a span is a round number, such as `20s`, this
//! module also keeps the sum in whole ticks, and gives equal sums the same time. Any other span is taken to
//! have been drawn, and is added as it is.

use std::collections::BTreeMap;

use super::Kernel;

/// A tick is this many times finer than the coarsest step in which a round span is sought.
const FINEST: i64 = 1_000_000_000;

/// A span with more steps than this is too close to the precision of an `f64` to be told from a drawn one.
const MOST_STEPS: f64 = 1e11;

/// The relative error that parsing, converting a unit, dividing by a speed and counting steps can leave in a span.
const SPAN_ERROR: f64 = 3.0 * f64::EPSILON;

/// The relative error that a chain of about a million additions can leave in a time.
const CHAIN_ERROR: f64 = 1e-10;

/// The sums of cancelled timeouts stay until their time has passed. This bounds the memory that they take.
const MOST_SUMS: usize = 1 << 16;

/// A time as it is on paper: the last time that was drawn, or 0, and the round spans since.
#[derive(Clone, Copy, PartialEq)]
struct Sum {
    base: f64,
    ticks: i128,
}

pub(super) struct ExactTimes {
    /// The coarsest steps in one unit of time.
    steps: i64,
    /// The present and coming times that are sums, by their bits. A whole number needs no entry.
    sums: BTreeMap<u64, Sum>,
}

impl ExactTimes {
    /// The `f64` nearest to so many ticks. It is one division of exact numbers wherever that is possible.
    fn span(&self, mut ticks: i128) -> f64 {
        let mut scale = FINEST;
        while ticks >= 1 << f64::MANTISSA_DIGITS && scale > 1 && ticks % 1000 == 0 {
            (ticks, scale) = (ticks / 1000, scale / 1000);
        }
        ticks as f64 / (self.steps * scale) as f64
    }

    fn sum_at(&self, time: f64) -> Sum {
        if is_whole(time) {
            return Sum { base: 0.0, ticks: i128::from(time as i64) * i128::from(self.steps * FINEST) };
        }
        self.sums.get(&time.to_bits()).copied().unwrap_or(Sum { base: time, ticks: 0 })
    }

    /// The time that is `ticks` after `start`. `plain` is that time as floating-point addition gives it.
    fn add(&mut self, now: f64, start: f64, ticks: i128, plain: f64) -> f64 {
        while let Some(past) = self.sums.first_entry().filter(|first| *first.key() < now.to_bits()) {
            past.remove();
        }
        let start = self.sum_at(start);
        let sum = Sum { base: start.base, ticks: start.ticks + ticks };
        let time = if sum.base == 0.0 {
            self.span(sum.ticks)
        } else {
            // After a drawn time there is no round number to aim for, so the first to reach a sum fixes its time.
            let near = (plain * (1.0 - CHAIN_ERROR)).to_bits()..=(plain * (1.0 + CHAIN_ERROR)).to_bits();
            let known = self.sums.range(near).find(|(_, known)| **known == sum);
            known.map_or(plain, |(&bits, _)| f64::from_bits(bits))
        };
        if !is_whole(time) {
            self.sums.entry(time.to_bits()).or_insert(sum);
            if self.sums.len() > MOST_SUMS {
                self.sums.pop_last();
            }
        }
        time.max(now)
    }
}

/// The span as a number of steps, and the ticks in each, if it is round. `steps` of the coarsest make a unit of time.
#[inline(always)]
fn round_steps(span: f64, steps: f64) -> Option<(f64, i64)> {
    // Adding and subtracting this rounds to a whole number, in fewer instructions than `round` takes.
    const ROUNDER: f64 = (1_u64 << 52) as f64;
    let coarse = span * steps;
    let scale =
        [FINEST, 1_000_000, 1_000, 1].into_iter().find(|&scale| coarse < MOST_STEPS / scale as f64)?;
    let count = coarse * scale as f64;
    let whole = count + ROUNDER - ROUNDER;
    ((count - whole).abs() <= count * SPAN_ERROR && whole > 0.0).then_some((whole, FINEST / scale))
}

fn is_whole(time: f64) -> bool {
    time as i64 as f64 == time
}

impl Kernel {
    /// Keeps sums of round spans exact from now on. `seconds` is the length of the model's unit of time.
    #[cfg(feature = "experiment")]
    pub(crate) fn keep_times_exact(&self, seconds: Option<f64>) {
        // A unit that has no seconds in it is divided in three, so that work at a speed of 3 is round too.
        let steps = seconds.filter(|&seconds| seconds > 1.0).map_or(3, |seconds| seconds as i64);
        self.exact_times.replace(Some(ExactTimes { steps, sums: BTreeMap::new() }));
        self.plain_margin.set(f64::INFINITY);
        self.time_steps.set(steps as f64);
    }

    /// Whether sums of round spans are kept exact.
    #[inline(always)]
    pub(crate) fn has_exact_times(&self) -> bool {
        self.plain_margin.get() > 0.0
    }

    /// The time `span` from now. The span is not negative.
    #[inline(always)]
    pub(crate) fn time_after(&self, span: f64) -> f64 {
        if self.has_exact_times() { self.exact_time_after(span) } else { self.now() + span }
    }

    /// [`time_after`](Self::time_after), for callers that are out of line or serve only model files.
    #[inline(always)]
    pub(crate) fn time_after_inline(&self, span: f64) -> f64 {
        if self.has_exact_times() { self.exact_sum(self.now(), span) } else { self.now() + span }
    }

    #[inline(never)]
    fn exact_time_after(&self, span: f64) -> f64 {
        self.exact_sum(self.now(), span)
    }

    /// The time that was given as `time`, such as a row of a log. It is not in the past.
    pub(crate) fn time_at(&self, time: f64) -> f64 {
        if self.has_exact_times() { self.exact_sum(0.0, time) } else { time }
    }

    /// The span from now to a time that [`time_after`](Self::time_after) has given.
    pub(crate) fn span_until(&self, time: f64) -> f64 {
        let plain = time - self.now();
        let Some(exact) = &*self.exact_times.borrow() else { return plain };
        let (from, to) = (exact.sum_at(self.now()), exact.sum_at(time));
        if from.base == to.base { exact.span(to.ticks - from.ticks) } else { plain }
    }

    #[inline(always)]
    fn exact_sum(&self, start: f64, span: f64) -> f64 {
        match round_steps(span, self.time_steps.get()) {
            Some((steps, ticks_in_step)) => self.add_round_span(start, span, steps, ticks_in_step),
            None => start + span,
        }
    }

    #[inline(never)]
    fn add_round_span(&self, start: f64, span: f64, steps: f64, ticks_in_step: i64) -> f64 {
        let (plain, ticks) = (start + span, i128::from(steps as i64) * i128::from(ticks_in_step));
        match &mut *self.exact_times.borrow_mut() {
            Some(exact) if !(is_whole(start) && is_whole(span)) => exact.add(self.now(), start, ticks, plain),
            _ => plain,
        }
    }
}
