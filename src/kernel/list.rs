//! A doubly linked list in one vector: the storage of every line, with removal from the middle in constant time.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

/// An item's place in a [`List`]. Once the item is removed, another may get the same node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Node(NonZeroU32);

#[inline(always)]
fn node(index: u32) -> Option<Node> {
    NonZeroU32::new(index).map(Node)
}

impl Node {
    /// The node with this [`id`](Self::id).
    #[inline(always)]
    pub fn of(id: u32) -> Self {
        node(id).expect("no node is 0")
    }

    #[inline(always)]
    pub fn id(self) -> u32 {
        self.0.get()
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.get() as usize
    }
}

struct Link<T> {
    item: Option<T>,
    before: u32,
    /// In a vacant link, the next vacant one.
    after: u32,
}

/// A ring through link 0, which holds no item: so the ends need no cases of their own.
pub(crate) struct List<T> {
    links: Vec<Link<T>>,
    vacant: u32,
    len: u32,
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self { links: vec![Link { item: None, before: 0, after: 0 }], vacant: 0, len: 0 }
    }
}

impl<T> List<T> {
    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn first(&self) -> Option<Node> {
        node(self.links[0].after)
    }

    #[inline]
    pub fn last(&self) -> Option<Node> {
        node(self.links[0].before)
    }

    #[inline]
    pub fn after(&self, at: Node) -> Option<Node> {
        node(self.links[at.index()].after)
    }

    #[inline]
    pub fn before(&self, at: Node) -> Option<Node> {
        node(self.links[at.index()].before)
    }

    #[inline]
    pub fn get(&self, at: Node) -> Option<&T> {
        self.links.get(at.index())?.item.as_ref()
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) -> Node {
        let node = self.add(item);
        self.link_last(node);
        node
    }

    /// Replaces the item at `place`, or adds it and notes the place.
    #[inline(always)]
    pub fn put(&mut self, place: &mut Option<Node>, item: T) {
        match *place {
            Some(node) => {
                std::hint::cold_path();
                self[node] = item;
            }
            None => *place = Some(self.push(item)),
        }
    }

    /// Inserts `item` behind `at`, or at the front.
    #[inline]
    pub fn insert_after(&mut self, at: Option<Node>, item: T) -> Node {
        let node = self.add(item);
        self.link_after(at, node);
        node
    }

    /// Keeps `item` without putting it in line: it does not count, and only its node finds it.
    #[inline(always)]
    pub fn add(&mut self, item: T) -> Node {
        self.add_with(|| item)
    }

    /// [`add`](Self::add) that makes the item once its place is known, and so not on the stack first.
    #[inline(always)]
    pub fn add_with(&mut self, make: impl FnOnce() -> T) -> Node {
        let new = node(self.vacant).unwrap_or_else(|| self.grow());
        let link = &mut self.links[new.index()];
        self.vacant = link.after;
        // It holds no item: forgetting that spares the code to drop one.
        std::mem::forget(link.item.replace(make()));
        new
    }

    #[inline(always)]
    pub fn link_last(&mut self, new: Node) {
        self.link_between(self.links[0].before, 0, new);
    }

    /// Puts an item that is not in line behind `at`, or at the front.
    #[inline]
    pub fn link_after(&mut self, at: Option<Node>, new: Node) {
        let before = at.map_or(0, Node::id);
        self.link_between(before, self.links[before as usize].after, new);
    }

    #[inline(always)]
    fn link_between(&mut self, before: u32, after: u32, new: Node) {
        let links = self.links.as_mut_slice();
        (links[new.index()].before, links[new.index()].after) = (before, after);
        links[before as usize].after = new.id();
        links[after as usize].before = new.id();
        self.len += 1;
    }

    #[cold]
    fn grow(&mut self) -> Node {
        self.links.push(Link { item: None, before: 0, after: 0 });
        u32::try_from(self.links.len() - 1).ok().and_then(node).expect("a line has under 2^32 entries")
    }

    #[inline(always)]
    pub fn remove(&mut self, at: Node) -> T {
        self.unlink(at);
        self.take(at)
    }

    /// Takes an item out of line, and keeps it.
    #[inline(always)]
    pub fn unlink(&mut self, at: Node) {
        let links = self.links.as_mut_slice();
        let Link { before, after, .. } = links[at.index()];
        links[before as usize].after = after;
        links[after as usize].before = before;
        self.len -= 1;
    }

    /// Gives up an item that is not in line.
    #[inline(always)]
    pub fn take(&mut self, at: Node) -> T {
        let link = &mut self.links[at.index()];
        link.after = std::mem::replace(&mut self.vacant, at.id());
        link.item.take().expect("the node is in the list")
    }

    /// Moves an item behind `ahead`, or to the front.
    pub fn move_after(&mut self, at: Node, ahead: Option<Node>) {
        self.unlink(at);
        self.link_after(ahead, at);
    }

    /// Every item, in line or not.
    pub fn all(&self) -> impl Iterator<Item = (Node, &T)> {
        (0..).zip(&self.links).filter_map(|(index, link)| node(index).zip(link.item.as_ref()))
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        std::iter::successors(self.first(), |&node| self.after(node))
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.nodes().map(|node| &self[node])
    }

    pub fn clear(&mut self) {
        while let Some(first) = self.first() {
            self.remove(first);
        }
    }
}

impl<T> Index<Node> for List<T> {
    type Output = T;

    #[inline]
    fn index(&self, at: Node) -> &T {
        self.get(at).expect("the node is in the list")
    }
}

impl<T> IndexMut<Node> for List<T> {
    #[inline]
    fn index_mut(&mut self, at: Node) -> &mut T {
        self.links[at.index()].item.as_mut().expect("the node is in the list")
    }
}
