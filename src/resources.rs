//! What processes wait for: lines, servers and stocks.
//!
//! All three work alike. A wait that cannot complete files a request. Whenever anything changes, the
//! object goes through its line and grants what it can. A grant only reserves: the transfer happens
//! in the poll that completes the wait, so a wait that is dropped before then loses nothing.

mod container;
mod line;
mod pending;
mod queue;
mod resource;
mod sorted;

pub use container::{Container, Transfer};
pub use queue::{Get, GetBatch, Place, Put, Queue, queue};
pub(crate) use resource::MOST_NUMBERED;
pub use resource::{
    Claim, Entered, Evicted, Eviction, Resource, Seize, SeizeAll, SeizeAny, Serve, ShiftEnd, TryWork, Work,
};
