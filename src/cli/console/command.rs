//! The console's commands, and how a line becomes one.

use std::cmp::Ordering;

use super::breakpoints::{Test, Trigger};
use crate::input::{Inputs, suggest};

/// Each form of each command, and what it does.
pub(super) const HELP: &[(&str, &str)] = &[
    ("step [N]", "run the next event, or N of them, and tell what happens"),
    ("run [TIME]", "run to a time, for +TIME longer, or to the end; Ctrl-C interrupts"),
    ("back [TIME]", "go back one event, to a time, or by -TIME, by replaying from the seed"),
    ("restart", "go back to the start, and undo every change"),
    ("break event NAME", "stop at an event such as Arrival, a timer, or a step such as seized"),
    ("break entity NAME", "stop when it acts: Customer, Customer #3, #3, or a component"),
    ("break value PATH [> X]", "stop when it changes, or changes to a value that is < <= == != >= > X"),
    ("break", "list the breakpoints"),
    ("delete N|all", "remove breakpoints"),
    ("events [N]", "show the next N events on the event list"),
    ("waiting", "show who waits on what"),
    ("stats [TEXT]", "show the statistics so far, or those with TEXT in their names"),
    ("set NAME=DISTRIBUTION", "change a distribution from now on"),
    ("set", "list the parameters, and the changes made"),
    ("help [COMMAND]", "show this"),
    ("quit", "leave; so does Ctrl-D"),
];

#[derive(Debug)]
pub(super) enum Command<'a> {
    Step(u64),
    Run(Option<f64>),
    Back(Option<f64>),
    Restart,
    Break(&'a str, Trigger),
    Breakpoints,
    Delete(Option<usize>),
    Events(usize),
    Waiting,
    Stats(&'a str),
    Set(&'a str, &'a str),
    Parameters,
    Help(Option<&'static str>),
    Quit,
}

/// The first word of `text`, and the rest.
pub(super) fn split(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

/// Reads a trimmed `line`. Relative times count from `now`.
pub(super) fn parse<'a>(line: &'a str, now: f64, inputs: &Inputs) -> Result<Command<'a>, String> {
    let (word, rest) = split(line);
    let time = || {
        let text = if let ("to" | "until", time) = split(rest) { time } else { rest };
        let time = inputs.parse_time(text)?;
        Ok::<_, String>(Some(if text.starts_with(['+', '-']) { (now + time).max(0.0) } else { time }))
    };
    let count = || {
        let count = rest.parse::<usize>().ok().filter(|&count| count > 0);
        count.ok_or_else(|| format!("`{word}` takes a whole number of 1 or more, not `{rest}`"))
    };
    Ok(match (name(word)?, rest) {
        ("step", "") => Command::Step(1),
        ("step", _) => Command::Step(count()? as u64),
        ("run", "" | "end") => Command::Run(None),
        ("run", _) => Command::Run(time()?),
        ("back", "") => Command::Back(None),
        ("back", _) => Command::Back(time()?),
        ("restart", "") => Command::Restart,
        ("break", "") => Command::Breakpoints,
        ("break", _) => Command::Break(rest, trigger(rest)?),
        ("delete", "") => return Err("write `delete N`, with a number from `break`, or `delete all`".into()),
        ("delete", "all") => Command::Delete(None),
        ("delete", _) => Command::Delete(Some(count()?)),
        ("events", "") => Command::Events(20),
        ("events", _) => Command::Events(count()?),
        ("waiting", "") => Command::Waiting,
        ("stats", _) => Command::Stats(rest),
        ("set", "") => Command::Parameters,
        ("set", _) => {
            // The `=` of `set gap exponential(mean=2)` belongs to the distribution.
            let assignment = rest.split_once('=').filter(|(path, _)| !path.contains('('));
            let (path, text) = assignment.unwrap_or_else(|| split(rest));
            if path.is_empty() || text.is_empty() {
                return Err("write `set NAME=DISTRIBUTION`, as in `set service=exponential(mean=6)`".into());
            }
            Command::Set(path.trim(), text.trim())
        }
        ("help", "") => Command::Help(None),
        ("help", _) => Command::Help(Some(name(rest)?)),
        ("quit", "") => Command::Quit,
        (name, _) => return Err(format!("`{name}` takes nothing after it: remove `{rest}`")),
    })
}

fn name(word: &str) -> Result<&'static str, String> {
    let mut names: Vec<_> = HELP.iter().map(|(form, _)| split(form).0).collect();
    names.dedup();
    let full = match word {
        "s" => "step",
        "r" | "c" | "continue" => "run",
        "b" => "break",
        "h" | "?" => "help",
        "q" | "exit" => "quit",
        _ => word,
    };
    let found = names.iter().copied().find(|&name| name == full);
    found.ok_or_else(|| format!("there is no command `{word}`; {}", suggest(word, "commands", names)))
}

fn trigger(text: &str) -> Result<Trigger, String> {
    match split(text) {
        (kind @ ("event" | "entity" | "value"), "") => {
            Err(format!("`break {kind}` needs a name: see `help break`"))
        }
        ("event", name) => Ok(Trigger::Event(name.into())),
        ("entity", who) => {
            let numbered = who.rsplit_once('#').and_then(|(name, id)| Some((name, Some(id.parse().ok()?))));
            let (name, id) = numbered.unwrap_or((who, None));
            Ok(Trigger::Entity { name: Some(name.trim().to_owned()).filter(|name| !name.is_empty()), id })
        }
        ("value", condition) => value(condition),
        (kind, _) => Err(format!(
            "there is no breakpoint on `{kind}`; {}",
            suggest(kind, "kinds", ["event", "entity", "value"])
        )),
    }
}

fn value(condition: &str) -> Result<Trigger, String> {
    const SIGNS: [char; 4] = ['<', '>', '=', '!'];
    let operand = condition.rsplit(SIGNS).next().unwrap_or_default();
    let head = &condition[..condition.len() - operand.len()];
    let (path, operand) = (head.trim_end_matches(SIGNS), operand.trim());
    // Such signs may also be part of a name.
    if path.is_empty() {
        return Ok(Trigger::Value { path: condition.into(), test: None });
    }
    let sign = &head[path.len()..];
    let accepts = match sign {
        "<" => Ordering::is_lt,
        "<=" => Ordering::is_le,
        ">" => Ordering::is_gt,
        ">=" => Ordering::is_ge,
        "=" | "==" => Ordering::is_eq,
        "!=" => Ordering::is_ne,
        _ => return Err(format!("`{sign}` is no comparison: use <, <=, ==, !=, >= or >")),
    };
    if operand.is_empty() || (sign.contains(['<', '>']) && !operand.parse().is_ok_and(f64::is_finite)) {
        return Err(format!("cannot compare with `{operand}`: put a number after `{sign}`"));
    }
    Ok(Trigger::Value { path: path.trim().into(), test: Some(Test { accepts, operand: operand.into() }) })
}
