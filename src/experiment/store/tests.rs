use std::sync::Barrier;
use std::thread;

use super::*;
use crate::kernel::Metric;
use crate::stats::Histogram;

fn identity(seed: u64) -> Identity {
    let mut identity = Identity::default();
    identity.note("the model's name", "fixture");
    identity.note("the seed", seed);
    identity
}

/// Numbers and text that a careless format would change.
fn awkward() -> Vec<Record> {
    let values = [Some(0.1 + 0.2), Some(-0.0), Some(5e-324), Some(f64::MAX), None];
    let metric = |(index, value)| Metric {
        name: format!("caf\u{e9}.\"{index}\""),
        value,
        zero_if_missing: index == 1,
    };
    let histogram = Histogram::from_buckets([[-3.0, -3.0, 1.0], [0.0, 0.0, 0.7], [1.0, 1.001, 1.0 / 3.0]]);
    let record = |number, end| Record {
        number,
        metrics: values.into_iter().enumerate().map(metric).collect(),
        histograms: vec![("wait".to_owned(), histogram.clone())],
        warnings: vec!["two\nlines\",\"content\":".to_owned()],
        end,
    };
    vec![record(7, 480.5), record(8, f64::INFINITY)]
}

/// `Debug` tells apart any two numbers with different bits, 0 and -0 included.
fn assert_holds_awkward(store: &Store, scenario: usize, number: u64) {
    assert_eq!(format!("{:?}", store.load(scenario, number).unwrap()), format!("{:?}", Some(awkward())));
}

#[test]
fn a_replication_comes_back_bit_for_bit() {
    let dir = tempfile::tempdir().unwrap();
    Store::open(dir.path(), identity(1)).unwrap().save(1, 7, &awkward()).unwrap();
    let store = Store::open(dir.path(), identity(1)).unwrap();
    assert_holds_awkward(&store, 1, 7);
    assert!(store.load(0, 7).unwrap().is_none() && store.notices().is_empty());
}

#[test]
fn a_store_of_format_1_still_opens() {
    let dir = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1/awkward_store");
    assert!(dir.join(manifest::NAME).exists());
    assert_holds_awkward(&Store::open(&dir, identity(1)).unwrap(), 1, 7);
}

#[test]
fn no_cut_and_no_flipped_bit_reads_as_a_result() {
    let label = || Label { experiment: identity(1).digest(), scenario: 0, replication: 7 };
    let whole = encoding::encode(&awkward(), label());
    assert!(encoding::decode(&whole, &label()).is_ok());
    for place in 0..whole.len() {
        assert!(encoding::decode(&whole[..place], &label()).is_err(), "cut at {place}");
        let mut flipped = whole.clone();
        flipped[place] ^= 1 << (place % 8);
        assert!(encoding::decode(&flipped, &label()).is_err(), "flip at {place}");
    }
}

#[test]
fn a_file_from_elsewhere_is_not_taken_for_this_one() {
    let dir = tempfile::tempdir().unwrap();
    let [ours, theirs] =
        [1, 2].map(|seed| Store::open(&dir.path().join(seed.to_string()), identity(seed)).unwrap());
    theirs.save(0, 7, &awkward()).unwrap();
    fs::copy(theirs.path(0, 7), ours.path(0, 7)).unwrap();
    fs::copy(theirs.path(0, 7), theirs.path(0, 8)).unwrap();
    for (store, number) in [(ours, 7), (theirs, 8)] {
        assert!(store.load(0, number).unwrap().is_none());
        assert!(store.notices()[0].contains("belongs to another"));
    }
}

#[test]
fn of_two_experiments_that_start_one_store_at_once_only_one_gets_it() {
    for _ in 0..10 {
        let (dir, start) = (tempfile::tempdir().unwrap(), Barrier::new(6));
        let attempt = |seed| {
            start.wait();
            Store::open(dir.path(), identity(seed)).and_then(|store| store.save(0, 7, &awkward())).is_ok()
        };
        let opened = thread::scope(|scope| {
            [1, 2, 1, 2, 1, 2].map(|seed| scope.spawn(move || attempt(seed))).map(|it| it.join().unwrap())
        });
        assert_eq!(opened[..], [opened[0], !opened[0]].repeat(3));
        assert_eq!(fs::read_dir(&dir).unwrap().count(), 2);
    }
}

#[test]
fn a_failed_save_leaves_nothing_behind() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::open(dir.path(), identity(1)).unwrap();
    fs::create_dir(store.path(0, 7)).unwrap();
    assert!(store.save(0, 7, &awkward()).unwrap_err().message().starts_with("cannot save replication 7"));
    assert_eq!(fs::read_dir(&dir).unwrap().count(), 2);
}
