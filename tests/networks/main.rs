//! Random networks of blocks, checked against a reference simulator and against laws that any network obeys.
//!
//! The reference is written from `docs/semantics.md` and shares no code with the library. Where the two
//! differ, that page decides which is wrong.
//!
//! `NETWORKS=20000` raises the number of networks in each test, and `NETWORK_SEED=7` runs that one alone.

mod agreement;
mod generate;
mod history;
mod laws;
mod library;
mod model_file;
mod network;
mod reference;
mod refusals;

use std::ops::Range;

/// The seeds of the networks that a test runs.
fn seeds(default_count: u64) -> Range<u64> {
    let number = |name| Some(std::env::var(name).ok()?.parse::<u64>().expect("a whole number"));
    match number("NETWORK_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..number("NETWORKS").unwrap_or(0).max(default_count),
    }
}
