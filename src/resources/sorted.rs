//! A line in the order of its keys.

use std::collections::BTreeMap;

use crate::kernel::{List, Node};

/// How far from the back a place is sought by walking.
const WALK: usize = 12;

/// An item whose key is unique, and does not change while it is in line.
pub(super) trait Keyed {
    type Key: Ord;

    fn key(&self) -> Self::Key;
}

impl<K: Ord + Clone, T> Keyed for (K, T) {
    type Key = K;

    #[inline(always)]
    fn key(&self) -> K {
        self.0.clone()
    }
}

/// A list in ascending order of keys. Newcomers mostly belong at or near the back, and then it is only
/// a list. The first that belongs further up gets it an index, which lasts until it is empty.
pub(super) struct Sorted<T: Keyed> {
    list: List<T>,
    index: Option<BTreeMap<T::Key, Node>>,
}

impl<T: Keyed> Default for Sorted<T> {
    fn default() -> Self {
        Self { list: List::default(), index: None }
    }
}

impl<T: Keyed> std::ops::Deref for Sorted<T> {
    type Target = List<T>;

    #[inline]
    fn deref(&self) -> &List<T> {
        &self.list
    }
}

impl<T: Keyed> Sorted<T> {
    #[inline(always)]
    pub fn insert(&mut self, item: T) -> Node {
        let node = self.list.add(item);
        self.link(node);
        node
    }

    #[inline(always)]
    pub fn remove(&mut self, node: Node) -> T {
        self.unlink(node);
        self.list.take(node)
    }

    /// For the items that are not in line, and for changes that leave a key alone.
    #[inline(always)]
    pub fn items(&mut self) -> &mut List<T> {
        &mut self.list
    }

    /// Puts an item that has been [added](List::add) in line.
    #[inline(always)]
    pub fn link(&mut self, node: Node) {
        let key = self.list[node].key();
        self.link_guessing(node, |last| last.key() < key);
    }

    /// [`link`](Self::link) with a quick test of the last item that is true only if the new one belongs behind it.
    #[inline(always)]
    pub fn link_guessing(&mut self, node: Node, is_ahead: impl FnOnce(&T) -> bool) {
        match self.list.last() {
            _ if self.index.is_some() => self.link_out_of_turn(node),
            Some(last) if !is_ahead(&self.list[last]) => self.link_out_of_turn(node),
            _ => self.list.link_last(node),
        }
    }

    #[cold]
    fn link_out_of_turn(&mut self, node: Node) {
        let (key, list) = (self.list[node].key(), &mut self.list);
        if self.index.is_none() {
            if list.first().is_none_or(|first| key < list[first].key()) {
                return list.link_after(None, node);
            }
            let mut from_back = std::iter::successors(list.last(), |&node| list.before(node)).take(WALK);
            if let Some(ahead) = from_back.find(|&node| list[node].key() < key) {
                return list.link_after(Some(ahead), node);
            }
        }
        let index =
            self.index.get_or_insert_with(|| list.nodes().map(|node| (list[node].key(), node)).collect());
        list.link_after(index.range(..&key).next_back().map(|(_, &node)| node), node);
        index.insert(key, node);
    }

    /// Takes an item out of line, and keeps it.
    #[inline(always)]
    pub fn unlink(&mut self, node: Node) {
        self.list.unlink(node);
        if self.index.is_some() {
            self.unindex(node);
        }
    }

    #[cold]
    fn unindex(&mut self, node: Node) {
        self.index.as_mut().and_then(|index| index.remove(&self.list[node].key()));
        self.index.take_if(|index| index.is_empty());
    }
}
