//! What the frames of a watched run hold.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{CAFE, SHOP, Studio, assert_says, example, list};

fn card<'a>(frame: &'a Value, name: &str) -> &'a Value {
    list(&frame["nodes"]).iter().find(|node| node["name"] == name).expect(name)
}

/// Each link as `from>to`, or `from~to` where one only works for the other.
fn links(frame: &Value) -> Vec<String> {
    let name = |id: &Value| {
        let node = list(&frame["nodes"]).iter().find(|node| node["id"] == *id).unwrap();
        if node["role"] == "exit" { "end" } else { node["name"].as_str().unwrap() }
    };
    let sign = |link: &Value| if link["lends"] == true { '~' } else { '>' };
    let mut links: Vec<_> = list(&frame["links"])
        .iter()
        .map(|it| format!("{}{}{}", name(&it["from"]), sign(it), name(&it["to"])))
        .collect();
    links.sort();
    links
}

fn load(text: &str) -> Studio {
    let studio = Studio::of_file(text);
    let frame = studio.post("watch", json!({"do": "load", "text": text}));
    assert_eq!(frame["run"]["events"], 0, "{frame}");
    studio
}

fn story(studio: &Studio, token: &Value) -> Vec<String> {
    let story = &studio.post("watch", json!({"do": "look", "entity": token["id"]}))["story"];
    list(&story["first"])
        .iter()
        .chain(list(&story["latest"]))
        .map(|line| line[1].as_str().unwrap().into())
        .collect()
}

#[test]
fn links_are_the_paths_that_entities_take() {
    let of = |name| links(&Studio::of_example(name, &[]).post("watch", json!({"do": "look"})));
    assert_eq!(of("bank"), ["Customer>line", "Teller~counter", "counter>end", "line>counter"]);
    assert_eq!(of("mixed"), ["Part>cut", "cut>polish", "polish>Inspector"]);
    let cafe = load(&CAFE.replace("hot = 0.3, till = 0.7", "hot = 0, till = 1")).run_to(0.0);
    assert_eq!(
        links(&cafe),
        ["cold>hot", "cold>till", "cold_door>cold", "hot>till", "hot_door>hot", "till>exit"]
    );
}

#[test]
fn the_watched_run_is_the_first_replication() {
    let flags = ["--until", "2000", "--warm-up", "300", "--replication", "4", "--set", "tellers=2"];
    let output = Command::new(example("bank")).args(flags).args(["--json", "-"]).output().unwrap();
    let results: Value = serde_json::from_slice(&output.stdout).unwrap();
    let expected = &results["scenarios"][0]["metrics"]["time_in_system.count"]["mean"];

    let frame = Studio::of_example("bank", &flags).run_to(1e9);
    assert_eq!((&frame["run"]["over"], &frame["run"]["time"]), (&json!(true), &json!(2000.0)));
    let tally = list(&frame["found"]).iter().find(|it| it["path"] == "time_in_system").unwrap();
    let exit = list(&frame["nodes"]).iter().find(|node| node["role"] == "exit").unwrap();
    assert_eq!((tally["aside"].as_f64(), exit["count"].as_f64()), (expected.as_f64(), expected.as_f64()));
}

#[test]
fn a_teller_shows_the_customer_that_it_serves() {
    let studio = Studio::of_example("bank", &["--set", "interarrival=1", "--set", "service=100"]);
    let frame = studio.run_to(3.5);
    let served = &card(&frame, "counter")["units"]["first"][0];
    assert_says(&served["name"], "Customer #");
    assert_eq!(story(&studio, served)[..4], ["spawned", "queued at line", "halted", "dequeued from line"]);
    assert_eq!(card(&frame, "line")["line"]["count"], 2);
    assert!(list(&frame["nodes"]).iter().all(|node| node["around"]["count"] == 0), "{frame}");
}

#[test]
fn a_job_is_one_entity_from_block_to_block() {
    let second = "to = 'pack'\n[blocks.pack]\nkind = 'delay'\ntime = 1000\nto = 'exit'";
    let studio = load(&SHOP.replace("to = \"exit\"", second));
    let frame = studio.run_to(100.0);
    let first = &card(&frame, "pack")["around"]["front"][0];
    assert_eq!(first["name"], "Job 1");
    let mut steps = story(&studio, first);
    steps.retain(|step| !step.starts_with("delayed"));
    assert_eq!(steps, ["left door", "reached till", "seized till", "released till", "reached pack"]);
}

