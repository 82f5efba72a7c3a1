//! Starting, halting, cancelling and standing in line.

use simweave::prelude::*;

use crate::support::*;

#[test]
fn a_spawned_process_starts_when_its_parent_next_waits() {
    check_process("parent@0 child@0", async {
        spawn("Child", async { note("child") });
        note("parent");
        delay(1.0).await;
    });
}

#[test]
fn an_entity_starts_when_told_and_not_when_activated() {
    struct Bus;
    impl Entity for Bus {
        async fn process(self) {
            halt().await;
            note("bus");
        }
    }
    check("bus@0 bus@4", || (Bus.start_after(4.0).activate(), Bus.start().activate()));
}

#[test]
fn each_activation_ends_exactly_one_halt_the_present_or_the_next() {
    check("up@0 true@2 false@2 up@2 up@2 true@3", || {
        let sleeper = spawn("Sleeper", async {
            loop {
                halt().await;
                note("up");
            }
        });
        sleeper.activate();
        after(2.0, move || {
            note(sleeper.is_halted());
            assert!(sleeper.activate() && sleeper.activate());
            note(sleeper.is_halted());
        });
        after(3.0, move || note(sleeper.is_halted()));
    });
}

#[test]
fn an_activation_neither_cuts_a_delay_short_nor_goes_to_a_dropped_halt() {
    check("true@1 up@6", || {
        let sleeper = spawn("Sleeper", async {
            note(halt().timeout(1.0).await.is_err());
            delay(5.0).await;
            halt().await;
            note("up");
        });
        after(2.0, move || assert!(sleeper.activate()));
    });
}

#[test]
fn a_finished_process_ignores_calls_and_leaves_nothing_to_its_successor() {
    check("true@2", || {
        let old = spawn("Old", async { assert!(current().activate()) });
        after(1.0, move || {
            let new = spawn("New", async { halt().await });
            assert!(!old.is_alive() && !old.is_halted() && !old.activate() && !old.cancel());
            after(1.0, move || note(new.is_halted()));
        });
    });
}

#[test]
fn cancel_releases_claims_and_withdraws_waits_at_once() {
    let simulation = check("next@3", || {
        let desk = Resource::new("desk", 1);
        let victims = [0.0, 1.0, 50.0].map(|start| spawn("Victim", job("victim", desk, start, 100.0)));
        spawn("Next", job("next", desk, 1.5, 1.0));
        after(2.0, move || assert!(victims.iter().all(|victim| victim.cancel() && !victim.is_alive())));
        spawn("Unstarted", async { note("unstarted") }).cancel();
    });
    assert_eq!((simulation.now(), simulation.pending_events()), (3.0, 0));
}

#[test]
fn a_process_that_cancels_itself_ends_at_its_next_wait_even_one_that_is_ready() {
    for wait in 0..4 {
        check("before@0 other@1", || {
            after(1.0, || note("other"));
            spawn("Quitter", async move {
                assert!(current().activate() && current().cancel());
                note("before");
                match wait {
                    0 => delay(0.0).await,
                    1 => halt().await,
                    2 => wait_until(|| true).await,
                    _ => Resource::new("desk", 1).seize().await.release(),
                }
                note("after");
            })
        });
    }
}

#[test]
fn a_victims_drop_may_spawn_and_cancel_its_canceller() {
    check_process("cancelled@1 heir@2", async {
        let me = current();
        let victim = spawn("Victim", async move {
            let _guard = OnDrop(|| assert!(me.cancel() && after(1.0, || note("heir")).is_alive()));
            delay(9.0).await;
        });
        delay(1.0).await;
        victim.cancel();
        note("cancelled");
        delay(1.0).await;
        note("survived");
    });
}

#[test]
fn a_process_stands_in_several_lines_and_leaves_them_when_it_ends() {
    for cancel in [false, true] {
        check("[1, 2]@1 [1, 1]@3 gift@3", || {
            let (left, right) = (Queue::new("left"), Queue::new("right"));
            let shopper = spawn("Shopper", async move {
                queue(left, "me");
                queue(right, "me");
                right.push("gift");
                delay(if cancel { 9.0 } else { 2.0 }).await;
            });
            let lengths = move || note(format!("{:?}", [left.len(), right.len()]));
            after(1.0, move || {
                lengths();
                // This takes the popped entry's place, and must outlive the shopper.
                left.pop().inspect(|_| left.push("other"));
            });
            after(3.0, move || {
                assert_eq!(shopper.cancel(), cancel);
                lengths();
                note(right.pop().unwrap());
            });
        });
    }
}

#[test]
fn arrivals_wait_one_gap_first_and_end_when_cancelled() {
    check("in@2 in@4", || {
        let source = arrivals("Guest", Variate::new("gap", 2.0), || async { note("in") });
        after(5.0, move || assert!(source.cancel()));
    });
}

#[test]
fn a_process_that_cancels_itself_ends_at_a_delay_that_has_already_passed() {
    check_process("", async {
        let mut shift = delay(2.0);
        assert!((&mut shift).timeout(1.0).await.is_err());
        delay(5.0).await;
        current().cancel();
        shift.await;
        note("survived");
    });
}
#[test]
fn a_cancelled_process_does_not_take_the_scope_of_its_successor() {
    struct Leaver;
    impl Drop for Leaver {
        fn drop(&mut self) {
            scope("other", || spawn("Successor", async {}));
            Counter::new("made");
        }
    }
    let (mut simulation, process) = build(|| {
        spawn("Cancelled", async {
            let _leaver = Leaver;
            halt().await
        })
    });
    simulation.run().unwrap();
    simulation.enter(|| process.cancel());
    assert_eq!(simulation.summary().get("made.count"), Some(0.0));
}
