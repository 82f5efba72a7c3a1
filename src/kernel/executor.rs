//! The loop that takes events off the list and polls processes.

use std::cell::RefMut;
use std::hint::cold_path;
use std::task::Context;

use super::agenda::{Agenda, Due};
use super::event_list::Entry;
use super::task::Task;
use super::waker::ProcessWaker;
use super::{Kernel, Pid, Site, Wakee, out_of_line};

/// Why [`Kernel::advance`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pause {
    /// No event is due by the limit.
    Idle,
    /// The budget of events is used up.
    Spent,
    /// The model called `stop`.
    Stopped,
}

impl Kernel {
    /// Runs up to `budget` events that are due by `limit`. If the run is `open_ended`, it has no
    /// end time of its own, and events in the background do not keep it going.
    pub(crate) fn advance(&self, limit: f64, budget: u64, open_ended: bool) -> Pause {
        self.agenda.borrow_mut().open_ended = open_ended;
        self.settle();
        let mut waker = self.waker.take().unwrap_or_else(|| ProcessWaker::new(self));
        let (last, mut is_idle) = (self.events_run.get().saturating_add(budget), false);
        let pause = loop {
            self.pause_at.set(last);
            waker.renew_if_kept(self);
            self.bury_freed();
            if self.stopping.replace(false) {
                break Pause::Stopped;
            } else if is_idle {
                // What the caller does next has no cause in this run.
                self.chain.set(0);
                break Pause::Idle;
            } else if self.events_run.get() == last {
                break Pause::Spent;
            }
            let needs_care = self.needs_care(&self.agenda.borrow());
            is_idle =
                if needs_care { self.run::<true>(&waker, limit) } else { self.run::<false>(&waker, limit) };
            self.current.set(Pid::NONE);
        };
        self.waker.replace(Some(waker));
        pause
    }

    /// Has the executor look round before the next event. One test for each event thus serves for all that is rare.
    #[inline]
    pub(super) fn interrupt(&self) {
        self.pause_at.set(0);
    }

    #[inline(always)]
    fn may_go_on(&self) -> bool {
        self.events_run.get() < self.pause_at.get()
    }

    #[inline(always)]
    fn needs_care(&self, agenda: &Agenda) -> bool {
        self.traced() || agenda.list.has_ranked() || self.chain.get() > self.chain_limit.get()
    }

