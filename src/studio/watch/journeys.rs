//! Where each entity is, and the paths that entities take.
//!
//! An entity is a process, or a message between ports. A process that a message starts, as a block does
//! for each job, stands for that message until it sends one on: so a job is one entity from source to sink.

mod messages;
mod processes;

use std::collections::{BTreeSet, HashMap, VecDeque};

use serde_json::Value;

use super::map::{Map, NodeId, Role};
use super::story::Story;

/// Only the latest moves between two frames are shown.
const MOST_MOVES: usize = 120;
/// The stories of so many entities are kept after their end.
const REMEMBERED: usize = 200;
/// Messages are numbered from here, above every process.
const FIRST_MESSAGE: u64 = 1 << 32;
/// In a move: something that has no story, such as an item or an event.
const NOBODY: u64 = 0;

struct Entity {
    story: Story,
    /// Where it started, which gives it its colour.
    home: Option<NodeId>,
    /// The last node on its path.
    place: Option<NodeId>,
    /// The node that has it [around](super::map::Node::around).
    listed_at: Option<NodeId>,
    lines: Vec<NodeId>,
    holds: Vec<NodeId>,
    /// Where it has just taken something from.
    fetched: Option<NodeId>,
    /// The processes that it took from a line, which go where it goes: a teller's customer.
    cargo: BTreeSet<u64>,
    carrier: Option<u64>,
    /// The other jobs of each batch that it leads, the outermost last.
    batches: Vec<Vec<u64>>,
    /// It has taken from a line, and so goes home when it has nothing to do.
    serves: bool,
    is_idle: bool,
}

/// An entity, or [`NOBODY`], has gone from one node to another.
#[derive(serde::Serialize)]
pub(super) struct Move {
    id: u64,
    home: Option<NodeId>,
    from: NodeId,
    to: NodeId,
}

#[derive(Default)]
pub(super) struct Journeys {
    entities: HashMap<u64, Entity>,
    /// The entity that each process stands for.
    processes: HashMap<u64, u64>,
    ended: VecDeque<(u64, Story)>,
    /// The entity that the page shows, which is not forgotten.
    pub followed: Option<u64>,
    pub moves: VecDeque<Move>,
    time: f64,
    /// The entity that has just left a line, for whoever took it.
    dequeued: Option<u64>,
    /// The component whose event is running.
    actor: Option<NodeId>,
    /// Messages under way, and where to.
    sent: VecDeque<(u64, Option<NodeId>)>,
    /// The message that is being handled, until something carries it on, and where.
    delivery: Option<(Option<u64>, Option<NodeId>)>,
    /// The rest of the batch that a `split` block is taking apart.
    unpacked: VecDeque<u64>,
    messages: u64,
}

impl Journeys {
    pub fn end_event(&mut self) {
        (self.dequeued, self.actor) = (None, None);
    }

    pub fn story(&self, id: u64) -> Option<Value> {
        let ended =
            || self.ended.iter().find(|(known, _)| *known == id).map(|(_, story)| story.to_json(true));
        self.entities.get(&id).map(|entity| entity.story.to_json(false)).or_else(ended)
    }

    /// The entity to show for a process: the one that it carries or stands for.
    pub fn shown_for(&self, process: u64) -> u64 {
        let id = self.entity_of(process);
        self.entities.get(&id).and_then(|entity| entity.cargo.first().copied()).unwrap_or(id)
    }

    /// The number of the entity that a process stands for.
    pub fn entity_of(&self, process: u64) -> u64 {
        self.processes.get(&process).copied().unwrap_or(NOBODY)
    }

    pub fn name_of(&self, process: u64) -> Option<&str> {
        self.identify(self.entity_of(process)).map(|(name, _)| name)
    }

    /// An entity's name and home.
    pub fn identify(&self, id: u64) -> Option<(&str, Option<NodeId>)> {
        self.entities.get(&id).map(|entity| (entity.story.name.as_str(), entity.home))
    }

    fn begin(&mut self, id: u64, name: String, home: Option<NodeId>) {
        let (listed_at, lines, holds, fetched, cargo, carrier, batches, serves, is_idle) = Default::default();
        let (story, place) = (Story::new(name), home);
        let entity = Entity {
            story,
            home,
            place,
            listed_at,
            lines,
            holds,
            fetched,
            cargo,
            carrier,
            batches,
            serves,
            is_idle,
        };
        self.entities.insert(id, entity);
    }

