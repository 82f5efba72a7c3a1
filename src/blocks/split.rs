//! The `split` kind.

use super::{Block, Field, FieldType, Fields, Job, Kind, Output};
use crate::observe::{Counter, scope};
use crate::ports::{Inport, Outport};

pub(super) fn kind() -> Kind {
    let description = "Takes a batch apart into the jobs that it was made of, or copies a job. \
                       Reports `in.count` and `out.count`.";
    let copies = "The number of copies that leave in place of each job. Without it, batches are taken apart \
                  and other jobs pass.";
    Kind::new("split", description, build)
        .with_field(Field::new("copies", FieldType::Count, copies).optional())
        .with_input()
        .with_output(Output::new("to", "Where the parts go."))
}

fn build(name: &str, fields: &Fields<'_>) -> Block {
    let copies = fields.has("copies").then(|| fields.count("copies"));
    if copies == Some(0) {
        fields.refuse("`copies` is 0; make it 1 or more, or end the jobs in a `sink`");
    }
    scope(name, || {
        let (entered, left, output) = (Counter::new("in"), Counter::new("out"), Outport::new("output"));
        let send = move |job: Job| {
            left.increment();
            output.write(job);
        };
        let input = Inport::from_fn("input", move |job: Job| {
            entered.increment();
            match (copies, job.members()) {
                (Some(copies), _) => std::iter::repeat_n(job, copies).for_each(send),
                (None, []) => send(job),
                (None, members) => members.iter().cloned().for_each(send),
            }
        });
        Block::new().with_input(input).with_output("to", output)
    })
}
