//! A car wash that tells the studio how to show it. Run it with `--studio`.
use simweave::prelude::*;
use simweave::studio::{Shape, draw, show};

const TANK: f64 = 1500.0;

/// The tank to scale, and a lamp for the pump.
fn pump_house(water: Container, pumping: State<bool>) -> Vec<Shape> {
    let depth = 100.0 * water.level() / TANK;
    vec![
        Shape::rect(10.0, 105.0 - depth, 80.0, depth).fill("#7db8e8"),
        Shape::line([(10.0, 0.0), (10.0, 105.0), (90.0, 105.0), (90.0, 0.0)]),
        Shape::text(50.0, 95.0, format!("{:.0} l", water.level())),
        Shape::circle(125.0, 50.0, 12.0).fill(if pumping.get() { "#2aa37a" } else { "#d5dde5" }),
        Shape::text(125.0, 80.0, "pump"),
    ]
}

fn model() {
    let (bays, dryer) = (Resource::new("bays", param("bay_count", 2)), Resource::new("dryer", 1));
    let (water, pumping) = (Container::new("water", TANK, TANK), State::new("pumping", false));
    let wash = Variate::new("wash", "triangular(min=5, mode=7, max=12)");
    let time_on_site = Tally::new("time_on_site");

    arrivals("Car", Variate::new("interarrival", "exponential(mean=4.5)"), move || async move {
        let arrived = now();
        let bay = bays.seize().await;
        water.get(150.0).await;
        delay(wash.sample()).await;
        bay.release();
        dryer.serve(3.0).await;
        time_on_site.record(now() - arrived);
    });
    spawn("Pump", async move {
        loop {
            wait_until(|| water.level() < TANK / 3.0).await;
            pumping.set(true);
            while water.level() <= TANK - 50.0 {
                delay(1.0).await;
                water.put(50.0).await;
            }
            pumping.set(false);
        }
    });

    show("Car").at(0.0, 0.0);
    show("bays").at(240.0, 0.0);
    show("dryer").at(480.0, 0.0);
    show("water").at(0.0, 170.0);
    show("Pump").hide();
    draw("pump house", 152.0, 110.0, move || pump_house(water, pumping)).at(480.0, 140.0);
    show("bays.queue").chart();
    show("water.level").gauge(0.0, TANK);
    show("time_on_site").number();
}

fn main() -> std::process::ExitCode {
    Experiment::new("car_wash", model)
        .time_unit(TimeUnit::Minutes)
        .until(720.0)
        .replications(30)
        .main()
}
