//! Unsorted entries, in pieces: so a large bucket is never copied to grow, and gives its memory back as it is split.

use super::Entry;

const PIECE: usize = 256;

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

    /// Takes an empty vector in place of its entries, which must all be in the open piece.
    pub fn exchange(&mut self, empty: &mut Vec<Entry>) {
        if empty.capacity() > PIECE {
            *empty = Vec::new();
        }
        std::mem::swap(&mut self.open, empty);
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
