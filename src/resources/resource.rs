//! Servers that processes seize and release.

mod books;
mod claim;
mod downtime;
mod joint;
mod meters;
mod pool;
mod seize;
mod serving;
mod slips;
mod units;
mod work;

use std::panic::Location;

use crate::kernel::{self, Kernel, Key};
use crate::random::Variate;
use books::{Books, Terms};
pub use claim::Claim;
use downtime::Repair;
pub use joint::{SeizeAll, SeizeAny};
use pool::Pool;
pub use seize::Seize;
pub use work::{Evicted, Eviction, Serve, TryWork, Work};

/// A number of like units, such as tellers or machines, and the line for them.
///
/// Requests are served by priority, and then first come, first served. Nobody overtakes a request
/// that has to wait. The methods that return `Self` are options, to be chained after [`new`](Self::new).
///
/// It reports `utilization`, `busy.*`, `queue.*`, `wait.*`, `abandoned.count`, `preempted.count`, and the
/// unit-time spent in each way as `time.busy`, `time.idle`, `time.off_shift` and `time.broken`.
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
pub struct Resource(Key<Pool>);

/// Creating a resource, and its options.
impl Resource {
    /// Creates a resource with `capacity` units.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn new(name: &str, capacity: usize) -> Self {
        let site = Location::caller();
        kernel::with(|k| {
            let pool = k.create(name, site, |header| Pool::new(k, header, capacity, site));
            slips::watch(k, pool);
            Self(pool)
        })
    }

    /// Also reports `p50`, `p90`, `p95` and `p99` of `busy`, `queue` and `wait`, and keeps a [`Histogram`](crate::Histogram).
    #[track_caller]
    pub fn with_quantiles(self) -> Self {
        self.0.with(|k, object| crate::observe::keep_histograms(k, object));
        self
    }

    /// Serves the newest request first, among those of one priority and [`key`](Seize::key).
    #[track_caller]
    pub fn lifo(self) -> Self {
        self.configure(|books| books.lifo = true)
    }

    /// Lets a request that fits pass one that has to wait.
    #[track_caller]
    pub fn first_fit(self) -> Self {
        self.configure(|books| books.first_fit = true)
    }

    /// Lets a request take units from claims of lower priority: from as few as it needs, the lowest
    /// priority and then the newest first. A victim waits ahead of its equals, and its
    /// [`work`](Claim::work) goes on when it has its units back.
    #[track_caller]
    pub fn preemptive(self) -> Self {
        self.configure(|books| books.preemptive = true)
    }

    /// Makes evicted work start again from the beginning, rather than resume.
    #[track_caller]
    pub fn restart_work(self) -> Self {
        self.configure(|books| books.restart = true)
    }

    /// Makes a cut in capacity evict claims at once, rather than let them finish.
    #[track_caller]
    pub fn evict_on_cut(self) -> Self {
        self.configure(|books| books.evict_on_cut = true)
    }

    /// Sets the capacity by a schedule of `(length, capacity)` shifts, which starts now and repeats.
    ///
    /// A change of shift comes before the other events of its instant. An infinite last shift ends the
    /// repetition. No shifts, a length that is not above 0, or a second schedule is a modelling mistake.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// let mut simulation = Simulation::new(1);
    /// let nurses = simulation.enter(|| Resource::new("nurses", 0).shifts([(8.0, 5), (8.0, 3), (8.0, 1)]));
    /// simulation.run_until(24.0 + 9.0)?;
    /// assert_eq!(simulation.enter(|| nurses.capacity()), 3);
    /// # Ok::<(), simweave::Error>(())
    /// ```
    #[track_caller]
    pub fn shifts(self, shifts: impl IntoIterator<Item = (f64, usize)>) -> Self {
        let (shifts, site) = (shifts.into_iter().collect(), Location::caller());
        self.change(|k, pool| pool.start_shifts(k, shifts, site));
        self
    }

    /// Makes each unit fail `uptime` after it was last repaired, whether busy, idle or off shift, and be
    /// out of use for `repair`. A failure evicts the claim on that unit.
    #[track_caller]
    pub fn breakdowns(self, uptime: Variate, repair: Variate) -> Self {
        self.fail_with(uptime, Repair::Time(repair))
    }

    /// [`breakdowns`](Self::breakdowns) where the repair is a process, which may wait for a crew or a part.
    ///
    /// Like any process, a repair keeps a run going: give such a model an end time.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// # Simulation::new(1).enter(|| {
    /// let crew = Resource::new("crew", 1);
    /// let uptime = Variate::new("uptime", "exponential(mean=300)");
    /// let lathes = Resource::new("lathes", 10).breakdowns_with(uptime, move || crew.serve(30.0));
    /// # });
    /// ```
    #[track_caller]
    pub fn breakdowns_with<F>(self, uptime: Variate, repair: impl Fn() -> F + 'static) -> Self
    where
        F: Future<Output = ()> + 'static,
    {
        self.fail_with(uptime, Repair::Process(Box::new(move || Box::pin(repair()))))
    }

    #[track_caller]
    fn fail_with(self, uptime: Variate, repair: Repair) -> Self {
        let site = Location::caller();
        self.change(|k, pool| pool.start_breakdowns(k, uptime, repair, site));
        self
    }

    #[track_caller]
    fn configure(self, set: impl FnOnce(&mut Books)) -> Self {
        self.change(|k, pool| {
            set(&mut pool.books.borrow_mut());
            pool.reconsider(k);
        });
        self
    }

    /// Makes a change, and then lets the listeners hear of it.
    #[track_caller]
    fn change<R>(self, change: impl FnOnce(&Kernel, &Pool) -> R) -> R {
        self.0.read(|k, pool| {
            let result = change(k, pool);
            k.settle();
            result
        })
    }
}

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
        self.change(|k, pool| Some(Claim::new(k, self.0, pool.seize_at_once(k, Terms::default(), site)?)))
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
    /// priorities, and the claims come in the order asked for. Naming a resource twice is a modelling mistake.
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
    /// [`Claim::resource`] tells which it was. No request at all, or one resource twice, is a modelling mistake.
    #[track_caller]
    pub fn seize_any(requests: impl IntoIterator<Item = impl Into<Seize>>) -> SeizeAny {
        SeizeAny::new(requests.into_iter().map(Into::into).collect(), Location::caller())
    }

    /// Changes the number of units. After a cut, claims finish first, unless it [evicts](Self::evict_on_cut).
    #[track_caller]
    pub fn set_capacity(self, capacity: usize) {
        self.change(|k, pool| pool.set_capacity(k, capacity));
    }

    /// The number of units on shift, broken ones included.
    #[track_caller]
    pub fn capacity(self) -> usize {
        self.look(|books| books.capacity)
    }

    /// The number of units in use. After a cut it can be above the capacity for a while.
    #[track_caller]
    pub fn busy(self) -> usize {
        self.look(|books| books.in_use)
    }

    /// The number of units that are on shift, working and free.
    #[track_caller]
    pub fn available(self) -> usize {
        self.look(Books::free)
    }

    /// The number of units that are on shift and broken.
    #[track_caller]
    pub fn broken(self) -> usize {
        self.look(|books| books.broken)
    }

    /// The number of requests in line, evicted claims included.
    #[track_caller]
    pub fn waiting(self) -> usize {
        self.look(|books| books.line.len())
    }

    #[inline]
    #[track_caller]
    fn look<R>(self, look: impl FnOnce(&Books) -> R) -> R {
        self.0.read(|_, pool| look(&pool.books.borrow()))
    }
}