#[test]
fn a_queue_of_100_000_is_a_count() {
    let studio = load(&SHOP.replace("'exponential(mean=5)'", "199\nbatch = 100001"));
    let frame = studio.run_to(199.0);
    let line = &card(&frame, "till")["line"];
    assert_eq!((&line["count"], list(&line["front"]).len()), (&json!(100_000), 12));
    assert!(frame.to_string().len() < 20_000);
}

#[test]
fn it_moves_only_when_asked_and_goes_back_by_starting_again() {
    let studio = Studio::of_example("bank", &[]);
    let ask = |request| studio.post("watch", request)["run"].clone();
    assert_eq!(ask(json!({"do": "step"}))["events"], 1);
    let at_two_hours = ask(json!({"do": "seek", "time": "2h"}));
    assert!(at_two_hours["time"] == 120.0 || at_two_hours["goal"] == 120.0);
    let at_two_hours = studio.run_to(120.0)["run"].clone();
    assert_eq!(ask(json!({"do": "look"})), at_two_hours);
    studio.run_to(500.0);
    ask(json!({"do": "seek", "time": "120"}));
    assert_eq!(studio.run_to(120.0)["run"], at_two_hours);
    assert_says(
        &studio.post("watch", json!({"do": "seek", "time": "soon"}))["refused"],
        "cannot run to `soon`",
    );
}

#[test]
fn movers_are_where_their_courses_put_them() {
    let plane = &Studio::of_example("patrol", &[]).run_to(2.0)["plane"];
    assert_eq!(plane["sensors"][0], json!({"name": "radar", "at": [30.0, 0.0], "range": 8.0, "contacts": 0}));
    assert!(list(&plane["movers"]).iter().any(|it| it["name"] == "cutter" && it["to"] == json!([60.0, 0.0])));
}

#[test]
fn a_model_places_hides_and_draws() {
    let frame = Studio::of_example("car_wash", &[]).run_to(30.0);
    assert_eq!(card(&frame, "bays")["at"], json!([240.0, 0.0]));
    assert!(list(&frame["nodes"]).iter().all(|node| node["name"] != "Pump"));
    assert_eq!(
        frame["run"]["tiles"][1],
        json!({"path": "water.level", "style": "gauge", "range": [0.0, 1500.0]})
    );
    let level = card(&frame, "water")["store"]["level"].as_f64().unwrap();
    assert!(level < 1500.0);
    assert_eq!(frame["drawings"][0]["shapes"][2]["text"], format!("{level} l"));
}

#[test]
fn a_model_file_places_and_chooses_too() {
    let staging = "[studio.at]\ntill = [8, 16]\ndor = [0, 0]\n[studio.show]\ntill.busy = 'gauge'";
    let frame = load(&format!("{SHOP}{staging}")).run_to(0.0);
    assert_eq!(card(&frame, "till")["at"], json!([8.0, 16.0]));
    assert_eq!(frame["run"]["tiles"], json!([{"path": "till.busy", "style": "gauge", "range": null}]));
    assert_says(&frame["notes"][0], "did you mean `door`?");
}

#[test]
fn a_mistake_ends_the_run_and_a_restart_begins_it_again() {
    let studio = Studio::of_example("bank", &["--set", "service=uniform(min=-2, max=-1)"]);
    let frame = studio.run_to(1000.0);
    assert_says(&frame["error"], "negative");
    assert_eq!(frame["run"]["over"], true);
    assert!(studio.post("watch", json!({"do": "restart"}))["error"].is_null());
}

#[test]
fn jobs_keep_their_names_through_a_batch() {
    let studio = load(
        "format = 1\n[blocks]\ndoor = { kind = 'source', interarrival = 1, to = 'box' }\n\
         box = { kind = 'batch', size = 3, to = 'van' }\nvan = { kind = 'delay', time = 0.5, to = 'open' }\n\
         open = { kind = 'split', to = 'shelf' }\nshelf = { kind = 'delay', time = 99, to = 'exit' }\nexit.kind = 'sink'",
    );
    let frame = studio.run_to(4.0);
    let at = |block| list(&card(&frame, block)["around"]["front"]);
    let names = |block| at(block).iter().map(|job| job["name"].as_str().unwrap()).collect::<Vec<_>>();
    assert_eq!((names("shelf"), names("box")), (vec!["Job 1", "Job 2", "Job 3"], vec!["Job 4"]));
    let steps = ["left door", "reached box", "goes on in a batch, with Job 1", "reached shelf"];
    assert_eq!(story(&studio, &at("shelf")[1])[..4], steps);
}
