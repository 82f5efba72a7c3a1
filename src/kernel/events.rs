//! Events that call an object rather than wake a process.

use std::rc::Rc;

use super::agenda::{Agenda, Due, Target};
use super::event_list::{Entry, Ticket};
use super::{Body, Header, Kernel, Pid, Rank, RawKey};

/// A standing arrangement to call an object's [`fire`](Body::fire) with a token.
pub(super) struct Call {
    /// 0 while it is not scheduled.
    pub ticket: Ticket,
    object: Rc<dyn Body>,
    token: u32,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Its owner schedules it again and again.
    Standing,
    Once,
    Background,
}

#[cfg(feature = "cli")]
impl Call {
    /// The object's path, and its word on the call.
    pub fn describe(&self) -> (String, String) {
        (self.object.header().path.to_string(), self.object.describe(self.token))
    }
}

/// Refers to a standing call, which can be on the event list once at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CallKey(u32);

impl Kernel {
    /// Arranges for calls of the object with `token`, to be [scheduled](Self::schedule) later.
    pub(crate) fn standing_call(&self, object: RawKey, token: u32) -> CallKey {
        self.add_call(object, token, Kind::Standing)
    }

    fn add_call(&self, object: RawKey, token: u32, kind: Kind) -> CallKey {
        let object = self.objects.borrow().share(object.index());
        CallKey(self.agenda.borrow_mut().calls.insert(Call { ticket: 0, object, token, kind }) as u32)
    }

    /// Puts a call that is not on the event list there. Tickets of one time and rank sort in the order of running.
    #[inline(always)]
    pub(crate) fn schedule(&self, call: CallKey, time: f64, rank: Rank) -> Ticket {
        let (agenda, ticket, target) =
            (&mut *self.agenda.borrow_mut(), self.ticket(rank), Target::Call(call.0).pack());
        agenda.calls[call.0 as usize].ticket = ticket;
        if time > self.now() {
            agenda.list.push_future(self.now(), Entry::new(time, rank, ticket, target));
        } else {
            agenda.push_present(self, rank, ticket, target);
        }
        ticket
    }

    pub(crate) fn schedule_once(&self, time: f64, rank: Rank, object: RawKey, token: u32) {
        self.schedule(self.add_call(object, token, Kind::Once), time, rank);
    }

    /// Schedules one call of what recurs for ever, such as a change of shift. A run without an end time
    /// is over when only such events are left, unless some object [waits for them](Body::awaits_background).
    /// It returns `None` for an infinite time, at which nothing is scheduled.
    pub(crate) fn schedule_background(&self, time: f64, object: RawKey, token: u32) -> Option<CallKey> {
        let call = (time < f64::INFINITY).then(|| self.add_call(object, token, Kind::Background))?;
        self.agenda.borrow_mut().background += 1;
        self.schedule(call, time, Rank::FIRST);
        Some(call)
    }

    /// Cancels a call in the background that has not yet been made.
    pub(crate) fn cancel_background(&self, call: CallKey) {
        let mut agenda = self.agenda.borrow_mut();
        agenda.calls.remove(call.0 as usize);
        agenda.background -= 1;
        agenda.cancelled(1);
    }

    /// Takes a call that is on the event list off it.
    pub(crate) fn unschedule(&self, call: CallKey) {
        let mut agenda = self.agenda.borrow_mut();
        agenda.calls[call.0 as usize].ticket = 0;
        agenda.cancelled(1);
    }

    /// Runs a component's handler. It is no process, even if a process set it off,
    /// and what it causes for ports and listeners waits for the next `settle`.
    #[inline(always)]
    pub(crate) fn act_as(&self, component: RawKey, handler: impl FnOnce()) {
        let process = self.current();
        if process != Pid::NONE {
            self.step_aside();
        }
        let outer = self.acting.replace(component);
        self.hold(handler);
        self.acting.set(outer);
        self.current.set(process);
    }

    #[cold]
    fn step_aside(&self) {
        self.agenda.borrow_mut().file_staged(self);
        self.current.set(Pid::NONE);
    }

    /// Looks at the component whose handler is running.
    pub(super) fn actor<R>(&self, look: impl FnOnce(&Header) -> R) -> Option<R> {
        Some(look(self.body(self.acting.get())?.header()))
    }

    /// The number of events run so far, but for those in the background and those that were [idle](Self::note_idle_event).
    pub(crate) fn activity(&self) -> u64 {
        self.events_run() - self.idle_events.get()
    }

    /// Notes that the present event takes no process further, like the turn of a condition that stays false.
    pub(crate) fn note_idle_event(&self) {
        self.idle_events.set((self.idle_events.get() + 1).min(self.events_run()));
    }

    /// Whether anything is left that could change the model.
    pub(crate) fn has_work(&self) -> bool {
        let agenda = self.agenda.borrow();
        agenda.list.len() > agenda.background || (agenda.background > 0 && self.awaits_background())
    }

    fn awaits_background(&self) -> bool {
        self.all_objects().iter().any(|body| body.awaits_background(self))
    }
}

impl Agenda {
    #[inline(never)]
    fn push_present(&mut self, k: &Kernel, rank: Rank, ticket: Ticket, target: u32) {
        self.list.push_present(Entry::new(k.now(), rank, ticket, target), k.next_link());
        if self.list.has_ranked() {
            k.interrupt();
        }
    }

    #[inline(always)]
    pub fn redeem_call(&mut self, k: &Kernel, index: u32, time: f64, ticket: Ticket) -> Due {
        let Some(call) = self.calls.get_mut(index as usize).filter(|call| call.ticket == ticket) else {
            return Due::Cancelled;
        };
        let due = Due::Call(call.object.clone(), call.token);
        if call.kind == Kind::Standing {
            call.ticket = 0;
        } else if !self.retire(k, index, time) {
            return Due::TooLate;
        }
        due
    }

    /// Frees a call that is made once, or puts it back because only the background is left.
    #[cold]
    fn retire(&mut self, k: &Kernel, index: u32, time: f64) -> bool {
        let Call { ticket, kind, .. } = self.calls[index as usize];
        if kind == Kind::Background {
            // This one is off the list, and no longer counts among them.
            self.background -= 1;
            if self.open_ended && self.list.len() == self.background && !k.awaits_background() {
                self.background += 1;
                self.list.push(k.now(), Entry::new(time, Rank::FIRST, ticket, Target::Call(index).pack()), 0);
                return false;
            }
            k.idle_events.set(k.idle_events.get() + 1);
        }
        self.calls.remove(index as usize);
        true
    }
}
