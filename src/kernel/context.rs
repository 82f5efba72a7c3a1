//! Which simulation a thread is in: entering, leaving and tearing down.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, Location, catch_unwind};
use std::sync::atomic::{AtomicU32, Ordering};

use super::{Kernel, Site};

type Parked = Vec<Box<dyn FnOnce(&Kernel)>>;

thread_local! {
    // Constant and without a destructor, so that reaching it is a plain memory access.
    static ACTIVE: ManuallyDrop<Kernel> = const { ManuallyDrop::new(Kernel::empty()) };
    // For each living simulation, the clean-ups of waits and claims that were dropped outside it.
    static PARKED: RefCell<BTreeMap<SimId, Parked>> = const { RefCell::new(BTreeMap::new()) };
}

/// Runs `work` on the entered simulation, and panics if there is none.
#[inline]
#[track_caller]
pub(crate) fn with<R>(work: impl FnOnce(&Kernel) -> R) -> R {
    if with_active(Kernel::id) == SimId::NONE {
        no_simulation(Location::caller());
    }
    with_active(work)
}

/// Runs `work` on the thread's kernel, which is empty outside a simulation.
#[inline(always)]
pub(super) fn with_active<R>(work: impl FnOnce(&Kernel) -> R) -> R {
    if cfg!(simweave_safe = "context") {
        return ACTIVE.with(|kernel| work(kernel));
    }
    // `LocalKey::with` is not inlined around a large closure, so it is only asked for the address.
    let kernel = ACTIVE.with(|kernel| std::ptr::from_ref::<Kernel>(kernel));
    #[expect(unsafe_code, reason = "docs/performance.md shows what the safe way above costs")]
    // SAFETY: a thread-local without a destructor stays in place as long as its thread runs, this one
    // is only ever shared, and the reference can leave neither this call nor, not being `Send`, the thread.
    work(unsafe { &*kernel })
}

#[cold]
pub(super) fn no_simulation(site: Site) -> ! {
    panic!(
        "no simulation is entered on this thread, at {site}: \
         do this in a model function, in a process, or in `simulation.enter(|| ...)`"
    )
}

/// Tells simulations apart. It is not `Send`, and so neither is anything that holds one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SimId(pub(super) u32, PhantomData<*const ()>);

impl SimId {
    pub(super) const NONE: Self = Self(0, PhantomData);

    fn fresh() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed).max(1), PhantomData)
    }

    pub(crate) fn is_entered(self) -> bool {
        with_active(Kernel::id) == self
    }

    /// Like [`with`], but a mistake unless this is the entered simulation.
    #[inline]
    #[track_caller]
    pub(crate) fn with<R>(self, what: &'static str, work: impl FnOnce(&Kernel) -> R) -> R {
        if with_active(Kernel::id) != self {
            super::key::stray_handle(what, Location::caller());
        }
        with_active(work)
    }

    /// Runs a drop's clean-up: now if this simulation is entered, else when it next is.
    #[inline]
    pub(crate) fn clean_up(self, work: impl FnOnce(&Kernel) + 'static) {
        with_active(
            #[inline(always)]
            |k| {
                if k.id() != self {
                    self.park(work);
                } else if !k.closed() {
                    work(k);
                }
            },
        );
    }

    #[cold]
    fn park(self, work: impl FnOnce(&Kernel) + 'static) {
        let work = Box::new(work);
        // Without an entry the simulation is gone, and nothing is left to clean.
        let _ = PARKED.try_with(|all| all.borrow_mut().get_mut(&self).map(|parked| parked.push(work)));
    }
}

/// Owns a kernel while it is not entered.
pub(crate) struct Owner {
    kernel: Box<Kernel>,
    id: SimId,
}

impl Owner {
    pub(crate) fn new(seed: u64, replication: u64, chain_limit: u32) -> Self {
        let (kernel, id) = (Box::new(Kernel::empty()), SimId::fresh());
        kernel.id.set(id);
        kernel.seed.set(seed);
        kernel.replication.set(replication);
        kernel.chain_limit.set(chain_limit.min(u32::MAX - 1000));
        let _ = PARKED.try_with(|all| all.borrow_mut().insert(id, Vec::new()));
        Self { kernel, id }
    }

    /// Makes this the thread's simulation while `work` runs. Whatever was entered before comes back after.
    #[track_caller]
    pub(crate) fn enter<R>(&self, work: impl FnOnce(&Kernel) -> R) -> R {
        struct Leave<'a>(&'a Kernel);
        impl Drop for Leave<'_> {
            fn drop(&mut self) {
                with_active(|k| {
                    k.swap(self.0);
                    k.catch_up();
                });
            }
        }

        assert!(
            self.kernel.id() == self.id,
            "this simulation is already entered, and cannot be entered again: \
             inside it, use `now()` and the handles directly"
        );
        with_active(|k| {
            k.swap(&self.kernel);
            let _leave = Leave(&self.kernel);
            k.set_traced(super::trace::subscribed());
            k.catch_up();
            work(k)
        })
    }

    /// Looks at the kernel, whether or not the simulation is the entered one.
    #[track_caller]
    pub(crate) fn visit<R>(&self, look: impl FnOnce(&Kernel) -> R) -> R {
        if with_active(Kernel::id) == self.id { with_active(look) } else { self.enter(look) }
    }

    #[track_caller]
    pub(crate) fn now(&self) -> f64 {
        if self.kernel.id() == self.id { self.kernel.now() } else { self.visit(Kernel::now) }
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        self.kernel.closed.set(true);
        self.enter(Kernel::tear_down);
        let _ = PARKED.try_with(|all| all.borrow_mut().remove(&self.id));
    }
}

impl Kernel {
    /// Applies the wakes and drops that happened while this simulation was not entered.
    fn catch_up(&self) {
        if self.closed() {
            return;
        }
        let parked = PARKED.try_with(|all| all.borrow_mut().get_mut(&self.id()).map(std::mem::take));
        // Listeners wait for the next change or run, where their mistakes can be caught.
        self.hold(|| parked.into_iter().flatten().flatten().for_each(|work| work(self)));
        self.drain_inbox();
    }

    /// Drops users' values while every handle still works, since their `Drop` may use one.
    fn tear_down(&self) {
        fn discard<T>(value: T) {
            let _ = catch_unwind(AssertUnwindSafe(|| drop(value)));
        }

        self.catching.set(true);
        self.set_traced(false);
        self.set_listening(false);
        self.drop_processes(discard);
        for body in self.all_objects() {
            let _ = catch_unwind(AssertUnwindSafe(|| body.clear()));
        }
        self.drop_processes(discard);
        self.agenda.borrow_mut().calls.clear();
        discard((
            self.first_deferred.take(),
            self.deferred.take(),
            self.at_start.take(),
            self.at_end.take(),
            self.after_end.take(),
            self.on_create.take(),
        ));
        self.extensions.take().into_iter().for_each(discard);
        let table = self.objects.replace(super::objects::Table::new());
        super::key::forget_shortcuts(table.capacity());
        table.into_bodies().for_each(discard);
    }
}
