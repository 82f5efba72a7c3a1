//! Unsorted entries, and sorting a few of them.

use super::{Entry, PIECE};

/// The largest bucket that is sorted rather than split.
pub(super) const FEW: usize = 64;

#[derive(Default)]
pub(super) struct Bucket {
    open: Vec<Entry>,
    full: Vec<Vec<Entry>>,
}

impl Bucket {
    pub fn len(&self) -> usize {
        self.full.len() * PIECE + self.open.len()
    }

    #[inline(always)]
    pub fn push(&mut self, entry: Entry) {
        if self.open.len() == self.open.capacity() {
            self.make_room();
        }
        self.open.push(entry);
    }

    #[cold]
    fn make_room(&mut self) {
        if self.open.len() < PIECE {
            self.open.reserve_exact((2 * self.open.len()).clamp(8, PIECE) - self.open.len());
        } else {
            self.full.push(std::mem::replace(&mut self.open, Vec::with_capacity(PIECE)));
        }
    }

    /// Moves its entries, at most [`FEW`], to the empty `sorted`: the earliest last.
    /// Their times differ only in the lowest `bits`.
    pub fn sort_into(&mut self, sorted: &mut Vec<Entry>, bits: u32) {
        sorted.shrink_to(PIECE);
        std::mem::swap(&mut self.open, sorted);
        if sorted.len() < 5 || !self.sort_by_counting(sorted, bits) {
            sorted.sort_unstable_by(|a, b| b.cmp(a));
        }
        self.open.clear();
    }

    /// Puts each entry where the count of later ones says. Unlike sorting, that has no branch for the
    /// processor to misjudge, and it compares many at once. False if two times are too close to tell apart so.
    fn sort_by_counting(&mut self, entries: &mut [Entry], bits: u32) -> bool {
        let (mut keys, mut later, count) = ([0_i16; FEW], [0_i16; FEW], entries.len());
        let lead = |entry: &Entry| (entry.time.unbounded_shl(64 - bits) >> 48) as i16 ^ i16::MIN;
        keys.iter_mut().zip(&*entries).for_each(|(key, entry)| *key = lead(entry));
        let lanes = keys.as_chunks::<32>().0.iter().zip(later.as_chunks_mut::<32>().0);
        for (own, later) in lanes.take(count.div_ceil(32)) {
            for other in &keys[..count] {
                (0..32).for_each(|lane| later[lane] += i16::from(*other > own[lane]));
            }
        }
        let pairs: i16 = later[..count].iter().sum();
        if pairs as usize != count * (count - 1) / 2 {
            return false;
        }
        self.open.extend_from_slice(entries);
        self.open.iter().zip(later).for_each(|(entry, later)| entries[later as usize] = *entry);
        true
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.full.iter().flatten().chain(&self.open)
    }

    /// Hands over each entry, in the order of adding.
    pub fn drain(&mut self, mut take: impl FnMut(Entry)) {
        std::mem::take(&mut self.full).into_iter().flatten().for_each(&mut take);
        self.open.drain(..).for_each(take);
    }

    pub fn retain(&mut self, keep: impl Fn(&Entry) -> bool) {
        if self.full.is_empty() {
            return self.open.retain(keep);
        }
        std::mem::take(self).drain(|entry| {
            if keep(&entry) {
                self.push(entry);
            }
        });
    }
}
