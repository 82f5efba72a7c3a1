//! Carries out commands, and puts the answers into words.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::breakpoints::Trigger;
use super::command::{Command, HELP, split};
use super::session::{Change, Halt, Session};
use crate::experiment::Goal;
use crate::input::suggest;
use crate::report::{printable, significant};
use crate::simulation::Simulation;

/// Prints one line, in which users' text cannot steer the terminal. A reader that has left is no failure.
pub(super) fn say(line: &str) {
    let _ = writeln!(io::stdout(), "{}", printable(line));
}

pub(super) fn number(value: f64) -> String {
    significant(value, 7)
}

/// Carries out `command`. An `Err` is a refusal, which has changed nothing.
pub(super) fn answer(session: &mut Session, command: Command<'_>) -> Result<(), String> {
    let at = session.at();
    match command {
        Command::Step(count) => forward(session, Goal::Events(at.events.saturating_add(count)), true)?,
        Command::Run(Some(time)) if time < at.time => {
            return Err(format!("the clock reads {} already: use `back {time}`", number(at.time)));
        }
        Command::Run(time) => forward(session, Goal::Time(time.unwrap_or(f64::INFINITY)), false)?,
        Command::Back(Some(time)) if time > at.time => {
            return Err(format!("the clock reads only {}: use `run {time}`", number(at.time)));
        }
        Command::Back(time) => {
            let goal = time.map_or(Goal::Events(at.events.saturating_sub(1)), Goal::Time);
            match session.rewind(goal).map_err(|error| error.to_string())? {
                Some(undone) => tell_changes("undone", &undone),
                None => say(" interrupted: nothing has changed"),
            }
            tell_place(session);
        }
        Command::Restart => {
            tell_changes("undone", &session.restart().map_err(|error| error.to_string())?);
            tell_place(session);
        }
        Command::Break(text, trigger) => {
            let doubt = session.simulation().and_then(|sim| doubt(sim, &trigger));
            say(&format!("breakpoint {}: {text}", session.breakpoints.add(text, trigger)));
            doubt.iter().for_each(|doubt| say(doubt));
        }
        Command::Breakpoints => {
            let all = session.breakpoints.all.iter();
            let rows = all.map(|(n, it)| vec![n.to_string(), it.text.clone(), format!("hits: {}", it.hits)]);
            table(rows, "there are no breakpoints");
        }
        Command::Delete(None) => session.breakpoints.all.clear(),
        Command::Delete(Some(n)) => {
            let removed = session.breakpoints.all.remove(&n);
            removed.ok_or_else(|| format!("there is no breakpoint {n}: `break` lists them"))?;
        }
        Command::Events(count) => events(intact(session)?, count),
        Command::Waiting => {
            let outcome = intact(session)?.outcome_so_far();
            let waits = outcome.blocked().iter().map(|it| vec![format!("{it}, at {}", it.location())]);
            table(waits, "nobody waits for anything but time");
            outcome.warnings().iter().for_each(|warning| say(&format!("warning: {warning}")));
        }
        Command::Stats(part) => stats(intact(session)?, part)?,
        Command::Set(path, text) => {
            going(session)?;
            session.set(path, text).map_err(|error| error.to_string())?;
            say(&format!("{path} is {text} from time {}", number(at.time)));
        }
        Command::Parameters => {
            let parameters = intact(session)?.parameters();
            let rows = parameters.iter().map(|it| {
                let change = session.changes().iter().rfind(|change| change.path == it.name());
                vec![
                    it.name().to_owned(),
                    change.map_or(it.value().to_string(), |change| change.text.clone()),
                ]
            });
            table(rows, "the model has no parameters");
            tell_changes("changed", session.changes());
        }
        Command::Help(topic) => {
            let forms = HELP.iter().filter(|(form, _)| topic.is_none_or(|topic| split(form).0 == topic));
            table(forms.map(|&(form, does)| vec![form.into(), does.into()]), "");
        }
        Command::Quit => {}
    }
    Ok(())
}

fn intact(session: &Session) -> Result<&Simulation, String> {
    session.simulation().ok_or_else(|| "the run has failed: `back` goes to just before the mistake".into())
}

