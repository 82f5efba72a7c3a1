//! Model files: what they compute, and the forms in which they are read.

mod errors;
mod exact_times;
mod messages;
mod sub_models;

use std::fmt::Write;
use std::fs;

use simweave::blocks::{Kinds, ModelFile};
use simweave::prelude::*;

const CAFE: &str = include_str!("../../examples/models/cafe.toml");

fn try_load(bytes: impl AsRef<[u8]>) -> Result<ModelFile, simweave::Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.toml");
    fs::write(&path, bytes).unwrap();
    ModelFile::load(path, &Kinds::default())
}

fn load(bytes: impl AsRef<[u8]>) -> ModelFile {
    try_load(bytes).unwrap()
}

fn brief(model: &ModelFile) -> Experiment {
    model.experiment().warm_up(0.0).until(1000.0).replications(2)
}

fn mean(experiment: &Experiment, metric: &str) -> f64 {
    experiment.run().unwrap().estimate(metric).unwrap().mean()
}

#[test]
fn the_cafes_intervals_cover_the_jackson_values() {
    // 99.9% for each of six keeps the chance that any misses below 1%.
    let results = load(CAFE).experiment().confidence(0.999).run().unwrap();
    for (station, wait, flow) in [("cold", 0.42857, 0.3), ("hot", 0.37822, 0.29), ("till", 0.66667, 0.5)] {
        for (measure, exact) in [("wait.mean", wait), ("out.rate", flow)] {
            let estimate = results.estimate(&format!("{station}.{measure}")).unwrap();
            let half_width = estimate.half_width().unwrap();
            assert!((estimate.mean() - exact).abs() <= half_width, "{station}.{measure}: {estimate:?}");
            assert!(half_width < 0.1 * exact, "{station}.{measure}: {estimate:?}");
        }
    }
}

#[test]
fn one_server_gives_the_waits_of_the_rust_model() {
    let file = load(
        r#"format = 1
        [blocks]
        door = { kind = "source", interarrival = "exponential(mean=10)", to = "teller" }
        teller = { kind = "server", service = "exponential(mean=8)", to = "exit" }
        exit = { kind = "sink" }"#,
    );
    let rust = Experiment::new("bank", || {
        let teller = Resource::new("teller", 1);
        let service = Variate::new("teller.service", "exponential(mean=8)");
        let gaps = Variate::new("door.interarrival", "exponential(mean=10)");
        spawn("Door", async move {
            loop {
                delay(gaps.sample()).await;
                spawn("Customer", async move {
                    let _claim = teller.seize().await;
                    delay(service.sample()).await;
                });
            }
        });
    });
    let [file, rust] = [file.experiment(), rust].map(|it| it.until(20_000.0).replications(3).run().unwrap());
    for metric in ["teller.wait.count", "teller.wait.mean", "teller.wait.max", "teller.wait.std_dev"] {
        let [file, rust] = [&file, &rust].map(|it| it.values(metric).unwrap().collect::<Vec<_>>());
        assert!(file[0].unwrap() > 1.0);
        assert_eq!(file, rust, "{metric}");
    }
}

#[test]
fn fields_probabilities_and_targets_are_parameters() {
    let cafe = brief(&load(CAFE));
    assert!(mean(&cafe, "cold.wait.mean") > 0.1);
    assert_eq!(mean(&cafe.clone().set("cold.servers", 50), "cold.wait.mean"), 0.0);
    let bypassed = cafe.clone().set("cold.to.hot", 0).set("cold.to.till", "rest").set("hot_door.to", "till");
    assert_eq!(mean(&bypassed, "hot.in.count"), 0.0);
    let error = cafe.set("cold.to.hot", 0.5).run().unwrap_err().to_string();
    assert!(error.contains("sum to 1.2") && error.contains("set `cold.to.till` to \"rest\""), "{error}");
}

#[test]
fn a_file_may_sweep() {
    let results = brief(&load(format!("{CAFE}\n[sweep]\ncold.servers = [1, 50]"))).run().unwrap();
    let waits = results.scenarios().iter().map(|it| it.estimate("cold.wait.mean").unwrap().mean() > 0.0);
    assert!(waits.eq([true, false]));
}

#[test]
fn a_table_of_probabilities_passes_blocking_upstream() {
    let line = load(
        r#"format = 1
        [blocks]
        door = { kind = "source", interarrival = 1, to = "fast" }
        fast = { kind = "server", service = 0.1, to = { slow = 1, exit = 0 } }
        slow = { kind = "server", service = 10, waiting_room = 0, when_full = "block", to = "exit" }
        exit = { kind = "sink" }"#,
    );
    assert!(mean(&brief(&line), "fast.utilization") > 0.99);
}

#[test]
fn data_paths_are_relative_to_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.toml");
    fs::write(folder.path().join("gaps.csv"), "gap\n1\n2\n3\n").unwrap();
    fs::write(&path, CAFE.replace("\"exponential(rate=0.3)\"", "'trace(file=\"gaps.csv\", as=gaps)'"))
        .unwrap();
    let cafe = brief(&ModelFile::load(path, &Kinds::default()).unwrap());
    assert_eq!(mean(&cafe, "cold.in.count"), 3.0);
    // An override does not come from the file, so its path starts at the working directory.
    assert!(cafe.set("cold_door.interarrival", "trace(file=\"./gaps.csv\", as=gaps)").run().is_err());
}

#[test]
fn a_store_notices_other_blocks_but_not_comments_or_more_replications() {
    let store = tempfile::tempdir().unwrap();
    let run = |text: &str| brief(&load(text)).store(store.path()).run();
    run(CAFE).unwrap();
    run(&format!("# Again.\n{}", CAFE.replace("replications = 20", "replications = 30"))).unwrap();
    let error = run(&CAFE.replace("to = \"till\"", "to = \"exit\"")).unwrap_err().to_string();
    assert!(error.contains("the model file's blocks"), "{error}");
}

#[test]
fn encodings_and_line_ends_give_the_same_model() {
    let text = CAFE.replace("\"cafe\"", "\"café\"");
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    let forms: [Vec<u8>; 5] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    let results = |model: &ModelFile| brief(model).run().unwrap().to_json();
    let plain = results(&load(&text));
    for model in forms.map(load) {
        assert_eq!((model.name(), &results(&model)), ("café", &plain));
    }
}

fn line_of(servers: usize) -> String {
    let mut text =
        "format = 1\n[blocks]\ndoor = { kind = 'source', interarrival = 1, limit = 2, to = 's0' }\n"
            .to_owned();
    for index in 0..servers {
        writeln!(text, "s{index} = {{ kind = 'server', service = 0.5, to = 's{}' }}", index + 1).unwrap();
    }
    text + &format!("s{servers} = {{ kind = 'sink' }}")
}

#[test]
fn a_thousand_blocks_load_and_run() {
    let line = load(line_of(998));
    assert_eq!(mean(&brief(&line), "s998.time_in_system.mean"), 499.0);
    let results = brief(&line).run().unwrap();
    assert_eq!(results.estimates().filter(|(name, _)| name.ends_with(".in.count")).count(), 999);
}
