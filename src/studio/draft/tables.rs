//! Small changes to TOML tables that leave comments and order alone.

use toml_edit::{DocumentMut, InlineTable, Item, Key, Table, TableLike, Value};

/// A value as a property sheet shows it. A list is its members between commas.
pub(super) fn text(item: &Item) -> String {
    fn of(value: &Value) -> String {
        match value {
            Value::String(text) => text.value().clone(),
            Value::Array(items) => items.iter().map(of).collect::<Vec<_>>().join(", "),
            other => other.clone().decorated("", "").to_string(),
        }
    }
    item.as_value().map(of).unwrap_or_default()
}

/// Typed text as TOML: a number or a flag as such, and anything else as a string.
pub(super) fn typed(text: &str) -> Value {
    let is_plain = |value: &Value| {
        let is_decimal = text.chars().all(|c| c.is_ascii_digit() || "+-.eE".contains(c));
        (is_decimal && (value.is_integer() || value.is_float()))
            || value.as_bool().is_some_and(|it| it.to_string() == text)
    };
    text.parse().ok().filter(is_plain).unwrap_or_else(|| text.into())
}

pub(super) fn entries(item: Option<&Item>) -> impl Iterator<Item = (&str, &Item)> {
    item.and_then(Item::as_table_like).into_iter().flat_map(TableLike::iter)
}

/// Sets a key in its old place, with the comments that it had.
pub(super) fn put(table: &mut dyn TableLike, key: &str, mut value: Value) {
    match table.get_mut(key) {
        Some(Item::Value(old)) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        Some(_) => {
            table.remove(key);
            table.insert(key, value.into());
        }
        None => _ = table.insert(key, value.into()),
    }
}

/// Gives a key another name, in its old place.
pub(super) fn rename(table: &mut dyn TableLike, from: &str, to: &str) {
    let keys: Vec<_> = table.iter().filter_map(|(name, _)| table.key(name).cloned()).collect();
    for key in keys {
        let Some(item) = table.remove(key.get()) else { continue };
        let key = if key.get() == from {
            Key::new(to)
                .with_leaf_decor(key.leaf_decor().clone())
                .with_dotted_decor(key.dotted_decor().clone())
        } else {
            key
        };
        table.entry_format(&key).or_insert(item);
    }
}

/// Makes the inline table under `key` look tidy again after a change, unless it holds comments.
pub(super) fn tidy(table: &mut dyn TableLike, key: &str) {
    if let Some(inline) = table.get_mut(key).and_then(Item::as_inline_table_mut)
        && !inline.clone().to_string().trim().contains('\n')
    {
        inline.fmt();
    }
}

/// The inline table under `key`, in place of a plain value or of nothing.
pub(super) fn inner<'a>(table: &'a mut dyn TableLike, key: &str) -> &'a mut dyn TableLike {
    if !table.get(key).is_some_and(Item::is_table_like) {
        put(table, key, InlineTable::new().into());
    }
    table.get_mut(key).and_then(Item::as_table_like_mut).expect("it is a table by now")
}

/// The table at `path`, which gets a header of its own if it is new.
pub(super) fn section<'a>(
    document: &'a mut DocumentMut,
    path: &[&str],
) -> Result<&'a mut dyn TableLike, String> {
    path.iter().try_fold(document.as_table_mut() as &mut dyn TableLike, |table, &key| {
        if !table.contains_key(key) {
            let mut fresh = Table::new();
            fresh.set_implicit(true);
            table.insert(key, fresh.into());
        }
        table.get_mut(key).and_then(Item::as_table_like_mut).ok_or_else(|| format!("`{key}` must be a table"))
    })
}
