//! Rules of detection.

use super::{Mover, Sensor};
use crate::graph::Lego;
use crate::random::Variate;

/// A sensor and a target: the ground truth, for mediators and for keeping score.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Encounter {
    pub(super) sensor: Lego<Sensor>,
    pub(super) target: Lego<Mover>,
}

impl Encounter {
    /// The sensor.
    pub fn sensor(&self) -> Lego<Sensor> {
        self.sensor
    }

    /// The target.
    pub fn target(&self) -> Lego<Mover> {
        self.target
    }
}

/// Decides whether and when a target in range is detected.
///
/// ```
/// use simweave::spatial::{Encounter, Mediator};
///
/// /// Hears only what comes in fast.
/// struct Hydrophone;
///
/// impl Mediator for Hydrophone {
///     fn detection_delay(&mut self, encounter: &Encounter) -> Option<f64> {
///         (encounter.target().course().velocity().length() > 5.0).then_some(0.0)
///     }
/// }
/// ```
pub trait Mediator: 'static {
    /// The time from this entry into range until detection, or `None` to miss the target on this pass.
    ///
    /// A target that leaves first is not detected. A negative or NaN delay is a modelling mistake.
    fn detection_delay(&mut self, encounter: &Encounter) -> Option<f64>;
}

/// Detects every target as it enters the range.
#[derive(Clone, Copy, Debug, Default)]
pub struct CookieCutter;

impl Mediator for CookieCutter {
    fn detection_delay(&mut self, _: &Encounter) -> Option<f64> {
        Some(0.0)
    }
}

/// Detects a target a random time after it enters the range, unless it has left by then.
#[derive(Clone, Copy, Debug)]
pub struct RandomDelay(Variate);

impl RandomDelay {
    /// Samples `delay` once for each entry.
    pub fn new(delay: Variate) -> Self {
        Self(delay)
    }
}

impl Mediator for RandomDelay {
    fn detection_delay(&mut self, _: &Encounter) -> Option<f64> {
        Some(self.0.sample())
    }
}
