//! Runs a network in the library, and watches it from outside.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use simweave::blocks::{self, FieldValues, Job, Kind, Kinds, ModelFile};
use simweave::prelude::*;

use crate::history::{Entry, History, Step};
use crate::model_file::{self, Notation};
use crate::network::{Block, BlockId, Network};

/// A run whose jobs are still being interrupted at this time is stopped, so that a test fails and does not hang.
pub const TIME_LIMIT: f64 = 50_000.0;

/// What a run showed. Its history and its end are in the network's time, whatever the notation.
pub struct Observed {
    pub history: History,
    pub end: f64,
    pub metrics: BTreeMap<String, f64>,
    pub warnings: Vec<String>,
}

pub fn run(network: &Network, notation: Notation) -> Result<Observed, String> {
    run_with(network, notation, || ())
}

/// Also calls `watch` while the model is built, so that it can add listeners of its own.
pub fn run_with(
    network: &Network,
    notation: Notation,
    watch: impl Fn() + Send + Sync + 'static,
) -> Result<Observed, String> {
    let recorder = Recorder { network: Arc::new(network.clone()), history: Arc::default(), notation };
    let (for_sinks, for_observer) = (recorder.clone(), recorder.clone());
    let sink = Kind::new("sink", "Records each job that ends.", move |name, _| for_sinks.sink(name));
    // It stands beside the network. A block between two servers would keep the first from being blocked.
    let observer = Kind::new("observer", "Listens to the other blocks.", move |_, _| {
        for_observer.listen();
        watch();
        blocks::Block::new()
    });
    let kinds = Kinds::default().with(sink.with_input()).with(observer);

    let text = model_file::write(network, notation) + "\n[blocks.observer]\nkind = \"observer\"\n";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("network.toml");
    std::fs::write(&path, text).unwrap();
    let results = ModelFile::load(path, &kinds)
        .and_then(|model| model.experiment().replications(1).threads(1).run())
        .map_err(|error| format!("the run failed: {error}"))?;

    let metrics: BTreeMap<_, _> =
        results.estimates().filter_map(|(name, value)| Some((name.to_owned(), value?.mean()))).collect();
    let history = recorder.history.lock().unwrap().clone();
    Ok(Observed { history, end: metrics["end"], metrics, warnings: results.warnings().to_vec() })
}

#[derive(Clone)]
struct Recorder {
    network: Arc<Network>,
    history: Arc<Mutex<History>>,
    notation: Notation,
}

impl Recorder {
    fn listen(&self) {
        let scale = self.notation.scale();
        metric("end", move || now() / scale);
        for (id, block) in self.network.blocks.iter().enumerate() {
            let properties: &[_] = match block {
                Block::Server(_) => &[
                    ("in", Step::Arrives),
                    ("wait", Step::Starts),
                    ("out", Step::Leaves),
                    ("lost", Step::IsLost),
                ],
                Block::Delay { .. } => &[("in", Step::Arrives), ("out", Step::Leaves)],
                Block::Router(_) => &[("in", Step::Arrives)],
                Block::Pool(_) | Block::Sink => &[],
            };
            for &(property, step) in properties {
                let recorder = self.clone();
                listen(&format!("{}.{property}", self.network.name(id)), move |change| {
                    let wait = change.new_value().as_f64().filter(|_| step == Step::Starts);
                    recorder.record(id, step, wait.unwrap_or(0.0) / scale);
                });
            }
        }
        for (id, _) in self.network.resources() {
            listen(&format!("{}.busy", self.network.name(id)), move |change| {
                if change.time() / scale > TIME_LIMIT {
                    stop();
                }
            });
        }
    }

    /// The built-in sink, which routers know, with an input that first notes the job's id.
    fn sink(&self, name: &str) -> blocks::Block {
        let id = (0..self.network.blocks.len()).find(|&id| self.network.name(id) == name).unwrap();
        let sink = Kinds::default().build("sink", name, &FieldValues::new());
        let (recorder, input) = (self.clone(), sink.input().unwrap());
        sink.with_input(Inport::from_fn(&format!("{name}_recorder"), move |job: Job| {
            recorder.record(id, Step::Ends, job.attribute("id").unwrap());
            input.write(job);
        }))
    }

    fn record(&self, block: BlockId, step: Step, value: f64) {
        let entry = Entry { time: now() / self.notation.scale(), value, job: None };
        self.history.lock().unwrap().record(block, step, entry);
    }
}
