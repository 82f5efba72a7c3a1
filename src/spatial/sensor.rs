//! Sensors, and the little that they are told.

use std::cell::Cell;

use super::{AT_ONCE, Mover, require};
use crate::graph::{Component, Events, Lego};
use crate::observe::State;
use crate::process::now;

/// A circular range around a [`Mover`], with the states `NAME.range` and `NAME.contacts`.
///
/// Once a [`Referee`](super::Referee) has it, it has [`Detection`] and [`Loss`] events: see the [module](super).
#[derive(Debug)]
pub struct Sensor {
    platform: Lego<Mover>,
    range: State<f64>,
    contacts: State<usize>,
    next_number: Cell<u64>,
}

/// What a sensor knows of a target, from a detection to its loss. It tells neither who the target is nor where.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contact {
    sensor: Lego<Sensor>,
    number: u64,
    detected_at: f64,
}

// Its time is never NaN.
impl Eq for Contact {}

impl std::hash::Hash for Contact {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.sensor, self.number).hash(state);
    }
}

impl Contact {
    pub(super) fn new(sensor: Lego<Sensor>) -> Self {
        let number = sensor.with(|sensor| sensor.next_number.replace(sensor.next_number.get() + 1));
        Self { sensor, number, detected_at: now() }
    }

    /// The sensor that made it.
    pub fn sensor(&self) -> Lego<Sensor> {
        self.sensor
    }

    /// Its place among that sensor's contacts, from 0. A target that is found again gets a new one.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// When it was made.
    pub fn detected_at(&self) -> f64 {
        self.detected_at
    }
}

/// A [`Sensor`]'s event: it has a new contact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Detection(pub(super) Contact);

impl Detection {
    /// The new contact.
    pub fn contact(&self) -> Contact {
        self.0
    }
}

/// A [`Sensor`]'s event: a target that it had detected is out of range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loss(pub(super) Contact);

impl Loss {
    /// The contact, equal to that of its [`Detection`].
    pub fn contact(&self) -> Contact {
        self.0
    }
}

/// Tells referees of a new range.
#[derive(Debug)]
pub(super) struct Resized;

impl Component for Sensor {
    fn events(on: &mut Events<Self>) {
        on.event(Self::detect).event(Self::lose).event(|_, _, _: &Resized| {});
    }
}

impl Sensor {
    /// Mounts a sensor on `platform`. A range that is negative or not finite is a modelling mistake.
    #[track_caller]
    pub fn new(name: &str, platform: Lego<Mover>, range: f64) -> Lego<Self> {
        check(range);
        platform.with(|_| ());
        Lego::new(name, || Self {
            platform,
            range: State::new("range", range),
            contacts: State::new("contacts", 0),
            next_number: Cell::new(0),
        })
    }

    fn detect(&mut self, me: Lego<Self>, event: &Detection) {
        self.contacts.update(|count| *count += usize::from(event.0.sensor == me));
    }

    fn lose(&mut self, me: Lego<Self>, event: &Loss) {
        self.contacts.update(|count| *count -= usize::from(event.0.sensor == me));
    }
}

#[track_caller]
fn check(range: f64) {
    require(range >= 0.0 && range.is_finite(), || {
        format!("a sensor's range is {range}: give a finite distance of 0 or more")
    });
}

impl Lego<Sensor> {
    /// The mover that carries the sensor.
    #[track_caller]
    pub fn platform(self) -> Lego<Mover> {
        self.with(|sensor| sensor.platform)
    }

    /// How many contacts it holds. A condition can wait on this.
    #[track_caller]
    pub fn contacts(self) -> usize {
        self.with(|sensor| sensor.contacts).get()
    }

    /// How far it sees.
    #[track_caller]
    pub fn range(self) -> f64 {
        self.with(|sensor| sensor.range).get()
    }

    /// Changes the range, at once. One that is negative or not finite is a modelling mistake.
    #[track_caller]
    pub fn set_range(self, range: f64) {
        check(range);
        if range != self.range() {
            self.schedule_with(AT_ONCE, 0.0, Resized);
            self.with(|sensor| sensor.range).set(range);
        }
    }
}
