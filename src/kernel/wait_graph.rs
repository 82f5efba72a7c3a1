//! Who waits for what, and who holds it: the raw material of a run's outcome.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Kernel, Pid, RawKey, Site};

/// What a wait needs others to give up.
#[derive(Clone)]
pub(crate) enum Need {
    /// Nothing that anyone holds: an item, an amount, an activation, a condition.
    Other,
    Units(UnitsNeed),
    /// Room in a full queue, which any of these processes would make by taking from it.
    Room(Arc<[Pid]>),
    /// The end of a process.
    End(Pid),
}

/// Units of a resource.
#[derive(Clone, Copy)]
pub(crate) struct UnitsNeed {
    pub resource: RawKey,
    pub units: usize,
    /// Set if the request needs other resources at the same time.
    pub part: Option<Part>,
    /// Those behind it in line cannot be served before it.
    pub holds_up_others: bool,
    /// It is in the waiting room, where its leaving would free a place.
    pub takes_place: bool,
    /// It is outside the waiting room, so a free place would end its wait too.
    pub is_outside: bool,
}

/// A wait's role in a joint request, which is served when one wait of each of its clauses can be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub request: u64,
    pub clause: usize,
}

impl Part {
    /// The clause of the waits for several pools, of which any will do.
    pub const ALTERNATIVES: usize = usize::MAX;
}

#[derive(Clone)]
pub(crate) struct Wait {
    pub process: Pid,
    /// What it waits for, as in "a unit of `desk`".
    pub wants: Arc<str>,
    pub site: Site,
    pub need: Need,
    /// When it began, if that is known.
    pub since: Option<f64>,
    /// Waiting like this for ever is normal, as it is for an idle server.
    pub is_idle: bool,
}

impl Wait {
    pub fn units(&self) -> Option<UnitsNeed> {
        if let Need::Units(need) = self.need { Some(need) } else { None }
    }
}

/// A resource's units, and who has them.
pub(crate) struct Supply {
    pub resource: RawKey,
    pub path: Arc<str>,
    /// The highest capacity that it has had or is scheduled to have.
    pub peak: usize,
    pub holders: Vec<(Pid, usize)>,
    /// Whether what is held stays out of use. It does not if units are shared, or a new crew is to come.
    pub is_exclusive: bool,
    /// The crew that repairs it, and the number of units without a holder that wait for that.
    pub awaiting_crew: Option<(RawKey, usize)>,
}

/// The waits of each object are listed in the order of its line.
pub(crate) struct WaitGraph {
    /// The most waits that one object should list.
    pub limit: usize,
    pub waits: Vec<Wait>,
    pub supplies: Vec<Supply>,
}

impl Kernel {
    pub(crate) fn wait_graph(&self, limit: usize) -> WaitGraph {
        let mut graph = WaitGraph { limit, waits: Vec::new(), supplies: Vec::new() };
        self.all_objects().iter().for_each(|body| body.list_waits(&mut graph));
        self.list_conditions(&mut graph);
        graph.waits.extend(self.loose_waits.borrow().iter().take(limit).map(|(_, wait)| wait.clone()));

        let agenda = self.agenda.borrow();
        let activation: Arc<str> = "an activation".into();
        let extras = agenda.extras.iter().enumerate().filter_map(|(index, extra)| {
            let (pid, kind) = agenda.slots.tenant(index as u32)?;
            Some((pid, kind, extra.as_deref()?))
        });
        let waited_on = extras.filter(|(_, _, extra)| extra.halts.len() + extra.joiners.len() > 0);
        for (pid, kind, extra) in waited_on.take(limit) {
            graph
                .waits
                .extend(extra.halts.iter().map(|halt| halt.wait(activation.clone(), Need::Other, true)));
            let end = || format!("the end of {} #{}", kind.name, pid.number()).into();
            graph
                .waits
                .extend(extra.joiners.iter().take(limit).map(|join| join.wait(end(), Need::End(pid), false)));
        }
        graph.waits.retain(|wait| agenda.slots.tenant(wait.process.index()).is_some());
        graph
    }

    /// Lists a wait that no object does, until it is [unlisted](Self::unlist_wait).
    pub(crate) fn list_wait(&self, wait: Wait) -> usize {
        self.loose_waits.borrow_mut().insert(wait)
    }

    pub(crate) fn unlist_wait(&self, listed: usize) {
        self.loose_waits.borrow_mut().remove(listed);
    }

    /// Those of `processes` that have no event of their own to come.
    pub(crate) fn without_events(&self, processes: impl Iterator<Item = Pid>) -> HashSet<Pid> {
        let mut agenda = self.agenda.borrow_mut();
        let mut idle: HashSet<_> = processes
            .filter(|&pid| agenda.slots.of(pid).is_some_and(|slot| slot.alarm == 0 && !slot.is_waking()))
            .collect();
        if !idle.is_empty() {
            agenda.timers.iter().for_each(|(_, timer)| _ = idle.remove(&timer.process));
        }
        idle
    }
}
