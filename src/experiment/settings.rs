//! What an experiment is asked to do.

use std::path::PathBuf;

use super::configured::Configured;
use super::{Precision, Scenario, Sweep};
use crate::input::Inputs;
use crate::kernel::Error;
use crate::simulation::Simulation;

/// Everything about an experiment but its model.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) name: String,
    /// `None` runs to the last event.
    pub(crate) until: Option<f64>,
    pub(crate) warm_up: f64,
    /// Not 0 only when one replication is replayed alone.
    pub(crate) first_replication: u64,
    pub(crate) replications: u64,
    pub(crate) seed: u64,
    pub(crate) confidence: f64,
    pub(crate) inputs: Inputs,
    pub(crate) configured: Configured,
    pub(crate) threads: Option<usize>,
    pub(crate) zero_time_limit: Option<u32>,
    pub(crate) scenarios: Vec<Scenario>,
    pub(crate) sweeps: Vec<Sweep>,
    /// With any, `replications` is the minimum and `max_replications` the cap.
    pub(crate) precision: Vec<Precision>,
    pub(crate) max_replications: Option<u64>,
    pub(crate) auto_warm_up: bool,
    /// With these there is one run of each scenario, whatever `replications` says.
    pub(crate) batches: Option<u64>,
    pub(crate) quantiles: Vec<String>,
    pub(crate) store: Option<PathBuf>,
    /// The store is read, whichever build wrote it, and no replication runs.
    pub(crate) stored_only: bool,
    /// This shard's index, and the number of shards.
    pub(crate) shard: Option<(u64, u64)>,
}

impl Settings {
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            until: None,
            warm_up: 0.0,
            first_replication: 0,
            replications: 1,
            seed: 1,
            confidence: 0.95,
            inputs: Inputs::default(),
            configured: Configured::default(),
            threads: None,
            zero_time_limit: None,
            scenarios: Vec::new(),
            sweeps: Vec::new(),
            precision: Vec::new(),
            max_replications: None,
            auto_warm_up: false,
            batches: None,
            quantiles: Vec::new(),
            store: None,
            stored_only: false,
            shard: None,
        }
    }

    /// Refuses settings that cannot give a result.
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.check_scenarios()?;
        self.check_precision()?;
        self.check_division()?;
        let warm_up = if self.auto_warm_up { 0.0 } else { self.warm_up };
        let fault = match self.until {
            Some(until) if until.is_nan() || until < 0.0 => {
                format!("until is {until}: give a time of 0 or more")
            }
            _ if !warm_up.is_finite() || warm_up < 0.0 => {
                format!("the warm-up is {warm_up}: give a finite time of 0 or more")
            }
            Some(until) if warm_up > 0.0 && warm_up >= until => format!(
                "the warm-up ({warm_up}) does not end before until ({until}), so nothing would be measured: \
                 shorten the warm-up or raise until, which includes it{}",
                self.configured.provenance()
            ),
            _ if self.replications == 0 => "replications is 0: ask for at least 1".to_owned(),
            _ if self.threads == Some(0) => "threads is 0: ask for at least 1".to_owned(),
            _ if !(self.confidence > 0.0 && self.confidence < 1.0) => format!(
                "the confidence level is {}: give a number between 0 and 1, such as 0.95",
                self.confidence
            ),
            _ => return Ok(()),
        };
        Err(Error::input(fault))
    }

    /// Checks how the work is divided into batches and shards.
    fn check_division(&self) -> Result<(), Error> {
        Err(Error::input(match (self.batches, self.shard) {
            (Some(count @ ..2), _) => format!("batches is {count}: an interval takes at least 2"),
            (Some(_), _) if self.until.is_none() => "batches divide a run of known length: set until".into(),
            (_, Some((index, count))) if index >= count => {
                format!("there is no shard {index}/{count}: shards count from 0, so give I/N with I below N")
            }
            (_, Some((index, count))) if self.store.is_none() => format!(
                "shard {index}/{count} has nowhere to leave its replications: give a store that all shards share"
            ),
            _ if self.stored_only && self.store.is_none() => {
                "only stored results are asked for, but there is no store: name its folder".into()
            }
            _ => return Ok(()),
        }))
    }

    /// The empty simulation in which `replication` runs.
    pub(super) fn simulation(&self, replication: u64) -> Simulation {
        let mut builder = Simulation::builder()
            .seed(self.seed)
            .replication(replication)
            .warm_up(self.warm_up)
            .inputs(self.inputs.clone());
        if let Some(limit) = self.zero_time_limit {
            builder = builder.zero_time_limit(limit);
        }
        self.quantiles.iter().fold(builder, |builder, pattern| builder.quantiles(pattern)).build()
    }
}
