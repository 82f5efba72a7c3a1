//! Notes which rules a run has put to use, so that the generator cannot quietly stop reaching one.

use std::collections::BTreeSet;

use super::dispatch::Cause;
use super::units::State;
use super::{Reference, Stage, VisitId};
use crate::history::Step;
use crate::network::{BlockId, Capacity, Discipline, Preemption, ShiftEnd};

/// Options, each of which counts only when it has an effect.
pub const OPTIONS: &[&str] = &[
    "batch",
    "delay",
    "times by class",
    "times from an attribute",
    "router by class",
    "router by turn",
    "shortest_queue: can start",
    "shortest_queue: has room",
    "shortest_queue: neither",
    "shortest_queue before a full block",
    "loop",
    "priority",
    "lifo",
    "shortest",
    "order_by",
    "escalation",
    "patience",
    "patience outside",
    "resume",
    "restart",
    "lose",
    "block",
    "waiting outside, held by nobody",
    "unlimited",
    "a later pool in the list",
    "finish",
    "pause",
    "new_crew",
    "finish on a pool",
    "new_crew on a pool",
    "uptime by clock",
    "uptime by work",
    "speeds",
    "sharing",
    "sharing with no server left",
    "a circle through a pool",
];

/// The rows of the table "Where two options meet", but for the one that is refused.
pub const MEETINGS: &[&str] = &[
    "pool | a busy server",
    "pool | discipline",
    "pool | preemption",
    "pool | breakdown",
    "pool | the same pool repairs",
    "pool | pause on the server",
    "pause on the pool | server",
    "pool | blocking",
    "pool | waiting room",
    "pool | patience",
    "repair crew | jobs",
    "repair crew | shifts",
    "preemption | waiting room",
    "preemption | blocking",
    "preemption | overtime",
    "preemption | escalation",
    "restart | breakdown",
    "restart | pause",
    "breakdown | waiting room",
    "breakdown | blocking",
    "uptime by work | blocking",
    "uptime by work | overtime",
    "shifts | blocking",
    "shifts | waiting room",
    "shifts | breakdown",
    "pause | a broken unit",
    "new_crew | a job blocked on a broken unit",
    "speeds | interruption",
    "speeds | shifts",
    "sharing | blocking",
    "blocking | blocking, in a circle",
];

