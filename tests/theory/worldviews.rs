//! One multi-server queue as processes, as an event graph and as ports.

use std::{cell::RefCell, collections::VecDeque, rc::Rc};

use simweave::prelude::*;

use crate::{law_kelton::Generator, support::*};

#[derive(Debug)]
struct Arrival;
#[derive(Debug)]
struct Start;
#[derive(Debug)]
struct End;

type Draw = Box<dyn Fn() -> f64>;

struct Graph {
    gap: Draw,
    service: Draw,
    line: Queue<f64>,
    free: State<i32>,
    wait: Tally,
}

impl Component for Graph {
    fn events(on: &mut Events<Self>) {
        on.event(|g, me, _: &Run| _ = me.schedule((g.gap)(), Arrival));
        on.event(|g, me, _: &Arrival| {
            me.schedule((g.gap)(), Arrival);
            g.line.push(now());
            if g.free.get() > 0 {
                me.schedule_with(Priority::HIGH, 0.0, Start);
            }
        });
        on.event(|g, me, _: &Start| {
            g.free.update(|n| *n -= 1);
            g.wait.record(now() - g.line.pop().unwrap());
            me.schedule((g.service)(), End);
        });
        on.event(|g, me, _: &End| {
            g.free.update(|n| *n += 1);
            if !g.line.is_empty() {
                me.schedule_with(Priority::HIGH, 0.0, Start);
            }
        });
    }
}

fn graph(servers: i32, gap: impl Fn() -> f64 + 'static, service: impl Fn() -> f64 + 'static) -> Lego<Graph> {
    let (gap, service) = (Box::new(gap), Box::new(service));
    let (line, free, wait) = (Queue::new("line"), State::new("free", servers), Tally::new("wait"));
    Lego::new("graph", || Graph { gap, service, line, free, wait })
}

struct Source(Timer, Outport<f64>);
impl Component for Source {
    fn events(on: &mut Events<Self>) {
        on.event(|source, _, _: &Run| source.0.set(0.0));
    }
}

struct Station {
    line: VecDeque<f64>,
    serving: Vec<f64>,
    timers: Vec<Timer>,
}
impl Component for Station {}

fn ports(servers: usize, gap: Variate, service: Variate) {
    let (out, wait, delay) = (Outport::new("out"), Tally::new("wait"), Tally::new("delay"));
    let start = move |station: &mut Station| {
        let Some(i) = station.timers.iter().position(|timer| timer.due().is_none()) else { return };
        let Some(arrived) = station.line.pop_front() else { return };
        wait.record(now() - arrived);
        station.serving[i] = arrived;
        station.timers[i].set(service.sample());
    };
    Lego::new("station", || {
        out.connect(Inport::new("in", move |station: &mut Station, _, arrived| {
            station.line.push_back(arrived);
            start(station);
        }));
        let timers = Timer::array("done", servers, move |station: &mut Station, _, i| {
            delay.record(now() - station.serving[i]);
            start(station);
        });
        Station { line: VecDeque::new(), serving: vec![0.0; servers], timers }
    });
    let ring = move |source: &mut Source, _| {
        if now() > 0.0 {
            source.1.write(now());
        }
        source.0.set(gap.sample());
    };
    Lego::new("source", || Source(Timer::new("next", ring), out));
}

fn waits(model: impl FnOnce(Variate, Variate)) -> Vec<f64> {
    let (mut simulation, waits) = (Simulation::new(5), Rc::new(RefCell::new(Vec::new())));
    let heard = waits.clone();
    simulation.enter(|| {
        listen("wait", move |change| heard.borrow_mut().extend(change.new_value().as_f64()));
        model(exponential("gap", 1.0), exponential("service", 0.4));
    });
    assert!(simulation.run_until(5000.0).unwrap().warnings().is_empty());
    waits.take()
}

#[test]
fn mmc_gives_the_same_waits_three_ways() {
    let processes = waits(|gap, service| {
        let (desk, wait) = (Resource::new("desk", 3), Tally::new("wait"));
        arrivals("Customer", gap, move || async move {
            let (arrived, _claim) = (now(), desk.seize().await);
            wait.record(now() - arrived);
            delay(service.sample()).await;
        });
    });
    assert!(processes.iter().filter(|&&wait| wait > 0.0).count() > 2000);
    assert!(processes == waits(|gap, service| _ = graph(3, move || gap.sample(), move || service.sample())));
    assert!(processes == waits(|gap, service| ports(3, gap, service)));
}

#[test]
fn law_and_keltons_mm1_as_an_event_graph() {
    let (mut simulation, gaps) = (Simulation::new(1), Generator::new());
    let services = gaps.clone();
    simulation.enter(|| {
        graph(1, move || gaps.exponential(1.0), move || services.exponential(0.5))
            .stop_run_after::<Start>(1000)
    });
    simulation.run().unwrap();
    let get = |metric| simulation.summary().get(metric).unwrap();
    let got = [get("wait.mean"), get("line.length.mean"), 1.0 - get("free.mean"), simulation.now()];
    assert_eq!(got.map(|value| format!("{value:.3}")), ["0.430", "0.418", "0.460", "1027.915"]);
}

#[test]
fn e6_two_arrivals_at_one_instant_never_overdraw_the_servers() {
    let mut simulation = Simulation::new(1);
    simulation.enter(|| graph(1, || 10.0, || 1.0).schedule(10.0, Arrival));
    simulation.run_until(15.0).unwrap();
    let got = ["free.min", "wait.count", "wait.max"].map(|metric| simulation.summary().get(metric));
    assert_eq!(got, [0.0, 2.0, 1.0].map(Some));
}

#[test]
fn costs_mm1_has_a_delay_of_one() {
    let results = steady_state(|| ports(1, exponential("gap", 1.0), exponential("service", 2.0)));
    assert_agrees(&results, "delay.mean", 1.0);
}

#[cfg(feature = "cli")]
#[test]
fn the_backlog_of_the_mixed_example_reaches_five_and_never_passes_it() {
    for seed in ["1", "2", "3"] {
        let output = std::process::Command::new(env!("CARGO"))
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .args(["run", "--offline", "--example=mixed", "--target-dir"])
            .arg(std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap())
            .args(["--", "--warm-up=0", "--replications=1", "--json=-", "--seed", seed])
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(json["scenarios"][0]["metrics"]["cut.waiting.max"]["mean"], 5.0);
    }
}
