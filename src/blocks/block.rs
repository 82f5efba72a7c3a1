//! A built block, and linking it to others.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use super::Job;
use super::flow::refuse;
use crate::input::suggest;
use crate::kernel::{self, Flow};
use crate::ports::{Inport, Outport};

/// The ports of a block. Linking ports that are not there is an `Err` from the run.
///
/// Processes join in through the ports themselves: they write to [`input`](Self::input), and
/// [subscribe](Outport::subscribe) to an [`output`](Self::output).
#[derive(Clone, Default)]
pub struct Block {
    pub(super) path: String,
    pub(super) input: Option<Inport<Job>>,
    outputs: Vec<(String, Outport<Job>)>,
    /// Whether jobs may arrive with a hold on their last server.
    pub(super) blocking: bool,
    /// Whether a blocking block is linked to this one.
    pub(super) blockable: Rc<Cell<bool>>,
    pub(super) load: Option<Rc<dyn Fn() -> usize>>,
    pub(super) add_branch: Option<Rc<AddBranch>>,
}

type AddBranch = dyn Fn(Branch, &Block);

/// Which jobs take one of a router's ways out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Branch {
    /// Any job. By probability, such branches are equally likely; by class, it takes the classes not named.
    Any,
    /// The jobs of this class.
    Class(String),
    /// This share of the jobs, at random.
    Probability(f64),
}

impl Block {
    /// A block with no ports yet, for a [`Kind`](super::Kind) to return.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the port where jobs arrive.
    #[must_use]
    pub fn with_input(mut self, input: Inport<Job>) -> Self {
        self.input = Some(input);
        self
    }

    /// Adds a port where jobs leave. The usual name is `to`.
    #[must_use]
    pub fn with_output(mut self, name: &str, output: Outport<Job>) -> Self {
        self.outputs.push((name.into(), output));
        self
    }

    /// Tells routers how many jobs the block holds, so that they can choose the shortest queue.
    #[must_use]
    pub fn with_load(mut self, load: impl Fn() -> usize + 'static) -> Self {
        self.load = Some(Rc::new(load));
        self
    }

    /// Keeps the server that a job comes from blocked until this block calls [`Job::admit`] or drops the job.
    #[must_use]
    pub fn blocking(mut self) -> Self {
        self.blocking = true;
        self
    }

    /// Its name under its scopes.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The port where jobs arrive, if it has one.
    pub fn input(&self) -> Option<Inport<Job>> {
        self.input
    }

    /// The output of that name, if it has one. A router has [branches](Self::branch) instead.
    pub fn output(&self, name: &str) -> Option<Outport<Job>> {
        self.outputs.iter().find(|(known, _)| known == name).map(|&(_, output)| output)
    }

    /// Links the output `to` to `target`. On a router it adds a [`Branch::Any`].
    pub fn connect(&self, target: &Block) {
        self.connect_output("to", target);
    }

    /// Links the output `name` to `target`.
    pub fn connect_output(&self, name: &str, target: &Block) {
        if name == "to" && self.add_branch.is_some() {
            return self.branch(Branch::Any, target);
        }
        let Some(output) = self.output(name) else {
            let remedy = suggest(name, "outputs", self.outputs.iter().map(|(name, _)| name.as_str()));
            return refuse(&self.path, format!("it has no output `{name}`; {remedy}"));
        };
        if let Some(input) = self.input_of(target) {
            output.connect(input);
            self.blockable.set(self.blockable.get() || target.blocking);
        }
    }

    /// Adds a way out of a router.
    pub fn branch(&self, branch: Branch, target: &Block) {
        match &self.add_branch {
            Some(add) if self.input_of(target).is_some() => {
                note_link(&self.path, target);
                add(branch, target);
            }
            Some(_) => {}
            None => refuse(&self.path, "it cannot choose between targets; put a `router` after it"),
        }
    }

    fn input_of(&self, target: &Block) -> Option<Inport<Job>> {
        if target.input.is_none() {
            refuse(&self.path, format!("`{}` takes no jobs; link to a block with an input", target.path));
        }
        target.input
    }
}

/// Reports a link that no outport stands for.
pub(super) fn note_link(from: &str, to: &Block) {
    kernel::with(|k| k.flow(|| Flow::Linked { from: from.into(), to: to.path.as_str().into() }));
}

impl fmt::Debug for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Block").field("path", &self.path).finish_non_exhaustive()
    }
}
