//! Failures and repairs.

use std::collections::VecDeque;
use std::pin::Pin;
use std::rc::Rc;

use super::dispatch::Dispatcher;
use super::inner::{Event, ResourceInner};
use super::request::{RepairOrder, RequestRef, ResourceKey, Terms, WorkInHand};
use super::state::ResourceState;
use super::units::{MOST_NUMBERED, UnitState, Units, numbers};
use crate::kernel::{CallKey, Kernel, Key, Pid, Priority, SimId, Site, Wakee};
use crate::random::Variate;
use crate::resources::line::{RequestId, RequestState};

#[derive(Clone)]
pub(super) enum Repair {
    Time(Variate),
    Process(Rc<dyn Fn() -> Pin<Box<dyn Future<Output = ()>>>>),
}

/// How far a unit is from its next failure.
#[derive(Clone, Copy)]
enum Life {
    /// Its uptime runs, and ends at `due` with this event.
    Running { due: f64, failure: Option<CallKey> },
    /// Its uptime counts only work, and it is not working.
    Stopped { left: f64 },
    /// It is broken, and its repair takes only time, and a crew if there is one.
    UnderRepair,
    /// It is broken, and its repair is a process or never ends.
    OutOfOrder,
}

pub(super) struct Breakdowns {
    uptime: Variate,
    repair: Repair,
    site: Site,
    /// By unit.
    lives: Vec<Life>,
    /// The number that each unit had at the start. Units can trade numbers, so events and repairs use this one.
    first_numbers: Vec<u32>,
    /// Where uptime counts work: the bits of the units whose uptime runs.
    wearing: Vec<u64>,
    /// Uptimes that were drawn for units which a schedule has since taken away. They are used next, so that the
    /// order in which the options were given changes no draw.
    unused: VecDeque<f64>,
}

/// Puts a unit back in use when its repair process ends, also if that is cancelled.
struct Outage(SimId, ResourceKey, u32);

impl Drop for Outage {
    fn drop(&mut self) {
        let Self(simulation, resource, unit) = *self;
        simulation.clean_up(move |k| {
            resource.with(|_, inner| inner.end_repair(Dispatcher::new(k), unit));
            k.settle();
        });
    }
}

impl Breakdowns {
    /// The number of units below `capacity` that are broken, and that time alone (`by_time`) or nothing will repair.
    pub fn broken_below(&self, capacity: usize, by_time: bool) -> usize {
        let is_counted = |life: &&Life| {
            if by_time { matches!(life, Life::UnderRepair) } else { matches!(life, Life::OutOfOrder) }
        };
        self.lives.iter().take(capacity).filter(is_counted).count()
    }

    /// The present number of the unit that started as `first_number`.
    fn unit(&self, first_number: u32) -> u32 {
        let is_it = |&unit: &u32| self.first_numbers[unit as usize] == first_number;
        std::iter::once(first_number).chain(0..).find(is_it).expect("the range has no end")
    }

    fn start_life(&mut self, k: &Kernel, inner: &ResourceInner, unit: u32, uptime: f64) {
        let due = k.time_after(uptime);
        let failure = k.schedule_background(
            due,
            inner.header.key(),
            Event::Failure(self.first_numbers[unit as usize]).token(),
        );
        self.lives[unit as usize] = Life::Running { due, failure };
    }

    /// Stops a unit's uptime, and gives what is left of it.
    fn stop_life(&mut self, k: &Kernel, unit: usize) -> Option<f64> {
        if let Life::Running { due, failure } = self.lives[unit] {
            failure.inspect(|&failure| k.cancel_background(failure));
            self.lives[unit] = Life::Stopped { left: k.span_until(due) };
        }
        if let Life::Stopped { left } = self.lives[unit] { Some(left) } else { None }
    }
}

impl ResourceInner {
    fn breakdowns<R>(&self, change: impl FnOnce(&mut Breakdowns) -> R) -> Option<R> {
        self.breakdowns.borrow_mut().as_mut().map(change)
    }

    pub fn start_breakdowns(&self, k: &Kernel, uptime: Variate, repair: Repair, site: Site) {
        if self.breakdowns.borrow().is_some() {
            return k
                .mistake(site, format!("`{}` has breakdowns already: give it one kind", self.header.path));
        }
        let (lives, first_numbers, wearing, unused) = Default::default();
        self.breakdowns.replace(Some(Breakdowns {
            uptime,
            repair,
            site,
            lives,
            first_numbers,
            wearing,
            unused,
        }));
        let mut state = self.state.borrow_mut();
        state.options.has_breakdowns = true;
        state.units.make_distinct();
        state.track_holders();
        let capacity = state.units.capacity();
        drop(state);
        self.set_capacity(Dispatcher::new(k), capacity);
    }

