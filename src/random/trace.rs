//! Replays a column of a file.

use std::rc::Rc;
use std::sync::Arc;

use super::args::Args;
use super::rows::{Log, Rows};
use super::sampler::{Arrivals, Sampler, Source};
use super::seed::Generator;
use crate::input::{Column, Format, Reading, Series, choose};
use crate::kernel;

pub(super) fn build(args: &Args<'_>) -> Result<Sampler, String> {
    let readings = [("times", Reading::Times), ("gaps", Reading::Gaps), ("values", Reading::Values)];
    let reading = choose("as", Some(args.text("as")?), &readings)?.unwrap_or(Reading::Values);
    if reading != Reading::Times && args.optional("origin")?.is_some() {
        return Err("`origin` is only for `as=times`; remove it".into());
    }
    let (column, series) = read(args, reading)?;
    let (rows, log) = if args.context.checking || args.context.on_trial {
        Default::default()
    } else {
        let rows = kernel::with(|k| k.extension::<Rows>());
        let log = rows.log(&column.file);
        (rows, log)
    };
    if reading == Reading::Times
        && log.times.set(series.clone()).is_ok()
        && log.sampled.get()
        && series.is_reordered()
    {
        return Err(format!(
            "`{}` is not in order of time, and another column was sampled before that was known; \
             declare this variate first",
            column.file.display()
        ));
    }
    Ok(Sampler::Other(Box::new(Trace { series, reading, rows, log, next: 0, previous: 0.0 })))
}

/// The column that the arguments name. It is empty if the text is only being checked.
pub(super) fn read(args: &Args<'_>, reading: Reading) -> Result<(Column, Arc<Series>), String> {
    let inputs = args.context.inputs;
    let file = inputs.resolve(args.context.name, args.text("file")?);
    let column =
        Column { file, name: args.optional("column")?.map(str::to_owned), reading, unit: args.unit() };
    let format = Format::new(|name| args.optional(name))?;
    let series = if args.context.checking { Arc::default() } else { inputs.series(&column, &format)? };
    Ok((column, series))
}

struct Trace {
    series: Arc<Series>,
    reading: Reading,
    rows: Rc<Rows>,
    log: Rc<Log>,
    next: usize,
    previous: f64,
}

impl Trace {
    /// The next row in order of time, and its number.
    fn advance(&mut self) -> Option<(usize, f64)> {
        let times =
            self.log.times.get().filter(|times| self.reading != Reading::Times && times.is_reordered());
        let row = times.unwrap_or(&self.series).row(self.next)?;
        self.log.sampled.set(true);
        self.next += 1;
        Some((row, *self.series.numbers.get(row)?))
    }
}

impl Source for Trace {
    /// Times are drawn as the gaps between them, so a log fits wherever a distribution of gaps does.
    fn draw(&mut self, _: &mut Generator) -> Option<f64> {
        if self.reading == Reading::Times {
            let (_, time) = self.advance()?;
            return Some(time - std::mem::replace(&mut self.previous, time));
        }
        match kernel::with(|k| self.rows.own(k, &self.log)) {
            Some(row) => self.series.numbers.get(row).copied(),
            None => Some(self.advance()?.1),
        }
    }

    fn next_arrival(&mut self, _: &mut Generator, now: f64) -> Option<f64> {
        let (row, number) = self.advance()?;
        kernel::with(|k| self.rows.announce(k, &self.log, row));
        self.previous = number;
        Some(if self.reading == Reading::Times { number } else { now + number })
    }

    fn arrivals(&self) -> Arrivals {
        if self.reading == Reading::Times { Arrivals::AtGivenTimes } else { Arrivals::AfterGaps }
    }
}
