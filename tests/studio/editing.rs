//! Each edit, as the text that it leaves and the mistakes that it shows.

use serde_json::{Value, json};

use crate::support::{CAFE, SHOP, Studio, assert_says, example, list};

fn edited(text: &str, edits: Value) -> String {
    let draft = Studio::of_file("").edit(text, edits);
    draft["text"].as_str().unwrap_or_else(|| panic!("{draft}")).to_owned()
}

fn set(block: &str, field: &str, value: &str) -> Value {
    json!({"do": "set", "block": block, "field": field, "value": value})
}

fn connect(block: &str, to: &str) -> Value {
    json!({"do": "connect", "block": block, "output": "to", "to": to})
}

/// Each problem as `block.field`.
fn places(draft: &Value) -> Vec<String> {
    let part = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    list(&draft["problems"])
        .iter()
        .map(|it| format!("{}.{}", part(&it["block"]), part(&it["field"])))
        .collect()
}

#[test]
fn a_value_keeps_its_comments() {
    let edits = json!([set("till", "service", "3"), {"do": "configure", "setting": "until", "value": "8h"}]);
    assert_eq!(
        edited(SHOP, edits),
        SHOP.replace("\"exponential(mean=4)\"", "3").replace("= 200", "= \"8h\"")
    );
}

#[test]
fn text_that_looks_like_toml_stays_text() {
    let text = "a\"\n[blocks.x] # 007";
    let draft = Studio::of_file("").edit(SHOP, json!([set("door", "class", text)]));
    assert_eq!(list(&draft["blocks"]).len(), 3);
    assert_eq!(draft["blocks"][0]["fields"][1]["value"], text);
}

#[test]
fn links_follow_a_new_name() {
    let rename = |block| json!([{"do": "rename", "block": block, "name": "grill"}]);
    assert_eq!(edited(SHOP, rename("door")), SHOP.replace("door", "grill"));
    assert_eq!(edited(SHOP, rename("till")), SHOP.replace("till", "grill"));
    let expected =
        CAFE.replace("\"hot\"", "\"grill\"").replace("{ hot", "{ grill").replace(".hot]", ".grill]");
    assert_eq!(edited(CAFE, rename("hot")), expected);
}

#[test]
fn removing_a_block_removes_the_links_to_it() {
    let text = edited(
        CAFE,
        json!([{"do": "place", "block": "hot", "at": [8, 16]}, {"do": "remove", "block": "hot"}]),
    );
    assert!(text.contains("(rate=1)\"\nto = \"till\"\n") && text.contains("(rate=0.2)\"\n\n"), "{text}");
    assert_eq!(text.matches("hot").count(), 1, "{text}");
}

#[test]
fn a_second_link_splits_the_jobs_and_a_third_changes_no_share() {
    let two = edited(SHOP, json!([connect("till", "till")]));
    assert_eq!(two, SHOP.replace("to = \"exit\"", "to = { exit = 0.5, till = 0.5 }"));
    assert!(
        edited(CAFE, json!([connect("cold", "exit")])).contains("to = { hot = 0.3, till = 0.7, exit = 0 }")
    );
    assert_eq!(edited(&two, json!([{"do": "disconnect", "block": "till", "output": "to", "way": 1}])), SHOP);
}

