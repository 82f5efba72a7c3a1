//! Automatic warm-up, the warning of growing queues, and batch means.

use simweave::prelude::*;

fn mm1(load: f64) -> Experiment {
    Experiment::new("mm1", move || mm1_model(load))
}

fn mm1_model(load: f64) {
    let desk = Resource::new("desk", 1);
    let service = Variate::new("service", format!("exponential(mean={load})").as_str());
    arrivals("Customer", Variate::new("gap", "exponential(mean=1)"), move || desk.serve(service.sample()));
}

fn warnings(experiment: Experiment, about: &str) -> Vec<String> {
    experiment.run().unwrap().warnings().iter().filter(|text| text.contains(about)).cloned().collect()
}

fn growing(experiment: Experiment) -> Vec<String> {
    warnings(experiment, "keeps growing")
}

/// Records noise with mean 1 each unit of time, and 20 more up to time 200.
fn planted_transient() {
    let (seen, noise) = (Tally::new("seen"), Variate::new("noise", "exponential(mean=1)"));
    arrivals("Reading", Variate::new("gap", 1.0), move || async move {
        seen.record(noise.sample() + if now() <= 200.0 { 20.0 } else { 0.0 });
    });
}

#[test]
fn mser_finds_a_planted_transient() {
    let experiment =
        Experiment::new("planted", planted_transient).until(2_000.0).auto_warm_up().replications(4);
    let results = experiment.clone().threads(1).run().unwrap();
    let warm_up = 2_000.0 - results.estimate("seen.count").unwrap().mean();
    assert!((200.0..400.0).contains(&warm_up), "{warm_up}");
    assert!((results.estimate("seen.mean").unwrap().mean() - 1.0).abs() < 4.0 / (4.0 * 1_600_f64).sqrt());
    assert_eq!(results.warnings(), [""; 0]);

    // The pilots leave the measured replications as they would be with that warm-up given outright.
    let given = Experiment::new("planted", planted_transient).until(2_000.0).warm_up(warm_up).replications(4);
    for other in [experiment.threads(2), given] {
        assert_eq!(other.run().unwrap().estimate("seen.mean"), results.estimate("seen.mean"));
    }
}

#[test]
fn pilots_say_when_they_cannot_tell() {
    let short =
        warnings(Experiment::new("planted", planted_transient).until(360.0).auto_warm_up(), "too short");
    assert!(short[0].contains("`seen`"), "{short:?}");
    assert_eq!(warnings(mm1(1.5).until(1_000.0).auto_warm_up(), "too short").len(), 1);
    assert_eq!(warnings(Experiment::new("empty", || ()).until(10.0).auto_warm_up(), "too short").len(), 1);
    assert!(mm1(0.5).auto_warm_up().run().unwrap_err().to_string().contains("until"));
}

#[test]
fn an_overloaded_queue_is_reported() {
    let experiment = mm1(1.1).until(30_000.0);
    for experiment in [experiment.clone().warm_up(15_000.0), experiment.clone().batches(10), experiment] {
        let found = growing(experiment);
        assert!(found.len() == 1 && found[0].contains("`desk`"), "{found:?}");
    }
}

#[test]
fn only_the_overloaded_station_of_a_network_is_named() {
    let model = || {
        let stations = [("cut", 0.8), ("weld", 1.3), ("paint", 0.9)].map(|(name, mean)| {
            let service =
                scope(name, || Variate::new("service", format!("exponential(mean={mean})").as_str()));
            (Resource::new(name, 1), service)
        });
        arrivals("Job", Variate::new("gap", "exponential(mean=1)"), move || async move {
            for (station, service) in stations {
                station.serve(service.sample()).await;
            }
        });
    };
    let found = growing(Experiment::new("line", model).until(5_000.0).replications(3));
    assert!(found.len() == 1 && found[0].contains("`weld`") && found[0].contains("3 of 3"), "{found:?}");
}

