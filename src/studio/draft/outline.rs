//! A draft as the page shows it, however many mistakes it has. `page/types.js` describes each part.

use serde_json::{Map, Value, json};
use toml_edit::{DocumentMut, Item};

use super::edits::SETTINGS;
use super::links;
use super::palette::Palette;
use super::tables::{entries, text};

pub(super) fn describe(document: &DocumentMut, palette: &Palette) -> Value {
    let find = |path: &[&str], key: &str| {
        path.iter().try_fold(document.as_item(), |item, it| item.get(it))?.get(key)
    };
    let settings =
        SETTINGS.iter().map(|(name, path)| ((*name).to_owned(), json!(find(path, name).map(text))));
    let blocks = entries(document.get("blocks")).map(|(name, block)| {
        let mut shown = self::block(name, block, palette);
        shown["at"] = json!(find(&["studio", "at"], name).and_then(place));
        shown
    });
    json!({"palette": palette.to_json(), "settings": settings.collect::<Map<_, _>>(), "blocks": blocks.collect::<Value>()})
}

fn place(item: &Item) -> Option<[f64; 2]> {
    let number = |it: &toml_edit::Value| {
        it.as_float().or(it.as_integer().map(|it| it as f64)).filter(|it| it.is_finite())
    };
    item.as_array()?.iter().map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn block(name: &str, block: &Item, palette: &Palette) -> Value {
    let kind = palette.of(block);
    let is_field =
        |(key, _): &(&str, &Item)| *key != "kind" && kind.is_none_or(|kind| kind.output(key).is_none());
    let fields = entries(Some(block)).filter(is_field).map(|(name, item)| {
        let table = item
            .is_table_like()
            .then(|| entries(Some(item)).map(|(key, it)| json!([key, text(it)])).collect::<Value>());
        json!({"name": name, "value": text(item), "entries": table})
    });
    let outputs =
        kind.into_iter().flat_map(|kind| &kind.outputs).zip(std::iter::repeat(block.as_table_like()));
    let outputs = outputs.filter_map(|(output, table)| {
        let (form, ways) = links::read(table?, output);
        Some(json!({"name": output.name, "form": form, "ways": ways}))
    });
    json!({
        "name": name,
        "kind": block.get("kind").map(text).unwrap_or_default(),
        "fields": fields.collect::<Value>(),
        "outputs": outputs.collect::<Value>(),
    })
}
