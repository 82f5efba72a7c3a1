//! Future events: a short sorted array in front of a radix wheel.
//!
//! The array holds everything up to a horizon, and in a small model that is everything. Later
//! entries lie unsorted in buckets, chosen by the first digit in which the bits of their time differ
//! from the horizon's. When the array runs out, the earliest bucket is sorted into it or, if large,
//! split by its next digit. An entry is thus moved at most once a digit, whatever the pattern of times.

use std::hint::cold_path;

use super::Entry;
use super::bucket::{Bucket, FEW};

const DIGIT_BITS: u32 = 6;
const DIGITS: usize = 1 << DIGIT_BITS;
const LEVELS: usize = u64::BITS.div_ceil(DIGIT_BITS) as usize;
/// The length at which the array starts the wheel.
const ALONE_UP_TO: usize = 28;
/// The length at which it hands its entries back to the wheel. A bucket must fit.
const SPILL_AT: usize = FEW + 8;

pub(super) struct Calendar {
    /// Entries up to the horizon, the earliest last.
    near: Vec<Entry>,
    horizon: u64,
    /// How far the horizon can come down without moving an entry that is in the wheel.
    lowest_horizon: u64,
    /// `LEVELS` rows of `DIGITS` buckets; not allocated until needed.
    buckets: Vec<Bucket>,
    /// The number of entries in them.
    far: usize,
    /// For each level, a bit for each bucket in use.
    in_use: [u64; LEVELS],
}

/// Word by word: a wider read of words that were just written apart graph the processor.
#[inline(always)]
fn copy(entry: &Entry) -> Entry {
    Entry { time: entry.time, rank_and_target: entry.rank_and_target, ticket: entry.ticket }
}

/// Puts `entry` in its place among `entries`, over the last of them.
#[inline(always)]
fn sink(mut entries: &mut [Entry], entry: Entry) {
    loop {
        let (hole, others) = entries.split_last_mut().expect("there is a last entry");
        match others.last() {
            Some(other)
                if other.time < entry.time || (other.time == entry.time && precedes(other, entry)) =>
            {
                *hole = *other;
            }
            _ => return *hole = entry,
        }
        entries = others;
    }
}

#[inline(always)]
fn precedes(tied: &Entry, other: Entry) -> bool {
    cold_path();
    *tied < other
}

impl Calendar {
    pub const fn new() -> Self {
        Self {
            near: Vec::new(),
            horizon: u64::MAX,
            lowest_horizon: 0,
            buckets: Vec::new(),
            far: 0,
            in_use: [0; LEVELS],
        }
    }

    pub fn len(&self) -> usize {
        self.near.len() + self.far
    }

    #[inline(always)]
    pub fn push(&mut self, now: u64, entry: Entry) {
        if entry.time > self.horizon {
            return self.push_far(entry);
        }
        if self.is_crowded() {
            return self.spill_and_push(now, entry.time, entry.rank_and_target, entry.ticket);
        }
        self.push_near(entry);
    }

    #[inline(always)]
    fn is_crowded(&self) -> bool {
        self.near.len() >= ALONE_UP_TO && (self.far == 0 || self.near.len() >= SPILL_AT)
    }

    #[inline(always)]
    fn push_near(&mut self, entry: Entry) {
        self.near.push(entry);
        sink(&mut self.near, entry);
    }

    #[inline(always)]
    pub fn first(&self) -> Option<&Entry> {
        self.near.last()
    }

    /// Takes out the first entry and adds a later one, if both belong in a short array.
    #[inline(always)]
    pub fn exchange(&mut self, entry: Entry) -> Option<Entry> {
        let first = copy(self.near.last()?);
        if entry.time > self.horizon || self.is_crowded() || entry.time == first.time {
            return None;
        }
        sink(&mut self.near, entry);
        Some(first)
    }

    #[inline(always)]
    fn push_far(&mut self, entry: Entry) {
        let level = (entry.time ^ self.horizon).ilog2() / DIGIT_BITS;
        let digit = (entry.time >> (level * DIGIT_BITS)) as usize % DIGITS;
        self.in_use[level as usize] |= 1 << digit;
        self.far += 1;
        self.buckets[level as usize * DIGITS + digit].push(entry);
    }

