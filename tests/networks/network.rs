//! The description of a network, from which both the model file and the reference are built.

/// An index into [`Network::blocks`].
pub type BlockId = usize;

/// An index into [`CLASSES`].
pub type Class = usize;

pub const CLASSES: [&str; 3] = ["red", "green", "blue"];

#[derive(Clone, Debug)]
pub struct Network {
    pub sources: Vec<Source>,
    pub blocks: Vec<Block>,
    pub until: Option<f64>,
}

impl Network {
    pub fn name(&self, block: BlockId) -> String {
        format!("{}{block}", self.blocks[block].kind())
    }

    pub fn server(&self, block: BlockId) -> &Server {
        match &self.blocks[block] {
            Block::Server(server) => server,
            other => panic!("a {} is not a server", other.kind()),
        }
    }

    pub fn servers(&self) -> impl Iterator<Item = (BlockId, &Server)> {
        self.blocks.iter().enumerate().filter_map(|(id, block)| match block {
            Block::Server(server) => Some((id, &**server)),
            _ => None,
        })
    }

    pub fn servers_mut(&mut self) -> impl Iterator<Item = &mut Server> {
        self.blocks.iter_mut().filter_map(|block| match block {
            Block::Server(server) => Some(&mut **server),
            _ => None,
        })
    }

    /// The servers and the pools.
    pub fn resources(&self) -> impl Iterator<Item = (BlockId, &Capacity)> {
        self.blocks.iter().enumerate().filter_map(|(id, block)| match block {
            Block::Server(server) => Some((id, &server.capacity)),
            Block::Pool(capacity) => Some((id, capacity)),
            _ => None,
        })
    }

    pub fn add(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        self.blocks.len() - 1
    }
}

/// A source has one class, because the library would draw a mix of classes from a stream of its own.
#[derive(Clone, Debug)]
pub struct Source {
    pub class: Class,
    /// The time before each arrival, and the jobs that it brings.
    pub arrivals: Vec<(f64, Vec<Job>)>,
    pub to: BlockId,
}

/// The attributes of a job.
#[derive(Clone, Debug)]
pub struct Job {
    pub id: usize,
    pub due: f64,
    /// A time for each server and delay, which those with [`Duration::Attribute`] use.
    pub sizes: Vec<f64>,
}

#[derive(Clone, Debug)]
pub enum Block {
    Server(Box<Server>),
    Pool(Capacity),
    Delay { time: Duration, to: BlockId },
    Router(Router),
    Sink,
}

impl Block {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Server(_) => "server",
            Self::Pool(_) => "pool",
            Self::Delay { .. } => "delay",
            Self::Router(_) => "router",
            Self::Sink => "sink",
        }
    }
}

#[derive(Clone, Debug)]
pub enum Router {
    Class { class: Class, to: BlockId, default: BlockId },
    Turn(Vec<BlockId>),
    ShortestQueue(Vec<BlockId>),
}

#[derive(Clone, Debug)]
pub struct Server {
    pub service: Duration,
    pub capacity: Capacity,
    pub speeds: Option<Vec<f64>>,
    pub discipline: Discipline,
    pub order_by_due: bool,
    pub priority: [i64; CLASSES.len()],
    pub escalation: Option<Escalation>,
    pub preemption: Preemption,
    pub waiting_room: Option<usize>,
    pub blocks_when_full: bool,
    pub patience: ByClass,
    pub breakdowns: Option<Breakdowns>,
    pub pools: Vec<BlockId>,
    pub to: BlockId,
}

impl Server {
    /// One server with no options.
    pub fn new(service: Duration, to: BlockId) -> Self {
        Self {
            service,
            capacity: Capacity::Fixed(1),
            speeds: None,
            discipline: Discipline::Fifo,
            order_by_due: false,
            priority: [0; CLASSES.len()],
            escalation: None,
            preemption: Preemption::Off,
            waiting_room: None,
            blocks_when_full: false,
            patience: ByClass::default(),
            breakdowns: None,
            pools: Vec::new(),
            to,
        }
    }

    pub fn is_sharing(&self) -> bool {
        self.discipline == Discipline::Sharing
    }

    pub fn repair_pool(&self) -> Option<BlockId> {
        self.breakdowns.as_ref()?.pool
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Capacity {
    Fixed(usize),
    Unlimited,
    /// The length and the capacity of each shift.
    Shifts(Vec<(f64, usize)>, ShiftEnd),
}

impl Capacity {
    /// The highest capacity, if there is one.
    pub fn highest(&self) -> Option<usize> {
        match self {
            Self::Fixed(units) => Some(*units),
            Self::Unlimited => None,
            Self::Shifts(shifts, _) => shifts.iter().map(|&(_, units)| units).max(),
        }
    }

    pub fn shift_end(&self) -> Option<ShiftEnd> {
        match self {
            Self::Shifts(_, end) => Some(*end),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShiftEnd {
    Finish,
    Pause,
    NewCrew,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Discipline {
    Fifo,
    Lifo,
    Shortest,
    Sharing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Preemption {
    Off,
    Resume,
    Restart,
}

#[derive(Clone, Copy, Debug)]
pub struct Escalation {
    pub after: f64,
    pub to: i64,
}

#[derive(Clone, Debug)]
pub struct Breakdowns {
    pub uptime: Sequence,
    pub repair: Sequence,
    pub counts_work: bool,
    pub pool: Option<BlockId>,
}

/// A service time or the time of a delay.
#[derive(Clone, Debug)]
pub enum Duration {
    Drawn(ByClass),
    Attribute,
}

/// Times for one class, for all the others, or both.
#[derive(Clone, Debug, Default)]
pub struct ByClass {
    pub named: Option<(Class, Sequence)>,
    pub default: Option<Sequence>,
}

impl ByClass {
    pub fn all(values: Sequence) -> Self {
        Self { named: None, default: Some(values) }
    }

    pub fn is_empty(&self) -> bool {
        self.named.is_none() && self.default.is_none()
    }

    pub fn draw(&mut self, class: Class) -> Option<f64> {
        match &mut self.named {
            Some((named, values)) if *named == class => Some(values.draw()),
            _ => self.default.as_mut().map(Sequence::draw),
        }
    }
}

/// Times that are used in order, over and over.
#[derive(Clone, Debug)]
pub struct Sequence(pub Vec<f64>);

impl Sequence {
    pub fn draw(&mut self) -> f64 {
        let value = self.0[0];
        self.0.rotate_left(1);
        value
    }
}
