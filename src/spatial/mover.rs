//! Things that move in straight lines.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use futures::future::{FusedFuture, FutureExt};

use super::{AT_ONCE, Course, Vector, require};
use crate::graph::{Component, Events, Lego};
use crate::observe::State;
use crate::process::{now, wait_until};

/// A point that moves in straight lines. Its [`Course`] is the state `NAME.course`.
///
/// Steer it through its [`Lego`]: each order replaces the one before.
///
/// ```
/// use simweave::prelude::*;
/// use simweave::spatial::Mover;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     let ferry = Mover::new("ferry", (0.0, 0.0));
///     spawn("Skipper", async move {
///         ferry.move_to((3.0, 4.0), 2.0);
///         ferry.arrival().await;
///     });
/// });
/// simulation.run()?;
/// assert_eq!(simulation.now(), 2.5);
/// # Ok::<(), simweave::Error>(())
/// ```
#[derive(Debug)]
pub struct Mover {
    course: State<Course>,
    /// Whether the latest order ended in an arrival; `None` while under way. Waits keep it past the next order.
    arrived: RefCell<Rc<Cell<Option<bool>>>>,
}

/// A [`Mover`]'s event: it has reached its destination, and stopped.
#[derive(Clone, Copy, PartialEq)]
pub struct Arrived(Lego<Mover>);

// A trace names the mover already.
impl std::fmt::Debug for Arrived {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Arrived")
    }
}

impl Arrived {
    /// The mover that has arrived.
    pub fn mover(&self) -> Lego<Mover> {
        self.0
    }
}

/// Tells referees of a new course.
#[derive(Debug)]
pub(super) struct Turned;

impl Component for Mover {
    fn events(on: &mut Events<Self>) {
        on.event(Self::arrive).event(|_, _, _: &Turned| {});
    }
}

impl Mover {
    /// Creates a mover at rest. A position that is not finite is a modelling mistake.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn new(name: &str, position: impl Into<Vector>) -> Lego<Self> {
        let course = at_rest(position.into().checked("position"));
        let arrived = RefCell::new(Rc::new(Cell::new(Some(false))));
        Lego::new(name, || Self { course: State::new("course", course), arrived })
    }

    fn arrive(&mut self, me: Lego<Self>, event: &Arrived) {
        if event.0 == me {
            self.arrived.borrow().set(Some(true));
            self.course.set(at_rest(self.course.get().position_at(now())));
            me.schedule_with(AT_ONCE, 0.0, Turned);
        }
    }
}

fn at_rest(origin: Vector) -> Course {
    Course { since: now(), origin, velocity: Vector::default(), arrival: None }
}

impl Lego<Mover> {
    /// The present leg. A condition that reads it is evaluated again when it changes.
    #[track_caller]
    pub fn course(self) -> Course {
        self.with(|mover| mover.course).get()
    }

    /// Where the mover is now. This reads the clock, so a condition cannot wait on it: use a sensor.
    #[track_caller]
    pub fn position(self) -> Vector {
        self.course().position_at(now())
    }

    /// Heads for `destination`, to stop there with an [`Arrived`] event.
    ///
    /// A destination that is not finite, or a speed that is not finite and above 0, is a modelling mistake.
    #[track_caller]
    pub fn move_to(self, destination: impl Into<Vector>, speed: f64) {
        let (origin, destination) = (self.position(), destination.into().checked("destination"));
        let distance = (destination - origin).length();
        let span = distance / speed;
        require(speed > 0.0 && speed.is_finite() && span.is_finite(), || {
            format!("the speed of {self:?} is {speed}: give a finite speed above 0, or call `stop`")
        });
        let velocity =
            if distance > 0.0 { (destination - origin).over(distance) * speed } else { Vector::default() };
        let course = Course { since: now(), origin, velocity, arrival: Some((now() + span, destination)) };
        self.steer(course, Some(span));
    }

    /// Moves at `velocity` until the next order. One that is not finite is a modelling mistake.
    #[track_caller]
    pub fn set_velocity(self, velocity: impl Into<Vector>) {
        self.steer(
            Course { velocity: velocity.into().checked("velocity"), ..at_rest(self.position()) },
            None,
        );
    }

    /// Stops where it is, which is no arrival.
    #[track_caller]
    pub fn stop(self) {
        self.set_velocity(Vector::default());
    }

    /// Waits for the end of the latest order: `true` if the mover arrived, and `false` if another order
    /// came first or there was no destination. Dropping the wait does not stop the mover.
    #[track_caller]
    pub fn arrival(self) -> impl FusedFuture<Output = bool> {
        let (course, arrived) = self.with(|mover| (mover.course, mover.arrived.borrow().clone()));
        let outcome = arrived.clone();
        // The course changes whenever an order ends, so reading it wakes this wait.
        wait_until(move || course.with(|_| arrived.get().is_some()))
            .map(move |()| outcome.get() == Some(true))
    }

    #[track_caller]
    fn steer(self, course: Course, span: Option<f64>) {
        if course == self.course() && span.is_some() {
            return;
        }
        self.cancel_all::<Arrived>();
        if let Some(span) = span {
            self.schedule(span, Arrived(self));
        }
        self.schedule_with(AT_ONCE, 0.0, Turned);
        self.with(|mover| {
            let before = mover.arrived.replace(Rc::new(Cell::new(span.is_none().then_some(false))));
            before.set(before.get().or(Some(false)));
            mover.course.set(course);
        });
    }
}
