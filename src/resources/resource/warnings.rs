//! Warnings for uses of a resource that compile and run, but are seldom what was meant.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use super::inner::ResourceInner;
use super::joint::{Joint, JointKind};
use super::request::{Request, ResourceKey};
use super::state::ResourceState;
use crate::kernel::{Kernel, RawKey, Site, is_in_block};

/// Fewer claims than this may all have taken no time by chance.
const ENOUGH_CLAIMS: u64 = 10;

/// How far behind a `seize_all` a request is sought that could use the units that it keeps idle.
const REQUESTS_SEARCHED: usize = 16;

/// For each resource, where a request for it was first dropped without being awaited.
#[derive(Default)]
pub(super) struct Unawaited(RefCell<HashMap<RawKey, Site>>);

impl Unawaited {
    pub fn note(&self, resource: ResourceKey, site: Site) {
        self.0.borrow_mut().entry(resource.raw()).or_insert(site);
    }
}

/// What has been seen of the way in which a model uses a resource.
pub(super) struct Usage {
    /// Where the resource was created.
    site: Site,
    /// For each `seize`, the number of its claims that were dropped at once, or `None` if one was kept.
    dropped_at_once: RefCell<Vec<(Site, Option<u64>)>>,
    /// The latest `seize` that is known to keep its claims, which spares most releases the search.
    keeper: Cell<Site>,
    /// A strict `seize_all` has asked for it.
    pub has_seize_all: Cell<bool>,
    /// A `seize_all` that keeps units idle while others wait for them, and since when.
    idling: Cell<Option<(Site, f64)>>,
    /// The first that did so for some time.
    has_idled: Cell<Option<(Site, f64)>>,
}

impl Usage {
    pub fn new(site: Site) -> Self {
        let (dropped_at_once, has_seize_all, idling, has_idled) = Default::default();
        Self { site, dropped_at_once, keeper: Cell::new(site), has_seize_all, idling, has_idled }
    }

    #[inline(always)]
    pub fn note_release(&self, k: &Kernel, claim: &Request) {
        if !std::ptr::eq(claim.waiter.site, self.keeper.get()) {
            self.note_other_release(claim.waiter.site, claim.wants.collected_in == k.events_run());
        }
    }

    #[cold]
    fn note_other_release(&self, site: Site, is_at_once: bool) {
        let sites = &mut *self.dropped_at_once.borrow_mut();
        let place = sites.iter().position(|&(known, _)| std::ptr::eq(known, site)).unwrap_or_else(|| {
            sites.push((site, Some(0)));
            sites.len() - 1
        });
        let count = &mut sites[place].1;
        *count = count.filter(|_| is_at_once).map(|count| count + 1);
        if count.is_none() {
            self.keeper.set(site);
        }
    }

    fn idled(&self, now: f64) -> Option<(Site, f64)> {
        self.has_idled.get().or(self.idling.get().filter(|&(_, since)| since < now))
    }
}

/// Has the outcome of each run look at `resource`.
pub(super) fn watch(k: &Kernel, resource: ResourceKey) {
    k.add_check(Box::new(move |_, warnings| {
        resource.with(|k, inner| {
            let state = &inner.state.borrow();
            let unused = || inner.never_held(k, state).or_else(|| inner.dropped_at_once(state));
            warnings.extend(inner.untold_eviction(k, state).or_else(unused));
            warnings.extend(inner.kept_idle(k));
        });
    }));
}

impl ResourceInner {
    fn untold_eviction(&self, k: &Kernel, state: &ResourceState) -> Option<String> {
        let is_untold = |claim: &&Request| {
            let eviction = claim.extras().and_then(|extras| extras.eviction);
            eviction.is_some_and(|eviction| eviction.time < k.now()) && !claim.is_repair()
        };
        let mut claims = state.line.all().map(|(_, claim)| claim);
        let site = (state.holders.is_some() || state.has_partners)
            .then(|| state.untold.or_else(|| claims.find(is_untold).map(|claim| claim.waiter.site)))??;
        let if_joint = if self.usage.has_seize_all.get() || state.has_partners {
            ". Work on one claim of a `seize_all` does not stop for the others: `with_pool` does that"
        } else {
            ""
        };
        Some(format!(
            "the claim on `{}` from {site} lost its units, and its holder went on unaware: \
             spend the time with `claim.work(t)` or `serve(t)` rather than `delay(t)`{if_joint}",
            self.header.path
        ))
    }

