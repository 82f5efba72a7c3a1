//! The `server` kind: a job's visit to a [`Resource`].

mod fields;
mod forecast;

use std::cell::{Cell, OnceCell};
use std::panic::Location;
use std::rc::Rc;

use super::block::Holding;
use super::by_class::{ByClass, Duration, attribute};
use super::flow::{Flow, Spawner};
use super::pool::{self, Pool};
use super::{Block, Fields, Job};
use crate::kernel;
use crate::observe::{Counter, scope};
use crate::ports::{Inport, Outport};
use crate::process::{WaitExt, delay};
use crate::random::Variate;
use crate::resources::{Claim, Resource, Seize};
pub(super) use fields::kind;
use fields::{Order, Rules};
use forecast::{Forecast, Incoming};

struct Server {
    path: String,
    resource: Resource,
    service: Duration,
    rules: Rules,
    /// Set when the whole model is built, since a pool may be built after its servers.
    pools: OnceCell<Vec<Pool>>,
    incoming: Incoming,
    flow: Flow,
    lost: Counter,
    output: Outport<Job>,
    /// How the next block treats a job that still holds its server.
    next_holding: Rc<Cell<Holding>>,
}

fn build(name: &str, fields: &Fields<'_>) -> Block {
    let service = Duration::read(fields, "service");
    let (resource, rules) = fields::read(name, fields);
    scope(name, || {
        let mut block = Block::new();
        block.holding = if rules.blocks { Holding::Decides } else { Holding::Never };
        let server = Rc::new(Server {
            path: fields.path().into(),
            resource,
            service,
            rules,
            pools: OnceCell::new(),
            incoming: Incoming::default(),
            flow: Flow::new(),
            lost: Counter::new("lost"),
            output: Outport::new("output"),
            next_holding: block.next_holding.clone(),
        });
        if !server.rules.pools.is_empty() || server.rules.repair_pool.is_some() {
            let server = server.clone();
            kernel::with(|k| k.at_start(Rc::new(move |_| server.find_pools())));
        }
        block.target = Some(server.clone());
        let (spawner, output) = (Spawner::new(&server.path), server.output);
        block.with_output("to", output).with_input(Inport::from_fn("input", move |job| {
            server.flow.enter();
            if server.rules.is_plain && !server.incoming.is_compared() {
                spawner.start(|| server.clone().serve_plainly(job));
            } else {
                server.start(&spawner, job);
            }
        }))
    })
}

impl Server {
    fn find_pools(&self) {
        let pools = self.rules.pools.iter().filter_map(|name| pool::find(&self.path, "pool", name));
        self.pools.get_or_init(|| pools.collect());
        if let Some(crew) =
            self.rules.repair_pool.as_ref().and_then(|name| pool::find(&self.path, "repair_pool", name))
        {
            self.resource.repair_crew(crew.resource);
        }
    }

    #[inline(never)]
    fn start(self: &Rc<Self>, spawner: &Spawner, mut job: Job) {
        let forecast = self.receive(&mut job);
        spawner.start(|| self.clone().serve(job, forecast));
    }

    fn pools(&self) -> &[Pool] {
        self.pools.get().map_or(&[], Vec::as_slice)
    }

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

    async fn serve(self: Rc<Self>, mut job: Job, forecast: Forecast) {
        self.note_arrival(forecast);
        // These are drawn for lost jobs too, so that scenarios give each job the same values.
        let span = self.service.of(&job);
        let draw = |times: &ByClass<Variate>| {
            times.of(&job).map(|time| time.sample_span("the time", Location::caller()))
        };
        let patience = draw(&self.rules.patience);
        let escalation = draw(&self.rules.escalate_after).zip(self.rules.escalate_to.of(&job));
        let escalation = escalation.filter(|&(_, priority)| priority > self.priority(&job));
        let claim = {
            let mut request = self.request(&job);
            if self.rules.loses && !request.has_room() {
                return self.flow.leave_by(self.lost);
            }
            request = request.key(match &self.rules.order {
                Order::Arrival => 0.0,
                Order::Shortest => span,
                Order::Attribute(name) => attribute(&self.path, "order_by", &job, name),
            });
            if let Some(hold) = job.hold.take() {
                request = request.leaving(*hold);
                request.entered().await;
            }
            let granted = match (patience, escalation) {
                (None, None) => Ok((&mut request).await),
                (Some(patience), None) => (&mut request).timeout(patience).await,
                (_, Some((span, priority))) => {
                    // The box keeps the future of the many jobs that do not escalate small.
                    Box::pin(
                        escalate(&mut request, span, priority).timeout(patience.unwrap_or(f64::INFINITY)),
                    )
                    .await
                }
            };
            drop(request);
            let Ok(claim) = granted else { return self.flow.leave_by(self.lost) };
            claim
        };
        claim.work(span).await;
        self.send(job, claim);
    }

    fn priority(&self, job: &Job) -> i32 {
        self.rules.priority.of(job).unwrap_or(0)
    }

    fn request(&self, job: &Job) -> Seize {
        let request = self.resource.seize().priority(self.priority(job));
        match self.pools() {
            [] => request,
            pools => request.with_pool(pools.iter().map(|pool| pool.resource)),
        }
    }

    #[inline(always)]
    fn send(&self, mut job: Job, claim: Claim) {
        match self.next_holding.get() {
            holding if holding != Holding::Never && !self.rules.shares => {
                job.hold = Some(Box::new(claim));
                job.prepare_for(holding);
            }
            _ => claim.release(),
        }
        self.flow.leave();
        self.output.write(job);
    }
}

/// Waits for `request`, and after `span` raises it to `priority`.
async fn escalate(request: &mut Seize, span: f64, priority: i32) -> Claim {
    if let Ok(claim) = (&mut *request).timeout(span).await {
        return claim;
    }
    request.set_priority(priority);
    request.await
}
