//! What can be put on the canvas: each kind of block, and each sub-model of the file.

use serde_json::{Value, json};
use toml_edit::{DocumentMut, Item};

use super::tables::{entries, text};
use crate::blocks::{Field, FieldType, Kind, Kinds};

pub(super) struct Output {
    pub name: String,
    description: String,
    pub is_branching: bool,
}

pub(super) struct Entry {
    name: String,
    description: String,
    pub has_input: bool,
    pub fields: Vec<Field>,
    pub outputs: Vec<Output>,
    pub is_sub_model: bool,
}

pub(super) struct Palette(Vec<Entry>);

impl Palette {
    pub fn new(kinds: &Kinds, document: &DocumentMut) -> Self {
        Self(kinds.iter().map(of_kind).chain(entries(document.get("models")).map(of_sub_model)).collect())
    }

    pub fn get(&self, kind: &str) -> Option<&Entry> {
        self.0.iter().find(|entry| entry.name == kind)
    }

    /// The entry for the kind that `block` names.
    pub fn of(&self, block: &Item) -> Option<&Entry> {
        self.get(block.get("kind")?.as_str()?)
    }

    pub fn to_json(&self) -> Value {
        self.0.iter().map(Entry::to_json).collect()
    }
}

fn of_kind(kind: &Kind) -> Entry {
    let outputs = kind.outputs().iter().map(|port| Output {
        name: port.name().into(),
        description: port.description().into(),
        is_branching: port.is_branching(),
    });
    Entry {
        name: kind.name().into(),
        description: kind.description().into(),
        has_input: kind.has_input(),
        fields: kind.fields().into(),
        outputs: outputs.collect(),
        is_sub_model: false,
    }
}

fn of_sub_model((name, model): (&str, &Item)) -> Entry {
    let field = |(name, default)| Field::new(name, FieldType::Text, "").with_default(text(default));
    let outputs =
        model.get("outputs").and_then(Item::as_array).into_iter().flatten().filter_map(|it| it.as_str());
    Entry {
        name: name.into(),
        description: "A sub-model of this file.".into(),
        has_input: model.get("input").is_some(),
        fields: entries(model.get("fields")).map(field).collect(),
        outputs: outputs
            .map(|it| Output { name: it.into(), description: String::new(), is_branching: false })
            .collect(),
        is_sub_model: true,
    }
}

impl Entry {
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name() == name)
    }

    pub fn output(&self, name: &str) -> Option<&Output> {
        self.outputs.iter().find(|output| output.name == name)
    }

    fn to_json(&self) -> Value {
        let field = |field: &Field| {
            let choices = match field.field_type() {
                FieldType::Choice(words) => json!(words),
                FieldType::Flag => json!(["true", "false"]),
                _ => Value::Null,
            };
            json!({
                "name": field.name(),
                "type": field.field_type().to_string(),
                "choices": choices,
                "description": field.description(),
                "default": field.default_value(),
                "required": field.is_required(),
                "table": field.takes_table(),
                "list": field.takes_list(),
            })
        };
        let output = |output: &Output| json!({"name": output.name, "description": output.description, "branching": output.is_branching});
        json!({
            "name": self.name,
            "description": self.description,
            "input": self.has_input,
            "fields": self.fields.iter().map(field).collect::<Value>(),
            "outputs": self.outputs.iter().map(output).collect::<Value>(),
        })
    }
}
