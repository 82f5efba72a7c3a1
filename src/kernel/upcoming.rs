//! The event list in words, for those who look into a run.

use super::Kernel;
use super::agenda::Target;
use super::event_list::Entry;

/// One event that has yet to run.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Upcoming {
    pub time: f64,
    /// `None` for the kernel's own ranks: changes of capacity go first, timeouts and interrupts last.
    pub priority: Option<i32>,
    /// The process, as `Name #id`, or the path of the component or resource.
    pub owner: String,
    /// The event as `Debug` prints it, or what will happen, such as `resumes`.
    pub what: String,
}

impl Kernel {
    /// The first `count` events, in the order in which they would run.
    pub(crate) fn upcoming(&self, count: usize) -> Vec<Upcoming> {
        let agenda = self.agenda.borrow();
        let mut entries: Vec<_> =
            agenda.list.entries(self.now()).filter(|entry| agenda.is_live(entry)).collect();
        if count < entries.len() {
            entries.select_nth_unstable(count);
            entries.truncate(count);
        }
        entries.sort_unstable();
        let describe = |entry: &Entry| {
            let priority = entry.rank().priority();
            let process = |index: u32| {
                let tenant = agenda.slots.tenant(index);
                let owner =
                    tenant.map_or("a wait".into(), |(pid, kind)| format!("{} #{}", kind.name, pid.number()));
                (owner, if priority.is_some() { "resumes" } else { "gives up waiting" }.into())
            };
            let (owner, what) = match Target::unpack(entry.target()) {
                Target::Alarm(index) | Target::Wake(index) => process(index),
                Target::Timer(index) => process(agenda.timers[index as usize].process.index()),
                Target::Call(index) => agenda.calls[index as usize].describe(),
                Target::Turn => ("wait_until".into(), "the next waiter has its turn".into()),
            };
            Upcoming { time: entry.time(), priority, owner, what }
        };
        entries.iter().map(describe).collect()
    }
}
