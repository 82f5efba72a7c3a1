//! What a server can say of a job before the job's process has run.
//!
//! A job is delivered within its sender's event, but makes its request in an event of its own, behind the work that
//! ends at the same instant. In between it is incoming, and the resource knows nothing of it.

use std::cell::Cell;

use super::Server;
use crate::blocks::Job;
use crate::blocks::block::{Standing, Target};
use crate::resources::Resource;

/// What is to become of an incoming job.
#[derive(Clone, Copy)]
pub(super) enum Forecast {
    /// It starts, with a unit of the pool at this place in the server's list if it needs one.
    Starts(Option<u32>),
    /// It waits, or nobody needs to know.
    Waits,
    IsLost,
}

/// The numbers of incoming jobs, by their forecast.
#[derive(Default)]
pub(super) struct Incoming {
    starting: Cell<usize>,
    waiting: Cell<usize>,
    lost: Cell<usize>,
    /// A router compares this server with others.
    is_compared: Cell<bool>,
}

impl Incoming {
    pub fn is_compared(&self) -> bool {
        self.is_compared.get()
    }
}

impl Server {
    /// Takes a job in. If it is sure of a place, the server that it comes from is freed at once.
    pub(super) fn receive(&self, job: &mut Job) -> Forecast {
        match &job.hold {
            Some(_) if self.has_place() => job.admit(),
            Some(hold) => hold.finish(),
            None => {}
        }
        let forecast = if self.incoming.is_compared() { self.forecast(job) } else { Forecast::Waits };
        self.count(forecast, |count| count + 1);
        forecast
    }

    /// Notes that a job is no longer incoming.
    pub(super) fn note_arrival(&self, forecast: Forecast) {
        self.count(forecast, |count| count - 1);
    }

    fn count(&self, forecast: Forecast, step: fn(usize) -> usize) {
        match forecast {
            Forecast::Starts(pool) => {
                self.incoming.starting.update(step);
                pool.inspect(|&pool| self.pools()[pool as usize].promised.update(step));
            }
            Forecast::Waits => self.incoming.waiting.update(step),
            Forecast::IsLost => self.incoming.lost.update(step),
        }
    }

    fn forecast(&self, job: &Job) -> Forecast {
        let place_of = |resource: Resource| self.pools().iter().position(|pool| pool.resource == resource);
        let earlier = |resource| {
            place_of(resource).map_or(&self.incoming.starting, |it| &self.pools()[it].promised).get()
        };
        match self.request(job).would_start(earlier) {
            Some(pool) => Forecast::Starts(pool.and_then(place_of).map(|place| place as u32)),
            None if self.rules.loses && !self.has_place() => Forecast::IsLost,
            None => Forecast::Waits,
        }
    }

    /// Whether a job could be served here as things stand, once those ahead of it are done.
    fn is_open(&self) -> bool {
        let is_staffed =
            self.pools().is_empty() || self.pools().iter().any(|pool| pool.resource.capacity() > 0);
        self.resource.capacity() > self.resource.broken() && is_staffed
    }
}

impl Target for Server {
    fn standing(&self, job: &Job) -> Standing {
        let jobs = self.flow.inside() + self.resource.blocked() - self.incoming.lost.get();
        match self.forecast(job) {
            Forecast::Starts(_) => Standing::CanStart { jobs },
            Forecast::Waits if self.is_open() && self.has_place() => {
                // An incoming job that starts without an idle server puts its victim in line.
                let victims = self.incoming.starting.get().saturating_sub(self.resource.available());
                let victims = if self.rules.shares { 0 } else { victims };
                Standing::HasRoom { waiting: self.resource.waiting() + self.incoming.waiting.get() + victims }
            }
            Forecast::Waits | Forecast::IsLost => Standing::Closed { jobs },
        }
    }

    fn has_place(&self) -> bool {
        self.resource.free_places() > self.incoming.waiting.get()
    }

    fn expect_comparisons(&self) {
        self.incoming.is_compared.set(true);
    }
}
