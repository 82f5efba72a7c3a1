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

/// A job for [`network`]: the block that it is sent to, when, its class, and its size.
pub type Arrival = (&'static str, f64, &'static str, f64);

/// Runs blocks that are written as `KIND NAME; FIELD=VALUE; ...`, where `to` lists the targets between spaces.
/// A server serves each job for its size unless it has a `service`. Gives `class@time` for each job that leaves a
/// server which has no `to`, and then the warnings.
pub fn network(lines: &[&str], jobs: &[Arrival]) -> (String, Summary) {
    let (mut simulation, log) = (Simulation::new(1), Rc::new(RefCell::new(Vec::new())));
    simulation.enter(|| {
        let ends = log.clone();
        let end = Inport::from_fn("end", move |job: Job| {
            ends.borrow_mut().push(format!("{}@{}", job.class().unwrap(), now()))
        });
        let build = |line: &&str| {
            let (head, fields) = line.split_once("; ").unwrap_or((line, ""));
            let (kind, name) = head.split_once(' ').unwrap();
            let mut pairs: Vec<_> = fields.split("; ").filter_map(|field| field.split_once('=')).collect();
            let targets = pairs.extract_if(.., |pair| pair.0 == "to").next().map(|pair| pair.1.to_owned());
            if kind == "server" && !fields.contains("service") {
                pairs.push(("service_attribute", "size"));
            }
            (block(kind, name, &pairs), targets)
        };
        let blocks: Vec<_> = lines.iter().map(build).collect();
        let named = |name: &str| &blocks.iter().find(|(block, _)| block.path() == name).unwrap().0;
        for (block, targets) in &blocks {
            match targets {
                Some(targets) => targets.split(' ').for_each(|target| block.connect(named(target))),
                None => block.output("to").into_iter().for_each(|output| output.connect(end)),
            }
        }
        for &(target, time, class, size) in jobs {
            feed(named(target), &[(time, class, size)]);
        }
    });
    let outcome = simulation.run_until(200.0).unwrap();
    log.borrow_mut().extend(outcome.warnings().iter().cloned());
    (log.take().join(" "), simulation.summary())
}

/// Holds a [`network`] against its log and some of its metrics.
#[track_caller]
pub fn check(lines: &[&str], jobs: &[Arrival], log: &str, metrics: &[(&str, f64)]) {
    let (found, summary) = network(lines, jobs);
    assert_eq!(found, log);
    for &(metric, value) in metrics {
        assert_eq!(rounded(&summary, metric), Some(value), "{metric}");
    }
}