    /// Whether it has breakdowns, which `option` needs. If not, that is a mistake.
    fn check_breakdowns(&self, k: &Kernel, option: &str, site: Site) -> bool {
        let (path, has_breakdowns) = (&self.header.path, self.breakdowns.borrow().is_some());
        if !has_breakdowns {
            k.mistake(site, format!("`{path}` has no breakdowns: call `breakdowns` before `{option}`"));
        }
        has_breakdowns
    }

    pub fn count_uptime_by_work(&self, k: &Kernel, site: Site) {
        if self.check_breakdowns(k, "uptime_counts_work", site) {
            self.state.borrow_mut().options.wears = true;
            self.breakdowns(|it| {
                it.wearing.clear();
                (0..it.lives.len()).for_each(|unit| _ = it.stop_life(k, unit));
            });
            self.reconsider(k);
        }
    }

    pub fn set_crew(&self, k: &Kernel, crew: ResourceKey, site: Site) {
        let path = &self.header.path;
        if self.breakdowns(|it| matches!(it.repair, Repair::Process(_))) == Some(true) {
            k.mistake(site, format!("a repair of `{path}` is a process: seize the crew in that process"));
        } else if crew == Key::of(self) {
            k.mistake(site, format!("`{path}` cannot repair itself: give another resource as its crew"));
        } else if self.check_breakdowns(k, "repair_crew", site) {
            self.state.borrow_mut().options.crew = Some(crew);
        }
    }

    /// Gives every unit up to the peak an uptime, and no other unit.
    pub fn match_uptimes_to_peak(&self, k: &Kernel) {
        let Some((known, site)) = self.breakdowns(|it| (it.lives.len(), it.site)) else { return };
        let (path, peak) = (&self.header.path, self.state.borrow().units.peak);
        if peak > MOST_NUMBERED {
            return k.mistake(
                site,
                format!("`{path}` has {peak} units, and breakdowns allow {MOST_NUMBERED}: split it"),
            );
        }
        self.breakdowns(|it| {
            let unused: Vec<_> = (peak..known).filter_map(|unit| it.stop_life(k, unit)).collect();
            it.unused.extend(unused);
            it.lives.resize(peak, Life::OutOfOrder);
            it.first_numbers.truncate(peak);
            it.first_numbers.extend(known as u32..peak as u32);
        });
        (known..peak).for_each(|unit| self.draw_uptime(k, unit as u32));
    }

    fn draw_uptime(&self, k: &Kernel, unit: u32) {
        let Some((unused, uptime, site)) = self.breakdowns(|it| (it.unused.pop_front(), it.uptime, it.site))
        else {
            return;
        };
        let uptime = unused.unwrap_or_else(|| uptime.sample_span("the time to failure", site));
        let wears = self.state.borrow().options.wears;
        self.breakdowns(|it| {
            if wears {
                it.lives[unit as usize] = Life::Stopped { left: uptime }
            } else {
                it.start_life(k, self, unit, uptime)
            }
        });
    }

    /// After a cut that pauses work, keeps busy units on shift in the place of broken ones, by trading their numbers.
    pub fn send_broken_units_off_shift(&self, state: &mut ResourceState) {
        while let Some((broken, busy)) = state.units.next_to_trade() {
            state.units.set_broken(broken, false);
            state.move_claim(busy, Some(broken));
            state.units.set_broken(busy, true);
            self.breakdowns(|it| {
                it.lives.swap(broken as usize, busy as usize);
                it.first_numbers.swap(broken as usize, busy as usize);
                // The busy unit's uptime may be running, so the next report must look at it under its new number.
                if let Some(bits) = it.wearing.get_mut(broken as usize / 64) {
                    let is_running = matches!(it.lives[broken as usize], Life::Running { .. });
                    *bits = *bits & !(1 << (broken % 64)) | u64::from(is_running) << (broken % 64);
                }
            });
        }
    }

