//! Changes of shift, failures and repairs.

use super::dispatch::Cause;
use super::units::{Holder, State, Unit};
use super::{Reference, RepairId, Stage};
use crate::network::{Block, BlockId, Breakdowns, Capacity, ShiftEnd};

pub struct Repair {
    pub server: BlockId,
    pub crew: Option<BlockId>,
    pub remaining: f64,
    pub is_under_way: bool,
    /// The time of the failure, until the repair first starts.
    waiting_since: Option<f64>,
}

impl Reference {
    pub(super) fn change_shift(&mut self, block: BlockId) {
        let now = self.now;
        let resource = self.resource(block);
        let Capacity::Shifts(shifts, end) = resource.schedule.clone() else { unreachable!() };
        resource.shift = (resource.shift + 1) % shifts.len();
        let (length, capacity) = shifts[resource.shift];
        let is_cut = capacity < resource.capacity;
        (resource.capacity, resource.shift_ends_at) = (capacity, Some(now + length));
        match (&self.network.blocks[block], end) {
            (Block::Server(server), _) if server.is_sharing() => self.stop_sharing(block, Cause::Pause),
            (_, ShiftEnd::Finish) => {}
            (_, ShiftEnd::NewCrew) => self.change_crew(block),
            (_, ShiftEnd::Pause) if !is_cut => {}
            (Block::Pool(_), ShiftEnd::Pause) => self.pause_pool(block),
            (_, ShiftEnd::Pause) => self.pause_server(block),
        }
        let shares = matches!(&self.network.blocks[block], Block::Server(server) if server.is_sharing());
        if is_cut && (end == ShiftEnd::Pause || shares) {
            for id in self.at(block, Stage::Interrupted) {
                self.coverage.note_if(self.visits[&id].pool.is_some(), "pool | pause on the server");
                self.give_back_pool_unit(id);
            }
        }
    }

    /// A broken unit keeps its blocked job, so only the jobs on busy units stay with the old crew.
    fn change_crew(&mut self, block: BlockId) {
        let keeps_job =
            self.resources[&block].units.iter().any(|unit| unit.is_broken() && unit.holder.is_some());
        self.coverage.note_if(keeps_job, "new_crew | a job blocked on a broken unit");
        let units = &mut self.resource(block).units;
        let busy = units.iter_mut().filter(|unit| unit.is_busy() && !unit.is_old_crew);
        let old_crew: Vec<_> = busy
            .map(|unit| Unit { holder: unit.holder.take(), is_old_crew: true, ..Unit::new(unit.speed) })
            .collect();
        units.extend(old_crew);
    }

    fn pause_server(&mut self, block: BlockId) {
        while self.resource(block).trade_with_broken_unit() {
            self.coverage.note("pause | a broken unit");
        }
        let resource = &self.resources[&block];
        let mut paused = self.at(block, Stage::Working);
        if resource.has_one_speed {
            self.sort_for_eviction(&mut paused);
            paused.truncate(resource.busy().saturating_sub(resource.usable()));
        } else {
            paused.retain(|&id| resource.position(Holder::Job(id)).unwrap() >= resource.capacity);
        }
        for id in paused {
            self.interrupt(id, Cause::Pause);
        }
    }

    fn pause_pool(&mut self, pool: BlockId) {
        let resource = &self.resources[&pool];
        let mut jobs: Vec<_> =
            self.visits.keys().copied().filter(|id| self.visits[id].pool == Some(pool)).collect();
        self.sort_for_eviction(&mut jobs);
        let repairs = self.repairs.keys().rev().map(|&id| Holder::Repair(id));
        let repairs = repairs.filter(|&repair| resource.position(repair).is_some());
        let beyond = resource.busy().saturating_sub(resource.capacity);
        let losers: Vec<_> = jobs.into_iter().map(Holder::Job).chain(repairs).take(beyond).collect();
        for loser in losers {
            self.resource(pool).meters.preempted += 1;
            match loser {
                Holder::Job(id) => {
                    self.coverage.note("pause on the pool | server");
                    self.give_back_pool_unit(id);
                    if self.visits[&id].stage == Stage::Working {
                        self.interrupt(id, Cause::Pause);
                    }
                }
                Holder::Repair(id) => {
                    self.coverage.note("repair crew | shifts");
                    self.resource(pool).free(loser);
                    self.repairs.get_mut(&id).unwrap().is_under_way = false;
                }
            }
        }
    }

