//! The whole experiment, started from the page.

use std::process::Command;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{SHOP, SIMWEAVE, Studio, assert_says};

fn await_end(studio: &Studio) -> Value {
    loop {
        let status = studio.get_json("api/run");
        if status["state"] != "running" {
            return status;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn the_results_are_those_of_the_command_and_no_store_is_written() {
    let studio = Studio::of_file(SHOP);
    studio.post("watch", json!({"do": "load", "text": SHOP}));
    studio.post("run", json!({"text": SHOP.replace("replications", "store = '../kept'\nreplications")}));
    assert_eq!(await_end(&studio)["state"], "finished");
    let command =
        Command::new(SIMWEAVE).arg("run").arg(studio.path("model.toml")).args(["--json", "-"]).output();
    let expected: Value = serde_json::from_slice(&command.unwrap().stdout).unwrap();
    assert_eq!(studio.get_json("results/results.json"), expected);
    assert!(!studio.path("../kept").exists());
}

#[test]
fn a_programs_report_names_the_command_without_the_studio() {
    let studio = Studio::of_example("bank", &["--port", "0", "--replications", "2"]);
    studio.post("run", json!({}));
    await_end(&studio);
    assert!(studio.get("results/report.html").contains("bank --replications 2<"));
}

#[test]
fn an_endless_run_can_be_cancelled() {
    let (studio, endless) = (Studio::of_file(SHOP), json!({"text": SHOP.replace("200", "1e15")}));
    assert_eq!(studio.post("run", endless.clone())["state"], "running");
    assert_says(&studio.post("run", endless)["refused"], "running already");
    studio.post("cancel", json!({}));
    assert_eq!(await_end(&studio)["state"], "cancelled");
}

#[test]
fn a_run_that_fails_says_why() {
    let studio = Studio::of_file(SHOP);
    studio.post("run", json!({"text": SHOP.replace("exponential(mean=4)", "uniform(min=-2, max=-1)")}));
    assert_says(&await_end(&studio)["error"], "keep it at 0 or more");
}
