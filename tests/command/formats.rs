//! Files as format 1 has them, which every later version must open whole.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Folder, ROOT, Run, fixture};

fn study(folder: &Folder, flags: &[&str]) -> Run {
    let (model, config) = (fixture("works.toml"), fixture("study.toml"));
    folder.simweave(&[&["run", &model, "--config", &config, "--json", "-"], flags].concat())
}

/// Every value in `then` is in `now`, which may have gained fields.
#[track_caller]
fn assert_holds(now: &Value, then: &Value, path: &str) {
    match then {
        Value::Object(fields) => {
            fields.iter().for_each(|(key, it)| assert_holds(&now[key], it, &format!("{path}/{key}")));
        }
        Value::Array(items) => {
            assert_eq!(now.as_array().map(Vec::len), Some(items.len()), "{path}");
            items.iter().enumerate().for_each(|(n, it)| assert_holds(&now[n], it, &format!("{path}/{n}")));
        }
        _ => assert!(path == "/version" || now == then, "{path} was {then}, and is {now}"),
    }
}

fn results_then() -> Value {
    serde_json::from_str(&fs::read_to_string(fixture("results.json")).unwrap()).unwrap()
}

fn files(folder: impl AsRef<Path>) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn a_model_with_every_kind_and_a_configuration_give_the_expected_results() {
    let expected = fs::read_to_string(format!("{ROOT}/tests/fixtures/works-results.json")).unwrap();
    assert_holds(&study(&Folder::new(), &[]).json(), &serde_json::from_str(&expected).unwrap(), "");
}

/// The stored results are wrong where one `paint` server has a line: its pool made it ignore `lifo`. That pool
/// is never short of a unit for one server, so the run without it gives the right values.
#[test]
fn the_expected_results_are_those_without_the_pool_where_that_is_ample() {
    let [with, without] =
        [&[][..], &["--set", "paint.pool=none"]].map(|flags| study(&Folder::new(), flags).json());
    for metric in
        ["paint.wait.mean", "paint.wait.max", "done.time_in_system.mean", "done.time_in_system.urgent.max"]
    {
        let value = |results: &Value| results["scenarios"][0]["metrics"][metric]["mean"].as_f64().unwrap();
        assert!(value(&with) == value(&without) && value(&with) != value(&results_then()), "{metric}");
    }
}

#[test]
fn a_store_from_another_build_is_reported_but_not_added_to() {
    let (folder, store) = (Folder::new(), fixture("store"));
    let before = files(&store);
    assert_holds(&study(&folder, &["--store", &store, "--stored-only"]).json(), &results_then(), "");

    study(&folder, &["--store", &store]).assert_refused(&["the build of the model", "--stored-only"]);
    let stored = |flags: &[&str]| study(&folder, &[&["--store", &store, "--stored-only"], flags].concat());
    let short = stored(&["--replications", "3", "--max-replications", "3"]);
    assert!(short.code == Some(1) && short.stderr.contains("replication-2.json` is missing"), "{short:?}");
    let results: Value = serde_json::from_str(&short.stdout).unwrap();
    assert!(results["complete"] == false && results["scenarios"][0]["replications"] == 2);
    stored(&["--seed", "8"]).assert_refused(&["the seed is `7` in the store"]);
    assert_eq!(files(&store), before);
}

#[test]
fn stored_results_need_a_store() {
    let folder = Folder::new();
    study(&folder, &["--stored-only"]).assert_refused(&["no store"]);
    study(&folder, &["--stored-only", "--store", "nowhere"]).assert_refused(&["`nowhere`", "cannot read"]);
}
