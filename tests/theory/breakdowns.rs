//! The availability of units that fail and are repaired.

use simweave::prelude::*;

use crate::support::{MEASURED, assert_agrees, birth_death, exponential, mean_of, steady_state};

#[test]
fn availability_is_uptime_over_the_cycle_whatever_the_distributions() {
    let (units, mean_uptime, mean_repair) = (3.0, 9.0, 2.0);
    let results = steady_state(|| {
        let uptime = Variate::new("uptime", "gamma(shape=2, mean=9)");
        let repair = Variate::new("repair", "uniform(min=1, max=3)");
        let (machines, made) =
            (Resource::new("machines", 3).breakdowns(uptime, repair), Counter::new("made"));
        for _ in 0..3 {
            spawn("Operator", async move {
                loop {
                    machines.serve(5.0).await;
                    made.increment();
                }
            });
        }
    });

    let availability = mean_uptime / (mean_uptime + mean_repair);
    assert_agrees(&results, "machines.utilization", availability);
    assert_agrees(&results, "machines.time.broken", (1.0 - availability) * units * MEASURED);
    // Interrupted work resumes: none is lost, and none is done twice.
    assert_agrees(&results, "made.rate", availability * units / 5.0);
}

#[test]
fn machines_that_share_a_crew_are_a_finite_source_queue() {
    let (machines, failure_rate, repair_rate) = (5, 0.1, 0.8);
    let chances = birth_death(machines, |broken| (machines - broken) as f64 * failure_rate, |_| repair_rate);
    for is_process in [true, false] {
        let results = steady_state(move || {
            let (crew, repair) = (Resource::new("crew", 1), exponential("repair", repair_rate));
            let (machines, uptime) =
                (Resource::new("machines", machines), exponential("uptime", failure_rate));
            if is_process {
                machines.breakdowns_with(uptime, move || crew.serve(repair.sample()));
            } else {
                machines.breakdowns(uptime, repair).repair_crew(crew);
            }
        });
        assert_agrees(&results, "machines.time.broken", mean_of(&chances, |broken| broken) * MEASURED);
        assert_agrees(&results, "crew.utilization", 1.0 - chances[0]);
    }
}

#[test]
fn a_machine_that_wears_is_broken_in_proportion_to_its_work() {
    let results = steady_state(|| {
        let (uptime, repair) = (Variate::new("uptime", "gamma(shape=2, mean=8)"), exponential("repair", 0.5));
        let machine = Resource::new("machine", 1).breakdowns(uptime, repair).uptime_counts_work();
        arrivals("Job", exponential("gap", 0.4), move || machine.serve(1.0));
    });
    assert_agrees(&results, "machine.time.broken", 0.4 * MEASURED * 2.0 / 8.0);
}
