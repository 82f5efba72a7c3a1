//! The event list together with what its entries stand for.

use std::hint::cold_path;
use std::rc::Rc;
use std::task::Context;

use slab::Slab;

use super::event_list::{self, Entry, EventList, Ticket};
use super::events::Call;
use super::processes::Extra;
use super::slots::Slots;
use super::task::Task;
use super::{Body, Kernel, Pid, Rank, Wakee};

/// What an entry of the event list refers to. It is packed into 32 bits there.
#[derive(Clone, Copy)]
pub(super) enum Target {
    /// The timer that a process keeps in its own slot. Most events are these.
    Alarm(u32),
    /// A wake-up of a process at the present instant.
    Wake(u32),
    /// A timer that no process's slot has room for.
    Timer(u32),
    /// A call of an object.
    Call(u32),
    /// The next waiter's turn to evaluate its condition.
    Turn,
}

// The low bits of a packed target. One bit for each sort lets the executor test them in order of
// likelihood, where a `match` would jump through a table.
const CALL: u32 = 1;
const WAIT: u32 = 2;
const WAKE: u32 = 4;
const TURN: u32 = WAIT | WAKE;

impl Target {
    #[inline(always)]
    pub fn pack(self) -> u32 {
        match self {
            Self::Alarm(index) => index << 3,
            Self::Wake(index) => index << 3 | WAKE,
            Self::Call(index) => index << 3 | CALL,
            Self::Timer(index) => index << 3 | WAIT,
            Self::Turn => TURN,
        }
    }

    pub fn unpack(bits: u32) -> Self {
        match bits & 7 {
            0 => Self::Alarm(bits >> 3),
            WAKE => Self::Wake(bits >> 3),
            CALL => Self::Call(bits >> 3),
            WAIT => Self::Timer(bits >> 3),
            _ => Self::Turn,
        }
    }
}

impl Entry {
    #[inline(always)]
    pub(super) fn is_for_process(self) -> bool {
        self.target() & (CALL | WAIT) == 0
    }
}

/// Whom a timer outside a process's slot wakes.
pub(super) struct Sleeper {
    pub ticket: Ticket,
    pub wakee: Wakee,
    pub process: Pid,
}

impl Sleeper {
    pub fn new(k: &Kernel, cx: &Context<'_>, ticket: Ticket) -> Self {
        Self { ticket, wakee: k.wakee(cx), process: k.current() }
    }
}

/// What the executor does for an entry that is not a process's own.
pub(super) enum Due {
    Call(Rc<dyn Body>, u32),
    /// The index of a timer, or none for a condition's turn.
    Wait(Option<u32>),
    Cancelled,
    /// The run is over without this event, which is back on the list.
    TooLate,
}

pub(super) struct Agenda {
    pub list: EventList,
    pub timers: Slab<Sleeper>,
    pub calls: Slab<Call>,
    pub slots: Slots,
    /// By process index. Kept apart, so that a process that only delays stays small.
    pub extras: Vec<Option<Box<Extra>>>,
    /// How many of the events are in the background.
    pub background: usize,
    pub open_ended: bool,
}

/// With more processes than this, the next ones are seldom in the processor's caches.
const MANY: usize = 10_000;

impl Agenda {
    pub const fn new() -> Self {
        Self {
            list: EventList::new(),
            timers: Slab::new(),
            calls: Slab::new(),
            slots: Slots::new(),
            extras: Vec::new(),
            background: 0,
            open_ended: false,
        }
    }

    /// Takes the first entry that is due by `limit` off the list, and notes its place in the causal chain.
    #[inline(always)]
    pub fn pop<const RANKED: bool>(&mut self, k: &Kernel, limit: f64) -> Option<Entry> {
        if let Some((entry, chain)) = self.list.pop_present::<RANKED>(k.now()) {
            k.chain.set(chain);
            if chain > k.chain_limit.get() {
                cold_path();
                k.interrupt();
            }
            return Some(entry);
        }
        let entry = self.list.pop_future(limit, |batch| prefetch(&self.slots, batch))?;
        k.chain.set(0);
        Some(entry)
    }

    /// Makes the process that `entry` is for the current one, unless the entry has been cancelled.
    #[inline(always)]
    pub fn check_out(&mut self, k: &Kernel, entry: Entry) -> Option<(Pid, Task)> {
        let index = entry.target() >> 3;
        let slot = self.slots.at_mut(index)?;
        if entry.target() & WAKE == 0 && slot.alarm == entry.ticket {
            slot.alarm = 0;
        } else if entry.target() & WAKE != 0 && slot.is_waking() {
            slot.set_waking(false);
        } else {
            return None;
        }
        Some((Pid::new(index, slot.serial), slot.check_out(k, index)?))
    }

