//! The scene as the page gets it. `page/types.js` describes each part.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Value, json};

use super::Interests;
use super::map::{MOST_NODES, Node, NodeId, Role, scopes};
use super::scene::Scene;
use super::story::shorten;
use super::values::{self, Shown};
use crate::experiment::Pass;
use crate::input::suggest;
use crate::kernel::{self, IN_SIGHT, Kernel, Sight, Unit};
use crate::studio::Shape;
use crate::studio::exhibit::{Style, Wish, wishes};

const MOST_EVENTS: usize = 30;
const MOST_FOUND: usize = 150;
const MOST_TILES: usize = 24;
const MOST_SHAPES: usize = 2_000;
/// The values that a card has room for.
const ROWS: usize = 3;

pub(super) fn picture(pass: &Pass, scene: &mut Scene, interests: &Interests) -> Value {
    let wishes = pass.sim.enter(|| kernel::with(wishes));
    // A model's own picture may fail as its other code may, and then so does the run.
    let drawn = pass.sim.try_enter(|| (drawings(&wishes), scene.plane.look()));
    let mut frame =
        pass.sim.enter(|| kernel::with(|k| Frame { k, scene, wishes: &wishes }.to_json(interests)));
    frame["moves"] = json!(std::mem::take(&mut scene.journeys.moves));
    match drawn {
        Ok((drawings, plane)) => {
            let events = pass.sim.upcoming(MOST_EVENTS).into_iter().map(|event| {
                let job = event.owner.rsplit_once(" #").and_then(|(_, id)| scene.journeys.name_of(id.parse().ok()?));
                let who = job.unwrap_or(&event.owner);
                json!({"time": event.time, "priority": event.priority, "who": who, "what": shorten(event.what)})
            });
            (frame["drawings"], frame["plane"]) = (json!(drawings), json!(plane));
            (frame["upcoming"], frame["pending"]) = (events.collect(), json!(pass.sim.pending_events()));
        }
        Err(error) => frame["error"] = json!(error.to_string()),
    }
    if let (Some(Ok(outcome)), Some(notes)) = (&pass.end, frame["notes"].as_array_mut()) {
        notes.extend(outcome.warnings().iter().take(10).map(|warning| json!(warning)));
    }
    frame
}

fn drawings(wishes: &BTreeMap<String, Wish>) -> Vec<Value> {
    let draw = |(name, wish): (&String, &Wish)| {
        let drawing = wish.drawing.as_ref().filter(|_| wish.style != Some(Style::Hidden))?;
        let shapes: Value = (drawing.shapes)().into_iter().take(MOST_SHAPES).map(Shape::into_json).collect();
        Some(json!({"name": name, "at": wish.at, "size": drawing.size, "shapes": shapes}))
    };
    wishes.iter().filter_map(draw).take(MOST_NODES).collect()
}

struct Frame<'a> {
    k: &'a Kernel,
    scene: &'a Scene,
    wishes: &'a BTreeMap<String, Wish>,
}

