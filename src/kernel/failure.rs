//! Turns modelling mistakes and panics into an [`Error`].
//!
//! A mistake is recorded and then unwinds to [`Kernel::catch`], so that model code needs no `Result`.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::context::with_active;
use super::error::Scene;
use super::{Error, Kernel, Site};

thread_local! {
    static PANIC_SITE: Cell<Option<String>> = const { Cell::new(None) };
}

/// The payload of an unwinding mistake, whose error is already recorded.
struct Mistake;

impl Kernel {
    /// The error that ended this simulation, if one has.
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.failure.borrow().clone().map_or(Ok(()), Err)
    }

    /// Fails the simulation. This returns only outside a run, as in a plain `enter`:
    /// the caller then carries on with something harmless, and the next run gives the error.
    #[cold]
    pub(crate) fn fail(&self, error: Error) {
        let was_closed = self.closed.replace(true);
        self.stop();
        self.failure.borrow_mut().get_or_insert(error);
        if self.catching.get() && !was_closed && !std::thread::panicking() {
            self.unwind();
        }
    }

    /// [`fail`](Self::fail) for a modelling mistake at `site`.
    #[cold]
    pub(crate) fn mistake(&self, site: Site, message: impl Into<String>) {
        self.fail(self.blame(|culprit| self.place_of(site, culprit), message.into()));
    }

    /// [`fail`](Self::fail) for a mistake in the block or the field at `path`.
    #[cold]
    pub(crate) fn mistake_in_block(&self, path: &str, message: String) {
        self.fail(self.blame(|_| self.line_of(path), message));
    }

    /// A mistake after which the caller has nothing to return. Outside a run it is a panic.
    #[cold]
    pub(crate) fn fatal(&self, site: Site, message: impl Into<String>) -> ! {
        let error = self.blame(|culprit| self.place_of(site, culprit), message.into());
        self.fail(error.clone());
        if self.catching.get() {
            self.unwind();
        }
        panic!("{error}")
    }

    fn unwind(&self) -> ! {
        if cfg!(panic = "abort")
            && let Err(error) = self.check()
        {
            panic!("{error}");
        }
        panic::resume_unwind(Box::new(Mistake))
    }

    /// `locate` is given the name of the running process or component.
    fn blame(&self, locate: impl FnOnce(&str) -> Option<String>, message: String) -> Error {
        let pid = self.current.get();
        let process = self
            .kind_of(pid)
            .or_else(|| self.ending.take())
            .map(|kind| (kind.name.to_string(), Some(pid.number())));
        let process = self.actor(|component| (component.path.to_string(), None)).or(process);
        let location = locate(process.as_ref().map_or("", |(name, _)| name));
        let (seed, replication) = (self.seed(), self.replication());
        Error::model(message, Scene { process, time: self.now(), location, seed, replication })
    }

    /// Runs model code, and returns its mistake or panic as an error.
    pub(crate) fn catch<R>(&self, work: impl FnOnce() -> R) -> Result<R, Error> {
        self.check()?;
        install_hook();
        let _ = PANIC_SITE.try_with(Cell::take);
        let catching = self.catching.replace(true);
        let result = panic::catch_unwind(AssertUnwindSafe(work));
        self.catching.set(catching);
        let result = result.map_err(|payload| {
            let error = self.blame(|_| PANIC_SITE.try_with(Cell::take).ok().flatten(), describe(&*payload));
            self.closed.set(true);
            self.tracking.set(super::Reads::NotTracked);
            self.failure.borrow_mut().get_or_insert(error).clone()
        });
        self.check().and(result)
    }
}

fn describe(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(|s| &**s));
    text.map_or("the model panicked".into(), |text| format!("the model panicked: {text}"))
}

/// Only a panic hook learns a panic's source line. Ours leaves every panic outside a run to the hook before it.
fn install_hook() {
    static INSTALLED: Once = Once::new();
    if std::thread::panicking() {
        return;
    }
    INSTALLED.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let _ = PANIC_SITE.try_with(|site| site.set(info.location().map(ToString::to_string)));
            let caught = with_active(|k| k.catching.get()) && cfg!(panic = "unwind");
            if !caught || std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
                previous(info);
            }
        }));
    });
}
