//! How jobs come and go: the section "Room and blocking", the end of work, and routers.

use super::units::Holder;
use super::{Job, Reference, Stage, Visit, VisitId};
use crate::history::Step;
use crate::network::{Block, BlockId, Discipline, Duration, Router};

impl Reference {
    pub(super) fn create_jobs(&mut self, source: usize) {
        self.last_arrivals[source] = self.now;
        let source = &mut self.network.sources[source];
        let (class, to, (_, batch)) = (source.class, source.to, source.arrivals.remove(0));
        self.coverage.note_if(batch.len() > 1, "batch");
        for attributes in batch {
            self.send(Job { class, attributes }, to, None);
            self.take_steps();
        }
    }

    pub(super) fn end_delay(&mut self, id: VisitId) {
        let Block::Delay { to, .. } = self.network.blocks[self.visits[&id].block] else { unreachable!() };
        self.coverage.note("delay");
        let job = self.leave(id, Step::Leaves);
        self.send(job, to, None);
    }

    pub(super) fn end_work(&mut self, id: VisitId) {
        let (job, block) = (self.visits[&id].job.clone(), self.visits[&id].block);
        let mut next = self.follow_fixed_routes(&job, self.network.server(block).to);
        let targets = match &self.network.blocks[next] {
            Block::Router(Router::ShortestQueue(targets)) => targets.clone(),
            _ => vec![next],
        };
        let may_block = targets.iter().any(|&target| self.keeps_jobs_outside(target));
        if !may_block || self.network.server(block).is_sharing() {
            self.coverage.note_if(may_block, "sharing | blocking");
            return self.move_on(id, next);
        }
        self.set_stage(id, Stage::Blocked);
        self.record(job.attributes.id, block, Step::Leaves, 0.0);
        if matches!(self.network.blocks[next], Block::Router(_)) {
            self.coverage.note("shortest_queue before a full block");
            self.give_back_pool_unit(id);
            self.take_steps();
            next = self.choose_queue(&job, next);
            if !self.keeps_jobs_outside(next) {
                return self.move_on(id, next);
            }
        }
        let arrived = self.send(job, next, Some(id)).unwrap();
        if self.next_job(next) == Some(arrived) {
            self.start(arrived);
            self.free_handed_on();
        } else {
            self.coverage.note_if(self.visits[&id].pool.is_some(), "pool | blocking");
            self.give_back_pool_unit(id);
        }
    }

    /// Frees what a finished job holds, and only then lets it arrive.
    fn move_on(&mut self, id: VisitId, next: BlockId) {
        let job = self.leave(id, Step::Leaves);
        self.take_steps();
        self.send(job, next, None);
    }

    pub(super) fn escalate(&mut self, id: VisitId) {
        self.coverage.note("escalation");
        let to = self.network.server(self.visits[&id].block).escalation.unwrap().to;
        let visit = self.visit(id);
        (visit.priority, visit.is_escalated) = (to, true);
    }

    pub(super) fn give_up(&mut self, id: VisitId) {
        let Visit { block, stage, .. } = self.visits[&id];
        self.coverage.note(if stage == Stage::Outside { "patience outside" } else { "patience" });
        self.coverage.note_if(!self.network.server(block).pools.is_empty(), "pool | patience");
        self.resource(block).meters.abandoned += 1;
        self.leave(id, Step::IsLost);
    }

    /// Ends a visit, and frees its server and its pool unit together.
    pub(super) fn leave(&mut self, id: VisitId, step: Step) -> Job {
        self.give_back_pool_unit(id);
        let Visit { job, block, stage, .. } = self.visits.remove(&id).unwrap();
        if let Some(resource) = self.resources.get_mut(&block) {
            resource.free(Holder::Job(id));
        }
        // A blocked job was counted out when its work ended.
        if stage != Stage::Blocked {
            self.record(job.attributes.id, block, step, 0.0);
        }
        job
    }

    /// Takes a job through any routers to its next block. Returns its visit there, unless it ends or is lost.
    fn send(&mut self, job: Job, to: BlockId, held_by: Option<VisitId>) -> Option<VisitId> {
        let block = self.follow_fixed_routes(&job, to);
        let block = self.choose_queue(&job, block);
        if matches!(self.network.blocks[block], Block::Sink) {
            self.record(job.attributes.id, block, Step::Ends, job.attributes.id as f64);
            self.handed_on.extend(held_by);
            return None;
        }
        let id = self.new_visit(job, block, held_by);
        if matches!(self.network.blocks[block], Block::Delay { .. }) {
            self.set_stage(id, Stage::Delayed);
            self.hand_on(id);
            return Some(id);
        }
        let can_start = self.can_start(block, self.visits[&id].priority, false);
        self.note_arrival(block, can_start);
        if self.keeps_jobs_outside(block) {
            return Some(id);
        }
        if can_start || self.has_free_place(block) {
            self.enter(id);
            return Some(id);
        }
        self.hand_on(id);
        self.leave(id, Step::IsLost);
        None
    }

