//! The change signal, and the conditions that wait on it.
//!
//! A condition's closure lives in its process, so only that process can evaluate it. The kernel
//! knows what each waiter read. After a change it gives the waiters that are out of date a turn
//! each, longest waiting first, and every turn is an event.

mod watchers;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::cold_path;
use std::task::Context;

use slab::Slab;

use super::agenda::Target;
use super::{Body, Header, Kernel, Need, Node, Site, WaitGraph, Waiter, Wakee};
use watchers::Watchers;

/// How many objects a condition has read so far. Most read one, which then needs no list.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reads {
    NotTracked,
    Nothing,
    One,
    Several,
}

struct Condition {
    /// Grows with the time at which the wait began.
    seniority: u64,
    waiter: Waiter,
    has_turn: bool,
    /// What it read, sorted by object, with its place among that object's watchers.
    watching: Vec<(u32, Node)>,
}

pub(super) struct Conditions {
    waiters: Slab<Condition>,
    /// By object index.
    watchers: Vec<Watchers>,
    /// Changed objects, each under a seniority that none of its out-of-date watchers is below.
    changed: BinaryHeap<Reverse<(u64, u32)>>,
    /// A turn is on the event list, or is being taken.
    turn_pending: bool,
    changes: u64,
    waits: u64,
    spare: Vec<Vec<(u32, Node)>>,
}

impl Conditions {
    pub const fn new() -> Self {
        Self {
            waiters: Slab::new(),
            watchers: Vec::new(),
            changed: BinaryHeap::new(),
            turn_pending: false,
            changes: 0,
            waits: 0,
            spare: Vec::new(),
        }
    }

    /// A fingerprint that equals no other: a NaN, which no state has as its own.
    fn unique(&mut self) -> u64 {
        self.changes += 1;
        f64::NAN.to_bits() + self.changes
    }

    /// The object and place of the longest waiting of those who are out of date.
    fn next_in_turn(&mut self) -> Option<(u32, Node)> {
        while let Some(&Reverse((bound, object))) = self.changed.peek() {
            let watchers = &mut self.watchers[object as usize];
            if watchers.listed_under != Some(bound) {
                self.changed.pop();
                continue;
            }
            let first = watchers.first_out_of_date();
            if let Some((node, seniority)) = first
                && (seniority == bound || self.changed.len() == 1)
            {
                return Some((object, node));
            }
            self.changed.pop();
            watchers.listed_under = first.map(|(_, seniority)| seniority);
            self.changed.extend(first.map(|(_, seniority)| Reverse((seniority, object))));
        }
        None
    }

    fn give_turn(&mut self) -> Option<Wakee> {
        let (object, node) = self.next_in_turn()?;
        let waiter = &mut self.waiters[self.watchers[object as usize].waiter(node) as usize];
        waiter.has_turn = true;
        // Done here, not on evaluation, so that a wait that nobody polls any more holds nobody up.
        waiter
            .watching
            .iter()
            .for_each(|&(object, node)| self.watchers[object as usize].bring_up_to_date(node));
        Some(waiter.waiter.wakee.clone())
    }
}

impl Kernel {
    /// The change signal's first half: lets the conditions that read `object` have another look.
    #[inline]
    pub(crate) fn changed<T: Body>(&self, object: &T) {
        self.changed_to(object.header(), || object.fingerprint());
    }

    /// [`changed`](Self::changed) for an object that is borrowed, and so gives its fingerprint itself.
    #[inline(always)]
    pub(crate) fn changed_to(&self, header: &Header, fingerprint: impl FnOnce() -> Option<u64>) {
        if header.watched.get() {
            cold_path();
            header.watched.set(self.notify(header.key.index(), fingerprint()));
        }
    }

    /// Returns whether anybody watches the object still.
    #[inline(never)]
    pub(super) fn notify(&self, object: u32, fingerprint: Option<u64>) -> bool {
        let conditions = &mut *self.conditions.borrow_mut();
        let unique = conditions.unique();
        let watchers = &mut conditions.watchers[object as usize];
        watchers.change(fingerprint.unwrap_or(unique));
        if let Some((_, seniority)) = watchers.first_out_of_date() {
            if watchers.listed_under.is_none_or(|bound| seniority < bound) {
                watchers.listed_under = Some(seniority);
                conditions.changed.push(Reverse((seniority, object)));
            }
            if !std::mem::replace(&mut conditions.turn_pending, true) {
                self.schedule_turn();
            }
        }
        !watchers.is_empty()
    }

    fn schedule_turn(&self) {
        self.agenda.borrow_mut().push_ready(self, Target::Turn);
    }

    #[inline(never)]
    pub(super) fn take_turn(&self, resume: impl FnOnce(Wakee)) {
        let (chain, changes) = (self.chain.get(), self.conditions.borrow().changes);
        let wakee = self.conditions.borrow_mut().give_turn();
        wakee.map(resume);
        let conditions = &mut *self.conditions.borrow_mut();
        conditions.turn_pending = conditions.next_in_turn().is_some();
        if conditions.turn_pending {
            if conditions.changes == changes {
                // The next turn has the same cause as this one, and is no further down the chain.
                self.chain.set(chain.saturating_sub(1));
            }
            self.schedule_turn();
        }
    }