    /// A race may drop a request unawaited, and a claim may take no time. That every one does is a mistake.
    /// A block keeps its claims properly, and its service may be meant to take no time.
    fn never_held(&self, k: &Kernel, state: &ResourceState) -> Option<String> {
        let (meters, path) = (&self.meters, &self.header.path);
        let is_in_use =
            state.units.taken() > 0 || state.waiting() > 0 || meters.utilization(k.now()) != Some(0.0);
        if is_in_use || is_in_block(self.usage.site) {
            return None;
        }
        let claims = meters.wait.moments().count();
        if claims >= ENOUGH_CLAIMS {
            return Some(format!(
                "every claim on `{path}` was released at the instant it was granted. Unless its service is \
                 meant to take no time, keep the claim, as in `let _claim = ...`: `let _ = ...` drops it"
            ));
        }
        let site = *k.extension::<Unawaited>().0.borrow().get(&self.header.key())?;
        // A request that was only asked whether it has room is rightly dropped.
        (claims == 0 && meters.abandoned.get() == 0 && !self.is_probed.get())
            .then(|| format!("the request for `{path}` at {site} was never awaited: add `.await`"))
    }

    /// One `seize` never keeps its claims, though others may.
    fn dropped_at_once(&self, state: &ResourceState) -> Option<String> {
        let is_held =
            |site| state.line.all().any(|(_, claim)| claim.has_units() && claim.waiter.site == site);
        let sites = self.usage.dropped_at_once.borrow();
        let (site, _) =
            sites.iter().find(|&&(site, count)| count >= Some(ENOUGH_CLAIMS) && !is_held(site))?;
        Some(format!(
            "every claim on `{}` from {site} was dropped as soon as it was granted. Unless that is meant, keep it, \
             as in `let _claim = ...` or `if let Ok(_claim) = ...`: `let _ = ...` and `.is_ok()` drop it",
            self.header.path
        ))
    }

    /// Notes whether a `seize_all` at the head of the line keeps units from a request that could start.
    pub fn look_for_idle_units(&self, k: &Kernel) {
        let (usage, state, now) = (&self.usage, self.state.borrow(), k.now());
        usage.has_idled.set(usage.idled(now));
        let fits = |request: &Request| request.wants.units <= state.units.free();
        let is_strict = |joint: &&Rc<Joint>| joint.kind() == JointKind::All;
        let keeps_units = |head: &&Request| head.joint().filter(is_strict).is_some() && fits(head);
        let head = state.line.iter().next().filter(keeps_units).filter(|_| !state.options.first_fit);
        let could_start = |request: &Request| match request.joint().filter(is_strict) {
            Some(joint) if joint.is_closed.get() => false,
            Some(joint) => joint
                .parts
                .iter()
                .all(|it| it.resource.look(|at| at.line[it.id].wants.units <= at.units.free())),
            None => fits(request),
        };
        let is_wanted = || state.line.iter().skip(1).take(REQUESTS_SEARCHED).any(could_start);
        let idler = head.filter(|_| usage.has_idled.get().is_none() && is_wanted());
        usage.idling.set(idler.map(|head| (head.waiter.site, now)));
    }

    fn kept_idle(&self, k: &Kernel) -> Option<String> {
        let (site, since) = self.usage.idled(k.now())?;
        Some(format!(
            "the `seize_all` at {site} kept units of `{}` idle while others waited for them, first at time {since}. \
             Unless nobody may overtake it, add `.let_others_pass()`",
            self.header.path
        ))
    }
}
