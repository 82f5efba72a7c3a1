//! The workloads that `benches/compare` times, written as the guide teaches, with statistics on.
//!
//! Usage: `workloads WORKLOAD N [POPULATION]`. Prints a checksum, as the programs in `peers/` do.

mod components;
mod models;

use simweave::prelude::*;

/// M/M/1 at 90% load: a producer, and a server that waits for a condition.
fn mm1(customers: u64) -> f64 {
    run(f64::INFINITY, "time_in_system.mean", || {
        let (line, time_in_system) = (Queue::new("line"), Tally::new("time_in_system"));
        let gaps = Variate::new("gaps", "exponential(rate=0.9)");
        let service = Variate::new("service", "exponential(mean=1)");
        spawn("Producer", async move {
            for _ in 0..customers {
                delay(gaps.sample()).await;
                line.push(now());
            }
        });
        spawn("Server", async move {
            loop {
                wait_until(|| !line.is_empty()).await;
                let arrived = line.pop().expect("the condition still holds");
                delay(service.sample()).await;
                time_in_system.record(now() - arrived);
            }
        });
    })
}

/// M/M/4 at 90% load, with a process for each customer.
fn bank(customers: u64) -> f64 {
    run(customers as f64 / 3.6, "tellers.wait.mean", || {
        let (tellers, service) =
            (Resource::new("tellers", 4), Variate::new("service", "exponential(mean=1)"));
        arrivals("Customer", Variate::new("gaps", "exponential(rate=3.6)"), move || async move {
            let _teller = tellers.seize().await;
            delay(service.sample()).await;
        });
    })
}

/// An overloaded M/M/4 whose customers give up.
fn renege(customers: u64) -> f64 {
    run(customers as f64 / 5.0, "reneged.count", || {
        let (tellers, reneged) = (Resource::new("tellers", 4), Counter::new("reneged"));
        let service = Variate::new("service", "exponential(mean=1)");
        let patience = Variate::new("patience", "exponential(mean=2)");
        arrivals("Customer", Variate::new("gaps", "exponential(rate=5)"), move || async move {
            match tellers.seize().timeout(patience.sample()).await {
                Ok(_teller) => delay(service.sample()).await,
                Err(TimedOut) => reneged.increment(),
            }
        });
    }) / customers as f64
}

/// Many processes that do nothing but delay.
fn hold(events: u64, population: u64) -> f64 {
    run(events as f64 / population as f64, "done.count", || {
        let (span, done) = (Variate::new("span", "exponential(mean=1)"), Counter::new("done"));
        for _ in 0..population {
            spawn("Holder", async move {
                loop {
                    delay(span.sample()).await;
                    done.increment();
                }
            });
        }
    })
}

/// Runs `model`, and gives one of its metrics.
fn run(until: f64, metric: &str, model: impl FnOnce()) -> f64 {
    let mut simulation = Simulation::new(1);
    simulation.enter(model);
    simulation.run_until(until).expect("the model is sound");
    simulation.summary().get(metric).expect("the model has this metric")
}

fn main() {
    // `cargo bench` adds `--bench`, and names no workload.
    let arguments: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let number =
        |place: usize, default| arguments.get(place).map_or(default, |n| n.parse().expect("a count"));
    let checksum = match arguments.first().map(String::as_str) {
        Some("mm1") => mm1(number(1, 1_000_000)),
        Some("graph") => components::mm1(number(1, 1_000_000), components::event_graph),
        Some("ports") => components::mm1(number(1, 1_000_000), components::ports),
        Some("bank") => bank(number(1, 1_000_000)),
        Some("renege") => renege(number(1, 1_000_000)),
        Some("silk") => models::silk(number(1, 1_000_000)),
        Some("network") => models::network(number(1, 1_000_000)),
        Some("hold") => hold(number(1, 1_000_000), number(2, 1000)),
        Some(other) => panic!("there is no workload `{other}`"),
        None => return println!("run benches/compare to time these workloads"),
    };
    println!("{checksum}");
}
