//! A log of what happened when, and short ways to set up a model.

use std::cell::RefCell;
use std::fmt::Display;

use simweave::prelude::*;
use simweave::{Error, ErrorKind};

thread_local! {
    static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// Logs `what@time`.
pub fn note(what: impl Display) {
    let entry = format!("{what}@{}", now());
    LOG.with_borrow_mut(|log| log.push(entry));
}

/// Empties the log into one line.
pub fn log() -> String {
    LOG.take().join(" ")
}

pub fn build<R>(model: impl FnOnce() -> R) -> (Simulation, R) {
    let simulation = Simulation::new(1);
    LOG.take();
    let made = simulation.enter(model);
    (simulation, made)
}

/// Runs `model` to its end, and holds the log against `expected`.
#[track_caller]
pub fn check<R>(expected: &str, model: impl FnOnce() -> R) -> Simulation {
    let (mut simulation, _) = build(model);
    simulation.run().unwrap();
    assert_eq!(log(), expected);
    simulation
}

/// [`check`] for a model of one process.
#[track_caller]
pub fn check_process(expected: &str, process: impl Future<Output = ()> + 'static) -> Simulation {
    check(expected, || spawn("Main", process))
}

pub fn after(span: f64, action: impl FnOnce() + 'static) -> Process {
    spawn("Timer", async move {
        delay(span).await;
        action();
    })
}

/// Spawns both, in the order given or the other.
pub fn pair(flip: bool, a: impl Future<Output = ()> + 'static, b: impl Future<Output = ()> + 'static) {
    if flip {
        spawn("B", b);
        spawn("A", a);
    } else {
        spawn("A", a);
        spawn("B", b);
    }
}

/// Asks for a unit `start` from now, holds it for `span`, and logs its end.
pub async fn job(name: impl Display, desk: Resource, start: f64, span: f64) {
    delay(start).await;
    let _claim = desk.seize().await;
    delay(span).await;
    note(name);
}

/// Waits for `condition`, and logs its end.
pub fn waiter(name: &'static str, condition: impl FnMut() -> bool + 'static) -> Process {
    spawn(name, async move {
        wait_until(condition).await;
        note(name);
    })
}

pub struct OnDrop<F: FnMut()>(pub F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

#[track_caller]
pub fn assert_metrics(simulation: &Simulation, expected: &[(&str, f64)]) {
    let summary = simulation.summary();
    for &(name, value) in expected {
        assert!(summary.get(name).is_some_and(|got| (got - value).abs() < 1e-12), "{name} in\n{summary}");
    }
}

/// Has a process make `mistake` at time 12. The error must say `words` and point at the line of this call.
#[track_caller]
pub fn assert_mistake(words: &str, mistake: impl AsyncFnOnce() + 'static) {
    let mut simulation = Simulation::builder().seed(7).replication(3).zero_time_limit(1000).build();
    simulation.enter(|| {
        after(20.0, || ());
        spawn("Culprit", async {
            delay(12.0).await;
            mistake().await;
        })
    });
    let error: Error = simulation.run().unwrap_err();
    let (caller, text) = (std::panic::Location::caller(), error.to_string());
    let line = format!("{}:{}:", caller.file(), caller.line());
    for part in [words, &line, "Culprit", "time 12", "seed 7", "replication 3"] {
        assert!(text.contains(part), "no `{part}` in: {text}");
    }
    assert!(error.location().unwrap().starts_with(&line));
    assert_eq!(
        (error.kind(), error.process(), error.time()),
        (ErrorKind::Model, Some("Culprit"), Some(12.0))
    );
    assert_eq!((simulation.run().unwrap_err(), simulation.step().unwrap_err()), (error.clone(), error));
    assert_eq!(simulation.now(), 12.0);
    check("next@1", || after(1.0, || note("next")));
    drop(simulation);
    check("next@1", || after(1.0, || note("next")));
}

/// Spawns a process that awaits `wait` from `start` on, and logs its end.
pub fn at(start: f64, name: &'static str, wait: impl Future + 'static) -> Process {
    spawn(name, async move {
        delay(start).await;
        wait.await;
        note(name);
    })
}

/// [`check`] in both creation orders.
#[track_caller]
pub fn check_pair<A, B>(expected: &str, model: impl Fn() -> (A, B)) -> [Simulation; 2]
where
    A: Future<Output = ()> + 'static,
    B: Future<Output = ()> + 'static,
{
    let order = |flip| {
        let (a, b) = model();
        pair(flip, a, b)
    };
    [check(expected, || order(false)), check(expected, || order(true))]
}

pub async fn later(span: f64, action: impl FnOnce()) {
    delay(span).await;
    action();
}

pub fn stocked_after(name: &str, span: f64) -> Queue<u8> {
    let line = Queue::new(name);
    after(span, move || line.push(0));
    line
}

pub fn emptied_after(name: &str, span: f64) -> Queue<u8> {
    let line = Queue::new(name).bounded(1);
    line.push(0);
    after(span, move || _ = line.pop());
    line
}

pub fn filled_after(name: &str, span: f64) -> Container {
    let tank = Container::new(name, 1.0, 0.0);
    after(span, move || assert!(tank.try_put(1.0)));
    tank
}

pub fn opened_after(name: &str, span: f64) -> Resource {
    let desk = Resource::new(name, 0);
    after(span, move || desk.set_capacity(1));
    desk
}
