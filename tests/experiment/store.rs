//! Stores and shards, with real processes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use simweave::prelude::*;
use tempfile::tempdir;

use crate::program::{Run, command};

const MANIFEST: &str = "simweave-store.json";
const STUDY: &[&str] = &["--until=2000", "--replications=10", "--sweep=tellers=2,3", "--quantiles=time_in_*"];
const SMALL: &[&str] = &["--until=100", "--replications=3"];

fn bank(store: &Path, args: &[&str]) -> Command {
    let mut bank = command("bank");
    bank.arg("--store").arg(store).args(args);
    bank
}

fn json(command: &mut Command) -> String {
    let run = Run::of(command.args(["--json", "-"]));
    assert_eq!(run.code, Some(0), "{run:?}");
    run.stdout
}

fn plain(args: &[&str]) -> String {
    json(command("bank").args(args).arg("--threads=1"))
}

/// The files of the saved replications.
fn saved(store: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(store).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        paths.filter(|path| path.file_name().unwrap().to_str().unwrap().starts_with("scenario-")).collect();
    paths.sort();
    paths
}

/// Checks that `command` is refused in these words, and writes nothing.
fn assert_refused(store: &Path, command: &mut Command, words: &str) {
    let state = || (fs::read_dir(store).map(Iterator::count).ok(), fs::read(store.join(MANIFEST)).ok());
    let before = state();
    let run = Run::of(command);
    assert!(run.code == Some(2) && run.stdout.is_empty() && run.stderr.contains(words), "{words}: {run:?}");
    assert_eq!(state(), before);
}

#[test]
fn json_is_the_same_on_one_thread_two_threads_and_four_shards() {
    let (store, expected) = (tempdir().unwrap(), plain(STUDY));
    assert_eq!(json(command("bank").args(STUDY).arg("--threads=2")), expected);

    let start =
        |shard| bank(store.path(), STUDY).args(["--shard", shard]).stdout(Stdio::null()).spawn().unwrap();
    for mut shard in ["0/4", "1/4", "2/4", "3/4"].map(start) {
        assert!(shard.wait().unwrap().success());
    }
    assert_eq!(saved(store.path()).len(), 20);
    assert_eq!(json(&mut bank(store.path(), STUDY)), expected);
}

#[test]
fn the_report_runs_what_a_lost_shard_left() {
    let store = tempdir().unwrap();
    assert_eq!(Run::of(bank(store.path(), STUDY).arg("--shard=1/2")).code, Some(0));
    assert_eq!(saved(store.path()).len(), 10);
    assert_eq!(json(&mut bank(store.path(), STUDY)), plain(STUDY));
}

#[test]
fn batches_and_an_automatic_warm_up_are_stored_too() {
    for extra in [["--warm-up=100", "--batches=10"], ["--replications=4", "--warm-up=auto"]] {
        let (store, args) = (tempdir().unwrap(), [extra[0], extra[1], "--set=tellers=2"]);
        let expected = plain(&args);
        assert_eq!(json(&mut bank(store.path(), &args)), expected);
        assert!(!saved(store.path()).is_empty());
        assert_eq!(json(&mut bank(store.path(), &args)), expected);
    }
}

#[test]
fn a_killed_run_resumes_to_the_same_json() {
    let store = tempdir().unwrap();
    // It cannot finish first, however the two processes are scheduled.
    let mut child = bank(store.path(), &["--replications=1000000", "--threads=2"]).spawn().unwrap();
    while saved(store.path()).len() < 5 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();

    let written = |path: &PathBuf| path.metadata().unwrap().modified().unwrap();
    let kept = saved(store.path());
    let times: Vec<_> = kept.iter().map(written).collect();
    let count = format!("--replications={}", kept.len() + 10);
    assert_eq!(json(&mut bank(store.path(), &[&count])), plain(&[&count]));
    assert_eq!(kept.iter().map(written).collect::<Vec<_>>(), times);
}

