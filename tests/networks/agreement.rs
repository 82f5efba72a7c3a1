//! The library against the reference, on networks in which no two events coincide.

use std::collections::BTreeMap;

use crate::generate::{self, Times};
use crate::history::close;
use crate::library::{self, Observed, TIME_LIMIT};
use crate::model_file::{self, Notation};
use crate::network::{Block, Network};
use crate::reference::Reference;
use crate::reference::coverage::{MEETINGS, OPTIONS};
use crate::seeds;

const NETWORKS: u64 = 600;

#[test]
fn lives_metrics_and_deadlocks_are_those_of_the_reference() {
    for seed in seeds(NETWORKS) {
        let network = generate::network(seed, Times::Continuous);
        if let Err(difference) = check(&network) {
            panic!(
                "seed {seed}\n\n{}\nseed {seed}: {difference}",
                model_file::write(&network, Notation::Plain)
            );
        }
    }
}

#[test]
fn the_networks_use_every_option_and_every_meeting_of_two() {
    let mut counts = BTreeMap::<_, u64>::new();
    let (mut undecided, mut open_ended) = (0, 0);
    for seed in 0..NETWORKS {
        let network = generate::network(seed, Times::Continuous);
        let mut reference = Reference::new(&network);
        match network.until {
            Some(until) => reference.run_until(until),
            None if reference.run_out(TIME_LIMIT) => reference.note_circles(),
            None => undecided += 1,
        }
        undecided += u64::from(reference.has_tie);
        let has_patience = network.servers().any(|(_, server)| !server.patience.is_empty());
        open_ended += u64::from(network.until.is_none() && !has_patience);
        reference.coverage.0.iter().for_each(|&rule| *counts.entry(rule).or_default() += 1);
    }
    let rare: Vec<_> = OPTIONS.iter().chain(MEETINGS).filter(|rule| counts.get(*rule) < Some(&3)).collect();
    assert!(rare.is_empty(), "fewer than 3 networks use {rare:?}: {counts:#?}");
    assert_eq!(counts.len(), OPTIONS.len() + MEETINGS.len(), "a rule is in neither list: {counts:#?}");
    assert!(undecided <= NETWORKS / 100, "{undecided} networks have a tie or no end, and are not compared");
    assert!(open_ended >= NETWORKS / 3, "only {open_ended} networks have neither patience nor an end time");
}

pub fn check(network: &Network) -> Result<(), String> {
    // This run goes on past any end time, to learn whether a circle there is for good.
    let mut whole = Reference::new(network);
    if !whole.run_out(TIME_LIMIT) || whole.has_tie {
        return Ok(());
    }
    let observed = library::run(network, Notation::Plain)?;
    let mut so_far = Reference::new(network);
    so_far.run_until(network.until.unwrap_or(observed.end));

    let lives = if network.until.is_some() { &so_far.history } else { &whole.history };
    lives.compare(&observed.history, network)?;
    // The rules leave open how long shifts and repairs go on around jobs that are stuck.
    let end = network.until.or(whole.is_empty().then_some(whole.last_progress));
    if let Some(end) = end.filter(|&end| !close(end, observed.end)) {
        return Err(format!("the run ended at {}, and not at {end}", observed.end));
    }
    check_metrics(&so_far, &observed)?;
    check_deadlock(network, &so_far, &whole, &observed)
}

fn check_metrics(reference: &Reference, observed: &Observed) -> Result<(), String> {
    for (name, expected) in reference.metrics() {
        match (expected, observed.metrics.get(&name)) {
            (None, None) => {}
            (Some(expected), Some(&actual)) if close(expected, actual) => {}
            (_, actual) => return Err(format!("`{name}` differs: expected {expected:?}, found {actual:?}")),
        }
    }
    Ok(())
}

fn check_deadlock(
    network: &Network,
    so_far: &Reference,
    whole: &Reference,
    observed: &Observed,
) -> Result<(), String> {
    let warnings = &observed.warnings;
    let deadlocks: Vec<_> = warnings.iter().filter(|warning| warning.contains("deadlock")).collect();
    if whole.is_empty() && !deadlocks.is_empty() {
        return Err(format!("no job is stuck for good, but the warnings are {warnings:?}"));
    }
    let graph = whole.wait_graph();
    // A jam that is still forming at the end time may or may not have closed a circle.
    if network.until.is_some_and(|until| whole.last_progress > until || so_far.wait_graph() != graph) {
        return Ok(());
    }
    let is_named = |block| deadlocks.iter().any(|warning| warning.contains(&network.name(block)));
    let named = graph.among(|block| is_named(block) || matches!(network.blocks[block], Block::Pool(_)));
    // Where circles overlap, it is enough to name the servers of one of them.
    for circle in graph.root_circles() {
        if !named.circles().iter().flatten().any(|block| circle.contains(block)) {
            let names: Vec<_> = circle.iter().map(|&block| network.name(block)).collect();
            return Err(format!("{names:?} are in a deadlock, but the warnings are {warnings:?}"));
        }
    }
    Ok(())
}
