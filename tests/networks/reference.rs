//! A slow, plain simulator of networks, to be read beside `docs/semantics.md`.
//!
//! It has no event list and no lines. After each event it scans every job and every unit for what happens next.

pub mod coverage;
pub mod deadlock;
mod dispatch;
mod downtime;
mod flow;
mod statistics;
mod units;

use std::collections::BTreeMap;

use self::coverage::Coverage;
use self::downtime::Repair;
use self::units::{Resource, State};
use crate::history::{Entry, History, Step, close};
use crate::network::{self, BlockId, Class, Network};

/// Visits are numbered in order of arrival.
type VisitId = usize;

/// Repairs are numbered in order of failure.
type RepairId = usize;

#[derive(Clone)]
struct Job {
    class: Class,
    attributes: network::Job,
}

/// One stay of one job at a server or a delay. A blocked job has two: the one that it has finished, and the next.
struct Visit {
    job: Job,
    block: BlockId,
    stage: Stage,
    priority: i64,
    key: f64,
    length: f64,
    remaining: f64,
    patience: Option<f64>,
    /// When its wait, patience and escalation began to count. They do not while a server holds it outside.
    waiting_since: Option<f64>,
    /// The pool of which it has a unit.
    pool: Option<BlockId>,
    /// The job's finished visit to the server that it blocks.
    held_by: Option<VisitId>,
    is_escalated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Outside,
    /// In the waiting room, and not yet started.
    Waiting,
    Working,
    Interrupted,
    Blocked,
    Delayed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Event {
    ShiftChange(BlockId),
    Failure(BlockId, usize),
    RepairEnd(RepairId),
    WorkEnd(VisitId),
    DelayEnd(VisitId),
    Arrival { source: usize },
    Escalation(VisitId),
    PatienceEnd(VisitId),
}

impl Event {
    /// Whether it is one of those that recur for ever, with or without jobs.
    fn is_downtime(self) -> bool {
        matches!(self, Self::ShiftChange(_) | Self::Failure(..) | Self::RepairEnd(_))
    }
}

pub struct Reference {
    /// Its sequences, arrivals and turns are used up as the run goes on.
    network: Network,
    now: f64,
    last_arrivals: Vec<f64>,
    resources: BTreeMap<BlockId, Resource>,
    visits: BTreeMap<VisitId, Visit>,
    visit_count: usize,
    repairs: BTreeMap<RepairId, Repair>,
    repair_count: usize,
    /// The blocked visits whose jobs have got into their next blocks, in that order.
    handed_on: Vec<VisitId>,
    last_event: Option<Event>,
    pub history: History,
    pub coverage: Coverage,
    /// When anything last happened to a job.
    pub last_progress: f64,
    /// Whether two events fell together, so that rounding may have decided their order.
    pub has_tie: bool,
}

impl Reference {
    pub fn new(network: &Network) -> Self {
        let mut network = network.clone();
        let ids: Vec<_> = network.resources().map(|(id, _)| id).collect();
        Self {
            now: 0.0,
            last_arrivals: vec![0.0; network.sources.len()],
            resources: ids.into_iter().map(|id| (id, Resource::new(&mut network.blocks[id]))).collect(),
            visits: BTreeMap::new(),
            visit_count: 0,
            repairs: BTreeMap::new(),
            repair_count: 0,
            handed_on: Vec::new(),
            last_event: None,
            history: History::default(),
            coverage: Coverage::default(),
            last_progress: 0.0,
            has_tie: false,
            network,
        }
    }

    /// Runs the events up to `end`, and those that only rounding puts after it.
    pub fn run_until(&mut self, end: f64) {
        while let Some((time, event)) = self.next_event().filter(|&(time, _)| time < end || close(time, end))
        {
            self.handle(time, event);
        }
        self.advance_to(end);
    }

    /// Runs until every job has ended or is stuck for good. Returns `false` if that takes beyond `limit`.
    pub fn run_out(&mut self, limit: f64) -> bool {
        // Shifts and repairs can open a circle, so it must outlast a hundred or so cycles of them.
        const LASTING: f64 = 2_000.0;
        while let Some((time, event)) = self.next_event() {
            if self.events().iter().all(|(_, event)| event.is_downtime()) {
                let is_stuck = time > self.last_progress + LASTING && !self.wait_graph().circles().is_empty();
                if self.visits.is_empty() || is_stuck {
                    break;
                }
            }
            if time > limit {
                return false;
            }
            self.handle(time, event);
        }
        true
    }

    pub fn is_empty(&self) -> bool {
        self.visits.is_empty()
    }

