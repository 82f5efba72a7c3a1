//! Who waits to put or to get, and what each is promised.

use std::sync::Arc;

use super::inner::QueueInner;
use crate::kernel::{Kernel, Need, Node, Pid, WaitGraph, Waiter};
use crate::resources::line::{RequestId, RequestState, Verdict, WaitingLine};
use crate::resources::pending::Withdraw;

/// With more takers than this, a deadlock is not followed through the queue.
const MOST_TAKERS: usize = 64;

/// Marks the number of a request as a putter's.
const PUTTER: u32 = 1 << 31;

pub(super) enum Wants<T> {
    /// So many items, whichever are first.
    Any(usize),
    Suiting(Box<dyn Fn(&T) -> bool>),
}

struct Getter<T> {
    wants: Wants<T>,
    /// The value of `supply` when nothing last suited it.
    looked_at: Option<u64>,
    promised: Promised,
}

/// The entries promised to one getter. Most get one, which needs no allocation.
#[derive(Default)]
pub(super) struct Promised {
    first: Option<Node>,
    rest: Vec<Node>,
}

impl Promised {
    pub fn nodes(self) -> impl Iterator<Item = Node> {
        self.first.into_iter().chain(self.rest)
    }
}

pub(super) struct Requests<T> {
    getters: WaitingLine<Getter<T>>,
    putters: WaitingLine<()>,
    /// Grows whenever an entry comes, is altered, or is no longer promised.
    supply: u64,
    /// The processes that have taken from a bounded queue. `None` if they are too many, or not all processes.
    takers: Option<Vec<Pid>>,
}

impl<T> Default for Requests<T> {
    fn default() -> Self {
        Self {
            getters: WaitingLine::default(),
            putters: WaitingLine::default(),
            supply: 0,
            takers: Some(Vec::new()),
        }
    }
}

