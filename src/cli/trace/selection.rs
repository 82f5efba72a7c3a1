//! Whose steps a trace holds, and from when to when.

use std::collections::BTreeSet;

use super::TraceFlags;
use crate::cli::Exit;
use crate::experiment::Settings;
use crate::input::suggest;
use crate::report::{Subject, printable};

/// A warning chooses from this many names, since a model may give each process its own.
const NAMES_KEPT: usize = 200;

pub(super) struct Selection {
    from: f64,
    pub to: f64,
    /// Each `--trace-only`, and whether it has matched.
    only: Vec<(String, bool)>,
    names: BTreeSet<String>,
}

impl Selection {
    pub fn new(flags: &TraceFlags, settings: &Settings) -> Result<Self, Exit> {
        let time = |flag: &str, text: &Option<String>, default| {
            let Some(text) = text else { return Ok(default) };
            let time = settings.inputs.parse_time(text);
            let time =
                time.and_then(|it| if it >= 0.0 { Ok(it) } else { Err("give a time from 0 on".into()) });
            time.map_err(|why| Exit::BadInput(format!("{flag} {text}: {why}")))
        };
        let from = time("--trace-from", &flags.trace_from, 0.0)?;
        let to = time("--trace-to", &flags.trace_to, f64::INFINITY)?;
        let end = to.min(settings.until.unwrap_or(f64::INFINITY));
        if from > end {
            return Err(Exit::BadInput(format!(
                "--trace-from {from} is after the end of the trace, at {end}: lower it, or raise {}",
                if end == to { "--trace-to" } else { "--until" }
            )));
        }
        let only = flags.trace_only.iter().map(|who| (who.clone(), false)).collect();
        Ok(Self { from, to, only, names: BTreeSet::new() })
    }

    pub fn covers(&self, time: f64) -> bool {
        (self.from..=self.to).contains(&time)
    }

    pub fn is_everyone(&self) -> bool {
        self.only.is_empty()
    }

    pub fn includes(&mut self, subject: &Subject) -> bool {
        if self.is_everyone() {
            return true;
        }
        if let Subject::Process { name, .. } | Subject::Component { path: name, .. } = subject
            && self.names.len() < NAMES_KEPT
            && !self.names.contains(&**name)
        {
            self.names.insert(name.to_string());
        }
        let matching = self.only.iter_mut().filter(|(who, _)| names(who, subject));
        matching.map(|(_, matched)| *matched = true).count() > 0
    }

    /// One for each `--trace-only` that matched nobody.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.only.iter().filter(|(_, matched)| !matched).map(|(who, _)| {
            let remedy = suggest(who, "names", self.names.iter().map(String::as_str));
            printable(&format!("--trace-only {who} matched nobody in the time traced; {remedy}")).into_owned()
        })
    }
}

fn names(who: &str, subject: &Subject) -> bool {
    match subject {
        Subject::Model => false,
        Subject::Process { name, id } => {
            let is_id = |text: &str| text.trim().trim_start_matches('#').parse() == Ok(*id);
            let after_name = who.strip_prefix(&**name);
            is_id(who)
                || after_name
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '#']) && is_id(rest))
        }
        Subject::Component { path, kind } => {
            let own_name = kind.split('<').next().and_then(|it| it.rsplit("::").next());
            own_name == Some(who)
                || path.strip_prefix(who).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        }
    }
}
