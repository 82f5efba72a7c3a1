//! Errors and warnings speak of blocks, fields and lines, and never of Rust.

use super::try_load;

/// All that is said about a source, a server with `fields` from line 9 on, and a sink.
fn messages(fields: &str) -> String {
    let to = if fields.contains("\nto =") { "" } else { "\nto = 'exit'" };
    let file = format!(
        "format = 1\n[blocks.door]\nkind = 'source'\ninterarrival = 1\nlimit = 20\nto = 'desk'\n\
         [blocks.desk]\nkind = 'server'\n{fields}{to}\n[blocks.exit]\nkind = 'sink'"
    );
    let said = match try_load(file).and_then(|model| model.experiment().replications(1).run()) {
        Ok(results) => results
            .warnings()
            .iter()
            .cloned()
            .chain(results.failures().map(|it| it.error().to_string()))
            .collect::<Vec<_>>()
            .join("\n"),
        Err(error) => error.to_string(),
    };
    for rust in [".rs:", "::", "`.max", "`.time_unit", "`arrivals`", "zero_time_limit", "_claim"] {
        assert!(!said.contains(rust), "{said}");
    }
    said
}

#[test]
fn each_message_names_the_field_and_its_line() {
    for (fields, line, words) in [
        ("service = 'normal(mean=0, sd=1)'", 9, "`desk.service` gave -"),
        ("service = 'sequence(values=[1])'", 9, "`desk.service` has used every row"),
        ("service = { rush = 1 }", 7, "`service` has no time"),
        ("service_attribute = 'size'", 9, "no attribute `size` for `service_attribute`"),
        ("service = 1\norder_by = 'due'", 10, "no attribute `due` for `order_by`"),
        ("service = 9\npatience = -1", 10, "`desk.patience` gave -1"),
        ("service = 9\nescalate_after = -1\nescalate_to = 1", 10, "`desk.escalate_after` gave -1"),
        ("service = 1\nuptime = -1\nrepair = 1", 10, "`desk.uptime` gave -1"),
        ("service = 1\nuptime = 1\nrepair = -1", 11, "`desk.repair` gave -1"),
        ("service = 1\nuptime = 'sequence(values=[1])'\nrepair = 1", 10, "`desk.uptime` has used every row"),
        ("service = 1\nuptime = 1\nrepair = 1\nservers = 70000", 10, "`uptime` allows 65536 `servers`"),
        ("service = 1\nspeeds = [1, 0]", 10, "one of its `speeds` is 0"),
        ("service = 1\npool = ['a', 'b']", 10, "there is no pool `a`"),
        ("service = '5min'", 9, "`time_unit = \"minutes\"` at the top"),
        ("service = 1\nshifts = '8h: 1'", 10, "`time_unit = \"hours\"` at the top"),
        ("service = 1\nservers = 0", 7, "a job at `desk` waits for a unit of `desk`"),
        ("service = 0\nto = { desk = 1, exit = 0 }", 7, "Give a block in the loop a `service`"),
    ] {
        let said = messages(fields);
        assert!(said.contains(words) && said.contains(&format!("model.toml:{line}")), "{fields}: {said}");
    }
}

#[test]
fn a_service_that_takes_no_time_is_no_warning() {
    assert_eq!(messages("service = 0"), "");
}

#[test]
fn a_gridlock_names_its_blocks_and_the_time() {
    let full = "service = 1.5\nwaiting_room = 0\nwhen_full = 'block'";
    let said = messages(&format!(
        "{full}\nto = 'mill'\n[blocks.mill]\nkind = 'server'\n{full}\nto = {{ desk = 1, exit = 0 }}"
    ));
    let words = [
        "deadlock",
        "holds `desk` waits for room at `mill`",
        "holds `mill` waits for room at `desk`",
        "time 4.",
    ];
    assert!(words.iter().all(|word| said.contains(word)) && said.lines().count() == 1, "{said}");
}

#[test]
fn an_empty_pool_is_blamed_and_its_idle_server_is_not() {
    let said = messages("service = 1\npool = 'crew'\nto = 'exit'\n[blocks.crew]\nkind = 'pool'\nunits = 0");
    assert!(said.contains("a unit of `crew`") && said.lines().count() == 1, "{said}");
}
