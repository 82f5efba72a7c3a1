//! The one component that knows where everything is.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::panic::Location;

use super::crossing::{self, Side};
use super::mover::Turned;
use super::sensor::Resized;
use super::{AT_ONCE, Contact, Detection, Encounter, Loss, Mediator, Mover, Sensor, require};
use crate::graph::{Component, Events, Lego, Link, Scheduled, adapter};
use crate::kernel::{self, Site};
use crate::process::now;

/// Pairs each of its sensors with each of its targets, and schedules their [`EnterRange`] and [`ExitRange`] events.
///
/// A sensor is not paired with its own platform. The [module](super) has an example.
pub struct Referee(RefCell<Book>);

/// A [`Referee`]'s event: a target has come within a sensor's range, detected or not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EnterRange(Encounter);

impl EnterRange {
    /// The sensor and the target.
    pub fn encounter(&self) -> Encounter {
        self.0
    }
}

/// A [`Referee`]'s event: a target has left a sensor's range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExitRange(Encounter);

impl ExitRange {
    /// The sensor and the target.
    pub fn encounter(&self) -> Encounter {
        self.0
    }
}

#[derive(Default)]
struct Book {
    sensors: Vec<(Lego<Sensor>, Box<dyn Mediator>, Site)>,
    /// Ordered maps, so that simultaneous crossings are reproducible.
    targets: BTreeMap<usize, (Lego<Mover>, Link)>,
    pairs: BTreeMap<PairId, Pair>,
    next_target: usize,
}

/// The numbers of a target and a sensor.
type PairId = (usize, usize);

#[derive(Default)]
struct Pair {
    side: Side,
    crossing: Option<Scheduled<Step>>,
    detection: Option<Scheduled<Step>>,
    contact: Option<Contact>,
}

#[derive(Debug)]
enum Due {
    Target(usize),
    Platform(usize),
    Range(usize),
    Cross(PairId),
    Detect(PairId),
}

/// Names its referee, because another may be listening.
struct Step(Lego<Referee>, Due);

impl fmt::Debug for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.1.fmt(f)
    }
}

impl Component for Referee {
    fn events(on: &mut Events<Self>) {
        on.event(|referee, me, step: &Step| {
            if step.0 == me {
                referee.0.get_mut().step(me, &step.1);
            }
        });
        // Nobody has to listen to these.
        on.event(|_, _, _: &EnterRange| {}).event(|_, _, _: &ExitRange| {});
    }
}

impl Referee {
    /// Creates a referee with no sensors and no targets.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn new(name: &str) -> Lego<Self> {
        Lego::new(name, || Self(RefCell::default()))
    }
}

impl fmt::Debug for Referee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Referee").finish_non_exhaustive()
    }
}

impl Lego<Referee> {
    /// Has `sensor` look for this referee's targets, by `mediator`'s rule. Adding it twice is a modelling mistake.
    #[track_caller]
    pub fn add_sensor(self, sensor: Lego<Sensor>, mediator: impl Mediator) {
        let (site, platform) = (Location::caller(), sensor.platform());
        let is_new = self.book(|book| book.sensors.iter().all(|known| known.0 != sensor));
        require(is_new, || format!("{self:?} already has {sensor:?}: add each sensor once"));
        let number = self.book(|book| {
            book.sensors.push((sensor, Box::new(mediator), site));
            book.sensors.len() - 1
        });
        adapter(platform, self, move |_: &Turned| Step(self, Due::Platform(number)));
        adapter(sensor, self, move |_: &Resized| Step(self, Due::Range(number)));
        self.schedule_with(AT_ONCE, 0.0, Step(self, Due::Platform(number)));
    }

    /// Lets the sensors find `target`. One that is in range enters it now. Adding it again changes nothing.
    #[track_caller]
    pub fn add_target(self, target: Lego<Mover>) {
        target.with(|_| ());
        self.book(|book| {
            if book.number_of(target).is_none() {
                let number = book.next_target;
                book.next_target += 1;
                let link = adapter(target, self, move |_: &Turned| Step(self, Due::Target(number)));
                book.targets.insert(number, (target, link));
                self.schedule_with(AT_ONCE, 0.0, Step(self, Due::Target(number)));
            }
        });
    }