impl Frame<'_> {
    fn to_json(&self, interests: &Interests) -> Value {
        let (Scene { map, journeys, history, recent, .. }, values) =
            (self.scene, values::all(self.k, self.scene));
        let mut rows = vec![Vec::new(); map.nodes.len()];
        for value in values.iter().filter(|value| !self.is_hidden(&value.path)) {
            // A block's totals, not those of each class.
            let is_detail = |node: &Node| {
                node.role == Role::Block && value.path[node.name.len()..].matches('.').count() > 1
            };
            if let Some(node) =
                map.owner(&value.path).filter(|&it| rows[it].len() < ROWS && !is_detail(&map.nodes[it]))
            {
                rows[node].push(value);
            }
        }
        let objects = self.k.named_objects(0);
        let is_shown = |node: NodeId| !self.is_hidden(&map.nodes[node].name);
        let nodes = map.nodes.iter().enumerate().filter(|&(id, _)| is_shown(id)).map(|(id, node)| {
            self.node(id, node, node.object.map_or(Sight::Plain, |it| objects[it].sight(self.k)), &rows[id])
        });
        let links = map.links.iter().filter(|((from, to), _)| is_shown(*from) && is_shown(*to));
        let links = links
            .map(|((from, to), it)| json!({"from": from, "to": to, "count": it.count, "lends": it.lends}));

        let tile = |path: &String| json!({"value": values.iter().find(|value| value.path == *path), "series": history.get(path)});
        let tiles: serde_json::Map<_, _> =
            interests.tiles.iter().take(MOST_TILES).map(|path| (path.clone(), tile(path))).collect();
        let is_found =
            |value: &&Shown| interests.find.as_ref().is_some_and(|text| value.path.contains(text.trim()));
        let recent = recent
            .iter()
            .map(|(who, step)| json!({"time": step.time, "who": who, "what": shorten(step.words())}));
        json!({
            "nodes": nodes.collect::<Value>(),
            "links": links.collect::<Value>(),
            "tiles": tiles,
            "found": values.iter().filter(is_found).take(MOST_FOUND).collect::<Vec<_>>(),
            "matching": values.iter().filter(is_found).count(),
            "recent": recent.collect::<Value>(),
            "story": interests.entity.and_then(|id| journeys.story(id)),
            "notes": self.notes(&values),
        })
    }

    fn is_hidden(&self, path: &str) -> bool {
        self.wishes.get(path).is_some_and(|wish| wish.style == Some(Style::Hidden))
    }

    fn token(&self, id: u64) -> Value {
        let (name, home) = self.scene.journeys.identify(id).unzip();
        json!({"id": id, "name": name, "home": home})
    }

    fn node(&self, id: NodeId, node: &Node, sight: Sight, rows: &[&Shown]) -> Value {
        let journeys = &self.scene.journeys;
        let tokens = |ids: &mut dyn Iterator<Item = u64>| ids.map(|id| self.token(id)).collect::<Value>();
        let line = |count, front: Vec<u64>| json!({"count": count, "front": tokens(&mut front.into_iter().map(|it| journeys.shown_for(it)))});
        // The parts of a sub-model start from its place.
        let at =
            scopes(&node.name).find_map(|path| self.wishes.get(path)?.at).filter(|_| node.role != Role::Exit);
        let mut card = json!({
            "id": id,
            "name": &*node.name,
            "role": node.role,
            "kind": &*node.kind,
            "at": at,
            "count": node.count,
            "latest": node.latest,
            "rows": rows,
            "around": {"count": node.around.len(), "front": tokens(&mut node.around.iter().copied().take(IN_SIGHT))},
        });
        match sight {
            Sight::Queue { length, front } => card["line"] = line(length, front),
            Sight::Resource { capacity, busy, waiting, front, units, utilization } => {
                let unit = |unit| match unit {
                    Unit::Held(process) => self.token(journeys.shown_for(process)),
                    Unit::Broken => json!("broken"),
                    Unit::Free => json!("free"),
                };
                let first: Value = units.into_iter().map(unit).collect();
                card["line"] = line(waiting, front);
                card["units"] =
                    json!({"capacity": capacity, "busy": busy, "first": first, "utilization": utilization});
            }
            Sight::Container { level, capacity } => {
                card["store"] = json!({"level": level, "capacity": capacity})
            }
            Sight::Component(..) | Sight::Counter(_) | Sight::Text(_) | Sight::Plain => {}
        }
        card
    }

    fn notes(&self, values: &[Shown]) -> Vec<String> {
        let map = &self.scene.map;
        let known =
            || map.nodes.iter().map(|node| &*node.name).chain(values.iter().map(|value| &*value.path));
        let names: HashSet<_> = known().flat_map(scopes).collect();
        let is_stray = |(path, wish): &(&String, &Wish)| {
            wish.drawing.is_none() && !map.is_partial && !names.contains(path.as_str())
        };
        let stray = self.wishes.iter().filter(is_stray).take(5).map(|(path, _)| {
            format!("there is nothing named `{path}` to show so far; {}", suggest(path, "names", known()))
        });
        let cut =
            format!("the model is too large to draw whole: these are its first {} parts", map.nodes.len());
        stray.chain(map.is_partial.then_some(cut)).collect()
    }
}
