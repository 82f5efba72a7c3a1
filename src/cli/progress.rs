//! What a long run shows: a progress bar, and a hint if it may never end.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::output::tell;
use crate::experiment::{Progress, Settings};
use crate::report::significant;

/// A run shorter than this shows no bar.
const QUIET: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);
const BAR_STEPS: u64 = 1_000_000;

/// A model without an end time gets a hint if no replication has finished after this long.
const PATIENCE: Duration = Duration::from_secs(5);
const HINT: &str = "note: there is no end time, so this runs until no event is left, and arrivals may never end. \
                    To set one, stop it and add --until T";

/// Calls `run`, and meanwhile draws its progress if standard error is a terminal.
pub(super) fn show_during<R>(settings: &Settings, run: impl FnOnce(&Arc<Progress>) -> R) -> R {
    let progress = &Arc::default();
    thread::scope(|scope| {
        // Dropping the sender, on return or in a panic, ends the drawing.
        let (_running, ended) = mpsc::channel();
        if io::stderr().is_terminal() || settings.until.is_none() {
            // Where the system has no thread to give, the run goes on unwatched.
            let _ = thread::Builder::new().spawn_scoped(scope, move || draw(settings, progress, &ended));
        }
        run(progress)
    })
}

fn draw(settings: &Settings, progress: &Progress, ended: &Receiver<()>) {
    let alone = settings.grid().len() == 1 && settings.minimum() == 1;
    // Nothing tells how long a run to the last event will take.
    let template = match (alone, settings.until) {
        (true, None) => "{spinner} {msg}, {elapsed} so far",
        (_, None) => "{spinner} [{wide_bar}] {msg}, {elapsed} so far ",
        (_, Some(_)) => "{spinner} [{wide_bar}] {percent:>2}%  {msg}, {eta} left ",
    };
    let style = ProgressStyle::with_template(template).expect("the template is valid").progress_chars("=> ");
    // The bar is kept up to date while hidden, so that it appears with an estimate of the time left.
    let bar = ProgressBar::with_draw_target(Some(BAR_STEPS), ProgressDrawTarget::hidden()).with_style(style);
    let mut may_hint = settings.until.is_none();
    while ended.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
        if may_hint && progress.finished() == 0 && bar.elapsed() >= PATIENCE {
            may_hint = false;
            bar.suspend(|| tell(HINT));
        }
        if bar.is_hidden() && bar.elapsed() >= QUIET && io::stderr().is_terminal() {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        let total = progress.planned();
        bar.update(|state| {
            state.set_pos((progress.work_done() / total.max(1) as f64 * BAR_STEPS as f64) as u64)
        });
        let clock = format!("time {}", significant(progress.clock(), 4));
        let count = format!("{}/{total} replications", progress.finished());
        bar.set_message(match settings.until {
            _ if total == 0 && settings.auto_warm_up => "choosing the warm-up".to_owned(),
            _ if total == 1 => clock,
            None if progress.clock() > 0.0 => format!("{count}, {clock}"),
            _ => count,
        });
    }
    bar.finish_and_clear();
}
