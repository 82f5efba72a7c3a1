//! Who starts, and at whose cost: the sections "The line", "Interruptions" and "Who goes next".

use std::cmp::Reverse;

use super::units::Holder;
use super::{Reference, Stage, Visit, VisitId};
use crate::history::Step;
use crate::network::{BlockId, Discipline, Preemption};

#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    Preemption,
    Failure,
    Pause,
}

impl Reference {
    /// Takes the first of the four steps that is possible, again and again until none is.
    pub(super) fn take_steps(&mut self) {
        loop {
            self.resources.values_mut().for_each(|resource| resource.stand_in());
            let has_stepped = self.start_repair()
                || self.start_job_without_new_pool_unit()
                || self.start_job_with_new_pool_unit()
                || self.free_handed_on()
                || self.admit_from_outside();
            if !has_stepped {
                break;
            }
        }
        // The lines as they now stand count in their maxima, even if no time passes.
        self.resources
            .keys()
            .copied()
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|block| self.measure(block, 0.0));
    }

    fn start_job_without_new_pool_unit(&mut self) -> bool {
        let job = self.next_jobs().find(|&id| !self.needs_pool_unit(id));
        job.map(|id| self.start(id)).is_some()
    }

    fn start_job_with_new_pool_unit(&mut self) -> bool {
        let rivals: Vec<_> = self.next_jobs().collect();
        self.coverage.note_if(rivals.len() > 1, "pool | discipline");
        let job = rivals.into_iter().min_by_key(|&id| (Reverse(self.visits[&id].priority), id));
        job.map(|id| self.start(id)).is_some()
    }

    pub(super) fn free_handed_on(&mut self) -> bool {
        if self.handed_on.is_empty() {
            return false;
        }
        let id = self.handed_on.remove(0);
        self.leave(id, Step::Leaves);
        true
    }

    fn admit_from_outside(&mut self) -> bool {
        let with_place = self.network.servers().filter(|&(block, _)| self.has_free_place(block));
        let job = with_place.flat_map(|(block, _)| self.outside(block)).min();
        job.map(|id| self.enter(id)).is_some()
    }

    fn next_jobs(&self) -> impl Iterator<Item = VisitId> {
        self.network.servers().filter_map(|(block, _)| self.next_job(block))
    }

    /// The job that is next at a server.
    pub(super) fn next_job(&self, block: BlockId) -> Option<VisitId> {
        let priority = |id: VisitId| self.visits[&id].priority;
        let can_start = |&id: &VisitId| self.can_start(block, priority(id), self.visits[&id].pool.is_some());
        let inside = self.line(block).into_iter().find(can_start);
        let outside = self.outside(block).into_iter();
        if self.network.server(block).preemption == Preemption::Off {
            return inside.or(outside.min().filter(can_start));
        }
        let outside = outside.min_by_key(|&id| (Reverse(priority(id)), id)).filter(can_start);
        outside.filter(|&id| inside.is_none_or(|inside| priority(inside) < priority(id))).or(inside)
    }

    pub(super) fn line(&self, block: BlockId) -> Vec<VisitId> {
        let is_lifo = self.network.server(block).discipline == Discipline::Lifo;
        let rank = |&id: &VisitId| {
            let visit = &self.visits[&id];
            let is_new = visit.stage == Stage::Waiting;
            let arrival = if is_lifo && is_new { -(id as i64) } else { id as i64 };
            (Reverse(visit.priority), is_new, visit.key, arrival)
        };
        let mut line = [self.at(block, Stage::Interrupted), self.at(block, Stage::Waiting)].concat();
        line.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap());
        line
    }

    /// The jobs outside a server, without those that a broken unit keeps.
    pub(super) fn outside(&self, block: BlockId) -> Vec<VisitId> {
        let mut outside = self.at(block, Stage::Outside);
        outside.retain(|id| self.visits[id].held_by.is_none_or(|held| !self.unit_of(held).is_broken()));
        outside
    }

    /// Whether a job could start now, pool unit included.
    pub(super) fn can_start(&self, block: BlockId, priority: i64, has_pool_unit: bool) -> bool {
        let needs_none = has_pool_unit || self.network.server(block).pools.is_empty();
        (needs_none || self.pool_with_idle_unit(block).is_some()) && self.victims(block, priority).is_some()
    }

    pub(super) fn needs_pool_unit(&self, id: VisitId) -> bool {
        let visit = &self.visits[&id];
        visit.pool.is_none() && !self.network.server(visit.block).pools.is_empty()
    }

    pub(super) fn pool_with_idle_unit(&self, block: BlockId) -> Option<BlockId> {
        self.network
            .server(block)
            .pools
            .iter()
            .copied()
            .find(|pool| self.resources[pool].lowest_idle().is_some())
    }

    /// The fewest jobs that a job of this priority must preempt to get a server, if it can get one at all.
    pub(super) fn victims(&self, block: BlockId, priority: i64) -> Option<Vec<VisitId>> {
        let resource = &self.resources[&block];
        if resource.lowest_idle().is_some() {
            return Some(Vec::new());
        }
        if self.network.server(block).preemption == Preemption::Off {
            return None;
        }
        let mut victims = self.at(block, Stage::Working);
        victims.retain(|&id| {
            let is_on_shift = resource.position(Holder::Job(id)).unwrap() < resource.capacity;
            let can_give_way = is_on_shift || (resource.has_one_speed && !self.unit_of(id).is_old_crew);
            can_give_way && self.visits[&id].priority < priority
        });
        self.sort_for_eviction(&mut victims);
        let needed = if resource.has_one_speed { resource.busy() + 1 - resource.usable() } else { 1 };
        victims.get(..needed).map(<[_]>::to_vec)
    }

    /// Lowest priority, then latest arrival, first.
    pub(super) fn sort_for_eviction(&self, visits: &mut [VisitId]) {
        visits.sort_by_key(|&id| (self.visits[&id].priority, Reverse(id)));
    }

    pub(super) fn start(&mut self, id: VisitId) {
        let Visit { block, priority, stage, .. } = self.visits[&id];
        let victims = self.victims(block, priority).unwrap();
        self.note_start(id, &victims);
        for victim in victims {
            self.interrupt(victim, Cause::Preemption);
        }
        self.resource(block).stand_in();
        if !self.network.server(block).is_sharing() {
            self.resource(block).take(Holder::Job(id));
        }
        if self.needs_pool_unit(id) {
            let pool = self.pool_with_idle_unit(block).unwrap();
            self.resource(pool).take(Holder::Job(id));
            self.visit(id).pool = Some(pool);
        }
        if stage == Stage::Outside {
            self.enter(id);
        }
        if stage != Stage::Interrupted {
            let visit = &self.visits[&id];
            let (job, pool, wait) =
                (visit.job.attributes.id, visit.pool, self.now - visit.waiting_since.unwrap());
            self.record(job, block, Step::Starts, wait);
            for resource in pool.into_iter().chain([block]) {
                self.resource(resource).meters.waits.push(wait);
            }
        }
        self.set_stage(id, Stage::Working);
    }

    /// Puts a working job back in line. It keeps its pool unit.
    pub(super) fn interrupt(&mut self, id: VisitId, cause: Cause) {
        self.note_interruption(id, cause);
        let block = self.visits[&id].block;
        self.resource(block).free(Holder::Job(id));
        self.resource(block).meters.preempted += 1;
        self.set_stage(id, Stage::Interrupted);
        if self.network.server(block).preemption == Preemption::Restart && cause != Cause::Pause {
            self.visit(id).remaining = self.visits[&id].length;
        }
    }
}
