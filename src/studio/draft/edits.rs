//! The changes that the page can make to a draft.

use serde::Deserialize;
use toml_edit::{Array, DocumentMut, Item, TableLike};

use super::links::Links;
use super::palette::{Entry, Palette};
use super::tables::{entries, inner, put, rename, section, text, tidy, typed};
use crate::blocks::FieldType;

/// The settings that the page offers, each with its table.
pub(super) const SETTINGS: [(&str, &[&str]); 6] = [
    ("name", &[]),
    ("time_unit", &[]),
    ("until", &["experiment"]),
    ("warm_up", &["experiment"]),
    ("replications", &["experiment"]),
    ("seed", &["experiment"]),
];

const PLACES: [&str; 2] = ["studio", "at"];

/// An empty `value` removes a field or a setting.
#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "lowercase")]
pub(in crate::studio) enum Edit {
    Add {
        kind: String,
        block: String,
    },
    Remove {
        block: String,
    },
    Rename {
        block: String,
        name: String,
    },
    Place {
        block: String,
        at: [i32; 2],
    },
    /// `key` picks an entry of a field that is a table.
    Set {
        block: String,
        field: String,
        key: Option<String>,
        value: String,
    },
    Configure {
        setting: String,
        value: String,
    },
    Connect {
        block: String,
        output: String,
        to: String,
    },
    Disconnect {
        block: String,
        output: String,
        way: usize,
    },
    /// Turns a router's table of classes or probabilities into a list.
    Unlabel {
        block: String,
        output: String,
    },
    Label {
        block: String,
        output: String,
        way: usize,
        label: String,
    },
}

impl Edit {
    /// The text of the block that it removes, if any, with the comment just above that.
    pub(super) fn removes(&self, document: &DocumentMut) -> String {
        let Self::Remove { block } = self else { return String::new() };
        let Some(table) = document.get("blocks").and_then(|blocks| blocks.get(block)?.as_table()) else {
            return String::new();
        };
        let above = table.decor().prefix().and_then(|prefix| prefix.as_str()).unwrap_or_default();
        format!("{}\n{table}", above.rsplit("\n\n").next().unwrap_or_default())
    }

    pub(super) fn apply(&self, document: &mut DocumentMut, palette: &Palette) -> Result<(), String> {
        match self {
            Self::Add { kind, block } => {
                palette.get(kind).ok_or_else(|| format!("there is no kind `{kind}`"))?;
                check_name(document, block)?;
                put(section(document, &["blocks", block])?, "kind", kind.into());
            }
            Self::Remove { block } => {
                section(document, &["blocks"])?.remove(block);
                each_output(document, palette, |links| links.disconnect(|_, to| to == block));
                for table in [PLACES, ["studio", "show"]] {
                    let Some(table) = table_at(document, &table) else { continue };
                    keys_under(table, block).iter().for_each(|key| _ = table.remove(key));
                }
            }
            Self::Rename { block, name } => rename_block(document, palette, block, name.trim())?,
            Self::Place { block, at } => {
                put(
                    section(document, &PLACES)?,
                    block,
                    at.map(i64::from).into_iter().collect::<Array>().into(),
                );
            }
            Self::Set { block, field, key, value } => {
                let (kind, table) = find(document, palette, block)?;
                set(table, kind, field, key.as_deref().map(str::trim), value.trim())?;
            }
            Self::Configure { setting, value } => {
                let (_, path) =
                    SETTINGS.iter().find(|(name, _)| name == setting).ok_or("there is no such setting")?;
                match (section(document, path)?, value.trim()) {
                    (table, "") => _ = table.remove(setting),
                    (table, text) => {
                        put(table, setting, if path.is_empty() { text.into() } else { typed(text) })
                    }
                }
            }
            Self::Connect { block, output, to } => {
                if !find(document, palette, to)?.0.is_some_and(|kind| kind.has_input) {
                    return Err(format!("`{to}` takes no jobs; link to a block with an input"));
                }
                links(document, palette, block, output)?.connect(to)?;
            }
            Self::Disconnect { block, output, way } => {
                links(document, palette, block, output)?.disconnect(|place, _| place == *way);
            }
            Self::Unlabel { block, output } => links(document, palette, block, output)?.unlabel(),
            Self::Label { block, output, way, label } => {
                links(document, palette, block, output)?.label(*way, label.trim())?;
            }
        }
        Ok(())
    }
}

fn check_name(document: &DocumentMut, name: &str) -> Result<(), String> {
    if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c)) {
        return Err(format!("`{name}` cannot name a block; use letters, digits, `_` and `-`"));
    }
    match entries(document.get("blocks")).any(|(known, _)| known == name) {
        true => Err(format!("there is a block named `{name}` already; choose another name")),
        false => Ok(()),
    }
}