impl<T: 'static> QueueInner<T> {
    /// Whether a new getter would be the first in line.
    pub fn has_no_getters(&self) -> bool {
        self.requests.borrow().getters.is_empty()
    }

    /// Puts a getter in line, from where it is granted at once if it can be.
    pub fn add_getter(&self, k: &Kernel, waiter: Waiter, wants: Wants<T>) -> u32 {
        self.special.set(true);
        let getter = Getter { wants, looked_at: None, promised: Promised::default() };
        let id = self.requests.borrow_mut().getters.join(k, waiter, getter);
        k.hold(|| self.serve_getters(k, None));
        id.id()
    }

    /// Ends a getter's request if it has been granted, and gives what it was promised. Otherwise notes whom to wake.
    pub fn collect_items(&self, request: u32, waiter: Waiter) -> Option<Promised> {
        let request = self.requests.borrow_mut().getters.collect(RequestId::of(request), waiter)?;
        Some(request.wants.promised)
    }

    /// Puts a putter in line. If there is room for it, it is woken behind the putters that were given room before.
    pub fn add_putter(&self, k: &Kernel, waiter: Waiter) -> u32 {
        let id = self.requests.borrow_mut().putters.join(k, waiter, ());
        self.changed(k, None);
        id.id() | PUTTER
    }

    /// Ends a putter's request if it has been given room, and gives its seniority. Otherwise notes whom to wake.
    pub fn collect_room(&self, request: u32, waiter: Waiter) -> Option<u64> {
        let request = self.requests.borrow_mut().putters.collect(RequestId::of(request ^ PUTTER), waiter)?;
        self.promised_room.set(self.promised_room.get() - 1);
        Some(request.order.seniority)
    }

    #[inline(never)]
    pub fn serve(&self, k: &Kernel, fresh: Option<Node>) {
        self.requests.borrow_mut().supply += u64::from(fresh.is_some());
        k.hold(|| self.serve_getters(k, fresh));
        self.requests.borrow_mut().putters.serve(k, |_, ()| {
            if self.is_full() {
                return Verdict::Stop;
            }
            self.promised_room.set(self.promised_room.get() + 1);
            Verdict::Grant
        });
    }

    fn serve_getters(&self, k: &Kernel, fresh: Option<Node>) {
        let Requests { getters, supply, .. } = &mut *self.requests.borrow_mut();
        getters.serve(k, |id, Getter { wants, looked_at, promised }| match wants {
            _ if self.len() == 0 => Verdict::Stop,
            Wants::Any(count) if *count > self.len() => Verdict::Stop,
            Wants::Any(count) => {
                (0..*count).filter_map(|_| self.first()).for_each(|entry| self.promise(entry, id, promised));
                Verdict::Grant
            }
            Wants::Suiting(suits) => {
                let is_free = |&entry: &Node| self.entries.borrow()[entry].promised_to.is_none();
                let found = match looked_at.replace(*supply).map(|then| *supply - then) {
                    Some(0) => None,
                    Some(1) if fresh.is_some() => {
                        fresh.filter(is_free).filter(|&entry| self.look(entry, &**suits))
                    }
                    _ => self.find(|_, item| suits(item)).map(|place| place.node),
                };
                let Some(entry) = found else { return Verdict::Skip };
                self.promise(entry, id, promised);
                Verdict::Grant
            }
        });
    }

    fn promise(&self, entry: Node, id: RequestId, promised: &mut Promised) {
        self.entries.borrow_mut()[entry].promised_to = Some(id);
        self.promised.set(self.promised.get() + 1);
        if promised.first.is_none() { promised.first = Some(entry) } else { promised.rest.push(entry) }
    }

    /// Takes back what a getter was promised, and returns the getter to its place in line.
    pub fn revoke(&self, id: RequestId) {
        let requests = &mut *self.requests.borrow_mut();
        let getter = &mut requests.getters.request(id).wants;
        for entry in std::mem::take(&mut getter.promised).nodes() {
            self.entries.borrow_mut()[entry].promised_to = None;
            self.promised.set(self.promised.get() - 1);
        }
        self.first_free.set(None);
        getter.looked_at = None;
        requests.getters.revoke(id);
        // By two, so that nobody takes it for a single fresh entry.
        requests.supply += 2;
    }

    /// Notes who has made room, since that is whom a putter on a full queue waits for.
    pub fn note_taker(&self, taker: Pid) {
        let takers = &mut self.requests.borrow_mut().takers;
        if let Some(known) = takers.as_mut().filter(|known| !known.contains(&taker)) {
            known.push(taker);
            takers.take_if(|known| taker == Pid::NONE || known.len() > MOST_TAKERS);
        }
    }

    pub fn list_requests(&self, out: &mut WaitGraph) {
        let (Requests { getters, putters, takers, .. }, path) = (&*self.requests.borrow(), &self.header.path);
        getters.list_waits(out, |request| {
            let wants = match request.wants.wants {
                Wants::Any(1) => format!("an item from `{path}`"),
                Wants::Any(count) => format!("{count} items from `{path}`"),
                Wants::Suiting(_) => format!("an item from `{path}` that suits it"),
            };
            request.wait(wants.into(), Need::Other, true)
        });
        if putters.is_empty() {
            return;
        }
        // An entry that stands for a process may leave by itself, and a getter may be about to take its first.
        let depends_on_takers =
            getters.is_empty() && self.entries.borrow().iter().all(|it| it.owner == Pid::NONE);
        let takers = takers.as_deref().filter(|takers| depends_on_takers && !takers.is_empty());
        let need = takers.map_or(Need::Other, |takers| Need::Room(takers.into()));
        let wants: Arc<str> = format!("room in `{path}`").into();
        putters.list_waits(out, |request| request.wait(wants.clone(), need.clone(), false));
    }
}

impl<T: 'static> Withdraw for QueueInner<T> {
    fn withdraw(&self, k: &Kernel, request: u32) {
        let id = RequestId::of(request & !PUTTER);
        if request & PUTTER != 0 {
            let was_granted = self.requests.borrow_mut().putters.withdraw(id).state == RequestState::Granted;
            self.promised_room.set(self.promised_room.get() - usize::from(was_granted));
        } else {
            if self.requests.borrow().getters[id].state == RequestState::Granted {
                self.revoke(id);
            }
            // It is dropped after the borrow has ended, since it may own a closure of the user's.
            let _getter = self.requests.borrow_mut().getters.withdraw(id);
        }
        self.changed(k, None);
    }
}
