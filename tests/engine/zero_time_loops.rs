//! A chain of causes that never lets the clock move is an error; a large batch is not.

use futures::StreamExt;
use futures::channel::mpsc;
use simweave::prelude::*;

use crate::support::*;

async fn forever(mut step: impl AsyncFnMut()) {
    loop {
        step().await;
    }
}

#[test]
fn a7_a_source_with_gap_0_is_an_error_naming_process_and_time() {
    let mut simulation = Simulation::new(1);
    simulation.enter(|| {
        let gap = Variate::new("gap", 0.0);
        after(3.0, move || _ = arrivals("Guest", gap, || async {}))
    });
    let error = simulation.run().unwrap_err();
    assert!(
        error.message().contains("zero-time loop") && error.process().unwrap().contains("Guest"),
        "{error}"
    );
    assert!(error.time() == Some(3.0) && error.location().unwrap().starts_with(file!()), "{error}");
}

#[test]
fn a7_a_finite_batch_of_a_million_at_one_instant_works() {
    let simulation = check("", || {
        let (desk, done) = (Resource::new("desk", 1), Counter::new("done"));
        for _ in 0..1_000_000 {
            spawn("Item", async move {
                let _claim = desk.seize().await;
                delay(0.0).await;
                done.increment();
            });
        }
    });
    assert_metrics(&simulation, &[("done.count", 1e6)]);
}

#[test]
fn the_limit_is_on_the_chain_and_not_on_the_number_of_events() {
    let mut simulation = Simulation::builder().zero_time_limit(20).build();
    simulation.enter(|| {
        let open = State::new("open", false);
        (0..1000).for_each(|_| _ = waiter("w", move || open.get()));
        after(1.0, move || open.set(true));
        spawn("Ticker", forever(async || delay(0.01).await));
    });
    simulation.run_until(9.0).unwrap();
    assert_eq!(log().matches("w@1").count(), 1000);
}

#[test]
fn a_loop_around_any_wait_is_caught() {
    const LOOP: &str = "zero-time loop";
    let (desk, wake) = (|| Resource::new("desk", 1), || current().activate());
    let with_desk = async move |step: fn(Resource) -> simweave::waits::Seize| {
        let desk = desk();
        forever(async || step(desk).await.release()).await;
    };
    assert_mistake(LOOP, async || forever(async || delay(0.0).await).await);
    assert_mistake(LOOP, async || forever(async || delay(1e-300).await).await);
    assert_mistake(LOOP, async || forever(async || wait_until(|| true).await).await);
    assert_mistake(LOOP, async move || forever(async || (wake(), halt().await).1).await);
    assert_mistake(LOOP, async move || with_desk(|desk| desk.seize()).await);
}

#[test]
fn a_loop_through_spawns_listeners_or_channels_is_caught() {
    fn breed() {
        spawn("Rabbit", async { breed() });
    }
    let echo = || {
        let x = State::new("x", 0);
        listen("x", move |_| x.update(|x| *x += 1));
        after(1.0, move || x.set(1));
    };
    let ping_pong = || {
        let ((ping, pings), (pong, pongs)) = (mpsc::unbounded(), mpsc::unbounded());
        ping.unbounded_send(()).unwrap();
        for (from, to) in [(pings, pong), (pongs, ping)] {
            spawn("Player", from.map(move |()| to.unbounded_send(()).unwrap()).collect::<()>());
        }
    };
    for model in [breed, echo, ping_pong] {
        let mut simulation = Simulation::builder().zero_time_limit(100).build();
        simulation.enter(model);
        let error = simulation.run().unwrap_err();
        assert!(error.message().contains("zero-time loop"), "{error}");
        assert!(error.location().unwrap().starts_with(file!()), "{error}");
    }
}
#[test]
fn calls_between_runs_start_a_chain_of_their_own() {
    let mut simulation = Simulation::builder().zero_time_limit(50).build();
    for _ in 0..200 {
        simulation.enter(|| (spawn("Kept", async {}), spawn("Cancelled", async {}).cancel()));
        assert_eq!(simulation.run().unwrap().time(), 0.0);
    }
}
