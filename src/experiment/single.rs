//! The one run that a tool looks into.

use super::{Experiment, Results, ScenarioResults, Settings, warm_up};
use crate::kernel::Error;
use crate::simulation::Simulation;

/// One replication of one scenario, which can be built again and again.
#[derive(Clone, Debug)]
pub(crate) struct SingleRun {
    experiment: Experiment,
    /// The scenario's settings, with the warm-up that the experiment uses.
    pub settings: Settings,
    pub scenario: String,
    pub replication: u64,
}

impl Experiment {
    /// The first replication of the first scenario, under settings that have been checked.
    /// An automatic warm-up costs its pilot runs here.
    pub(crate) fn single_run(&self) -> Result<SingleRun, Error> {
        let mut grid = self.settings.grid();
        let mut scenarios = self.settings.of_each(&grid);
        if self.settings.auto_warm_up {
            let longest = |most: f64, it| warm_up::choose(self, it).map(|(time, _)| most.max(time));
            let pilots = || scenarios.iter().try_fold(0.0, longest);
            scenarios[0].warm_up = crate::kernel::unheard(pilots)?;
        }
        Ok(SingleRun {
            experiment: self.clone(),
            settings: scenarios.swap_remove(0),
            scenario: grid.swap_remove(0).name,
            replication: self.settings.first_replication,
        })
    }

    /// One of the runs behind `results`, with the warm-up that they arrived at.
    pub(crate) fn rerun(&self, results: &Results, scenario: &ScenarioResults, replication: u64) -> SingleRun {
        SingleRun {
            experiment: self.clone(),
            settings: results.settings.of_each(std::slice::from_ref(&scenario.scenario)).remove(0),
            scenario: scenario.name().to_owned(),
            replication,
        }
    }
}

impl SingleRun {
    /// Builds the model afresh, and refuses bad overrides. No event has run.
    pub fn build(&self) -> Result<Simulation, Error> {
        self.build_after(|| ())
    }

    /// [`build`](Self::build), with `prepare` run in the empty simulation first.
    pub fn build_after(&self, prepare: impl FnOnce()) -> Result<Simulation, Error> {
        let sim = self.settings.simulation(self.replication);
        sim.enter(prepare);
        let mut sim = self.experiment.build_in(sim)?;
        sim.start()?;
        Ok(sim)
    }

    /// The end time, which is infinite for a run to the last event.
    pub fn until(&self) -> f64 {
        self.settings.until.map_or(f64::INFINITY, f64::abs)
    }
}
