//! From the tables of a file to a plan.

use std::collections::BTreeMap;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::plan::{End, Plan, Planned, Size};
use super::route::{REST, Route, Ways};
use super::sub_model::{self, SubModel, SubModels, check_name};
use super::template::{Filled, Scope, Template};
use crate::blocks::{Field, Kind, Kinds, Output};
use crate::input::{Node, Value, suggest};
use crate::kernel::Error;

/// Each use of a sub-model counts as a block too.
const MOST_BLOCKS: usize = 50_000;

/// In bytes. It bounds how deep sub-models nest, too.
pub(super) const LONGEST_PATH: usize = 256;

pub(super) fn expand(blocks: &Node, models: Option<&Node>, kinds: &Kinds) -> Result<Plan, Error> {
    let mut hash = Sha256::new();
    models.into_iter().chain([blocks]).for_each(|node| digest(node, &mut hash));
    let hash = format!("{:x}", hash.finalize());
    let mut expansion = Expansion {
        kinds: &kinds.iter().map(|kind| (kind.name(), Arc::new(kind.clone()))).collect(),
        models: &sub_model::read(models, kinds)?,
        plan: Plan { hash, targets: vec![BTreeMap::new()], ..Plan::default() },
        count: 0,
        size: Size::default(),
    };
    expansion
        .place_all(blocks.table("blocks.NAME")?, &Level { index: 0, prefix: String::new(), scope: None })?;
    Ok(expansion.plan)
}

fn digest(node: &Node, hash: &mut Sha256) {
    hash.update(format!("{:?}(", node.name));
    match &node.value {
        Value::Table(nodes) => nodes.iter().for_each(|node| digest(node, hash)),
        Value::List(items) => hash.update(format!("{items:?}")),
        Value::Text(text) => hash.update(format!("{text:?}")),
    }
    hash.update(")");
}

struct Expansion<'a> {
    kinds: &'a BTreeMap<&'a str, Arc<Kind>>,
    models: &'a SubModels<'a>,
    plan: Plan,
    count: usize,
    size: Size,
}

/// The file itself, or one use of a sub-model.
struct Level {
    index: usize,
    prefix: String,
    scope: Option<Scope>,
}

