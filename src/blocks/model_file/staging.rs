//! The `[studio]` table: where blocks stand in the picture, and how values are shown.

use crate::input::{Node, Value, suggest};
use crate::kernel::Error;

const STYLES: [&str; 4] = ["number", "gauge", "chart", "hidden"];

/// Both by path.
#[derive(Debug, Default)]
pub(crate) struct Staging {
    pub places: Vec<(String, [f64; 2])>,
    pub styles: Vec<(String, &'static str)>,
}

impl Staging {
    pub(super) fn read(table: &Node) -> Result<Self, Error> {
        let mut staging = Self::default();
        for part in table.table("studio.at")? {
            let entries = leaves(part.table(&format!("studio.{}", part.name))?, "");
            match part.name.as_str() {
                "at" => staging.places = entries.into_iter().map(place).collect::<Result<_, _>>()?,
                "show" => staging.styles = entries.into_iter().map(style).collect::<Result<_, _>>()?,
                name => {
                    let remedy = suggest(name, "tables", ["at", "show"]);
                    return Err(part.error(format!("`studio` has no table `{name}`; {remedy}")));
                }
            }
        }
        Ok(staging)
    }
}

/// A path may be written with or without quotes.
fn leaves<'a>(nodes: &'a [Node], prefix: &str) -> Vec<(String, &'a Node)> {
    let of = |node: &'a Node| match &node.value {
        Value::Table(inner) => leaves(inner, &format!("{prefix}{}.", node.name)),
        _ => vec![(format!("{prefix}{}", node.name), node)],
    };
    nodes.iter().flat_map(of).collect()
}

fn place((path, node): (String, &Node)) -> Result<(String, [f64; 2]), Error> {
    let number = |text: &String| text.parse().ok().filter(|it: &f64| it.is_finite());
    match &node.value {
        Value::List(items) if let [x, y] = &items[..] => number(x).zip(number(y)),
        _ => None,
    }
    .map(|(x, y)| (path.clone(), [x, y]))
    .ok_or_else(|| node.error(format!("the place of `{path}` must be two numbers, as in `[240, 80]`")))
}

fn style((path, node): (String, &Node)) -> Result<(String, &'static str), Error> {
    let text = node.text()?;
    let Some(style) = STYLES.into_iter().find(|style| *style == text) else {
        let remedy = suggest(text, "choices", STYLES);
        return Err(node.error(format!("`{path}` cannot be shown as `{text}`; {remedy}")));
    };
    Ok((path, style))
}
