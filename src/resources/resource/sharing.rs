//! Processor sharing.
//!
//! All shared work advances at one rate, so one number, the progress, tells how far any of it has come. Each
//! piece ends at a mark on that scale, which no later change moves. So only the first mark needs an event, and
//! an arrival or a departure costs O(log n).

use std::collections::BTreeMap;

use super::inner::{Event, ResourceInner};
use super::state::ResourceState;
use crate::kernel::{CallKey, Kernel, Priority, Rank};
use crate::resources::line::RequestId;

pub(super) struct Sharing {
    /// The work that a claim would have had if it had shared ever since none did, up to the time `since`.
    progress: f64,
    since: f64,
    /// The work that each claim gets in a unit of time.
    rate: f64,
    /// The work under way, by the bits of its mark and then by seniority.
    marks: BTreeMap<(u64, u64), RequestId>,
    call: CallKey,
    /// The time for which `call` is scheduled, and the mark that is reached then.
    next_end: Option<(f64, f64)>,
}

impl Sharing {
    pub fn new(k: &Kernel, inner: &ResourceInner) -> Self {
        let call = k.standing_call(inner.header.key(), Event::SharedWorkEnds.token());
        Self { progress: 0.0, since: k.now(), rate: 0.0, marks: BTreeMap::new(), call, next_end: None }
    }

    pub fn is_due(&self, now: f64) -> bool {
        self.next_end.is_some_and(|(time, _)| time == now)
    }

    fn advance(&mut self, now: f64) {
        // Starting again from 0 keeps the marks precise in a long run. A scheduled end still refers to the old scale.
        let is_unused = self.marks.is_empty() && self.next_end.is_none();
        self.progress = if is_unused { 0.0 } else { self.progress + self.rate * (now - self.since) };
        self.since = now;
    }
}

impl ResourceState {
    pub fn start_shared_work(&mut self, k: &Kernel, id: RequestId) {
        let request = self.line.request(id);
        let seniority = request.order.seniority;
        let work = request.extras_mut().work.as_mut().filter(|work| work.due > k.now());
        if let (Some(sharing), Some(work)) = (&mut self.sharing, work) {
            sharing.advance(k.now());
            let mark = *work.finish_mark.insert(sharing.progress + work.left);
            sharing.marks.insert((mark.to_bits(), seniority), id);
        }
    }

    /// Takes a claim's work out of the sharing, if it is under way, and notes what is left of it.
    pub fn stop_shared_work(&mut self, k: &Kernel, id: RequestId) {
        let Some(sharing) = &mut self.sharing else { return };
        let request = self.line.request(id);
        let seniority = request.order.seniority;
        let Some(work) = request.extras_mut().work.as_mut() else { return };
        if let Some(mark) = work.finish_mark.take() {
            sharing.advance(k.now());
            sharing.marks.remove(&(mark.to_bits(), seniority));
            work.left = (mark - sharing.progress).max(0.0);
        }
    }
}

impl ResourceInner {
    /// Takes up the rate that the claims and units now give, and schedules the next end of work.
    #[inline(always)]
    pub fn schedule_shared_work(&self, k: &Kernel, state: &mut ResourceState) {
        if state.sharing.is_some() {
            self.reschedule(k, state);
        }
    }

    fn reschedule(&self, k: &Kernel, state: &mut ResourceState) {
        let Some(sharing) = &mut state.sharing else { return };
        let rate = state.units.shared_speed() / state.units.taken().max(1) as f64;
        let first_mark = sharing.marks.first_key_value().map(|(&(bits, _), _)| f64::from_bits(bits));
        let is_same_mark = first_mark == sharing.next_end.map(|(_, mark)| mark);
        if is_same_mark && rate == sharing.rate {
            return;
        }
        sharing.advance(k.now());
        sharing.rate = rate;
        // Work that is due completes, whatever else happens at this instant.
        if is_same_mark && sharing.is_due(k.now()) {
            return;
        }
        if sharing.next_end.take().is_some() {
            k.unschedule(sharing.call);
        }
        let Some(mark) = first_mark.filter(|_| rate > 0.0) else { return };
        let time = k.time_after((mark - sharing.progress).max(0.0) / rate);
        if time < f64::INFINITY {
            // It goes first in its instant, so that the claim is released before a new arrival asks for room.
            k.schedule(sharing.call, time, Rank::of(Priority::from(i32::MAX)));
            sharing.next_end = Some((time, mark));
        }
    }

    pub fn end_shared_work(&self, k: &Kernel) {
        let state = &mut *self.state.borrow_mut();
        let Some(sharing) = &mut state.sharing else { return };
        let Some((_, mark)) = sharing.next_end.take() else { return };
        (sharing.progress, sharing.since) = (mark, k.now());
        while let Some(first) = sharing.marks.first_entry().filter(|first| first.key().0 <= mark.to_bits()) {
            if let Some(work) = &mut state.line.request(first.remove()).extras_mut().work {
                (work.due, work.left, work.finish_mark) = (k.now(), 0.0, None);
                k.wake(&work.wakee);
            }
        }
        self.schedule_shared_work(k, state);
    }
}
