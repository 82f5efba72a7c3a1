//! Holds the event list against a plain sorted reference.

use std::collections::{BTreeMap, HashSet};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Entry, EventList, Rank, Ticket};
use crate::kernel::Priority;

#[derive(Clone, Debug)]
enum Step {
    /// `count` events, the first after `delay` and the others `spacing` apart.
    Push {
        delay: f64,
        spacing: f64,
        count: usize,
        rank: Rank,
    },
    Cancel {
        every: usize,
    },
    Pop {
        count: usize,
    },
    RunFor {
        span: f64,
    },
}

fn span() -> impl Strategy<Value = f64> {
    prop_oneof![
        Just(0.0),
        (0..4).prop_map(f64::from),
        0.0..10.0,
        (-40.0..40.0).prop_map(f64::exp),
        (0.0..1.0).prop_map(|x| 1e6 + x),
    ]
}

fn step() -> impl Strategy<Value = Step> {
    let priority = prop_oneof![-2..3, Just(i32::MIN), Just(i32::MAX), Just(i32::MAX - 1)];
    let rank = prop_oneof![
        3 => Just(Rank::DEFAULT),
        1 => Just(Rank::LATE),
        2 => priority.prop_map(|level| Rank::of(Priority::from(level))),
    ];
    let count = || prop_oneof![20 => 1..4usize, 20 => 1..200usize, 1 => 1000..3000usize];
    prop_oneof![
        5 => (span(), span(), count(), rank)
            .prop_map(|(delay, spacing, count, rank)| Step::Push { delay, spacing, count, rank }),
        1 => (1..5usize).prop_map(|every| Step::Cancel { every }),
        3 => count().prop_map(|count| Step::Pop { count }),
        1 => span().prop_map(|span| Step::RunFor { span }),
    ]
}

struct Pair {
    list: EventList,
    reference: BTreeMap<(u64, Rank, u64), Ticket>,
    live: HashSet<Ticket>,
    now: f64,
    pushed: u64,
}

impl Pair {
    fn push(&mut self, time: f64, rank: Rank) {
        self.pushed += 1;
        let ticket = super::ticket(rank, self.pushed);
        self.list.push(self.now, Entry::new(time, rank, ticket, 0), 0);
        self.reference.insert((time.to_bits(), rank, self.pushed), ticket);
        self.live.insert(ticket);
    }

    fn cancel(&mut self, every: usize) {
        let doomed: Vec<_> = self.reference.keys().copied().step_by(every).collect();
        for key in doomed {
            self.live.remove(&self.reference.remove(&key).unwrap());
            self.list.cancelled(1, |entry| self.live.contains(&entry.ticket));
            assert!(self.list.dead <= self.list.len() + super::TOLERATED, "cancelled events are not kept");
        }
    }

    fn pop(&mut self, limit: f64) -> bool {
        let first = self.reference.first_entry().filter(|first| first.key().0 <= limit.to_bits());
        let expected = first.map(|first| (f64::from_bits(first.key().0), first.remove()));
        let got = loop {
            let present = self.list.pop_present::<true>(self.now).map(|(entry, _)| entry);
            match present.or_else(|| self.list.pop_future(limit, |_| ())) {
                Some(entry) if self.live.remove(&entry.ticket) => {
                    self.now = entry.time();
                    break Some((entry.time(), entry.ticket));
                }
                Some(_) => self.list.skipped(),
                None => break None,
            }
        };
        assert_eq!(got, expected);
        got.is_some()
    }
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn gives_the_order_of_a_sorted_reference(steps in prop::collection::vec(step(), 1..120)) {
        let (reference, live) = (BTreeMap::new(), HashSet::new());
        let mut pair = Pair { list: EventList::new(), reference, live, now: 0.0, pushed: 0 };
        for step in steps {
            match step {
                Step::Push { delay, spacing, count, rank } => {
                    (0..count).for_each(|i| pair.push(pair.now + delay + spacing * (i * 7 % count) as f64, rank));
                }
                Step::Cancel { every } => pair.cancel(every),
                Step::Pop { count } => (0..count).for_each(|_| _ = pair.pop(f64::INFINITY)),
                Step::RunFor { span } => {
                    let limit = pair.now + span;
                    while pair.pop(limit) {}
                    pair.now = limit;
                }
            }
            prop_assert_eq!(pair.list.len(), pair.reference.len());
        }
        while pair.pop(f64::INFINITY) {}
    }
}
