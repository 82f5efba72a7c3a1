//! The `source` kind.

use rand::RngExt;

use super::flow::{check_chances, mistake, pick};
use super::{Block, Field, FieldType, Fields, Job, Kind, Output};
use crate::observe::{Counter, scope};
use crate::ports::Outport;
use crate::process::{delay_until, now, spawn};
use crate::random::{RandomStream, Variate};

pub(super) fn kind() -> Kind {
    use FieldType::{Count, Distribution, Number, Text};
    let gaps = "The time before each arrival: a distribution, a `trace(...)` or a `profile(...)`.";
    let batch = "The number of jobs in each arrival, rounded to a whole number.";
    let classes = "A table of classes and their probabilities, in place of `class`.";
    let attributes = "A table of attributes, drawn for each job.";
    Kind::new("source", "Creates jobs. Reports `out.count`.", build)
        .with_field(Field::new("interarrival", Distribution, gaps))
        .with_field(Field::new("batch", Distribution, batch).optional())
        .with_field(Field::new("limit", Count, "The number of jobs after which it stops.").optional())
        .with_field(Field::new("class", Text, "The class of every job.").optional())
        .with_field(Field::new("classes", Number, classes).optional().table())
        .with_field(Field::new("attributes", Distribution, attributes).optional().table())
        .with_output(Output::new("to", "Where new jobs go."))
}

struct Source {
    path: String,
    gaps: Variate,
    batch: Option<Variate>,
    limit: u64,
    /// A pattern for each class, with its probability. There is always at least one.
    classes: Vec<(Job, f64)>,
    stream: RandomStream,
    attributes: Vec<(String, Variate)>,
    made: Counter,
    output: Outport<Job>,
}

fn build(name: &str, fields: &Fields<'_>) -> Block {
    for table in ["classes", "attributes"] {
        if fields.values.get(table).is_some() {
            fields.refuse(format!("`{table}` takes a table of names and values, not one value"));
        }
    }
    let attribute = |key: &str| (key.into(), fields.variate(&format!("attributes.{key}")));
    scope(name, || {
        let source = Source {
            path: fields.path().into(),
            gaps: fields.variate("interarrival"),
            batch: fields.has("batch").then(|| fields.variate("batch")),
            limit: if fields.has("limit") { fields.count("limit") as u64 } else { u64::MAX },
            classes: classes(fields),
            stream: RandomStream::new("class_choice"),
            attributes: fields.keys("attributes").into_iter().map(attribute).collect(),
            made: Counter::new("out"),
            output: Outport::new("output"),
        };
        let block = Block::new().with_output("to", source.output);
        spawn(&format!("{} arrivals", fields.path()), source.run());
        block
    })
}

fn classes(fields: &Fields<'_>) -> Vec<(Job, f64)> {
    let pattern = |class: &str| {
        let mut job = Job::new(0);
        job.set_class(class);
        job
    };
    let only = fields.has("class").then(|| pattern(&fields.text("class")));
    let entry = |class: &str| (pattern(class), fields.number(&format!("classes.{class}")));
    let mix: Vec<_> = fields.keys("classes").into_iter().map(entry).collect();
    if mix.is_empty() {
        return vec![(only.unwrap_or_else(|| Job::new(0)), 1.0)];
    }
    if only.is_some() {
        fields.refuse("set `class` or `classes`, not both");
    }
    if let Err(problem) = check_chances(mix.iter().map(|&(_, chance)| chance)) {
        fields.refuse(format!("bad `classes`: {problem}"));
    }
    mix
}

impl Source {
    async fn run(mut self) {
        let mut made = 0;
        while made < self.limit {
            let Some(time) = self.gaps.next_exact_arrival() else { return };
            if time < now() {
                let problem = format!("`interarrival` gave {}; keep it at 0 or more", time - now());
                return mistake(&self.path, "interarrival", problem);
            }
            delay_until(time).await;
            for _ in 0..self.batch_size().min(self.limit - made) {
                made += 1;
                let job = self.make(made, time);
                self.made.increment();
                self.output.write(job);
            }
        }
    }

    #[inline(always)]
    fn batch_size(&self) -> u64 {
        let Some(size) = self.batch.map(|batch| batch.sample().round()) else { return 1 };
        if size >= 0.0 && size.is_finite() {
            return size as u64;
        }
        mistake(&self.path, "batch", format!("`batch` gave {size}; keep it finite, and at 0 or more"));
        0
    }

    #[inline(always)]
    fn make(&mut self, number: u64, time: f64) -> Job {
        let class = match self.classes.len() {
            1 => 0,
            _ => pick(self.classes.iter().map(|&(_, chance)| chance), self.stream.random()),
        };
        let mut job = self.classes[class].0.reissue(number, time);
        for (name, variate) in &self.attributes {
            job.set_attribute(name, variate.sample());
        }
        job
    }
}
