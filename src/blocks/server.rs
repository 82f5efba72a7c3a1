//! The `server` kind.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use super::by_class::{ByClass, Duration, attribute};
use super::flow::{Flow, Spawner};
use super::{Block, Field, FieldType, Fields, Job, Kind, Output, pool};
use crate::observe::{Counter, scope};
use crate::ports::{Inport, Outport};
use crate::process::{Process, WaitExt, current, delay, halt, spawn, wait_until};
use crate::random::Variate;
use crate::resources::{Claim, Resource};

pub(super) fn kind() -> Kind {
    use FieldType::{Count, Distribution, Integer, Pool, Text};
    let description = "Serves jobs, which wait in one line. Reports a resource's measures, such as `utilization` \
                       and `wait.*`, and `in.count`, `out.count`, `inside`, and `lost.count` for the jobs that \
                       were turned away or gave up.";
    let [service, carried] = Duration::fields("service", "The service time");
    let discipline = "The order among jobs of one priority. `shortest` goes by service time.";
    let order_by = "An attribute, such as a due date, whose lowest value is served first.";
    let priority = "A table of priorities by class. Higher goes first, and other classes have 0.";
    let preemption = "Whether a higher priority interrupts a service, which later resumes or restarts. \
                      With `restart`, so does a service that a breakdown interrupts.";
    let room = "The number of jobs that can wait. Without it there is no limit.";
    let when_full =
        "Whether a job that finds no room is lost, or waits outside and blocks the server it comes from.";
    let patience = "How long a job waits in line before it gives up, or a table of that by class.";
    let uptime = "The time from a server's repair to its next breakdown, busy or not.";
    let shared = "A `pool` block, of which each service needs a unit as well as one of the `servers`. \
                  An interrupted service keeps its unit.";
    let server = Kind::new("server", description, build).with_field(service).with_field(carried);
    pool::with_resource_fields(server, "servers", "The number of jobs that it can serve at once.")
        .with_field(
            Field::new("discipline", FieldType::choice(["fifo", "lifo", "shortest"]), discipline)
                .with_default("fifo"),
        )
        .with_field(Field::new("order_by", Text, order_by).optional())
        .with_field(Field::new("priority", Integer, priority).optional().table())
        .with_field(
            Field::new("preemption", FieldType::choice(["off", "resume", "restart"]), preemption)
                .with_default("off"),
        )
        .with_field(Field::new("waiting_room", Count, room).optional())
        .with_field(
            Field::new("when_full", FieldType::choice(["lose", "block"]), when_full).with_default("lose"),
        )
        .with_field(Field::new("patience", Distribution, patience).optional().table())
        .with_field(Field::new("uptime", Distribution, uptime).optional())
        .with_field(Field::new("repair", Distribution, "The time that a repair takes.").optional())
        .with_field(Field::new("pool", Pool, shared).optional())
        .with_input()
        .with_output(Output::new("to", "Where served jobs go."))
}

enum Order {
    Arrival,
    Shortest,
    Attribute(String),
}

struct Server {
    path: String,
    resource: Resource,
    service: Duration,
    order: Order,
    priority: ByClass<i32>,
    room: Option<usize>,
    blocks: bool,
    /// The jobs that wait for room.
    outside: RefCell<VecDeque<Process>>,
    patience: ByClass<Variate>,
    pool_name: Option<String>,
    pool: OnceCell<Option<Resource>>,
    flow: Flow,
    lost: Counter,
    output: Outport<Job>,
    blockable: Rc<Cell<bool>>,
}

fn build(name: &str, fields: &Fields<'_>) -> Block {
    let service = Duration::read(fields, "service");
    let resource = pool::resource(name, fields, "servers");
    let order = configure(resource, fields);
    if !matches!(order, Order::Arrival) && fields.has("pool") {
        fields.refuse(
            "jobs take a `pool` by priority and arrival, not by `shortest` or `order_by`; use `priority`",
        );
    }
    let room = fields.has("waiting_room").then(|| fields.count("waiting_room"));
    let blocks = fields.text("when_full") == "block" && room.is_some();
    scope(name, || {
        let block = if blocks { Block::new().blocking() } else { Block::new() };
        let server = Rc::new(Server {
            path: fields.path().into(),
            resource,
            service,
            order,
            priority: ByClass::read(fields, "priority", |name| priority(fields, name)),
            room,
            blocks,
            outside: RefCell::default(),
            patience: ByClass::read(fields, "patience", |name| fields.variate(name)),
            pool_name: fields.has("pool").then(|| fields.text("pool")),
            pool: OnceCell::new(),
            flow: Flow::new(),
            lost: Counter::new("lost"),
            output: Outport::new("output"),
            blockable: block.blockable.clone(),
        });
        if server.pool_name.is_some() {
            // The pool may be built later than this block, but a wrong name must not wait for a job.
            let server = server.clone();
            spawn(fields.path(), async move { _ = server.pool() });
        }
        let block = block.with_output("to", server.output).with_load(server.flow.load());
        let plain = matches!(server.order, Order::Arrival)
            && server.priority.is_empty()
            && server.patience.is_empty()
            && room.is_none()
            && server.pool_name.is_none()
            && fields.text("preemption") == "off"
            && !fields.has("uptime");
        block.with_input(if plain {
            input(server, Server::serve_plainly)
        } else {
            input(server, Server::serve)
        })
    })
}