    #[inline]
    pub(super) fn note_read(&self, object: u32) {
        match self.tracking.get() {
            Reads::NotTracked => {}
            Reads::Nothing => {
                self.first_read.set(object);
                self.tracking.set(Reads::One);
            }
            Reads::One | Reads::Several => self.note_further_read(object),
        }
    }

    #[inline(never)]
    fn note_further_read(&self, object: u32) {
        self.list_reads(self.tracking.replace(Reads::Several));
        self.reads.borrow_mut().push(object);
    }

    fn list_reads(&self, so_far: Reads) {
        if so_far != Reads::Several {
            let mut reads = self.reads.borrow_mut();
            reads.clear();
            reads.extend((so_far == Reads::One).then(|| self.first_read.get()));
        }
    }

    /// Notes a read of something that announces no changes, such as the clock.
    #[inline]
    pub(crate) fn note_untracked_read(&self) {
        self.read_untracked.set(true);
    }

    /// Evaluates a condition, and collects what it reads for [`watch`](Self::watch).
    #[inline]
    pub(crate) fn evaluate(&self, condition: impl FnOnce() -> bool) -> bool {
        self.read_untracked.set(false);
        self.tracking.set(Reads::Nothing);
        let holds = condition();
        let reads = self.tracking.replace(Reads::NotTracked);
        if !holds {
            cold_path();
            self.list_reads(reads);
        }
        holds
    }

    /// Makes `waiter`, or a new one, wait on what the last evaluation read.
    #[cold]
    pub(crate) fn watch(&self, waiter: Option<u32>, cx: &Context<'_>, site: Site) -> u32 {
        self.check_reads(site);
        if waiter.is_some() {
            self.note_idle_event();
        }
        let (mut reads, objects) = (self.reads.borrow_mut(), self.objects.borrow());
        if reads.len() > 1 {
            reads.sort_unstable();
            reads.dedup();
        }
        let conditions = &mut *self.conditions.borrow_mut();
        let index = waiter.unwrap_or_else(|| {
            conditions.waits += 1;
            let (seniority, watching) = (conditions.waits, conditions.spare.pop().unwrap_or_default());
            conditions.waiters.insert(Condition {
                seniority,
                waiter: self.waiter(cx, site),
                has_turn: false,
                watching,
            }) as u32
        });
        let (watchers, waiter) = (&mut conditions.watchers, &mut conditions.waiters[index as usize]);
        waiter.watching.retain(|&(object, node)| {
            let read_again = reads.binary_search(&object).is_ok();
            if read_again {
                watchers[object as usize].bring_up_to_date(node);
            } else {
                watchers[object as usize].remove(node);
            }
            read_again
        });
        for (place, &object) in reads.iter().enumerate() {
            if waiter.watching.get(place).is_some_and(|&(watched, _)| watched == object) {
                continue;
            }
            if watchers.len() <= object as usize {
                watchers.resize_with(object as usize + 1, Watchers::default);
            }
            let watchers = &mut watchers[object as usize];
            if let Some(body) = objects.at(object)
                && !body.header().watched.replace(true)
            {
                watchers.change(body.fingerprint().unwrap_or(f64::NAN.to_bits()));
            }
            waiter.watching.insert(place, (object, watchers.add(index, waiter.seniority)));
        }
        index
    }

    fn check_reads(&self, site: Site) {
        if self.read_untracked.get() {
            let message = "this `wait_until` condition is false and reads the clock or the status of a process, \
                           which announce no changes. Use `delay_until`, `.timeout(t)` or `Process::finished`, \
                           or keep the fact in a `State`";
            self.mistake(site, message);
        } else if self.reads.borrow().is_empty() {
            let message = "this `wait_until` condition is false and reads nothing that announces its changes, \
                           so it would wait for ever. Keep what it depends on in a `State`, `Queue` or `Resource`, \
                           and read that inside the closure";
            self.mistake(site, message);
        }
    }

    /// Whether `waiter` may evaluate now. Whoever polls is the one to wake from here on.
    #[cold]
    pub(crate) fn claim_turn(&self, waiter: u32, cx: &Context<'_>) -> bool {
        let waiter = &mut self.conditions.borrow_mut().waiters[waiter as usize];
        waiter.waiter = self.waiter(cx, waiter.waiter.site);
        std::mem::take(&mut waiter.has_turn)
    }

    pub(super) fn list_conditions(&self, out: &mut WaitGraph) {
        let (conditions, objects) = (self.conditions.borrow(), self.objects.borrow());
        for (_, condition) in conditions.waiters.iter().take(out.limit) {
            let read = condition.watching.iter().filter_map(|&(object, _)| objects.at(object));
            let paths: Vec<_> = read.map(|body| format!("`{}`", body.header().path)).collect();
            let wants = format!("a condition on {}", paths.join(", "));
            out.waits.push(condition.waiter.wait(wants.into(), Need::Other, true));
        }
    }

    #[cold]
    pub(crate) fn unwatch(&self, waiter: u32) {
        let conditions = &mut *self.conditions.borrow_mut();
        let mut watching = conditions.waiters.remove(waiter as usize).watching;
        watching.drain(..).for_each(|(object, node)| conditions.watchers[object as usize].remove(node));
        conditions.spare.push(watching);
    }
}
