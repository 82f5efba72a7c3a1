//! The event list: entries ordered by time, then rank, then the order of scheduling.
//!
//! Events scheduled for the present instant never meet the calendar: they wait in a plain line, or
//! in a heap if they have a rank of their own. Cancellation is lazy: the owner of an entry forgets
//! its ticket, and the list drops such entries when they come up or outnumber the live ones.

mod bucket;
mod calendar;
mod ready;
#[cfg(test)]
mod tests;

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::Rank;
use calendar::Calendar;
use ready::{Item, Ready};

/// Many entries are kept in pieces of this length. So they are never copied to grow, and what one part of the
/// list gives back fits another.
const PIECE: usize = 128;

/// Cancelled entries may outnumber the live ones by so many.
const TOLERATED: usize = 32;

/// Identifies one entry for good. Never 0.
pub(crate) type Ticket = u64;

/// Three whole words, so that no part is written narrow and read wide, which graph the processor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    /// The bits of a non-negative `f64`, which sort as the number does.
    time: u64,
    /// The rank above the target. The rank's last two bits lead the ticket instead.
    rank_and_target: u64,
    pub ticket: Ticket,
}

impl Entry {
    /// Stands for no entry, by its ticket.
    pub const VOID: Self = Self { time: 0, rank_and_target: 0, ticket: 0 };

    #[inline(always)]
    pub fn void(self) -> Self {
        Self { ticket: 0, ..self }
    }

    #[inline(always)]
    pub fn new(time: f64, rank: Rank, ticket: Ticket, target: u32) -> Self {
        Self { time: time.to_bits(), rank_and_target: rank.0 >> 2 << 32 | u64::from(target), ticket }
    }

    #[inline(always)]
    pub fn time(&self) -> f64 {
        f64::from_bits(self.time)
    }

    #[inline(always)]
    pub fn target(&self) -> u32 {
        self.rank_and_target as u32
    }

    #[inline(always)]
    pub fn rank(&self) -> Rank {
        Rank(self.rank_and_target >> 32 << 2 | self.ticket >> 62)
    }
}

impl Ord for Entry {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        let tie = |entry: &Self| (entry.rank_and_target >> 32, entry.ticket);
        self.time.cmp(&other.time).then_with(|| tie(self).cmp(&tie(other)))
    }
}

