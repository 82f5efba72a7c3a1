//! Users' kinds, and blocks beside processes.

use simweave::blocks::{Block, Field, FieldType, FieldValues, Fields, Job, Kind, Kinds, Output};
use simweave::prelude::*;

use crate::rig::{Log, block, feed, rounded, run};

/// Lets waiting jobs through at each multiple of its period.
struct Gate {
    period: f64,
    jobs: Vec<Job>,
    timer: Timer,
    input: Inport<Job>,
    output: Outport<Job>,
}

impl Component for Gate {}

fn as_component(name: &str, fields: &Fields<'_>) -> Block {
    let gate = Lego::new(name, || Gate {
        period: fields.time("period"),
        jobs: Vec::new(),
        timer: Timer::new("timer", |gate: &mut Gate, _| {
            gate.jobs.drain(..).for_each(|job| gate.output.write(job))
        }),
        input: Inport::new("input", |gate: &mut Gate, _, job| {
            gate.jobs.push(job);
            gate.timer.set(gate.period - now() % gate.period);
        }),
        output: Outport::new("output"),
    });
    gate.with(|gate| Block::new().with_input(gate.input).with_output("to", gate.output))
}

fn as_process(name: &str, fields: &Fields<'_>) -> Block {
    scope(name, || {
        let (period, jobs, output) = (fields.time("period"), Queue::new("jobs"), Outport::new("output"));
        spawn("Gatekeeper", async move {
            loop {
                delay(period).await;
                std::iter::from_fn(|| jobs.pop()).for_each(|job| output.write(job));
            }
        });
        Block::new().with_input(Inport::from_fn("input", move |job| jobs.push(job))).with_output("to", output)
    })
}

#[test]
fn a_kind_is_a_component_or_a_process_and_its_fields_are_parameters() {
    for build in [as_component, as_process] {
        let gate = Kind::new("gate", "Opens now and then.", build)
            .with_field(Field::new("period", FieldType::Time, "How often.").with_default(99))
            .with_input()
            .with_output(Output::new("to", "Onwards."));
        let mut simulation = Simulation::builder().set("g.period", "5").build();
        let log = simulation.enter(|| {
            let gate = Kinds::default().with(gate).build("gate", "g", &FieldValues::new());
            feed(&gate, &[(1.0, "a", 0.0), (2.0, "a", 0.0), (6.0, "a", 0.0)]);
            Log::after(&gate)
        });
        simulation.run_until(20.0).unwrap();
        assert_eq!(log.times(), [(1, 5.0), (2, 5.0), (3, 10.0)]);
    }
}

#[test]
fn a_process_feeds_a_server_and_keeps_its_jobs_without_blocking_it() {
    let ((), summary) = run(100.0, || {
        let server = block("server", "s", &[("service", "2")]);
        feed(&server, &[(0.0, "a", 0.0); 3]);
        let (mut served, checked) = (server.output("to").unwrap().subscribe(), Tally::new("checked"));
        spawn("Inspector", async move {
            loop {
                let job = served.recv().await;
                delay(10.0).await;
                checked.record(now() - job.created());
            }
        });
    });
    assert_eq!((rounded(&summary, "s.time.busy"), summary.get("checked.mean")), (Some(6.0), Some(22.0)));
}