#[test]
fn only_missing_replications_are_run() {
    let (store, runs) = (tempdir().unwrap(), Arc::new(AtomicU64::new(0)));
    let counted = runs.clone();
    let experiment = Experiment::new("counted", move || {
        let (runs, seen, size) =
            (counted.clone(), Tally::new("seen"), Variate::new("size", "exponential(mean=1)"));
        spawn("Once", async move {
            runs.fetch_add(1, Relaxed);
            seen.record(size.sample());
        });
    });
    for (replications, threads, new) in [(4, 1, 4), (4, 2, 0), (7, 2, 3), (2, 1, 0)] {
        let experiment = experiment.clone().replications(replications).threads(threads);
        let expected = experiment.run().unwrap().to_json();
        runs.store(0, Relaxed);
        assert_eq!(experiment.store(store.path()).run().unwrap().to_json(), expected);
        assert_eq!(runs.load(Relaxed), new);
    }
}

#[test]
fn a_scenario_that_cannot_be_built_does_not_keep_the_others_from_the_store() {
    let store = tempdir().unwrap();
    let model = || Tally::new("share").record(f64::from(6 / param("parts", 1_i32)));
    let experiment = Experiment::new("shares", model).sweep("parts", [2, 0]).replications(3);
    assert!(experiment.store(store.path()).run().is_err());
    assert_eq!(saved(store.path()).len(), 3);
}

#[test]
fn a_damaged_replication_is_told_and_run_again() {
    let store = tempdir().unwrap();
    let model = || Tally::new("seen").record(Variate::new("size", "exponential(mean=1)").sample());
    let experiment = Experiment::new("sizes", model).replications(3).store(store.path());
    let expected = experiment.run().unwrap().to_json();
    let file = &saved(store.path())[1];
    let whole = fs::read(file).unwrap();
    fs::write(file, &whole[..whole.len() / 2]).unwrap();

    let results = experiment.run().unwrap();
    assert_eq!(results.to_json(), expected);
    assert!(results.store_notices()[0].ends_with("is damaged, so replication 1 is run again"));
    assert_eq!(fs::read(file).unwrap(), whole);
}

/// A limit on the size of files cuts a write short, as a full disk does. The signal that comes
/// with it kills the writer in mid-write, unless it is ignored.
#[cfg(unix)]
#[test]
fn a_write_that_is_cut_short_loses_nothing_and_leaves_no_result() {
    let more = ["--until=100", "--replications=6"];
    for (signal, code) in [("trap '' XFSZ;", Some(1)), ("", None)] {
        let store = tempdir().unwrap();
        json(&mut bank(store.path(), SMALL));
        let bank_again = bank(store.path(), &more);
        let mut limited = Command::new("sh");
        limited.arg("-c").arg(format!("{signal} ulimit -c 0; ulimit -f 1; exec \"$0\" \"$@\""));
        let run = Run::of(limited.arg(bank_again.get_program()).args(bank_again.get_args()));
        assert_eq!(run.code, code, "{run:?}");
        assert!(code.is_none() || run.stderr.contains("cannot save replication"), "{run:?}");
        assert_eq!(saved(store.path()).len(), 3);
        assert_eq!(json(&mut bank(store.path(), &more)), plain(&more));
    }
}

#[test]
fn other_settings_are_refused_by_name() {
    let dir = tempdir().unwrap();
    let store = dir.path();
    json(&mut bank(store, &["--replications=2"]));
    for (flag, words) in [
        ("--seed=2", "the seed is `1` in the store, but `2` now"),
        ("--until=50", "until is `10000` in the store, but `50` now"),
        ("--warm-up=5", "the warm-up is `0` in the store, but `5` now"),
        ("--set=tellers=3", "the parameter `tellers` of scenario 0 is `1` in the store, but `3` now"),
        ("--sweep=tellers=1,2", "the number of scenarios is `1` in the store, but `2` now"),
        ("--batches=5", "the number of batches is absent in the store, but `5` now"),
        ("--quantiles=line*", "the choice of quantiles is absent"),
    ] {
        assert_refused(store, &mut bank(store, &[flag]), words);
    }
    assert_refused(
        store,
        command("mmc").arg("--store").arg(store),
        "the model's name is `bank` in the store",
    );
    json(&mut bank(store, &["--replications=3", "--set=tellers=1", "--confidence=0.9"]));
}