fn going(session: &Session) -> Result<(), String> {
    intact(session)?;
    session.end().map_or(Ok(()), |_| Err("the run is over: use `back TIME` or `restart`".into()))
}

fn forward(session: &mut Session, goal: Goal, tell_all: bool) -> Result<(), String> {
    going(session)?;
    let halt = session.forward(goal, |steps, notable| {
        steps.iter().filter(|_| tell_all || notable).for_each(|step| say(&step.to_string()));
    });
    match halt {
        Halt::Hit(hits) => {
            hits.iter()
                .for_each(|n| say(&format!("hit breakpoint {n}: {}", session.breakpoints.all[n].text)));
        }
        // The space parts it from the terminal's own `^C`.
        Halt::Interrupted => say(" interrupted"),
        Halt::Over => {
            let unused = session.breakpoints.all.iter().filter(|(_, point)| point.hits == 0);
            unused.for_each(|(n, point)| say(&format!("breakpoint {n} was never hit: {}", point.text)));
        }
        Halt::Arrived => {}
    }
    tell_place(session);
    Ok(())
}

fn tell_place(session: &Session) {
    let at = session.at();
    let place = format!("time {}, event {}", number(at.time), at.events);
    match session.end() {
        None => say(&place),
        Some(Ok(outcome)) => {
            outcome.warnings().iter().for_each(|warning| say(&format!("warning: {warning}")));
            say(&format!("{place}: the run is over"));
        }
        Some(Err(error)) => {
            error.to_string().lines().for_each(say);
            say(&format!("{place}: the run has failed; `back` goes to just before the mistake"));
        }
    }
}

fn tell_changes(lead: &str, changes: &[Change]) {
    for Change { at, path, text } in changes {
        say(&format!("{lead}: {path}={text}, set at time {}", number(at.time)));
    }
}

/// A value that the model lacks may be misspelt, or may be created later.
fn doubt(sim: &Simulation, trigger: &Trigger) -> Option<String> {
    let Trigger::Value { path, .. } = trigger else { return None };
    let summary = sim.summary();
    let metrics = || summary.iter().map(|(name, _)| name);
    let mut known: Vec<_> = metrics().filter_map(|name| Some(name.rsplit_once('.')?.0)).collect();
    known.dedup();
    known.extend(metrics());
    (!known.contains(&path.as_str()))
        .then(|| format!("note: the model has no `{path}` so far; {}", suggest(path, "values", known)))
}

fn events(sim: &Simulation, count: usize) {
    let rows = sim.upcoming(count).into_iter().map(|event| {
        let priority = event.priority.filter(|&priority| priority != 0);
        let priority = priority.map(|priority| format!("priority {priority}")).unwrap_or_default();
        vec![format!("{:>12.4}", event.time), event.owner, event.what, priority]
    });
    table(rows, "the event list is empty");
    if sim.pending_events() > count {
        say(&format!("and {} more", sim.pending_events() - count));
    }
}

fn stats(sim: &Simulation, part: &str) -> Result<(), String> {
    let summary = sim.summary();
    let chosen: Vec<_> = summary.iter().filter(|(name, _)| name.contains(part)).collect();
    if chosen.is_empty() && !part.is_empty() {
        let remedy = suggest(part, "metrics", summary.iter().map(|(name, _)| name));
        return Err(format!("no metric has `{part}` in its name; {remedy}"));
    }
    let rows = chosen.iter().map(|&(name, value)| vec![name.into(), value.map_or("-".into(), number)]);
    table(rows, "the model has no statistics");
    Ok(())
}

fn table(rows: impl Iterator<Item = Vec<String>>, if_empty: &str) {
    let rows: Vec<Vec<_>> =
        rows.map(|row| row.iter().map(|it| printable(it).into_owned()).collect()).collect();
    let Some(first) = rows.first() else { return say(if_empty) };
    let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let widths: Vec<_> = (0..first.len()).map(widest).collect();
    for row in &rows {
        let cells =
            row.iter().zip(&widths).map(|(it, width)| it.clone() + &" ".repeat(width + 2 - it.width()));
        say(cells.collect::<String>().trim_end());
    }
}
