//! The model's states and statistics as a flat list, and which of them get a tile.

use std::cmp::Reverse;

use serde::Serialize;
use serde_json::{Value, json};

use super::map::Role;
use super::scene::Scene;
use super::story::shorten;
use crate::kernel::{Kernel, Sight};
use crate::observe::readings;
use crate::studio::exhibit::{Style, wishes};

/// Without a word from the model: so many charts, and so many tiles in all.
const CHARTS: usize = 3;
const TILES: usize = 5;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Sort {
    Level,
    Tally,
    Counter,
    Text,
}

#[derive(Serialize)]
pub(super) struct Shown {
    pub path: String,
    pub sort: Sort,
    /// The present value, or the mean of a tally.
    pub value: Value,
    /// The mean of a level over time, or the count of a tally.
    aside: Option<f64>,
}

/// Levels and tallies in order of creation, and then counters and other states.
pub(super) fn all(k: &Kernel, scene: &Scene) -> Vec<Shown> {
    let measured = readings(k).into_iter().map(|reading| {
        let dot = if reading.property.is_empty() { "" } else { "." };
        let path = format!("{}{dot}{}", reading.object, reading.property);
        let mean = (reading.weight > 0.0).then(|| reading.sum / reading.weight);
        match reading.level {
            Some(level) => Shown { path, sort: Sort::Level, value: json!(level), aside: mean },
            None => Shown { path, sort: Sort::Tally, value: json!(mean), aside: Some(reading.weight) },
        }
    });
    let others = k.named_objects(0).into_iter().filter_map(|object| {
        let path = &object.header().path;
        let (sort, value) = match object.sight(k) {
            Sight::Counter(count) => (Sort::Counter, json!(count)),
            Sight::Text(text) if !scene.plane.shows(path) => (Sort::Text, json!(shorten(text))),
            _ => return None,
        };
        Some(Shown { path: path.to_string(), sort, value, aside: None })
    });
    measured.chain(others).collect()
}

#[derive(Serialize)]
pub(super) struct Tile {
    path: String,
    style: Style,
    range: Option<[f64; 2]>,
}

/// The tiles that the model asks for or, if it asks for none, the busiest lines and the model's own totals.
pub(super) fn choose_tiles(k: &Kernel, scene: &Scene) -> Vec<Tile> {
    let (wishes, mut values) = (wishes(k), all(k, scene));
    let style = |value: &Shown| wishes.get(&value.path).and_then(|wish| wish.style);
    values.retain(|value| style(value) != Some(Style::Hidden));
    let wished = |value: &Shown| {
        Some(Tile { path: value.path.clone(), style: style(value)?, range: wishes[&value.path].range })
    };
    let tiles: Vec<_> = values.iter().filter_map(wished).collect();
    if !tiles.is_empty() {
        return tiles;
    }

    let changes = |value: &Shown| scene.history.get(&value.path).map_or(0, |series| series.changes);
    let owner = |value: &Shown| scene.map.owner(&value.path).map(|node| &scene.map.nodes[node]);
    let is_line =
        |value: &Shown| [".length", ".queue", ".waiting"].iter().any(|end| value.path.ends_with(end));
    let mut levels: Vec<_> = values.iter().filter(|it| it.sort == Sort::Level && changes(it) > 0).collect();
    if levels.iter().any(|level| is_line(level)) {
        levels.retain(|level| is_line(level) || owner(level).is_none());
    }
    levels.sort_by_key(|level| Reverse(changes(level)));
    levels.truncate(CHARTS);
    let is_total = |value: &&Shown| match owner(value) {
        None => changes(value) > 0 || value.sort == Sort::Text,
        Some(node) => node.role == Role::Block && &*node.kind == "sink" && value.sort == Sort::Tally,
    };
    let totals =
        values.iter().filter(is_total).filter(|it| !levels.iter().any(|level| level.path == it.path));
    let tiles = levels.iter().map(|&it| (it, Style::Chart)).chain(totals.map(|it| (it, Style::Number)));
    tiles.take(TILES).map(|(value, style)| Tile { path: value.path.clone(), style, range: None }).collect()
}
