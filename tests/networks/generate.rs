//! Random networks, small and tight enough that their options often meet.

use std::collections::BTreeMap;

use simweave::rand::rngs::Xoshiro256PlusPlus;
use simweave::rand::seq::SliceRandom;
use simweave::rand::{RngExt, SeedableRng};

use crate::network::{
    Block, BlockId, Breakdowns, ByClass, CLASSES, Capacity, Discipline, Duration, Escalation, Job, Network,
    Preemption, Router, Sequence, Server, ShiftEnd, Source,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Times {
    /// Every bit of each time is random, so events do not coincide.
    Continuous,
    /// Small whole numbers, so many events coincide.
    Whole,
}

pub fn network(seed: u64, times: Times) -> Network {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let servers = rng.random_range(1..=4);
    let mut is_server = vec![true; servers];
    is_server.extend(rng.random_bool(0.3).then_some(false));
    is_server.shuffle(&mut rng);
    let stations = is_server.len();
    let mut generator = Generator {
        // Both would hide a jam, so many networks have neither patience nor an end time.
        has_patience: rng.random_bool(0.4),
        weights: theme(seed),
        network: Network { sources: Vec::new(), blocks: vec![Block::Sink; stations], until: None },
        rng,
        times,
        stations,
        pools: Vec::new(),
        linked: vec![false; stations],
        jobs: 0,
    };
    generator.fill(&is_server);
    generator.network
}

/// Fixes some weights in every fourth network, for the states that are rarest.
fn theme(seed: u64) -> BTreeMap<&'static str, f64> {
    let (always, never): (&[_], &[_]) = match seed % 12 {
        // Crews that are held by the jobs of each other's broken machines.
        3 => (
            &["two pools", "pool", "uptime", "repair_pool", "other crew"],
            &["shifts", "several units", "several pools", "unlimited"],
        ),
        // Preemption of several jobs in overtime.
        7 => (&["shifts", "priority", "preemption"], &["shift_end", "speeds", "pool", "waiting_room"]),
        // Victims that keep the pool units that the next block needs.
        11 => (&["pool", "priority", "preemption", "waiting_room", "block"], &["shifts", "several pools"]),
        _ => (&[], &[]),
    };
    always.iter().map(|&name| (name, f64::INFINITY)).chain(never.iter().map(|&name| (name, 0.0))).collect()
}

struct Generator {
    rng: Xoshiro256PlusPlus,
    times: Times,
    network: Network,
    /// The number of servers and delays, which are the first blocks.
    stations: usize,
    pools: Vec<BlockId>,
    /// Whether each station can be reached yet.
    linked: Vec<bool>,
    has_patience: bool,
    /// Scales the chance of each option. A network that leaves some out and has others everywhere reaches
    /// states that an even mix seldom does.
    weights: BTreeMap<&'static str, f64>,
    jobs: usize,
}

impl Generator {
    fn fill(&mut self, is_server: &[bool]) {
        let pools = if self.option("two pools", 0.1) { 2 } else { self.rng.random_range(0..=3) };
        for _ in 0..pools {
            let capacity = self.capacity();
            self.pools.push(self.network.add(Block::Pool(capacity)));
        }
        for _ in 0..self.rng.random_range(2..=3) {
            let to = self.link(0);
            self.source(to);
        }
        for (station, &is_server) in is_server.iter().enumerate() {
            if !self.linked[station] {
                self.source(station);
            }
            let to = self.link(station + 1);
            self.network.blocks[station] = if is_server {
                Block::Server(Box::new(self.server(to)))
            } else {
                Block::Delay { time: self.duration(), to }
            };
        }
        self.network.until = self.rng.random_bool(0.3).then(|| self.time(20.0, 120.0));
    }

