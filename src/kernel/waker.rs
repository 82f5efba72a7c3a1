//! How a wait names whom to wake.
//!
//! Our own waits, polled directly by their process, store its id and never touch a `Waker`.
//! All processes are polled with one spare waker, which is replaced only when someone keeps a clone.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Wake, Waker};

use super::context::with_active;
use super::{Kernel, Need, Pid, Site, Wait};

/// Whom to wake when a wait can complete.
#[derive(Clone, Debug)]
pub(crate) enum Wakee {
    Process(Pid),
    /// A combinator such as `FuturesUnordered` polled the wait with a waker of its own.
    Foreign(Waker),
}

impl Wakee {
    pub const NOBODY: Self = Self::Process(Pid::NONE);
}

/// A pending wait: whom to wake, and whose wait it is from which line of the model.
#[derive(Clone)]
pub(crate) struct Waiter {
    pub wakee: Wakee,
    pub process: Pid,
    pub site: Site,
}

impl Waiter {
    pub fn wait(&self, wants: Arc<str>, need: Need, is_idle: bool) -> Wait {
        Wait { process: self.process, wants, site: self.site, need, since: None, is_idle }
    }
}

/// Wakes that came while the simulation was not entered, perhaps from another thread.
pub(super) type Inbox = Arc<Mutex<Vec<Pid>>>;

struct Signal {
    simulation: u32,
    process: AtomicU64,
    inbox: Inbox,
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let pid = Pid(self.process.load(Ordering::Relaxed));
        with_active(|k| {
            if k.id().0 != self.simulation {
                self.inbox.lock().unwrap_or_else(PoisonError::into_inner).push(pid);
            } else if k.woken.get() == Some(Pid::NONE) {
                k.woken.set(Some(pid));
            } else {
                k.wake_process(pid);
            }
        });
    }
}

pub(super) struct ProcessWaker {
    signal: Arc<Signal>,
    waker: Waker,
}

impl ProcessWaker {
    #[cold]
    pub fn new(k: &Kernel) -> Self {
        let inbox = k.inbox.borrow_mut().get_or_insert_default().clone();
        let signal = Arc::new(Signal { simulation: k.id().0, process: AtomicU64::new(0), inbox });
        let waker = Waker::from(signal.clone());
        k.own_waker.set(waker.data().addr());
        k.may_stage.set(usize::MAX);
        Self { signal, waker }
    }

    pub fn context(&self) -> Context<'_> {
        Context::from_waker(&self.waker)
    }

    #[inline(always)]
    pub fn lend(&self, pid: Pid) {
        self.signal.process.store(pid.0, Ordering::Relaxed);
    }

    /// Whether a clone is still about, which must go on waking the process that it was lent to.
    #[inline(always)]
    pub fn is_kept(&self) -> bool {
        Arc::strong_count(&self.signal) > 2
    }

    pub fn renew_if_kept(&mut self, k: &Kernel) {
        if self.is_kept() {
            *self = Self::new(k);
        }
    }
}

impl Kernel {
    /// Whether `cx` comes straight from the executor, and so stands for the current process.
    #[inline]
    pub(super) fn is_own(&self, cx: &Context<'_>) -> bool {
        cx.waker().data().addr() == self.own_waker.get()
    }

    #[inline]
    pub(crate) fn wakee(&self, cx: &Context<'_>) -> Wakee {
        if self.is_own(cx) {
            Wakee::Process(self.current.get())
        } else {
            std::hint::cold_path();
            Wakee::Foreign(cx.waker().clone())
        }
    }

    #[inline]
    pub(crate) fn waiter(&self, cx: &Context<'_>, site: Site) -> Waiter {
        Waiter { wakee: self.wakee(cx), process: self.current.get(), site }
    }

    /// Schedules a wake-up, as an event of its own at this instant.
    #[inline(always)]
    pub(crate) fn wake(&self, wakee: &Wakee) {
        match wakee {
            Wakee::Process(pid) => self.wake_process(*pid),
            Wakee::Foreign(waker) => super::out_of_line(|| waker.wake_by_ref()),
        }
    }

    #[inline(always)]
    fn wake_process(&self, pid: Pid) {
        self.agenda.borrow_mut().wake(self, pid);
    }

    pub(super) fn drain_inbox(&self) {
        if let Some(inbox) = &*self.inbox.borrow() {
            let woken = std::mem::take(&mut *inbox.lock().unwrap_or_else(PoisonError::into_inner));
            woken.into_iter().for_each(|pid| self.wake_process(pid));
        }
    }
}
