//! Who waits for what, and who holds it: the raw material of a run's outcome.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Kernel, Pid, RawKey, Site};

/// What a wait needs others to give up.
#[derive(Clone, Copy)]
pub(crate) enum Need {
    /// Nothing that anyone holds: an item, an amount, an activation, a condition.
    Other,
    /// Units of a resource. The requests of one `seize_all` share `all_of`.
    Units { resource: RawKey, units: usize, all_of: Option<u64> },
    /// The end of a process.
    End(Pid),
}

#[derive(Clone)]
pub(crate) struct Wait {
    pub process: Pid,
    /// What it waits for, as in "a unit of `desk`".
    pub wants: Arc<str>,
    pub site: Site,
    pub need: Need,
    /// Waiting like this for ever is normal, as it is for an idle server.
    pub is_idle: bool,
}

/// A resource's units, and who has them.
pub(crate) struct Supply {
    pub resource: RawKey,
    pub path: Arc<str>,
    /// The highest capacity that it has had or is scheduled to have.
    pub peak: usize,
    /// Whether a blocked request holds up those behind it.
    pub strict: bool,
    pub holders: Vec<(Pid, usize)>,
}

/// The waits of each object are listed in the order of its line.
pub(crate) struct Stalls {
    /// The most waits that one object should list.
    pub limit: usize,
    pub waits: Vec<Wait>,
    pub supplies: Vec<Supply>,
}

impl Kernel {
    pub(crate) fn stalls(&self, limit: usize) -> Stalls {
        let mut stalls = Stalls { limit, waits: Vec::new(), supplies: Vec::new() };
        self.all_objects().iter().for_each(|body| body.list_waits(&mut stalls));
        self.list_conditions(&mut stalls);
        stalls.waits.extend(self.loose_waits.borrow().iter().take(limit).map(|(_, wait)| wait.clone()));

        let agenda = self.agenda.borrow();
        let activation: Arc<str> = "an activation".into();
        let extras = agenda.extras.iter().enumerate().filter_map(|(index, extra)| {
            let (pid, kind) = agenda.slots.tenant(index as u32)?;
            Some((pid, kind, extra.as_deref()?))
        });
        let waited_on = extras.filter(|(_, _, extra)| extra.halts.len() + extra.joiners.len() > 0);
        for (pid, kind, extra) in waited_on.take(limit) {
            stalls
                .waits
                .extend(extra.halts.iter().map(|halt| halt.wait(activation.clone(), Need::Other, true)));
            let end = || format!("the end of {} #{}", kind.name, pid.number()).into();
            stalls
                .waits
                .extend(extra.joiners.iter().take(limit).map(|join| join.wait(end(), Need::End(pid), false)));
        }
        stalls.waits.retain(|wait| agenda.slots.tenant(wait.process.index()).is_some());
        stalls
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