    fn next_event(&self) -> Option<(f64, Event)> {
        self.events().into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Everything that will happen unless something else comes first.
    fn events(&self) -> Vec<(f64, Event)> {
        let mut events = Vec::new();
        for (&block, resource) in &self.resources {
            events.extend(resource.shift_ends_at.map(|time| (time, Event::ShiftChange(block))));
            for unit in self.wearing_units(block) {
                events.push((self.now + resource.units[unit].uptime, Event::Failure(block, unit)));
            }
        }
        for (&id, repair) in self.repairs.iter().filter(|(_, repair)| repair.is_under_way) {
            events.push((self.now + repair.remaining, Event::RepairEnd(id)));
        }
        for (&id, visit) in &self.visits {
            match (visit.stage, visit.waiting_since) {
                (Stage::Working, _) => {
                    events.push((self.now + visit.remaining / self.rate(id), Event::WorkEnd(id)));
                }
                (Stage::Delayed, _) => events.push((self.now + visit.remaining, Event::DelayEnd(id))),
                (Stage::Waiting | Stage::Outside, Some(since)) => {
                    let escalation = self.network.server(visit.block).escalation;
                    let escalation = escalation.filter(|escalation| escalation.to > visit.priority);
                    events.extend(escalation.map(|it| (since + it.after, Event::Escalation(id))));
                    events.extend(visit.patience.map(|patience| (since + patience, Event::PatienceEnd(id))));
                }
                _ => {}
            }
        }
        for (source, last) in self.last_arrivals.iter().enumerate() {
            let next = self.network.sources[source].arrivals.first();
            events.extend(next.map(|(gap, _)| (last + gap, Event::Arrival { source })));
        }
        events
    }

    fn handle(&mut self, time: f64, event: Event) {
        // Jobs that entered together escalate together, and then go in order of scheduling.
        let is_ordered = time == self.now
            && matches!((self.last_event, event), (Some(Event::Escalation(_)), Event::Escalation(_)));
        self.has_tie |= close(time, self.now) && !is_ordered;
        self.last_event = Some(event);
        self.advance_to(time);
        match event {
            Event::ShiftChange(block) => self.change_shift(block),
            Event::Failure(block, unit) => self.fail(block, unit),
            Event::RepairEnd(id) => self.end_repair(id),
            Event::WorkEnd(id) => self.end_work(id),
            Event::DelayEnd(id) => self.end_delay(id),
            Event::Arrival { source } => self.create_jobs(source),
            Event::Escalation(id) => self.escalate(id),
            Event::PatienceEnd(id) => self.give_up(id),
        }
        self.take_steps();
        self.note_state();
    }

    fn advance_to(&mut self, time: f64) {
        let span = (time - self.now).max(0.0);
        for block in self.resources.keys().copied().collect::<Vec<_>>() {
            self.measure(block, span);
            for unit in self.wearing_units(block) {
                self.resource(block).units[unit].uptime -= span;
            }
        }
        for repair in self.repairs.values_mut().filter(|repair| repair.is_under_way) {
            repair.remaining -= span;
        }
        for id in self.visits.keys().copied().collect::<Vec<_>>() {
            self.visit(id).remaining -= span * self.rate(id);
        }
        self.now = self.now.max(time);
    }

    /// The work that a visit gets done in a unit of time.
    fn rate(&self, id: VisitId) -> f64 {
        let Visit { block, stage, .. } = self.visits[&id];
        match stage {
            Stage::Delayed => 1.0,
            Stage::Working if self.network.server(block).is_sharing() => {
                let units = self.resources[&block].units.iter().zip(self.states(block));
                let working = units.filter(|&(_, state)| state == State::Working);
                working.map(|(unit, _)| unit.speed).sum::<f64>() / self.at(block, Stage::Working).len() as f64
            }
            Stage::Working => self.unit_of(id).speed,
            _ => 0.0,
        }
    }

    /// The visits to a block that are in one stage, in order of arrival.
    fn at(&self, block: BlockId, stage: Stage) -> Vec<VisitId> {
        let found = self.visits.iter().filter(|(_, visit)| visit.block == block && visit.stage == stage);
        found.map(|(&id, _)| id).collect()
    }

    fn visit(&mut self, id: VisitId) -> &mut Visit {
        self.visits.get_mut(&id).unwrap()
    }

    fn resource(&mut self, block: BlockId) -> &mut Resource {
        self.resources.get_mut(&block).unwrap()
    }

    fn set_stage(&mut self, id: VisitId, stage: Stage) {
        self.visit(id).stage = stage;
        self.last_progress = self.now;
    }

    fn record(&mut self, job: usize, block: BlockId, step: Step, value: f64) {
        self.history.record(block, step, Entry { time: self.now, value, job: Some(job) });
        self.last_progress = self.now;
    }
}
