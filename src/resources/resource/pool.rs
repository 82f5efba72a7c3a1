//! A resource in the object table: requests come and go here.

use std::cell::RefCell;
use std::hint::cold_path;
use std::rc::Rc;
use std::sync::Arc;
use std::task::Context;

use super::books::{Books, Request, Stage, Terms};
use super::downtime::Downtime;
use super::joint::Joint;
use super::meters::{Meters, PROPERTIES};
use super::slips::Unawaited;
use crate::kernel::{
    Body, Header, Kernel, Key, Metrics, Need, Node, Site, Stalls, Supply, Waiter, Wakee, lifecycle,
};
use crate::observe::level_of;
use crate::resources::pending::Withdraw;
use crate::resources::sorted::Sorted;

/// The tokens of a resource's events. Any other is the number of a unit that fails, or with `REPAIRED` comes back.
pub(super) const REPAIRED: u32 = 1 << 30;
pub(super) const LATE_PASS: u32 = u32::MAX;
pub(super) const NEXT_SHIFT: u32 = u32::MAX - 1;

pub(super) struct Pool {
    pub header: Header,
    pub books: RefCell<Books>,
    pub meters: Meters,
    pub downtime: Downtime,
}

impl Pool {
    pub fn new(k: &Kernel, header: Header, capacity: usize, site: Site) -> Self {
        k.take_properties(&header.path, &PROPERTIES, site);
        let books = RefCell::new(Books { capacity, peak: capacity, is_plain: true, ..Books::default() });
        Self { header, books, meters: Meters::new(k.now(), capacity), downtime: Downtime::default() }
    }

    #[inline(always)]
    fn file(books: &mut Books, k: &Kernel, terms: Terms, site: Site, wakee: Wakee, stage: Stage) -> Node {
        books.line.items().add_with(
            #[inline(always)]
            || Request {
                waiter: Waiter { wakee, process: k.current(), site },
                terms: Terms { units: terms.units, priority: terms.priority, key: terms.key },
                seniority: k.seniority(),
                time: k.now(),
                stage,
                is_victim: false,
                is_newest_first: false,
                unit: None,
                more: None,
            },
        )
    }

    /// Takes units that are free, if that overtakes nobody.
    #[inline(always)]
    pub fn seize_at_once(&self, k: &Kernel, terms: Terms, site: Site) -> Option<Node> {
        let books = &mut *self.books.borrow_mut();
        if terms.units > books.free() || !(books.line.is_empty() || books.first_fit) {
            return None;
        }
        let id = Self::file(books, k, terms, site, Wakee::NOBODY, Stage::Held);
        books.occupy(id);
        self.report_units(k, books);
        self.seized(k, 0.0, terms.units);
        Some(id)
    }

    /// Puts a request in line if it is sure to have to wait there, as it is at a full plain resource.
    #[inline(always)]
    pub fn wait_plainly(&self, k: &Kernel, cx: &Context<'_>, terms: Terms, site: Site) -> Option<Node> {
        let books = &mut *self.books.borrow_mut();
        if !books.is_plain || books.in_use < books.capacity {
            return None;
        }
        let id = Self::file(books, k, terms, site, k.wakee(cx), Stage::Waiting);
        books
            .line
            .link_guessing(id, |last| last.terms.priority == terms.priority && last.terms.key == terms.key);
        self.report_line(k, books);
        Some(id)
    }

    /// Puts a request in line, from where it may be granted at once. It wakes nobody until it is collected.
    pub fn enqueue(&self, k: &Kernel, terms: Terms, site: Site, joint: Option<Rc<Joint>>) -> Node {
        let mut books = self.books.borrow_mut();
        let id = Self::file(&mut books, k, terms, site, Wakee::NOBODY, Stage::Void);
        if joint.is_some() {
            books.request(id).more().joint = joint;
        }
        books.line_up(id, Stage::Waiting, false);
        drop(books);
        self.serve(k, false);
        id
    }