#[test]
fn a_routers_links_change_their_form_only_when_asked() {
    let studio = Studio::of_file("");
    let label =
        |way, label| json!({"do": "label", "block": "fork", "output": "to", "way": way, "label": label});
    let add = json!({"do": "add", "kind": "router", "block": "fork"});
    let unlabel = json!({"do": "unlabel", "block": "fork", "output": "to"});
    let mut text = SHOP.to_owned();
    for (edits, expected) in [
        (
            json!([add, connect("door", "fork"), connect("fork", "till"), connect("fork", "exit")]),
            r#"["till", "exit"]"#,
        ),
        (json!([label(0, "0.9"), label(1, "rest")]), r#"{ till = 0.9, exit = "rest" }"#),
        (
            json!([unlabel, set("fork", "by", "class"), label(1, "rush")]),
            r#"{ default = "till", rush = "exit" }"#,
        ),
        (
            json!([set("fork", "by", "turn"), set("fork", "by", "class")]),
            r#"{ default = "till", rush = "exit" }"#,
        ),
        (json!([set("fork", "by", "turn"), unlabel]), r#"["till", "exit"]"#),
    ] {
        let draft = studio.edit(&text, edits);
        text = draft["text"].as_str().unwrap().to_owned();
        assert!(text.contains(&format!("to = {expected}\n")), "{text}");
        assert_eq!(draft["problems"], json!([]), "{text}");
    }
}

#[test]
fn an_edit_that_makes_no_sense_is_refused() {
    let studio = Studio::of_file("");
    for (edit, words) in [
        (connect("till", "door"), "`door` takes no jobs"),
        (connect("door", "till"), "leads to `till` already"),
        (json!({"do": "rename", "block": "till", "name": "exit"}), "a block named `exit` already"),
        (json!({"do": "rename", "block": "till", "name": "<b>"}), "use letters, digits"),
    ] {
        assert_says(&studio.edit(SHOP, json!([edit]))["refused"], words);
    }
    assert_says(&studio.edit("format = ", json!([connect("a", "b")]))["refused"], "not valid TOML");
}

#[test]
fn each_mistake_is_at_its_field() {
    let studio = Studio::of_file("");
    let edits = json!([
        set("door", "interarrival", ""),
        set("till", "service", "exponential(8)"),
        set("till", "servers", "two")
    ]);
    let draft = studio.edit(SHOP, edits);
    assert_eq!(places(&draft), ["door.interarrival", "till.service", "till.servers"]);
    assert_says(&draft["problems"][1]["message"], "exponential(mean=8)");

    for (text, place) in [
        (CAFE.replace("0.7", "0.6"), "cold.to"),
        (SHOP.replace("= 3", "= \"few\""), ".replications"),
        (SHOP.replace("servers = 1", "uptime = 9"), "till."),
        (format!("{SHOP}[studio.at]\ndoor = 3"), "."),
        ("format = ".into(), "."),
    ] {
        assert_eq!(places(&studio.edit(&text, json!([]))), [place], "{text}");
    }
}

#[test]
fn the_palette_has_the_programs_kinds_and_the_files_sub_models() {
    let text = format!("{SHOP}[models.line]\ninput = 'a'\nfields = {{ mean = 5 }}\nblocks.a.kind = 'sink'\n");
    let studio = Studio::start(example("own_blocks"), &["studio", "model.toml"], Some(text.as_bytes()));
    let palette = &studio.get_json("api/model")["file"]["draft"]["palette"];
    let [.., oven, line] = list(palette) else { panic!("{palette}") };
    assert_eq!((&oven["name"], &oven["input"]), (&json!("oven"), &json!(true)));
    assert_eq!((&line["name"], &line["fields"][0]["default"]), (&json!("line"), &json!("5")));
}

#[test]
fn comments_outlast_a_field_or_a_link_but_not_their_block() {
    let cleared = edited(SHOP, json!([set("till", "service", "")]));
    assert!(cleared.contains("to = \"exit\"\n# From a time study.\n# minutes\n\n[blocks.exit]"), "{cleared}");

    let text = SHOP.replace("[blocks.till]", "# -- Inside --\n\n# Only one.\n[blocks.till]");
    let removed = edited(&text, json!([{"do": "remove", "block": "till"}]));
    assert!(removed.contains("(mean=5)'\n# for now\n# -- Inside --\n\n[blocks.exit]"), "{removed}");
    assert!(!removed.contains("Only one") && !removed.contains("time study"), "{removed}");
}

#[test]
fn paths_and_pools_follow_a_new_name() {
    let more = "[blocks.crew]\nkind = 'pool'\n[scenarios.fast]\ncrew.units = 2\n[studio.show]\n\"crew.busy\" = 'gauge'\n\
                [models.m.blocks.a]\nkind = 'server'\npool = \"crew\"\n\
                [models.m.blocks.b]\nkind = 'server'\npool = [\"other\", \"crew\"]\n";
    let text = format!("{SHOP}{more}");
    assert_eq!(
        edited(&text, json!([{"do": "rename", "block": "crew", "name": "team"}])),
        text.replace("crew", "team")
    );
}

#[test]
fn a_value_that_becomes_a_table_is_its_default() {
    let text =
        edited(SHOP, json!([{"do": "set", "block": "till", "field": "service", "key": "vip", "value": "3"}]));
    assert!(text.contains("service = { default = \"exponential(mean=4)\", vip = 3 } # minutes"), "{text}");
}
