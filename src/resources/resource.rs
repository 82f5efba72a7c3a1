//! Servers that processes seize and release.
//!
//! | Files | Job |
//! |---|---|
//! | `options`, `seize`, `several`, `claim`, `work` | the public types |
//! | `units`, `request`, `joint`, `state` | what a resource knows: the state of each unit, and of each request |
//! | `inner`, `arrival` | the object in the simulation, with the short paths of a plain resource; new requests |
//! | `plan` | whether a request can start |
//! | `dispatch`, `eviction` | granting and evicting, at all the resources that a change reaches |
//! | `progress`, `sharing` | when work ends |
//! | `shifts`, `breakdowns`, `run_end` | downtime, and whether a run must wait for it |
//! | `meters`, `warnings`, `inspection` | statistics, warnings, and the views of the deadlock report and the studio |

mod arrival;
mod breakdowns;
mod claim;
mod dispatch;
mod eviction;
mod inner;
mod inspection;
mod joint;
mod meters;
mod options;
mod plan;
mod progress;
mod request;
mod run_end;
mod seize;
mod several;
mod sharing;
mod shifts;
mod state;
mod units;
mod warnings;
mod work;

use std::panic::Location;

use crate::kernel::Kernel;
pub use claim::Claim;
use inner::ResourceInner;
use request::{ResourceKey, Terms};
pub use seize::{Entered, Seize};
pub use several::{SeizeAll, SeizeAny};
pub use shifts::ShiftEnd;
use state::ResourceState;
pub(crate) use units::MOST_NUMBERED;
pub use work::{Evicted, Eviction, Serve, TryWork, Work};

/// A number of units, such as tellers or machines, and the line for them.
///
/// Requests are served by priority, and then first come, first served. Nobody overtakes a request
/// that has to wait. The methods that return `Self` are options, to be chained after [`new`](Self::new).
///
/// It reports `utilization`, `busy.*`, `queue.*`, `wait.*`, `abandoned.count`, `preempted.count`, and the
/// unit-time spent in each way as `time.busy`, `time.idle`, `time.off_shift` and `time.broken`.
/// `time.blocked` and `time.overtime` are parts of `time.busy`. `docs/semantics.md` says how the options combine.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     let surgeon = Resource::new("surgeon", 1).preemptive();
///     spawn("Routine", async move {
///         surgeon.serve(10.0).await;
///         assert_eq!(now(), 13.0);
///     });
///     spawn("Emergency", async move {
///         delay(4.0).await;
///         surgeon.serve(3.0).priority(Priority::HIGH).await;
///     });
/// });
/// simulation.run()?;
/// # Ok::<(), simweave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Resource(ResourceKey);

/// Using a resource.
impl Resource {
    /// Waits for a unit, or for the [`units`](Seize::units) asked for, all at once.
    ///
    /// Keep the [`Claim`] while you use them: `let _claim = desk.seize().await;`.
    #[inline]
    #[track_caller]
    pub fn seize(self) -> Seize {
        Seize::new(self.0)
    }

    /// Takes a unit if one is free and nobody would be overtaken. It preempts nobody.
    #[must_use = "the unit is released at once unless the claim is kept"]
    #[track_caller]
    pub fn try_seize(self) -> Option<Claim> {
        let site = Location::caller();
        self.change(|k, inner| {
            Some(Claim::new(k, inner.request(inner.seize_at_once(k, Terms::default(), site)?)))
        })
    }

    /// Seizes, [works](Claim::work) for `span`, and releases.
    #[inline]
    #[track_caller]
    pub fn serve(self, span: f64) -> Serve {
        Serve::new(self.seize(), span)
    }

    /// Waits until it can have all of `requests` at once, and holds none of them until then.
    ///
    /// A request is a resource, or a [`seize`](Self::seize) with its units. All wait at the highest of their
    /// priorities and by the first key that is given, and the claims come in the order asked for. Naming a resource
    /// twice, or one with a [waiting room](Self::waiting_room), is a modelling mistake.
    ///
    /// Nobody overtakes it in any of its lines, so units may stand idle while it waits for others, unless it
    /// [lets others pass](SeizeAll::let_others_pass). If it gives up, it is `abandoned` at each resource.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// async fn operate(theatre: Resource, nurses: Resource) {
    ///     let _claims = Resource::seize_all([theatre.seize(), nurses.seize().units(2)]).await;
    ///     delay(90.0).await;
    /// }
    /// ```
    #[track_caller]
    pub fn seize_all(requests: impl IntoIterator<Item = impl Into<Seize>>) -> SeizeAll {
        SeizeAll::new(requests.into_iter().map(Into::into).collect(), Location::caller())
    }

    /// Waits in every line of `requests` until one serves it. Of several that are free, it takes the first.
    ///
    /// [`Claim::resource`] tells which it was. If it gives up, it is `abandoned` at each resource. No request at all,
    /// one resource twice, or one with a [waiting room](Self::waiting_room) is a modelling mistake.
    #[track_caller]
    pub fn seize_any(requests: impl IntoIterator<Item = impl Into<Seize>>) -> SeizeAny {
        SeizeAny::new(requests.into_iter().map(Into::into).collect(), Location::caller())
    }

    /// The number of units on shift, broken ones included.
    #[track_caller]
    pub fn capacity(self) -> usize {
        self.look(|state| state.units.capacity())
    }

    /// The number of units that are working or blocked. In overtime it is above the capacity.
    #[track_caller]
    pub fn busy(self) -> usize {
        self.look(|state| state.units.census().busy)
    }

    /// The number of units that are on shift, unbroken and idle.
    #[track_caller]
    pub fn available(self) -> usize {
        self.look(|state| state.units.idle())
    }

    /// The number of units that are on shift and broken.
    #[track_caller]
    pub fn broken(self) -> usize {
        self.look(|state| state.units.broken())
    }

    /// The number of requests in line, with the evicted claims, and those outside that block no other resource.
    #[track_caller]
    pub fn waiting(self) -> usize {
        self.look(ResourceState::waiting)
    }

    /// The highest capacity that it has had or is scheduled to have.
    pub(crate) fn peak(self) -> usize {
        self.look(|state| state.units.peak)
    }

    /// The number of free places in the waiting room.
    #[track_caller]
    pub(crate) fn free_places(self) -> usize {
        self.0.read(|_, inner| {
            inner.is_probed.set(true);
            inner.state.borrow().free_places()
        })
    }

    /// The number of claims that are blocked on it. Each is of one unit.
    pub(crate) fn blocked(self) -> usize {
        self.look(|state| state.units.blocked())
    }

    #[inline]
    #[track_caller]
    fn look<R>(self, look: impl FnOnce(&ResourceState) -> R) -> R {
        self.0.read(|_, inner| look(&inner.state.borrow()))
    }

    /// Makes a change, and then lets the listeners hear of it.
    #[track_caller]
    fn change<R>(self, change: impl FnOnce(&Kernel, &ResourceInner) -> R) -> R {
        self.0.read(|k, inner| {
            let result = change(k, inner);
            k.settle();
            result
        })
    }
}
