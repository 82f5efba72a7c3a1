//! A distribution that is ready to draw from.

use std::cell::Cell;

use rand_distr::Distribution;

use super::seed::Generator;

type Fill = Box<dyn Fn(&mut Generator, &[Cell<f64>])>;

/// A distribution and whatever it remembers between draws.
pub(super) enum Sampler {
    /// Values that depend on nothing but the generator, and so can be drawn ahead.
    Independent(Fill),
    Other(Box<dyn Source>),
}

/// What decides the time of a source's next arrival.
#[derive(Clone, Copy)]
pub(super) enum Arrivals {
    /// A gap, which does not depend on the present time.
    AfterGaps,
    #[cfg(feature = "data")]
    AtGivenTimes,
    #[cfg(feature = "data")]
    AtDrawnTimes,
}

/// A sequence of values, random or not.
pub(super) trait Source {
    /// The next value, or `None` once a finite source is spent.
    fn draw(&mut self, generator: &mut Generator) -> Option<f64>;

    /// The time of the arrival after one at `now`.
    fn next_arrival(&mut self, generator: &mut Generator, now: f64) -> Option<f64> {
        Some(now + self.draw(generator)?)
    }

    fn arrivals(&self) -> Arrivals {
        Arrivals::AfterGaps
    }
}

impl<F: FnMut(&mut Generator) -> f64> Source for F {
    fn draw(&mut self, generator: &mut Generator) -> Option<f64> {
        Some(self(generator))
    }
}

impl Sampler {
    pub(super) fn of(distribution: impl Distribution<f64> + 'static) -> Self {
        Self::Independent(Box::new(move |generator, batch| match generator {
            Generator::Standard(state) => {
                let mut local = state.clone();
                batch.iter().for_each(|value| value.set(distribution.sample(&mut local)));
                *state = local;
            }
            plugged => batch.iter().for_each(|value| value.set(distribution.sample(plugged))),
        }))
    }

    pub(super) fn constant(constant: f64) -> Self {
        Self::Independent(Box::new(move |_, batch| batch.iter().for_each(|value| value.set(constant))))
    }

    /// Draws one value at a time and never ahead, so that several sources can take turns at one generator.
    pub(super) fn into_source(self) -> Box<dyn Source> {
        match self {
            Self::Independent(fill) => Box::new(move |generator: &mut Generator| {
                let value = [Cell::new(0.0)];
                fill(generator, &value);
                value[0].get()
            }),
            Self::Other(source) => source,
        }
    }
}