    fn source(&mut self, to: BlockId) {
        let class = self.network.sources.len() % CLASSES.len();
        let largest_batch = self.pick(&[1, 1, 3]);
        let longest_gap = self.pick(&[4.0, 8.0, 14.0]);
        let arrivals = (0..self.rng.random_range(4..=12))
            .map(|_| {
                let batch = (0..self.rng.random_range(1..=largest_batch)).map(|_| self.job()).collect();
                (self.time(0.0, longest_gap), batch)
            })
            .collect();
        self.network.sources.push(Source { class, arrivals, to });
    }

    fn job(&mut self) -> Job {
        self.jobs += 1;
        // Few due dates, so that the rule for equal keys matters.
        let due = f64::from(self.rng.random_range(1..=4));
        Job { id: self.jobs, due, sizes: (0..self.stations).map(|_| self.time(0.2, 5.0)).collect() }
    }

    /// A way to the stations from `first` on, or out. Only a `turn` router leads back, and it sends every
    /// other job forward, so no job goes round for ever.
    fn link(&mut self, first: BlockId) -> BlockId {
        let router = match self.rng.random_range(0..100) {
            0..50 => return self.forward(first),
            50..60 => {
                Router::Class { class: self.class(), to: self.link(first), default: self.forward(first) }
            }
            60..74 => Router::ShortestQueue(self.targets(first)),
            _ if first == 0 => return self.forward(first),
            74..80 => Router::Turn(self.targets(first)),
            80..95 => Router::Turn(vec![self.rng.random_range(0..first), self.forward(first)]),
            _ => {
                let anywhere = Block::Router(Router::ShortestQueue(self.targets(0)));
                Router::Turn(vec![self.forward(first), self.network.add(anywhere)])
            }
        };
        self.network.add(Block::Router(router))
    }

    fn forward(&mut self, first: BlockId) -> BlockId {
        let station = if self.rng.random_bool(0.75) { first } else { first + self.rng.random_range(1..=2) };
        self.station_or_sink(station)
    }

    fn targets(&mut self, first: BlockId) -> Vec<BlockId> {
        let mut stations: Vec<_> = (first..self.stations.max(first + 2)).collect();
        stations.shuffle(&mut self.rng);
        stations.truncate(3);
        stations.into_iter().map(|station| self.station_or_sink(station)).collect()
    }

    fn station_or_sink(&mut self, station: BlockId) -> BlockId {
        if station >= self.stations {
            return self.network.add(Block::Sink);
        }
        self.linked[station] = true;
        station
    }

    fn server(&mut self, to: BlockId) -> Server {
        use Discipline::{Fifo, Lifo, Sharing, Shortest};
        let mut server = Server::new(self.duration(), to);
        server.capacity = if self.option("unlimited", 0.06) { Capacity::Unlimited } else { self.capacity() };
        if self.option("discipline", 0.3) {
            server.discipline = self.pick(&[Lifo, Shortest, Sharing]);
        }
        server.order_by_due =
            matches!(server.discipline, Fifo | Lifo | Sharing) && self.option("order_by", 0.15);
        if self.option("priority", 0.7) {
            server.priority = CLASSES.map(|_| self.rng.random_range(-1..=2));
        }
        if self.option("escalation", 0.2) {
            server.escalation = Some(Escalation { after: self.time(0.5, 6.0), to: self.pick(&[1, 2, 3]) });
        }
        if server.is_sharing() {
            if let Capacity::Shifts(_, end @ ShiftEnd::NewCrew) = &mut server.capacity {
                *end = ShiftEnd::Finish;
            }
        } else if self.option("preemption", 0.55) {
            server.preemption = self.pick(&[Preemption::Resume, Preemption::Restart]);
        }
        if self.option("waiting_room", 0.6) {
            server.waiting_room = Some(self.pick(&[0, 0, 1, 1, 2, 3]));
            server.blocks_when_full = self.option("block", 0.7);
        }
        if self.has_patience && self.option("patience", 0.6) {
            let default = self.rng.random_bool(0.7).then(|| self.sequence(23, 0.2, 12.0));
            let named = (default.is_none() || self.rng.random_bool(0.3))
                .then(|| (self.class(), self.sequence(19, 0.2, 12.0)));
            server.patience = ByClass { named, default };
        }
        if self.option("pool", 0.6) {
            server.pools = self.pools.clone();
            server.pools.shuffle(&mut self.rng);
            server.pools.truncate(if self.option("several pools", 0.35) { self.pick(&[2, 3]) } else { 1 });
        }
        if let Some(units) = server.capacity.highest() {
            server.speeds = self.option("speeds", 0.2).then(|| (0..units).map(|_| self.speed()).collect());
            server.breakdowns = self.option("uptime", 0.4).then(|| self.breakdowns(&server.pools));
        }
        server
    }

