//! Builds an experiment's model, to run it or only to look at it.

use super::results::Collector;
use super::{Experiment, Settings};
use crate::input::Parameter;
use crate::kernel::{Error, ErrorKind, unheard};
use crate::simulation::Simulation;

impl Experiment {
    /// Builds the model in an empty simulation.
    pub(super) fn build_in(&self, sim: Simulation) -> Result<Simulation, Error> {
        sim.try_enter(|| (self.model)()).map(|()| sim)
    }

    /// Builds the model, checks its overrides, and gives its parameters. No event runs.
    pub(crate) fn parameters(&self, settings: &Settings, replication: u64) -> Result<Vec<Parameter>, Error> {
        // This build is no part of any replication, so it stays out of traces.
        unheard(|| {
            let mut sim = self.build_in(settings.simulation(replication))?;
            sim.start()?;
            Ok(sim.parameters())
        })
    }

    /// Builds each scenario's model, to check its overrides and note its parameters.
    pub(super) fn inspect(&self, scenarios: &[Settings], collectors: &mut [Collector]) -> Result<(), Error> {
        for (settings, collector) in scenarios.iter().zip(collectors) {
            match self.parameters(settings, settings.first_replication) {
                Ok(parameters) => collector.parameters = parameters,
                // The first replication meets the same mistake, and is named for it.
                Err(error) if error.kind() == ErrorKind::Model => {}
                Err(error) => {
                    return Err(Error::input(format!("in scenario `{}`: {error}", collector.scenario.name)));
                }
            }
        }
        Ok(())
    }

    /// Checks the settings and builds every scenario, as some mistakes show only then. Any mistake is bad input.
    #[cfg(feature = "cli")]
    pub(crate) fn rehearse(mut self) -> Result<(), Error> {
        self.settings.settle()?;
        self.settings.check()?;
        let grid = self.settings.grid();
        for (scenario, settings) in grid.iter().zip(self.settings.of_each(&grid)) {
            let place =
                if grid.len() > 1 { format!("in scenario `{}`: ", scenario.name) } else { String::new() };
            self.parameters(&settings, settings.first_replication)
                .map_err(|error| Error::input(format!("{place}{error}")))?;
        }
        Ok(())
    }
}
