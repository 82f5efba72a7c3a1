//! The `delay` kind.

use super::by_class::Duration;
use super::flow::{Flow, Spawner};
use super::{Block, Fields, Job, Kind, Output};
use crate::observe::scope;
use crate::ports::{Inport, Outport};
use crate::process::delay;

pub(super) fn kind() -> Kind {
    let description =
        "Holds each job for a time, any number at once. Reports `in.count`, `out.count` and `inside`.";
    let [time, attribute] = Duration::fields("time", "The time that a job stays");
    Kind::new("delay", description, build)
        .with_field(time)
        .with_field(attribute)
        .with_input()
        .with_output(Output::new("to", "Where jobs go afterwards."))
}

fn build(name: &str, fields: &Fields<'_>) -> Block {
    let time = Duration::read(fields, "time");
    scope(name, || {
        let (flow, output, spawner) = (Flow::new(), Outport::new("output"), Spawner::new(fields.path()));
        let block = Block::new().with_output("to", output).with_unlimited_load(flow.load());
        block.with_input(Inport::from_fn("input", move |job: Job| {
            flow.enter();
            let (flow, span) = (flow.clone(), time.of(&job));
            spawner.start(|| async move {
                delay(span).await;
                flow.leave();
                output.write(job);
            });
        }))
    })
}