#[test]
fn a_busy_but_stable_queue_is_not_reported() {
    for (load, until, replications) in
        [(0.8, 1_000.0, 30), (0.95, 200.0, 100), (0.95, 2_000.0, 40), (0.95, 30_000.0, 2)]
    {
        assert_eq!(
            growing(mm1(load).until(until).replications(replications)),
            [""; 0],
            "{load} until {until}"
        );
    }
}

#[test]
fn a_daily_rush_that_clears_is_not_reported() {
    let model = || {
        let desk = Resource::new("desk", 1);
        arrivals("Customer", Variate::new("gap", "exponential(mean=0.5)"), move || async move {
            if now() % 200.0 < 70.0 {
                desk.serve(1.0).await;
            }
        });
    };
    for days in [1.0, 1.3, 2.0, 7.3, 15.0, 16.0, 16.3, 17.0] {
        assert_eq!(
            growing(Experiment::new("rush", model).until(200.0 * days).replications(3)),
            [""; 0],
            "{days}"
        );
    }
}

#[test]
fn a_full_stock_is_not_reported() {
    for capacity in [20, 500, 800, 930] {
        let model = move || {
            let stock = Queue::new("stock").bounded(capacity);
            spawn("Maker", async move {
                loop {
                    delay(1.0).await;
                    stock.put(()).await;
                }
            });
        };
        assert_eq!(growing(Experiment::new("stock", model).until(1_000.0)), [""; 0], "{capacity}");
    }
}

#[test]
fn watching_for_growth_changes_no_result() {
    for (load, warm_up) in [(0.3, 0.0), (1.2, 100.0), (1.2, 123.4), (0.3, 1_500.0)] {
        let mut alone = Simulation::builder().seed(1).warm_up(warm_up).build();
        alone.enter(|| mm1_model(load));
        alone.run_until(1_600.0).unwrap();
        let results = mm1(load).warm_up(warm_up).until(1_600.0).run().unwrap();
        for (name, value) in alone.summary().iter() {
            assert_eq!(results.values(name).unwrap().collect::<Vec<_>>(), [value], "{name}");
        }
    }
}

#[test]
fn batch_means_cover_the_mm1_wait() {
    let (runs, mut covered, mut alarms) = (100, 0, 0);
    for seed in 0..runs {
        let results = mm1(0.4).seed(seed).warm_up(50.0).until(3_050.0).batches(10).run().unwrap();
        let wait = results.estimate("desk.wait.mean").unwrap();
        assert_eq!(wait.n(), 10);
        covered += u32::from((wait.mean() - 0.4 * 0.4 / 0.6).abs() <= wait.half_width().unwrap());
        alarms += results.warnings().len();
    }
    // Either count has a standard error of 2.2.
    assert!(covered >= 88 && alarms <= 12, "{covered} covered, {alarms} alarms");
}

#[test]
fn batches_that_cannot_be_trusted_are_reported() {
    assert_eq!(warnings(mm1(0.95).until(1_000.0).batches(50), "correlated").len(), 1);
    assert_eq!(warnings(mm1(0.5).until(1_000.0).batches(4), "too few batches").len(), 1);
}

#[test]
fn batches_share_out_the_run_and_a_stop_drops_the_unfinished_one() {
    let model = || {
        let (ticks, last) = (Counter::new("ticks"), param("last", 1e9));
        arrivals("Tick", Variate::new("gap", 1.0), move || async move {
            ticks.increment();
            if now() >= last {
                stop();
            }
        });
        metric("double", || Some(2.0 * metric_value("ticks.count")?));
    };
    let experiment = Experiment::new("ticks", model).warm_up(7.0).until(127.0).batches(12);
    let doubles = |results: &Results| results.values("double").unwrap().collect::<Vec<_>>();
    assert_eq!(doubles(&experiment.run().unwrap()), [Some(20.0); 12]);
    let stopped = experiment.set("last", 112).run().unwrap();
    assert_eq!(doubles(&stopped), [Some(20.0); 10]);
    assert!(
        stopped.warnings().iter().any(|text| text.contains("stopped at 112")),
        "{:?}",
        stopped.warnings()
    );
}
