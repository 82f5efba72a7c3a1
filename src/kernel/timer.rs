//! The timed half of every wait.

use std::hint::cold_path;
use std::task::{Context, Poll};

use super::agenda::{Agenda, Sleeper, Target};
use super::event_list::{Entry, Ticket};
use super::{Kernel, Rank, SimId, Site};

/// `Timer::place` before the first poll, and for a deadline that never comes.
const UNARMED: u32 = u32::MAX;
/// `Timer::place` once it has completed.
const DONE: u32 = u32::MAX - 1;
/// Marks a `Timer::place` as the index of a `Sleeper` rather than of a process.
const IN_TIMERS: u32 = 1 << 30;

/// A deadline that is put on the event list when first polled, and taken off when dropped.
/// It has fired when its place no longer holds its ticket.
#[derive(Debug)]
pub(crate) struct Timer {
    deadline: f64,
    ticket: Ticket,
    place: u32,
    simulation: SimId,
}

impl Timer {
    /// A timer that is due `span` from now. `what` names the span in an error.
    #[inline]
    pub fn after(k: &Kernel, span: f64, what: &str, site: Site) -> Self {
        Self::at(k, k.deadline(span, what, site))
    }

    #[inline]
    pub fn at(k: &Kernel, deadline: f64) -> Self {
        Self { deadline, ticket: 0, place: UNARMED, simulation: k.id() }
    }

    #[inline]
    pub fn deadline(&self) -> f64 {
        self.deadline
    }

    #[inline]
    fn is_armed(&self) -> bool {
        self.place < DONE
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.place == DONE
    }

    #[inline]
    pub fn simulation(&self) -> SimId {
        self.simulation
    }

    /// `armed` is called when the timer goes on the event list, if a subscriber may want to know.
    #[inline(always)]
    pub fn poll(&mut self, k: &Kernel, cx: &Context<'_>, rank: Rank, armed: fn(&Kernel, f64)) -> Poll<()> {
        if self.ticket == k.running.get() {
            self.place = DONE;
            return Poll::Ready(());
        }
        if self.place == UNARMED
            && cx.waker().data().addr() == k.may_stage.get()
            && self.deadline > k.now()
            && self.deadline <= f64::MAX
        {
            (self.place, self.ticket) = (k.current().index(), k.ticket(rank));
            k.staged.set(Entry::new(self.deadline, rank, self.ticket, Target::Alarm(self.place).pack()));
            k.may_stage.set(usize::MAX);
            if k.traced() {
                cold_path();
                armed(k, self.deadline);
            }
            return Poll::Pending;
        }
        self.poll_slowly(k, cx, rank, armed)
    }

    /// Everything but a process's own alarm being set, or ringing. Whoever polls is the one to wake.
    #[cold]
    fn poll_slowly(&mut self, k: &Kernel, cx: &Context<'_>, rank: Rank, armed: fn(&Kernel, f64)) -> Poll<()> {
        if self.place == UNARMED && k.traced() {
            armed(k, self.deadline);
        }
        let agenda = &mut *k.agenda.borrow_mut();
        agenda.file_staged(k);
        if self.deadline == f64::INFINITY || k.doomed.get() {
            return Poll::Pending;
        }
        if !agenda.holds(self.place, self.ticket) {
            // A place is also vacated when the process that armed it ends, but then the time has not come.
            if self.place != UNARMED && self.deadline <= k.now() {
                self.place = DONE;
                return Poll::Ready(());
            }
            (self.deadline, self.ticket) = (self.deadline.max(k.now()), k.ticket(rank));
            self.arm(k, agenda, cx, rank);
        } else if self.place & IN_TIMERS != 0 {
            agenda.timers[(self.place ^ IN_TIMERS) as usize] = Sleeper::new(k, cx, self.ticket);
        } else if !k.is_own(cx) || self.place != k.current().index() {
            // It moves from the process's slot to the timers, under the same ticket and so in the same order.
            agenda.disarm(k, self.place, self.ticket);
            self.arm(k, agenda, cx, rank);
        }
        Poll::Pending
    }

