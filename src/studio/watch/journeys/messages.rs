//! What links and messages mean for the picture.

use std::rc::Rc;

use super::{FIRST_MESSAGE, Journeys, NOBODY};
use crate::kernel::Flow;
use crate::studio::watch::map::{Map, NodeId, Role};

fn is_kind(map: &Map, node: Option<NodeId>, kind: &str) -> bool {
    node.is_some_and(|node| map.nodes[node].role == Role::Block && &*map.nodes[node].kind == kind)
}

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
            Flow::Received => {
                self.delivery = self.sent.pop_front().map(|(id, node)| (Some(id), node));
                if let Some((Some(id), _)) = self.delivery.filter(|&(_, node)| is_kind(map, node, "split")) {
                    self.unpacked =
                        self.entities.get_mut(&id).and_then(|it| it.batches.pop()).unwrap_or_default().into();
                }
            }
            Flow::Handled => {
                match self.delivery.take() {
                    Some((Some(id), node)) if is_kind(map, node, "batch") => self.list(map, id),
                    Some((Some(id), _)) => self.end(map, id),
                    _ => {}
                }
                std::mem::take(&mut self.unpacked).into_iter().for_each(|id| self.end(map, id));
            }
        }
    }

    /// Makes a batch of the jobs that wait at `node` and the one that has just come. The first leads it.
    fn gather(&mut self, map: &mut Map, node: NodeId, newest: Option<u64>) -> Option<u64> {
        let mut members: Vec<_> =
            std::mem::take(&mut map.nodes[node].around).into_iter().chain(newest).collect();
        let leader = (!members.is_empty()).then(|| members.remove(0))?;
        let words = format!("goes on in a batch, with {}", self.identify(leader)?.0);
        members.iter().for_each(|&member| self.tell(member, words.clone()));
        members
            .iter()
            .chain([&leader])
            .for_each(|id| _ = self.entities.get_mut(id).map(|it| it.listed_at.take()));
        self.entities.get_mut(&leader)?.batches.push(members);
        Some(leader)
    }

    fn send(&mut self, map: &mut Map, process: u64, outport: Option<Rc<str>>, inport: Rc<str>) {
        let sender = self.entity_of(process);
        let (carried, here) = match &mut self.delivery {
            Some((message, node)) => (message.take().or_else(|| self.unpacked.pop_front()), *node),
            None => {
                let place = self.entities.get(&sender).and_then(|entity| entity.place);
                (
                    (sender >= FIRST_MESSAGE).then(|| self.processes.remove(&process)).flatten(),
                    place.or(self.actor),
                )
            }
        };
        let (from, to) = (outport.and_then(|path| map.owner(&path)).or(here), map.at_port(inport));
        let carried = from
            .filter(|_| is_kind(map, from, "batch"))
            .map_or(carried, |from| self.gather(map, from, carried));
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
            entity.listed_at.take().map(|node| map.nodes[node].around.remove(&id));
        }
        self.sent.push_back((id, to));
    }
}
