//! Builds blocks from Rust, feeds them and notes what comes out.

use std::cell::RefCell;
use std::rc::Rc;

use simweave::blocks::{Block, FieldValues, Job, Kinds};
use simweave::prelude::*;

pub type Pairs<'a> = &'a [(&'a str, &'a str)];

pub fn block(kind: &str, name: &str, pairs: Pairs<'_>) -> Block {
    let values = pairs.iter().fold(FieldValues::new(), |values, (name, value)| values.set(name, value));
    Kinds::default().build(kind, name, &values)
}

pub fn chain(blocks: &[&Block]) {
    blocks.windows(2).for_each(|pair| pair[0].connect(pair[1]));
}

/// Sends jobs of `(arrival time, class, size)`, numbered from 1.
pub fn feed(target: &Block, jobs: &[(f64, &'static str, f64)]) {
    let (input, jobs) = (target.input().unwrap(), jobs.to_vec());
    spawn("Feeder", async move {
        for (number, (time, class, size)) in (1..).zip(jobs) {
            delay_until(time).await;
            let mut job = Job::new(number);
            job.set_class(class);
            job.set_attribute("size", size);
            input.write(job);
        }
    });
}

#[derive(Clone, Default)]
pub struct Log(pub Rc<RefCell<Vec<(Job, f64)>>>);

impl Log {
    pub fn after(source: &Block) -> Self {
        let log = Self::default();
        let jobs = log.0.clone();
        let input = Inport::from_fn(&format!("{}_log", source.path()), move |job| {
            jobs.borrow_mut().push((job, now()))
        });
        source.connect(&Block::new().with_input(input));
        log
    }

    /// The number of each job, and when it came.
    pub fn times(&self) -> Vec<(u64, f64)> {
        self.0.borrow().iter().map(|(job, time)| (job.number(), *time)).collect()
    }
}

pub fn run<R>(until: f64, model: impl FnOnce() -> R) -> (R, Summary) {
    let mut simulation = Simulation::new(1);
    let built = simulation.enter(model);
    simulation.run_until(until).unwrap();
    (built, simulation.summary())
}

#[track_caller]
pub fn assert_refused<R>(expected: &str, model: impl FnOnce() -> R) {
    let mut simulation = Simulation::new(1);
    simulation.enter(model);
    let error = simulation.run_until(100.0).unwrap_err().to_string();
    assert!(error.contains(expected), "{error}");
}

/// A time average, without the rounding error of its sums.
pub fn rounded(summary: &Summary, metric: &str) -> Option<f64> {
    summary.get(metric).map(|value| (value * 1e9).round() / 1e9)
}
