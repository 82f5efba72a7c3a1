//! Experiments, from the library and from the command line.

mod command_line;
mod configuration;
mod console;
#[path = "../common/examples.rs"]
mod examples;
mod failures;
mod flags;
mod library;
mod program;
mod quantiles;
mod report;
#[path = "../common/run.rs"]
mod run;
mod scenarios;
mod steady_state;
mod store;
mod theory;
