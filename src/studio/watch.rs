//! One run, on a thread of its own. It moves only when the page asks, and then answers with one frame
//! of bounded size: so nothing piles up behind a slow browser.

mod frame;
mod journeys;
mod map;
mod plane;
mod scene;
mod series;
mod session;
mod story;
mod values;

use std::sync::mpsc::{self, SyncSender};
use std::thread;

use serde::Deserialize;
use serde_json::Value;

use crate::experiment::{Experiment, STACK_BYTES};
use crate::kernel::Error;
use session::Session;

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "lowercase")]
enum Command {
    Look,
    /// Starts on another draft of the model file.
    Load,
    Restart,
    Step,
    /// Goes on towards a time, for as long as one answer may take.
    Run {
        until: f64,
    },
    /// The same for a time that the user has typed, from the start if it has passed.
    Seek {
        time: String,
    },
}

/// What the page wants to see beside the diagram.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Interests {
    /// The values that have a tile.
    tiles: Vec<String>,
    /// List the values whose path holds this text.
    find: Option<String>,
    entity: Option<u64>,
}

#[derive(Deserialize)]
pub(super) struct Request {
    #[serde(flatten)]
    command: Command,
    #[serde(flatten)]
    interests: Interests,
}

impl Request {
    pub fn loads(&self) -> bool {
        matches!(self.command, Command::Load)
    }
}

type Job = (Request, Option<Experiment>, SyncSender<Result<Value, Error>>);

pub(super) struct Stage(SyncSender<Job>);

impl Stage {
    /// Builds `experiment` at once, so that bad input is refused before any server starts.
    pub fn open(experiment: Option<Experiment>) -> Result<Self, Error> {
        let (stage, jobs) = mpsc::sync_channel::<Job>(0);
        let work = move || {
            let (_listening, mut session, mut edition) = (scene::listen(), None, 0);
            for (request, fresh, reply) in jobs {
                let answer = || {
                    if let Some(experiment) = fresh {
                        (session, edition) = (None, edition + 1);
                        session = Some(Session::new(&experiment, edition)?);
                    }
                    let session = session.as_mut().ok_or_else(|| Error::input("no model is loaded"))?;
                    session.answer(request.command, &request.interests)
                };
                let _ = reply.send(answer());
            }
        };
        let started = thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
        started.map_err(|why| Error::system(format!("cannot start the model's thread: {why}")))?;
        let stage = Self(stage);
        if experiment.is_some() {
            stage.ask(Request { command: Command::Load, interests: Interests::default() }, experiment)?;
        }
        Ok(stage)
    }

    /// `fresh` takes the place of the model that is being watched.
    pub fn ask(&self, request: Request, fresh: Option<Experiment>) -> Result<Value, Error> {
        let (reply, answer) = mpsc::sync_channel(1);
        let answer = self.0.send((request, fresh, reply)).ok().and_then(|()| answer.recv().ok());
        answer.unwrap_or_else(|| Err(Error::system("the model's thread has ended: the terminal says why")))
    }
}
