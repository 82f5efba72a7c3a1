//! The units of a server or a pool, and the state of each: the section "Units".

use super::statistics::Meters;
use super::{Reference, RepairId, Stage, VisitId};
use crate::network::{Block, BlockId, Capacity};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    Idle,
    Working,
    Blocked,
    Broken,
    OffShift,
}

impl State {
    pub fn is_busy(self) -> bool {
        matches!(self, Self::Working | Self::Blocked)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holder {
    Job(VisitId),
    Repair(RepairId),
}

#[derive(Clone)]
pub struct Unit {
    pub speed: f64,
    /// The units of a `sharing` server have none, as its jobs belong to no unit.
    pub holder: Option<Holder>,
    /// The repair that a broken unit needs.
    pub repair: Option<RepairId>,
    /// The time that is left until it fails.
    pub uptime: f64,
    /// Such a unit comes after all the others, and goes when its job does.
    pub is_old_crew: bool,
}

impl Unit {
    pub fn new(speed: f64) -> Self {
        Self { speed, holder: None, repair: None, uptime: f64::INFINITY, is_old_crew: false }
    }

    pub fn is_broken(&self) -> bool {
        self.repair.is_some()
    }

    pub fn is_busy(&self) -> bool {
        self.holder.is_some() && !self.is_broken()
    }
}

pub struct Resource {
    pub units: Vec<Unit>,
    /// The first this many units are on shift.
    pub capacity: usize,
    pub schedule: Capacity,
    pub shift: usize,
    pub shift_ends_at: Option<f64>,
    pub has_one_speed: bool,
    pub meters: Meters,
}

impl Resource {
    pub fn new(block: &mut Block) -> Self {
        let (schedule, speeds, breakdowns) = match block {
            Block::Server(server) => (&server.capacity, server.speeds.clone(), server.breakdowns.as_mut()),
            Block::Pool(capacity) => (&*capacity, None, None),
            _ => unreachable!("only servers and pools have units"),
        };
        let speeds = speeds.unwrap_or_else(|| vec![1.0; schedule.highest().unwrap_or(1)]);
        let mut units: Vec<_> = speeds.iter().map(|&speed| Unit::new(speed)).collect();
        if let Some(breakdowns) = breakdowns {
            units.iter_mut().for_each(|unit| unit.uptime = breakdowns.uptime.draw());
        }
        let (capacity, shift_ends_at) = match schedule {
            Capacity::Shifts(shifts, _) => (shifts[0].1, Some(shifts[0].0)),
            _ => (units.len(), None),
        };
        Self {
            units,
            capacity,
            schedule: schedule.clone(),
            shift: 0,
            shift_ends_at,
            has_one_speed: speeds.iter().all(|&speed| speed == speeds[0]),
            meters: Meters::default(),
        }
    }

    /// The number of units that are on shift and unbroken.
    pub fn usable(&self) -> usize {
        self.units[..self.capacity].iter().filter(|unit| !unit.is_broken()).count()
    }

    /// The number of busy units, without those of an old crew.
    pub fn busy(&self) -> usize {
        self.units.iter().filter(|unit| unit.is_busy() && !unit.is_old_crew).count()
    }

    pub fn lowest_idle(&self) -> Option<usize> {
        self.units[..self.capacity].iter().position(|unit| unit.holder.is_none() && !unit.is_broken())
    }

    pub fn position(&self, holder: Holder) -> Option<usize> {
        self.units.iter().position(|unit| unit.holder == Some(holder))
    }

    pub fn take(&mut self, holder: Holder) {
        let unit = self.lowest_idle().expect("an idle unit");
        self.units[unit].holder = Some(holder);
    }

    pub fn free(&mut self, holder: Holder) {
        let Some(unit) = self.position(holder) else { return };
        self.units[unit].holder = None;
        if self.units[unit].is_old_crew {
            self.units.remove(unit);
        }
    }

    /// Moves the jobs on off-shift units to idle units, where those stand in for each other.
    pub fn stand_in(&mut self) {
        for from in self.capacity..self.units.len() {
            let can_move = self.has_one_speed && self.units[from].is_busy() && !self.units[from].is_old_crew;
            if let Some(to) = self.lowest_idle().filter(|_| can_move) {
                self.units[to].holder = self.units[from].holder.take();
            }
        }
    }

    /// Lets a broken unit go off shift in place of a busy one, if there are too few idle units to move to.
    pub fn trade_with_broken_unit(&mut self) -> bool {
        let (staying, leaving) = self.units.split_at_mut(self.capacity);
        let idle = staying.iter().filter(|unit| unit.holder.is_none() && !unit.is_broken()).count();
        let busy = leaving.iter().filter(|unit| unit.is_busy()).count();
        let broken = staying.iter_mut().find(|unit| unit.is_broken() && unit.holder.is_none());
        let pair = broken.zip(leaving.iter_mut().find(|unit| unit.is_busy()));
        pair.filter(|_| self.has_one_speed && busy > idle).map(|(a, b)| std::mem::swap(a, b)).is_some()
    }

    /// Keeps an unlimited server one unit ahead of its jobs.
    pub fn grow(&mut self, jobs: usize) {
        if self.schedule == Capacity::Unlimited && self.capacity <= jobs {
            self.capacity = jobs + 1;
            self.units.resize(self.capacity, Unit::new(1.0));
        }
    }
}

impl Reference {
    /// The state of each unit of a server or a pool.
    pub(super) fn states(&self, block: BlockId) -> Vec<State> {
        let resource = &self.resources[&block];
        let mut sharing_jobs = match &self.network.blocks[block] {
            Block::Server(server) if server.is_sharing() => self.at(block, Stage::Working).len(),
            _ => 0,
        };
        let state = |(index, unit): (usize, &Unit)| match unit.holder {
            _ if index >= resource.capacity && !unit.is_busy() => State::OffShift,
            _ if unit.is_broken() => State::Broken,
            Some(Holder::Job(id)) if self.visits[&id].stage == Stage::Blocked => State::Blocked,
            Some(_) => State::Working,
            None if sharing_jobs > 0 => {
                sharing_jobs -= 1;
                State::Working
            }
            None => State::Idle,
        };
        resource.units.iter().enumerate().map(state).collect()
    }

    /// The server's unit that a working or blocked visit is on.
    pub(super) fn unit_of(&self, id: VisitId) -> &Unit {
        let resource = &self.resources[&self.visits[&id].block];
        &resource.units[resource.position(Holder::Job(id)).unwrap()]
    }

    pub(super) fn give_back_pool_unit(&mut self, id: VisitId) {
        if let Some(pool) = self.visit(id).pool.take() {
            self.resource(pool).free(Holder::Job(id));
        }
    }
}