    /// Takes `target` out of play: it leaves every range now. Returns whether it was a target.
    #[track_caller]
    pub fn remove_target(self, target: Lego<Mover>) -> bool {
        self.book(|book| {
            let Some(number) = book.number_of(target) else { return false };
            for (index, &(sensor, ..)) in book.sensors.iter().enumerate() {
                let Some(mut pair) = book.pairs.remove(&(number, index)) else { continue };
                pair.crossing.take().map(Scheduled::cancel);
                if pair.side == Side::Inside {
                    pair.exit(self, Encounter { sensor, target });
                }
            }
            book.targets.remove(&number).is_some_and(|(_, link)| link.remove())
        })
    }

    /// The target behind a contact that is still held: ground truth, for code that is entitled to it.
    #[track_caller]
    pub fn target_of(self, contact: Contact) -> Option<Lego<Mover>> {
        self.book(|book| {
            let (&id, _) = book.pairs.iter().find(|(_, pair)| pair.contact == Some(contact))?;
            Some(book.encounter(id)?.target)
        })
    }

    #[track_caller]
    fn book<R>(self, work: impl FnOnce(&mut Book) -> R) -> R {
        self.with(|referee| work(&mut referee.0.borrow_mut()))
    }
}

impl Book {
    fn number_of(&self, target: Lego<Mover>) -> Option<usize> {
        self.targets.iter().find(|(_, known)| known.0 == target).map(|(&number, _)| number)
    }

    fn encounter(&self, (target, sensor): PairId) -> Option<Encounter> {
        let (sensor, target) = (self.sensors[sensor].0, self.targets.get(&target)?.0);
        (sensor.platform() != target).then_some(Encounter { sensor, target })
    }

    fn step(&mut self, me: Lego<Referee>, due: &Due) {
        match *due {
            Due::Target(target) => (0..self.sensors.len()).for_each(|sensor| self.plan(me, (target, sensor))),
            Due::Platform(sensor) | Due::Range(sensor) => {
                for id in self.targets.keys().map(|&target| (target, sensor)).collect::<Vec<_>>() {
                    // The edge that a target was leaving is gone.
                    if let (Due::Range(_), Some(pair)) = (due, self.pairs.get_mut(&id))
                        && pair.side == Side::Leaving
                    {
                        pair.side = Side::Outside;
                    }
                    self.plan(me, id);
                }
            }
            Due::Cross(id) => self.cross(me, id),
            Due::Detect(id) => self.pairs.entry(id).or_default().detect(self.sensors[id.1].0),
        }
    }

    /// Replaces the pair's next crossing.
    fn plan(&mut self, me: Lego<Referee>, id: PairId) {
        let Some(Encounter { sensor, target }) = self.encounter(id) else { return };
        let pair = self.pairs.entry(id).or_default();
        pair.crossing.take().map(Scheduled::cancel);
        let span = crossing::next(
            &mut pair.side,
            &sensor.platform().course(),
            &target.course(),
            sensor.range(),
            now(),
        );
        pair.crossing = span.map(|span| me.schedule(span, Step(me, Due::Cross(id))));
    }

    fn cross(&mut self, me: Lego<Referee>, id: PairId) {
        let (Some(encounter), Some(pair)) = (self.encounter(id), self.pairs.get_mut(&id)) else { return };
        if pair.side == Side::Inside {
            pair.exit(me, encounter);
        } else {
            pair.side = Side::Inside;
            me.schedule(0.0, EnterRange(encounter));
            let (sensor, mediator, site) = &mut self.sensors[id.1];
            match mediator.detection_delay(&encounter) {
                None | Some(f64::INFINITY) => {}
                Some(0.0) => pair.detect(*sensor),
                Some(span) if span > 0.0 => {
                    pair.detection = Some(me.schedule(span, Step(me, Due::Detect(id))))
                }
                Some(span) => {
                    kernel::with(|k| {
                        k.mistake(site, format!("the detection delay of {sensor:?} is {span}: have its mediator give 0 or more"));
                    })
                }
            }
        }
        self.plan(me, id);
    }
}

impl Pair {
    fn detect(&mut self, sensor: Lego<Sensor>) {
        sensor.schedule(0.0, Detection(*self.contact.insert(Contact::new(sensor))));
    }

    fn exit(&mut self, me: Lego<Referee>, encounter: Encounter) {
        self.side = Side::Leaving;
        self.detection.take().map(Scheduled::cancel);
        me.schedule(0.0, ExitRange(encounter));
        if let Some(contact) = self.contact.take() {
            encounter.sensor.schedule(0.0, Loss(contact));
        }
    }
}
