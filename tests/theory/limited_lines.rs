//! Customers who are turned away (M/M/c/K), and customers who give up (Erlang A).

use simweave::prelude::*;

use crate::support::{assert_agrees, birth_death, exponential, mean_of, steady_state};

#[test]
fn a_bounded_queue_with_servers_is_mmck() {
    let (servers, room, arrival_rate, service_rate) = (3, 4, 1.4, 0.5);
    let results = steady_state(move || {
        let (line, lost) = (Queue::new("line").bounded(room), Tally::new("lost"));
        let service = exponential("service", service_rate);
        for _ in 0..servers {
            spawn("Server", async move {
                loop {
                    delay(line.get().await).await;
                }
            });
        }
        arrivals("Customer", exponential("gap", arrival_rate), move || async move {
            lost.record(f64::from(line.try_push(service.sample()).is_err()));
        });
    });

    let chances = birth_death(servers + room, |_| arrival_rate, |n| n.min(servers) as f64 * service_rate);
    let (lost, length) = (chances[servers + room], mean_of(&chances, |n| n.saturating_sub(servers)));
    assert_agrees(&results, "lost.mean", lost);
    assert_agrees(&results, "line.length.mean", length);
    assert_agrees(&results, "line.wait.mean", length / (arrival_rate * (1.0 - lost)));
}

#[test]
fn reneging_is_erlang_a() {
    let (servers, arrival_rate, service_rate, reneging_rate) = (4, 5.0, 1.0, 0.5);
    let results = steady_state(move || {
        let (agents, gave_up) = (Resource::new("agents", servers), Tally::new("gave_up"));
        let (service, patience) =
            (exponential("service", service_rate), exponential("patience", reneging_rate));
        arrivals("Caller", exponential("gap", arrival_rate), move || async move {
            let agent = agents.seize().timeout(patience.sample()).await;
            gave_up.record(f64::from(agent.is_err()));
            if let Ok(agent) = agent {
                agent.work(service.sample()).await;
            }
        });
    });

    let (busy, waiting) = (|n: usize| n.min(servers), |n: usize| n.saturating_sub(servers));
    let leaving = |n| busy(n) as f64 * service_rate + waiting(n) as f64 * reneging_rate;
    let chances = birth_death(200, |_| arrival_rate, leaving);
    let gave_up = mean_of(&chances, waiting) * reneging_rate / arrival_rate;
    assert_eq!(format!("{gave_up:.4}"), "0.2590");
    assert_agrees(&results, "gave_up.mean", gave_up);
    assert_agrees(&results, "agents.queue.mean", mean_of(&chances, waiting));
    assert_agrees(&results, "agents.utilization", mean_of(&chances, busy) / servers as f64);
}
