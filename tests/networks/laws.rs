//! What holds for the library on any network, also where many events coincide.

mod idleness;

use crate::generate::{self, Times};
use crate::history::{Step, close};
use crate::library::{self, Observed};
use crate::model_file::{self, Notation};
use crate::network::{
    Block, Breakdowns, ByClass, Capacity, Discipline, Duration, Network, Preemption, Sequence, Server,
    ShiftEnd,
};
use crate::seeds;

const NETWORKS: u64 = 40;
const BOTH: &[Times] = &[Times::Continuous, Times::Whole];

/// More than any network has jobs.
const AMPLE_UNITS: usize = 1_000;
const AMPLE_TIME: f64 = 1e6;

type Verdict = Result<(), String>;

fn holds(kinds: &[Times], law: fn(&Network) -> Verdict) {
    for seed in seeds(NETWORKS) {
        for &times in kinds {
            let network = generate::network(seed, times);
            if let Err(breach) = law(&network) {
                let text = model_file::write(&network, Notation::Plain);
                panic!("seed {seed}, {times:?}\n\n{text}\nseed {seed}, {times:?}: {breach}");
            }
        }
    }
}

#[test]
fn an_ample_pool_changes_no_life() {
    holds(BOTH, ample_pool);
}

#[test]
fn an_ample_waiting_room_changes_no_life() {
    holds(BOTH, ample_room);
}

#[test]
fn ample_patience_changes_no_life() {
    holds(BOTH, ample_patience);
}

#[test]
fn ample_uptime_changes_no_life() {
    holds(BOTH, ample_uptime);
}

#[test]
fn no_unit_is_idle_while_a_job_that_could_use_it_waits() {
    holds(BOTH, idleness::check);
}

#[test]
fn jobs_are_conserved() {
    holds(BOTH, conserves_jobs);
}

#[test]
fn the_time_of_each_unit_is_conserved() {
    holds(BOTH, conserves_time);
}

#[test]
fn work_is_conserved() {
    holds(BOTH, conserves_work);
}

#[test]
fn the_time_unit_changes_no_life() {
    holds(&[Times::Whole], any_time_unit);
}

fn ample_pool(network: &Network) -> Verdict {
    let mut network = network.clone();
    let pool = network.add(Block::Pool(Capacity::Fixed(AMPLE_UNITS)));
    let plain = run(&network)?;
    let mut shared = network.clone();
    for (id, _) in network.servers().filter(|(_, server)| server.pools.is_empty()) {
        let mut alone = network.clone();
        for changed in [&mut alone, &mut shared] {
            let Block::Server(server) = &mut changed.blocks[id] else { unreachable!() };
            server.pools.push(pool);
        }
        same_lives(&plain, &alone, &format!("an ample pool at {}", network.name(id)))?;
    }
    same_lives(&plain, &shared, "an ample pool at each server that has none")
}

fn ample_room(network: &Network) -> Verdict {
    let plain = run(network)?;
    [("lose", false), ("block", true)].into_iter().try_for_each(|(when_full, blocks)| {
        let changed = with_servers(network, |server| {
            if server.waiting_room.is_none() {
                (server.waiting_room, server.blocks_when_full) = (Some(AMPLE_UNITS), blocks);
            }
        });
        same_lives(&plain, &changed, &format!("ample waiting rooms that {when_full}"))
    })
}

fn ample_patience(network: &Network) -> Verdict {
    let network = ending_early(network);
    let changed = with_servers(&network, |server| {
        if server.patience.is_empty() {
            server.patience = ByClass::all(Sequence(vec![AMPLE_TIME]));
        }
    });
    same_lives(&run(&network)?, &changed, "ample patience")
}

fn ample_uptime(network: &Network) -> Verdict {
    let network = ending_early(network);
    let plain = run(&network)?;
    [("clock", false), ("work", true)].into_iter().try_for_each(|(counts, counts_work)| {
        let changed = with_servers(&network, |server| {
            if server.capacity != Capacity::Unlimited {
                let (uptime, repair) = (Sequence(vec![AMPLE_TIME]), Sequence(vec![1.0]));
                server.breakdowns.get_or_insert(Breakdowns { uptime, repair, counts_work, pool: None });
            }
        });
        same_lives(&plain, &changed, &format!("ample uptime by the {counts}"))
    })
}

fn any_time_unit(network: &Network) -> Verdict {
    // Shared work is not rounded, so its ties depend on the unit.
    let network = with_servers(network, |server| {
        if server.is_sharing() {
            server.discipline = Discipline::Fifo;
        }
    });
    let plain = run(&network)?;
    let units = [("seconds", 1.0), ("minutes", 60.0), ("hours", 3600.0)];
    let notations = units.map(|(unit, seconds)| Notation::Steps(unit, seconds));
    notations.into_iter().chain([Notation::Tenths]).try_for_each(|notation| {
        let verdict = plain.history.compare(&library::run(&network, notation)?.history, &network);
        verdict.map_err(|difference| format!("written as {notation:?} and without sharing, {difference}"))
    })
}

