//! What the steps of processes and components mean for the picture.

use super::{FIRST_MESSAGE, Journeys, NOBODY};
use crate::report::{Source, Step, Subject};
use crate::studio::watch::map::{Map, NodeId, Role};
use crate::studio::watch::story::shorten;

impl Journeys {
    pub fn follow_step(&mut self, map: &mut Map, step: &Step) {
        self.time = step.time;
        let node = step.object().and_then(|path| map.owner(path));
        match &step.subject {
            Subject::Process { name, id } => {
                if (step.source, &*step.what) == (Source::Process, "spawned") {
                    self.start(map, name, *id);
                }
                if let Some(&entity) = self.processes.get(id) {
                    self.follow_process(map, step, entity, node);
                    self.list(map, entity);
                }
                if (step.source, &*step.what) == (Source::Process, "finished")
                    || (step.source, &*step.what) == (Source::Process, "cancelled")
                {
                    self.finish(map, *id);
                }
            }
            Subject::Component { path, .. } => self.follow_component(map, step, map.owner(path), node),
            Subject::Model => {}
        }
    }

    fn start(&mut self, map: &mut Map, name: &str, process: u64) {
        if let Some(message) = self.delivery.as_mut().and_then(|(message, _)| message.take()) {
            self.processes.insert(process, message);
        } else if !name.ends_with(" arrivals") && !map.is_block(name) {
            // `Truck 7` and `Truck 8` are of one kind.
            let kind =
                name.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix([' ', '#']).unwrap_or(name);
            let home = map.of_kind(Role::Process, kind.trim_end().into());
            home.inspect(|&home| map.nodes[home].count += 1);
            self.processes.insert(process, process);
            self.begin(process, format!("{name} #{process}"), home);
            self.pass(map, process, self.actor, home);
        }
    }

    fn finish(&mut self, map: &mut Map, process: u64) {
        let Some(id) = self.processes.remove(&process) else { return };
        let entity = &self.entities[&id];
        if let Some(home) = entity.home.filter(|_| id < FIRST_MESSAGE && entity.place != entity.home) {
            let (place, exit) = (entity.place, map.of_kind(Role::Exit, map.nodes[home].name.clone()));
            exit.inspect(|&exit| map.nodes[exit].count += 1);
            self.pass(map, id, place, exit);
        }
        self.end(map, id);
    }

    fn follow_process(&mut self, map: &mut Map, step: &Step, id: u64, node: Option<NodeId>) {
        let is_message = id >= FIRST_MESSAGE;
        if !(is_message && step.source == Source::Process && step.what == "spawned") {
            self.tell(id, step.words());
        }
        let Some(entity) = self.entities.get_mut(&id) else { return };
        let is_request =
            step.field("wants").is_some() || node.is_some_and(|it| map.nodes[it].role == Role::Container);
        let leave = |nodes: &mut Vec<NodeId>| {
            nodes.iter().position(|&it| Some(it) == node).map(|it| nodes.remove(it))
        };
        match (step.source, &*step.what) {
            (Source::Process, "queued") if !is_request => {
                // Of several lines at once, each is a way on from the same place.
                let (is_further, place) = (!entity.lines.is_empty(), entity.place);
                entity.lines.extend(node);
                entity.is_idle = false;
                if !is_further || is_message {
                    self.alight(id);
                    self.arrive(map, id, node);
                } else if let Some((from, to)) = place.zip(node) {
                    map.link(from, to);
                }
            }
            (Source::Process, "seized") => {
                // A request that waited in several lines leaves the others without a word.
                entity.lines.retain(|&line| Some(line) != node && map.nodes[line].role == Role::Queue);
                entity.holds.extend(node);
                entity.is_idle = false;
                self.alight(id);
                self.arrive(map, id, node);
            }
            (Source::Process, "released") => _ = leave(&mut entity.holds),
            (Source::Process, "abandoned") => _ = leave(&mut entity.lines),
            (Source::Process, "dequeued") => self.dequeued = leave(&mut entity.lines).map(|_| id),
            (Source::Process, "took") => self.fetch(map, id, node),
            (Source::Process, "put") | (Source::Event, "scheduled") => self.hand_over(map, id, node),
            (Source::Process, "delayed") => self.bring_back(map, id),
            (Source::Process, "waiting" | "halted" | "queued") => entity.is_idle = entity.serves,
            _ => {}
        }
    }

    /// The entity takes something from `node`.
    pub(super) fn fetch(&mut self, map: &mut Map, id: u64, node: Option<NodeId>) {
        let taken = self.dequeued.take().filter(|&taken| taken != id);
        let Some(entity) = self.entities.get(&id).filter(|_| node.is_some()) else { return };
        let is_in_bulk = entity.fetched == node && taken.is_some();
        if !is_in_bulk {
            self.bring_back(map, id);
            self.unload(map, id);
        }
        // Two that have taken each other would carry each other for ever.
        self.alight(id);
        if let Some(taken) = taken {
            self.alight(taken);
            self.unload(map, taken);
            self.entities.get_mut(&taken).map(|taken| taken.carrier.replace(id));
        }
        if let Some(entity) = self.entities.get_mut(&id) {
            (entity.fetched, entity.serves, entity.is_idle) = (node, true, false);
            entity.cargo.extend(taken);
        }
    }

    /// What the entity has fetched goes to the unit that it holds, or else home with it.
    fn bring_back(&mut self, map: &mut Map, id: u64) {
        if let Some(entity) = self.entities.get(&id).filter(|entity| entity.fetched.is_some()) {
            self.arrive(map, id, entity.holds.last().copied().or(entity.home));
        }
    }

    /// The entity passes something to `node`, and stays where it is.
    fn hand_over(&mut self, map: &mut Map, id: u64, node: Option<NodeId>) {
        self.bring_back(map, id);
        self.pass(map, NOBODY, self.entities.get(&id).and_then(|entity| entity.place), node);
    }

    fn follow_component(&mut self, map: &mut Map, step: &Step, actor: Option<NodeId>, node: Option<NodeId>) {
        match (step.source, &*step.what) {
            (Source::Event, "occurred") => {
                self.actor = actor;
                let timer = || step.text("timer")?.rsplit('.').next();
                if let Some((actor, event)) = actor.zip(step.text("event").or_else(timer)) {
                    map.nodes[actor].latest = shorten(event.to_owned());
                }
            }
            (Source::Event, "scheduled") | (Source::Process, "put") => self.pass(map, NOBODY, actor, node),
            (Source::Process, "took") => match self.dequeued.take() {
                Some(id) => {
                    self.arrive(map, id, actor);
                    self.list(map, id);
                }
                None => self.pass(map, NOBODY, node, actor),
            },
            _ => {}
        }
    }
}
