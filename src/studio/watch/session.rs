//! Steering the run that is being watched.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::scene::Scene;
use super::values::{self, Tile};
use super::{Command, Interests, frame};
use crate::experiment::{Experiment, Goal, Moment, Pass, SingleRun};
use crate::kernel::{self, Error};

/// An answer takes about this long at most, so that the page stays alive and a long run can be paused.
const PATIENCE: Duration = Duration::from_millis(80);

/// A first, unseen pass finds the paths that entities take, so that the picture holds still from the start.
const SCOUTED_EVENTS: u64 = 20_000;
const SCOUTING: Duration = Duration::from_secs(1);

pub(super) struct Session {
    run: SingleRun,
    /// Tells the page that the model is another.
    edition: u64,
    scene: Scene,
    pass: Pass,
    /// The mean time from one event to the next.
    pace: f64,
    tiles: Vec<Tile>,
}

impl Session {
    pub fn new(experiment: &Experiment, edition: u64) -> Result<Self, Error> {
        let (run, mut scene) = (experiment.single_run()?, Scene::default());
        let pass = Pass::new(&run, scene.build(&run)?);
        let mut session = Self { run, edition, scene, pass, pace: 1.0, tiles: Vec::new() };
        session.go(Goal::Events(SCOUTED_EVENTS), SCOUTING);
        let Self { scene, pass, .. } = &mut session;
        // Looking shows the plane how far it reaches. A failure comes again when the run gets there.
        let _ = pass.sim.try_enter(|| scene.plane.look());
        session.tiles = pass.sim.enter(|| kernel::with(|k| values::choose_tiles(k, scene)));
        let (time, events) = (session.scene.last_event, session.pass.at.events);
        session.pace = if time > 0.0 { time / events as f64 } else { 1.0 };
        session.restart()?;
        Ok(session)
    }

    pub fn answer(&mut self, command: Command, interests: &Interests) -> Result<Value, Error> {
        self.scene.attend_to(interests);
        let goal = match command {
            Command::Look | Command::Load => None,
            Command::Restart => self.restart().map(|()| None)?,
            Command::Step => Some(Goal::Events(self.pass.at.events + 1)),
            Command::Run { until } => (until >= self.pass.at.time).then_some(Goal::Time(until)),
            Command::Seek { time } => Some(self.seek(&time)?),
        };
        let unreached = goal.filter(|&goal| !self.go(goal, PATIENCE));

        let (settings, at) = (&self.run.settings, self.pass.at);
        let mut frame = frame::picture(&self.pass, &mut self.scene, interests);
        frame["run"] = json!({
            "edition": self.edition,
            "seed": settings.seed.to_string(),
            "replication": self.run.replication,
            "unit": settings.inputs.time_unit().map(|unit| unit.to_string()),
            "warmUp": settings.warm_up,
            "until": settings.until,
            "pace": self.pace,
            "tiles": self.tiles,
            "time": at.time,
            "events": at.events,
            "over": self.pass.end.is_some(),
            "goal": if let Some(Goal::Time(time)) = unreached { Some(time.min(f64::MAX)) } else { None },
        });
        Ok(frame)
    }

    fn seek(&mut self, text: &str) -> Result<Goal, Error> {
        let time = match self.run.settings.inputs.parse_time(text) {
            _ if text.trim() == "end" => Ok(f64::INFINITY),
            Ok(time) if time < 0.0 => Err("the run starts at 0".to_owned()),
            parsed => parsed,
        };
        let time = time.map_err(|why| Error::input(format!("cannot run to `{text}`: {why}")))?.abs();
        if time < self.pass.at.time {
            self.restart()?;
        }
        Ok(Goal::Time(time))
    }

    fn restart(&mut self) -> Result<(), Error> {
        self.pass = Pass::new(&self.run, self.scene.build(&self.run)?);
        Ok(())
    }

    /// Returns `false` if the time ran out on the way.
    fn go(&mut self, goal: Goal, patience: Duration) -> bool {
        let started = Instant::now();
        loop {
            let (before, has_run) = (self.pass.at, self.pass.advance(goal));
            // Counts start afresh with the statistics, so that the two agree.
            if self.is_warming_up(before) && !self.is_warming_up(self.pass.at) {
                self.scene.map.reset_counts();
            }
            self.scene.take_in();
            if !has_run || self.pass.end.is_some() {
                return true;
            }
            self.scene.last_event = self.pass.at.time;
            if started.elapsed() > patience {
                return false;
            }
        }
    }

    fn is_warming_up(&self, at: Moment) -> bool {
        let end = self.run.settings.warm_up;
        end > 0.0 && (at.time < end || (at.time == end && !at.skipped))
    }
}
