//! Who waits to put or to get, and what each is promised.

use slab::Slab;

use super::line::Line;
use crate::kernel::{Kernel, List, Need, Node, Stalls, Waiter};
use crate::resources::pending::Withdraw;
use crate::resources::sorted::Sorted;

pub(super) enum Wants<T> {
    Room,
    /// So many items, whichever are first.
    Any(usize),
    Suiting(Box<dyn Fn(&T) -> bool>),
}

struct Request<T> {
    waiter: Waiter,
    wants: Wants<T>,
    seniority: u64,
    /// Its place among the getters or putters, until it is granted.
    node: Option<Node>,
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
    all: Slab<Request<T>>,
    getters: Sorted<(u64, u32)>,
    putters: List<u32>,
    /// Grows whenever an entry comes, is altered, or is no longer promised.
    supply: u64,
}

impl<T> Default for Requests<T> {
    fn default() -> Self {
        Self { all: Slab::new(), getters: Sorted::default(), putters: List::default(), supply: 0 }
    }
}

impl<T> Requests<T> {
    pub fn list(&self, path: &str, out: &mut Stalls) {
        let getters = self.getters.iter().map(|(_, request)| request).take(out.limit);
        for &request in getters.chain(self.putters.iter().take(out.limit)) {
            let Request { waiter, wants, .. } = &self.all[request as usize];
            let text = match wants {
                Wants::Room => format!("room in `{path}`"),
                Wants::Any(1) => format!("an item from `{path}`"),
                Wants::Any(count) => format!("{count} items from `{path}`"),
                Wants::Suiting(_) => format!("an item from `{path}` that suits it"),
            };
            out.waits.push(waiter.wait(text.into(), Need::Other, !matches!(wants, Wants::Room)));
        }
    }
}

impl<T: 'static> Line<T> {
    /// Whether a new getter would be the first in line.
    pub fn has_no_getters(&self) -> bool {
        self.requests.borrow().getters.is_empty()
    }

    /// Files a request, which is granted at once if it can be. Its waiter is not woken for that.
    pub fn request(&self, k: &Kernel, waiter: Waiter, wants: Wants<T>) -> u32 {
        self.special.set(true);
        let mut requests = self.requests.borrow_mut();
        let (id, seniority) = (requests.all.vacant_key() as u32, k.seniority());
        let node = Some(match wants {
            Wants::Room => requests.putters.push(id),
            _ => requests.getters.insert((seniority, id)),
        });
        requests.all.insert(Request {
            waiter,
            wants,
            seniority,
            node,
            looked_at: None,
            promised: Promised::default(),
        });
        drop(requests);
        k.hold(|| self.serve_getters(k, None, Some(id)));
        id
    }

    /// Ends a request if it has been granted, and gives what it was promised. Otherwise notes whom to wake.
    pub fn collect(&self, id: u32, waiter: Waiter) -> Option<Promised> {
        let mut requests = self.requests.borrow_mut();
        let request = &mut requests.all[id as usize];
        if request.node.is_some() {
            request.waiter = waiter;
            return None;
        }
        let request = requests.all.remove(id as usize);
        drop(requests);
        self.promised_room.set(self.promised_room.get() - usize::from(matches!(request.wants, Wants::Room)));
        Some(request.promised)
    }

    #[inline(never)]
    pub fn serve(&self, k: &Kernel, fresh: Option<Node>) {
        self.requests.borrow_mut().supply += u64::from(fresh.is_some());
        k.hold(|| self.serve_getters(k, fresh, None));
        let requests = &mut *self.requests.borrow_mut();
        while let Some(node) = requests.putters.first().filter(|_| !self.is_full()) {
            let request = &mut requests.all[requests.putters.remove(node) as usize];
            request.node = None;
            self.promised_room.set(self.promised_room.get() + 1);
            k.wake(&request.waiter.wakee);
        }
    }

    fn serve_getters(&self, k: &Kernel, fresh: Option<Node>, polling: Option<u32>) {
        let Requests { all, getters, supply, .. } = &mut *self.requests.borrow_mut();
        let mut next = getters.first();
        while let Some(node) = next.filter(|_| self.len() > 0) {
            next = getters.after(node);
            let id = getters[node].1;
            let request = &mut all[id as usize];
            match &request.wants {
                &Wants::Any(count) if count <= self.len() => {
                    (0..count)
                        .filter_map(|_| self.first())
                        .for_each(|entry| self.promise(entry, id, &mut request.promised));
                }
                Wants::Suiting(suits) => {
                    let is_free = |&entry: &Node| self.entries.borrow()[entry].promised_to.is_none();
                    let found = match request.looked_at.replace(*supply).map(|then| *supply - then) {
                        Some(0) => None,
                        Some(1) if fresh.is_some() => {
                            fresh.filter(is_free).filter(|&entry| self.look(entry, suits))
                        }
                        _ => self.find(|_, item| suits(item)).map(|place| place.node),
                    };
                    let Some(entry) = found else { continue };
                    self.promise(entry, id, &mut request.promised);
                }
                Wants::Any(_) | Wants::Room => break,
            }
            getters.remove(node);
            request.node = None;
            if polling != Some(id) {
                k.wake(&request.waiter.wakee);
            }
        }
    }

    fn promise(&self, entry: Node, id: u32, promised: &mut Promised) {
        self.entries.borrow_mut()[entry].promised_to = Some(id);
        self.promised.set(self.promised.get() + 1);
        if promised.first.is_none() { promised.first = Some(entry) } else { promised.rest.push(entry) }
    }

    /// Takes back what a getter was promised, and returns the getter to its place in line.
    pub fn revoke(&self, id: u32) {
        let requests = &mut *self.requests.borrow_mut();
        let request = &mut requests.all[id as usize];
        for entry in std::mem::take(&mut request.promised).nodes() {
            self.entries.borrow_mut()[entry].promised_to = None;
            self.promised.set(self.promised.get() - 1);
        }
        self.first_free.set(None);
        (request.node, request.looked_at) = (Some(requests.getters.insert((request.seniority, id))), None);
        // By two, so that nobody takes it for a single fresh entry.
        requests.supply += 2;
    }
}

impl<T: 'static> Withdraw for Line<T> {
    fn withdraw(&self, k: &Kernel, id: u32) {
        if self.requests.borrow().all[id as usize].promised.first.is_some() {
            self.revoke(id);
        }
        let mut requests = self.requests.borrow_mut();
        let request = requests.all.remove(id as usize);
        match (&request.wants, request.node) {
            (Wants::Room, Some(node)) => drop(requests.putters.remove(node)),
            (Wants::Room, None) => self.promised_room.set(self.promised_room.get() - 1),
            (_, node) => drop(node.map(|node| requests.getters.remove(node))),
        }
        drop(requests);
        self.changed(k, None);
    }
}