fn conserves_jobs(network: &Network) -> Verdict {
    let Observed { history, metrics, warnings, end } = run(network)?;
    let (mut ended, mut lost, mut inside) = (Vec::new(), 0.0, 0.0);
    for (id, block) in network.blocks.iter().enumerate() {
        ended.extend(history.entries(id, Step::Ends).iter().map(|entry| entry.value as usize));
        if matches!(block, Block::Server(_) | Block::Delay { .. } | Block::Router(_)) {
            let name = network.name(id);
            let counts @ [arrived, left, lost_here, inside_here] =
                ["in.count", "out.count", "lost.count", "inside"]
                    .map(|measure| metrics.get(&format!("{name}.{measure}")).copied().unwrap_or(0.0));
            require(arrived == left + lost_here + inside_here, || {
                format!("{name} has in, out, lost and inside of {counts:?}")
            })?;
            (lost, inside) = (lost + lost_here, inside + inside_here);
        }
    }
    ended.sort_unstable();
    require(ended.windows(2).all(|pair| pair[0] != pair[1]), || format!("a job ended twice: {ended:?}"))?;
    let created: f64 =
        (0..network.sources.len()).map(|index| metrics[&format!("source{index}.out.count")]).sum();
    let left = created - lost - ended.len() as f64;
    require(inside == left, || format!("{left} jobs are left, but {inside} are inside"))?;
    let is_explained = network.until.is_some() || end > library::TIME_LIMIT || !warnings.is_empty();
    require(left == 0.0 || is_explained, || format!("the run ended with {left} jobs left, and no warning"))
}

fn conserves_time(network: &Network) -> Verdict {
    let Observed { metrics, end, .. } = run(network)?;
    network.resources().try_for_each(|(id, capacity)| {
        let Some(units) = capacity.highest() else { return Ok(()) };
        let name = network.name(id);
        let times @ [busy, idle, off_shift, broken, blocked, overtime] =
            ["busy", "idle", "off_shift", "broken", "blocked", "overtime"]
                .map(|state| metrics[&format!("{name}.time.{state}")]);
        let at_most = |a: f64, b: f64| a < b || close(a, b);
        let (sum, whole) = (busy + idle + off_shift + broken, end * units as f64);
        // An old crew may stay on beside a full new one.
        let extra = if capacity.shift_end() == Some(ShiftEnd::NewCrew) { overtime } else { 0.0 };
        let utilization = metrics.get(&format!("{name}.utilization")).copied().unwrap_or(0.0);
        let bounds =
            [(whole, sum), (sum, whole + extra), (blocked, busy), (overtime, busy), (utilization, 1.0)];
        require(
            bounds.iter().all(|&(a, b)| at_most(a, b)) && times.iter().all(|&time| at_most(0.0, time)),
            || format!("{name} has a utilization of {utilization}, and its {whole} of time are {times:?}"),
        )
    })
}

/// A server that has finished all its jobs has worked for the sum of their lengths.
fn conserves_work(network: &Network) -> Verdict {
    const LENGTHS: [f64; 5] = [3.0, 1.0, 4.0, 2.0, 6.0];
    let network = with_servers(network, |server| {
        server.service = Duration::Drawn(ByClass::all(Sequence(LENGTHS.to_vec())));
        (server.speeds, server.patience) = (None, ByClass::default());
        server.blocks_when_full = server.waiting_room.is_some();
        if matches!(server.preemption, Preemption::Restart) {
            server.preemption = Preemption::Resume;
        }
    });
    let Observed { metrics, .. } = run(&network)?;
    network.servers().try_for_each(|(id, _)| {
        let name = network.name(id);
        let [jobs, inside, busy, blocked] = ["in.count", "inside", "time.busy", "time.blocked"]
            .map(|measure| metrics[&format!("{name}.{measure}")]);
        let work: f64 = LENGTHS.iter().cycle().take(jobs as usize).sum();
        require(inside > 0.0 || close(work, busy - blocked), || {
            format!("{name} was given {work} of work, and was busy for {busy}, of which {blocked} blocked")
        })
    })
}

fn run(network: &Network) -> Result<Observed, String> {
    library::run(network, Notation::Plain)
}

fn same_lives(plain: &Observed, changed: &Network, change: &str) -> Verdict {
    let verdict = plain.history.compare(&run(changed)?.history, changed);
    verdict.map_err(|difference| format!("with {change}, {difference}"))
}

fn with_servers(network: &Network, change: impl FnMut(&mut Server)) -> Network {
    let mut network = network.clone();
    network.servers_mut().for_each(change);
    network
}

/// Gives a network an end time, because jobs that are stuck would outlast even an ample time.
fn ending_early(network: &Network) -> Network {
    Network { until: network.until.or(Some(500.0)), ..network.clone() }
}

fn require(holds: bool, breach: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(breach()) }
}
