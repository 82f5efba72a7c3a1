//! Going through a resource's line: grants and evictions.

use super::Eviction;
use super::books::{Books, News, Stage, Terms};
use super::pool::{LATE_PASS, Pool};
use crate::kernel::{Kernel, Key, Node, Pid, Rank, lifecycle};

impl Pool {
    /// Grants what can be granted, here and at every resource that a joint grant affects.
    /// `late` is set in the pass at the end of the instant.
    #[inline(never)]
    pub fn serve(&self, k: &Kernel, late: bool) {
        let mut books = self.books.borrow_mut();
        // The plain case: single requests that take free units in strict order.
        while let Some(id) = books.line.first().filter(|_| books.preemptive || books.free() > 0) {
            let request = &books.line[id];
            if request.more.is_some() || request.terms.units > books.free() {
                drop(books);
                return self.serve_fully(k, late);
            }
            self.grant(k, &mut books, id);
        }
        self.report(k, &books);
    }

    #[inline(never)]
    fn serve_fully(&self, k: &Kernel, late: bool) {
        let mut affected = Vec::new();
        self.scan(k, late, &mut affected);
        while let Some(other) = affected.pop() {
            other.with(|k, other| other.scan(k, late, &mut affected));
        }
    }

    fn scan(&self, k: &Kernel, late: bool, affected: &mut Vec<Key<Self>>) {
        let mut books = self.books.borrow_mut();
        let mut next = books.line.first();
        while let Some(id) = next.filter(|_| books.preemptive || books.free() > 0) {
            let (terms, joint) = (books.request(id).terms, books.request(id).joint().cloned());
            let Some(victims) = self.room_for(k, &mut books, terms, late) else {
                next = books.line.after(id).filter(|_| books.first_fit);
                continue;
            };
            let (after, disturbs) = (books.line.after(id), joint.is_some() || !victims.is_empty());
            let granted = if let Some(joint) = joint {
                drop(books);
                let granted = joint.try_grant(k, Key::of(self), late, affected);
                books = self.books.borrow_mut();
                granted
            } else {
                self.displace(k, &mut books, id, victims);
                true
            };
            next = if granted && disturbs {
                books.line.first()
            } else {
                after.filter(|_| granted || books.first_fit)
            };
        }
        self.report(k, &books);
    }

    /// The claims to evict for a request, none if it fits as it is; `None` if it has to wait.
    pub fn room_for(&self, k: &Kernel, books: &mut Books, terms: Terms, late: bool) -> Option<Vec<Node>> {
        if terms.units <= books.free() {
            return Some(Vec::new());
        }
        let needed = books.in_use.saturating_add(terms.units) - books.usable();
        let victims = books.preemptive.then(|| books.victims(needed, Some(terms.priority)))??;
        self.may_evict_now(k, books, late).then_some(victims)
    }

    /// Work that is due at this instant completes, and may well free the units that are needed.
    /// So while there is any, evictions wait for a pass at the end of the instant.
    fn may_evict_now(&self, k: &Kernel, books: &mut Books, late: bool) -> bool {
        if late || !books.any_work_is_due(k.now()) {
            return true;
        }
        if !std::mem::replace(&mut books.late_pass_pending, true) {
            k.schedule_once(k.now(), Rank::EVICTION, self.header.key(), LATE_PASS);
        }
        false
    }

    /// Evicts `victims`, and grants request `id`.
    pub fn displace(&self, k: &Kernel, books: &mut Books, id: Node, victims: Vec<Node>) {
        let by = books.request(id).waiter.process;
        victims.into_iter().for_each(|victim| self.evict(k, books, victim, Eviction::Preemption, by));
        self.grant(k, books, id);
    }

    #[inline(always)]
    fn grant(&self, k: &Kernel, books: &mut Books, id: Node) {
        books.occupy(id);
        let request = &mut books.line.items()[id];
        match request.stage {
            Stage::Waiting => {
                (request.stage, request.time) = (Stage::Granted, k.now() - request.time);
                k.wake(&request.waiter.wakee);
                books.line.unlink(id);
            }
            _ => self.restore(k, books, id),
        }
    }

    /// An evicted claim has its units back.
    #[cold]
    fn restore(&self, k: &Kernel, books: &mut Books, id: Node) {
        if std::mem::replace(&mut books.request(id).stage, Stage::Held) == Stage::Evicted {
            books.line.unlink(id);
        }
        let request = &mut books.line.items()[id];
        let (site, _span) = (request.waiter.site, k.enter_span(request.waiter.process));
        lifecycle!(k, "resumed", resource = &*self.header.path);
        let more = request.more();
        if let Some(job) = &mut more.job {
            job.due = job.due.min(k.now() + job.left);
            k.wake(&job.wakee);
        } else if more.news.take().is_some_and(|news| news.time < k.now()) {
            books.untold.get_or_insert(site);
        }
    }

    fn evict(&self, k: &Kernel, books: &mut Books, id: Node, cause: Eviction, by: Pid) {
        books.vacate(id);
        let request = books.request(id);
        if request.stage == Stage::Granted && !request.more().was_joint {
            // It never knew of its grant, and simply waits on.
            request.time = k.now() - request.time;
            return books.line_up(id, Stage::Waiting, true);
        }
        books.line_up(id, Stage::Evicted, true);
        let (restart, request) = (books.restart, books.request(id));
        let _span = k.enter_span(request.waiter.process);
        lifecycle!(k, "preempted", resource = &*self.header.path, ?cause);
        self.meters.preempted.add(k, &self.header, 1);
        let more = request.more();
        more.news = Some(News { cause, by, time: k.now() });
        if let Some(job) = more.job.as_mut().filter(|job| job.due > k.now()) {
            (job.left, job.due) = (if restart { job.span } else { job.due - k.now() }, f64::INFINITY);
            k.wake(&job.wakee);
        }
    }

    /// Evicts the claims on broken units and, if that is the rule here, those beyond the capacity.
    pub fn enforce_capacity(&self, k: &Kernel, books: &mut Books, late: bool) {
        let is_over = |books: &Books| books.evict_on_cut && books.in_use > books.usable();
        if !(is_over(books) || books.units.any_taken_is_broken()) || !self.may_evict_now(k, books, late) {
            return;
        }
        let is_stranded = |&id: &Node| books.line[id].unit_numbers().any(|unit| books.units.is_broken(unit));
        let stranded: Vec<_> = books.holder_ids().filter(is_stranded).collect();
        stranded.into_iter().for_each(|id| self.evict(k, books, id, Eviction::Breakdown, Pid::NONE));
        if is_over(books) {
            for id in books.victims(books.in_use - books.usable(), None).unwrap_or_default() {
                self.evict(k, books, id, Eviction::CapacityCut, Pid::NONE);
            }
        }
    }
}
