//! Runs one replication of one scenario.

use super::growth::Growth;
use super::record::Record;
use super::{Experiment, Settings, batches};
use crate::kernel::Error;
use crate::simulation::{Outcome, Simulation};

/// Runs replication `number` under the `settings` of one scenario, and gives its record, or one for each batch.
/// `on_progress` hears the clock now and then, and cuts the run short by answering `false`.
pub(crate) fn replicate(
    experiment: &Experiment,
    settings: &Settings,
    number: u64,
    on_progress: Box<dyn FnMut(f64) -> bool>,
) -> Result<Vec<Record>, Error> {
    let mut sim = experiment.build_in(settings.simulation(number))?;
    sim.on_progress(on_progress);
    let Some(until) = settings.until.map(f64::abs) else {
        let outcome = sim.run()?;
        return Ok(vec![record(&sim, number, outcome.warnings().to_vec())]);
    };
    let mut growth = Growth::new(settings.warm_up, until);
    if let Some(count) = settings.batches {
        return in_batches(&mut sim, growth, settings.warm_up, until, count);
    }
    let outcome = run_to(&mut sim, &mut growth, until)?;
    let warnings = outcome.warnings().iter().cloned().chain(growth.warnings()).collect();
    Ok(vec![record(&sim, number, warnings)])
}

/// The warnings of the whole run go with its last batch.
fn in_batches(
    sim: &mut Simulation,
    mut growth: Growth,
    warm_up: f64,
    until: f64,
    count: u64,
) -> Result<Vec<Record>, Error> {
    let (mut records, mut warnings) = (Vec::new(), Vec::new());
    for batch in 0..count {
        let share = (batch + 1) as f64 / count as f64;
        let end = if batch + 1 == count { until } else { until.min(warm_up + (until - warm_up) * share) };
        let outcome = run_to(sim, &mut growth, end)?;
        warnings = outcome.warnings().to_vec();
        // A short batch would weigh as much as a whole one.
        if sim.now() >= end || batch == 0 {
            records.push(record(sim, batch, Vec::new()));
        }
        if outcome.stopped() {
            let whole = batch + u64::from(sim.now() >= end);
            warnings.extend((whole < count).then(|| {
                format!(
                    "the model stopped at {}, with {whole} of {count} batches complete: lower until",
                    sim.now()
                )
            }));
            break;
        }
        growth.before_reset(sim);
        sim.reset_statistics();
    }
    warnings.extend(growth.warnings().chain(batches::warning(&records)));
    if let Some(last) = records.last_mut() {
        last.warnings = warnings;
    }
    Ok(records)
}

fn run_to(sim: &mut Simulation, growth: &mut Growth, time: f64) -> Result<Outcome, Error> {
    let stopped = !growth.advance(sim, time)?;
    sim.conclude(stopped)
}

fn record(sim: &Simulation, number: u64, warnings: Vec<String>) -> Record {
    let summary = sim.summary();
    Record {
        number,
        metrics: summary.metrics().to_vec(),
        histograms: summary.histograms().map(|(path, it)| (path.to_owned(), it.clone())).collect(),
        warnings,
        end: sim.now(),
    }
}
