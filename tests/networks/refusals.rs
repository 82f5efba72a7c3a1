//! The combinations that the generator leaves out, because the library refuses them.

use simweave::blocks::{Kinds, ModelFile};

/// The error for a server with these fields, if there is one.
fn error(fields: &str) -> Option<String> {
    let text = format!(
        r#"format = 1
        [blocks]
        door = {{ kind = "source", interarrival = 1, limit = 3, to = "desk" }}
        desk = {{ kind = "server", service = 1, to = "exit", {fields} }}
        staff = {{ kind = "pool" }}
        exit = {{ kind = "sink" }}"#
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("network.toml");
    std::fs::write(&path, text).unwrap();
    let results = ModelFile::load(path, &Kinds::default()).and_then(|model| model.experiment().run());
    results.err().map(|error| error.to_string())
}

#[test]
fn options_that_are_valid_alone_are_refused_together() {
    let (sharing, unlimited) = (r#"discipline = "sharing""#, r#"servers = "unlimited""#);
    for (first, second) in [
        (sharing, r#"preemption = "resume""#),
        (sharing, r#"shifts = "5: 1, 5: 2", shift_end = "new_crew""#),
        (unlimited, "uptime = 5, repair = 1"),
        (unlimited, "speeds = [1, 2]"),
        (unlimited, r#"shifts = "5: 1, 5: 2""#),
        ("speeds = [1, 2]", "servers = 3"),
        ("speeds = [1, 2]", r#"shifts = "5: 1, 5: 3""#),
    ] {
        assert_eq!((error(first), error(second)), (None, None));
        let error = error(&format!("{first}, {second}"));
        assert!(error.as_ref().is_some_and(|error| error.contains("desk")), "{first}, {second}: {error:?}");
    }
}

#[test]
fn the_options_of_breakdowns_are_refused_without_an_uptime() {
    for field in [r#"repair_pool = "staff""#, r#"uptime_counts = "work""#] {
        assert_eq!(error(&format!("{field}, uptime = 5, repair = 1")), None);
        let error = error(field);
        assert!(error.as_ref().is_some_and(|error| error.contains("uptime")), "{field}: {error:?}");
    }
}