impl PartialOrd for Entry {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline(always)]
    fn lt(&self, other: &Self) -> bool {
        self.time < other.time || (self.time == other.time && self.cmp(other).is_lt())
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Entry {}

/// The ticket of event number `sequence`, counted from 1.
#[inline(always)]
pub(super) fn ticket(rank: Rank, sequence: u64) -> Ticket {
    (rank.0 << 62) | sequence
}

/// An entry, and the length of the causal chain that led to it within its instant.
type Chained = (Entry, u32);

pub(super) struct EventList {
    ready: Ready,
    ranked: BinaryHeap<Reverse<Chained>>,
    calendar: Calendar,
    dead: usize,
}

/// `now` is the time of the entry that came up last, or later.
impl EventList {
    pub const fn new() -> Self {
        Self { ready: Ready::new(), ranked: BinaryHeap::new(), calendar: Calendar::new(), dead: 0 }
    }

    /// The number of events that are pending and not cancelled.
    pub fn len(&self) -> usize {
        self.ready.len() + self.ranked.len() + self.calendar.len() - self.dead
    }

    /// Every entry, live or cancelled, in no order.
    #[cfg(feature = "cli")]
    pub fn entries(&self, now: f64) -> impl Iterator<Item = Entry> {
        let ready = self.ready.iter().map(move |item| item.at(now.to_bits()));
        ready.chain(self.ranked.iter().map(|Reverse((entry, _))| *entry)).chain(self.calendar.entries())
    }

    /// Adds an event that is later than `now`.
    #[inline(always)]
    pub fn push_future(&mut self, now: f64, entry: Entry) {
        self.calendar.push(now.to_bits(), entry);
    }

    /// Adds an event at this instant, at the default rank, with the newest ticket.
    /// It is link number `chain` of a causal chain.
    #[inline(always)]
    pub fn push_ready(&mut self, Entry { rank_and_target, ticket, .. }: Entry, chain: u32) {
        self.ready.push(Item { rank_and_target, ticket, chain });
    }

    /// Adds any event that is not in the past.
    pub fn push(&mut self, now: f64, entry: Entry, chain: u32) {
        if entry.time() > now {
            self.push_future(now, entry);
        } else {
            self.push_present(entry, chain);
        }
    }

    /// Adds any event at this instant.
    #[inline(always)]
    pub fn push_present(&mut self, entry: Entry, chain: u32) {
        // Nothing in `ready` ranks behind the default, so that `push_ready` can simply append.
        if entry.rank() <= Rank::DEFAULT && self.ready.last().is_none_or(|last| last.at(entry.time) < entry) {
            self.push_ready(entry, chain);
        } else {
            self.ranked.push(Reverse((entry, chain)));
        }
    }

    #[inline(always)]
    pub fn has_ranked(&self) -> bool {
        !self.ranked.is_empty()
    }

    /// The bits of the first entry's time, if that is due by `limit`, at hand, and in the calendar.
    /// Without `RANKED`, here and below, the caller knows that the list [has none such](Self::has_ranked).
    #[inline(always)]
    pub fn first_future<const RANKED: bool>(&self, limit: f64) -> Option<u64> {
        if !self.ready.is_empty() || (RANKED && self.has_ranked()) {
            return None;
        }
        self.calendar.first().map(|first| first.time).filter(|&time| time <= limit.to_bits())
    }

    /// Takes out that [first entry](Self::first_future) and adds a future one, in one pass, if it can.
    #[inline(always)]
    pub fn exchange(&mut self, entry: Entry) -> Option<Entry> {
        self.calendar.exchange(entry)
    }

    /// Removes the first entry, if it was scheduled at this instant. If it is a cancelled one, here or
    /// in [`pop_future`](Self::pop_future), the caller says so through [`skipped`](Self::skipped).
    #[inline(always)]
    pub fn pop_present<const RANKED: bool>(&mut self, now: f64) -> Option<Chained> {
        if RANKED && let Some(first) = self.pop_ranked() {
            return Some(first);
        }
        let first =
            self.ready.first().filter(|first| !self.calendar.starts_before(first.at(now.to_bits())))?;
        self.ready.advance();
        Some((first.at(now.to_bits()), first.chain))
    }

    /// Removes the first of the other entries, if it is due by `limit`. `foresee` is shown each batch that is about to come up.
    #[inline(always)]
    pub fn pop_future(&mut self, limit: f64, foresee: impl FnOnce(&[Entry])) -> Option<Entry> {
        self.calendar.pop(limit.to_bits(), foresee)
    }

    /// Removes the first ranked entry, if it is the very next to run.
    #[cold]
    fn pop_ranked(&mut self) -> Option<Chained> {
        let &Reverse((first, _)) = self.ranked.peek()?;
        let is_next = self.ready.first().is_none_or(|ready| first < ready.at(first.time))
            && !self.calendar.starts_before(first);
        is_next.then(|| self.ranked.pop()).flatten().map(|Reverse(first)| first)
    }

    #[inline]
    pub fn skipped(&mut self) {
        self.dead -= 1;
    }

    /// Notes that `count` entries were cancelled, so that `is_live` is now false for them.
    #[inline]
    pub fn cancelled(&mut self, count: usize, is_live: impl Fn(&Entry) -> bool) {
        self.dead += count;
        if self.dead > TOLERATED && self.dead > self.len() + TOLERATED {
            self.purge(is_live);
        }
    }

    #[inline(never)]
    fn purge(&mut self, is_live: impl Fn(&Entry) -> bool) {
        self.ready.retain(|item| is_live(&item.at(0)));
        self.ranked.retain(|Reverse((entry, _))| is_live(entry));
        self.calendar.retain(is_live);
        self.dead = 0;
    }
}