    /// Takes the entry word by word, so that the caller can keep it in registers.
    #[cold]
    fn spill_and_push(&mut self, now: u64, time: u64, rank_and_target: u64, ticket: u64) {
        let entry = Entry { time, rank_and_target, ticket };
        self.buckets.resize_with(LEVELS * DIGITS, Bucket::default);
        self.horizon = now.max(self.lowest_horizon);
        self.lowest_horizon = self.horizon;
        let mut near = std::mem::take(&mut self.near);
        let beyond = near.partition_point(|entry| entry.time > self.horizon);
        if beyond > 0 {
            near.drain(..beyond).for_each(|entry| self.push_far(entry));
        }
        self.near = near;
        if entry.time > self.horizon { self.push_far(entry) } else { self.push_near(entry) }
    }

    #[inline(always)]
    pub fn pop(&mut self, limit: u64, foresee: impl FnOnce(&[Entry])) -> Option<Entry> {
        if self.near.is_empty() {
            cold_path();
            self.refill(limit);
            foresee(&self.near);
        }
        let first = copy(self.near.last().filter(|first| first.time <= limit)?);
        self.near.pop();
        Some(first)
    }

    /// Whether an entry precedes `other`, an entry of the present. The wheel holds none such.
    #[inline(always)]
    pub fn starts_before(&self, other: Entry) -> bool {
        self.near.last().is_some_and(|first| first.time <= other.time && precedes(first, other))
    }

    /// Moves the horizon on until the array has entries, but opens no bucket that starts after `limit`:
    /// the clock will stop there, and events may yet be scheduled just behind it.
    #[inline(never)]
    fn refill(&mut self, limit: u64) {
        while self.near.is_empty() {
            let Some(level) = self.in_use.iter().position(|&bits| bits != 0) else {
                (self.horizon, self.lowest_horizon) = (u64::MAX, 0);
                return;
            };
            let (digit, shift) = (self.in_use[level].trailing_zeros(), level as u32 * DIGIT_BITS);
            let start = ((self.horizon >> shift) & !(DIGITS as u64 - 1) | u64::from(digit)) << shift;
            if start > limit {
                return;
            }
            self.in_use[level] &= self.in_use[level] - 1;
            let index = level * DIGITS + digit as usize;
            self.far -= self.buckets[index].len();
            if self.buckets[index].len() <= FEW {
                self.buckets[index].sort_into(&mut self.near, shift);
                (self.lowest_horizon, self.horizon) = (start, start | ((1 << shift) - 1));
            } else {
                self.split(index, limit);
            }
        }
        if self.far == 0 {
            (self.horizon, self.lowest_horizon) = (u64::MAX, 0);
        }
    }

    fn split(&mut self, index: usize, limit: u64) {
        let mut bucket = std::mem::take(&mut self.buckets[index]);
        self.horizon = bucket.iter().fold(limit, |earliest, entry| earliest.min(entry.time));
        self.lowest_horizon = self.horizon;
        bucket.drain(
            |entry| if entry.time == self.horizon { self.near.push(entry) } else { self.push_far(entry) },
        );
        self.buckets[index] = bucket;
        self.near.sort_unstable_by(|a, b| b.cmp(a));
    }

    #[cfg(feature = "cli")]
    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        self.near.iter().chain(self.buckets.iter().flat_map(Bucket::iter)).copied()
    }

    pub fn retain(&mut self, keep: impl Fn(&Entry) -> bool) {
        self.near.retain(&keep);
        self.far = 0;
        for (level, in_use) in self.in_use.iter_mut().enumerate() {
            let mut left = *in_use;
            while left != 0 {
                let digit = left.trailing_zeros() as usize;
                left &= left - 1;
                let bucket = &mut self.buckets[level * DIGITS + digit];
                bucket.retain(&keep);
                self.far += bucket.len();
                if bucket.len() == 0 {
                    *in_use &= !(1 << digit);
                }
            }
        }
    }
}