    /// The commonest releases, at a plain resource: nobody waits, or one unit goes straight to the head of the line.
    #[inline(always)]
    pub fn release_plainly(&self, k: &Kernel, id: Node) -> bool {
        let books = &mut *self.books.borrow_mut();
        if !books.is_plain {
            return false;
        }
        let Some(first) = books.line.first() else {
            books.vacate(id);
            books.discard(id);
            self.report_units(k, books);
            return true;
        };
        if books.in_use != books.capacity {
            return false;
        }
        let Request { terms: Terms { units, .. }, unit, .. } = books.line[id];
        let next = books.request(first);
        if units != 1 || next.terms.units != 1 || next.more.is_some() {
            return false;
        }
        (next.stage, next.time, next.unit) = (Stage::Granted, k.now() - next.time, unit);
        k.wake(&next.waiter.wakee);
        books.line.unlink(first);
        books.discard(id);
        self.report_line(k, books);
        true
    }

    /// Turns a granted request into a claim. If it is not granted, notes whom to wake.
    #[inline(always)]
    pub fn collect(&self, k: &Kernel, id: Node, wakee: impl FnOnce() -> Wakee) -> bool {
        let mut books = self.books.borrow_mut();
        let request = books.request(id);
        request.waiter.process = k.current();
        if request.stage == Stage::Granted {
            request.stage = Stage::Held;
        } else {
            cold_path();
            if matches!(request.stage, Stage::Waiting | Stage::Void) {
                request.waiter.wakee = wakee();
                return false;
            }
        }
        self.seized(k, request.time, request.terms.units);
        true
    }

    #[inline(always)]
    fn seized(&self, k: &Kernel, waited: f64, units: usize) {
        lifecycle!(k, "seized", resource = &*self.header.path, units, waited);
        self.meters.wait.record(k, &self.header, waited);
    }

    /// Ends a request or a claim, at whatever stage it is.
    pub fn remove(&self, k: &Kernel, id: Node) {
        let mut books = self.books.borrow_mut();
        match books.request(id).stage {
            Stage::Granted | Stage::Held => books.vacate(id),
            Stage::Waiting | Stage::Evicted => books.line.unlink(id),
            Stage::Void => {}
        }
        let (site, more) = books.discard(id);
        if let Some(news) = more.and_then(|more| more.news) {
            if news.time == k.now() {
                // It was done at that very instant, as a holder that uses `delay` cannot say beforehand.
                self.meters.preempted.retract(k, &self.header);
            } else {
                books.untold.get_or_insert(site);
            }
        }
        if books.line.is_empty() {
            self.report(k, &books);
        } else {
            drop(books);
            self.serve(k, false);
        }
    }

    /// Updates the statistics, and announces the change.
    #[inline(always)]
    pub fn report(&self, k: &Kernel, books: &Books) {
        self.meters.update(k, &self.header, books);
        k.changed_to(&self.header, || fingerprint(books));
    }

    #[inline(always)]
    fn report_units(&self, k: &Kernel, books: &Books) {
        self.meters.update_units(k, &self.header, books);
        k.changed_to(&self.header, || fingerprint(books));
    }

    #[inline(always)]
    fn report_line(&self, k: &Kernel, books: &Books) {
        self.meters.queue.set(k, &self.header, level_of(books.line.len()));
        k.changed_to(&self.header, || fingerprint(books));
    }

    /// Acts on a change of options, capacity or broken units.
    pub fn reconsider(&self, k: &Kernel) {
        let mut books = self.books.borrow_mut();
        books.is_plain =
            !(books.lifo || books.preemptive || books.evict_on_cut || self.downtime.has_breakdowns());
        if books.holders.is_none()
            && (books.preemptive || books.evict_on_cut || self.downtime.has_breakdowns())
        {
            books.holders = Some(Sorted::default());
            let holders: Vec<_> =
                books.line.all().filter(|(_, it)| it.has_units()).map(|(id, _)| id).collect();
            holders.into_iter().for_each(|id| books.list_holder(id));
        }
        self.enforce_capacity(k, &mut books, false);
        drop(books);
        self.serve(k, false);
    }
}

/// All that a condition can read of a resource, in one number if it fits.
fn fingerprint(books: &Books) -> Option<u64> {
    let parts = [books.capacity, books.in_use, books.broken, books.line.len()];
    parts.into_iter().try_fold(0, |packed, part| (part < 1 << 15).then_some(packed << 15 | part as u64))
}

