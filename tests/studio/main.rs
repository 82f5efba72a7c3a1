//! The studio's server, asked as its page asks it. `tests/browser` has the page itself.

mod editing;
#[path = "../common/examples.rs"]
mod examples;
mod guard;
mod running;
mod saving;
mod support;
mod watching;