    fn end(&mut self, map: &mut Map, id: u64) {
        self.alight(id);
        self.unload(map, id);
        let Some(entity) = self.entities.remove(&id) else { return };
        entity.listed_at.map(|node| map.nodes[node].around.remove(&id));
        if self.ended.len() == REMEMBERED {
            self.ended.remove(usize::from(Some(self.ended[0].0) == self.followed));
        }
        self.ended.push_back((id, entity.story));
        entity.batches.into_iter().flatten().for_each(|member| self.end(map, member));
    }

    fn tell(&mut self, id: u64, words: String) {
        if let Some(entity) = self.entities.get_mut(&id) {
            entity.story.add(self.time, words);
        }
    }

    /// Counts a passage, and has the page show it.
    fn pass(&mut self, map: &mut Map, id: u64, from: Option<NodeId>, to: Option<NodeId>) {
        let Some((from, to)) = from.zip(to) else { return };
        let Some(link) = map.link(from, to) else { return };
        link.count += 1;
        if self.moves.len() == MOST_MOVES {
            self.moves.pop_front();
        }
        self.moves.push_back(Move {
            id,
            home: self.entities.get(&id).and_then(|entity| entity.home),
            from,
            to,
        });
    }

    /// Takes an entity and its cargo to `node`.
    fn arrive(&mut self, map: &mut Map, id: u64, node: Option<NodeId>) {
        let Some(entity) = self.entities.get_mut(&id).filter(|_| node.is_some()) else { return };
        // A job stays in its block, whatever it borrows from elsewhere.
        if let Some(block) =
            entity.place.filter(|&place| id >= FIRST_MESSAGE && map.nodes[place].role == Role::Block)
        {
            return map.lend(node, Some(block));
        }
        let (place, fetched) = (std::mem::replace(&mut entity.place, node), entity.fetched.take());
        let (cargo, is_home) = (entity.cargo.clone(), node == entity.home);
        let (leaves_home, traveller) = (place == entity.home, if cargo.is_empty() { id } else { NOBODY });
        // Going to fetch its next job, and back home with it, is no part of a server's path.
        if fetched.is_some() && leaves_home {
            map.lend(place, node);
        } else if fetched.is_none() || !is_home {
            self.pass(map, traveller, place, node);
        }
        if cargo.is_empty() {
            self.pass(map, if is_home || place == node { NOBODY } else { id }, fetched, node);
        }
        for carried in cargo {
            let from = self.entities.get_mut(&carried).and_then(|it| std::mem::replace(&mut it.place, node));
            self.pass(map, carried, from.filter(|_| fetched.is_some()).or(place), node);
        }
    }

    /// Has an entity leave its carrier.
    fn alight(&mut self, id: u64) {
        let carrier = self.entities.get_mut(&id).and_then(|entity| entity.carrier.take());
        carrier.and_then(|carrier| self.entities.get_mut(&carrier)).map(|carrier| carrier.cargo.remove(&id));
    }

    /// Leaves an entity's cargo where it is.
    fn unload(&mut self, map: &mut Map, id: u64) {
        let cargo = self.entities.get_mut(&id).map(|entity| std::mem::take(&mut entity.cargo));
        for carried in cargo.into_iter().flatten() {
            self.entities.get_mut(&carried).map(|entity| entity.carrier.take());
            self.list(map, carried);
        }
    }

    /// Lists an entity and its cargo around the node that each is at, unless a line or a unit shows it.
    fn list(&mut self, map: &mut Map, id: u64) {
        let Some(entity) = self.entities.get(&id) else { return };
        let is_engaged = |entity: &Entity| !entity.lines.is_empty() || !entity.holds.is_empty();
        let stands_in = |carrier: &Entity| !carrier.holds.is_empty() && carrier.cargo.first() == Some(&id);
        let is_shown =
            is_engaged(entity) || entity.carrier.and_then(|it| self.entities.get(&it)).is_some_and(stands_in);
        let node = if entity.is_idle { entity.home } else { entity.place }.filter(|_| !is_shown);
        let cargo = if entity.fetched.is_none() { entity.cargo.clone() } else { BTreeSet::new() };
        let before =
            self.entities.get_mut(&id).and_then(|entity| std::mem::replace(&mut entity.listed_at, node));
        if before != node {
            before.map(|before| map.nodes[before].around.remove(&id));
            node.map(|node| map.nodes[node].around.insert(id));
        }
        cargo.into_iter().for_each(|carried| self.list(map, carried));
    }
}
