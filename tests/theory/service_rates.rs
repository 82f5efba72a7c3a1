//! Processor sharing, servers of different speeds, and blocking.

use simweave::prelude::*;

use crate::support::{MEASURED, assert_agrees, birth_death, exponential, mean_of, steady_state};

#[test]
fn shared_servers_hold_as_many_as_m_m_c_whatever_the_distribution() {
    let results = steady_state(|| {
        let (cpus, time) = (Resource::new("cpus", 2).sharing(), Tally::new("time"));
        let work = Variate::new("work", "lognormal(mean=1, sd=2)");
        arrivals("Task", exponential("gap", 1.2), move || async move {
            let arrived = now();
            cpus.serve(work.sample()).await;
            time.record(now() - arrived);
        });
    });
    let chances = birth_death(200, |_| 1.2, |tasks| tasks.min(2) as f64);
    assert_agrees(&results, "time.mean", mean_of(&chances, |tasks| tasks) / 1.2);
    assert_agrees(&results, "cpus.utilization", 0.6);
}

#[test]
fn a_fast_and_a_slow_server_with_no_room_match_their_markov_chain() {
    let results = steady_state(|| {
        let (desks, lost) =
            (Resource::new("desks", 2).speeds([2.0, 1.0]).waiting_room(0), Counter::new("lost"));
        let work = exponential("work", 1.0);
        arrivals("Job", exponential("gap", 1.0), move || async move {
            let request = desks.seize();
            if request.has_room() { request.await.work(work.sample()).await } else { lost.increment() }
        });
    });
    // The balance equations give none, the fast one, the slow one and both busy as 5 : 2 : 1 : 1.
    assert_agrees(&results, "lost.rate", 1.0 / 9.0);
    assert_agrees(&results, "desks.busy.mean", 5.0 / 9.0);
}

#[test]
fn the_first_of_two_equal_machines_with_no_buffer_is_blocked_a_third_of_the_time() {
    let results = steady_state(|| {
        let (first, second) = (Resource::new("first", 1), Resource::new("second", 1).waiting_room(0));
        let (operators, work) = (Resource::new("operators", 2), exponential("work", 1.0));
        for _ in 0..3 {
            spawn("Pallet", async move {
                loop {
                    let claim = first.seize().with_pool([operators]).await;
                    claim.work(work.sample()).await;
                    second.seize().with_pool([operators]).leaving(claim).await.work(work.sample()).await;
                }
            });
        }
    });
    assert_agrees(&results, "first.time.blocked", MEASURED / 3.0);
    assert_agrees(&results, "operators.utilization", 2.0 / 3.0);
}
