//! The `batch` kind.

use super::flow::Flow;
use super::{Block, Field, FieldType, Fields, Job, Kind, Output};
use crate::graph::{Component, Lego};
use crate::kernel::Priority;
use crate::observe::Counter;
use crate::ports::{Inport, Outport, Timer};

pub(super) fn kind() -> Kind {
    let description = "Gathers jobs into one, which has the class, attributes and age of the first. Reports \
                       `batches.count`, and the members as `in.count`, `out.count` and `inside`.";
    let timeout = "How long after its first job a batch leaves even if it is not full.";
    Kind::new("batch", description, build)
        .with_field(Field::new("size", FieldType::Count, "The number of jobs in a full batch."))
        .with_field(Field::new("timeout", FieldType::Time, timeout).optional())
        .with_input()
        .with_output(Output::new("to", "Where batches go."))
}

struct Batch {
    size: usize,
    timeout: Option<f64>,
    members: Vec<Job>,
    timer: Timer,
    flow: Flow,
    batches: Counter,
    input: Inport<Job>,
    output: Outport<Job>,
}

impl Component for Batch {}

fn build(name: &str, fields: &Fields<'_>) -> Block {
    let size = fields.count("size");
    if size == 0 {
        fields.refuse("`size` is 0; make it 1 or more");
    }
    let batch = Lego::new(name, || Batch {
        size,
        timeout: fields.has("timeout").then(|| fields.time("timeout")).filter(|span| span.is_finite()),
        members: Vec::new(),
        timer: Timer::new("timer", Batch::send),
        flow: Flow::new(),
        batches: Counter::new("batches"),
        input: Inport::new("input", Batch::gather),
        output: Outport::new("output"),
    });
    batch.with(|batch| {
        Block::new().with_input(batch.input).with_output("to", batch.output).with_load(batch.flow.load())
    })
}

impl Batch {
    fn gather(&mut self, me: Lego<Self>, job: Job) {
        self.flow.enter();
        self.members.push(job);
        if self.members.len() >= self.size {
            self.timer.cancel();
            self.send(me);
        } else if let (1, Some(timeout)) = (self.members.len(), self.timeout) {
            // Low, so that a job that comes exactly at the deadline is still in time.
            self.timer.set_with(Priority::LOW, timeout);
        }
    }

    fn send(&mut self, _: Lego<Self>) {
        let members = std::mem::take(&mut self.members);
        let Some(mut batch) = members.first().cloned() else { return };
        members.iter().for_each(|_| self.flow.leave());
        batch.set_members(members);
        self.batches.increment();
        self.output.write(batch);
    }
}
