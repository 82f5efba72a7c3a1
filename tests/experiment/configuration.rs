//! Configuration files, from the library and from the command line.

use std::fs;

use serde_json::Value;
use simweave::ErrorKind;
use simweave::prelude::*;
use tempfile::{TempDir, tempdir};

use crate::program::{Run, command, json, run};

const TOML: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1/bank_config.toml");
const XML: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/parameters.xml");

fn write(folder: &TempDir, name: &str, contents: impl AsRef<[u8]>) -> String {
    let path = folder.path().join(name);
    fs::write(&path, contents).unwrap();
    path.to_str().unwrap().to_owned()
}

fn experiment() -> Experiment {
    Experiment::new("shop", || {
        param_in("tellers", 1, 1..=9);
        scope("desk", || param("speed", 1.0));
        Variate::new("service", 1);
    })
}

fn report(experiment: Experiment) -> Value {
    serde_json::from_str(&experiment.run().unwrap().to_json()).unwrap()
}

fn repast(parameters: &[(&str, &str)]) -> String {
    let line =
        |(name, value): &(_, _)| format!("<parameter name='{name}' type='double' defaultValue='{value}'/>\n");
    format!("<parameters>\n{}</parameters>", parameters.iter().map(line).collect::<String>())
}

#[test]
fn format_1_and_repast_mean_what_the_flags_do() {
    let flags = "--until 2880 --warm-up 60 --replications 3 --seed 7 --set tellers=2 --set service=exponential(mean=90s)";
    let expected = json("bank", &flags.split(' ').collect::<Vec<_>>());
    assert_eq!(json("bank", &["--config", TOML]), expected);
    assert_eq!(json("bank", &["--config", XML]), expected);
}

#[test]
fn flags_override_files_and_later_files_earlier_ones() {
    let folder = tempdir().unwrap();
    let later = write(&folder, "later.toml", "[experiment]\nseed = 0x10\nuntil = 200");
    let found = json("bank", &["--until", "100", "--set", "tellers=3", "--config", TOML, "--config", &later]);
    assert_eq!([&found["until"], &found["warm_up"]], [100.0, 60.0]);
    assert_eq!([&found["seed"], &found["scenarios"][0]["params"]["tellers"]], [16, 3]);
}

#[test]
fn a_file_takes_its_place_among_the_calls_but_the_unit_may_follow() {
    let folder = tempdir().unwrap();
    let file =
        write(&folder, "a.toml", "[experiment]\nuntil = '2h'\nwarm_up = 9\n[params]\ndesk.speed = '90s'");
    let found = report(experiment().until(5.0).config(file).warm_up(1.0).time_unit(TimeUnit::Minutes));
    let speed = &found["scenarios"][0]["params"]["desk.speed"];
    assert_eq!([&found["until"], &found["warm_up"], speed], [120.0, 1.0, 1.5]);
}

#[test]
fn paths_are_relative_to_the_file_and_the_json_repeats_the_run() {
    let folder = tempdir().unwrap();
    fs::create_dir(folder.path().join("my study")).unwrap();
    write(&folder, "my study/gaps, (1).csv", "gap\n1\n2\n3\n");
    let trace = r#"trace(file="gaps, (1).csv", as=gaps)"#;
    write(&folder, "my study/a.toml", format!("[params]\ninterarrival = '{trace}'"));
    let bank = |args: &[&str]| Run::of(command("bank").current_dir(&folder).args(args).args(["--json", "-"]));

    let first = bank(&["--config", "my study/a.toml"]);
    assert_eq!(first.code, Some(0), "{first:?}");
    let scenario = &serde_json::from_str::<Value>(&first.stdout).unwrap()["scenarios"][0];
    assert_eq!(scenario["metrics"]["time_in_system.count"]["mean"], 3.0);
    let reported = scenario["params"]["interarrival"].as_str().unwrap();
    assert_eq!(bank(&["--set", &format!("interarrival={reported}")]).stdout, first.stdout);

    let from_a_flag = bank(&["--config", "my study/a.toml", "--set", &format!("interarrival={trace}")]);
    assert_eq!(from_a_flag.code, Some(2), "a flag's path is relative to the working directory");
}

