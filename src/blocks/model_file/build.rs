//! Building a plan in the current simulation.

use std::panic::Location;

use rand::RngExt;

use super::plan::{End, Plan};
use super::template::Filled;
use crate::blocks::block::{Holding, note_link};
use crate::blocks::flow::pick;
use crate::blocks::{Block, Branch, FieldValues, Job};
use crate::input::{Kind, Origin, Parameter, ParameterValue, Registry};
use crate::kernel::{self, Error};
use crate::ports::Inport;
use crate::random::RandomStream;

pub(super) fn build(plan: &Plan) {
    // A store knows the parameters, but only this tells it that a kind has changed.
    kernel::with(|k| k.extension::<Registry>().inputs().files().note("the model file's blocks", &plan.hash));
    kernel::with(|k| {
        k.keep_times_exact(
            k.extension::<Registry>().inputs().time_unit().map(|unit| unit.nanoseconds() / 1e9),
        );
        k.locate_blocks_with(|k, path| {
            k.extension::<Registry>().inputs().origin(path).map(Origin::to_string)
        });
    });
    if let Err(error) = try_build(plan) {
        kernel::with(|k| k.fail(error));
    }
}

fn try_build(plan: &Plan) -> Result<(), Error> {
    let mut settings = Vec::new();
    for (path, template) in &plan.settings {
        settings.push(declare(path, template.fill(&settings)?));
    }
    let mut blocks = Vec::new();
    for block in &plan.blocks {
        note_written(block.path.clone(), Some(block.origin.clone()));
        let mut fields = FieldValues::new();
        for (name, template) in &block.fields {
            let Filled { text, origin } = template.fill(&settings)?;
            note_written(format!("{}.{name}", block.path), origin);
            fields = fields.set(name, text);
        }
        blocks.push(block.kind.build(&block.path, &fields));
    }
    // What each route so far leads into. Only those out of sub-models are looked up.
    let mut entrances: Vec<Block> = Vec::new();
    for route in &plan.routes {
        let target = |end| match end {
            End::Block(index) => &blocks[index],
            End::Route(index) => &entrances[index],
        };
        let ways = route.resolve(plan, &settings, declare)?;
        let ways: Vec<_> = ways.into_iter().map(|(branch, end)| (branch, target(end))).collect();
        let entrance = match &route.from {
            Some((from, _)) if route.branching => {
                ways.into_iter().for_each(|(branch, target)| blocks[*from].branch(branch, target));
                Block::new()
            }
            from => {
                let entrance =
                    if let [(_, only)] = ways[..] { only.clone() } else { split(&route.path, &ways) };
                if let Some((from, output)) = from {
                    blocks[*from].connect_output(output, &entrance);
                }
                entrance
            }
        };
        entrances.push(entrance);
    }
    Ok(())
}

/// Sends each job one way at random. Unlike a router, it adds no parameters and no metrics.
fn split(path: &str, ways: &[(Branch, &Block)]) -> Block {
    let way = |(branch, target): &(Branch, &Block)| match branch {
        Branch::Probability(chance) => Some((*chance, target.input()?, target.holding)),
        _ => None,
    };
    ways.iter().for_each(|(_, target)| note_link(path, target));
    let ways: Vec<_> = ways.iter().filter_map(way).collect();
    let mut block = Block::new();
    if ways.iter().any(|&(.., holding)| holding != Holding::Never) {
        block.holding = Holding::Decides;
    }
    block.path = path.into();
    let mut stream = RandomStream::new(&format!("{path}.choice"));
    block.with_input(Inport::from_fn(&format!("{path}.input"), move |mut job: Job| {
        let (_, input, holding) = ways[pick(ways.iter().map(|way| way.0), stream.random())];
        job.prepare_for(holding);
        input.write(job);
    }))
}

fn note_written(path: String, origin: Option<Origin>) {
    if let Some(origin) = origin {
        kernel::with(|k| k.extension::<Registry>().note_written(path, origin));
    }
}

/// Declares a parameter that takes any text, since only the place where it is used knows its type.
fn declare(path: &str, default: Filled) -> Filled {
    note_written(path.into(), default.origin);
    kernel::with(|k| {
        let registry = k.extension::<Registry>();
        let inputs = registry.inputs();
        let text = inputs.override_of(path).unwrap_or(&default.text);
        let parameter = Parameter::new(path.into(), typed(text), typed(&default.text));
        registry.declare(k, Kind::Param, parameter, Location::caller());
        Filled { text: text.into(), origin: inputs.origin(path).cloned() }
    })
}

fn typed(text: &str) -> ParameterValue {
    let number = || text.parse().ok().filter(|it: &f64| it.is_finite()).map(ParameterValue::Number);
    let value = text.parse().ok().map(ParameterValue::Integer).or_else(number);
    value
        .or_else(|| text.parse().ok().map(ParameterValue::Bool))
        .unwrap_or_else(|| ParameterValue::Text(text.into()))
}
