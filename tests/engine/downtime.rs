//! Shifts, breakdowns and speeds in combination, and the end of a run that has only those left.

use simweave::prelude::*;

use crate::support::*;

fn times(name: &str, values: &str) -> Variate {
    Variate::new(name, format!("sequence(values=[{values}, 1e6, 1e6])").as_str())
}

#[test]
fn a_run_waits_for_the_next_shift_however_many_failures_come_first() {
    let simulation = check("job@26", || {
        let machine = Resource::new("machine", 1).shifts([(8.0, 1), (16.0, 0)]);
        at(9.0, "job", machine.breakdowns(Variate::new("up", 4.0), Variate::new("fix", 1.0)).serve(1.0))
    });
    assert_eq!(simulation.now(), 26.0);
    for seed in 0..300 {
        let mut simulation = Simulation::new(seed);
        simulation.enter(|| {
            let (up, fix) =
                (Variate::new("up", "exponential(mean=20)"), Variate::new("fix", "exponential(mean=1)"));
            let machine = Resource::new("machine", 1).shifts([(8.0, 1), (16.0, 0)]).breakdowns(up, fix);
            (0..60).for_each(|_| _ = spawn("Job", machine.serve(1.0)));
        });
        assert_eq!(simulation.run().unwrap().blocked(), [], "seed {seed}");
    }
}

#[test]
fn a_run_waits_for_a_condition_that_needs_both_a_shift_and_a_repair() {
    check("open@25", || {
        let machine = Resource::new("machine", 1).shifts([(8.0, 1), (16.0, 0)]);
        machine.breakdowns(Variate::new("up", 4.0), Variate::new("fix", 1.0));
        at(9.0, "open", wait_until(move || machine.available() > 0))
    });
}

#[test]
fn a_run_ends_with_a_warning_if_no_shift_or_repair_can_serve_a_request() {
    // The first can never fit. The second could, but all 200 are never up together.
    for (capacity, units, repair) in [(190, 195, 1.0), (200, 200, 30.0)] {
        let (mut simulation, _) = build(|| {
            let machines = Resource::new("machines", 200);
            machines.breakdowns(Variate::new("up", "exponential(mean=10)"), Variate::new("fix", repair));
            after(5.0, move || machines.set_capacity(capacity));
            at(6.0, "job", machines.seize().units(units))
        });
        let outcome = simulation.run().unwrap();
        assert!(outcome.warnings()[0].contains("no event is left that could serve it"), "{outcome}");
    }
}

#[test]
fn a_crew_that_is_never_done_does_not_keep_an_empty_model_running() {
    let simulation = check("job@1", || {
        let machines =
            Resource::new("machines", 20).breakdowns(Variate::new("up", 2.0), Variate::new("fix", 3.0));
        at(0.0, "job", machines.repair_crew(Resource::new("crew", 1)).serve(1.0))
    });
    assert_eq!(simulation.now(), 1.0);
}

#[test]
fn a_run_waits_for_a_crew_whose_shift_pauses_the_repair() {
    // The repair runs from 10 to 12 and from 22 to 23.
    check("job@24", || {
        let crew = Resource::new("crew", 0).shifts([(10.0, 0), (2.0, 1)]).shift_end(ShiftEnd::Pause);
        let lathe = Resource::new("lathe", 1).breakdowns(Variate::new("up", 4.0), Variate::new("fix", 3.0));
        at(0.0, "job", lathe.repair_crew(crew).serve(5.0))
    });
}

#[test]
fn a_claim_that_survives_a_cut_is_struck_only_by_the_unit_on_shift() {
    for rule in [ShiftEnd::Pause, ShiftEnd::Finish] {
        let (mut simulation, _) = build(|| {
            let desk = Resource::new("desk", 2).shift_end(rule);
            desk.breakdowns(times("up", "10, 20"), Variate::new("fix", 1.0));
            spawn("Low", desk.serve(2.0));
            spawn("High", async move {
                let claim = desk.seize().priority(1).await;
                while let Err(evicted) = claim.try_work(100.0).await {
                    note(format!("{:?}", evicted.cause()));
                }
            });
            after(1.0, move || desk.set_capacity(1))
        });
        simulation.run_until(50.0).unwrap();
        assert_eq!(log(), "Breakdown@10");
    }
}

#[test]
fn a_cut_takes_a_broken_unit_off_shift_rather_than_pause_work() {
    // The unit that fails at 1 leaves at 2, and the other keeps its uptime of 6.
    let simulation = check("job@20", || {
        let desk = Resource::new("desk", 2).shift_end(ShiftEnd::Pause);
        after(2.0, move || desk.set_capacity(1));
        at(0.0, "job", desk.breakdowns(times("up", "1, 6"), times("fix", "50, 10")).serve(10.0))
    });
    assert_metrics(&simulation, &[("desk.time.broken", 11.0), ("desk.preempted.count", 2.0)]);
}