    /// Interrupts the jobs of a `sharing` server that has no unit left.
    fn stop_sharing(&mut self, block: BlockId, cause: Cause) {
        if self.resources[&block].usable() == 0 {
            for id in self.at(block, Stage::Working) {
                self.interrupt(id, cause);
            }
        }
    }

    /// The units whose uptime is running.
    pub(super) fn wearing_units(&self, block: BlockId) -> Vec<usize> {
        let Block::Server(server) = &self.network.blocks[block] else { return Vec::new() };
        let Some(breakdowns) = &server.breakdowns else { return Vec::new() };
        let (units, states) = (&self.resources[&block].units, self.states(block));
        (0..units.len())
            .filter(|&unit| !units[unit].is_broken() && !units[unit].is_old_crew)
            .filter(|&unit| !breakdowns.counts_work || states[unit] == State::Working)
            .collect()
    }

    pub(super) fn fail(&mut self, block: BlockId, unit: usize) {
        self.note_failure(block, unit);
        self.repair_count += 1;
        self.resource(block).units[unit].repair = Some(self.repair_count);
        match self.resources[&block].units[unit].holder {
            Some(Holder::Job(id)) if self.visits[&id].stage == Stage::Working => {
                self.interrupt(id, Cause::Failure)
            }
            _ if self.network.server(block).is_sharing() => self.stop_sharing(block, Cause::Failure),
            _ => {}
        }
        let crew = self.network.server(block).repair_pool();
        for id in self.at(block, Stage::Interrupted) {
            if crew.is_some() && self.visits[&id].pool == crew {
                self.coverage.note("pool | the same pool repairs");
                self.give_back_pool_unit(id);
            }
        }
        let remaining = self.breakdowns(block).repair.draw();
        let (is_under_way, waiting_since) = (crew.is_none(), Some(self.now));
        let repair = Repair { server: block, crew, remaining, is_under_way, waiting_since };
        self.repairs.insert(self.repair_count, repair);
    }

    /// Starts the repair that failed first among those whose crews have an idle unit.
    pub(super) fn start_repair(&mut self) -> bool {
        let waiting = self.repairs.iter().filter(|(_, repair)| !repair.is_under_way);
        let mut crews = waiting.map(|(&id, repair)| (id, repair.crew.unwrap()));
        let Some((id, crew)) = crews.find(|(_, crew)| self.resources[crew].lowest_idle().is_some()) else {
            return false;
        };
        let passes_a_job = self.network.servers().any(|(block, server)| {
            server.pools.contains(&crew) && self.next_job(block).is_some_and(|id| self.needs_pool_unit(id))
        });
        self.coverage.note_if(passes_a_job, "repair crew | jobs");
        let repair = self.repairs.get_mut(&id).unwrap();
        repair.is_under_way = true;
        let wait = repair.waiting_since.take().map(|since| self.now - since);
        self.resource(crew).meters.waits.extend(wait);
        self.resource(crew).take(Holder::Repair(id));
        true
    }

    pub(super) fn end_repair(&mut self, id: RepairId) {
        let Repair { server, crew, .. } = self.repairs.remove(&id).unwrap();
        if let Some(crew) = crew {
            self.resource(crew).free(Holder::Repair(id));
        }
        let uptime = self.breakdowns(server).uptime.draw();
        let unit = self.resource(server).units.iter_mut().find(|unit| unit.repair == Some(id)).unwrap();
        (unit.repair, unit.uptime) = (None, uptime);
    }

    fn breakdowns(&mut self, block: BlockId) -> &mut Breakdowns {
        let Block::Server(server) = &mut self.network.blocks[block] else { unreachable!() };
        server.breakdowns.as_mut().unwrap()
    }
}