    fn arm(&mut self, k: &Kernel, agenda: &mut Agenda, cx: &Context<'_>, rank: Rank) {
        let index = agenda.timers.insert(Sleeper::new(k, cx, self.ticket)) as u32;
        let entry = Entry::new(self.deadline, rank, self.ticket, Target::Timer(index).pack());
        agenda.push(k, entry);
        self.place = index | IN_TIMERS;
    }

    /// Takes the timer off the event list, for good.
    #[inline]
    pub fn cancel(&mut self) {
        if self.is_armed() {
            let (place, ticket) = (self.place, self.ticket);
            self.simulation.clean_up(move |k| k.disarm(place, ticket));
        }
        self.place = DONE;
    }
}

impl Drop for Timer {
    #[inline]
    fn drop(&mut self) {
        self.cancel();
    }
}

impl Agenda {
    /// Puts the current process's alarm on the event list, if it is staged.
    pub fn file_staged(&mut self, k: &Kernel) {
        if let Some(alarm) = k.take_staged() {
            self.slots.all[k.current().index() as usize].alarm = alarm.ticket;
            self.list.push_future(k.now(), alarm);
        }
    }

    #[inline(always)]
    fn holds(&self, place: u32, ticket: Ticket) -> bool {
        if place & IN_TIMERS == 0 {
            self.slots.at(place).is_some_and(|slot| slot.alarm == ticket)
        } else {
            self.timers.get((place ^ IN_TIMERS) as usize).is_some_and(|timer| timer.ticket == ticket)
        }
    }

    fn disarm(&mut self, k: &Kernel, place: u32, ticket: Ticket) {
        if self.holds(place, ticket) {
            if place & IN_TIMERS == 0 {
                self.slots.all[place as usize].alarm = 0;
                if place == k.current().index() {
                    k.may_stage.set(k.own_waker.get());
                }
            } else {
                self.timers.remove((place ^ IN_TIMERS) as usize);
            }
            self.cancelled(1);
        }
    }
}

impl Kernel {
    #[inline(always)]
    pub(super) fn take_staged(&self) -> Option<Entry> {
        let staged = self.staged.get();
        self.staged.set(staged.void());
        (staged.ticket != 0).then_some(staged)
    }

    fn disarm(&self, place: u32, ticket: Ticket) {
        if self.staged.get().ticket == ticket {
            self.take_staged();
            self.may_stage.set(self.own_waker.get());
        } else {
            self.agenda.borrow_mut().disarm(self, place, ticket);
        }
    }

    /// The time `span` from now. A negative or NaN span is a mistake.
    #[inline]
    pub(crate) fn deadline(&self, span: f64, what: &str, site: Site) -> f64 {
        let deadline = self.now() + span;
        if self.is_plain(deadline) { deadline } else { self.checked_deadline(span, what, site) }
    }

    #[inline(always)]
    fn is_plain(&self, deadline: f64) -> bool {
        deadline > self.now() + self.plain_margin.get()
    }

    /// [`deadline`](Self::deadline) for a scheduled event, which must come.
    #[inline(always)]
    pub(crate) fn finite_deadline(&self, span: f64, site: Site) -> f64 {
        let deadline = self.now() + span;
        if self.is_plain(deadline) && deadline < f64::INFINITY {
            return deadline;
        }
        if span == 0.0 {
            self.check_chain(site);
            return self.now();
        }
        self.odd_deadline(span, site)
    }

    #[cold]
    fn odd_deadline(&self, span: f64, site: Site) -> f64 {
        if self.now() + span < f64::INFINITY || span.is_nan() {
            return self.checked_deadline(span, "the delay", site);
        }
        self.mistake(site, "the delay is infinite: for an event that never comes, schedule nothing");
        self.now()
    }

    #[cold]
    fn checked_deadline(&self, span: f64, what: &str, site: Site) -> f64 {
        if self.now() + span > self.now() {
            return self.time_after_inline(span);
        } else if span.is_nan() {
            self.mistake(site, format!("{what} is NaN: look for 0/0 or the like where it is computed"));
        } else if span < 0.0 {
            let remedy = "Bound the distribution that it comes from, \
                          as in `normal(mean=1, sd=1, min=0, outside=resample)`, or use `.max(0.0)`";
            self.mistake(site, format!("{what} is negative ({span}), and time cannot go back. {remedy}"));
        }
        self.check_chain(site);
        self.now()
    }
}
