//! How costs grow with the length of a line, the number of waiters, and a resource's options.
//!
//! `cargo bench --bench scaling` prints a Markdown table. Each figure is the least of several
//! rounds, in which the two sides take turns.

use std::time::Instant;

use rand::RngExt;
use simweave::prelude::*;

const OPERATIONS: usize = 200_000;
const ROUNDS: usize = 7;

/// Nanoseconds for each operation. `model` sets the scene at time 0, and does one operation in each unit of time after.
fn time(model: impl FnOnce()) -> f64 {
    let mut simulation = Simulation::new(1);
    simulation.enter(model);
    simulation.run_until(0.0).expect("the model is sound");
    let start = Instant::now();
    simulation.run_until(OPERATIONS as f64).expect("the model is sound");
    start.elapsed().as_nanos() as f64 / OPERATIONS as f64
}

fn repeat(mut operation: impl FnMut() + 'static) {
    spawn("Driver", async move {
        loop {
            delay(1.0).await;
            operation();
        }
    });
}

/// A random one of the `population` waiting customers gives up, and a new one joins its line.
fn leave_resource(length: usize, population: usize) {
    let desks: Vec<_> = (0..population / length).map(|n| Resource::new(&format!("desk{n}"), 0)).collect();
    let join = move |customer: usize| spawn("Customer", desks[customer / length].serve(1.0));
    let (mut customers, mut random) =
        ((0..population).map(&join).collect::<Vec<_>>(), RandomStream::new("choice"));
    repeat(move || {
        let customer = random.random_range(0..population);
        std::mem::replace(&mut customers[customer], join(customer)).cancel();
    });
}

fn leave_queue(length: usize) {
    let (line, mut random) = (Queue::new("line"), RandomStream::new("choice"));
    let mut places = Vec::new();
    for item in 0..length {
        line.push(item);
    }
    // Each is taken from the front and joins again, which gives its place.
    places.extend((0..length).filter_map(|_| line.move_to(line.first()?, line)));
    repeat(move || {
        let place = &mut places[random.random_range(0..length)];
        *place = line.move_to(*place, line).expect("the entry is there");
    });
}

/// An item of one of `levels` priorities joins at a random depth of the line, and the first is served.
fn insert_queue(length: usize, levels: i32) {
    let (line, mut random) = (Queue::new("line").ordered_by(|key: &i64| *key), RandomStream::new("choice"));
    let mut key = move || i64::from(random.random_range(0..levels));
    (0..length).for_each(|_| line.push(key()));
    // Keys count from the one just served. Otherwise the line would silt up, and newcomers go to its front.
    repeat(move || line.push(line.pop().expect("the line is long") + key()));
}

/// The oldest customer leaves, and one of a random priority joins.
fn insert_resource(length: usize, levels: i32) {
    let (desk, mut random) = (Resource::new("desk", 0), RandomStream::new("choice"));
    let mut join = move || {
        let priority = random.random_range(0..levels);
        spawn("Customer", async move { drop(desk.seize().priority(priority).await) })
    };
    let mut customers: std::collections::VecDeque<_> = (0..length).map(|_| join()).collect();
    repeat(move || {
        customers.pop_front().map(Process::cancel);
        customers.push_back(join());
    });
}

fn idle_tellers(tellers: usize) {
    let line = Queue::new("line");
    for _ in 0..tellers {
        spawn("Teller", async move {
            loop {
                wait_until(|| !line.is_empty()).await;
                delay(line.pop().expect("the condition still holds")).await;
            }
        });
    }
    repeat(move || line.push(0.5));
}

/// The oldest of the tasks that share a processor leaves, and one of a random length joins.
fn share(tasks: usize) {
    let (cpu, mut random) = (Resource::new("cpu", 1).sharing(), RandomStream::new("choice"));
    let mut join = move || spawn("Task", cpu.serve(random.random_range(1e6..2e6)));
    let mut all: std::collections::VecDeque<_> = (0..tasks).map(|_| join()).collect();
    repeat(move || {
        all.pop_front().map(Process::cancel);
        all.push_back(join());
    });
}

/// A line of jobs waits for one operator. One is served in each unit of time, and another joins.
fn wait_for_pool(length: usize) {
    let (calls, agents) = (Resource::unlimited("calls"), Resource::new("agents", 1));
    let join = move || _ = spawn("Call", calls.serve(1.0).with_pool([agents]));
    (0..length).for_each(|_| join());
    repeat(join);
}

fn bank(options: fn(Resource) -> Resource) {
    let (tellers, service) =
        (options(Resource::new("tellers", 4)), Variate::new("service", "exponential(mean=3.6)"));
    arrivals("Customer", Variate::new("gaps", "exponential(mean=1)"), move || {
        tellers.serve(service.sample())
    });
}

fn row(name: &str, base: impl Fn(), other: impl Fn()) {
    let rounds = (0..ROUNDS).map(|_| (time(&base), time(&other)));
    let (base, other) =
        rounds.fold((f64::MAX, f64::MAX), |least, round| (least.0.min(round.0), least.1.min(round.1)));
    println!("| {name} | {base:.0} | {other:.0} | {:.2} |", other / base);
}

fn main() {
    if !std::env::args().any(|word| word == "--bench") {
        return;
    }
    println!(
        "| operation: first case, second case | first, ns | second, ns | ratio |\n| --- | ---: | ---: | ---: |"
    );
    let lengths = |name: &str, model: fn(usize)| {
        row(&format!("{name}: 1,000 long, 100,000"), || model(1000), || model(100_000))
    };
    lengths("leave the middle of a queue", leave_queue);
    lengths("leave the middle of a resource's line, among 100,000 processes", |length| {
        leave_resource(length, 100_000)
    });
    lengths("the same, with only as many processes as are in line", |length| leave_resource(length, length));
    lengths("join a queue by key", |length| insert_queue(length, 1_000_000));
    lengths("join a resource's line at one of 10 priorities", |length| insert_resource(length, 10));
    lengths("join a resource's line at one of 1,000,000 priorities", |length| {
        insert_resource(length, 1_000_000)
    });
    lengths("join and leave a shared processor", share);
    lengths("serve a line that waits for a pool", wait_for_pool);
    row("serve a customer: 10 idle tellers, 1,000", || idle_tellers(10), || idle_tellers(1000));
    let with_options =
        |tellers: Resource| tellers.preemptive().first_fit().evict_on_cut().shifts([(1000.0, 4)]);
    row(
        "serve a customer: a plain resource, one with options",
        || bank(|plain| plain),
        || bank(with_options),
    );
}
