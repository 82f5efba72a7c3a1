//! Creating a resource, and its options.

use std::panic::Location;
use std::rc::Rc;

use super::breakdowns::Repair;
use super::dispatch::Dispatcher;
use super::inner::ResourceInner;
use super::sharing::Sharing;
use super::state::ResourceState;
use super::units::MOST_NUMBERED;
use super::{Resource, ShiftEnd, warnings};
use crate::kernel::{self, Kernel, Site};
use crate::random::Variate;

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
            let resource = k.create(name, site, |header| ResourceInner::new(k, header, capacity, site));
            warnings::watch(k, resource);
            Self(resource)
        })
    }

    /// Creates a resource with a unit for everyone: a line of its own for one kind of request to shared
    /// [pools](crate::waits::Seize::with_pool). It reports no `utilization`, `time.idle` or `time.off_shift`.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn unlimited(name: &str) -> Self {
        Self::new(name, usize::MAX).configure(|state| state.options.is_unlimited = true)
    }

    /// Also reports `p50`, `p90`, `p95` and `p99` of `busy`, `queue` and `wait`, and keeps a [`Histogram`](crate::Histogram).
    #[track_caller]
    pub fn with_quantiles(self) -> Self {
        self.0.with(|k, object| crate::observe::keep_histograms(k, object));
        self
    }

    /// Serves the newest request first, among those of one priority and [`key`](crate::waits::Seize::key).
    #[track_caller]
    pub fn lifo(self) -> Self {
        self.configure(|state| state.options.lifo = true)
    }

    /// Lets a request that fits pass one that has to wait.
    #[track_caller]
    pub fn first_fit(self) -> Self {
        self.configure(|state| state.options.first_fit = true)
    }

    /// Limits the line to so many places. Evicted claims take none.
    ///
    /// A request that can neither start nor find a place waits outside, and enters in order of arrival. To turn it
    /// away instead, ask [`has_room`](crate::waits::Seize::has_room) first. To block the resource that it comes
    /// from, use [`leaving`](crate::waits::Seize::leaving).
    #[track_caller]
    pub fn waiting_room(self, places: usize) -> Self {
        self.configure(|state| state.waiting_room = places)
    }

    /// Lets a request take units from claims of lower priority: from as few as it needs, the lowest
    /// priority and then the newest first. A victim waits ahead of its equals, and its
    /// [`work`](crate::Claim::work) goes on when it has its units back.
    #[track_caller]
    pub fn preemptive(self) -> Self {
        self.configure(|state| state.options.preemptive = true)
    }

    /// Makes evicted work start again from the beginning, rather than resume.
    #[track_caller]
    pub fn restart_work(self) -> Self {
        self.configure(|state| state.options.restarts = true)
    }

    /// Gives each unit a speed, by which the length of its [`work`](crate::Claim::work) is divided. The first idle unit
    /// in the list serves, and the first ones are on shift.
    ///
    /// Fewer speeds than units, a speed that is not above 0 and finite, or a resource in use is a modelling mistake.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// let mut simulation = Simulation::new(1);
    /// simulation.enter(|| spawn("Job", Resource::new("printers", 2).speeds([5.0, 1.0]).serve(10.0)));
    /// assert_eq!(simulation.run()?.time(), 2.0);
    /// # Ok::<(), simweave::Error>(())
    /// ```
    #[track_caller]
    pub fn speeds(self, speeds: impl IntoIterator<Item = f64>) -> Self {
        let (speeds, site) = (speeds.into_iter().collect::<Vec<_>>(), Location::caller());
        self.change(|k, inner| {
            let (path, peak, count) = (&inner.header.path, inner.state.borrow().units.peak, speeds.len());
            if let Some(bad) = speeds.iter().find(|speed| !(**speed > 0.0 && speed.is_finite())) {
                k.mistake(site, format!("a speed of `{path}` is {bad}: give finite speeds above 0"));
            } else if count < peak.max(1) || count > MOST_NUMBERED {
                let remedy = format!("give each unit a speed, and at most {MOST_NUMBERED}");
                k.mistake(site, format!("`{path}` has {peak} units and {count} speeds: {remedy}"));
            } else if inner.check_unused(k, "speeds", site) {
                inner.state.borrow_mut().units.set_speeds(speeds);
                inner.reconsider(k);
            }
        });
        self
    }

    /// Shares the units among all claims: processor sharing.
    ///
    /// A request is granted at once while any unit is on shift and unbroken. With `n` claims on `c` such units, the
    /// [`work`](crate::Claim::work) of each advances at `c / n`, and at most at 1. Shifts and failures change that
    /// rate at once. A resource in use, or a request for several units, is a modelling mistake.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// let mut simulation = Simulation::new(1);
    /// simulation.enter(|| {
    ///     let cpu = Resource::new("cpu", 1).sharing();
    ///     spawn("Long", cpu.serve(4.0));
    ///     spawn("Short", async move {
    ///         cpu.serve(1.0).await;
    ///         assert_eq!(now(), 2.0);
    ///     });
    /// });
    /// assert_eq!(simulation.run()?.time(), 5.0);
    /// # Ok::<(), simweave::Error>(())
    /// ```
    #[track_caller]
    pub fn sharing(self) -> Self {
        let site = Location::caller();
        let sharing =
            self.change(|k, inner| inner.check_unused(k, "sharing", site).then(|| Sharing::new(k, inner)));
        self.configure(|state| {
            if let Some(sharing) = sharing {
                state.sharing = Some(Box::new(sharing));
                state.units.share();
            }
        })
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
        self.change(|k, inner| inner.start_shifts(k, shifts, site));
        self
    }

    /// Chooses what becomes of the work in hand at a change of shift. [`ShiftEnd::Pause`] applies to a cut by
    /// [`set_capacity`](Self::set_capacity) too.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// let mut simulation = Simulation::new(1);
    /// simulation.enter(|| {
    ///     let kiln = Resource::new("kiln", 0).shifts([(8.0, 1), (16.0, 0)]).shift_end(ShiftEnd::Pause);
    ///     spawn("Firing", kiln.serve(10.0));
    /// });
    /// assert_eq!(simulation.run()?.time(), 26.0);
    /// # Ok::<(), simweave::Error>(())
    /// ```
    #[track_caller]
    pub fn shift_end(self, rule: ShiftEnd) -> Self {
        self.configure(|state| {
            (state.options.shift_end, state.options.cut_restarts) = (rule, false);
            state.has_fresh_cut = rule == ShiftEnd::Pause;
        })
    }

    /// Makes a cut in capacity evict claims at once, rather than let them finish. It is [`ShiftEnd::Pause`], except
    /// that [`restart_work`](Self::restart_work) applies to the evicted.
    #[track_caller]
    pub fn evict_on_cut(self) -> Self {
        self.configure(|state| {
            (state.options.shift_end, state.options.cut_restarts) = (ShiftEnd::Pause, true);
            state.has_fresh_cut = true;
        })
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
        self.fail_with(uptime, Repair::Process(Rc::new(move || Box::pin(repair()))))
    }

    /// Makes a unit's uptime run only while it is working. Calling this before `breakdowns` is a modelling mistake.
    #[track_caller]
    pub fn uptime_counts_work(self) -> Self {
        let site = Location::caller();
        self.change(|k, inner| inner.count_uptime_by_work(k, site));
        self
    }

    /// Makes each repair wait for a unit of `crew`, ahead of all its other requests. An evicted claim gives back its
    /// [pool](crate::waits::Seize::with_pool) unit if that is one of the crew.
    ///
    /// Calling this before [`breakdowns`](Self::breakdowns), or with a shared crew, is a modelling mistake.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// let mut simulation = Simulation::new(1);
    /// simulation.enter(|| {
    ///     let (uptime, repair) = (Variate::new("uptime", 10.0), Variate::new("repair", 4.0));
    ///     Resource::new("lathes", 2).breakdowns(uptime, repair).repair_crew(Resource::new("fitter", 1));
    /// });
    /// simulation.run_until(20.0)?;
    /// assert_eq!(simulation.summary().get("fitter.wait.max"), Some(4.0));
    /// # Ok::<(), simweave::Error>(())
    /// ```
    #[track_caller]
    pub fn repair_crew(self, crew: Resource) -> Self {
        let site = Location::caller();
        self.change(|k, inner| inner.set_crew(k, crew.0, site));
        self
    }

    #[track_caller]
    fn fail_with(self, uptime: Variate, repair: Repair) -> Self {
        let site = Location::caller();
        self.change(|k, inner| inner.start_breakdowns(k, uptime, repair, site));
        self
    }

    #[track_caller]
    fn configure(self, set: impl FnOnce(&mut ResourceState)) -> Self {
        let site = Location::caller();
        self.change(|k, inner| {
            let mut state = inner.state.borrow_mut();
            set(&mut state);
            let clashes = state.units.is_shared()
                && (state.options.preemptive || state.options.shift_end == ShiftEnd::NewCrew);
            drop(state);
            if clashes {
                let path = &inner.header.path;
                return k.mistake(
                    site,
                    format!("`{path}` is shared, so it can have neither preemption nor a new crew"),
                );
            }
            inner.reconsider(k);
        });
        self
    }

    /// Changes the number of units. After a cut, claims finish first, unless it [pauses](Self::shift_end) them.
    #[track_caller]
    pub fn set_capacity(self, capacity: usize) {
        let site = Location::caller();
        self.change(|k, inner| {
            if inner.check_capacity(k, capacity, site) {
                inner.set_capacity(Dispatcher::new(k), capacity);
            }
        });
    }
}

impl ResourceInner {
    /// Whether it has no request or claim, as `option` needs. If it has, that is a mistake.
    fn check_unused(&self, k: &Kernel, option: &str, site: Site) -> bool {
        let (path, is_unused) = (&self.header.path, self.state.borrow().line.all().next().is_none());
        if !is_unused {
            k.mistake(site, format!("`{path}` is in use already: call `{option}` where it is created"));
        }
        is_unused
    }
}
