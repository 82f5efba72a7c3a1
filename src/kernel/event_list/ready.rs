//! The events of the present instant that are already in order.

use std::collections::VecDeque;

use super::Entry;

/// A burst of events is kept in pieces of this length, so that its memory is given back as it runs.
const PIECE: usize = 1024;

/// An entry without its time, and the length of the causal chain that led to it.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub rank_and_target: u64,
    pub ticket: u64,
    pub chain: u32,
}

impl Item {
    #[inline(always)]
    pub fn at(self, time: u64) -> Entry {
        Entry { time, rank_and_target: self.rank_and_target, ticket: self.ticket }
    }
}

/// First in, first out.
pub(super) struct Ready {
    /// Emptied as soon as all of it is taken, and full as long as there are `later` pieces.
    front: Vec<Item>,
    taken: usize,
    later: VecDeque<Vec<Item>>,
}

impl Ready {
    pub const fn new() -> Self {
        Self { front: Vec::new(), taken: 0, later: VecDeque::new() }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.front.is_empty()
    }

    pub fn len(&self) -> usize {
        let later = self.later.back().map_or(0, |last| (self.later.len() - 1) * PIECE + last.len());
        self.front.len() - self.taken + later
    }

    #[inline(always)]
    pub fn first(&self) -> Option<Item> {
        self.front.get(self.taken).copied()
    }

    #[inline(always)]
    pub fn last(&self) -> Option<Item> {
        self.later.back().unwrap_or(&self.front).last().copied()
    }

    #[inline(always)]
    pub fn push(&mut self, item: Item) {
        if self.front.len() == self.front.capacity() {
            self.push_later(item.rank_and_target, item.ticket, item.chain);
        } else {
            self.front.push(item);
        }
    }

    /// Takes the item word by word, so that the caller can keep it in registers.
    #[cold]
    fn push_later(&mut self, rank_and_target: u64, ticket: u64, chain: u32) {
        let item = Item { rank_and_target, ticket, chain };
        if self.front.len() < PIECE {
            return self.front.push(item);
        }
        if self.later.back().is_none_or(|last| last.len() == PIECE) {
            self.later.push_back(Vec::with_capacity(PIECE));
        }
        self.later.back_mut().into_iter().for_each(|last| last.push(item));
    }

    /// Removes the first item, which must be there.
    #[inline(always)]
    pub fn advance(&mut self) {
        self.taken += 1;
        if self.taken == self.front.len() {
            self.taken = 0;
            self.front.clear();
            if !self.later.is_empty() {
                self.next_piece();
            }
        }
    }

    #[cold]
    fn next_piece(&mut self) {
        self.front = self.later.pop_front().unwrap_or_default();
    }

    pub fn iter(&self) -> impl Iterator<Item = Item> {
        self.front[self.taken..].iter().chain(self.later.iter().flatten()).copied()
    }

    pub fn retain(&mut self, keep: impl Fn(Item) -> bool) {
        if !self.is_empty() {
            std::mem::replace(self, Self::new())
                .iter()
                .filter(|&item| keep(item))
                .for_each(|item| self.push(item));
        }
    }
}
