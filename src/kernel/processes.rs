//! Starting, finding and ending processes.

use std::any::Any;
use std::cell::RefMut;
use std::collections::VecDeque;
use std::hint::cold_path;
use std::mem::ManuallyDrop;
use std::rc::Rc;

use super::agenda::{Agenda, Target, push_ready};
use super::event_list::{Entry, Ticket};
use super::names::Kind;
use super::slots::Slot;
use super::task::{Held, Task};
use super::{Kernel, List, Node, Rank, RawKey, Site, Waiter, Wakee, lifecycle, out_of_line};

/// Identifies a process within its simulation. Slots are reused; serial numbers are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pid(pub(super) u64);

impl Pid {
    pub(crate) const NONE: Self = Self::new(u32::MAX, 0);

    // One word, because two halves that are written apart and read together stall the processor.
    #[inline(always)]
    pub(super) const fn new(index: u32, serial: u32) -> Self {
        Self((serial as u64) << 32 | index as u64)
    }

    #[inline(always)]
    pub(super) fn index(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub(super) fn serial(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// The process's number, counted from 1 in the order of spawning.
    pub(crate) fn number(self) -> u64 {
        self.serial().into()
    }
}

/// What only some processes need.
#[derive(Default)]
pub(crate) struct Extra {
    /// Activations that no `halt` has used yet.
    pub permits: u32,
    pub halts: List<Waiter>,
    /// Interrupts that it has yet to see, and its waits that would see them.
    pub interrupts: VecDeque<Box<dyn Any>>,
    pub interruptible: List<Waiter>,
    /// Who waits for it to end.
    pub joiners: List<Waiter>,
    /// Objects that are freed when it ends.
    pub(super) locals: Vec<RawKey>,
    /// Its entries in queues, which leave when it ends.
    pub places: Vec<(RawKey, Node)>,
    pub(super) span: Option<Rc<tracing::Span>>,
}

impl Slot {
    /// Makes this the current process, and hands out its future to be polled.
    #[inline(always)]
    pub fn check_out(&mut self, k: &Kernel, index: u32) -> Option<Task> {
        k.current.set(Pid::new(index, self.serial));
        k.may_stage.set(if self.alarm == 0 { k.own_waker.get() } else { usize::MAX });
        self.task.take()
    }

    #[inline(always)]
    pub fn check_in(&mut self, task: Task) {
        // The place is empty: forgetting its content spares the code to drop it.
        std::mem::forget(self.task.replace(task));
    }
}

impl Extra {
    /// Makes it as good as new for the next process in the slot, if that takes no more than this.
    #[inline(always)]
    fn retire(&mut self) -> bool {
        self.permits = 0;
        let waits = self.halts.len() + self.interruptible.len() + self.joiners.len();
        waits + self.interrupts.len() + self.locals.len() + self.places.len() == 0 && self.span.is_none()
    }
}

impl Agenda {
    #[inline(always)]
    fn extra(&mut self, pid: Pid) -> Option<&mut Extra> {
        self.slots.of(pid)?;
        let index = pid.index() as usize;
        if self.extras.get(index).is_none_or(Option::is_none) {
            out_of_line(|| {
                self.extras.resize_with(self.extras.len().max(index + 1), || None);
                self.extras[index] = Some(Box::default());
            });
        }
        self.extras.get_mut(index)?.as_deref_mut()
    }
}

impl Kernel {
    /// The running process, or `Pid::NONE`.
    #[inline]
    pub(crate) fn current(&self) -> Pid {
        self.current.get()
    }

    /// The running process, which the function named `caller` cannot do without.
    #[inline]
    pub(crate) fn running_process(&self, caller: &str, site: Site) -> Pid {
        if self.current() == Pid::NONE {
            let remedy = "call it in one, such as `spawn` starts";
            out_of_line(|| self.mistake(site, format!("`{caller}` is called outside a process: {remedy}")));
        }
        self.current()
    }

    /// Adds a process that starts at `time`. Its future is made here, so that it is copied only once.
    #[inline(always)]
    pub(crate) fn spawn<F>(&self, kind: &Kind, time: f64, make: impl FnOnce() -> F) -> Pid
    where
        F: Future<Output = ()> + 'static,
    {
        // It is always taken, so there is nothing to drop.
        let fresh = &mut *ManuallyDrop::new(Some(make()));
        let mut agenda = self.agenda.borrow_mut();
        let Agenda { slots, list, .. } = &mut *agenda;
        let (pid, slot) = slots.occupy(kind);
        if time == self.now() {
            slot.alarm = push_ready(list, self, Target::Alarm(pid.index()));
        } else if time < f64::INFINITY {
            cold_path();
            slot.alarm = self.ticket(Rank::DEFAULT);
            list.push(
                self.now(),
                Entry::new(time, Rank::DEFAULT, slot.alarm, Target::Alarm(pid.index()).pack()),
                0,
            );
        }
        if let Some(spare) = &mut slot.task {
            spare.as_mut().refill(fresh);
        }
        if fresh.is_some() {
            out_of_line(|| slot.task = fresh.take().map(|future| Box::pin(Held::Full(future)) as Task));
        }
        drop(agenda);
        if self.traced() {
            self.open_span(pid, time);
        }
        pid
    }

    pub(crate) fn is_alive(&self, pid: Pid) -> bool {
        self.agenda.borrow_mut().slots.of(pid).is_some()
    }

    pub(crate) fn kind_of(&self, pid: Pid) -> Option<Rc<Kind>> {
        let agenda = self.agenda.try_borrow().ok()?;
        agenda.slots.tenant(pid.index()).filter(|(tenant, _)| *tenant == pid).map(|(_, kind)| kind.clone())
    }

    /// Runs `work`, which must not call the kernel, on a living process's extras.
    #[inline(always)]
    pub(crate) fn extra<R>(&self, pid: Pid, work: impl FnOnce(&mut Extra) -> R) -> Option<R> {
        self.agenda.borrow_mut().extra(pid).map(work)
    }

    /// Gives a process a permit for one `halt`, and wakes it if it is in one. False if it has ended.
    #[inline]
    pub(crate) fn activate(&self, pid: Pid) -> bool {
        let mut agenda = self.agenda.borrow_mut();
        let Some(extra) = agenda.extra(pid) else { return false };
        extra.permits += 1;
        match extra.halts.first().map(|first| &extra.halts[first].wakee) {
            Some(&Wakee::Process(halted)) if extra.halts.len() == 1 => agenda.wake(self, halted),
            Some(_) => {
                drop(agenda);
                out_of_line(|| self.wake_all(pid, |extra| &extra.halts));
            }
            None => {}
        }
        true
    }

    /// Wakes everyone in one of a process's lists of waits.
    #[inline]
    pub(crate) fn wake_all(&self, pid: Pid, list: impl Fn(&Extra) -> &List<Waiter>) {
        let mut node = self.extra(pid, |extra| list(extra).first()).flatten();
        while let Some((wakee, next)) = node.and_then(|node| {
            self.extra(pid, |extra| (list(extra)[node].wakee.clone(), list(extra).after(node)))
        }) {
            self.wake(&wakee);
            node = next;
        }
    }

    /// Ends a process now or, if it is the one being polled, when it suspends. False if it has ended.
    pub(crate) fn cancel(&self, pid: Pid) -> bool {
        let Some(task) = self.agenda.borrow_mut().slots.of(pid).map(|slot| slot.task.take()) else {
            return false;
        };
        let Some(task) = task else {
            self.doomed.set(true);
            self.running.set(Ticket::MAX);
            self.interrupt();
            return true;
        };
        self.agenda.borrow_mut().file_staged(self);
        let canceller = self.current.replace(pid);
        self.end(pid, task, false);
        self.current.set(canceller);
        true
    }

    /// Ends the process that has just been polled. Returns the agenda, which the executor needs next.
    #[inline(always)]
    pub(super) fn end_current(&self, task: Task, finished: bool) -> RefMut<'_, Agenda> {
        let (mut agenda, index) = (self.agenda.borrow_mut(), self.current().index());
        let Agenda { slots, extras, .. } = &mut *agenda;
        let slot = &slots.all[index as usize];
        if slot.alarm != 0
            || slot.is_waking()
            || self.staged.get().ticket != 0
            || extras.get_mut(index as usize).and_then(Option::as_mut).is_some_and(|extra| !extra.retire())
            || self.doomed.get()
            || self.traced()
        {
            cold_path();
            drop(agenda);
            self.end_current_fully(task, finished);
            return self.agenda.borrow_mut();
        }
        agenda.slots.vacate(index).check_in(task);
        agenda
    }

    #[inline(never)]
    fn end_current_fully(&self, task: Task, finished: bool) {
        self.doomed.set(false);
        self.take_staged();
        self.may_stage.set(usize::MAX);
        self.end(self.current(), task, finished);
        self.current.set(Pid::NONE);
    }

    /// Removes the process first, so that it counts as ended for whatever the drops of a cancelled one set off.
    /// One that has finished has dropped its future already.
    #[inline(always)]
    fn end(&self, pid: Pid, task: Task, finished: bool) {
        let (_span, kind) = (self.enter_span(pid), self.kind_of(pid));
        let mut agenda = self.agenda.borrow_mut();
        let slot = &agenda.slots.all[pid.index() as usize];
        let events = usize::from(slot.alarm != 0) + usize::from(slot.is_waking());
        let (spare, unfinished) = if finished { (Some(task), None) } else { (None, Some(task)) };
        agenda.slots.vacate(pid.index()).task = spare;
        let extra = agenda.extras.get_mut(pid.index() as usize).and_then(Option::take);
        if events > 0 {
            agenda.cancelled(events);
        }
        drop(agenda);
        let outer = self.ending.replace(kind);
        drop(unfinished);
        if let Some(extra) = extra {
            self.end_extra(pid, extra);
        }
        self.ending.set(outer);
        if finished {
            lifecycle!(self, "finished");
        } else {
            lifecycle!(self, "cancelled");
        }
    }

    fn end_extra(&self, pid: Pid, mut extra: Box<Extra>) {
        for (line, node) in extra.places.drain(..) {
            self.body(line).inspect(|body| body.process_ended(self, pid, node));
        }
        extra.locals.drain(..).for_each(|local| self.free(local));
        extra.joiners.iter().for_each(|joiner| self.wake(&joiner.wakee));
        [&mut extra.halts, &mut extra.interruptible, &mut extra.joiners].into_iter().for_each(List::clear);
        extra.interrupts.clear();
        (extra.permits, extra.span) = (0, None);
        // The next process in this slot reuses the allocations.
        self.agenda.borrow_mut().extras[pid.index() as usize].get_or_insert(extra);
    }

    pub(super) fn drop_processes(&self, discard: fn(Task)) {
        let mut found = true;
        // A drop may spawn, so go round until none is left.
        while std::mem::take(&mut found) {
            let count = self.agenda.borrow().slots.all.len();
            for index in 0..count {
                let task = self.agenda.borrow_mut().slots.all[index].task.take();
                found |= task.map(discard).is_some();
            }
        }
        let extras = std::mem::take(&mut self.agenda.borrow_mut().extras);
        discard(Box::pin(Held::Full(async move { drop(extras) })));
    }
}