    fn capacity(&mut self) -> Capacity {
        if !self.option("shifts", 0.45) {
            return Capacity::Fixed(if self.option("several units", 0.55) {
                self.pick(&[2, 2, 3])
            } else {
                1
            });
        }
        let units = self.pick(&[1, 2, 2, 3, 3, 4]);
        let mut shifts = vec![(self.time(2.0, 10.0), units)];
        for _ in 0..self.rng.random_range(1..=2) {
            shifts.push((self.time(1.0, 7.0), self.pick(&[0, 0, 1, 1, 1, 2, 3]).min(units)));
        }
        shifts.shuffle(&mut self.rng);
        let other_end =
            self.option("shift_end", 0.7).then(|| self.pick(&[ShiftEnd::Pause, ShiftEnd::NewCrew]));
        Capacity::Shifts(shifts, other_end.unwrap_or(ShiftEnd::Finish))
    }

    fn breakdowns(&mut self, operators: &[BlockId]) -> Breakdowns {
        let mut uptime = self.sequence(22, 1.0, 16.0);
        // One long uptime lets even the longest work that restarts come to an end.
        uptime.0.push(self.time(60.0, 90.0));
        let mut crews = self.pools.clone();
        if self.option("other crew", 0.1) {
            crews.retain(|crew| !operators.contains(crew));
        }
        let has_crew = !crews.is_empty() && self.option("repair_pool", 0.6);
        Breakdowns {
            uptime,
            repair: self.sequence(17, 0.3, 5.0),
            counts_work: self.rng.random_bool(0.4),
            pool: has_crew.then(|| self.pick(&crews)),
        }
    }

    fn speed(&mut self) -> f64 {
        match self.times {
            Times::Continuous => self.pick(&[0.7, 1.0, 1.5, 3.0]),
            Times::Whole => self.pick(&[1.0, 2.0]),
        }
    }

    fn duration(&mut self) -> Duration {
        if self.rng.random_bool(0.25) {
            return Duration::Attribute;
        }
        let longest = self.pick(&[2.0, 4.0, 6.0, 9.0]);
        let named = self.rng.random_bool(0.25).then(|| (self.class(), self.sequence(29, 0.2, longest)));
        Duration::Drawn(ByClass { named, default: Some(self.sequence(37, 0.2, longest)) })
    }

    fn sequence(&mut self, length: usize, low: f64, high: f64) -> Sequence {
        Sequence((0..length).map(|_| self.time(low, high)).collect())
    }

    fn time(&mut self, low: f64, high: f64) -> f64 {
        let time = self.rng.random_range(low..high);
        match self.times {
            Times::Continuous => time,
            Times::Whole => time.round().max(low.ceil()),
        }
    }

    fn class(&mut self) -> usize {
        self.rng.random_range(0..CLASSES.len())
    }

    fn option(&mut self, name: &'static str, chance: f64) -> bool {
        let drawn = self.pick(&[0.0, 1.0, 1.0, 1.0, 2.5, 2.5]);
        let weight = *self.weights.entry(name).or_insert(drawn);
        self.rng.random_bool((chance * weight).min(1.0))
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.random_range(0..choices.len())]
    }
}
