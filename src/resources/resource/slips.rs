//! Warnings for uses of a resource that compile and run, but are seldom what was meant.

use std::cell::RefCell;
use std::collections::HashMap;

use super::books::Request;
use super::pool::Pool;
use crate::kernel::{Kernel, Key, RawKey, Site};

/// Fewer claims than this may all have taken no time by chance.
const ENOUGH_CLAIMS: u64 = 10;

/// For each resource, where a request for it was first dropped without being awaited.
#[derive(Default)]
pub(super) struct Unawaited(RefCell<HashMap<RawKey, Site>>);

impl Unawaited {
    pub fn note(&self, pool: Key<Pool>, site: Site) {
        self.0.borrow_mut().entry(pool.raw()).or_insert(site);
    }
}

/// Has the outcome of each run look at `pool`.
pub(super) fn watch(k: &Kernel, pool: Key<Pool>) {
    k.add_check(Box::new(move |_, warnings| {
        warnings.extend(pool.with(|k, pool| pool.untold_eviction(k).or_else(|| pool.never_held(k))));
    }));
}

impl Pool {
    fn untold_eviction(&self, k: &Kernel) -> Option<String> {
        let books = self.books.borrow();
        books.holders.as_ref()?;
        let is_untold = |request: &&Request| {
            request.more.as_ref().and_then(|more| more.news).is_some_and(|news| news.time < k.now())
        };
        let site = books
            .untold
            .or_else(|| books.line.all().map(|(_, r)| r).find(is_untold).map(|r| r.waiter.site))?;
        Some(format!(
            "the claim on `{}` from {site} lost its units, and its holder went on unaware: \
             spend the time with `claim.work(t)` or `serve(t)` rather than `delay(t)`",
            self.header.path
        ))
    }

    /// A race may drop a request unawaited, and a claim may take no time. That every one does is a slip.
    fn never_held(&self, k: &Kernel) -> Option<String> {
        let (books, meters, path) = (self.books.borrow(), &self.meters, &self.header.path);
        if books.in_use > 0 || !books.line.is_empty() || meters.utilization(k.now()) != Some(0.0) {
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
        (claims == 0 && meters.abandoned.get() == 0)
            .then(|| format!("the request for `{path}` at {site} was never awaited: add `.await`"))
    }
}
