//! Which generator each stream gets.

use std::cell::RefCell;
use std::collections::HashMap;

use super::Plugins;
use super::seed::{Generator, Make, generator, stream_seed};
use crate::input::{Registry, suggest};
use crate::kernel::{Error, Kernel, matches};

/// How many generators the streams of one rule get.
#[derive(Clone, Copy)]
pub(crate) enum Sharing {
    OneEach,
    OneForAll,
}

/// A user's generator, and the streams that it is for.
#[derive(Clone)]
pub(super) struct Rule {
    pub(super) patterns: Vec<String>,
    pub(super) sharing: Sharing,
    pub(super) make: Make,
}

/// A kernel extension, used only where there are rules.
#[derive(Default)]
struct Streams {
    /// Of the streams opened while the model is built.
    paths: RefCell<Vec<String>>,
    /// By the index of their rule.
    shared: RefCell<HashMap<usize, Generator>>,
}

/// The generator of the new stream at `path`.
pub(super) fn open_stream(k: &Kernel, path: &str) -> Generator {
    plugged(k, path).unwrap_or_else(|| generator(k.seed(), k.replication(), path))
}

fn plugged(k: &Kernel, path: &str) -> Option<Generator> {
    let registry = k.extension::<Registry>();
    let inputs = registry.inputs();
    let (rules, streams) = (&Plugins::of(&inputs)?.generators, k.extension::<Streams>());
    if !k.started() {
        streams.paths.borrow_mut().push(path.to_owned());
    }
    let index = rules.iter().rposition(|rule| rule.patterns.iter().any(|pattern| matches(pattern, path)))?;
    let Rule { patterns, sharing, make } = &rules[index];
    let seed_of = |path| stream_seed(k.seed(), k.replication(), path);
    Some(match sharing {
        Sharing::OneEach => Generator::Plugged {
            state: make(seed_of(path)),
            #[cfg(feature = "data")]
            origin: Some((make.clone(), seed_of(path))),
        },
        Sharing::OneForAll => {
            let first = || Generator::Plugged {
                state: make(seed_of(&patterns[0])),
                #[cfg(feature = "data")]
                origin: None,
            };
            streams.shared.borrow_mut().entry(index).or_insert_with(first).clone()
        }
    })
}

/// Refuses a generator that is for no stream, once the model is built.
pub(crate) fn check_generators(k: &Kernel) -> Result<(), Error> {
    let (registry, streams) = (k.extension::<Registry>(), k.extension::<Streams>());
    let (inputs, paths) = (registry.inputs(), streams.paths.borrow());
    let rules = Plugins::of(&inputs).into_iter().flat_map(|plugins| &plugins.generators);
    let mut patterns = rules.flat_map(|rule| &rule.patterns);
    match patterns.find(|&pattern| pattern != "*" && !paths.iter().any(|path| matches(pattern, path))) {
        None => Ok(()),
        Some(pattern) => {
            let remedy = suggest(pattern, "streams", paths.iter().map(String::as_str));
            Err(Error::input(format!(
                "the generator for `{pattern}` matches no stream of the model; {remedy}"
            )))
        }
    }
}
