//! The engine's rules, through the public API. Names such as `a1_` are those of cases with known answers.

mod combinators;
mod conditions;
mod conditions_reference;
mod downtime;
mod event_graphs;
mod interrupts;
mod joint_requests;
mod lines;
mod listeners;
mod mistakes;
mod order;
mod outcomes;
mod polling;
mod ports;
mod probe;
mod processes;
mod races;
mod resources;
mod room;
mod simulations;
mod spans;
mod statistics;
mod stray_handles;
mod support;
mod teardown;
mod zero_time_loops;
