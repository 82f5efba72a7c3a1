//! What the built-in kinds share: counting jobs, starting their processes, and refusing bad input.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::Location;
use std::rc::Rc;

use crate::input::Registry;
use crate::kernel::{self, Error};
use crate::observe::{Counter, metric};

/// Counts the jobs that pass through a block.
#[derive(Clone)]
pub(super) struct Flow {
    entered: Counter,
    left: Counter,
    inside: Rc<Cell<usize>>,
}

impl Flow {
    pub fn new() -> Self {
        let flow = Self { entered: Counter::new("in"), left: Counter::new("out"), inside: Rc::default() };
        let inside = flow.load();
        metric("inside", move || inside() as f64);
        flow
    }

    #[inline]
    pub fn enter(&self) {
        self.inside.set(self.inside.get() + 1);
        self.entered.increment();
    }

    #[inline]
    pub fn leave(&self) {
        self.leave_by(self.left);
    }

    #[inline(always)]
    pub fn leave_by(&self, exit: Counter) {
        self.inside.set(self.inside.get() - 1);
        exit.increment();
    }

    pub fn inside(&self) -> usize {
        self.inside.get()
    }

    pub fn load(&self) -> impl Fn() -> usize + use<> {
        let inside = self.inside.clone();
        move || inside.get()
    }
}

/// Starts a block's processes, without looking up their name for each job.
pub(super) struct Spawner(Rc<kernel::Kind>);

impl Spawner {
    pub fn new(name: &str) -> Self {
        let site = Location::caller();
        Self(kernel::with(|k| k.kind(name, site)))
    }

    #[inline(always)]
    pub fn start<F: Future<Output = ()> + 'static>(&self, make: impl FnOnce() -> F) {
        kernel::with(|k| _ = k.spawn(&self.0, k.now(), make));
    }
}

/// Fails the run because of how the block at `path` was set up.
pub(super) fn refuse(path: &str, problem: impl Display) {
    kernel::with(|k| k.fail(Error::input(message(path, path, problem))));
}

/// [`refuse`] at the line of one field.
pub(super) fn refuse_field(path: &str, field: &str, problem: impl Display) {
    kernel::with(|k| k.fail(Error::input(message(path, &format!("{path}.{field}"), problem))));
}

/// Adds a warning about a field to the outcome of the run.
pub(super) fn warn(path: &str, field: &str, problem: &str) {
    let warning = message(path, &format!("{path}.{field}"), problem);
    kernel::with(|k| k.add_check(Box::new(move |_, warnings| warnings.push(warning.clone()))));
}

/// A message about the block at `path`, with the line that sets `culprit` if a file does.
fn message(path: &str, culprit: &str, problem: impl Display) -> String {
    let registry = kernel::with(|k| k.extension::<Registry>());
    let inputs = registry.inputs();
    let place = inputs.origin(culprit).or(inputs.origin(path)).map(|origin| format!("{origin}: "));
    inputs.advise(format!("{}block `{path}`: {problem}", place.unwrap_or_default()))
}

/// Fails the run because of something that the block at `path` met on the way, in its `field`.
#[cold]
pub(super) fn mistake(path: &str, field: &str, problem: impl Display) {
    kernel::with(|k| k.mistake_in_block(&format!("{path}.{field}"), format!("block `{path}`: {problem}")));
}

/// Picks by chances that sum to 1, given a uniform draw from [0, 1).
pub(super) fn pick(chances: impl Iterator<Item = f64>, mut draw: f64) -> usize {
    let mut picked = 0;
    for (index, chance) in chances.enumerate().filter(|&(_, chance)| chance > 0.0) {
        picked = index;
        draw -= chance;
        if draw < 0.0 {
            break;
        }
    }
    picked
}

/// Says what is wrong if `chances` are not probabilities that sum to 1.
pub(super) fn check_chances(chances: impl Iterator<Item = f64>) -> Result<(), String> {
    let mut sum = 0.0;
    for chance in chances {
        if !(0.0..=1.0).contains(&chance) {
            return Err(format!("a probability is {chance}, but must be from 0 to 1"));
        }
        sum += chance;
    }
    if (sum - 1.0).abs() > 1e-6 {
        return Err(format!("the probabilities sum to {}; make them sum to 1", (sum * 1e9).round() / 1e9));
    }
    Ok(())
}
