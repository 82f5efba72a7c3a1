//! Reusable groups of blocks.

use std::fmt::Write;

use super::{brief, load, mean, try_load};

pub(super) const FLOORS: &str = include_str!("../../fixtures/format-1/sub_models.toml");

#[test]
fn format_1_is_still_read() {
    let results = load(FLOORS).experiment().run().unwrap();
    for (scenario, time) in [("as_built", 6.0), ("slow", 8.0)] {
        let mean = |metric| results.scenario(scenario).unwrap().estimate(metric).unwrap().mean();
        assert_eq!((mean("exit.time_in_system.mean"), mean("upper.second.clerk.out.count")), (time, 10.0));
    }
}

#[test]
fn an_override_reaches_inward_and_the_innermost_wins() {
    let floors = brief(&load(FLOORS)).set("lower.pace", 4);
    assert_eq!(mean(&floors, "exit.time_in_system.mean"), 12.0);
    assert_eq!(mean(&floors.set("lower.first.clerk.service", 1), "exit.time_in_system.mean"), 9.0);
}

/// Sub-models `m0` to `m40`, each made by `level` from the name of the next.
fn tower(level: impl Fn(&str) -> String) -> String {
    let mut text = "format = 1\nblocks.top = { kind = 'm0' }\n[models]\n".to_owned();
    for index in 0..40 {
        writeln!(text, "m{index} = {{ {} }}", level(&format!("m{}", index + 1))).unwrap();
    }
    let text = text + "m40 = { fields.x = 1, blocks.a.kind = 'pool' }";
    try_load(text).unwrap_err().to_string()
}

#[test]
fn sub_models_that_multiply_hit_a_limit() {
    let error = tower(|next| format!("blocks.a.kind = '{next}', blocks.b.kind = '{next}'"));
    assert!(error.contains("limit of 50000 blocks"), "{error}");
    let error = tower(|next| format!("fields.x = 1, blocks.a = {{ kind = '{next}', x = '$x$x' }}"));
    assert!(error.contains("longer than 65536 bytes"), "{error}");
    let long = "x".repeat(50_000);
    let error =
        tower(|next| format!("fields.x = '{long}', blocks.a.kind = '{next}', blocks.b.kind = '{next}'"));
    assert!(error.contains("limit of 64 MiB"), "{error}");
    let error = tower(|next| format!("blocks.a_long_name.kind = '{next}'"));
    assert!(error.contains("longer than 256 bytes"), "{error}");
}
