//! Where the steps of a traced run go: the story and the trace file.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::mem;
use std::path::Path;

use super::selection::Selection;
use super::{LISTED, TraceFlags};
use crate::cli::Exit;
use crate::cli::output::tell;
use crate::experiment::SingleRun;
use crate::kernel::Upcoming;
use crate::report::{ChromeTrace, EventLog, Source, Step, printable};

type Out = Box<dyn Write + Send>;

#[derive(Clone, Copy)]
pub(super) enum Format {
    Chrome,
    Csv,
}

enum Export {
    Chrome(ChromeTrace<Out>),
    Csv(Box<EventLog<Out>>),
}

/// The format that `path` asks for.
pub(super) fn check(path: &Path) -> Result<(&Path, Format), Exit> {
    let refuse = |why: &str| Err(Exit::BadInput(format!("--trace-file {}: {why}", path.display())));
    match path.extension().map(|it| it.to_ascii_lowercase()) {
        Some(ending) if ending == "json" => Ok((path, Format::Chrome)),
        Some(ending) if ending == "csv" => Ok((path, Format::Csv)),
        _ => refuse("end the name in .json for a Chrome trace, or in .csv for an event log"),
    }
}

pub(super) struct Sinks {
    selection: Selection,
    verbose: bool,
    /// Each of these two is dropped when it cannot be written.
    story: Option<Out>,
    export: Option<Export>,
    file_name: String,
    /// Whether the story has had a line since the last event list.
    told: bool,
    failure: Option<Exit>,
}

impl Sinks {
    pub fn open(
        flags: &TraceFlags,
        file: Option<(&Path, Format)>,
        stdout_taken: bool,
        selection: Selection,
        run: &SingleRun,
    ) -> Result<Self, Exit> {
        let file_name = file.map(|(path, _)| path.display().to_string()).unwrap_or_default();
        let create = |(path, format)| {
            let out: Out = Box::new(BufWriter::new(File::create::<&Path>(path)?));
            match format {
                Format::Chrome => ChromeTrace::new(out, run).map(Export::Chrome),
                Format::Csv => EventLog::new(out).map(Box::new).map(Export::Csv),
            }
        };
        let export = file.map(create).transpose().map_err(|why| {
            Exit::BadInput(format!(
                "--trace-file {file_name}: cannot write there: {why}. Name a file in a folder that exists and is writable"
            ))
        })?;
        let verbose = flags.trace_verbose;
        // Line by line, so that the story keeps in step with what the model prints, and shows where one hangs.
        let story = (flags.trace || verbose)
            .then(|| if stdout_taken { Box::new(io::stderr()) as Out } else { Box::new(io::stdout()) });
        let mut sinks = Self { selection, verbose, story, export, file_name, told: false, failure: None };
        let (settings, scenario, number) = (&run.settings, &run.scenario, run.replication);
        let title = format!("{}: {scenario}, replication {number}, seed {}", settings.name, settings.seed);
        sinks.say(printable(&title));
        Ok(sinks)
    }

    /// Whether anyone still reads.
    pub fn is_open(&self) -> bool {
        self.failure.is_none() && (self.story.is_some() || self.export.is_some())
    }

    pub fn hear(&mut self, step: &Step) {
        if !self.selection.covers(step.time) {
            return;
        }
        let chosen = self.selection.includes(&step.subject);
        let shown = chosen && (self.verbose || step.source != Source::State);
        if shown {
            self.told = true;
            self.say(step);
        }
        let written = match &mut self.export {
            // A counter is true only with everyone's changes.
            Some(Export::Chrome(trace)) if chosen || ChromeTrace::<Out>::counts(step) => trace.write(step),
            Some(Export::Csv(log)) if shown => log.write(step),
            _ => Ok(()),
        };
        if let Err(why) = written {
            self.export = None;
            self.fail(&self.file_name.clone(), &why);
        }
    }

    /// Whether the event that has just run belongs in the story.
    pub fn wants_list(&mut self, time: f64) -> bool {
        let chosen = mem::take(&mut self.told) || self.selection.is_everyone();
        chosen && self.story.is_some() && self.selection.covers(time)
    }

    /// Simkit's verbose view, which follows the changes that the `current` event made.
    pub fn event_list(&mut self, time: f64, current: Option<Upcoming>, list: &[Upcoming]) {
        let words = |event: &Upcoming| printable(&format!("{}: {}", event.owner, event.what)).into_owned();
        let current = current.as_ref().map_or("none yet".to_owned(), words);
        self.say(format_args!("Time: {time:.4}  Current event: {current}\n** Event list **"));
        for event in list.iter().take(LISTED) {
            self.say(format_args!("{:>12.4}  {}", event.time, words(event)));
        }
        if list.len() > LISTED {
            self.say(format_args!("{:>12}  and later ones", "..."));
        }
        self.say("** End of event list **\n");
    }

    /// Completes the outputs at `time`. A run that is not `sound` has worse to report than a name that never came up.
    pub fn finish(&mut self, time: f64, sound: bool) -> Result<(), Exit> {
        self.say("");
        if sound && self.is_open() {
            self.selection.warnings().for_each(|warning| tell(&format!("warning: {warning}")));
        }
        self.story = None;
        let written = match self.export.take() {
            Some(Export::Chrome(trace)) => trace.finish(time),
            Some(Export::Csv(log)) => log.finish(),
            None => Ok(()),
        };
        if let Err(why) = written {
            self.fail(&self.file_name.clone(), &why);
        }
        self.failure.take().map_or(Ok(()), Err)
    }

    fn say(&mut self, line: impl Display) {
        if let Some(Err(why)) = self.story.as_mut().map(|out| out.write_all(format!("{line}\n").as_bytes())) {
            self.story = None;
            self.fail("the trace", &why);
        }
    }

    /// A reader that has left, as `head` does, is no failure.
    fn fail(&mut self, what: &str, why: &io::Error) {
        if why.kind() != ErrorKind::BrokenPipe {
            self.failure.get_or_insert(Exit::Failed(format!("cannot write {what}: {why}")));
        }
    }
}
