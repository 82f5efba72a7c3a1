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
    pub(super) holding: Holding,
    /// The [`holding`](Self::holding) of the blocks that this one is linked to.
    pub(super) next_holding: Rc<Cell<Holding>>,
    pub(super) target: Option<Rc<dyn Target>>,
    pub(super) add_branch: Option<Rc<AddBranch>>,
}

type AddBranch = dyn Fn(Branch, &Block);

/// How a block treats a job that still holds the server that it comes from.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Holding {
    /// It always has room, so the server is freed before the job arrives.
    #[default]
    Never,
    /// It finds out within the instant whether the server is blocked, and tells it.
    Decides,
    /// It keeps the server blocked until it admits the job.
    UntilAdmitted,
}

/// How well a block could take a job. A `shortest_queue` router chooses the lowest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    CanStart { jobs: usize },
    HasRoom { waiting: usize },
    Closed { jobs: usize },
}

/// What a `shortest_queue` router asks of the blocks that it chooses among.
pub(super) trait Target {
    fn standing(&self, job: &Job) -> Standing;

    /// Whether a job is sure to be admitted at once, if the block can keep servers blocked at all.
    fn has_place(&self) -> bool {
        false
    }

    /// Tells the block that it will be asked.
    fn expect_comparisons(&self) {}
}

/// A block of which only the number of jobs is known.
struct Load<F> {
    jobs: F,
    /// Any number of jobs can start. Otherwise it is taken to serve one at a time.
    is_unlimited: bool,
}

impl<F: Fn() -> usize> Target for Load<F> {
    fn standing(&self, _: &Job) -> Standing {
        match (self.jobs)() {
            jobs @ 1.. if !self.is_unlimited => Standing::HasRoom { waiting: jobs - 1 },
            jobs => Standing::CanStart { jobs },
        }
    }
}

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

    /// Tells routers how many jobs the block holds, so that they can choose the shortest queue. Beside servers, it
    /// counts as one that serves a job at a time.
    #[must_use]
    pub fn with_load(mut self, load: impl Fn() -> usize + 'static) -> Self {
        self.target = Some(Rc::new(Load { jobs: load, is_unlimited: false }));
        self
    }

    /// [`with_load`](Self::with_load) for a block in which no job waits.
    pub(super) fn with_unlimited_load(mut self, load: impl Fn() -> usize + 'static) -> Self {
        self.target = Some(Rc::new(Load { jobs: load, is_unlimited: true }));
        self
    }

    /// Keeps the server that a job comes from blocked until this block calls [`Job::admit`] or drops the job.
    /// That frees the server even if it has broken down meanwhile.
    #[must_use]
    pub fn blocking(mut self) -> Self {
        self.holding = Holding::UntilAdmitted;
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
            self.next_holding.update(|holding| holding.max(target.holding));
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
