//! Chooses a warm-up by MSER-5 on pilot runs.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Experiment, Settings};
use crate::kernel::Error;
use crate::stats::mser5;

/// Pilots are numbered far from the measured replications, so that the choice is independent of what is measured.
const FIRST_PILOT: u64 = 1_000_000_000_000;
const PILOTS: u64 = 5;

/// Each pilot is read at the end of this many equal spans.
const SPANS: usize = 1_000;

/// A warning names at most this many properties.
const NAMED: usize = 3;

/// For each object and property, the weight and the sum in each span, over all pilots.
type Totals = BTreeMap<(Rc<str>, &'static str), Vec<(f64, f64)>>;

/// The warm-up for one scenario, and warnings: the longest that any level or tally needs, up to half the run.
pub(crate) fn choose(experiment: &Experiment, settings: &Settings) -> Result<(f64, Vec<String>), Error> {
    let Some(until) = settings.until.filter(|&until| until > 0.0) else {
        return Err(Error::input(
            "an automatic warm-up needs an end time above 0 for its pilot runs: set until, or give the warm-up as a time",
        ));
    };
    let mut settings = settings.clone();
    settings.warm_up = 0.0;
    let mut totals = Totals::new();
    let mut reached = SPANS;
    for number in FIRST_PILOT..FIRST_PILOT + PILOTS {
        reached = reached.min(pilot(experiment, &settings, number, until, &mut totals)?);
    }

    let (mut longest, mut unsettled) = (None, Vec::new());
    for ((object, property), spans) in &totals {
        let filled = spans[..reached].iter().enumerate().filter(|(_, (weight, _))| *weight > 0.0);
        let (places, means): (Vec<_>, Vec<_>) =
            filled.map(|(place, (weight, sum))| (place, sum / weight)).unzip();
        let Some(dropped) = mser5(&means) else { continue };
        let cut = dropped.checked_sub(1).map_or(0, |last| places[last] + 1);
        if cut > reached / 2 {
            unsettled.push(format!("`{object}{}{property}`", if property.is_empty() { "" } else { "." }));
        }
        longest = longest.max(Some(cut.min(reached / 2)));
    }

    let warm_up = until * longest.unwrap_or(0) as f64 / SPANS as f64;
    let warning = if longest.is_none() {
        Some(
            "the pilot runs are too short to choose a warm-up, because no level or tally had enough values, \
             so there is none: run for longer, or give the warm-up as a time"
                .to_owned(),
        )
    } else if unsettled.is_empty() {
        None
    } else {
        let more = if unsettled.len() > NAMED { " and others" } else { "" };
        unsettled.truncate(NAMED);
        Some(format!(
            "the pilot runs are too short to choose a warm-up: {}{more} had not settled half-way, at {warm_up}, \
             which is taken instead; raise until, or give the warm-up as a time",
            unsettled.join(", ")
        ))
    };
    Ok((warm_up, warning.into_iter().collect()))
}

/// Adds one run to `totals`, and gives the number of spans that it completed.
fn pilot(
    experiment: &Experiment,
    settings: &Settings,
    number: u64,
    until: f64,
    totals: &mut Totals,
) -> Result<usize, Error> {
    let mut sim = experiment.build_in(settings.simulation(number))?;
    let mut before = Vec::new();
    for span in 0..SPANS {
        if !sim.advance_to(until * ((span + 1) as f64 / SPANS as f64))? {
            return Ok(span);
        }
        let readings = sim.readings();
        before.resize(readings.len(), (0.0, 0.0));
        for (reading, before) in readings.into_iter().zip(&mut before) {
            let spans =
                totals.entry((reading.object, reading.property)).or_insert_with(|| vec![(0.0, 0.0); SPANS]);
            spans[span].0 += reading.weight - before.0;
            spans[span].1 += reading.sum - before.1;
            *before = (reading.weight, reading.sum);
        }
    }
    Ok(SPANS)
}
