//! Each number's course over the run so far, in constant memory.

use std::collections::HashMap;

use serde::Serialize;

use crate::report::Step;

const MOST_SLICES: usize = 256;
/// Beyond so many, a number is recorded only while it has a tile.
const MOST_SERIES: usize = 2_000;

/// Equal slices of time from 0. When they run out, pairs are merged.
#[derive(Default, Serialize)]
pub(super) struct Series {
    /// 0 until time has passed.
    width: f64,
    /// The least, the greatest and the last value in each; none without an observation.
    slices: Vec<Option<[f64; 3]>>,
    #[serde(skip)]
    pub changes: u64,
}

fn merge(earlier: Option<[f64; 3]>, later: Option<[f64; 3]>) -> Option<[f64; 3]> {
    let both = earlier.zip(later).map(|(a, b)| [a[0].min(b[0]), a[1].max(b[1]), b[2]]);
    both.or(earlier).or(later)
}

impl Series {
    /// `old` is the value that has held until now; an observation has none.
    fn record(&mut self, time: f64, old: Option<f64>, new: f64) {
        self.changes += 1;
        if self.width == 0.0 {
            self.width = time / (MOST_SLICES / 4) as f64;
        }
        while self.width > 0.0 && time / self.width >= MOST_SLICES as f64 {
            self.slices = self.slices.chunks(2).map(|pair| merge(pair[0], pair[pair.len() - 1])).collect();
            self.width *= 2.0;
        }
        let slice = if self.width > 0.0 { (time / self.width) as usize } else { 0 };
        self.slices.resize(self.slices.len().max(slice + 1), old.map(|old| [old; 3]));
        self.slices[slice] = merge(self.slices[slice], Some([new; 3]));
    }
}

#[derive(Default)]
pub(super) struct History {
    all: HashMap<String, Series>,
    pub wanted: Vec<String>,
}

impl History {
    pub fn clear(&mut self) {
        self.all.clear();
    }

    pub fn get(&self, path: &str) -> Option<&Series> {
        self.all.get(path)
    }

    pub fn record(&mut self, change: &Step) {
        let Some((path, new)) = change.object().zip(change.number("new")) else { return };
        if !self.all.contains_key(path)
            && (self.all.len() < MOST_SERIES || self.wanted.iter().any(|it| it == path))
        {
            self.all.insert(path.into(), Series::default());
        }
        if let Some(series) = self.all.get_mut(path) {
            series.record(change.time, change.number("old"), new);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_series_stays_small_and_keeps_its_peak() {
        let (mut series, mut level) = (Series::default(), 0.0);
        for step in 0..100_000 {
            let new = if step == 777 { 50.0 } else { f64::from(step % 3) };
            series.record(f64::from(step), Some(std::mem::replace(&mut level, new)), new);
        }
        assert!((MOST_SLICES / 2..=MOST_SLICES).contains(&series.slices.len()));
        assert_eq!(series.slices[(777.0 / series.width) as usize].unwrap()[1], 50.0);
        assert_eq!(series.slices.last().unwrap().unwrap(), [0.0, 2.0, 0.0]);
    }
}
