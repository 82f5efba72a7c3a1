//! The event list against a binary heap, for patterns of times that trouble calendar queues.
//!
//! `cargo bench --bench event_list` prints a Markdown table. Each step takes the first event and schedules
//! another, and the time includes filling the list. The list is private, so its source is compiled in here.

#[path = "../src/kernel"]
#[expect(
    dead_code,
    unused_imports,
    reason = "the kernel uses more of these modules than this benchmark does"
)]
mod kernel {
    pub mod event_list;
    pub mod priority;

    pub use priority::Priority;
    pub(crate) use priority::Rank;

    use std::cmp::Reverse;
    use std::collections::BinaryHeap;

    use event_list::{Entry, EventList};

    /// Event number `id` is cancelled if `live[id]` is false.
    pub trait Schedule {
        fn new() -> Self;
        fn push(&mut self, now: f64, time: f64, id: u32);
        fn cancelled(&mut self, live: &[bool]);
        fn pop(&mut self, now: f64, live: &[bool]) -> (f64, u32);
    }

    fn entry(time: f64, id: u32) -> Entry {
        Entry::new(time, Rank::DEFAULT, event_list::ticket(Rank::DEFAULT, u64::from(id) + 1), id)
    }

    pub struct Ours(EventList);

    impl Schedule for Ours {
        fn new() -> Self {
            Self(EventList::new())
        }

        fn push(&mut self, now: f64, time: f64, id: u32) {
            self.0.push(now, entry(time, id), 0);
        }

        fn cancelled(&mut self, live: &[bool]) {
            self.0.cancelled(1, |entry| live[entry.target() as usize]);
        }

        fn pop(&mut self, now: f64, live: &[bool]) -> (f64, u32) {
            loop {
                let present = self.0.pop_present::<true>(now).map(|(entry, _)| entry);
                let first =
                    present.or_else(|| self.0.pop_future(f64::INFINITY, |_| ())).expect("one is pending");
                if live[first.target() as usize] {
                    return (first.time(), first.target());
                }
                self.0.skipped();
            }
        }
    }

    /// Of small entries, a time and a number. It too clears out cancelled ones when they are the majority.
    pub struct Heap(BinaryHeap<Reverse<(u64, u32)>>, usize);

    impl Schedule for Heap {
        fn new() -> Self {
            Self(BinaryHeap::new(), 0)
        }

        fn push(&mut self, _: f64, time: f64, id: u32) {
            self.0.push(Reverse((time.to_bits(), id)));
        }

        fn cancelled(&mut self, live: &[bool]) {
            self.1 += 1;
            if 2 * self.1 > self.0.len() + 32 {
                self.0.retain(|Reverse((_, id))| live[*id as usize]);
                self.1 = 0;
            }
        }

        fn pop(&mut self, _: f64, live: &[bool]) -> (f64, u32) {
            loop {
                let Reverse((time, id)) = self.0.pop().expect("one is pending");
                if live[id as usize] {
                    return (f64::from_bits(time), id);
                }
                self.1 -= 1;
            }
        }
    }
}

use std::time::Instant;

use kernel::{Heap, Ours, Schedule};
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus as Generator;

const SIZES: [usize; 5] = [1_000, 10_000, 100_000, 1_000_000, 10_000_000];

/// A name, the span to an event, and how many are cancelled for each that runs.
type Pattern = (&'static str, fn(&mut Generator) -> f64, usize);

const PATTERNS: [Pattern; 5] = [
    ("exponential", |random| random.sample(Exp1), 0),
    ("all equal", |_| 1.0, 0),
    ("two clusters", |random| random.random::<f64>() + if random.random() { 1e6 } else { 0.0 }, 0),
    ("heavy tail", |random| (1.0 - random.random::<f64>()).powi(-2), 0),
    ("99% cancelled", |random| random.sample(Exp1), 99),
];

/// Seconds, and a checksum of the order.
fn time<S: Schedule>(pending: usize, (_, span, cancels): Pattern) -> (f64, u64) {
    let steps = pending.max(2_000_000) / (cancels + 1);
    let (mut random, mut now, mut checksum) = (Generator::seed_from_u64(1), 0.0, 0_u64);
    let (mut list, mut live) = (S::new(), Vec::with_capacity(pending + steps * (cancels + 1)));
    let mut add = |list: &mut S, live: &mut Vec<bool>, now: f64, stays: bool| {
        list.push(now, now + span(&mut random), live.len() as u32);
        live.push(stays);
        if !stays {
            list.cancelled(live);
        }
    };
    let start = Instant::now();
    (0..pending).for_each(|_| add(&mut list, &mut live, now, true));
    for _ in 0..steps {
        let (time, id) = list.pop(now, &live);
        (now, checksum) = (time, checksum.wrapping_mul(31).wrapping_add(id.into()));
        (0..=cancels).for_each(|place| add(&mut list, &mut live, now, place == 0));
    }
    (start.elapsed().as_secs_f64(), checksum)
}

fn main() {
    if !std::env::args().any(|word| word == "--bench") {
        return;
    }
    println!("| pending events | {} |", SIZES.map(|size| format!("10^{}", size.ilog10())).join(" | "));
    println!("| --- |{}", " ---: |".repeat(SIZES.len()));
    for pattern in PATTERNS {
        let ratio = |pending| {
            let rounds = (0..if pending < 1_000_000 { 5 } else { 1 }).map(|_| {
                let (ours, heap) = (time::<Ours>(pending, pattern), time::<Heap>(pending, pattern));
                assert_eq!(ours.1, heap.1, "the two gave different orders");
                (ours.0, heap.0)
            });
            let (ours, heap) = rounds.fold((f64::MAX, f64::MAX), |a, b| (a.0.min(b.0), a.1.min(b.1)));
            format!("{:.2}", ours / heap)
        };
        println!("| {} | {} |", pattern.0, SIZES.map(ratio).join(" | "));
    }
}
