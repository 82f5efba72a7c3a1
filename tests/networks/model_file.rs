//! Writes a network as a model file.

use crate::network::{
    Block, BlockId, ByClass, CLASSES, Capacity, Discipline, Duration, Job, Network, Preemption, Router,
    Sequence, Server, ShiftEnd, Source,
};

/// How the times of a network are written.
#[derive(Clone, Copy, Debug)]
pub enum Notation {
    Plain,
    /// Each time is written as a tenth of itself.
    Tenths,
    /// Each time counts steps of `20s`, in a model whose `time_unit` has this name and this many seconds.
    Steps(&'static str, f64),
}

impl Notation {
    /// The model time that stands for one unit of the network's time.
    pub fn scale(self) -> f64 {
        match self {
            Self::Plain => 1.0,
            Self::Tenths => 0.1,
            Self::Steps(_, seconds) => 20.0 / seconds,
        }
    }

    fn time(self, time: f64) -> String {
        match self {
            Self::Plain => time.to_string(),
            Self::Tenths => (time / 10.0).to_string(),
            Self::Steps(..) => format!("{}s", time * 20.0),
        }
    }
}

pub fn write(network: &Network, notation: Notation) -> String {
    let mut writer = Writer { network, notation, text: "format = 1\n".into() };
    if let Notation::Steps(unit, _) = notation {
        writer.quoted("time_unit", unit);
    }
    if let Some(until) = network.until {
        writer.text += "\n[experiment]\n";
        writer.quoted("until", notation.time(until));
    }
    for (index, source) in network.sources.iter().enumerate() {
        writer.header(&format!("source{index}"), "source");
        writer.source(source);
    }
    for (id, block) in network.blocks.iter().enumerate() {
        writer.header(&network.name(id), block.kind());
        match block {
            Block::Server(server) => writer.server(id, server),
            Block::Pool(capacity) => writer.capacity("units", capacity),
            Block::Delay { time, to } => {
                writer.duration("time", id, time);
                writer.link("to", *to);
            }
            Block::Router(router) => writer.router(router),
            Block::Sink => {}
        }
    }
    writer.text
}

struct Writer<'a> {
    network: &'a Network,
    notation: Notation,
    text: String,
}

