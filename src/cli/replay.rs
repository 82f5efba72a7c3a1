//! Names failed replications, each with the command that runs it again.

use std::ffi::OsString;

use super::flags::Flags;
use crate::experiment::{Results, ScenarioResults};

/// More failures than this would push the results off the screen.
const SHOWN: usize = 5;

/// What to say of the replications that failed, if any did. `program` is the words before the flags.
pub(super) fn complaint(program: &[OsString], flags: &Flags, results: &Results) -> Option<String> {
    let scenarios = results.scenarios();
    let failures =
        scenarios.iter().flat_map(|scenario| scenario.failures().iter().map(move |it| (scenario, it)));
    let describe = failures.take(SHOWN).map(|(scenario, failure)| {
        let place =
            if scenarios.len() > 1 { format!("in scenario `{}`: ", scenario.name()) } else { String::new() };
        let command = command(program, flags, results, scenario, failure.replication());
        format!("{place}{}\n\nTo replay this replication alone:\n  {command}", failure.error())
    });
    let mut parts: Vec<_> = describe.collect();
    let count = results.failures().count();
    if count > SHOWN {
        parts.insert(0, format!("{count} replications failed; these are the first {SHOWN}"));
    }
    (count > 0).then(|| parts.join("\n\nerror: "))
}

/// The program with the flags that shaped `replication`. Output flags are left out, so that a
/// replay overwrites no results.
fn command(
    program: &[OsString],
    flags: &Flags,
    results: &Results,
    scenario: &ScenarioResults,
    replication: u64,
) -> String {
    let settings = &results.settings;
    let mut words = vec![command_line(program)];
    let mut add = |flag: &str, value: &str| {
        // On its own, a value with a leading dash would be read as a flag.
        let separator = if value.starts_with('-') { '=' } else { ' ' };
        words.push(format!("{flag}{separator}{}", quote(value)));
    };
    for file in &flags.config {
        add("--config", &file.to_string_lossy());
    }
    if let Some(until) = &flags.until {
        add("--until", until);
    }
    if settings.auto_warm_up {
        // Pilot runs of one scenario might choose another.
        add("--warm-up", &results.warm_up().to_string());
    } else if let Some(warm_up) = &flags.warm_up {
        add("--warm-up", warm_up);
    }
    if let Some(batches) = flags.batches {
        add("--batches", &batches.to_string());
    }
    for pattern in &flags.quantiles {
        add("--quantiles", pattern);
    }
    // The sweeps of flags come last in a scenario's name. What is left of it, `--scenario` knows.
    let swept: Vec<_> = scenario.scenario.overrides.iter().filter(|(name, _)| flags.sweeps(name)).collect();
    let name = swept.iter().rev().fold(scenario.name(), |rest, (name, value)| {
        let rest = rest.strip_suffix(&format!("{name}={value}")).unwrap_or(rest);
        rest.strip_suffix(", ").unwrap_or(rest)
    });
    if !settings.scenarios.is_empty() || settings.sweeps.len() > swept.len() {
        add("--scenario", name);
    }
    for (name, value) in flags.set.iter().chain(swept) {
        add("--set", &format!("{name}={value}"));
    }
    add("--seed", &settings.seed.to_string());
    add("--replication", &replication.to_string());
    words.join(" ")
}

/// `words` as one line for a POSIX shell.
pub(super) fn command_line<'a>(words: impl IntoIterator<Item = &'a OsString>) -> String {
    words.into_iter().map(|word| quote(&word.to_string_lossy())).collect::<Vec<_>>().join(" ")
}

/// `word` as a POSIX shell must see it to pass it on unchanged.
pub(super) fn quote(word: &str) -> String {
    let harmless = |c: char| c.is_ascii_alphanumeric() || "_-+=.,/:".contains(c);
    if word.chars().all(harmless) && !word.is_empty() && !word.starts_with('=') {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
