//! What a run reports, with and without a warm-up.

use simweave::prelude::*;

use crate::support::*;

fn run<R>(warm_up: f64, until: f64, model: impl FnOnce() -> R) -> Simulation {
    let mut simulation = Simulation::builder().warm_up(warm_up).build();
    simulation.enter(model);
    simulation.run_until(until).unwrap();
    simulation
}

#[test]
fn f1_the_warm_up_keeps_the_current_level() {
    let simulation = run(10.0, 20.0, || {
        let level = State::new("level", 0);
        [(5.0, 4), (15.0, 1)].map(|(time, value)| after(time, move || level.set(value)))
    });
    assert_metrics(&simulation, &[("level.mean", 2.5), ("level.min", 1.0), ("level.max", 4.0)]);
}

#[test]
fn f3_unfinished_service_counts_towards_utilization() {
    let simulation = run(0.0, 10.0, || spawn("Job", job("job", Resource::new("desk", 1), 8.0, 5.0)));
    assert_metrics(
        &simulation,
        &[("desk.utilization", 0.2), ("desk.wait.count", 1.0), ("desk.wait.mean", 0.0)],
    );
}

#[test]
fn f5_a_large_offset_does_not_spoil_the_standard_deviation() {
    let simulation = run(0.0, 0.0, || {
        let tally = Tally::new("tally");
        [1.0, 2.0, 3.0].map(|x| tally.record(1e9 + x))
    });
    assert_metrics(&simulation, &[("tally.std_dev", 1.0)]);
}

#[test]
fn the_warm_up_ends_after_every_event_of_its_instant_and_one_of_0_resets_nothing() {
    for (warm_up, count, rate) in [(0.0, 4.0, 0.2), (10.0, 1.0, 0.1)] {
        let simulation = run(warm_up, 20.0, || {
            let seen = Counter::new("seen");
            spawn("Late", async move { halt().timeout(10.0).await.unwrap_or_else(|_| seen.increment()) });
            [0.0, 10.0, 20.0].map(|time| after(time, move || seen.increment()))
        });
        assert_metrics(&simulation, &[("seen.count", count), ("seen.rate", rate)]);
    }
}

#[test]
fn a_mean_of_nothing_is_absent() {
    let summary =
        run(0.0, 5.0, || (Tally::new("tally"), Queue::<()>::new("line"), Resource::new("desk", 0))).summary();
    for metric in ["tally.mean", "tally.min", "line.wait.mean", "desk.wait.mean", "desk.utilization"] {
        assert!(summary.iter().any(|entry| entry == (metric, None)), "{metric}");
    }
}

#[test]
fn pausing_and_reading_change_nothing() {
    let model = || {
        let (desk, service) = (Resource::new("desk", 1), Variate::new("service", "exponential(mean=0.8)"));
        arrivals("Job", Variate::new("gap", "exponential(mean=1)"), move || {
            job("", desk, 0.0, service.sample())
        })
    };
    let mut paused = run(10.0, 0.0, model);
    for time in 1..=100 {
        paused.summary();
        paused.run_until(f64::from(time)).unwrap();
    }
    assert_eq!(paused.summary(), run(10.0, 100.0, model).summary());
}

#[derive(Clone, Debug, PartialEq)]
enum Mode {
    Idle,
    Busy(u8),
}

#[test]
fn an_enum_reports_shares_by_variant_after_the_warm_up() {
    let simulation = run(2.0, 10.0, || {
        let mode = State::new("mode", Mode::Idle);
        [4, 6].map(|n| after(n.into(), move || mode.set(Mode::Busy(n))))
    });
    assert_metrics(&simulation, &[("mode.share.Idle", 0.25), ("mode.share.Busy", 0.75)]);
}

#[cfg(feature = "experiment")]
#[test]
fn a_variant_that_a_replication_never_had_counts_as_0() {
    let model = || {
        let mode = State::new("mode", Mode::Idle);
        if Variate::new("coin", "exponential(mean=1)").sample() > 0.7 {
            mode.set(Mode::Busy(0));
        }
    };
    let results = Experiment::new("modes", model).until(1.0).replications(20).run().unwrap();
    let shares = |name| results.values(name).unwrap().map(Option::unwrap).collect::<Vec<_>>();
    let (idle, busy) = (shares("mode.share.Idle"), shares("mode.share.Busy"));
    assert!(busy.contains(&0.0) && busy.contains(&1.0) && idle.iter().zip(busy).all(|(a, b)| a + b == 1.0));
}
#[test]
fn setting_an_equal_number_inside_with_is_no_change() {
    let (simulation, level) = build(|| State::new("level", 1));
    assert_eq!(simulation.try_enter(|| level.with(|value| level.set(*value))), Ok(()));
    assert!(simulation.try_enter(|| level.with(|value| level.set(value + 1))).is_err());
}
