//! The whole experiment, run in the background for the page.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use serde_json::{Value, json};

use crate::experiment::{Experiment, Progress, STACK_BYTES};
use crate::kernel::Error;
use crate::report::{Recording, page};

/// What a finished run leaves.
struct Files {
    report: String,
    json: String,
    csv: String,
}

#[derive(Default)]
enum Run {
    #[default]
    None,
    Running(Arc<Progress>, JoinHandle<Result<Files, Error>>),
    Cancelled,
    Failed(String),
    Finished(Files),
}

/// The latest run.
#[derive(Default)]
pub(super) struct Runs(Mutex<Run>);

impl Runs {
    pub fn start(&self, experiment: Experiment, command: String) -> Result<Value, Error> {
        let mut run = self.latest();
        if matches!(*run, Run::Running(..)) {
            return Err(Error::input("the experiment is running already: wait for it, or cancel it"));
        }
        let progress = Arc::<Progress>::default();
        let watched = progress.clone();
        let thread = thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || carry_out(&experiment, &watched, &command));
        *run = Run::Running(
            progress,
            thread.map_err(|why| Error::system(format!("cannot start the run: {why}")))?,
        );
        Ok(run.status())
    }

    pub fn cancel(&self) -> Value {
        let run = self.latest();
        if let Run::Running(progress, _) = &*run {
            progress.cancel();
        }
        run.status()
    }

    pub fn status(&self) -> Value {
        self.latest().status()
    }

    /// A file's media type and text.
    pub fn file(&self, name: &str) -> Option<(&'static str, String)> {
        let Run::Finished(files) = &*self.latest() else { return None };
        match name {
            "report.html" => Some(("text/html; charset=utf-8", files.report.clone())),
            "results.json" => Some(("application/json", files.json.clone())),
            "results.csv" => Some(("text/csv; charset=utf-8", files.csv.clone())),
            _ => None,
        }
    }

    fn latest(&self) -> MutexGuard<'_, Run> {
        let mut run = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *run = match std::mem::take(&mut *run) {
            Run::Running(progress, thread) if thread.is_finished() => match thread.join() {
                Ok(Ok(files)) => Run::Finished(files),
                Ok(Err(_)) if progress.is_cancelled() => Run::Cancelled,
                Ok(Err(error)) => Run::Failed(error.to_string()),
                Err(_) => Run::Failed("the run panicked: the terminal has the message".into()),
            },
            run => run,
        };
        run
    }
}

impl Run {
    fn status(&self) -> Value {
        match self {
            Self::None => json!({"state": "none"}),
            Self::Running(progress, _) => json!({
                "state": "running",
                "planned": progress.planned(),
                "finished": progress.finished(),
                "work": progress.work_done(),
                "clock": progress.clock(),
            }),
            Self::Cancelled => json!({"state": "cancelled"}),
            Self::Failed(error) => json!({"state": "failed", "error": error}),
            Self::Finished(_) => json!({"state": "finished"}),
        }
    }
}

fn carry_out(experiment: &Experiment, progress: &Arc<Progress>, command: &str) -> Result<Files, Error> {
    let results = experiment.run_watched(progress)?;
    if results.has_none_finished()
        && let Some(failure) = results.failures().next()
    {
        return Err(failure.error().clone());
    }
    let report = page(&results, &Recording::of(experiment, &results), command, false);
    Ok(Files { report, json: results.to_json(), csv: results.to_csv() })
}
