//! What an object looks like just now.

use std::any::Any;

/// The most entries of a line, and the most units, that a sight lists.
pub(crate) const IN_SIGHT: usize = 12;

/// A process is given by its number, and a plain item as 0.
pub(crate) enum Sight {
    Queue {
        length: usize,
        front: Vec<u64>,
    },
    Resource {
        /// `None` if it is unlimited.
        capacity: Option<usize>,
        busy: usize,
        waiting: usize,
        front: Vec<u64>,
        units: Vec<Unit>,
        utilization: Option<f64>,
    },
    Container {
        level: f64,
        capacity: f64,
    },
    /// The name of its type, and its `Lego`.
    Component(&'static str, Box<dyn Any>),
    Counter(u64),
    /// A state that is no number.
    Text(String),
    /// There is no more to see than its statistics, if it has any.
    Plain,
}

/// One unit of a resource.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unit {
    Free,
    Broken,
    Held(u64),
}
