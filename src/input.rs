//! What a model takes from outside: parameters, configuration and data files, and time units.

#[cfg(feature = "data")]
mod column;
#[cfg(feature = "experiment")]
mod config;
#[cfg(feature = "data")]
mod date;
#[cfg(feature = "data")]
mod files;
#[cfg(feature = "data")]
mod format;
mod inputs;
#[cfg(feature = "data")]
mod number;
mod origin;
mod param;
mod registry;
mod suggest;
#[cfg(feature = "data")]
mod table;
#[cfg(feature = "data")]
mod text;
mod time;

#[cfg(feature = "data")]
pub(crate) use column::{Column, Reading, Series};
#[cfg(feature = "experiment")]
pub(crate) use config::{Config, Entry, Node, Source, Value, Width, values};
#[cfg(feature = "data")]
pub(crate) use format::{Format, choose};
pub(crate) use inputs::Inputs;
#[cfg(feature = "experiment")]
pub(crate) use origin::Origin;
pub use param::{Parameter, ParameterValue, param, param_in};
pub(crate) use registry::{Kind, Registry, check_overrides, declared, install};
pub(crate) use suggest::suggest;
#[cfg(feature = "experiment")]
pub(crate) use text::read_text;
pub use time::TimeUnit;
pub(crate) use time::parse_time;
