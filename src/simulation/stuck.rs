//! The warnings about waits that can never end.

use std::collections::{HashMap, HashSet};

use super::Blocked;
use super::deadlock::Circle;
use crate::kernel::{Part, RawKey, Supply, Wait, WaitGraph, is_in_block};

/// Writes the warnings about the waits in one wait graph that can never end.
pub(super) struct StuckWaits<'a> {
    graph: &'a WaitGraph,
    /// The description of each of the graph's waits.
    blocked: &'a [Blocked],
    supplies: HashMap<RawKey, &'a Supply>,
}

impl<'a> StuckWaits<'a> {
    pub fn new(graph: &'a WaitGraph, blocked: &'a [Blocked]) -> Self {
        Self {
            graph,
            blocked,
            supplies: graph.supplies.iter().map(|supply| (supply.resource, supply)).collect(),
        }
    }

    /// `ended` tells that no event at all is left.
    pub fn warnings(&self, circles: &[Circle], ended: bool) -> Vec<String> {
        let mut warnings: Vec<_> = circles.iter().map(|circle| self.deadlock(circle)).collect();
        warnings.dedup();
        let mut told = HashSet::new();
        let joint_request = |wait: &Wait| Some(wait.units()?.part?.request);
        let too_large = self.graph.waits.iter().filter(|wait| self.peak_too_low(wait).is_some());
        let too_large: HashSet<_> = too_large.filter_map(joint_request).collect();
        for (place, wait) in self.graph.waits.iter().enumerate() {
            let peak = self.peak_too_low(wait);
            // Those who queue behind a deadlock would only bury its warning. So would the other parts of a request
            // that is too large for one resource.
            let is_explained =
                !circles.is_empty() || joint_request(wait).is_some_and(|it| too_large.contains(&it));
            let is_hopeless = ended && !wait.is_idle && !is_explained;
            if (peak.is_some() || is_hopeless) && told.insert((wait.site, &wait.wants)) {
                let why = peak.map_or("no event is left that could serve it".into(), |peak| {
                    format!("the capacity has never been above {peak}")
                });
                warnings.push(format!("{}, but {why}", self.describe(place)));
            }
        }
        warnings
    }

    /// The highest capacity of the resource that `wait` needs, if that is too low for it.
    fn peak_too_low(&self, wait: &Wait) -> Option<usize> {
        let need = wait.units()?;
        // One pool of several alternatives may well be too small.
        let is_alternative = need.part.is_some_and(|part| part.clause == Part::ALTERNATIVES);
        Some(self.supplies.get(&need.resource)?.peak).filter(|&peak| peak < need.units && !is_alternative)
    }

    fn deadlock(&self, circle: &Circle) -> String {
        let links: Vec<_> = circle.waits.iter().map(|&place| self.describe(place)).collect();
        let since = circle.since.map(|time| format!(" It closed at time {time}.")).unwrap_or_default();
        format!("deadlock: {}.{since} {}", links.join("; "), self.remedy(circle))
    }

    fn remedy(&self, circle: &Circle) -> &'static str {
        let waits = || circle.waits.iter().map(|&place| &self.graph.waits[place]);
        let needs = || waits().filter_map(|wait| wait.units());
        let awaits_crew = needs().any(|need| self.crew(need.resource).is_some());
        if waits().all(|wait| is_in_block(wait.site)) {
            if awaits_crew {
                "Give the repairs a `repair_pool` that interrupted jobs do not hold"
            } else {
                "Give one of these blocks a larger `waiting_room`, or set its `when_full` to `lose`"
            }
        } else if awaits_crew {
            "Give the repairs a crew that interrupted claims do not hold"
        } else if needs().any(|need| need.part.is_some() && need.holds_up_others) {
            "A `seize_all` holds up those behind it in line: to let them go first, add `.let_others_pass()`"
        } else if needs().any(|need| need.is_outside) || needs().count() == 0 && circle.since.is_some() {
            "Allow more room, or give up with a `timeout`"
        } else {
            "Seize in one order everywhere, or use `Resource::seize_all`"
        }
    }

    /// The path of the crew that broken units of `resource` are waiting for.
    fn crew(&self, resource: RawKey) -> Option<&str> {
        let (crew, _) = self.supplies.get(&resource)?.awaiting_crew?;
        Some(&self.supplies.get(&crew)?.path)
    }

    fn describe(&self, place: usize) -> String {
        let (wait, blocked) = (&self.graph.waits[place], &self.blocked[place]);
        let crew = wait.units().and_then(|need| self.crew(need.resource));
        let repair = crew.map(|crew| format!(", which waits for repair by `{crew}`")).unwrap_or_default();
        if !is_in_block(wait.site) {
            return format!("{blocked}{repair}, at {}", blocked.location());
        }
        let job = match blocked.holds() {
            [] => format!("a job at `{}`", blocked.process()),
            held => format!("a job that holds `{}`", held.join("`, `")),
        };
        let line =
            if blocked.location().is_empty() { String::new() } else { format!(" ({})", blocked.location()) };
        format!("{job} waits for {}{line}{repair}", blocked.wants())
    }
}
