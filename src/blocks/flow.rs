//! What the built-in kinds share: counting jobs, starting their processes, and refusing bad input.

use std::cell::Cell;
use std::panic::Location;
use std::rc::Rc;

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
pub(super) fn refuse(path: &str, problem: impl std::fmt::Display) {
    kernel::with(|k| {
        let inputs = k.extension::<crate::input::Registry>().inputs().clone();
        let place = inputs.origin(path).map(|origin| format!("{origin}: ")).unwrap_or_default();
        k.fail(Error::input(format!("{place}block `{path}`: {problem}")));
    });
}

/// Fails the run because of something that the block at `path` met on the way.
#[track_caller]
pub(super) fn mistake(path: &str, problem: impl std::fmt::Display) {
    let site = Location::caller();
    kernel::with(|k| k.mistake(site, format!("block `{path}`: {problem}")));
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
