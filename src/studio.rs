//! A model's say in how the studio draws it. `--studio` needs none of this: see `docs/studio.md`.
//!
//! [`show`] places an object or chooses its display, and [`draw`] adds a picture of the model's own.
//! Neither changes a result.
//!
//! ```
//! use simweave::prelude::*;
//! use simweave::studio::{Shape, draw, show};
//!
//! fn model() {
//!     let tank = Container::new("tank", 100.0, 60.0);
//!     show("tank").at(0.0, 0.0);
//!     show("tank.level").chart();
//!     draw("silo", 120.0, 100.0, move || {
//!         let level = tank.level();
//!         vec![Shape::rect(30.0, 100.0 - level, 60.0, level).fill("goldenrod")]
//!     });
//! }
//! # Experiment::new("silo", model).run().unwrap();
//! ```

mod assets;
mod draft;
mod exhibit;
mod guard;
mod routes;
mod runs;
mod shape;
mod watch;

use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::sync::Arc;

use tracing::Dispatch;
use tracing::subscriber::NoSubscriber;

use crate::blocks::Kinds;
use crate::experiment::{Experiment, STACK_BYTES};
use crate::kernel::Error;
use draft::Workshop;
pub use exhibit::{Exhibit, draw, show};
use guard::Guard;
use routes::App;
pub use shape::Shape;

/// What the studio is opened on.
pub(crate) enum Model {
    Program(Box<Experiment>),
    File(Workshop),
}

impl Model {
    pub(crate) fn file(path: &Path, kinds: &Kinds) -> Result<Self, Error> {
        Workshop::open(path, kinds).map(Self::File)
    }

    /// The program's experiment, or that of `draft`, the text of a model file that may not be saved yet.
    fn experiment(&self, draft: &str) -> Result<Experiment, Error> {
        match self {
            Self::Program(experiment) => Ok((**experiment).clone()),
            Self::File(workshop) => workshop.experiment(draft),
        }
    }
}

/// A server that has its port, and has yet to answer.
pub(crate) struct Studio {
    listener: TcpListener,
    guard: Guard,
    app: Arc<App>,
    /// While it knows of one subscriber only, `tracing` turns off for good whatever another thread meets first.
    _second: Dispatch,
}

impl Studio {
    /// `command` is what a report says that it came from. Port 0 is any that is free.
    pub(crate) fn open(model: Model, command: String, port: u16) -> Result<Self, Error> {
        let _second = Dispatch::new(NoSubscriber::default());
        let refused = |why| Error::input(format!("cannot listen on port {port}: {why}; give another --port"));
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(refused)?;
        let guard = Guard::new(listener.local_addr().map_err(refused)?.port())?;
        let stage = watch::Stage::open(match &model {
            Model::Program(experiment) => Some((**experiment).clone()),
            Model::File(_) => None,
        })?;
        let app = Arc::new(App { model, command, stage, runs: runs::Runs::default() });
        Ok(Self { listener, guard, app, _second })
    }

    pub(crate) fn address(&self) -> String {
        self.guard.address()
    }

    /// Answers requests until the program is ended.
    pub(crate) fn serve(self) -> Result<(), Error> {
        let served = || {
            let runtime = tokio::runtime::Builder::new_current_thread()
                .enable_all()
                .thread_stack_size(STACK_BYTES)
                .build()?;
            self.listener.set_nonblocking(true)?;
            runtime.block_on(async {
                let listener = tokio::net::TcpListener::from_std(self.listener)?;
                axum::serve(listener, routes::router(self.app, self.guard)).await
            })
        };
        served().map_err(|why| Error::system(format!("the studio's server has stopped: {why}")))
    }
}