    /// Draws the job's times, and puts it outside the block.
    fn new_visit(&mut self, job: Job, block: BlockId, held_by: Option<VisitId>) -> VisitId {
        self.record(job.attributes.id, block, Step::Arrives, 0.0);
        let mut draw = |duration: &mut Duration| match duration {
            Duration::Drawn(times) => {
                self.coverage.note_if(times.named.is_some(), "times by class");
                times.draw(job.class).unwrap()
            }
            Duration::Attribute => {
                self.coverage.note("times from an attribute");
                job.attributes.sizes[block]
            }
        };
        let (length, priority, key, patience) = match &mut self.network.blocks[block] {
            Block::Delay { time, .. } => (draw(time), 0, 0.0, None),
            Block::Server(server) => {
                let length = draw(&mut server.service);
                let key = match server.discipline {
                    Discipline::Shortest => length,
                    _ if server.order_by_due => job.attributes.due,
                    _ => 0.0,
                };
                (length, server.priority[job.class], key, server.patience.draw(job.class))
            }
            _ => unreachable!("jobs stay only at servers and delays"),
        };
        let visit = Visit {
            job,
            block,
            stage: Stage::Outside,
            priority,
            key,
            length,
            remaining: length,
            patience,
            waiting_since: held_by.is_none().then_some(self.now),
            pool: None,
            held_by,
            is_escalated: false,
        };
        self.visit_count += 1;
        self.visits.insert(self.visit_count, visit);
        let jobs = self.jobs_at(block);
        if let Some(resource) = self.resources.get_mut(&block) {
            resource.grow(jobs);
        }
        self.visit_count
    }

    pub(super) fn enter(&mut self, id: VisitId) {
        let now = self.now;
        self.visit(id).waiting_since.get_or_insert(now);
        self.set_stage(id, Stage::Waiting);
        self.hand_on(id);
    }

    /// Notes that the job no longer needs the server that it came from.
    fn hand_on(&mut self, id: VisitId) {
        let held_by = self.visit(id).held_by.take();
        self.handed_on.extend(held_by);
    }

    /// Passes the routers that go by class or by turn, whose choice does not depend on their targets.
    fn follow_fixed_routes(&mut self, job: &Job, block: BlockId) -> BlockId {
        let (next, option) = match &mut self.network.blocks[block] {
            Block::Router(Router::Class { class, to, default }) => {
                (if *class == job.class { *to } else { *default }, "router by class")
            }
            Block::Router(Router::Turn(targets)) => {
                let next = targets[0];
                targets.rotate_left(1);
                (next, "router by turn")
            }
            _ => return block,
        };
        self.coverage.note(option);
        self.record(job.attributes.id, block, Step::Arrives, 0.0);
        self.follow_fixed_routes(job, next)
    }

    /// Passes `block` if it is a `shortest_queue` router.
    fn choose_queue(&mut self, job: &Job, block: BlockId) -> BlockId {
        let Block::Router(Router::ShortestQueue(targets)) = self.network.blocks[block].clone() else {
            return block;
        };
        self.record(job.attributes.id, block, Step::Arrives, 0.0);
        let target = targets.into_iter().min_by_key(|&target| self.queue_rank(job, target)).unwrap();
        let tiers = ["shortest_queue: can start", "shortest_queue: has room", "shortest_queue: neither"];
        self.coverage.note(tiers[self.queue_rank(job, target).0 - 1]);
        target
    }

    /// The row of the table for `shortest_queue` that a target is in, and its count there.
    fn queue_rank(&self, job: &Job, target: BlockId) -> (usize, usize) {
        let Block::Server(server) = &self.network.blocks[target] else { return (1, self.jobs_at(target)) };
        let is_staffed =
            server.pools.is_empty() || server.pools.iter().any(|pool| self.resources[pool].capacity > 0);
        if self.can_start(target, server.priority[job.class], false) {
            (1, self.jobs_at(target))
        } else if self.has_free_place(target) && self.resources[&target].usable() > 0 && is_staffed {
            (2, self.queue(target))
        } else {
            (3, self.jobs_at(target))
        }
    }

    pub(super) fn jobs_at(&self, block: BlockId) -> usize {
        self.visits.values().filter(|visit| visit.block == block).count()
    }

    /// Interrupted jobs take no place.
    pub(super) fn has_free_place(&self, block: BlockId) -> bool {
        self.network
            .server(block)
            .waiting_room
            .is_none_or(|places| self.at(block, Stage::Waiting).len() < places)
    }

    fn keeps_jobs_outside(&self, block: BlockId) -> bool {
        matches!(&self.network.blocks[block], Block::Server(server) if server.blocks_when_full)
            && !self.has_free_place(block)
    }
}
