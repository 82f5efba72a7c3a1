//! Two workloads in the shape of real models.

use std::rc::Rc;

use rand::RngExt;
use simweave::prelude::*;

#[derive(Clone, Copy)]
struct Bank {
    line: Queue<(Process, f64)>,
    counter: Resource,
    service: Variate,
    time_in_queue: Tally,
    time_in_system: Tally,
}

struct Customer(Bank);

impl Entity for Customer {
    async fn process(self) {
        let (bank, arrived) = (self.0, now());
        queue(bank.line, (current(), bank.service.sample()));
        halt().await;
        bank.time_in_queue.record(now() - arrived);
        halt().await;
        bank.time_in_system.record(now() - arrived);
    }
}

struct Teller(Bank);

impl Entity for Teller {
    async fn process(self) {
        let bank = self.0;
        loop {
            wait_until(|| !bank.line.is_empty()).await;
            let (customer, service) = bank.line.pop().expect("the condition still holds");
            let _claim = bank.counter.seize().await;
            customer.activate();
            delay(service).await;
            customer.activate();
        }
    }
}

/// Silk's bank of two classes, Customer and Teller, at 80% load.
pub fn silk(customers: u64) -> f64 {
    super::run(customers as f64 * 10.0, "time_in_system.mean", || {
        let bank = Bank {
            line: Queue::new("line"),
            counter: Resource::new("counter", 1),
            service: Variate::new("service", "exponential(mean=8)"),
            time_in_queue: Tally::new("time_in_queue"),
            time_in_system: Tally::new("time_in_system"),
        };
        Teller(bank).start();
        arrivals("Customer", Variate::new("gaps", "exponential(mean=10)"), move || Customer(bank).process());
    })
}

/// 100 stations at 80% load. A job goes to one at random, and after each leaves with probability 0.1.
pub fn network(visits: u64) -> f64 {
    let station = |number| {
        let make = || (Resource::new("server", 1), Variate::new("service", "exponential(mean=1)"));
        scope(&format!("station{number}"), make)
    };
    super::run(visits as f64 / 80.0, "time_in_system.mean", || {
        let stations: Rc<[_]> = (0..100).map(station).collect();
        let (time_in_system, mut routing) = (Tally::new("time_in_system"), RandomStream::new("routing"));
        arrivals("Job", Variate::new("gaps", "exponential(rate=8)"), move || {
            let stations = stations.clone();
            async move {
                let arrived = now();
                loop {
                    let (server, service) = stations[routing.random_range(0..100)];
                    server.serve(service.sample()).await;
                    if routing.random_bool(0.1) {
                        break time_in_system.record(now() - arrived);
                    }
                }
            }
        });
    })
}
