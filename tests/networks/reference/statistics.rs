//! The measures of servers and pools: the section "Statistics".

use super::units::State;
use super::{Reference, Stage};
use crate::history::Step;
use crate::network::{Block, BlockId};

/// Counts, and sums over time.
#[derive(Default)]
pub struct Meters {
    pub waits: Vec<f64>,
    pub preempted: usize,
    pub abandoned: usize,
    busy: f64,
    blocked: f64,
    overtime: f64,
    idle: f64,
    broken: f64,
    off_shift: f64,
    on_shift: f64,
    queue: f64,
    longest_queue: usize,
}

impl Reference {
    /// Adds a span of time in the present state to the sums of a server or a pool.
    pub(super) fn measure(&mut self, block: BlockId, span: f64) {
        let (resource, states, queue) = (&self.resources[&block], self.states(block), self.queue(block));
        let count = |state| states.iter().filter(|&&other| other == state).count();
        let (blocked, idle) = (count(State::Blocked), count(State::Idle));
        let busy = count(State::Working) + blocked;
        let beyond = &resource.units[resource.capacity..];
        let old_crew = beyond.iter().filter(|unit| unit.is_old_crew).count();
        let staying_on = beyond.iter().filter(|unit| unit.is_busy()).count() - old_crew;
        // A unit that stands in for a broken one is not in overtime, and makes that one count as off shift.
        let standing_in = if resource.has_one_speed { staying_on.min(count(State::Broken)) } else { 0 };
        let (overtime, broken) = (old_crew + staying_on - standing_in, count(State::Broken) - standing_in);
        let off_shift = resource.schedule.highest().unwrap_or(0).saturating_sub(busy + idle + broken);
        let on_shift = resource.capacity;

        let meters = &mut self.resource(block).meters;
        meters.longest_queue = meters.longest_queue.max(queue);
        for (sum, level) in [
            (&mut meters.busy, busy),
            (&mut meters.blocked, blocked),
            (&mut meters.overtime, overtime),
            (&mut meters.idle, idle),
            (&mut meters.broken, broken),
            (&mut meters.off_shift, off_shift),
            (&mut meters.on_shift, on_shift),
            (&mut meters.queue, queue),
        ] {
            *sum += level as f64 * span;
        }
    }

    /// The level `queue` of a server or a pool.
    pub(super) fn queue(&self, block: BlockId) -> usize {
        let waiting = self.visits.values().filter(|visit| match visit.stage {
            Stage::Waiting | Stage::Interrupted => true,
            Stage::Outside => visit.held_by.is_none(),
            Stage::Working | Stage::Blocked | Stage::Delayed => false,
        });
        let jobs = waiting.filter(|visit| {
            visit.block == block
                || (visit.pool.is_none() && self.network.server(visit.block).pools.contains(&block))
        });
        let repairs =
            self.repairs.values().filter(|repair| repair.crew == Some(block) && !repair.is_under_way);
        jobs.count() + repairs.count()
    }

    /// The name and value of each metric. A metric that must have no value has `None`.
    pub fn metrics(&self) -> Vec<(String, Option<f64>)> {
        let mut metrics = Vec::new();
        for (&block, resource) in &self.resources {
            let (meters, waits) = (&resource.meters, &resource.meters.waits);
            let if_limited = |value: Option<f64>| resource.schedule.highest().and(value);
            let count = waits.len() as f64;
            let mean = ratio(waits.iter().sum(), count);
            let squares = waits.iter().map(|wait| (wait - mean.unwrap()).powi(2)).sum();
            let mut measures = vec![
                ("time.busy", Some(meters.busy)),
                ("time.blocked", Some(meters.blocked)),
                ("time.overtime", Some(meters.overtime)),
                ("time.idle", if_limited(Some(meters.idle))),
                ("time.broken", Some(meters.broken)),
                ("time.off_shift", if_limited(Some(meters.off_shift))),
                ("utilization", if_limited(ratio(meters.busy, meters.on_shift + meters.overtime))),
                ("busy.mean", ratio(meters.busy, self.now)),
                ("wait.count", Some(count)),
                ("wait.mean", mean),
                ("wait.std_dev", ratio(squares, count - 1.0).map(f64::sqrt)),
                ("wait.min", waits.iter().copied().reduce(f64::min)),
                ("wait.max", waits.iter().copied().reduce(f64::max)),
                ("queue.mean", ratio(meters.queue, self.now)),
                ("queue.max", Some(meters.longest_queue as f64)),
                ("preempted.count", Some(meters.preempted as f64)),
                ("abandoned.count", Some(meters.abandoned as f64)),
            ];
            if matches!(self.network.blocks[block], Block::Server(_)) {
                measures.push(("lost.count", Some(self.history.entries(block, Step::IsLost).len() as f64)));
                measures.push((
                    "inside",
                    Some((self.jobs_at(block) - self.at(block, Stage::Blocked).len()) as f64),
                ));
            }
            let name = self.network.name(block);
            metrics.extend(measures.into_iter().map(|(measure, value)| (format!("{name}.{measure}"), value)));
        }
        metrics
    }
}

fn ratio(sum: f64, over: f64) -> Option<f64> {
    (over > 0.0).then(|| sum / over)
}
