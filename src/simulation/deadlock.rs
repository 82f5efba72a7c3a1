//! Finds processes that wait for each other in a circle.
//!
//! Everyone who has an event to come, or who could be woken in a way that we cannot follow, is assumed
//! to release what it holds sooner or later. So is whoever could be served then, and so on. The rest
//! are stuck, and following what they wait for leads into the circles.

use std::collections::{HashMap, HashSet};

use crate::kernel::{Kernel, Need, Part, Pid, RawKey, UnitsNeed, WaitGraph};

/// Waits that hold each other up for good.
pub(super) struct Circle {
    /// Places in the graph's list of waits.
    pub waits: Vec<usize>,
    /// When the last of the waits that lock it began.
    pub since: Option<f64>,
}

/// For each wait that cannot end, by its place in the graph, the process that is to blame, if one is.
type Blockers = HashMap<usize, Option<Pid>>;

/// Whether it is worth listing every wait: someone that others wait for has no event to come.
pub(super) fn is_possible(k: &Kernel, graph: &WaitGraph) -> bool {
    let mut wanted: HashSet<_> = graph.waits.iter().filter_map(|wait| Some(wait.units()?.resource)).collect();
    wanted.extend(graph.supplies.iter().filter_map(|supply| Some(supply.awaiting_crew?.0)));
    let supplies = graph.supplies.iter().filter(|supply| wanted.contains(&supply.resource));
    let holders = supplies.flat_map(|supply| &supply.holders).map(|&(pid, _)| pid);
    let takers = graph
        .waits
        .iter()
        .flat_map(|wait| if let Need::Room(takers) = &wait.need { &takers[..] } else { &[] });
    !k.without_events(holders.chain(takers.copied())).is_empty()
}

/// `ended` tells that no event at all is left.
pub(super) fn circles(k: &Kernel, graph: &WaitGraph, ended: bool) -> Vec<Circle> {
    let (stuck, blockers) = stuck_processes(k, graph, ended);
    let mut edges: HashMap<Pid, (usize, Pid)> = HashMap::new();
    for (place, wait) in graph.waits.iter().enumerate() {
        if let Some(&Some(blocker)) = blockers.get(&place) {
            edges.entry(wait.process).or_insert((place, blocker));
        }
    }
    let mut circles = Vec::new();
    for wait in &graph.waits {
        let (mut trail, mut at) = (Vec::new(), wait.process);
        while let Some((place, next)) = edges.remove(&at) {
            trail.push(place);
            at = next;
        }
        if let Some(start) = trail.iter().position(|&place| graph.waits[place].process == at) {
            let mut waits = trail.split_off(start);
            let oldest = (0..waits.len()).min_by_key(|&i| graph.waits[waits[i]].process.number());
            waits.rotate_left(oldest.unwrap_or(0));
            circles.push(Circle { since: closing_time(graph, &stuck, &waits), waits });
        }
    }
    circles
}

/// The processes that can never go on, and their waits that cannot end.
fn stuck_processes(k: &Kernel, graph: &WaitGraph, ended: bool) -> (HashSet<Pid>, Blockers) {
    let mut stuck = k.without_events(graph.waits.iter().map(|wait| wait.process));
    if !ended {
        for wait in graph.waits.iter().filter(|wait| matches!(wait.need, Need::Other)) {
            stuck.remove(&wait.process);
        }
        stuck.retain(|&pid| k.extra(pid, |extra| extra.interruptible.is_empty()) == Some(true));
    }
    loop {
        let mut blockers = blockers(graph, &stuck, ended);
        let part = |place: usize| graph.waits[place].units()?.part;
        let open_waits = (0..graph.waits.len()).filter(|place| !blockers.contains_key(place));
        let open_clauses: HashSet<Part> = open_waits.filter_map(part).collect();
        blockers.retain(|&place, _| part(place).is_none_or(|part| !open_clauses.contains(&part)));
        let failing: HashSet<_> = blockers.keys().filter_map(|&place| Some(part(place)?.request)).collect();
        let rooms_that_free: HashSet<_> = (graph.waits.iter().filter(|wait| !stuck.contains(&wait.process)))
            .filter_map(|wait| wait.units().filter(|need| need.takes_place).map(|need| need.resource))
            .collect();
        let before = stuck.len();
        for (place, wait) in
            graph.waits.iter().enumerate().filter(|(_, wait)| !matches!(wait.need, Need::Other))
        {
            let is_served = !blockers.contains_key(&place)
                && part(place).is_none_or(|part| !failing.contains(&part.request));
            let enters =
                wait.units().is_some_and(|need| need.is_outside && rooms_that_free.contains(&need.resource));
            if is_served || enters {
                stuck.remove(&wait.process);
            }
        }
        if stuck.len() == before {
            return (stuck, blockers);
        }
    }
}

