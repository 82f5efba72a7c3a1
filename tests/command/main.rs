//! The `simweave` command, run as a real process.

#[path = "../common/examples.rs"]
mod examples;
mod formats;
mod graph;
mod models;
mod own_blocks;
mod reference;
#[path = "../common/run.rs"]
mod run;
mod subcommands;
mod support;
