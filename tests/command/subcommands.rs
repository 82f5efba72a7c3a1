//! `new`, `check` and `run`.

use crate::support::{Folder, assert_near, example, simweave};

fn starter() -> String {
    simweave(&["new", "-"]).output()
}

#[test]
fn help_lists_the_subcommands_and_the_flags() {
    let help = simweave(&["--help"]).output();
    assert!(["run", "check", "new", "blocks", "graph"].iter().all(|it| help.contains(&format!("\n  {it} "))));
    simweave(&[]).assert_refused(&["Usage:"]);
    simweave(&["chek"]).assert_refused(&["check"]);

    let help = simweave(&["run", "--help"]).output();
    assert!(help.contains("run MODEL.toml [OPTIONS]") && help.contains("--sweep"), "{help}");
    let help = Folder::with("m.toml", &starter()).simweave(&["run", "m.toml", "--help"]).output();
    assert!(help.contains("[default: 20000]"), "{help}");
}

#[test]
fn the_starter_runs_and_matches_erlang_c() {
    let folder = Folder::new();
    assert!(folder.simweave(&["new"]).output().ends_with(" run model.toml\n"));
    assert_eq!(folder.read("model.toml"), starter());
    assert!(folder.simweave(&["check", "model.toml"]).output().contains("3 blocks and 2 links"));
    assert_near(&folder.simweave(&["run", "model.toml", "--json", "-"]).json(), "desk.wait.mean", 40.0 / 9.0);
}

#[test]
fn nothing_overwrites_a_model() {
    let text = starter() + "# mine\n";
    let folder = Folder::with("m.toml", &text);
    folder.simweave(&["new", "m.toml"]).assert_refused(&["m.toml exists already"]);
    folder.simweave(&["new", "missing/m.toml"]).assert_refused(&["cannot make missing/m.toml"]);
    for flag in ["--json", "--csv", "--report"] {
        folder.simweave(&["run", "m.toml", flag, "./m.toml"]).assert_refused(&[flag, "the model file"]);
    }
    assert_eq!(folder.read("m.toml"), text);
}

#[test]
fn a_mistake_is_refused_with_its_line() {
    let text = starter().replace("servers = 3", "severs = 3");
    let line = text.lines().position(|line| line.starts_with("severs")).unwrap() + 1;
    let folder = Folder::with("m.toml", &text);
    for action in ["check", "run", "graph"] {
        folder.simweave(&[action, "m.toml"]).assert_refused(&["m.toml", &line.to_string(), "`servers`"]);
        folder.simweave(&[action, "missing.toml"]).assert_refused(&["missing.toml"]);
    }
}

#[test]
fn check_finds_a_missing_data_file() {
    let text = starter().replace("exponential(mean=5)", "trace(file='gone.csv', column='t', as=times)");
    Folder::with("m.toml", &text).simweave(&["check", "m.toml"]).assert_refused(&["gone.csv"]);
}

#[test]
fn run_takes_the_flags_of_an_experiment() {
    let folder = Folder::with("m.toml", &starter());
    let run = |flags: &[&str]| folder.simweave(&[&["run", "m.toml", "--until", "2000"], flags].concat());
    assert!(run(&["--list-params"]).output().contains("desk.service"));
    assert!(run(&["--trace", "--trace-to", "30"]).output().contains("desk"));

    let results = run(&["--sweep", "desk.servers=3,4", "--set", "desk.service=2", "--json", "-"]).json();
    assert_eq!(results["scenarios"][1]["params"]["desk.servers"], 4);
    assert_near(&results, "desk.utilization", 2.0 / 15.0);

    run(&["--report", "m.html", "--csv", "m.csv"]).output();
    assert!(folder.read("m.html").contains("run m.toml --until 2000"));
    assert!(folder.read("m.csv").contains("desk.wait.mean"));

    run(&["--set", "desk.sevrers=2"]).assert_refused(&["`desk.servers`"]);
    run(&["--sead", "2"]).assert_refused(&["--seed", "run MODEL.toml"]);
    simweave(&["run"]).assert_refused(&["name the model file first"]);
    folder.simweave(&["run", "--seed", "2", "m.toml"]).assert_refused(&["name the model file first"]);
}

#[cfg(unix)]
#[test]
fn a_replay_command_meets_the_same_failure() {
    let folder = Folder::with("Ann's $shop.toml", &starter());
    let failed =
        folder.simweave(&["run", "Ann's $shop.toml", "--set", "desk.service=uniform(min=-1, max=9)"]);
    assert_eq!(failed.code, Some(1), "{failed:?}");
    let (_, rest) = failed.stderr.split_once("To replay this replication alone:\n").unwrap();
    let replayed = folder.run("sh", &["-c", rest.lines().next().unwrap()]);
    assert_eq!(replayed.code, Some(1), "{replayed:?}");
    assert!(failed.stderr.contains(replayed.stderr.trim()), "{replayed:?} in {failed:?}");
}

#[test]
fn no_output_takes_the_place_of_another_file() {
    let model = example("cafe");
    let folder = Folder::with("a.json", "[experiment]\nseed = 2");
    for flags in [["--config", "--json"], ["--config", "--trace-file"], ["--report", "--trace-file"]] {
        folder.simweave(&["run", &model, flags[0], "a.json", flags[1], "./a.json"]).assert_refused(&flags);
    }
    assert_eq!(folder.read("a.json"), "[experiment]\nseed = 2");
}

#[test]
fn no_output_takes_the_place_of_data_or_of_a_store() {
    let (model, folder) = (example("cafe"), Folder::with("log.csv", "1\n2\n"));
    let run = |flags: &[&str]| folder.simweave(&[&["run", &model, "--replications", "1"], flags].concat());
    run(&["--set", "cold.service=trace(file='log.csv', as=values)", "--csv", "log.csv"])
        .assert_refused(&["--csv", "the model reads"]);
    assert_eq!(folder.read("log.csv"), "1\n2\n");

    run(&["--store", "runs", "--json", "runs"]).assert_refused(&["the store"]);
    run(&["--store", "runs"]).output();
    run(&["--store", "runs", "--json", "runs/simweave-store.json"]).assert_refused(&["of the store"]);
    run(&["--json", "new", "--csv", "runs/../new"]).assert_refused(&["--json and --csv"]);
    run(&["--store", "runs", "--json", "runs/results.json"]).output();
}
