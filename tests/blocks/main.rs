//! Ready-made blocks and model files.

mod combined;
mod exact;
#[cfg(feature = "experiment")]
mod model_file;
mod own_kinds;
mod rig;
mod routing;
mod servers;
mod settings;
mod sources;
mod ties;
