//! Calls that wait until the change or the handler that caused them is complete:
//! those of change listeners, and deliveries to ports.

use std::rc::Rc;

use super::{Kernel, Reads, Site};

pub(crate) trait Deferred {
    fn run(&self, k: &Kernel);
}

impl Kernel {
    /// Queues a call until the next [`settle`](Self::settle). `site` is to blame if calls cause each other without end.
    #[inline(always)]
    pub(crate) fn defer(&self, call: Rc<dyn Deferred>, site: Site) {
        self.check_chain(site);
        if self.unsettled.replace(self.unsettled.get() + 1) == 0 {
            // The place is empty: forgetting its content spares the code to drop it.
            std::mem::forget(self.first_deferred.replace(Some(call)));
            self.first_deferred_chain.set(self.next_link());
        } else {
            self.defer_further(call, site);
        }
    }

    #[inline(never)]
    fn defer_further(&self, call: Rc<dyn Deferred>, site: Site) {
        // A loop that fans out fills the memory long before its chain is long.
        if self.unsettled.get() > self.chain_limit.get() as usize
            && self.chain.get() > self.first_deferred_chain.get() + 1
        {
            self.zero_time_loop(site);
        }
        self.deferred.borrow_mut().push_back((call, self.next_link()));
    }

    #[inline(never)]
    fn next_further(&self) -> Option<Rc<dyn Deferred>> {
        let (call, chain) = self.deferred.borrow_mut().pop_front()?;
        self.chain.set(chain);
        Some(call)
    }

    /// Runs the deferred calls. Objects call this when a change is complete and nothing is borrowed.
    #[inline(always)]
    pub(crate) fn settle(&self) {
        if self.unsettled.get() != 0 {
            self.run_deferred();
        }
    }

    /// `settle` for the end of an event, when no condition is being evaluated and nothing is unwinding.
    #[inline(always)]
    pub(crate) fn settle_event(&self) {
        if self.unsettled.get() != 0 && !self.holding.get() {
            self.drain_deferred();
        }
    }

    #[cold]
    fn run_deferred(&self) {
        if self.may_settle() {
            self.untracked(|| self.drain_deferred());
        }
    }

    #[inline(always)]
    fn may_settle(&self) -> bool {
        !self.holding.get() && !self.closed() && !std::thread::panicking()
    }

    #[inline(always)]
    fn untracked(&self, work: impl FnOnce()) {
        let (tracking, read_untracked) =
            (self.tracking.replace(Reads::NotTracked), self.read_untracked.get());
        work();
        self.tracking.set(tracking);
        self.read_untracked.set(read_untracked);
    }

    /// Whether a call that is deferred now would be the first that `settle` runs.
    #[inline(always)]
    pub(crate) fn would_call_at_once(&self) -> bool {
        self.may_settle() && self.unsettled.get() == 0 && self.chain.get() <= self.chain_limit.get()
    }

    /// Does what `defer` and `settle` would, without the queue, if [that is the same](Self::would_call_at_once).
    #[inline(always)]
    pub(crate) fn call_at_once(&self, call: impl FnOnce()) {
        self.untracked(|| {
            let outer_chain = self.chain.replace(self.next_link());
            self.hold(call);
            self.chain.set(outer_chain);
        });
        self.settle();
    }

    #[inline(always)]
    fn drain_deferred(&self) {
        let outer_chain = self.chain.get();
        self.holding.set(true);
        while self.unsettled.get() != 0 && !self.closed() {
            self.chain.set(self.first_deferred_chain.get());
            let Some(call) = self.first_deferred.take().or_else(|| self.next_further()) else { break };
            self.unsettled.set(self.unsettled.get() - 1);
            call.run(self);
        }
        self.chain.set(outer_chain);
        self.holding.set(false);
    }

    /// Runs user code in the middle of a change: deferred calls wait until the next `settle`.
    #[inline(always)]
    pub(crate) fn hold<R>(&self, work: impl FnOnce() -> R) -> R {
        let holding = self.holding.replace(true);
        let result = work();
        self.holding.set(holding);
        result
    }
}
