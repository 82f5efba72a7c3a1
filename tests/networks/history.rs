//! The lives of the jobs in one run, and how two runs differ.
//!
//! A listener hears when a job arrives, starts or leaves, but not which job it is. Its wait tells when it
//! came, and the sink tells its id, so two runs with the same steps gave each job the same life.

use std::collections::BTreeMap;

use crate::network::{BlockId, Network};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    Arrives,
    /// The job's first start. The value is its wait.
    Starts,
    Leaves,
    IsLost,
    /// The job reaches a sink. The value is its id.
    Ends,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub time: f64,
    pub value: f64,
    /// The job's id, where it is known.
    pub job: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct History(BTreeMap<(BlockId, Step), Vec<Entry>>);

impl History {
    pub fn record(&mut self, block: BlockId, step: Step, entry: Entry) {
        let entries = self.0.entry((block, step)).or_default();
        // The order within an instant is no part of a life.
        let place = entries.partition_point(|other| (other.time, other.value) <= (entry.time, entry.value));
        entries.insert(place, entry);
    }

    pub fn entries(&self, block: BlockId, step: Step) -> &[Entry] {
        self.0.get(&(block, step)).map_or(&[], Vec::as_slice)
    }

    /// Describes the earliest step in which `actual` differs from this history.
    pub fn compare(&self, actual: &Self, network: &Network) -> Result<(), String> {
        let differences = self.0.keys().chain(actual.0.keys()).filter_map(|&(block, step)| {
            let (expected, actual) = (self.entries(block, step), actual.entries(block, step));
            let same = |(a, b): &(&Entry, &Entry)| close(a.time, b.time) && close(a.value, b.value);
            let agreed = expected.iter().zip(actual).take_while(same).count();
            let (expected, actual) = (expected.get(agreed), actual.get(agreed));
            let time = expected.iter().chain(&actual).map(|entry| entry.time).reduce(f64::min)?;
            Some((time, block, step, expected, actual))
        });
        match differences.min_by(|a, b| a.0.total_cmp(&b.0)) {
            None => Ok(()),
            Some((time, block, step, expected, actual)) => Err(format!(
                "lives differ at {time}, in `{step:?}` at {}: expected {expected:?}, found {actual:?}",
                network.name(block)
            )),
        }
    }
}

/// Whether two numbers agree within 1e-9, which is a relative bound for those above 1.
pub fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(1.0)
}