    /// Runs events until it is interrupted, or until none is due: then it returns `true`.
    /// Only the `CAREFUL` copy enters spans, and looks for loops and for events with a rank of their own.
    #[inline(never)]
    fn run<const CAREFUL: bool>(&self, waker: &ProcessWaker, limit: f64) -> bool {
        let (mut agenda, mut cx) = (self.agenda.borrow_mut(), waker.context());
        'list: while self.may_go_on() && (!CAREFUL || self.needs_care(&agenda)) {
            let Some(mut entry) = agenda.pop::<CAREFUL>(self, limit) else { return true };
            while entry.is_for_process() {
                let Some((pid, mut task)) = agenda.check_out(self, entry) else {
                    cold_path();
                    agenda.list.skipped();
                    continue 'list;
                };
                waker.lend(pid);
                // The process runs on as long as its own alarm is the very next event.
                let alarm = loop {
                    drop(agenda);
                    self.begin_event(entry);
                    if CAREFUL {
                        self.check_for_loop(pid);
                    }
                    let finished = self.poll::<CAREFUL>(&mut task, waker, &mut cx);
                    if finished || !self.may_go_on() {
                        agenda = if finished { self.end_current(task, true) } else { self.suspend(task) };
                        continue 'list;
                    }
                    agenda = self.agenda.borrow_mut();
                    let Some(alarm) = self.take_staged() else {
                        agenda.slots.all[pid.index() as usize].check_in(task);
                        continue 'list;
                    };
                    let Some(first) = agenda.list.first_future::<CAREFUL>(limit) else {
                        agenda.check_in(pid, task, alarm.ticket);
                        agenda.list.push_future(self.now(), alarm);
                        continue 'list;
                    };
                    if first <= alarm.time().to_bits() {
                        break alarm;
                    }
                    self.may_stage.set(self.own_waker.get());
                    self.chain.set(0);
                    entry = alarm;
                };
                agenda.check_in(pid, task, alarm.ticket);
                let Some(next) = agenda.list.exchange(alarm) else {
                    agenda.list.push_future(self.now(), alarm);
                    continue 'list;
                };
                self.chain.set(0);
                entry = next;
            }
            self.current.set(Pid::NONE);
            match agenda.redeem(self, entry) {
                Due::Call(object, token) => {
                    drop(agenda);
                    self.begin_event(entry);
                    object.fire(self, token);
                }
                Due::Wait(timer) => {
                    drop(agenda);
                    self.begin_event(entry);
                    self.wake_waiter(timer, waker);
                }
                Due::Cancelled => {
                    agenda.list.skipped();
                    continue;
                }
                Due::TooLate => return true,
            }
            agenda = self.agenda.borrow_mut();
        }
        false
    }

    #[inline(always)]
    fn begin_event(&self, entry: Entry) {
        self.now.set(entry.time());
        self.running.set(entry.ticket);
        self.events_run.set(self.events_run.get() + 1);
    }

    /// Rings a timer or, without one, gives a condition its turn.
    #[inline(never)]
    fn wake_waiter(&self, timer: Option<u32>, waker: &ProcessWaker) {
        let Some(index) = timer else { return self.take_turn(|wakee| self.resume(wakee, waker)) };
        let sleeper = self.agenda.borrow_mut().timers.remove(index as usize);
        self.resume(sleeper.wakee, waker);
    }

    /// Moves the clock to the end of a span in which no event is left.
    pub(crate) fn skip_to(&self, time: f64) {
        if time > self.now() {
            self.now.set(time);
            self.chain.set(0);
        }
    }

    /// Polls the waiting process within this very event, also through a combinator's waker,
    /// so that a wait keeps its place in the order however it is polled.
    #[inline(never)]
    fn resume(&self, wakee: Wakee, waker: &ProcessWaker) {
        let pid = match wakee {
            Wakee::Process(pid) => pid,
            Wakee::Foreign(foreign) => {
                self.woken.set(Some(Pid::NONE));
                foreign.wake();
                self.woken.take().unwrap_or(Pid::NONE)
            }
        };
        let task = self.agenda.borrow_mut().slots.of(pid).and_then(|slot| slot.check_out(self, pid.index()));
        if let Some(mut task) = task {
            waker.lend(pid);
            self.check_for_loop(pid);
            let finished = self.poll::<true>(&mut task, waker, &mut waker.context());
            drop(if finished { self.end_current(task, true) } else { self.suspend(task) });
            self.current.set(Pid::NONE);
        }
    }

    /// Polls the current process, and returns whether it has finished.
    #[inline(always)]
    fn poll<const CAREFUL: bool>(&self, task: &mut Task, waker: &ProcessWaker, cx: &mut Context<'_>) -> bool {
        let _span = CAREFUL.then(|| self.enter_span(self.current()));
        let finished = task.as_mut().run(cx);
        if waker.is_kept() {
            cold_path();
            self.interrupt();
        }
        finished
    }

    /// Puts the current process aside, or ends it if it has been cancelled.
    #[inline(never)]
    fn suspend(&self, task: Task) -> RefMut<'_, Agenda> {
        if self.doomed.get() {
            return self.end_current(task, false);
        }
        let mut agenda = self.agenda.borrow_mut();
        agenda.slots.all[self.current().index() as usize].check_in(task);
        agenda.file_staged(self);
        agenda
    }

    /// The waits check the chain first, with a better source line. This catches loops that avoid them.
    #[inline(always)]
    fn check_for_loop(&self, pid: Pid) {
        if self.chain.get().saturating_sub(100) > self.chain_limit.get() {
            out_of_line(|| self.kind_of(pid).inspect(|kind| self.zero_time_loop(kind.site)));
        }
    }

    /// Called on the first poll of a wait that may complete at once. Such a wait is a link in the
    /// causal chain, or a loop around it would hang. False if the process is cancelled and must suspend.
    #[inline]
    pub(crate) fn begin_wait(&self, site: Site) -> bool {
        self.chain.set(self.next_link());
        self.check_chain(site);
        !self.doomed.get()
    }

    /// Whether the running process has been cancelled, and must suspend at its next wait.
    pub(crate) fn is_doomed(&self) -> bool {
        self.doomed.get()
    }

    #[inline]
    pub(crate) fn check_chain(&self, site: Site) {
        if self.chain.get() > self.chain_limit.get() {
            self.zero_time_loop(site);
        }
    }

    #[cold]
    pub(super) fn zero_time_loop(&self, site: Site) {
        let remedy = if super::is_in_block(site) {
            "Give a block in the loop a `service`, `time`, `interarrival`, `uptime` or `repair` above 0"
        } else {
            "Give the loop a delay above 0; if it does end by itself, raise `zero_time_limit`"
        };
        let message = format!(
            "zero-time loop: more than {} steps have each caused the next without the clock moving. {remedy}",
            self.chain_limit.get()
        );
        self.mistake(site, message);
    }
}