/// A block's table, and its kind unless that is unknown.
fn find<'a>(
    document: &'a mut DocumentMut,
    palette: &'a Palette,
    name: &str,
) -> Result<(Option<&'a Entry>, &'a mut dyn TableLike), String> {
    let block =
        section(document, &["blocks"])?.get_mut(name).ok_or_else(|| format!("there is no block `{name}`"))?;
    Ok((palette.of(block), block.as_table_like_mut().ok_or_else(|| format!("`{name}` must be a table"))?))
}

fn links<'a>(
    document: &'a mut DocumentMut,
    palette: &'a Palette,
    block: &str,
    output: &str,
) -> Result<Links<'a>, String> {
    let (kind, table) = find(document, palette, block)?;
    let output = kind
        .and_then(|kind| kind.output(output))
        .ok_or_else(|| format!("`{block}` has no output `{output}`"))?;
    Ok(Links::of(table, output))
}

fn each_block(
    blocks: Option<&mut dyn TableLike>,
    palette: &Palette,
    mut change: impl FnMut(&Entry, &mut dyn TableLike),
) {
    for (_, block) in blocks.into_iter().flat_map(TableLike::iter_mut) {
        if let Some((kind, table)) = palette.of(block).zip(block.as_table_like_mut()) {
            change(kind, table);
        }
    }
}

fn each_output(document: &mut DocumentMut, palette: &Palette, change: impl Fn(Links<'_>)) {
    each_block(table_at(document, &["blocks"]), palette, |kind, table| {
        kind.outputs.iter().for_each(|output| change(Links::of(table, output)))
    });
}

fn table_at<'a>(document: &'a mut DocumentMut, path: &[&str]) -> Option<&'a mut dyn TableLike> {
    let root = document.as_table_mut() as &mut dyn TableLike;
    path.iter().try_fold(root, |table, key| table.get_mut(key)?.as_table_like_mut())
}

/// The keys that are the path of `block`, or a path under it.
fn keys_under(table: &dyn TableLike, block: &str) -> Vec<String> {
    table
        .iter()
        .filter(|(key, _)| key.split('.').next() == Some(block))
        .map(|(key, _)| key.to_owned())
        .collect()
}

fn rename_block(
    document: &mut DocumentMut,
    palette: &Palette,
    block: &str,
    name: &str,
) -> Result<(), String> {
    check_name(document, name)?;
    let names = |table| entries(document.get(table)).map(|(name, _)| name.to_owned()).collect::<Vec<_>>();
    let (scenarios, models) = (names("scenarios"), names("models"));
    let by_path = [&["blocks"][..], &PLACES, &["studio", "show"], &["params"], &["sweep"], &["precision"]];
    let scenarios: Vec<_> = scenarios.iter().map(|scenario| ["scenarios", scenario]).collect();
    for path in by_path.into_iter().chain(scenarios.iter().map(|path| &path[..])) {
        let Some(table) = table_at(document, path) else { continue };
        keys_under(table, block).iter().for_each(|key| rename(table, key, &key.replacen(block, name, 1)));
    }
    each_output(document, palette, |links| links.redirect(block, name));
    let follow_pool = |kind: &Entry, table: &mut dyn TableLike| {
        for field in kind.fields.iter().filter(|field| *field.field_type() == FieldType::Pool) {
            let old = table.get(field.name()).map(text).unwrap_or_default();
            let pools = || old.split(',').map(str::trim);
            if pools().any(|pool| pool == block) {
                let new = pools().map(|pool| if pool == block { name } else { pool });
                put(table, field.name(), if pools().count() == 1 { name.into() } else { new.collect() });
            }
        }
    };
    each_block(table_at(document, &["blocks"]), palette, follow_pool);
    for model in &models {
        // A pool of the sub-model's own hides the one outside.
        let blocks =
            table_at(document, &["models", model, "blocks"]).filter(|blocks| !blocks.contains_key(block));
        each_block(blocks, palette, follow_pool);
    }
    Ok(())
}

fn set(
    table: &mut dyn TableLike,
    kind: Option<&Entry>,
    field: &str,
    key: Option<&str>,
    text: &str,
) -> Result<(), String> {
    // A class named `007` must stay text.
    let is_text = kind.filter(|kind| !kind.is_sub_model).and_then(|kind| kind.field(field));
    let is_text =
        is_text.is_some_and(|field| matches!(field.field_type(), FieldType::Text | FieldType::Pool));
    let value = if is_text { text.into() } else { typed(text) };
    match (key, text) {
        (Some(""), _) => return Err(format!("an entry of `{field}` needs a name")),
        (None, "") => _ = table.remove(field),
        (None, _) => put(table, field, value),
        (Some(key), "") => {
            let entries = inner(table, field);
            entries.remove(key);
            if entries.is_empty() {
                table.remove(field);
            }
        }
        (Some(key), _) => {
            // The one value that all classes had is now that of the rest.
            let rest = table.get(field).filter(|old| !old.is_table_like()).and_then(Item::as_value).cloned();
            rest.into_iter().for_each(|rest| put(inner(table, field), "default", rest.decorated(" ", "")));
            put(inner(table, field), key, value);
        }
    }
    tidy(table, field);
    Ok(())
}
