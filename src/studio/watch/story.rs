//! One entity's life so far, in bounded memory.

use serde_json::{Value, json};

/// A long life keeps its first and its latest steps.
const FIRST: usize = 10;
const LATEST: usize = 70;

pub(super) struct Story {
    pub name: String,
    lines: Vec<(f64, Box<str>)>,
    left_out: u64,
}

impl Story {
    pub fn new(name: String) -> Self {
        Self { name, lines: Vec::new(), left_out: 0 }
    }

    pub fn add(&mut self, time: f64, words: String) {
        if self.lines.len() == FIRST + LATEST {
            self.lines.remove(FIRST);
            self.left_out += 1;
        }
        self.lines.push((time, shorten(words).into()));
    }

    pub fn to_json(&self, is_over: bool) -> Value {
        let (first, latest) = self.lines.split_at(FIRST.min(self.lines.len()));
        json!({"name": self.name, "first": first, "leftOut": self.left_out, "latest": latest, "over": is_over})
    }
}

/// Cuts a model's own text, such as a large event as `Debug` prints it, to what a page has room for.
pub(super) fn shorten(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(160) {
        text.replace_range(end.., "…");
    }
    text
}
