//! A process's future, in a box that outlives it.
//!
//! Silk pools its entities. Here the box stays in the slot of a process that has ended, and the next
//! process there reuses it if its future is of the same type.

use std::any::Any;
use std::pin::Pin;
use std::task::Context;

use pin_project::pin_project;

pub(super) type Task = Pin<Box<dyn Holder>>;

pub(super) trait Holder {
    /// Polls the future, and drops it if that finishes it. Returns whether it did.
    fn run(self: Pin<&mut Self>, cx: &mut Context<'_>) -> bool;

    /// Takes the future out of `fresh`, if that is an `Option` of this one's type.
    fn refill(self: Pin<&mut Self>, fresh: &mut dyn Any);

    fn is_empty(&self) -> bool;
}

/// Unlike an `Option`, it can be filled in place without a call to drop what was there.
#[pin_project(project = Content, project_replace = Replaced)]
pub(super) enum Held<F> {
    Empty,
    Full(#[pin] F),
}

impl<F: Future<Output = ()> + 'static> Holder for Held<F> {
    fn run(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> bool {
        let Content::Full(future) = self.as_mut().project() else { return true };
        let finished = future.poll(cx).is_ready();
        if finished {
            self.project_replace(Self::Empty);
        }
        finished
    }

    fn refill(self: Pin<&mut Self>, fresh: &mut dyn Any) {
        if self.is_empty()
            && let Some(future) = fresh.downcast_mut().and_then(Option::take)
        {
            self.project_replace(Self::Full(future));
        }
    }

    fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }
}
