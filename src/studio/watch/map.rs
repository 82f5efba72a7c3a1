//! The nodes of the diagram, and the links between them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use serde::Serialize;

use crate::kernel::Sight;

/// A larger picture would be unreadable, and slow to draw.
pub(super) const MOST_NODES: usize = 400;
const MOST_LINKS: usize = 2_000;

pub(super) type NodeId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Role {
    /// Where the processes of one kind start, and are while they use nothing.
    Process,
    /// Where they end.
    Exit,
    Queue,
    Resource,
    Container,
    Component,
    Block,
    /// An inport that is part of nothing else.
    Port,
}

pub(super) struct Node {
    pub name: Rc<str>,
    pub role: Role,
    /// A component's type, or a block's kind.
    pub kind: Rc<str>,
    /// Its place among the named objects, once that exists.
    pub object: Option<usize>,
    /// How many have started or ended here.
    pub count: u64,
    /// The entities that were last here, and neither wait in a line nor hold a unit.
    pub around: BTreeSet<u64>,
    /// A component's latest event.
    pub latest: String,
}

#[derive(Default)]
pub(super) struct Link {
    pub count: u64,
    /// Nothing travels here: one end only works for the other, as a pool or a teller does.
    pub lends: bool,
}

#[derive(Default)]
pub(super) struct Map {
    pub nodes: Vec<Node>,
    pub links: BTreeMap<(NodeId, NodeId), Link>,
    /// Some nodes or links found no room.
    pub is_partial: bool,
    by_path: HashMap<Rc<str>, NodeId>,
    by_kind: HashMap<(Role, Rc<str>), NodeId>,
}

/// `path`, and then each path that it is under.
pub(super) fn scopes(path: &str) -> impl Iterator<Item = &str> {
    [path].into_iter().chain(path.rmatch_indices('.').map(|(dot, _)| &path[..dot]))
}

impl Map {
    /// Forgets what a pass has left, and keeps the picture.
    pub fn vacate(&mut self) {
        for node in &mut self.nodes {
            (node.object, node.around, node.latest) = Default::default();
        }
        self.reset_counts();
    }

    pub fn reset_counts(&mut self) {
        self.nodes.iter_mut().for_each(|node| node.count = 0);
        self.links.values_mut().for_each(|link| link.count = 0);
    }

    /// The node with this path, or else with the longest path that it is under.
    pub fn owner(&self, path: &str) -> Option<NodeId> {
        scopes(path).find_map(|scope| self.by_path.get(scope).copied())
    }

    pub fn add_object(&mut self, object: usize, path: Rc<str>, sight: &Sight) {
        let (role, kind) = match sight {
            Sight::Queue { .. } => (Role::Queue, ""),
            Sight::Resource { .. } => (Role::Resource, ""),
            Sight::Container { .. } => (Role::Container, ""),
            Sight::Component(kind, _) => (Role::Component, *kind),
            Sight::Counter(_) | Sight::Text(_) | Sight::Plain => return,
        };
        // A block is one node, which looks like the first line or store in it.
        let block = self.owner(&path).filter(|&node| self.nodes[node].role == Role::Block);
        if block.is_some() && role == Role::Component {
            return;
        }
        if let Some(node) = block.or_else(|| self.at_path(path, role, kind.into())) {
            self.nodes[node].object.get_or_insert(object);
        }
    }

    pub fn at_path(&mut self, path: Rc<str>, role: Role, kind: Rc<str>) -> Option<NodeId> {
        self.by_path.get(&path).copied().or_else(|| {
            let node = self.add(path.clone(), role, kind)?;
            Some(*self.by_path.entry(path).or_insert(node))
        })
    }

    /// The node that takes the messages for this inport.
    pub fn at_port(&mut self, path: Rc<str>) -> Option<NodeId> {
        self.owner(&path).or_else(|| self.at_path(path, Role::Port, "".into()))
    }

    pub fn is_block(&self, path: &str) -> bool {
        self.by_path.get(path).is_some_and(|&node| self.nodes[node].role == Role::Block)
    }

    /// The start or the exit of a kind of process.
    pub fn of_kind(&mut self, role: Role, kind: Rc<str>) -> Option<NodeId> {
        let key = (role, kind);
        self.by_kind.get(&key).copied().or_else(|| {
            let node = self.add(key.1.clone(), role, "".into())?;
            Some(*self.by_kind.entry(key).or_insert(node))
        })
    }

    fn add(&mut self, name: Rc<str>, role: Role, kind: Rc<str>) -> Option<NodeId> {
        if self.nodes.len() == MOST_NODES {
            self.is_partial = true;
            return None;
        }
        let (object, count, around, latest) = Default::default();
        self.nodes.push(Node { name, role, kind, object, count, around, latest });
        Some(self.nodes.len() - 1)
    }

    pub fn lend(&mut self, from: Option<NodeId>, to: Option<NodeId>) {
        if let Some(link) = from.zip(to).and_then(|(from, to)| self.link(from, to)) {
            link.lends = true;
        }
    }

    /// The link between two different nodes, which is made if it is new.
    pub fn link(&mut self, from: NodeId, to: NodeId) -> Option<&mut Link> {
        let has_room = self.links.len() < MOST_LINKS || self.links.contains_key(&(from, to));
        self.is_partial |= !has_room;
        (from != to && has_room).then(|| self.links.entry((from, to)).or_default())
    }
}