#[test]
fn the_order_of_shifts_and_breakdowns_changes_nothing() {
    let [first, second] = [true, false].map(|shifts_first| {
        let (mut simulation, _) = build(|| {
            let (crew, machines) = (Resource::new("crew", 9), Resource::new("machines", 5));
            let shifts = || machines.shifts([(8.0, 2), (8.0, 1)]);
            shifts_first.then(shifts);
            machines.breakdowns_with(Variate::new("up", "uniform(min=8.9, max=9)"), move || crew.serve(1.0));
            (!shifts_first).then(shifts);
        });
        simulation.run_until(100.0).unwrap();
        ["crew.wait.count", "machines.time.broken"].map(|metric| simulation.summary().get(metric).unwrap())
    });
    assert!(
        first[0] == 20.0 && second[0] == 20.0 && (first[1] - second[1]).abs() < 1e-9,
        "{first:?} {second:?}"
    );
}

#[test]
fn a_pause_resumes_where_evict_on_cut_restarts() {
    let pause = |desk: Resource| desk.shift_end(ShiftEnd::Pause);
    for (option, expected) in [(pause as fn(_) -> _, "job@23"), (Resource::evict_on_cut, "job@25")] {
        check(expected, || {
            at(
                8.0,
                "job",
                option(Resource::new("desk", 0).shifts([(10.0, 1), (10.0, 0)]).restart_work()).serve(5.0),
            )
        });
    }
}

#[test]
fn two_crews_at_once_add_to_the_time_of_the_units() {
    let (mut simulation, _) = build(|| {
        let desk =
            Resource::new("desk", 0).shifts([(10.0, 1), (10.0, 1), (10.0, 0)]).shift_end(ShiftEnd::NewCrew);
        [at(8.0, "a", desk.serve(10.0)), at(9.0, "b", desk.serve(15.0))]
    });
    simulation.run_until(30.0).unwrap();
    assert_eq!(log(), "a@18 b@25");
    let times = [("busy", 25.0), ("overtime", 13.0), ("idle", 8.0), ("off_shift", 5.0)];
    times
        .iter()
        .for_each(|(state, time)| assert_metrics(&simulation, &[(&format!("desk.time.{state}"), *time)]));
}

#[test]
fn interrupted_work_goes_on_at_the_speed_of_its_next_unit() {
    // The fast unit does 8 of the 10 before it fails.
    check("job@4", || {
        let desk = Resource::new("desk", 2)
            .speeds([4.0, 1.0])
            .breakdowns(times("up", "2"), Variate::new("fix", 9.0));
        at(0.0, "job", desk.serve(10.0))
    });
}

#[test]
fn shared_work_follows_shifts_and_failures_at_once() {
    // Each gets 1 a unit of time until 2, a half until 4, nothing until 7, and then a half or all.
    check("a@9 b@11", || {
        let cpu = Resource::new("cpu", 0).sharing().shifts([(2.0, 2), (f64::INFINITY, 1)]);
        cpu.breakdowns(times("up", "4"), Variate::new("fix", 3.0));
        [at(0.0, "a", cpu.serve(4.0)), at(0.0, "b", cpu.serve(6.0))]
    });
}

#[test]
fn shared_work_that_is_given_up_leaves_its_share_to_the_rest() {
    check("quitter@2 job@5", || {
        let cpu = Resource::new("cpu", 1).sharing();
        [at(0.0, "job", cpu.serve(4.0)), at(0.0, "quitter", cpu.serve(9.0).timeout(2.0))]
    });
}

#[test]
fn a_models_own_metric_wins_over_a_resources_new_measure() {
    let simulation = check("", || (Resource::new("desk", 1), metric("desk.time.blocked", || 7.0)));
    let summary = simulation.summary();
    let values: Vec<_> = summary.iter().filter(|(name, _)| *name == "desk.time.blocked").collect();
    assert_eq!(values, [("desk.time.blocked", Some(7.0))]);
}

#[test]
fn options_that_cannot_work_are_mistakes() {
    let desk = || Resource::new("desk", 2);
    assert_mistake("2 units and 1 speeds", async move || _ = desk().speeds([1.0]));
    assert_mistake("finite speeds above 0", async move || _ = desk().speeds([1.0, f64::NAN]));
    assert_mistake("too few for 3 units", async move || desk().speeds([1.0, 2.0]).set_capacity(3));
    assert_mistake("is unlimited", async || Resource::unlimited("desk").set_capacity(3));
    assert_mistake("neither preemption", async move || _ = desk().sharing().preemptive());
    assert_mistake("ask for one unit", async move || drop(desk().sharing().seize().units(2).await));
    assert_mistake("call `breakdowns` before", async move || _ = desk().uptime_counts_work());
    let crew = || Resource::new("crew", 1);
    assert_mistake("call `breakdowns` before", async move || _ = desk().repair_crew(crew()));
    assert_mistake("given no pool", async move || drop(desk().seize().with_pool([])));
    assert_mistake("only a `seize` heeds", async move || drop(Resource::seize_any([desk().waiting_room(1)])));
}

#[test]
fn a_run_ends_when_paused_repairs_keep_the_crew_from_a_job_for_ever() {
    let (mut simulation, _) = build(|| {
        let crew = Resource::new("crew", 0).shifts([(1.0, 0), (1.0, 1)]).shift_end(ShiftEnd::Pause);
        let machines = Resource::new("machines", 2);
        machines.breakdowns(Variate::new("up", 1.0), Variate::new("fix", 2.0)).repair_crew(crew);
        at(10.0, "job", crew.serve(1.0));
    });
    let outcome = simulation.run().unwrap();
    assert_eq!((log().as_str(), outcome.warnings().len()), ("", 1));
    assert!(outcome.warnings()[0].contains("no event is left that could serve it"));
}