    /// Puts the current process's future back, to wait for its new alarm.
    #[inline(always)]
    pub fn check_in(&mut self, pid: Pid, task: Task, alarm: Ticket) {
        let slot = &mut self.slots.all[pid.index() as usize];
        slot.check_in(task);
        slot.alarm = alarm;
    }

    #[inline(always)]
    pub fn redeem(&mut self, k: &Kernel, entry: Entry) -> Due {
        let index = entry.target() >> 3;
        if entry.target() & CALL != 0 {
            self.redeem_call(k, index, entry.time(), entry.ticket)
        } else if entry.target() == TURN {
            Due::Wait(None)
        } else if self.timers.get(index as usize).is_some_and(|timer| timer.ticket == entry.ticket) {
            Due::Wait(Some(index))
        } else {
            Due::Cancelled
        }
    }

    /// Adds any event that is not in the past.
    pub fn push(&mut self, k: &Kernel, entry: Entry) {
        self.list.push(k.now(), entry, k.next_link());
        if self.list.has_ranked() {
            k.interrupt();
        }
    }

    /// Tells the list that `count` of its entries are no longer vouched for by their targets.
    #[inline]
    pub fn cancelled(&mut self, count: usize) {
        let Self { list, timers, calls, slots, .. } = self;
        list.cancelled(count, |entry| is_live(entry, slots, timers, calls));
    }

    #[cfg(feature = "cli")]
    pub fn is_live(&self, entry: &Entry) -> bool {
        is_live(entry, &self.slots, &self.timers, &self.calls)
    }

    /// Adds an event at this instant and the default rank.
    #[inline(always)]
    pub fn push_ready(&mut self, k: &Kernel, target: Target) -> Ticket {
        push_ready(&mut self.list, k, target)
    }

    /// Schedules a poll of the process at this instant, unless one is pending or the process has ended.
    #[inline(always)]
    pub fn wake(&mut self, k: &Kernel, pid: Pid) {
        if let Some(slot) = self.slots.of(pid).filter(|slot| !slot.is_waking()) {
            slot.set_waking(true);
            push_ready(&mut self.list, k, Target::Wake(pid.index()));
        }
    }
}

/// Reads a little of each process that is about to run. Their cache misses then overlap, rather than come one by one.
#[inline(never)]
fn prefetch(slots: &Slots, batch: &[Entry]) {
    if slots.all.len() < MANY {
        return;
    }
    let tasks = batch.iter().rev().take(32).filter_map(|entry| match Target::unpack(entry.target()) {
        Target::Alarm(index) => slots.at(index)?.task.as_ref(),
        _ => None,
    });
    std::hint::black_box(tasks.clone().count());
    std::hint::black_box(tasks.filter(|task| task.is_empty()).count());
}

fn is_live(entry: &Entry, slots: &Slots, timers: &Slab<Sleeper>, calls: &Slab<Call>) -> bool {
    match Target::unpack(entry.target()) {
        Target::Alarm(i) => slots.at(i).is_some_and(|slot| slot.alarm == entry.ticket),
        Target::Wake(i) => slots.at(i).is_some_and(|slot| slot.is_waking()),
        Target::Timer(i) => timers.get(i as usize).is_some_and(|timer| timer.ticket == entry.ticket),
        Target::Call(i) => calls.get(i as usize).is_some_and(|call| call.ticket == entry.ticket),
        Target::Turn => true,
    }
}

#[inline(always)]
pub(super) fn push_ready(list: &mut EventList, k: &Kernel, target: Target) -> Ticket {
    let ticket = k.ticket(Rank::DEFAULT);
    list.push_ready(Entry::new(k.now(), Rank::DEFAULT, ticket, target.pack()), k.next_link());
    ticket
}

impl Kernel {
    /// A number that grows with each call, to tell who came first.
    #[inline]
    pub(crate) fn seniority(&self) -> u64 {
        self.sequence.set(self.sequence.get() + 1);
        self.sequence.get()
    }

    #[inline(always)]
    pub(super) fn ticket(&self, rank: Rank) -> Ticket {
        event_list::ticket(rank, self.seniority())
    }

    /// The length of the causal chain for what the running event sets off at this instant.
    #[inline(always)]
    pub(super) fn next_link(&self) -> u32 {
        self.chain.get().wrapping_add(1)
    }

    /// The number of events that are scheduled and not cancelled.
    pub(crate) fn pending_events(&self) -> usize {
        self.agenda.borrow().list.len()
    }
}
