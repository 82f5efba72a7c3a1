//! The `sink` kind.

use std::collections::BTreeMap;

use super::{Block, Field, FieldType, Fields, Job, Kind};
use crate::kernel;
use crate::observe::{Counter, Tally, scope};
use crate::ports::Inport;
use crate::process::now;

pub(super) fn kind() -> Kind {
    let description =
        "Ends jobs. Reports `in.count`, `time_in_system.*` and, for each class, `time_in_system.CLASS.*`.";
    let quantiles = "Whether to report `p50`, `p90`, `p95` and `p99` as well.";
    Kind::new("sink", description, build)
        .with_field(Field::new("quantiles", FieldType::Flag, quantiles).with_default(false))
        .with_input()
}

fn build(name: &str, fields: &Fields<'_>) -> Block {
    let (quantiles, path) = (fields.flag("quantiles"), fields.path.clone());
    let tally = move |name: &str| {
        let tally = kernel::with(|k| k.scope_at(path.clone(), || Tally::new(name)));
        if quantiles { tally.with_quantiles() } else { tally }
    };
    scope(name, || {
        let (entered, all) = (Counter::new("in"), tally("time_in_system"));
        let mut by_class = BTreeMap::<String, Tally>::new();
        let input = Inport::from_fn("input", move |job: Job| {
            let time = now() - job.created();
            entered.increment();
            all.record(time);
            if let Some(class) = job.class() {
                if !by_class.contains_key(class) {
                    by_class.insert(class.into(), tally(&format!("time_in_system.{class}")));
                }
                by_class[class].record(time);
            }
        });
        Block::new().with_input(input).with_unlimited_load(|| 0)
    })
}
