//! Quantiles and histograms against exact ones, and metrics that a model computes.

use simweave::Histogram;
use simweave::prelude::*;

/// Values with their weights.
type Weighted = Vec<(f64, f64)>;

fn draws(seed: u64, distribution: &str) -> Vec<f64> {
    Simulation::new(seed).enter(|| {
        let variate = Variate::new("x", distribution);
        (0..5_000).map(|_| variate.sample()).collect()
    })
}

/// A tail with no mean, mostly zeros, both signs, and many orders of magnitude.
fn shapes() -> [Vec<f64>; 4] {
    let normal = || draws(1, "normal(mean=0, sd=1)").into_iter();
    [
        draws(2, "exponential(mean=2)").into_iter().map(f64::exp).collect(),
        normal().map(|x| (x - 0.5).max(0.0)).collect(),
        normal().collect(),
        normal().map(|x| -(40.0 * x).exp()).collect(),
    ]
}

fn tallied(values: &[f64]) -> Histogram {
    let simulation = Simulation::new(1);
    simulation.enter(|| {
        let tally = Tally::new("x").with_quantiles();
        values.iter().for_each(|&value| tally.record(value));
    });
    simulation.summary().histogram("x").unwrap().clone()
}

fn assert_close(histogram: &Histogram, mut exact: Weighted) {
    exact.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = exact.iter().map(|(_, weight)| weight).sum();
    assert_eq!(histogram.weight(), total);
    for thousandths in [0.0, 1.0, 100.0, 250.0, 500.0, 700.0, 900.0, 950.0, 990.0, 999.0, 1000.0] {
        let mut below = 0.0;
        let reaches = |(_, weight): &&(f64, f64)| {
            below += weight;
            below * 1000.0 >= thousandths * total
        };
        let wanted = exact.iter().find(reaches).unwrap().0;
        let found = histogram.quantile(thousandths / 1000.0).unwrap();
        assert!((found - wanted).abs() <= 0.01 * wanted.abs(), "{thousandths}: {found} for {wanted}");
    }
}

#[test]
fn quantiles_of_tallies_are_within_one_percent_and_merge() {
    for values in shapes() {
        let whole = tallied(&values);
        assert_close(&whole, values.iter().map(|&value| (value, 1.0)).collect());
        let mut merged = tallied(&values[..700]);
        merged.merge(&tallied(&values[700..]));
        assert_eq!(merged, whole);
    }
    assert_eq!(tallied(&[]).quantile(0.5), None);
    assert_eq!([-0.1, 1.1, f64::NAN].map(|p| tallied(&[1.0]).quantile(p)), [None; 3]);
}

#[test]
fn quantiles_of_levels_weigh_by_time_after_the_warm_up() {
    for values in shapes() {
        let held: Weighted =
            values.iter().map(|&value| (value, if value > 1.0 { 7.0 } else { 2.0 })).collect();
        let until = held.iter().map(|(_, time)| time).sum();
        // The warm-up ends while the 1,000th value holds, with one unit of its time left.
        let warm_up = held[..1_000].iter().map(|(_, time)| time).sum::<f64>() - 1.0;
        let mut exact = held[999..].to_vec();
        exact[0].1 = 1.0;

        let mut simulation = Simulation::builder().warm_up(warm_up).quantiles("shop.*").build();
        simulation.enter(|| {
            let (level, seen) = scope("shop", || (State::new("level", 0.0), Tally::new("seen")));
            Tally::new("other").record(1.0);
            spawn("Setter", async move {
                for (value, time) in held {
                    level.set(value);
                    seen.record(value);
                    delay(time).await;
                }
            });
        });
        simulation.run_until(until).unwrap();
        let summary = simulation.summary();
        assert_close(summary.histogram("shop.level").unwrap(), exact);
        assert_close(
            summary.histogram("shop.seen").unwrap(),
            values[1_000..].iter().map(|&x| (x, 1.0)).collect(),
        );
        assert_eq!(summary.get("shop.level.p95"), summary.histogram("shop.level").unwrap().quantile(0.95));
        assert_eq!(summary.histogram("other"), None);
    }
}

#[test]
fn bins_hold_values_that_lie_on_their_lower_edge() {
    for divisor in [1.0, 10.0, 100.0] {
        let values: Vec<_> = (-30..30).map(|step| f64::from(step) / divisor).collect();
        let bins = tallied(&values).bins(60);
        assert_eq!(bins.iter().map(|bin| bin.range().start).collect::<Vec<_>>(), values);
        assert!(bins.iter().all(|bin| bin.share() == 1.0 / 60.0), "{bins:?}");
    }
}

#[test]
fn bins_cover_every_value_with_the_right_shares() {
    assert!(tallied(&[]).bins(10).is_empty());
    for values in shapes().into_iter().chain([vec![0.0], vec![2.5; 3], vec![1e-200, 3e-200]]) {
        let bins = tallied(&values).bins(20);
        assert!(bins.len() <= 22 && (bins.iter().map(|bin| bin.share()).sum::<f64>() - 1.0).abs() < 1e-9);
        assert!(values.iter().all(|value| bins.iter().any(|bin| bin.range().contains(value))), "{bins:?}");
        for bin in bins {
            let inside = values.iter().filter(|value| bin.range().contains(value)).count();
            assert!(
                (bin.share() - inside as f64 / values.len() as f64).abs() < 0.002,
                "{bin:?} for {inside}"
            );
        }
    }
}

#[test]
fn an_experiment_estimates_quantiles_by_pattern() {
    let model = || {
        let (seen, draw) = (Tally::new("seen"), Variate::new("draw", "exponential(mean=1)"));
        (0..2_000).for_each(|_| seen.record(draw.sample()));
    };
    let experiment = Experiment::new("draws", model).replications(10);
    let p90 = experiment.clone().quantiles("se*").run().unwrap().estimate("seen.p90").unwrap();
    assert!((p90.mean() - 10_f64.ln()).abs() < 2.0 * p90.half_width().unwrap(), "{p90}");
    assert!(experiment.quantiles("unseen").run().unwrap().warnings()[0].contains("`unseen`"));
}

#[test]
fn computed_metrics_are_estimated_like_any_other() {
    let model = || {
        let (cost, never) = (Tally::new("cost"), Tally::new("never"));
        cost.record(Variate::new("draw", "exponential(mean=1)").sample());
        metric("price", || Some(2.0 * metric_value("cost.mean")?));
        scope("shop", || metric("taxed", || Some(metric_value("price")? + 1.0)));
        metric("absent", move || never.mean());
    };
    let results = Experiment::new("costs", model).until(1.0).replications(5).run().unwrap();
    let expected = results.values("cost.mean").unwrap().map(|cost| Some(2.0 * cost.unwrap() + 1.0));
    assert!(results.values("shop.taxed").unwrap().eq(expected));
    assert_eq!(results.estimate("price").unwrap().n(), 5);
    assert_eq!(results.estimate("absent"), None);
}

#[test]
fn a_bad_computed_metric_is_a_mistake() {
    let error = |model: fn()| Experiment::new("bad", model).until(1.0).run().unwrap_err().to_string();
    assert!(error(|| metric("ratio", || f64::NAN)).contains("`ratio` came to NaN"));
    let misspelt = error(|| {
        Tally::new("cost").record(1.0);
        metric("price", || metric_value("cost.maen"));
    });
    assert!(misspelt.contains("`cost.maen`") && misspelt.contains("cost.mean"), "{misspelt}");
}
