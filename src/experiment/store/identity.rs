//! Everything that decides what a replication gives.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::experiment::{Experiment, Settings};
use crate::input::Parameter;
use crate::kernel::{Error, ErrorKind};

/// A model that fails to build this many times in a row is known by its overrides alone.
const BUILDS_TRIED: u64 = 8;

const BUILD: &str = "the build of the model (SHA-256 of the program)";
const WARM_UP: &str = "the warm-up";
const AUTO: &str = " (auto)";

/// Facts by name. The names are stored, so they are part of the format.
/// How many replications are run, where, and how they are summed up are not among them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Identity {
    facts: BTreeMap<String, String>,
    /// The facts that are parameters left at their defaults.
    #[serde(skip)]
    defaults: BTreeSet<String>,
}

impl Identity {
    /// The identity of `experiment`, given each scenario's settings as they will be run, in order.
    /// Builds each scenario's model and runs no event, to learn its parameters and read its files.
    pub(crate) fn of<'a>(
        experiment: &Experiment,
        scenarios: impl IntoIterator<Item = &'a Settings>,
    ) -> Result<Self, Error> {
        let mut identity = Self::default();
        identity.note("the model's name", &experiment.settings.name);
        identity.note(BUILD, build()?);
        for (index, settings) in scenarios.into_iter().enumerate() {
            if index == 0 {
                identity.note_run(settings);
            }
            identity.note("the number of scenarios", index + 1);
            for (name, value, is_default) in parameters(experiment, settings)? {
                let fact = format!("the parameter `{name}` of scenario {index}");
                identity.note(&fact, value);
                identity.defaults.extend(is_default.then_some(fact));
            }
            for (path, hash) in settings.inputs.files().list() {
                identity.note(&format!("the input file `{}` (SHA-256)", path.display()), hash);
            }
        }
        Ok(identity)
    }

    /// Notes the settings that all scenarios share.
    fn note_run(&mut self, settings: &Settings) {
        self.note("the seed", settings.seed);
        self.note("until", settings.until.map_or("end".to_owned(), |time| time.to_string()));
        let auto = if settings.auto_warm_up { AUTO } else { "" };
        self.note(WARM_UP, format_args!("{}{auto}", settings.warm_up));
        if let Some(unit) = settings.inputs.time_unit() {
            self.note("the time unit", unit);
        }
        if let Some(batches) = settings.batches {
            self.note("the number of batches", batches);
        }
        let patterns: BTreeSet<_> = settings.quantiles.iter().map(String::as_str).collect();
        if !patterns.is_empty() {
            self.note("the choice of quantiles", Vec::from_iter(patterns).join(", "));
        }
    }

    pub(super) fn note(&mut self, fact: &str, value: impl ToString) {
        self.facts.insert(fact.to_owned(), value.to_string());
    }

    /// This identity as the build that wrote `stored` would have had it: that may have had fewer parameters.
    pub(super) fn in_build_of(mut self, stored: &Self) -> Self {
        stored.facts.get(BUILD).inspect(|build| self.note(BUILD, build));
        self.facts.retain(|fact, _| stored.facts.contains_key(fact) || !self.defaults.contains(fact));
        self
    }

    /// The warm-up, if pilot runs chose it.
    pub(super) fn chosen_warm_up(&self) -> Option<f64> {
        self.facts.get(WARM_UP)?.strip_suffix(AUTO)?.parse().ok()
    }

    /// A line for each fact in which `stored` differs.
    pub(super) fn differences(&self, stored: &Self) -> Vec<String> {
        let shown = |value: Option<&String>| value.map_or("absent".to_owned(), |value| format!("`{value}`"));
        let facts: BTreeSet<_> = self.facts.keys().chain(stored.facts.keys()).collect();
        let differing = facts.into_iter().filter_map(|fact| {
            let (then, now) = (stored.facts.get(fact), self.facts.get(fact));
            (then != now).then(|| format!("{fact} is {} in the store, but {} now", shown(then), shown(now)))
        });
        differing.collect()
    }

    pub(super) fn digest(&self) -> String {
        let mut hash = Sha256::new();
        for text in self.facts.iter().flat_map(|(fact, value)| [fact, value]) {
            hash.update((text.len() as u64).to_le_bytes());
            hash.update(text);
        }
        format!("{:x}", hash.finalize())
    }
}

/// A scenario's parameters, from the first replication whose model builds: name, value, and whether that is
/// the default. A mistake is left for its replication to report, so that the others still run and are kept.
fn parameters(experiment: &Experiment, settings: &Settings) -> Result<Vec<(String, String, bool)>, Error> {
    let fact =
        |it: &Parameter| (it.name().to_owned(), it.value().to_string(), it.value() == it.default_value());
    for number in 0..BUILDS_TRIED {
        match experiment.parameters(settings, number) {
            Ok(all) => return Ok(all.iter().map(fact).collect()),
            Err(error) if error.kind() == ErrorKind::Model => {}
            Err(error) => return Err(error),
        }
    }
    Ok(settings.inputs.overrides().map(|(name, value)| (name.to_owned(), value.to_owned(), false)).collect())
}

/// The hash of the running program.
fn build() -> Result<&'static str, Error> {
    static HASH: OnceLock<io::Result<String>> = OnceLock::new();
    HASH.get_or_init(hash_program).as_deref().map_err(|error| {
        Error::input(format!(
            "cannot read this program's own file, by which a store tells one build from another: {error}. \
             Make it readable, or run without a store"
        ))
    })
}

fn hash_program() -> io::Result<String> {
    // On Linux this is the running program even after a rebuild has replaced its file.
    let file = File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?))?;
    let (mut reader, mut hash) = (BufReader::with_capacity(1 << 16, file), Sha256::new());
    while let bytes @ [_, ..] = reader.fill_buf()? {
        hash.update(bytes);
        let count = bytes.len();
        reader.consume(count);
    }
    Ok(format!("{:x}", hash.finalize()))
}
