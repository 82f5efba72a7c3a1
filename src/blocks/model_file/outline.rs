//! The blocks and links of a plan as written, checked before anything is built.

use std::collections::BTreeSet;

use super::plan::{End, Plan, Planned, Size};
use super::template::Filled;
use crate::blocks::{Branch, FieldType, pool};
use crate::input::{TimeUnit, suggest};
use crate::kernel::Error;

/// A block of a [`ModelFile`](super::ModelFile).
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command lists them"))]
pub(crate) struct ModelBlock {
    name: String,
    kind: String,
    fields: Vec<(String, String)>,
}

#[cfg(feature = "cli")]
impl ModelBlock {
    /// Its name under those of the sub-models around it, such as `north.desk`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of its [`Kind`](crate::blocks::Kind).
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The fields that the file sets, other than links, and their values. An entry of a table is `FIELD.KEY`.
    pub fn fields(&self) -> impl Iterator<Item = (&str, &str)> {
        self.fields.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }
}

/// A way from one block of a [`ModelFile`](super::ModelFile) to another.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command lists them"))]
pub(crate) struct ModelLink {
    from: String,
    output: String,
    to: String,
    way: Way,
}

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command lists them"))]
struct Way {
    target: usize,
    probability: Option<f64>,
    class: Option<String>,
}

#[cfg(feature = "cli")]
impl ModelLink {
    /// The name of the block that jobs leave.
    pub fn from(&self) -> &str {
        &self.from
    }

    /// The output that they leave by.
    pub fn output(&self) -> &str {
        &self.output
    }

    /// The name of the block that they reach.
    pub fn to(&self) -> &str {
        &self.to
    }

    /// The share of the jobs that go this way, if the file gives one.
    pub fn probability(&self) -> Option<f64> {
        self.way.probability
    }

    /// The class of the jobs that go this way, if the file names one.
    pub fn class(&self) -> Option<&str> {
        self.way.class.as_deref()
    }
}

pub(super) fn outline(
    plan: &Plan,
    unit: Option<TimeUnit>,
) -> Result<(Vec<ModelBlock>, Vec<ModelLink>), Error> {
    let (mut size, mut settings) = (Size::default(), Vec::new());
    for (_, template) in &plan.settings {
        let value = template.fill(&settings)?;
        size.add(value.text.len(), &template.origin)?;
        settings.push(value);
    }
    let pools = plan.blocks.iter().filter(|it| it.kind.name() == "pool").map(|it| it.path.as_str()).collect();
    let blocks = plan.blocks.iter().map(|block| describe(block, &settings, unit, &pools, &mut size));
    let blocks = blocks.collect::<Result<Vec<_>, _>>()?;

    let (mut links, mut next) = (Vec::new(), vec![Vec::new(); blocks.len()]);
    for (route, ways) in plan.routes.iter().zip(follow(plan, &settings, &mut size)?) {
        let Some((from, output)) = &route.from else { continue };
        for way in ways {
            next[*from].push(way.target);
            let (from, to) = (blocks[*from].name.clone(), blocks[way.target].name.clone());
            size.add(from.len() + to.len(), &route.origin)?;
            links.push(ModelLink { from, output: output.clone(), to, way });
        }
    }
    check_reached(plan, &next)?;
    Ok((blocks, links))
}

fn describe(
    block: &Planned,
    settings: &[Filled],
    unit: Option<TimeUnit>,
    pools: &BTreeSet<&str>,
    size: &mut Size,
) -> Result<ModelBlock, Error> {
    let (path, mut fields) = (&block.path, Vec::new());
    for (name, template) in &block.fields {
        let value = template.fill(settings)?;
        size.add(value.text.len(), &template.origin)?;
        if let Some(field) = block.kind.field(name.split_once('.').map_or(name, |(field, _)| field)) {
            let refuse = |problem| value.error(format!("bad `{path}.{name}`: {problem}"));
            field.check(&value.text, unit).map_err(refuse)?;
            if *field.field_type() == FieldType::Pool && !field.is_unset_by(&value.text) {
                field
                    .items(&value.text)
                    .into_iter()
                    .try_for_each(|name| check_pool(path, name, pools))
                    .map_err(refuse)?;
            }
        }
        fields.push((name.clone(), value.text));
    }
    Ok(ModelBlock { name: path.clone(), kind: block.kind.name().into(), fields })
}

fn check_pool(path: &str, name: &str, pools: &BTreeSet<&str>) -> Result<(), String> {
    if pool::candidates(path, name).any(|pool| pools.contains(pool.as_str())) {
        return Ok(());
    }
    Err(format!("there is no pool `{name}`; {}", suggest(name, "pools", pools.iter().copied())))
}

/// The blocks that each route ends at, through the outputs of sub-models.
fn follow(plan: &Plan, settings: &[Filled], size: &mut Size) -> Result<Vec<Vec<Way>>, Error> {
    let mut all: Vec<Vec<Way>> = Vec::new();
    for route in &plan.routes {
        let mut ways = Vec::new();
        for (branch, end) in route.resolve(plan, settings, |_, default| default)? {
            let (chance, class) = match branch {
                Branch::Probability(chance) => (Some(chance), None),
                Branch::Class(class) => (None, Some(class)),
                Branch::Any => (None, None),
            };
            let onward = match end {
                End::Block(target) => &[Way { target, probability: None, class: None }][..],
                End::Route(index) => &all[index],
            };
            for way in onward {
                size.add(class.as_ref().map_or(0, String::len), &route.origin)?;
                let probability = chance.into_iter().chain(way.probability).reduce(|a, b| a * b);
                ways.push(Way { target: way.target, probability, class: class.clone() });
            }
        }
        all.push(ways);
    }
    Ok(all)
}

/// Jobs start at the blocks that have no input.
fn check_reached(plan: &Plan, next: &[Vec<usize>]) -> Result<(), Error> {
    let mut reached = vec![false; next.len()];
    let mut open: Vec<usize> = (0..next.len()).filter(|&it| !plan.blocks[it].kind.has_input()).collect();
    while let Some(block) = open.pop() {
        if !std::mem::replace(&mut reached[block], true) {
            open.extend(&next[block]);
        }
    }
    // The head of a stranded line is the one to link to.
    let linked: BTreeSet<usize> = next.iter().flatten().copied().collect();
    let stranded = (0..next.len()).filter(|&it| !reached[it]).min_by_key(|it| linked.contains(it));
    stranded.map_or(Ok(()), |index| {
        let Planned { path, origin, .. } = &plan.blocks[index];
        Err(origin.error(format!(
            "nothing reaches the block `{path}`; link to it from a source or a block after one, or remove it"
        )))
    })
}
