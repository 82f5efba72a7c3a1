//! A queue's discipline, with the type of its keys hidden.

use std::cell::RefCell;
use std::cmp::Ordering;

use crate::kernel::Node;
use crate::resources::sorted::Sorted;

pub(super) trait Order<T> {
    /// Files the entry at `node`, anew if it is known, and gives the entry just ahead of it.
    /// `Err` if its key is NaN or the like.
    fn file(&self, node: Node, item: &T, serial: u64) -> Result<Option<Node>, ()>;

    fn forget(&self, node: Node);
}

#[derive(Clone, PartialEq)]
struct Key<K>(K, u64);

impl<K: PartialOrd> Eq for Key<K> {}

impl<K: PartialOrd> Ord for Key<K> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.partial_cmp(&other.0).unwrap_or(Ordering::Equal).then(self.1.cmp(&other.1))
    }
}

impl<K: PartialOrd> PartialOrd for Key<K> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

pub(super) struct ByKey<F, K: PartialOrd + Clone> {
    key: F,
    sorted: RefCell<Sorted<(Key<K>, Node)>>,
    /// Each entry's node in `sorted`, by its node in the queue.
    filed: RefCell<Vec<Option<Node>>>,
}

impl<F, K: PartialOrd + Clone> ByKey<F, K> {
    pub fn new(key: F) -> Self {
        Self { key, sorted: RefCell::default(), filed: RefCell::default() }
    }
}

impl<T, F: Fn(&T, u64) -> K, K: PartialOrd + Clone> Order<T> for ByKey<F, K> {
    fn file(&self, node: Node, item: &T, serial: u64) -> Result<Option<Node>, ()> {
        let key = (self.key)(item, serial);
        key.partial_cmp(&key).ok_or(())?;
        Order::<T>::forget(self, node);
        let (mut sorted, mut filed) = (self.sorted.borrow_mut(), self.filed.borrow_mut());
        let own = sorted.insert((Key(key, serial), node));
        if filed.len() <= node.index() {
            filed.resize(node.index() + 1, None);
        }
        filed[node.index()] = Some(own);
        Ok(sorted.before(own).map(|ahead| sorted[ahead].1))
    }

    fn forget(&self, node: Node) {
        let own = self.filed.borrow_mut().get_mut(node.index()).and_then(Option::take);
        own.map(|own| self.sorted.borrow_mut().remove(own));
    }
}
