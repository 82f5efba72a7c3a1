//! What links and messages mean for the picture.

use std::rc::Rc;

use super::{FIRST_MESSAGE, Journeys, NOBODY};
use crate::kernel::Flow;
use crate::studio::watch::map::{Map, Role};

impl Journeys {
    /// `process` is the one that was running, or 0.
    pub fn follow_flow(&mut self, map: &mut Map, time: f64, process: u64, flow: Flow) {
        self.time = time;
        match flow {
            Flow::Block { path, kind } => _ = map.at_path(path, Role::Block, kind),
            Flow::Linked { from, to } => {
                if let Some(from) = map.owner(&from) {
                    map.owner(&to).map(|to| map.link(from, to));
                }
            }
            Flow::Heard { from, to } => self.pass(map, NOBODY, map.owner(&from), map.owner(&to)),
            Flow::Read { from } => {
                let id = self.entity_of(process);
                self.tell(id, format!("heard from {from}"));
                self.fetch(map, id, map.owner(&from));
                self.list(map, id);
            }
            Flow::Sent { from, to } => self.send(map, process, from, to),
            Flow::Received => self.delivery = self.sent.pop_front().map(|(id, node)| (Some(id), node)),
            Flow::Handled => {
                if let Some((Some(id), _)) = self.delivery.take() {
                    self.end(map, id);
                }
            }
        }
    }

    fn send(&mut self, map: &mut Map, process: u64, outport: Option<Rc<str>>, inport: Rc<str>) {
        let sender = self.entity_of(process);
        let (carried, here) = match &mut self.delivery {
            Some((message, node)) => (message.take(), *node),
            None => {
                let place = self.entities.get(&sender).and_then(|entity| entity.place);
                (
                    (sender >= FIRST_MESSAGE).then(|| self.processes.remove(&process)).flatten(),
                    place.or(self.actor),
                )
            }
        };
        let (from, to) = (outport.and_then(|path| map.owner(&path)).or(here), map.at_port(inport));
        let id = carried.unwrap_or_else(|| {
            let is_job = from.is_some_and(|from| map.nodes[from].role == Role::Block);
            self.messages += 1;
            let id = FIRST_MESSAGE + self.messages;
            self.begin(id, format!("{} {}", if is_job { "Job" } else { "Message" }, self.messages), from);
            from.inspect(|&from| self.tell(id, format!("left {}", map.nodes[from].name)));
            id
        });
        self.pass(map, id, from, to);
        to.filter(|_| from != to).inspect(|&to| self.tell(id, format!("reached {}", map.nodes[to].name)));
        if let Some(entity) = self.entities.get_mut(&id) {
            entity.place = to;
            // Its last process may yet release a unit, and no longer stands for it.
            entity.holds.clear();
            entity.lines.clear();
        }
        self.sent.push_back((id, to));
    }
}
