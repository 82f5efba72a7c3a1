//! Ready-made blocks, which pass [`Job`]s to one another.
//!
//! A [`Kind`] describes a sort of block and builds [`Block`]s from [`FieldValues`]. [`Kinds`] holds the built-in
//! ones (`source`, `server`, `pool`, `delay`, `router`, `batch`, `split` and `sink`) and any that you add.
//!
//! ```
//! use simweave::blocks::{Kinds, FieldValues};
//! use simweave::prelude::*;
//!
//! let mut simulation = Simulation::new(1);
//! simulation.enter(|| {
//!     let kinds = Kinds::default();
//!     let door = kinds.build("source", "door", &FieldValues::new().set("interarrival", 4));
//!     let till = kinds.build("server", "till", &FieldValues::new().set("service", 3));
//!     door.connect(&till);
//!     till.connect(&kinds.build("sink", "exit", &FieldValues::new()));
//! });
//! simulation.run_until(100.0)?;
//! assert_eq!(simulation.summary().get("exit.time_in_system.mean"), Some(3.0));
//! # Ok::<(), simweave::Error>(())
//! ```
//!
//! Blocks count jobs as `in.count`, `out.count`, `lost.count` and `inside`, where these apply.
//! The end of warm-up resets the counts, but not `inside`.

mod batch;
mod block;
mod by_class;
mod delay;
mod field;
mod fields;
mod flow;
mod job;
mod kind;
#[cfg(feature = "experiment")]
mod model_file;
mod pool;
mod router;
mod server;
mod sink;
mod source;
mod split;

pub use block::{Block, Branch};
pub use field::{Field, FieldType};
pub use fields::{FieldValues, Fields};
pub use job::Job;
pub use kind::{Kind, Kinds, Output};
#[cfg(feature = "experiment")]
pub use model_file::ModelFile;
#[cfg(feature = "studio")]
pub(crate) use model_file::Staging;
#[cfg(feature = "cli")]
pub(crate) use model_file::{ModelBlock, ModelLink};