impl Writer<'_> {
    fn source(&mut self, source: &Source) {
        let notation = self.notation;
        let jobs: Vec<_> = source.arrivals.iter().flat_map(|(_, jobs)| jobs).collect();
        let attribute = |value: &dyn Fn(&Job) -> String| sequence(jobs.iter().map(|job| value(job)));
        self.quoted("class", CLASSES[source.class]);
        self.quoted("interarrival", sequence(source.arrivals.iter().map(|&(gap, _)| notation.time(gap))));
        if jobs.len() > source.arrivals.len() {
            self.quoted("batch", sequence(source.arrivals.iter().map(|(_, jobs)| jobs.len())));
        }
        self.quoted("attributes.id", attribute(&|job| job.id.to_string()));
        if self.network.servers().any(|(_, server)| server.order_by_due) {
            self.quoted("attributes.due", attribute(&|job| job.due.to_string()));
        }
        for (id, block) in self.network.blocks.iter().enumerate() {
            let duration = match block {
                Block::Server(server) => &server.service,
                Block::Delay { time, .. } => time,
                _ => continue,
            };
            if matches!(duration, Duration::Attribute) {
                self.quoted(&format!("attributes.size{id}"), attribute(&|job| notation.time(job.sizes[id])));
            }
        }
        self.link("to", source.to);
    }

    fn server(&mut self, id: BlockId, server: &Server) {
        self.link("to", server.to);
        self.capacity("servers", &server.capacity);
        if let Some(speeds) = &server.speeds {
            self.field("speeds", list(speeds));
        }
        match server.discipline {
            Discipline::Fifo => {}
            Discipline::Lifo => self.quoted("discipline", "lifo"),
            Discipline::Shortest => self.quoted("discipline", "shortest"),
            Discipline::Sharing => self.quoted("discipline", "sharing"),
        }
        if server.order_by_due {
            self.quoted("order_by", "due");
        }
        for (class, priority) in CLASSES.iter().zip(server.priority).filter(|&(_, priority)| priority != 0) {
            self.field(&format!("priority.{class}"), priority);
        }
        if let Some(escalation) = server.escalation {
            self.quoted("escalate_after", self.notation.time(escalation.after));
            self.field("escalate_to", escalation.to);
        }
        match server.preemption {
            Preemption::Off => {}
            Preemption::Resume => self.quoted("preemption", "resume"),
            Preemption::Restart => self.quoted("preemption", "restart"),
        }
        if let Some(places) = server.waiting_room {
            self.field("waiting_room", places);
            self.quoted("when_full", if server.blocks_when_full { "block" } else { "lose" });
        }
        match server.pools[..] {
            [] => {}
            [pool] => self.link("pool", pool),
            _ => self.links("pool", &server.pools),
        }
        if let Some(breakdowns) = &server.breakdowns {
            if let Some(pool) = breakdowns.pool {
                self.link("repair_pool", pool);
            }
            if breakdowns.counts_work {
                self.quoted("uptime_counts", "work");
            }
            self.times("uptime", &breakdowns.uptime);
            self.times("repair", &breakdowns.repair);
        }
        self.by_class("patience", &server.patience);
        self.duration("service", id, &server.service);
    }

    fn capacity(&mut self, field: &str, capacity: &Capacity) {
        match capacity {
            Capacity::Fixed(units) => self.field(field, units),
            Capacity::Unlimited => self.quoted(field, "unlimited"),
            Capacity::Shifts(shifts, end) => {
                let shift = |&(length, units)| format!("{}: {units}", self.notation.time(length));
                self.quoted("shifts", shifts.iter().map(shift).collect::<Vec<_>>().join(", "));
                match end {
                    ShiftEnd::Finish => {}
                    ShiftEnd::Pause => self.quoted("shift_end", "pause"),
                    ShiftEnd::NewCrew => self.quoted("shift_end", "new_crew"),
                }
            }
        }
    }

    fn router(&mut self, router: &Router) {
        match router {
            Router::Class { class, to, default } => {
                self.quoted("by", "class");
                self.link(&format!("to.{}", CLASSES[*class]), *to);
                self.link("to.default", *default);
            }
            Router::Turn(targets) => {
                self.quoted("by", "turn");
                self.links("to", targets);
            }
            Router::ShortestQueue(targets) => {
                self.quoted("by", "shortest_queue");
                self.links("to", targets);
            }
        }
    }

    fn duration(&mut self, field: &str, block: BlockId, duration: &Duration) {
        match duration {
            Duration::Drawn(times) => self.by_class(field, times),
            Duration::Attribute => self.quoted(&format!("{field}_attribute"), format!("size{block}")),
        }
    }

    fn by_class(&mut self, field: &str, times: &ByClass) {
        if let Some((class, values)) = &times.named {
            self.times(&format!("{field}.{}", CLASSES[*class]), values);
        }
        match &times.default {
            Some(values) if times.named.is_some() => self.times(&format!("{field}.default"), values),
            Some(values) => self.times(field, values),
            None => {}
        }
    }

    fn times(&mut self, field: &str, times: &Sequence) {
        let values = list(times.0.iter().map(|&time| self.notation.time(time)));
        self.quoted(field, format!("sequence(values={values}, repeat=true)"));
    }

    fn link(&mut self, field: &str, target: BlockId) {
        self.quoted(field, self.network.name(target));
    }

    fn links(&mut self, field: &str, targets: &[BlockId]) {
        self.field(field, list(targets.iter().map(|&target| format!("\"{}\"", self.network.name(target)))));
    }

    fn header(&mut self, name: &str, kind: &str) {
        self.text += &format!("\n[blocks.{name}]\n");
        self.quoted("kind", kind);
    }

    fn quoted(&mut self, name: &str, value: impl ToString) {
        self.field(name, format!("\"{}\"", value.to_string()));
    }

    fn field(&mut self, name: &str, value: impl ToString) {
        self.text += &format!("{name} = {}\n", value.to_string());
    }
}

fn sequence(values: impl IntoIterator<Item = impl ToString>) -> String {
    format!("sequence(values={})", list(values))
}

fn list(values: impl IntoIterator<Item = impl ToString>) -> String {
    format!("[{}]", values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(", "))
}
