//! The table of processes. A slot has 32 bytes, since a model may have millions.

use std::rc::Rc;

use slab::Slab;

use super::Pid;
use super::event_list::Ticket;
use super::names::Kind;
use super::task::Task;

const NO_SLOT: u32 = u32::MAX >> 1;

pub(super) struct Slot {
    /// Absent while the process is polled or dropped. A vacant slot may keep an empty one.
    pub task: Option<Task>,
    /// The ticket of the timer that it waits for, or 0.
    pub alarm: Ticket,
    /// 0 while the slot is vacant.
    pub serial: u32,
    /// The index of its kind, or of the next vacant slot, above a bit that is set while a wake-up is pending.
    tag: u32,
}

impl Slot {
    /// A wake-up needs no ticket to tell it from that of an earlier process in the slot: that one
    /// comes up before this process has started, and so before anything can wake it.
    #[inline(always)]
    pub fn is_waking(&self) -> bool {
        self.tag & 1 != 0
    }

    #[inline(always)]
    pub fn set_waking(&mut self, waking: bool) {
        self.tag = self.tag & !1 | u32::from(waking);
    }
}

pub(super) struct Slots {
    pub all: Vec<Slot>,
    first_vacant: u32,
    spawned: u32,
    kinds: Slab<Rc<Kind>>,
    /// The number of kinds at which those that nobody has any more are next forgotten.
    sweep_at: usize,
}

impl Slots {
    pub const fn new() -> Self {
        Self { all: Vec::new(), first_vacant: NO_SLOT, spawned: 0, kinds: Slab::new(), sweep_at: 64 }
    }

    #[inline(always)]
    pub fn at(&self, index: u32) -> Option<&Slot> {
        self.all.get(index as usize)
    }

    #[inline(always)]
    pub fn at_mut(&mut self, index: u32) -> Option<&mut Slot> {
        self.all.get_mut(index as usize)
    }

    /// The slot of a living process.
    #[inline(always)]
    pub fn of(&mut self, pid: Pid) -> Option<&mut Slot> {
        self.at_mut(pid.index()).filter(|slot| slot.serial == pid.serial())
    }

    /// The process that lives at `index`, and its kind.
    pub fn tenant(&self, index: u32) -> Option<(Pid, &Rc<Kind>)> {
        let slot = self.at(index).filter(|slot| slot.serial != 0)?;
        Some((Pid::new(index, slot.serial), &self.kinds[slot.tag as usize >> 1]))
    }

    #[inline(always)]
    pub fn occupy(&mut self, kind: &Kind) -> (Pid, &mut Slot) {
        if self.first_vacant as usize >= self.all.len() {
            self.grow();
        }
        let (index, slot) = (self.first_vacant, &mut self.all[self.first_vacant as usize]);
        self.spawned = self.spawned.checked_add(1).unwrap_or(1);
        (self.first_vacant, slot.serial, slot.tag) = (slot.tag >> 1, self.spawned, kind.index << 1);
        (Pid::new(index, self.spawned), slot)
    }

    #[cold]
    fn grow(&mut self) {
        self.first_vacant = self.all.len() as u32;
        self.all.push(Slot { task: None, alarm: 0, serial: 0, tag: NO_SLOT << 1 });
    }

    #[inline(always)]
    pub fn vacate(&mut self, index: u32) -> &mut Slot {
        let slot = &mut self.all[index as usize];
        (slot.alarm, slot.serial, slot.tag) = (0, 0, std::mem::replace(&mut self.first_vacant, index) << 1);
        slot
    }

    /// `make` is given the new kind's index.
    pub fn add_kind(&mut self, make: impl FnOnce(u32) -> Kind) -> Rc<Kind> {
        // A name may be made up for each entity.
        if self.kinds.len() >= self.sweep_at {
            let mut is_used = vec![false; self.kinds.capacity()];
            self.all
                .iter()
                .filter(|slot| slot.serial != 0)
                .for_each(|slot| is_used[slot.tag as usize >> 1] = true);
            self.kinds.retain(|index, kind| is_used[index] || Rc::strong_count(kind) > 1);
            self.sweep_at = 2 * self.kinds.len() + self.all.len() / 8 + 64;
        }
        let entry = self.kinds.vacant_entry();
        let kind = Rc::new(make(entry.key() as u32));
        entry.insert(kind).clone()
    }
}
