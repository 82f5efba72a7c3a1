//! Dropping a simulation, and dropping things outside it.

use std::rc::Rc;

use futures::FutureExt;
use simweave::prelude::*;

use crate::support::*;

#[test]
fn teardown_frees_everything_and_runs_no_process_or_listener() {
    let token = Rc::new(());
    let (mut simulation, _) = build(|| {
        let (desk, x) = (Resource::new("desk", 2), State::new("x", 0));
        let (line, [a, b]) = (Queue::new("line"), [token.clone(), token.clone()]);
        line.push((desk.seize().now_or_never().unwrap(), token.clone()));
        State::new("kept", token.clone());
        spawn("Holder", async move {
            let _guard = OnDrop(|| {
                x.set(1);
                let heir = a.clone();
                after(0.0, move || note(Rc::strong_count(&heir)));
                note("dropped");
            });
            job("holder", desk, 0.0, 9.0).await;
        });
        spawn("Next", job("next", desk, 0.5, 0.0));
        waiter("waiter", move || x.get() == 1);
        after(0.75, || _ = listen("*", move |_| note(Rc::strong_count(&b))));
    });
    simulation.run_until(1.0).unwrap();
    drop(simulation);
    assert_eq!((log().as_str(), Rc::strong_count(&token)), ("dropped@1", 1));
}

#[test]
fn a_drop_that_panics_at_teardown_stops_no_other() {
    let drops: [fn(); 3] = [|| panic!("in a drop"), || _ = delay(-1.0), || note("dropped")];
    drop(build(|| drops.map(OnDrop).map(|guard| after(1.0, || drop(guard)))));
    assert_eq!(log(), "dropped@0");
}

#[test]
fn claims_and_waits_may_outlive_their_simulation() {
    let (home, leftovers) = build(|| {
        let (desk, x) = (Resource::new("desk", 1), State::new("x", false));
        let claim = desk.seize().now_or_never().unwrap();
        let mut waits =
            Box::pin(
                async move { futures::join!(desk.seize(), delay(1.0).timeout(2.0), wait_until(|| x.get())) },
            );
        assert!((&mut waits).now_or_never().is_none());
        (claim, waits)
    });
    drop(home);
    check("job@2", || {
        spawn("Job", job("job", Resource::new("desk", 1), 0.0, 2.0));
        after(1.0, || drop(leftovers))
    });
}

#[test]
fn a_claim_dropped_in_another_simulation_is_released_in_its_own() {
    let (mut home, claim) = build(|| {
        let desk = Resource::new("desk", 1);
        spawn("Job", job("job", desk, 0.0, 1.0));
        desk.seize().now_or_never().unwrap()
    });
    home.run_until(3.0).unwrap();
    check("", || after(50.0, || drop(claim)));
    home.run().unwrap();
    assert_eq!(log(), "job@4");
}

#[test]
fn teardown_with_every_kind_of_request_pending_wakes_nobody() {
    let token = Rc::new(());
    let (mut simulation, _) = build(|| {
        let (kept, crew) = (token.clone(), Resource::new("crew", 0).shifts([(9.0, 0), (1.0, 1)]));
        let desk = Resource::new("desk", 2).preemptive();
        Resource::new("lathe", 1)
            .breakdowns_with(Variate::new("up", 1.0), move || crew.serve(Rc::strong_count(&kept) as f64));
        let (line, tank) = (Queue::new("line").bounded(0), Container::new("tank", 1.0, 0.0));
        let victim = at(0.0, "victim", desk.serve(9.0).units(2));
        victim.interrupt(token.clone());
        at(1.0, "urgent", desk.serve(9.0).priority(1));
        at(1.0, "all", Resource::seize_all([desk, crew]));
        at(1.0, "any", Resource::seize_any([desk, crew]));
        at(1.0, "put", line.put(token.clone()));
        at(1.0, "batch", Queue::<u8>::new("empty").get_batch(2));
        at(1.0, "finished", victim.finished());
        at(1.0, "get", async move { tank.get(1.0).interruptible().await });
    });
    simulation.run_until(2.0).unwrap();
    drop(simulation);
    assert_eq!((log().as_str(), Rc::strong_count(&token)), ("", 1));
}
