//! The `simweave` command with one more kind of block, which model files can then use.
//!
//!     cargo run --example own_blocks -- blocks oven
//!     cargo run --example own_blocks -- run examples/data/bakery.toml --sweep oven.trays=4,8

use std::process::ExitCode;

use simweave::blocks::{Block, Field, FieldType, Fields, Job, Kind, Kinds, Output};
use simweave::prelude::*;

fn oven(name: &str, fields: &Fields<'_>) -> Block {
    let (trays, time) = (fields.count("trays"), fields.time("time"));
    if trays == 0 {
        fields.refuse("`trays` must be at least 1");
    }
    scope(name, || {
        let (rack, output) = (Queue::<Job>::new("rack"), Outport::new("output"));
        spawn("Oven", async move {
            loop {
                wait_until(|| !rack.is_empty()).await;
                let load: Vec<Job> = (0..trays).map_while(|_| rack.pop()).collect();
                delay(time).await;
                load.into_iter().for_each(|job| output.write(job));
            }
        });
        let input = Inport::from_fn("input", move |job| rack.push(job));
        Block::new().with_input(input).with_output("to", output)
    })
}

fn main() -> ExitCode {
    let oven = Kind::new("oven", "Bakes together the jobs that wait, as many as fit.", oven)
        .with_field(Field::new("trays", FieldType::Count, "How many jobs fit.").with_default(4))
        .with_field(Field::new("time", FieldType::Time, "How long a load bakes."))
        .with_input()
        .with_output(Output::new("to", "Where baked jobs go."));
    Kinds::default().with(oven).main()
}
