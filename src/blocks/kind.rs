//! Sorts of blocks, and the registry of them.

use std::fmt;
use std::sync::Arc;

use super::flow::refuse;
use super::{Block, Field, FieldValues, Fields, batch, delay, pool, router, server, sink, source, split};
use crate::input::suggest;
use crate::kernel::{self, Flow};

/// A sort of block: its description, and how to build one.
///
/// The build function gets the block's name and fields. It opens the block's scope itself, with
/// [`scope`](crate::scope) or [`Lego::new`](crate::Lego::new).
///
/// ```
/// use simweave::blocks::{Block, Field, FieldType, Job, Kind, Kinds, Output};
/// use simweave::prelude::*;
///
/// let oven = Kind::new("oven", "Bakes each job.", |name, fields| {
///     let time = fields.time("time");
///     scope(name, || {
///         let output = Outport::new("output");
///         let input = Inport::from_fn("input", move |job: Job| {
///             spawn("Baking", async move {
///                 delay(time).await;
///                 output.write(job);
///             });
///         });
///         Block::new().with_input(input).with_output("to", output)
///     })
/// })
/// .with_field(Field::new("time", FieldType::Time, "How long a job bakes.").with_default(20))
/// .with_input()
/// .with_output(Output::new("to", "Where baked jobs go."));
///
/// assert!(Kinds::default().with(oven).get("oven").is_some());
/// ```
#[derive(Clone)]
#[must_use]
pub struct Kind {
    name: String,
    description: String,
    fields: Vec<Field>,
    input: bool,
    outputs: Vec<Output>,
    build: Arc<Build>,
}

type Build = dyn Fn(&str, &Fields<'_>) -> Block + Send + Sync;

impl Kind {
    /// Describes a kind with no fields or ports yet.
    pub fn new(
        name: &str,
        description: &str,
        build: impl Fn(&str, &Fields<'_>) -> Block + Send + Sync + 'static,
    ) -> Self {
        let (name, description) = (name.into(), description.into());
        Self {
            name,
            description,
            fields: Vec::new(),
            input: false,
            outputs: Vec::new(),
            build: Arc::new(build),
        }
    }

    /// Describes a field.
    pub fn with_field(mut self, field: Field) -> Self {
        self.fields.push(field);
        self
    }

    /// Says that its blocks take jobs.
    pub fn with_input(mut self) -> Self {
        self.input = true;
        self
    }

    /// Describes an output.
    pub fn with_output(mut self, output: Output) -> Self {
        self.outputs.push(output);
        self
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What its blocks do.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Its fields.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// The field of that name.
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name() == name)
    }

    /// Whether its blocks take jobs.
    pub fn has_input(&self) -> bool {
        self.input
    }

    /// Its outputs.
    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    pub(super) fn build(&self, name: &str, values: &FieldValues) -> Block {
        let fields = Fields { kind: self, values, path: kernel::with(|k| k.path(name)).into() };
        kernel::with(|k| {
            k.flow(|| Flow::Block { path: fields.path.clone(), kind: self.name.as_str().into() })
        });
        fields.check();
        let mut block = (self.build)(name, &fields);
        block.path = fields.path().into();
        block
    }
}

impl fmt::Debug for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Kind").field("name", &self.name).finish_non_exhaustive()
    }
}

/// The description of an output of a [`Kind`].
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Output {
    name: String,
    description: String,
    pub(super) branching: bool,
}

impl Output {
    /// Describes an output. The usual name is `to`.
    pub fn new(name: &str, description: &str) -> Self {
        Self { name: name.into(), description: description.into(), branching: false }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Which jobs leave by it.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Whether it leads to several targets, each linked with [`Block::branch`], as a router's does.
    pub fn is_branching(&self) -> bool {
        self.branching
    }
}

/// The kinds that a model may use. The default holds the built-in ones.
#[derive(Clone, Debug)]
#[must_use]
pub struct Kinds(Vec<Kind>);

impl Default for Kinds {
    fn default() -> Self {
        let built_in = [
            source::kind,
            server::kind,
            pool::kind,
            delay::kind,
            router::kind,
            batch::kind,
            split::kind,
            sink::kind,
        ];
        Self(built_in.map(|kind| kind()).into())
    }
}

impl Kinds {
    /// Adds a kind, in place of any with the same name.
    pub fn with(mut self, kind: Kind) -> Self {
        self.0.retain(|known| known.name != kind.name);
        self.0.push(kind);
        self
    }

    /// The kind of that name.
    pub fn get(&self, name: &str) -> Option<&Kind> {
        self.0.iter().find(|kind| kind.name == name)
    }

    /// Every kind, in the order added.
    pub fn iter(&self) -> impl Iterator<Item = &Kind> {
        self.0.iter()
    }

    /// Builds a block of the kind named, under the open scopes. An unknown kind or a bad value is an `Err` from
    /// the first run.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    pub fn build(&self, kind: &str, name: &str, values: &FieldValues) -> Block {
        self.get(kind).map(|kind| kind.build(name, values)).unwrap_or_else(|| {
            let remedy = suggest(kind, "kinds", self.iter().map(Kind::name));
            refuse(&kernel::with(|k| k.path(name)), format!("there is no kind `{kind}`; {remedy}"));
            Block::new()
        })
    }
}
