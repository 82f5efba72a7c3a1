//! Watches for a unit that stays idle while a job that could use it waits.
//!
//! No listener hears a failure or a change of shift, but `time.idle` sums their effects. So the watch cuts the run
//! into spans in which no line and no pool changes, and looks at how much idle time each span adds.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use simweave::prelude::*;

use crate::library;
use crate::model_file::Notation;
use crate::network::{BlockId, Capacity, Network};

pub fn check(network: &Network) -> Result<(), String> {
    // The watch has processes of its own, which would keep a run with no end time going.
    let network = Network { until: network.until.or(Some(150.0)), ..network.clone() };
    let breach = Arc::new(OnceLock::new());
    let (watched, found) = (network.clone(), breach.clone());
    library::run_with(&network, Notation::Plain, move || Watch::start(&watched, found.clone()))?;
    breach.get().cloned().map_or(Ok(()), Err)
}

struct Watch {
    network: Network,
    breach: Arc<OnceLock<String>>,
    span_start: f64,
    /// The sum of [`spare_time`](Self::spare_time) for each server and pool at the start of the span.
    spare: BTreeMap<BlockId, f64>,
    queues: BTreeMap<BlockId, f64>,
    /// The jobs that have arrived and neither started nor been lost, even those that are in no `queue`.
    unstarted: BTreeMap<BlockId, i64>,
}

impl Watch {
    fn start(network: &Network, breach: Arc<OnceLock<String>>) {
        let watch = Rc::new(RefCell::new(Self {
            network: network.clone(),
            breach,
            span_start: 0.0,
            spare: network.resources().map(|(id, _)| (id, 0.0)).collect(),
            queues: network.servers().map(|(id, _)| (id, 0.0)).collect(),
            unstarted: network.servers().map(|(id, _)| (id, 0)).collect(),
        }));
        let on_change = |id: BlockId, property: &str, apply: fn(&mut Self, BlockId, f64)| {
            let watch = watch.clone();
            listen(&format!("{}.{property}", network.name(id)), move |change| {
                let mut watch = watch.borrow_mut();
                watch.end_span();
                apply(&mut watch, id, change.new_value().as_f64().unwrap());
            });
        };
        let after_each = |gaps: Vec<f64>| {
            let watch = watch.clone();
            spawn("Watch", async move {
                for gap in gaps.into_iter().cycle() {
                    delay(gap).await;
                    watch.borrow_mut().end_span();
                }
            });
        };
        after_each(vec![network.until.unwrap()]);
        for (id, capacity) in network.resources() {
            if network.servers().any(|(server, _)| server == id) {
                on_change(id, "queue", |watch, id, length| _ = watch.queues.insert(id, length));
                on_change(id, "in", |watch, id, _| *watch.unstarted.entry(id).or_default() += 1);
                on_change(id, "wait", |watch, id, _| *watch.unstarted.entry(id).or_default() -= 1);
                on_change(id, "lost", |watch, id, _| *watch.unstarted.entry(id).or_default() -= 1);
            } else {
                on_change(id, "busy", |_, _, _| ());
                if let Capacity::Shifts(shifts, _) = capacity {
                    after_each(shifts.iter().map(|&(length, _)| length).collect());
                }
            }
        }
    }

    /// Judges the span up to now. Within an instant it does nothing, so only the ends of instants count.
    fn end_span(&mut self) {
        if now() == self.span_start {
            return;
        }
        let spare: BTreeMap<_, _> =
            self.network.resources().map(|(id, _)| (id, self.spare_time(id))).collect();
        let had_spare = |id: &BlockId| spare[id] - self.spare[id] > 1e-9;
        // A job that a broken unit keeps may wait beside an idle one.
        let has_breakdowns = self.network.servers().any(|(_, server)| server.breakdowns.is_some());
        for (id, server) in self.network.servers() {
            let had_job = self.queues[&id] > 0.0 || (self.unstarted[&id] > 0 && !has_breakdowns);
            if had_job && had_spare(&id) && (server.pools.is_empty() || server.pools.iter().any(had_spare)) {
                let (name, from, to) = (self.network.name(id), self.span_start, now());
                self.breach.get_or_init(|| {
                    format!("a job waited at {name} beside an idle unit, from {from} to {to}")
                });
            }
        }
        (self.spare, self.span_start) = (spare, now());
    }

    /// A sum that grows whenever a server or a pool could take another job.
    fn spare_time(&self, id: BlockId) -> f64 {
        let time = |state| metric_value(&format!("{}.time.{state}", self.network.name(id))).unwrap();
        match self.network.servers().find(|&(server, _)| server == id) {
            Some((_, server)) if server.capacity == Capacity::Unlimited => now(),
            Some((_, server)) if server.is_sharing() => time("idle") + time("busy"),
            _ => time("idle"),
        }
    }
}
