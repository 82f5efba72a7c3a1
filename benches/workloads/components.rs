//! M/M/1 as components: an event graph, and ports. Each reports the number in the system and the time there.

use std::collections::VecDeque;

use simweave::prelude::*;

pub fn mm1(customers: u64, model: fn()) -> f64 {
    super::run(customers as f64 / 0.9, "time_in_system.mean", model)
}

#[derive(Debug)]
struct Arrival;
#[derive(Debug)]
struct Departure;

struct Station {
    gaps: Variate,
    service: Variate,
    arrivals: VecDeque<f64>,
    present: State<usize>,
    time_in_system: Tally,
}

impl Component for Station {
    fn events(on: &mut Events<Self>) {
        on.event(Self::arrival).event(Self::departure);
    }
}

impl Station {
    fn arrival(&mut self, me: Lego<Self>, _: &Arrival) {
        me.schedule(self.gaps.sample(), Arrival);
        self.arrivals.push_back(now());
        self.present.set(self.arrivals.len());
        if self.arrivals.len() == 1 {
            me.schedule(self.service.sample(), Departure);
        }
    }

    fn departure(&mut self, me: Lego<Self>, _: &Departure) {
        self.time_in_system.record(now() - self.arrivals.pop_front().expect("someone is in service"));
        self.present.set(self.arrivals.len());
        if !self.arrivals.is_empty() {
            me.schedule(self.service.sample(), Departure);
        }
    }
}

pub fn event_graph() {
    let time_in_system = Tally::new("time_in_system");
    let station = Lego::new("station", || Station {
        gaps: Variate::new("gaps", "exponential(rate=0.9)"),
        service: Variate::new("service", "exponential(mean=1)"),
        arrivals: VecDeque::new(),
        present: State::new("present", 0),
        time_in_system,
    });
    station.schedule(0.0, Arrival);
}

struct Source {
    gaps: Variate,
    next: Timer,
    output: Outport<f64>,
}

impl Component for Source {}

impl Source {
    fn new() -> Self {
        let next = Timer::new("next", Self::create);
        next.set(0.0);
        Self { gaps: Variate::new("gaps", "exponential(rate=0.9)"), next, output: Outport::new("out") }
    }

    fn create(&mut self, _: Lego<Self>) {
        self.next.set(self.gaps.sample());
        self.output.write(now());
    }
}

struct Server {
    input: Inport<f64>,
    output: Outport<f64>,
    done: Timer,
    service: Variate,
    packets: VecDeque<f64>,
    present: State<usize>,
}

impl Component for Server {}

impl Server {
    fn new() -> Self {
        Self {
            input: Inport::new("in", Self::arrive),
            output: Outport::new("out"),
            done: Timer::new("done", Self::depart),
            service: Variate::new("service", "exponential(mean=1)"),
            packets: VecDeque::new(),
            present: State::new("present", 0),
        }
    }

    fn arrive(&mut self, _: Lego<Self>, packet: f64) {
        self.packets.push_back(packet);
        self.present.set(self.packets.len());
        if self.packets.len() == 1 {
            self.done.set(self.service.sample());
        }
    }

    fn depart(&mut self, _: Lego<Self>) {
        self.output.write(self.packets.pop_front().expect("a packet is in service"));
        self.present.set(self.packets.len());
        if !self.packets.is_empty() {
            self.done.set(self.service.sample());
        }
    }
}

pub fn ports() {
    let (source, server) = (Lego::new("source", Source::new), Lego::new("server", Server::new));
    let time_in_system = Tally::new("time_in_system");
    let sink = Inport::from_fn("sink", move |created: f64| time_in_system.record(now() - created));
    source.with(|source| source.output).connect(server.with(|server| server.input));
    server.with(|server| server.output).connect(sink);
}
