//! Starting and stopping the clock of a claim's work, as the claim gets and loses its units.

use super::inner::{Event, ResourceInner};
use super::state::ResourceState;
use crate::kernel::Kernel;
use crate::resources::line::RequestId;

impl ResourceInner {
    /// Lets the work of a claim that has its units go on. Shared work is scheduled by the next report.
    pub fn run_work(&self, k: &Kernel, state: &mut ResourceState, id: RequestId) {
        if state.units.is_shared() {
            return state.start_shared_work(k, id);
        }
        let speed = state.units.speed(state.line[id].wants.unit);
        let extras = state.line.request(id).extras_mut();
        let Some(work) = &mut extras.work else { return };
        // Work that was due when its claim was evicted stays due.
        (work.speed, work.due) = (speed, work.due.min(k.time_after(work.left / speed)));
        if let Some(repair) = extras.repair.as_mut().filter(|repair| repair.end.is_none()) {
            repair.end = k.schedule_background(work.due, self.header.key(), Event::CrewIsDone(id).token());
        }
    }
}

impl ResourceState {
    /// Stops the work of a claim that has lost its units, unless it is due now.
    pub fn stop_work(&mut self, k: &Kernel, id: RequestId, restarts: bool) {
        self.stop_shared_work(k, id);
        let extras = self.line.request(id).extras_mut();
        let Some(work) = extras.work.as_mut().filter(|work| work.due > k.now()) else { return };
        if restarts {
            work.left = work.span;
        } else if work.due < f64::INFINITY {
            work.left = k.span_until(work.due) * work.speed;
        }
        work.due = f64::INFINITY;
        k.wake(&work.wakee);
        if let Some(end) = extras.repair.as_mut().and_then(|repair| repair.end.take()) {
            k.cancel_background(end);
        }
    }
}
