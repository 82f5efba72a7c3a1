//! All that is known of the watched run, kept up to date from its steps and flows.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use tracing::dispatcher::{self, DefaultGuard};

use super::Interests;
use super::journeys::Journeys;
use super::map::Map;
use super::plane::Plane;
use super::series::History;
use crate::experiment::SingleRun;
use crate::kernel::{self, Error, Flow, Kernel, Sight};
use crate::report::{Source, Step, Subject, feed};
use crate::simulation::Simulation;

const RECENT_STEPS: usize = 14;

enum Sign {
    Step(Step),
    /// With the time, and the number of the process that was running or 0.
    Flow(f64, u64, Flow),
    /// With its place among the named objects.
    Created(usize, Rc<str>, Sight),
}

thread_local! {
    // Those of one event, in the order in which they came.
    static SIGNS: RefCell<Vec<Sign>> = const { RefCell::new(Vec::new()) };
}

fn note(sign: Sign) {
    SIGNS.with_borrow_mut(|signs| signs.push(sign));
}

/// Hears this thread's simulations until the result is dropped.
pub(super) fn listen() -> DefaultGuard {
    dispatcher::set_default(&feed(|step| note(Sign::Step(step))))
}

fn tap(k: &Kernel) {
    k.tap_flows(|k, flow| note(Sign::Flow(k.now(), k.current().number(), flow)));
    let seen = Cell::new(0);
    k.on_create(Rc::new(move |k| {
        for object in k.named_objects(seen.get()) {
            note(Sign::Created(seen.replace(seen.get() + 1), object.header().path.clone(), object.sight(k)));
        }
    }));
}

#[derive(Default)]
pub(super) struct Scene {
    pub map: Map,
    pub plane: Plane,
    pub journeys: Journeys,
    pub history: History,
    /// The latest steps, each with whose it was.
    pub recent: VecDeque<(String, Step)>,
    /// The time of the latest event.
    pub last_event: f64,
}

impl Scene {
    /// Builds the model afresh. The nodes and links that earlier passes found stay.
    pub fn build(&mut self, run: &SingleRun) -> Result<Simulation, Error> {
        SIGNS.take();
        let sim = run.build_after(|| kernel::with(tap))?;
        self.map.vacate();
        self.plane.vacate();
        self.history.clear();
        self.recent.clear();
        self.journeys = Journeys::default();
        self.take_in();
        Ok(sim)
    }

    pub fn attend_to(&mut self, interests: &Interests) {
        self.journeys.followed = interests.entity;
        self.history.wanted.clone_from(&interests.tiles);
    }

    /// A block's process goes by the name of its job, and without one is of no interest.
    fn name(&self, subject: &Subject) -> Option<String> {
        match subject {
            Subject::Process { name, id } if self.map.is_block(name) => {
                self.journeys.name_of(*id).map(Into::into)
            }
            _ => Some(subject.to_string()),
        }
    }

    /// Goes through what the last event did.
    pub fn take_in(&mut self) {
        for sign in SIGNS.take() {
            match sign {
                Sign::Created(_, path, Sight::Component(_, lego)) if self.plane.admit(&path, &*lego) => {}
                Sign::Created(object, path, sight) => self.map.add_object(object, path, &sight),
                Sign::Flow(time, process, flow) => {
                    self.journeys.follow_flow(&mut self.map, time, process, flow)
                }
                Sign::Step(step) if step.source == Source::State => {
                    self.history.record(&step);
                }
                Sign::Step(step) => {
                    let who = self.name(&step.subject);
                    self.journeys.follow_step(&mut self.map, &step);
                    self.recent.extend(who.map(|who| (who, step)));
                    if self.recent.len() > RECENT_STEPS {
                        self.recent.pop_front();
                    }
                }
            }
        }
        self.journeys.end_event();
    }
}