/// What is left of a resource while the stuck processes stay stuck.
struct Outlook {
    peak: usize,
    /// The units that can still come free.
    left: usize,
    /// The stuck processes that keep the others out of use.
    holders: Vec<Pid>,
    /// The first in line who is stuck, and holds up those behind.
    ahead: Option<Pid>,
}

fn outlooks(graph: &WaitGraph, stuck: &HashSet<Pid>) -> HashMap<RawKey, Outlook> {
    let mut outlooks = HashMap::new();
    for supply in &graph.supplies {
        let held = || supply.holders.iter().filter(|(pid, _)| supply.is_exclusive && stuck.contains(pid));
        let left = supply.peak.saturating_sub(held().map(|(_, units)| units).sum());
        let holders = held().map(|&(pid, _)| pid).collect();
        outlooks.insert(supply.resource, Outlook { peak: supply.peak, left, holders, ahead: None });
    }
    for supply in &graph.supplies {
        let Some((crew, broken)) = supply.awaiting_crew else { continue };
        let crew_holders = outlooks.get(&crew).filter(|crew| crew.left == 0).map(|crew| crew.holders.clone());
        if let (Some(holders), Some(outlook)) = (crew_holders, outlooks.get_mut(&supply.resource)) {
            outlook.left = outlook.left.saturating_sub(broken);
            outlook.holders.extend(holders);
        }
    }
    outlooks
}

/// The waits of `stuck` processes that cannot end while those stay stuck.
fn blockers(graph: &WaitGraph, stuck: &HashSet<Pid>, ended: bool) -> Blockers {
    let (mut outlooks, mut blockers) = (outlooks(graph, stuck), Blockers::new());
    for (place, wait) in graph.waits.iter().enumerate().filter(|(_, wait)| stuck.contains(&wait.process)) {
        let blame = |suspects: &[Pid]| {
            let mut suspects = suspects.iter().copied().filter(|pid| stuck.contains(pid));
            suspects.clone().find(|&pid| pid != wait.process).or(suspects.next())
        };
        match &wait.need {
            Need::End(other) if stuck.contains(other) => _ = blockers.insert(place, Some(*other)),
            Need::Room(takers) if ended || takers.iter().all(|taker| stuck.contains(taker)) => {
                blockers.insert(place, blame(takers));
            }
            &Need::Units(UnitsNeed { resource, units, holds_up_others, .. }) => {
                let Some(outlook) = outlooks.get_mut(&resource) else { continue };
                if units > outlook.left {
                    blockers.insert(place, blame(&outlook.holders).filter(|_| units <= outlook.peak));
                } else if outlook.ahead.is_some() {
                    blockers.insert(place, outlook.ahead);
                }
                outlook.ahead = outlook.ahead.or(holds_up_others.then_some(wait.process));
            }
            Need::End(_) | Need::Room(_) | Need::Other => {}
        }
    }
    blockers
}

/// With several units to a resource, a circle is locked only once every holder of them is stuck too.
fn closing_time(graph: &WaitGraph, stuck: &HashSet<Pid>, circle: &[usize]) -> Option<f64> {
    let mut locking: HashSet<Pid> = circle.iter().map(|&place| graph.waits[place].process).collect();
    loop {
        let waits: Vec<_> = graph.waits.iter().filter(|wait| locking.contains(&wait.process)).collect();
        let wanted: HashSet<_> = waits.iter().filter_map(|wait| Some(wait.units()?.resource)).collect();
        let supplies = graph.supplies.iter().filter(|supply| wanted.contains(&supply.resource));
        let before = locking.len();
        locking.extend(
            supplies.flat_map(|it| &it.holders).map(|&(pid, _)| pid).filter(|pid| stuck.contains(pid)),
        );
        if locking.len() == before {
            return waits.iter().filter_map(|wait| wait.since).reduce(f64::max);
        }
    }
}
