//! Models assembled from blocks in a TOML file.

mod build;
mod expand;
mod outline;
mod plan;
mod route;
mod staging;
mod sub_model;
mod template;

use std::cell::OnceCell;
use std::path::Path;
use std::sync::Arc;

use super::Kinds;
use crate::experiment::Experiment;
use crate::input::{Config, Entry, Node, Source};
use crate::kernel::{self, Error};
pub(crate) use outline::{ModelBlock, ModelLink};
pub(crate) use staging::Staging;

/// The top-level keys that a configuration file does not have. It has `format`, but may leave it out.
const KEYS: [&str; 5] = ["format", "name", "blocks", "models", "studio"];

/// A model file that has been read and checked. `docs/model-files.md` describes the format.
///
/// ```
/// use simweave::blocks::{Kinds, ModelFile};
///
/// let cafe = ModelFile::load("examples/models/cafe.toml", &Kinds::default())?;
/// assert_eq!(cafe.name(), "cafe");
///
/// let results = cafe.experiment().set("cold.servers", 2).until(2000.0).replications(2).run()?;
/// assert!(results.estimate("cold.wait.mean").is_some());
/// # Ok::<(), simweave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ModelFile {
    name: String,
    experiment: Experiment,
    blocks: Vec<ModelBlock>,
    links: Vec<ModelLink>,
}

impl ModelFile {
    /// Reads the file at `path`, whose blocks may be of any of `kinds`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or has a mistake, which the message gives with its line. Distributions,
    /// the data files they name, and fields that contradict each other are checked when the model is built.
    pub fn load(path: impl AsRef<Path>, kinds: &Kinds) -> Result<Self, Error> {
        Self::parse(&Source::read(path.as_ref())?, kinds)
    }

    pub(crate) fn parse(source: &Source, kinds: &Kinds) -> Result<Self, Error> {
        let (config, root) = Config::read_with(source, &KEYS)?;
        let keys = root.table("")?;
        let key = |name: &str| keys.iter().find(|key| key.name == name);
        let Some(blocks) = key("blocks").filter(|it| !it.table("").is_ok_and(<[Node]>::is_empty)) else {
            return Err(root.error("the model has no blocks; add one under `[blocks.NAME]`"));
        };
        if key("format").is_none() {
            return Err(root.error("a model file must name its format; write `format = 1` at the top"));
        }
        let name = match key("name") {
            Some(name) => name.text()?.to_owned(),
            None => source.file().file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        };
        let unit = config.time_unit.as_ref().map(Entry::unit).transpose()?;
        let plan = expand::expand(blocks, key("models"), kinds)?;
        let (blocks, links) = outline::outline(&plan, unit)?;

        let staging = Arc::new(key("studio").map(Staging::read).transpose()?.unwrap_or_default());

        let mut experiment = Experiment::new(&name, move || {
            // Where the studio looks for it.
            kernel::with(|k| k.extension::<OnceCell<Arc<Staging>>>().get_or_init(|| staging.clone()).clone());
            build::build(&plan);
        });
        experiment.settings.inputs.is_for_model_file = true;
        experiment.settings.take(config)?;
        experiment.settings.clone().settle()?;
        Ok(Self { name, experiment, blocks, links })
    }

    /// The model's `name`, or else the file's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The model with the file's run settings, parameters, sweeps and scenarios.
    pub fn experiment(&self) -> Experiment {
        self.experiment.clone()
    }
}

#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command lists blocks and links"))]
impl ModelFile {
    /// The blocks in the order written, with each use of a sub-model replaced by its blocks.
    pub(crate) fn blocks(&self) -> &[ModelBlock] {
        &self.blocks
    }

    /// The links between [`blocks`](Self::blocks) as written, before any override.
    pub(crate) fn links(&self) -> &[ModelLink] {
        &self.links
    }
}
