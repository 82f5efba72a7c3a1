//! `simweave blocks`: the reference, as Markdown that also reads well in a terminal.

use unicode_width::UnicodeWidthStr;

use crate::blocks::{Field, FieldType, Kind, Kinds};
use crate::cli::Exit;
use crate::input::suggest;
use crate::report::printable;

const WIDTH: usize = 100;

/// The sections of all kinds, or of the one named.
pub(super) fn describe(kinds: &Kinds, only: Option<&str>) -> Result<String, Exit> {
    let Some(name) = only else {
        return Ok(kinds.iter().map(section).collect::<Vec<_>>().join("\n"));
    };
    kinds.get(name).map(section).ok_or_else(|| {
        let remedy = suggest(name, "kinds", kinds.iter().map(Kind::name));
        Exit::BadInput(format!("there is no kind `{}`; {remedy}", printable(name)))
    })
}

fn section(kind: &Kind) -> String {
    let input = kind.has_input().then(|| "Input: other blocks may send jobs to it.".to_owned());
    let outputs =
        kind.outputs().iter().map(|port| format!("Output `{}`: {}", port.name(), port.description()));
    let fields = list("Fields", kind.fields().iter().map(field));
    let ports = list("Ports", input.into_iter().chain(outputs));
    format!("## {}\n\n{}{fields}{ports}", kind.name(), wrap(kind.description(), "", ""))
}

fn field(field: &Field) -> String {
    let holds = match field.field_type() {
        FieldType::Choice(words) => format!("one of `{}`", words.join("`, `")),
        other => other.to_string(),
    };
    let table = match (field.takes_table(), field.takes_list()) {
        (true, _) => "; takes a table",
        (_, true) => "; takes a list",
        _ => "",
    };
    let need = match field.default_value() {
        Some(default) => format!("default `{default}`"),
        None if field.is_required() => "required".to_owned(),
        None => "optional".to_owned(),
    };
    format!("`{}` ({holds}{table}; {need}): {}", field.name(), field.description())
}

fn list(title: &str, items: impl Iterator<Item = String>) -> String {
    let items: String = items.map(|item| wrap(&item, "- ", "  ")).collect();
    if items.is_empty() { items } else { format!("\n{title}:\n\n{items}") }
}

/// `text` in lines that fit the width. The first starts with `first`, and the others with `rest`.
fn wrap(text: &str, first: &str, rest: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.width() + word.width() < WIDTH => line.extend([" ", word]),
            Some(_) => lines.push(format!("{rest}{word}")),
            None => lines.push(format!("{first}{word}")),
        }
    }
    lines.join("\n") + "\n"
}
