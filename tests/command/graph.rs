//! `graph`.

use crate::support::{Folder, example, fixture, simweave};

#[test]
fn links_show_their_probabilities_and_classes() {
    let dot = simweave(&["graph", &example("cafe")]).output();
    assert!(
        dot.contains(r#"n2 [label="cold (server)\nservers = 1\nservice = exponential(rate=1)"];"#),
        "{dot}"
    );
    let links: Vec<_> = dot.lines().filter(|line| line.contains("->")).map(str::trim).collect();
    let (hot, till) = (r#"n2 -> n3 [label="0.3"];"#, r#"n2 -> n4 [label="0.7"];"#);
    assert_eq!(links, ["n0 -> n2;", "n1 -> n3;", hot, till, "n3 -> n4;", "n4 -> n5;"]);
    assert!(simweave(&["graph", &example("job_shop")]).output().contains(r#"n1 -> n4 [label="bracket"];"#));
}

#[test]
fn names_stay_text() {
    let model = r#"
        format = 1
        name = "a\"]; \\N &lt; <b>\n\\"
        blocks.node = { kind = "source", interarrival = 1, class = 'x" -> y', to = "edge" }
        blocks.edge = { kind = "sink" }
    "#;
    let dot = Folder::with("m.toml", model).simweave(&["graph", "m.toml"]).output();
    assert!(dot.contains(r#"[label="a\"]; \\N &amp;lt; <b>\\n\\", "#), "{dot}");
    assert!(dot.contains(r#"n0 [label="node (source)\ninterarrival = 1\nclass = x\" -> y"];"#), "{dot}");
    assert!(dot.ends_with("  n0 -> n1;\n}\n"), "{dot}");
}

#[test]
fn sub_models_are_drawn_as_their_blocks_under_nested_names() {
    let dot = simweave(&["graph", &fixture("sub_models.toml")]).output();
    let node = |name: &str| {
        let line = dot.lines().find(|line| line.contains(&format!("[label=\"{name} ("))).expect(name);
        line.split_whitespace().next().unwrap()
    };
    assert!(dot.contains(r#"[label="upper.second.clerk (server)\nservice = 2 min"]"#), "{dot}");
    for (from, to, label) in [
        ("upper.second.clerk", "side", r#" [label="0"]"#),
        ("upper.second.clerk", "exit", r#" [label="1"]"#),
        ("sort", "upper.first.clerk", r#" [label="guest"]"#),
        ("sort", "side", ""),
    ] {
        assert!(dot.contains(&format!(" {} -> {}{label};", node(from), node(to))), "{from} to {to}: {dot}");
    }
}