fn input<F: Future<Output = ()> + 'static>(
    server: Rc<Server>,
    serve: impl Fn(Rc<Server>, Job) -> F + 'static,
) -> Inport<Job> {
    let spawner = Spawner::new(&server.path);
    Inport::from_fn("input", move |job| {
        server.flow.enter();
        spawner.start(|| serve(server.clone(), job));
    })
}

fn priority(fields: &Fields<'_>, name: &str) -> i32 {
    let given = fields.integer(name);
    given.try_into().unwrap_or_else(|_| {
        fields.refuse(format!("`{name}` is {given}; keep it from {} to {}", i32::MIN, i32::MAX));
        0
    })
}

/// Sets the options that the resource itself takes care of, and returns what is left of the discipline.
fn configure(resource: Resource, fields: &Fields<'_>) -> Order {
    match fields.text("preemption").as_str() {
        "resume" => _ = resource.preemptive(),
        "restart" => _ = resource.preemptive().restart_work(),
        _ => {}
    }
    match ["uptime", "repair"].map(|name| fields.has(name).then(|| fields.variate(name))) {
        [Some(uptime), Some(repair)] => _ = resource.breakdowns(uptime, repair),
        [None, None] => {}
        _ => fields.refuse("breakdowns need both `uptime` and `repair`"),
    }
    let discipline = fields.text("discipline");
    if discipline == "lifo" {
        resource.lifo();
    }
    match (discipline == "shortest", fields.has("order_by")) {
        (false, false) => Order::Arrival,
        (false, true) => Order::Attribute(fields.text("order_by")),
        (true, both) => {
            if both {
                fields.refuse("set `order_by` or the discipline `shortest`, not both");
            }
            Order::Shortest
        }
    }
}

impl Server {
    /// [`serve`](Self::serve) without options, whose future is a fraction of the size.
    #[expect(clippy::manual_async_fn, reason = "an `async fn` keeps a second copy of its arguments")]
    fn serve_plainly(self: Rc<Self>, job: Job) -> impl Future<Output = ()> {
        async move {
            let span = self.service.of(&job);
            let claim = self.resource.seize().await;
            delay(span).await;
            self.send(job, claim);
        }
    }

    async fn serve(self: Rc<Self>, mut job: Job) {
        // Drawn for lost jobs too, so that scenarios give each job the same values.
        let span = self.service.of(&job);
        let patience = self.patience.of(&job).map(Variate::sample);
        if !self.outside.borrow().is_empty() || !self.has_room() {
            if !self.blocks {
                return self.flow.leave_by(self.lost);
            }
            self.wait_for_room().await;
        }
        let (claim, shared) = {
            let seize = self.seize(&mut job, span);
            match patience {
                None => seize.await,
                Some(patience) => match seize.timeout(patience).await {
                    Ok(claims) => claims,
                    Err(_) => return self.flow.leave_by(self.lost),
                },
            }
        };
        claim.work(span).await;
        drop(shared);
        self.send(job, claim);
    }

    fn has_room(&self) -> bool {
        self.room.is_none_or(|room| {
            let idle = self.resource.capacity().saturating_sub(self.resource.busy());
            self.resource.waiting() < room.saturating_add(idle)
        })
    }

    /// Waits behind the jobs that are already outside.
    async fn wait_for_room(&self) {
        self.outside.borrow_mut().push_back(current());
        // Only the first watches the room, so that a long line costs no more than a short one.
        if self.outside.borrow().len() > 1 {
            halt().await;
        }
        wait_until(|| self.has_room()).await;
        let mut outside = self.outside.borrow_mut();
        outside.pop_front();
        if let Some(next) = outside.front() {
            next.activate();
        }
    }

    /// Waits for a server and, if there is a pool, for a unit of that at the same time.
    async fn seize(&self, job: &mut Job, span: f64) -> (Claim, Option<Claim>) {
        job.admit();
        let key = match &self.order {
            Order::Arrival => 0.0,
            Order::Shortest => span,
            Order::Attribute(name) => attribute(&self.path, job, name),
        };
        let priority = self.priority.of(job).unwrap_or(0);
        let own = self.resource.seize().priority(priority).key(key);
        let Some(pool) = self.pool() else { return (own.await, None) };
        let mut claims = Resource::seize_all([own, pool.seize().priority(priority)]).await;
        (claims.remove(0), claims.pop())
    }

    fn pool(&self) -> Option<Resource> {
        *self.pool.get_or_init(|| pool::find(&self.path, self.pool_name.as_ref()?))
    }

    #[inline(always)]
    fn send(&self, mut job: Job, claim: Claim) {
        if self.blockable.get() {
            job.hold = Some(Box::new(claim));
        } else {
            claim.release();
        }
        self.flow.leave();
        self.output.write(job);
    }
}