#[test]
fn other_input_data_is_refused() {
    let dir = tempdir().unwrap();
    let (store, data) = (dir.path().join("store"), dir.path().join("gaps.csv"));
    let run = || {
        let mut bank = bank(&store, SMALL);
        bank.current_dir(&dir).arg("--set=interarrival=trace(file=\"gaps.csv\", column=gap, as=gaps)");
        bank
    };
    fs::write(&data, "gap\n1\n2\n").unwrap();
    let expected = json(&mut run());
    fs::write(&data, "gap\n1\n3\n").unwrap();
    assert_refused(&store, &mut run(), "the input file `gaps.csv`");
    fs::write(&data, "gap\n1\n2\n").unwrap();
    assert_eq!(json(&mut run()), expected);
}

/// The copy is made by other processes: a file that this one had open for writing could be
/// inherited by another test's child, and would then be too busy to run.
#[cfg(target_os = "linux")]
#[test]
fn another_build_is_refused_but_a_copy_is_not() {
    let dir = tempdir().unwrap();
    let store = dir.path().join("store");
    let expected = json(&mut bank(&store, SMALL));
    let copy = |ending: &str| {
        let mut copy = Command::new("sh");
        copy.current_dir(&dir)
            .args(["-c", r#"cp "$0" copy && printf "$1" >>copy && shift && exec ./copy "$@""#]);
        copy.arg(command("bank").get_program()).args([ending, "--store=store"]).args(SMALL);
        copy
    };
    assert_eq!(json(&mut copy("")), expected);
    assert_refused(&store, &mut copy("x"), "the build of the model");
}

#[test]
fn what_is_not_a_store_of_a_known_format_is_left_alone() {
    for (name, content, words) in [
        ("thesis.tex", "", "it holds `thesis.tex` and is not a store"),
        (MANIFEST, r#"{"format": 2}"#, "it has format 2, from a newer simweave"),
        (MANIFEST, r#"{"format": 1"#, "simweave-store.json is damaged"),
    ] {
        let dir = tempdir().unwrap();
        let file = dir.path().join(name);
        fs::write(&file, content).unwrap();
        assert_refused(dir.path(), &mut bank(dir.path(), SMALL), words);
        assert_refused(dir.path(), &mut bank(&file, SMALL), "it is a file");
    }
}

#[test]
fn a_model_that_has_gained_a_parameter_and_another_warm_up_reports_its_old_store() {
    let folder = tempfile::tempdir().unwrap();
    let queue = |mean: f64, has_extra: bool| {
        let model = move || {
            has_extra.then(|| param("extra", 1));
            let desk = Resource::new("desk", 1);
            let service = Variate::new("service", "exponential(mean=1)");
            arrivals("Job", Variate::new("gap", 1), move || desk.serve(mean * service.sample()));
        };
        Experiment::new("queue", model).until(500.0).auto_warm_up().replications(2).store(folder.path())
    };
    let then = queue(0.5, false).run().unwrap();
    let elsewhere = tempfile::tempdir().unwrap();
    assert_ne!(queue(1.5, true).store(elsewhere.path()).run().unwrap().warm_up(), then.warm_up());

    let now = queue(1.5, true).stored_only().run().unwrap();
    assert_eq!(
        (now.warm_up(), now.estimate("desk.wait.mean")),
        (then.warm_up(), then.estimate("desk.wait.mean"))
    );
    let error = queue(1.5, true).stored_only().set("extra", 2).run().unwrap_err();
    assert!(error.message().contains("`extra`"), "{error}");
}
