//! Bad values, bad conditions and panics: each is an error with process, time and source line.

use simweave::prelude::*;

use crate::support::*;

#[test]
fn a6_a_negative_or_nan_span_is_an_error_and_the_clock_stays() {
    struct Bus;
    impl Entity for Bus {
        async fn process(self) {}
    }
    for (span, words) in [(-2.0, "-2"), (-1e-300, "negative"), (f64::NAN, "NaN")] {
        assert_mistake(words, async move || delay(span).await);
        assert_mistake(words, async move || halt().timeout(span).await.unwrap());
        assert_mistake(words, async move || _ = Bus.start_after(span));
    }
}

#[test]
fn a_panic_is_an_error() {
    assert_mistake("out of tea", async || panic!("out of tea"));
    assert_mistake("in a condition", async || wait_until(|| panic!("in a condition")).await);
    assert_mistake("in an update", async || State::new("x", vec![1]).update(|_| panic!("in an update")));
    assert_mistake("heard", async || (listen("x", |_| panic!("heard")), State::new("x", 0).set(1)).1);
}

#[test]
fn a_false_condition_that_cannot_be_tracked_is_an_error() {
    let x = || State::new("x", false);
    assert_mistake("`State`", async || wait_until(|| false).await);
    assert_mistake("clock", async || wait_until(|| now() > 20.0).await);
    assert_mistake("clock", async move || wait_until(|| x().get() || now() > 20.0).await);
}

#[test]
fn a_nan_observation_is_an_error() {
    assert_mistake("`x`", async || Tally::new("x").record(f64::NAN));
    assert_mistake("`x`", async || State::new("x", 0.0).set(f64::NAN));
}

#[test]
fn two_objects_with_one_path_are_an_error() {
    assert_mistake("`a.x`", async || _ = (Tally::new("a.x"), scope("a", || Counter::new("x"))));
    assert_mistake("`desk.wait`", async || _ = (Resource::new("desk", 1), Tally::new("desk.wait")));
}

#[test]
fn a_mistake_while_building_is_the_error_of_the_first_run() {
    let builders: [fn(); 4] =
        [|| _ = current(), || _ = halt(), || _ = queue(Queue::new("line"), ()), || _ = delay(-1.0)];
    for mistake in builders {
        let (mut simulation, _) = build(|| (after(0.0, || note("ran")), mistake()));
        assert!(simulation.run().unwrap_err().location().unwrap().starts_with(file!()));
        assert_eq!(log(), "");
    }
}

#[test]
fn a_panic_in_the_drop_of_a_cancelled_process_names_a_process() {
    let (mut simulation, _) = build(|| {
        let guard = OnDrop(|| panic!("in a drop"));
        let victim = after(9.0, || drop(guard));
        after(1.0, move || _ = victim.cancel())
    });
    assert_eq!(simulation.run().unwrap_err().process(), Some("Timer"));
}

#[test]
fn a_mistake_ends_the_run_even_if_the_model_catches_the_unwinding() {
    use futures::FutureExt as _;
    let (mut simulation, _) = build(|| {
        spawn("Catcher", std::panic::AssertUnwindSafe(async { delay(-1.0).await }).catch_unwind().map(drop));
        after(5.0, || note("ran on"))
    });
    assert!(simulation.run().is_err());
    assert_eq!((log().as_str(), simulation.now()), ("", 0.0));
}

#[test]
fn a_write_inside_a_states_own_update_is_not_silently_lost() {
    let nested = |x: State<i32>| x.update(|value| (x.update(|value| *value += 1), *value += 1).1);
    let (mut simulation, x) = build(|| State::new("x", 0));
    simulation.enter(|| after(1.0, move || nested(x)));
    assert!(simulation.run().is_err() || simulation.enter(|| x.get()) == 2);
}

#[test]
fn misused_resources_are_errors() {
    let desk = || Resource::new("desk", 1);
    assert_mistake("0 units", async move || desk().serve(1.0).units(0).await);
    assert_mistake("NaN", async move || desk().serve(1.0).key(f64::NAN).await);
    assert_mistake("-1", async move || desk().serve(-1.0).await);
    assert_mistake("-1", async move || desk().seize().await.work(-1.0).await);
    assert_mistake("lasts 0", async move || _ = desk().shifts([(0.0, 1)]));
    assert_mistake("one schedule", async move || _ = desk().shifts([]));
    assert_mistake("twice", async move || _ = Resource::seize_all([desk(); 2]).await);
    assert_mistake("no resource", async move || _ = Resource::seize_any(Vec::<Resource>::new()).await);
}

#[test]
fn misused_queues_containers_and_ticks_are_errors() {
    let line = || Queue::<f64>::new("line");
    assert_mistake("full", async move || line().bounded(0).push(1.0));
    assert_mistake("batch of 2", async move || _ = line().bounded(1).get_batch(2).await);
    assert_mistake("NaN", async move || line().ordered_by(|&x| x).put(f64::NAN).await);
    assert_mistake("starts at 2", async || _ = Container::new("tank", 1.0, 2.0));
    assert_mistake("cannot move", async || Container::new("tank", 1.0, 0.0).get(2.0).await);
    assert_mistake("period", async || _ = every(0.0));
}

async fn freed_state() -> State<u8> {
    let states = Queue::new("states");
    after(0.0, move || states.push(State::local("mine", 0))).finished().await;
    states.get().await
}

#[test]
fn a_local_state_is_gone_with_its_process() {
    assert_mistake("freed", async || freed_state().await.set(1));
}