impl Expansion<'_> {
    fn place_all(&mut self, blocks: &[Node], level: &Level) -> Result<(), Error> {
        for block in blocks {
            let end = self.place(block, level)?;
            self.plan.targets[level.index].insert(block.name.clone(), end);
        }
        Ok(())
    }

    /// Returns where a link to the block leads, if it takes jobs.
    fn place(&mut self, block: &Node, level: &Level) -> Result<Option<End>, Error> {
        check_name(&block.name, &block.origin)?;
        let path = format!("{}{}", level.prefix, block.name);
        if path.len() > LONGEST_PATH {
            return Err(block.error(format!(
                "`{path}` is longer than {LONGEST_PATH} bytes; shorten the names, or nest fewer sub-models"
            )));
        }
        self.count += 1;
        if self.count > MOST_BLOCKS {
            return Err(block.error(format!(
                "with its sub-models written out, the model passes the limit of {MOST_BLOCKS} blocks \
                 at `{path}`; use fewer copies"
            )));
        }
        let keys = block.table(&format!("blocks.{}", block.name))?;
        let (kinds, models) = (self.kinds, self.models);
        let remedy = |name| suggest(name, "kinds", kinds.keys().chain(models.keys()).copied());
        let Some(kind) = keys.iter().find(|key| key.name == "kind") else {
            return Err(block.error(format!("the block `{path}` needs a `kind`; {}", remedy(""))));
        };
        let name = kind.text()?;
        let written = Written { node: block, path, kind: name, keys };
        match (kinds.get(name), models.get(name)) {
            (Some(kind), _) => self.place_block(&written, kind, level),
            (_, Some(model)) => self.place_model(&written, model, level),
            _ => Err(kind.error(format!("there is no kind `{name}`; {}", remedy(name)))),
        }
    }

    fn place_block(
        &mut self,
        block: &Written<'_>,
        kind: &Arc<Kind>,
        level: &Level,
    ) -> Result<Option<End>, Error> {
        let (index, mut fields) = (self.plan.blocks.len(), Vec::new());
        for key in block.settings() {
            if let Some(port) = kind.outputs().iter().find(|port| port.name() == key.name) {
                self.route(block, key, Some((index, key.name.clone())), port.is_branching(), level)?;
                continue;
            }
            let Some(field) = kind.field(&key.name) else {
                let known =
                    kind.fields().iter().map(Field::name).chain(kind.outputs().iter().map(Output::name));
                return Err(block.unknown(key, known));
            };
            match &key.value {
                Value::Table(entries) if field.takes_table() && !entries.is_empty() => {
                    for entry in entries {
                        let name = format!("{}.{}", key.name, entry.name);
                        fields.push((name, self.template(block, entry, level.scope.as_ref())?));
                    }
                }
                _ => fields.push((key.name.clone(), self.template(block, key, level.scope.as_ref())?)),
            }
        }
        if let Some(field) =
            kind.fields().iter().find(|it| it.is_required() && block.key(it.name()).is_none())
        {
            let (name, what) = (field.name(), field.field_type());
            let message =
                format!("the block `{}` needs `{name}` ({what}). {}", block.path, field.description());
            return Err(block.node.error(message));
        }
        if kind.outputs().iter().any(|port| port.name() == "to") {
            block.link("to")?;
        }
        let (path, origin) = (block.path.clone(), block.node.origin.clone());
        self.plan.blocks.push(Planned { path, kind: kind.clone(), origin, fields });
        Ok(kind.has_input().then_some(End::Block(index)))
    }

    fn place_model(
        &mut self,
        block: &Written<'_>,
        model: &SubModel<'_>,
        level: &Level,
    ) -> Result<Option<End>, Error> {
        let known = || model.fields.iter().map(|it| it.name.as_str()).chain(model.outputs.iter().copied());
        if let Some(key) = block.settings().find(|key| !known().any(|name| name == key.name)) {
            return Err(block.unknown(key, known()));
        }
        let mut scope = Scope::new();
        for field in model.fields {
            let value = match block.key(&field.name) {
                Some(given) => self.template(block, given, level.scope.as_ref())?,
                None => self.template(block, field, None)?,
            };
            scope.insert(field.name.clone(), self.plan.settings.len());
            self.plan.settings.push((format!("{}.{}", block.path, field.name), value));
        }
        let mut exits = BTreeMap::new();
        for output in &model.outputs {
            exits.insert(format!("${output}"), Some(End::Route(self.plan.routes.len())));
            self.route(block, block.link(output)?, None, false, level)?;
        }
        let inner =
            Level { index: self.plan.targets.len(), prefix: format!("{}.", block.path), scope: Some(scope) };
        self.plan.targets.push(exits);
        self.place_all(model.blocks, &inner)?;

        let Some(input) = model.input else { return Ok(None) };
        let (name, targets) = (input.text()?, &self.plan.targets[inner.index]);
        let open = targets.iter().filter(|(_, end)| matches!(end, Some(End::Block(_))));
        match targets.get(name) {
            Some(&end @ Some(End::Block(_))) => Ok(end),
            _ => Err(input.error(format!(
                "`{}` has no block `{name}` that takes jobs; {}",
                block.kind,
                suggest(name, "blocks that do", open.map(|(name, _)| name.as_str()))
            ))),
        }
    }

    fn route(
        &mut self,
        block: &Written<'_>,
        key: &Node,
        from: Option<(usize, String)>,
        branching: bool,
        level: &Level,
    ) -> Result<(), Error> {
        let (path, scope) = (format!("{}.{}", block.path, key.name), level.scope.as_ref());
        let is_chance = |entry: &Node| {
            let is_field =
                |text: &str| text.strip_prefix('$').zip(scope).is_some_and(|(it, s)| s.contains_key(it));
            entry.text().is_ok_and(|text| text == REST || text.parse::<f64>().is_ok() || is_field(text))
        };
        let by_class = block.key("by").is_some_and(|by| by.text().is_ok_and(|by| by == "class"));
        let ways = match &key.value {
            Value::Table(entries) if entries.is_empty() => {
                return Err(key.error(format!("`{path}` is an empty table; name a target")));
            }
            Value::Table(entries) if branching && (by_class || !entries.iter().any(is_chance)) => {
                let way = |entry: &Node| Ok((entry.name.clone(), self.text(block, entry)?));
                Ways::Classes(entries.iter().map(way).collect::<Result<_, Error>>()?)
            }
            Value::Table(entries) => {
                let way = |entry: &Node| Ok((entry.name.clone(), self.template(block, entry, scope)?));
                Ways::Chances(entries.iter().map(way).collect::<Result<_, Error>>()?)
            }
            _ => Ways::Targets(self.text(block, key)?),
        };
        let origin = key.origin.clone();
        self.plan.routes.push(Route { path, origin, level: level.index, from, branching, ways });
        Ok(())
    }

    fn template(
        &mut self,
        block: &Written<'_>,
        key: &Node,
        scope: Option<&Scope>,
    ) -> Result<Template, Error> {
        let text = self.text(block, key)?.text;
        // Each reference is a part of its own.
        self.size.add(64 * text.matches('$').count(), &key.origin)?;
        Template::parse(&text, &key.origin, scope)
    }

    /// A list is its members between commas, as a flag would give it.
    fn text(&mut self, block: &Written<'_>, key: &Node) -> Result<Filled, Error> {
        let text = match &key.value {
            Value::List(items) => items.join(", "),
            _ => key.text()?.to_owned(),
        };
        self.size.add(block.path.len() + key.name.len() + text.len(), &key.origin)?;
        Ok(Filled { text, origin: Some(key.origin.clone()) })
    }
}

/// The table of one block.
struct Written<'a> {
    node: &'a Node,
    path: String,
    kind: &'a str,
    keys: &'a [Node],
}

impl Written<'_> {
    fn key(&self, name: &str) -> Option<&Node> {
        self.keys.iter().find(|key| key.name == name)
    }

    fn settings(&self) -> impl Iterator<Item = &Node> {
        self.keys.iter().filter(|key| key.name != "kind")
    }

    fn link(&self, output: &str) -> Result<&Node, Error> {
        self.key(output).ok_or_else(|| {
            self.node.error(format!(
                "jobs that leave `{}` have nowhere to go; add `{output} = \"NAME\"`",
                self.path
            ))
        })
    }

    fn unknown<'k>(&self, key: &Node, known: impl Iterator<Item = &'k str>) -> Error {
        let remedy = suggest(&key.name, "fields", known);
        key.error(format!(
            "`{}` is a `{}`, which has no field `{}`; {remedy}",
            self.path, self.kind, key.name
        ))
    }
}
