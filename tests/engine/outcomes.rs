//! Who is blocked at the end, deadlocks, and warnings.

use futures::FutureExt;
use simweave::prelude::*;

use crate::support::*;

async fn take_both(first: Resource, second: Resource, patience: Option<f64>) {
    let _first = first.seize().await;
    delay(1.0).await;
    match patience {
        Some(span) => drop(second.seize().timeout(span).await),
        None => drop(second.seize().await),
    }
}
fn crossing(flip: bool, units: usize, patience: Option<f64>) {
    let [crane, dock] = ["crane", "dock"].map(|name| Resource::new(name, units));
    pair(flip, take_both(crane, dock, None), take_both(dock, crane, patience));
    if units > 1 {
        pair(flip, crane.serve(9.0), dock.serve(9.0));
    }
    spawn("Teller", Queue::<u8>::new("line").get().map(drop));
}
#[test]
fn e4_a_deadlock_names_who_holds_and_wants_what_even_while_events_remain() {
    for flip in [false, true] {
        let (mut simulation, _) = build(|| (crossing(flip, 1, None), after(9.0, || ())));
        for outcome in [simulation.run_until(5.0).unwrap(), simulation.run().unwrap()] {
            let mut links: Vec<_> = outcome
                .deadlocks()
                .concat()
                .iter()
                .map(|link| format!("{} {:?} {}", link.process(), link.holds(), link.wants()))
                .collect();
            links.sort();
            assert_eq!(links, [r#"A ["crane"] a unit of `dock`"#, r#"B ["dock"] a unit of `crane`"#]);
            assert_eq!((outcome.blocked().len(), outcome.warnings().len()), (3, 1));
            assert!(outcome.blocked().iter().all(|blocked| blocked.location().starts_with(file!())));
        }
    }
}
#[test]
fn e4_an_idle_teller_a_timeout_or_a_third_holder_is_no_deadlock() {
    for (units, patience) in [(1, Some(9.0)), (2, None)] {
        let (mut simulation, _) = build(|| crossing(false, units, patience));
        for (outcome, blocked) in [(simulation.run_until(5.0).unwrap(), 3), (simulation.run().unwrap(), 1)] {
            assert!(outcome.warnings().is_empty() && outcome.blocked().len() == blocked, "{outcome}");
        }
    }
}
#[test]
fn a_wait_that_races_a_delay_is_no_deadlock() {
    let (mut simulation, _) = build(|| {
        let [crane, dock] = ["crane", "dock"].map(|name| Resource::new(name, 1));
        pair(false, take_both(crane, dock, None), async move {
            let _dock = dock.seize().await;
            futures::select_biased! { _ = crane.seize() => {}, () = delay(9.0) => {} }
        });
    });
    assert_eq!(simulation.run_until(5.0).unwrap().warnings(), [""; 0]);
}
#[test]
fn e5_a_request_above_the_capacity_is_named_even_under_repeating_shifts() {
    for shifts in [false, true] {
        let (mut simulation, _) = build(|| {
            let desk = Resource::new("desk", 1);
            if shifts {
                desk.shifts([(1.0, 1), (1.0, 0)]);
            }
            at(0.0, "Greedy", desk.seize().units(2))
        });
        let outcome = simulation.run().unwrap();
        assert!(
            ["Greedy", "2 units of `desk`", file!()].iter().all(|part| outcome.warnings()[0].contains(part)),
            "{outcome}"
        );
    }
}
#[test]
fn an_eviction_that_nobody_heard_of_is_a_warning() {
    for works in [false, true] {
        let (mut simulation, _) = build(|| {
            let desk = Resource::new("desk", 1).preemptive();
            if works {
                spawn("L", desk.serve(9.0))
            } else {
                spawn("L", job("L", desk, 0.0, 9.0))
            };
            at(1.0, "H", desk.serve(1.0).priority(1))
        });
        let outcome = simulation.run().unwrap();
        assert_eq!(
            outcome.warnings().iter().map(|text| text.contains("work")).collect::<Vec<_>>(),
            vec![true; usize::from(!works)]
        );
    }
}

#[cfg(feature = "experiment")]
#[test]
fn an_experiment_passes_a_deadlock_on_as_a_warning() {
    let results =
        Experiment::new("port", || crossing(false, 1, None)).until(5.0).replications(2).run().unwrap();
    assert!(results.warnings().iter().any(|text| text.contains("deadlock")), "{:?}", results.warnings());
}

#[test]
fn a_deadlock_may_pass_through_a_join_or_a_joint_request() {
    let (mut simulation, _) = build(|| {
        let (crane, dock) = (Resource::new("crane", 1), Resource::new("dock", 1));
        spawn("Foreman", async move {
            let _crane = crane.seize().await;
            spawn("Loader", async move { drop(Resource::seize_all([dock, crane]).await) }).finished().await;
        });
        after(100.0, || ())
    });
    let outcome = simulation.run_until(1.0).unwrap();
    let circle: Vec<_> = outcome.deadlocks()[0].iter().map(|link| (link.process(), link.wants())).collect();
    assert_eq!(circle, [("Foreman", "the end of Loader #3"), ("Loader", "a unit of `crane`")]);
}

fn warnings_of<F: Future<Output = ()> + 'static>(customer: fn([Resource; 2]) -> F) -> String {
    let (mut simulation, _) = build(|| {
        let desks = ["desk", "spare"].map(|name| Resource::new(name, 1));
        arrivals("Customer", Variate::new("gap", 2), move || customer(desks))
    });
    simulation.run_until(41.5).unwrap().warnings().join("\n")
}
#[test]
fn claims_that_are_never_kept_or_never_awaited_are_a_warning() {
    let dropped = warnings_of(|[desk, _]| async move {
        let _ = desk.seize().await;
        delay(1.0).await;
    });
    assert!(dropped.starts_with("every claim on `desk`") && dropped.contains("let _claim"), "{dropped}");
    let unawaited = warnings_of(|[desk, _]| async move {
        let _claim = desk.seize();
        delay(1.0).await;
    });
    assert!(unawaited.contains(file!()) && unawaited.contains("never awaited"), "{unawaited}");
}
#[test]
fn a_resource_that_is_unused_or_never_chosen_is_no_warning() {
    assert_eq!(warnings_of(|[desk, _]| desk.serve(1.0)), "");
    let first_free = warnings_of(|desks| async move {
        let _claim = Resource::seize_any(desks).await;
        delay(1.0).await;
    });
    assert_eq!(first_free, "");
}
#[test]
fn an_object_made_by_each_process_is_told_to_be_made_once() {
    let customer = || async { Tally::new("seen").record(1.0) };
    let (mut simulation, _) = build(|| arrivals("Customer", Variate::new("gap", 2), customer));
    let error = simulation.run_until(10.0).unwrap_err();
    assert!(error.message().contains("create it once in the model"), "{error}");
}