#[derive(Default)]
pub struct Coverage(pub BTreeSet<&'static str>);

impl Coverage {
    pub fn note(&mut self, rule: &'static str) {
        self.0.insert(rule);
    }

    pub fn note_if(&mut self, applies: bool, rule: &'static str) {
        self.note_each([(applies, rule)]);
    }

    fn note_each(&mut self, rules: impl IntoIterator<Item = (bool, &'static str)>) {
        self.0.extend(rules.into_iter().filter(|&(applies, _)| applies).map(|(_, rule)| rule));
    }
}

impl Reference {
    pub(super) fn note_arrival(&mut self, block: BlockId, can_start: bool) {
        let (server, states) = (self.network.server(block), self.states(block));
        let has_no_room = !can_start && !self.has_free_place(block);
        self.coverage.note_each([
            (has_no_room && !server.blocks_when_full, "lose"),
            (has_no_room && states.contains(&State::Idle), "pool | waiting room"),
            (has_no_room && states.contains(&State::Broken), "breakdown | waiting room"),
            (has_no_room && states.contains(&State::OffShift), "shifts | waiting room"),
        ]);
    }

    pub(super) fn note_start(&mut self, id: VisitId, victims: &[VisitId]) {
        let visit = &self.visits[&id];
        let (server, resource) = (self.network.server(visit.block), &self.resources[&visit.block]);
        let earlier: Vec<_> =
            self.at(visit.block, Stage::Waiting).into_iter().filter(|&other| other < id).collect();
        let passes_lower = earlier.iter().any(|other| self.visits[other].priority < visit.priority);
        let passes_equal = earlier.iter().any(|other| self.visits[other].priority == visit.priority);
        let (preempts, is_resuming) = (!victims.is_empty(), visit.stage == Stage::Interrupted);
        let pool = self.pool_with_idle_unit(visit.block).filter(|_| self.needs_pool_unit(id));
        let has_others = !self.at(visit.block, Stage::Working).is_empty();
        let starts = self.history.entries(visit.block, Step::Starts);
        let has_started_before = starts.iter().any(|start| start.job == Some(visit.job.attributes.id));
        let rules = [
            (has_started_before && !is_resuming, "loop"),
            (passes_lower, "priority"),
            (passes_equal && server.discipline == Discipline::Lifo, "lifo"),
            (passes_equal && server.discipline == Discipline::Shortest, "shortest"),
            (passes_equal && server.order_by_due, "order_by"),
            (has_others && server.capacity == Capacity::Unlimited, "unlimited"),
            (has_others && server.is_sharing(), "sharing"),
            (pool.is_some_and(|pool| pool != server.pools[0]), "a later pool in the list"),
            (!resource.has_one_speed, "speeds"),
            (!resource.has_one_speed && is_resuming, "speeds | interruption"),
            (
                !resource.has_one_speed && server.capacity.highest() > Some(resource.capacity),
                "speeds | shifts",
            ),
            (preempts && pool.is_some(), "pool | preemption"),
            (preempts && visit.stage == Stage::Outside, "preemption | waiting room"),
            (preempts && visit.is_escalated, "preemption | escalation"),
            (victims.len() > 1, "preemption | overtime"),
        ];
        self.coverage.note_each(rules);
    }

    pub(super) fn note_interruption(&mut self, id: VisitId, cause: Cause) {
        let visit = &self.visits[&id];
        let server = self.network.server(visit.block);
        let restarts = server.preemption == Preemption::Restart;
        // A job that loses its pool unit has given it back by now.
        let is_by_server = !self.needs_pool_unit(id);
        self.coverage.note_each([
            (cause == Cause::Preemption, if restarts { "restart" } else { "resume" }),
            (cause == Cause::Pause && is_by_server && !server.is_sharing(), "pause"),
            (cause == Cause::Pause && restarts, "restart | pause"),
            (cause == Cause::Failure && restarts, "restart | breakdown"),
            (cause == Cause::Failure && visit.pool.is_some(), "pool | breakdown"),
            (is_by_server && server.is_sharing(), "sharing with no server left"),
        ]);
    }

    pub(super) fn note_failure(&mut self, block: BlockId, unit: usize) {
        let counts_work = self.network.server(block).breakdowns.as_ref().unwrap().counts_work;
        let state = self.states(block)[unit];
        self.coverage.note_each([
            (true, if counts_work { "uptime by work" } else { "uptime by clock" }),
            (state == State::Blocked, "breakdown | blocking"),
            (state == State::OffShift, "shifts | breakdown"),
            (counts_work && unit >= self.resources[&block].capacity, "uptime by work | overtime"),
        ]);
    }

    /// Notes the rules that show in the state between two events.
    pub(super) fn note_state(&mut self) {
        let mut rules = Vec::new();
        for (&block, resource) in &self.resources {
            let states = self.states(block);
            let (beyond, end) = (&states[resource.capacity..], resource.schedule.shift_end());
            let has_overtime = beyond.iter().any(|state| state.is_busy());
            let (finishes, has_new_crew) = (end == Some(ShiftEnd::Finish), end == Some(ShiftEnd::NewCrew));
            if self.network.servers().all(|(server, _)| server != block) {
                rules.push((has_overtime && finishes, "finish on a pool"));
                rules.push((has_overtime && has_new_crew, "new_crew on a pool"));
                continue;
            }
            let server = self.network.server(block);
            let (line, blocked) = (self.line(block), self.at(block, Stage::Blocked));
            let outranks_blocked = line.first().is_some_and(|first| {
                blocked.iter().any(|id| self.visits[id].priority < self.visits[first].priority)
            });
            let counts_work = server.breakdowns.as_ref().is_some_and(|breakdowns| breakdowns.counts_work);
            let is_unheld = |id: &VisitId| self.visits[id].held_by.is_none();
            rules.extend([
                (has_overtime && finishes, "finish"),
                (has_overtime && has_new_crew, "new_crew"),
                (!blocked.is_empty(), "block"),
                (self.at(block, Stage::Outside).iter().any(is_unheld), "waiting outside, held by nobody"),
                (!line.is_empty() && self.pool_with_idle_unit(block).is_some(), "pool | a busy server"),
                (outranks_blocked && server.preemption != Preemption::Off, "preemption | blocking"),
                (counts_work && !blocked.is_empty(), "uptime by work | blocking"),
                (beyond.contains(&State::Blocked), "shifts | blocking"),
            ]);
        }
        self.coverage.note_each(rules);
    }

    /// Notes the kinds of circle that the run has ended in.
    pub fn note_circles(&mut self) {
        let graph = self.wait_graph();
        let is_server = |block| self.network.servers().any(|(server, _)| server == block);
        let rules = [
            (!graph.among(is_server).circles().is_empty(), "blocking | blocking, in a circle"),
            (graph.circles().iter().flatten().any(|&block| !is_server(block)), "a circle through a pool"),
        ];
        self.coverage.note_each(rules);
    }
}
