//! The events of the present instant that are already in order.

use std::collections::VecDeque;

use super::{Entry, PIECE};

/// An entry without its time, and the length of the causal chain that led to it.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub rank_and_target: u64,
    pub ticket: u64,
    pub chain: u32,
}

impl Item {
    const NONE: Self = Self { rank_and_target: 0, ticket: 0, chain: 0 };

    #[inline(always)]
    pub fn at(self, time: u64) -> Entry {
        Entry { time, rank_and_target: self.rank_and_target, ticket: self.ticket }
    }
}

/// First in, first out. Mostly there is one item at a time, which needs no queue.
pub(super) struct Ready {
    first: Item,
    /// The number of items behind the first, in the pieces.
    behind: usize,
    pieces: VecDeque<VecDeque<Item>>,
}

impl Ready {
    pub const fn new() -> Self {
        Self { first: Item::NONE, behind: 0, pieces: VecDeque::new() }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.first.ticket == 0
    }

    pub fn len(&self) -> usize {
        usize::from(!self.is_empty()) + self.behind
    }

    #[inline(always)]
    pub fn first(&self) -> Option<Item> {
        (!self.is_empty()).then_some(self.first)
    }

    #[inline(always)]
    pub fn last(&self) -> Option<Item> {
        if self.behind == 0 { self.first() } else { self.pieces.back()?.back().copied() }
    }

    #[inline(always)]
    pub fn push(&mut self, item: Item) {
        if self.is_empty() {
            self.first = item;
        } else {
            self.push_behind(item.rank_and_target, item.ticket, item.chain);
        }
    }

    /// Takes the item word by word, so that the caller can keep it in registers.
    #[inline(never)]
    fn push_behind(&mut self, rank_and_target: u64, ticket: u64, chain: u32) {
        let item = Item { rank_and_target, ticket, chain };
        self.behind += 1;
        match self.pieces.back_mut() {
            Some(last) if last.len() < PIECE => last.push_back(item),
            _ => self.pieces.push_back_mut(VecDeque::with_capacity(PIECE)).push_back(item),
        }
    }

    /// Removes the first item.
    #[inline(always)]
    pub fn advance(&mut self) {
        self.first.ticket = 0;
        if self.behind != 0 {
            self.move_up();
        }
    }

    #[inline(never)]
    fn move_up(&mut self) {
        self.behind -= 1;
        self.first = self.pieces[0].pop_front().unwrap_or(Item::NONE);
        if self.behind != 0 && self.pieces[0].is_empty() {
            self.pieces.pop_front();
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Item> {
        self.first().into_iter().chain(self.pieces.iter().flatten().copied())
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