impl Withdraw for Pool {
    fn withdraw(&self, k: &Kernel, request: u32) {
        let request = Node::of(request);
        if self.books.borrow_mut().request(request).stage != Stage::Void {
            lifecycle!(k, "abandoned", resource = &*self.header.path);
            self.meters.abandoned.add(k, &self.header, 1);
        }
        self.remove(k, request);
    }

    fn never_polled(k: &Kernel, pool: Key<Self>, site: Site) {
        k.extension::<Unawaited>().note(pool, site);
    }
}

impl Body for Pool {
    fn header(&self) -> &Header {
        &self.header
    }

    fn fingerprint(&self) -> Option<u64> {
        fingerprint(&self.books.borrow())
    }

    fn measure(&self, now: f64, out: &mut Metrics) {
        self.meters.measure(now, self.books.borrow().peak, out);
    }

    fn properties(&self, visit: &mut dyn FnMut(&dyn std::any::Any)) {
        visit(&self.meters.busy);
        visit(&self.meters.queue);
        visit(&self.meters.wait);
    }

    fn reset_statistics(&self, k: &Kernel) {
        self.meters.reset(k.now());
    }

    fn fire(&self, k: &Kernel, token: u32) {
        self.downtime.note_change(k);
        match token {
            LATE_PASS => {
                let mut books = self.books.borrow_mut();
                books.late_pass_pending = false;
                self.enforce_capacity(k, &mut books, true);
                drop(books);
                self.serve(k, true);
            }
            NEXT_SHIFT => self.change_shift(k),
            unit if unit & REPAIRED != 0 => self.repaired(k, unit ^ REPAIRED),
            unit => self.fail(k, unit),
        }
        k.settle();
    }

    #[cfg(feature = "cli")]
    fn describe(&self, token: u32) -> String {
        match token {
            LATE_PASS => "evicts where it must".into(),
            NEXT_SHIFT => "changes shift".into(),
            unit if unit & REPAIRED != 0 => format!("unit {} is repaired", unit ^ REPAIRED),
            unit => format!("unit {unit} fails"),
        }
    }

    fn awaits_background(&self, k: &Kernel) -> bool {
        let books = self.books.borrow();
        let terms = |id: Node| books.line[id].terms;
        let would_fit = books.line.nodes().any(|id| {
            let yields = |&holder: &Node| books.preemptive && terms(holder).priority < terms(id).priority;
            let evictable: usize =
                books.holder_ids().take_while(yields).map(|holder| terms(holder).units).sum();
            terms(id).units <= books.peak - books.in_use + evictable
        });
        let repair_is_coming = books.broken > 0 && self.downtime.repairs_take_time_only();
        let jointly = books.has_joint_waiter();
        (would_fit && repair_is_coming && !jointly)
            || ((would_fit || self.header.is_watched()) && self.downtime.has_changes_to_try(k, jointly))
    }

    #[cfg(feature = "studio")]
    fn sight(&self, k: &Kernel) -> crate::kernel::Sight {
        self.books.borrow().sight(self.meters.utilization(k.now()))
    }

    fn list_waits(&self, out: &mut Stalls) {
        let (books, resource) = (self.books.borrow(), self.header.key());
        let (path, one): (Arc<str>, Arc<str>) =
            ((*self.header.path).into(), format!("a unit of `{}`", self.header.path).into());
        for request in books.line.iter().take(out.limit) {
            let (units, all_of) = (request.terms.units, request.joint().and_then(|joint| joint.all_of()));
            // An evicted claim holds its process up only in `work`.
            if matches!(request.stage, Stage::Waiting)
                || request.more.as_ref().is_some_and(|more| more.job.is_some())
            {
                let wants =
                    if units == 1 { one.clone() } else { format!("{units} units of `{path}`").into() };
                out.waits.push(request.waiter.wait(wants, Need::Units { resource, units, all_of }, false));
            }
        }
        let holding = books.line.all().map(|(_, r)| r).filter(|r| r.has_units());
        let holders =
            holding.take(books.in_use.min(out.limit)).map(|r| (r.waiter.process, r.terms.units)).collect();
        out.supplies.push(Supply { resource, path, peak: books.peak, strict: !books.first_fit, holders });
    }

    fn clear(&self) {
        self.downtime.clear();
    }
}
