//! Who is still waiting when a run ends.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::Arc;

use crate::kernel::{Kernel, Pid, RawKey, Wait, WaitGraph};

/// A process that waits for something other than time.
///
/// It prints as a sentence: ``Lorry #3 holds `crane` and waits for a unit of `dock`, held by Ship #1``.
#[derive(Clone, Debug, PartialEq)]
pub struct Blocked {
    process: Arc<str>,
    id: u64,
    wants: Arc<str>,
    holds: Vec<String>,
    held_by: Arc<[String]>,
    location: String,
}

impl Blocked {
    /// The name of the process.
    pub fn process(&self) -> &str {
        &self.process
    }

    /// The [id](crate::Process::id) of the process.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// What it waits for, such as ``2 units of `desk` `` or `an activation`.
    pub fn wants(&self) -> &str {
        &self.wants
    }

    /// The paths of the resources of which it holds units.
    pub fn holds(&self) -> &[String] {
        &self.holds
    }

    /// The processes that hold what it waits for, each as `Name #id`.
    pub fn held_by(&self) -> &[String] {
        &self.held_by
    }

    /// The place of the wait in the model's source, as `file:line:column`.
    ///
    /// For a built-in block it is the `file:line` of its model file, or empty if it has none.
    pub fn location(&self) -> &str {
        &self.location
    }
}

impl fmt::Display for Blocked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} #{} ", self.process, self.id)?;
        if !self.holds.is_empty() {
            write!(f, "holds `{}` and ", self.holds.join("`, `"))?;
        }
        write!(f, "waits for {}", self.wants)?;
        match self.held_by.split_at_checked(4) {
            _ if self.held_by.is_empty() => Ok(()),
            Some((first, others)) if !others.is_empty() => {
                write!(f, ", held by {} and {} more", first.join(", "), others.len())
            }
            _ => write!(f, ", held by {}", self.held_by.join(", ")),
        }
    }
}

/// Puts names to the kernel's waits.
pub(super) struct Census<'a> {
    k: &'a Kernel,
    holds: HashMap<Pid, Vec<String>>,
    held_by: HashMap<RawKey, Arc<[String]>>,
}

impl<'a> Census<'a> {
    pub fn new(k: &'a Kernel, graph: &WaitGraph) -> Self {
        let mut census = Self { k, holds: HashMap::new(), held_by: HashMap::new() };
        for supply in graph.supplies.iter().filter(|_| !graph.waits.is_empty()) {
            let holders: BTreeMap<_, _> =
                supply.holders.iter().map(|&(pid, _)| (pid.number(), pid)).collect();
            holders
                .values()
                .for_each(|&pid| census.holds.entry(pid).or_default().push(supply.path.to_string()));
            let name = |(id, pid)| {
                k.kind_of(pid)
                    .map_or("a claim outside any process".into(), |kind| format!("{} #{id}", kind.name))
            };
            census.held_by.insert(supply.resource, holders.into_iter().map(name).collect());
        }
        census
    }

    pub fn describe(&self, wait: &Wait) -> Blocked {
        let held_by = wait.units().and_then(|need| self.held_by.get(&need.resource).cloned());
        let process = self.k.kind_of(wait.process).map(|kind| kind.name.clone()).unwrap_or_default();
        Blocked {
            location: self.k.place_of(wait.site, &process).unwrap_or_default(),
            process,
            id: wait.process.number(),
            wants: wait.wants.clone(),
            holds: self.holds.get(&wait.process).cloned().unwrap_or_default(),
            held_by: held_by.unwrap_or_default(),
        }
    }
}