    /// Runs the uptime of the working units alone, as is right where it counts work.
    pub fn follow_wear(&self, k: &Kernel, units: &Units) {
        let mut breakdowns = self.breakdowns.borrow_mut();
        let Some(breakdowns) = breakdowns.as_mut() else { return };
        for (index, working) in units.working().enumerate() {
            breakdowns.wearing.resize(breakdowns.wearing.len().max(index + 1), 0);
            let changed = std::mem::replace(&mut breakdowns.wearing[index], working) ^ working;
            for unit in numbers(index, changed) {
                let is_working = units.state(unit) == UnitState::Working;
                match breakdowns.lives.get(unit as usize) {
                    Some(&Life::Stopped { left }) if is_working => breakdowns.start_life(k, self, unit, left),
                    // A unit whose uptime is used up fails, even if its work stops at the same instant.
                    Some(&Life::Running { due, .. }) if !is_working && due > k.now() => {
                        breakdowns.stop_life(k, unit as usize);
                    }
                    _ => {}
                }
            }
        }
    }

    pub fn fail(&self, mut dispatcher: Dispatcher<'_>, first_number: u32) {
        let k = dispatcher.k();
        self.change_shift_if_due(k);
        let Some(unit) = self.breakdowns(|it| it.unit(first_number)) else { return };
        let set_life = |life| self.breakdowns(|it| it.lives[unit as usize] = life);
        let Some((repair, site)) = self.breakdowns(|it| (it.repair.clone(), it.site)) else { return };
        set_life(Life::OutOfOrder);
        let crew = self.state.borrow().options.crew;
        let span = match repair {
            Repair::Time(span) => span.sample_span("the repair time", site),
            Repair::Process(_) => f64::INFINITY,
        };
        if span < f64::INFINITY {
            set_life(Life::UnderRepair);
        }
        let mut state = self.state.borrow_mut();
        state.units.set_broken(unit, true);
        state.has_fresh_failure = true;
        drop(state);
        if let Some(crew) = crew {
            dispatcher.line_up(self.order_repair(crew, first_number, span, site), RequestState::Waiting);
        }
        dispatcher.enforce_capacity(Key::of(self));
        dispatcher.run();
        if let Repair::Process(repair) = repair {
            let (outage, kind) = (
                Outage(k.id(), Key::of(self), first_number),
                k.kind(&format!("{} repair", self.header.path), site),
            );
            k.spawn(&kind, k.now(), || async move {
                let _outage = outage;
                repair().await;
            });
        } else if crew.is_none() {
            k.schedule_background(
                k.time_after(span),
                self.header.key(),
                Event::RepairEnds(first_number).token(),
            );
        }
    }

    /// Files the request for the repair of `unit` with its crew, ahead of any job.
    fn order_repair(&self, crew: ResourceKey, unit: u32, span: f64, site: Site) -> RequestRef {
        crew.with_at(site, |k, crew| {
            let state = &mut *crew.state.borrow_mut();
            if state.units.is_shared() {
                k.mistake(site, format!("`{}` is shared, and cannot be a repair crew", crew.header.path));
            }
            state.is_crew = true;
            let terms = Terms { priority: Priority::from(i32::MAX), ..Terms::default() };
            let id = state.file(k, terms, site, Wakee::NOBODY, RequestState::Dormant);
            let request = state.line.request(id);
            (request.waiter.process, request.order.is_ahead_of_equals) = (Pid::NONE, true);
            request.extras_mut().work = Some(WorkInHand::new(span, Wakee::NOBODY));
            request.extras_mut().repair = Some(RepairOrder { machine: Key::of(self), unit, end: None });
            crew.request(id)
        })
    }

    /// Ends a repair that this resource has done as a crew. Its unit and the machine come free together.
    pub fn end_crew_work(&self, mut dispatcher: Dispatcher<'_>, id: RequestId) {
        let request = self.request(id);
        let order = request.look(|it| it.extras()?.repair.as_ref().map(|order| (order.machine, order.unit)));
        let Some((machine, unit)) = order else { return };
        machine.with(|k, machine| {
            // This comes before the crew's unit is freed, which must not be given out without the machine.
            machine.change_shift_if_due(k);
            dispatcher.remove(request);
            machine.note_scheduled_change(k, Event::RepairEnds(unit));
            machine.end_repair(dispatcher, unit);
        });
    }

    pub fn end_repair(&self, mut dispatcher: Dispatcher<'_>, first_number: u32) {
        self.change_shift_if_due(dispatcher.k());
        let Some(unit) = self.breakdowns(|it| it.unit(first_number)) else { return };
        let (k, mut state) = (dispatcher.k(), self.state.borrow_mut());
        state.units.set_broken(unit, false);
        if state.units.blocked() > 0 {
            let blockers = state.holder_ids().filter_map(|id| state.line[id].extras()?.blocked_by);
            blockers.for_each(|resource| dispatcher.touch(resource));
        }
        drop(state);
        self.draw_uptime(k, unit);
        dispatcher.touch(Key::of(self));
        dispatcher.run();
    }
}