#[cfg(unix)]
#[test]
fn the_replay_command_names_the_file() {
    let folder = tempdir().unwrap();
    let file = write(&folder, "it's.toml", "[experiment]\nseed = 5\n[params]\nrisk = 0.1\nlabel = 'Jo'");
    let batch = run("faulty", &["--config", &file]);
    let alone = Run::of(std::process::Command::new("sh").args(["-c", batch.stderr.lines().last().unwrap()]));
    assert!(alone.code == Some(1) && alone.stderr.contains("unlucky Jo"), "{alone:?}");
    assert_eq!(alone.stderr.split("error: ").last(), batch.stderr.split("error: ").last());
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let folder = tempdir().unwrap();
    let read = |file: &str| report(experiment().time_unit(TimeUnit::Minutes).config(file));
    for fixture in [TOML, XML] {
        let text = fs::read_to_string(fixture).unwrap().replace("\r\n", "\n");
        for bytes in [
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
            format!("\n\n{text}\u{1a}").replace('\n', "\r").into_bytes(),
        ] {
            assert_eq!(read(&write(&folder, "saved.txt", bytes)), read(fixture));
        }
    }
}

#[test]
fn repast_seeds_may_be_null_or_negative() {
    let folder = tempdir().unwrap();
    for (written, seed) in [("__NULL__", 4), ("-1", u64::MAX)] {
        let file = write(&folder, "p.xml", repast(&[("randomSeed", written)]));
        assert_eq!(report(experiment().seed(4).config(file))["seed"], seed);
    }
}

#[test]
fn faults_name_the_line_and_the_remedy() {
    let folder = tempdir().unwrap();
    let toml = [
        ("new = 1\nformat = 2", 2, "format 2, which is newer"),
        ("", 1, "the file is empty"),
        ("```toml\nformat = 1\n```", 1, "Markdown fence"),
        ("format =\u{a0}1", 1, "no-break spaces"),
        ("[experimnet]", 1, "did you mean `experiment`?"),
        ("until = 5", 1, "belongs under `[experiment]`"),
        ("[experiment]\nwarmup = 5", 2, "did you mean `warm_up`?"),
        ("[experiment]\ntellers = 5", 2, "under `[params]`"),
        ("[experiment]\nuntil = 8h", 2, "in quotes"),
        ("[experiment]\nuntil = -1", 2, "0 or more"),
        ("[experiment]\nuntil = 1\nwarm_up = 2", 3, "nothing would be measured"),
        ("[experiment]\nreplications = 0", 2, "whole number from 1"),
        ("time_unit = 'hours'", 1, "counts time in minutes"),
        ("[params]\n\ntelers = 2", 3, "did you mean `tellers`?"),
        ("[params]\ntellers = 10", 2, "at least 1 and at most 9"),
        ("[params]\ntellers = [1, 2]", 2, "takes one value"),
        ("[params]\ntellers = {}", 2, "empty table"),
        ("[params]\nservice = 'exponentail(mean=1)'", 2, "did you mean `exponential`?"),
        ("[params]\ndesk.speed = 1\n'desk.speed' = 2", 3, "already set on line 2"),
    ];
    let others = [
        (repast(&[("endtime", "5")]), 2, "did you mean `endTime`?"),
        (repast(&[("warmup", "5"), ("warmup", "6")]), 3, "already set on line 2"),
        (repast(&[("endTime", "5d")]), 2, "`5` or `5 days`"),
        (repast(&[("tellers", "__NULL__")]), 2, "give it a value"),
        (repast(&[("tellers", "2")]).replace("defaultV", "defaultv"), 2, "is `defaultvalue` meant"),
        ("\n<sweep/>".to_owned(), 2, "found `<sweep>`"),
        ("<a b='/>'><!--</a>-->".repeat(100_000), 1, "nest more than 32"),
        (format!("[params]\n{}b = 1", "a.".repeat(40)), 2, "nest more than 32"),
        (format!("a = {}", "[".repeat(100_000)), 1, "not valid TOML"),
    ];
    for (text, line, remedy) in
        toml.map(|(text, line, it)| (text.to_owned(), line, it)).into_iter().chain(others)
    {
        let file = write(&folder, "bad", text);
        let error = experiment().time_unit(TimeUnit::Minutes).config(&file).run().unwrap_err();
        let message = error.to_string();
        assert_eq!(error.kind(), ErrorKind::Input, "{message}");
        assert!(message.contains(&format!("{file}:{line}")) && message.contains(remedy), "{message}");
    }
}

#[test]
fn a_missing_or_huge_file_is_bad_input() {
    let folder = tempdir().unwrap();
    let huge = write(&folder, "huge.toml", "#".repeat(5 << 20));
    for (file, complaint) in [("absent.toml", "absent.toml"), (&huge, "at most 4 MiB")] {
        let run = run("bank", &["--config", file]);
        assert!(run.code == Some(2) && run.stderr.contains(complaint), "{run:?}");
    }
}

#[test]
fn a_default_outside_its_range_is_the_models_mistake() {
    let error = Experiment::new("odd", || _ = param_in("share", 1.0, 0.0..1.0)).run().unwrap_err();
    assert_ne!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().contains("at least 0 and below 1"), "{error}");
}
