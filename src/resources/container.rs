//! A stock of something measured rather than counted.

use std::cell::RefCell;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::line::{RequestId, RequestState, Verdict, WaitingLine};
use super::pending::{Pending, Step, Withdraw, fused};
use crate::kernel::{self, Body, Header, Kernel, Key, Metrics, Need, Site, WaitGraph, lifecycle};
use crate::observe::Level;

/// An amount of something, such as fuel in a tank, between 0 and a capacity. It reports `level.*`.
///
/// Those who put and those who get each have a line, in which nobody overtakes a blocked head.
/// Amounts are compared to one part in 10⁹, so ten puts of 0.1 satisfy a get of 1.
///
/// ```
/// use simweave::prelude::*;
///
/// let mut simulation = Simulation::new(1);
/// simulation.enter(|| {
///     let tank = Container::new("tank", 200.0, 30.0);
///     spawn("Lorry", async move {
///         tank.get(80.0).await;
///         assert_eq!((now(), tank.level()), (15.0, 50.0));
///     });
///     spawn("Tanker", async move {
///         delay(15.0).await;
///         tank.put(100.0).await;
///     });
/// });
/// simulation.run()?;
/// # Ok::<(), simweave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Container(Key<ContainerInner>);

/// The line of one direction, and what it has been granted but has not yet moved.
#[derive(Default)]
struct Side {
    /// An amount is positive for a put, and negative for a get.
    line: WaitingLine<f64>,
    promised: f64,
    grants: usize,
}

#[derive(Default)]
struct ContainerState {
    capacity: f64,
    level: f64,
    /// What rounding has taken from `level` (Kahan's summation).
    rounding: f64,
    first_fit: bool,
    /// Gets, then puts.
    sides: [Side; 2],
}

struct ContainerInner {
    header: Header,
    state: RefCell<ContainerState>,
    level: Level,
}

impl Container {
    /// Creates a container that holds `level` of at most `capacity`, which may be infinite.
    ///
    /// A level below 0 or above the capacity is a modelling mistake.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    #[track_caller]
    pub fn new(name: &str, capacity: f64, level: f64) -> Self {
        let site = Location::caller();
        kernel::with(|k| {
            if !(0.0..=capacity).contains(&level) || level.is_infinite() {
                k.mistake(
                    site,
                    format!("`{name}` starts at {level}: give a level from 0 to its capacity, {capacity}"),
                );
            }
            Self(k.create(name, site, |header| {
                k.take_properties(&header.path, &["level"], site);
                let state = RefCell::new(ContainerState { capacity, level, ..ContainerState::default() });
                ContainerInner { header, state, level: Level::new("level", k.now(), level) }
            }))
        })
    }

    /// Also reports `p50`, `p90`, `p95` and `p99` of `level`, and keeps a [`Histogram`](crate::Histogram).
    #[track_caller]
    pub fn with_quantiles(self) -> Self {
        self.0.with(|k, object| crate::observe::keep_histograms(k, object));
        self
    }

    /// Lets a small request pass a large one that has to wait.
    #[track_caller]
    pub fn first_fit(self) -> Self {
        self.0.with(|k, inner| {
            inner.state.borrow_mut().first_fit = true;
            inner.serve(k);
        });
        self
    }

    /// Waits for room, and adds `amount`. One below 0 or above the capacity is a modelling mistake.
    #[track_caller]
    pub fn put(self, amount: f64) -> Transfer {
        Transfer { amount: self.checked(amount), pending: Pending::new(self.0) }
    }

    /// Waits until there is `amount`, and takes it. One below 0 or above the capacity is a modelling mistake.
    #[track_caller]
    pub fn get(self, amount: f64) -> Transfer {
        Transfer { amount: -self.checked(amount), pending: Pending::new(self.0) }
    }

    /// Adds `amount` if that takes no waiting, and tells whether it did.
    #[track_caller]
    #[must_use = "the amount may not have been added"]
    pub fn try_put(self, amount: f64) -> bool {
        self.try_move(self.checked(amount))
    }

    /// Takes `amount` if that takes no waiting, and tells whether it did.
    #[track_caller]
    #[must_use = "the amount may not have been taken"]
    pub fn try_get(self, amount: f64) -> bool {
        self.try_move(-self.checked(amount))
    }

    /// The amount that it holds.
    #[track_caller]
    pub fn level(self) -> f64 {
        self.0.read(|_, inner| inner.state.borrow().level)
    }

    /// The most that it can hold.
    #[track_caller]
    pub fn capacity(self) -> f64 {
        self.0.with(|_, inner| inner.state.borrow().capacity)
    }

    #[track_caller]
    fn try_move(self, amount: f64) -> bool {
        self.0.read(|k, inner| {
            let moved = inner.try_move(k, amount);
            k.settle();
            moved
        })
    }

    #[track_caller]
    fn checked(self, amount: f64) -> f64 {
        let site = Location::caller();
        self.0.with(|k, inner| {
            let (path, capacity) = (&inner.header.path, inner.state.borrow().capacity);
            if amount.is_finite() && amount >= 0.0 && amount - slack(amount) <= capacity {
                return amount.abs();
            }
            k.mistake(site, format!("cannot move {amount} to or from `{path}`: give an amount from 0 to its capacity, {capacity}"));
            0.0
        })
    }
}

fn slack(amount: f64) -> f64 {
    amount.abs() * 1e-9
}

fn side(amount: f64) -> usize {
    usize::from(amount.is_sign_positive())
}

fn fits(amount: f64, supply: f64) -> bool {
    amount.abs() - slack(amount) <= supply.max(0.0)
}

/// The number by which a wait knows its request: the request's id in its line, above a bit for the side.
fn request_number(id: RequestId, side: usize) -> u32 {
    id.id() << 1 | side as u32
}

fn id_and_side(number: u32) -> (RequestId, usize) {
    (RequestId::of(number >> 1), number as usize & 1)
}

impl Side {
    /// Notes that a grant has been used or given up.
    fn forget_grant(&mut self, amount: f64) {
        self.grants -= 1;
        self.promised = if self.grants == 0 { 0.0 } else { self.promised - amount.abs() };
    }
}

impl ContainerState {
    /// What there is to get, or the room to put, before any promises.
    fn supply(&self, side: usize) -> f64 {
        [self.level, self.capacity - self.level][side]
    }

    fn add(&mut self, amount: f64) {
        let corrected = amount + self.rounding;
        let level = self.level + corrected;
        self.rounding = corrected - (level - self.level);
        self.level = level;
        for bound in [0.0, self.capacity] {
            if (level - bound).abs() <= slack(amount) {
                (self.level, self.rounding) = (bound, 0.0);
            }
        }
        self.level = self.level.clamp(0.0, self.capacity);
    }
}

impl ContainerInner {
    fn try_move(&self, k: &Kernel, amount: f64) -> bool {
        let state = self.state.borrow();
        let (Side { line, promised, .. }, supply) = (&state.sides[side(amount)], state.supply(side(amount)));
        let may = (state.first_fit || line.is_empty()) && fits(amount, supply - promised);
        drop(state);
        if may {
            self.transfer(k, amount);
        }
        may
    }

    fn transfer(&self, k: &Kernel, amount: f64) {
        if amount.is_sign_positive() {
            lifecycle!(k, "put", queue = &*self.header.path, amount);
        } else {
            lifecycle!(k, "took", queue = &*self.header.path, amount = -amount);
        }
        if amount != 0.0 {
            self.state.borrow_mut().add(amount);
            self.level.set(k, &self.header, self.state.borrow().level);
            k.changed(self);
        }
        self.serve(k);
    }

    fn serve(&self, k: &Kernel) {
        let state = &mut *self.state.borrow_mut();
        for side in 0..2 {
            let (supply, first_fit) = (state.supply(side), state.first_fit);
            let Side { line, promised, grants } = &mut state.sides[side];
            line.serve(k, |_, &mut amount| {
                if !fits(amount, supply - *promised) {
                    return if first_fit { Verdict::Skip } else { Verdict::Stop };
                }
                (*promised, *grants) = (*promised + amount.abs(), *grants + 1);
                Verdict::Grant
            });
        }
    }

    fn step(&self, k: &Kernel, cx: &Context<'_>, site: Site, request: Option<u32>, amount: f64) -> Step<()> {
        if request.is_none() && self.try_move(k, amount) {
            return Step::Done(());
        }
        let mut state = self.state.borrow_mut();
        let own_side = &mut state.sides[side(amount)];
        let Some(request) = request else {
            lifecycle!(k, "queued", queue = &*self.header.path);
            return Step::Wait(request_number(
                own_side.line.join(k, k.waiter(cx, site), amount),
                side(amount),
            ));
        };
        if own_side.line.collect(id_and_side(request).0, k.waiter(cx, site)).is_none() {
            return Step::Wait(request);
        }
        own_side.forget_grant(amount);
        drop(state);
        self.transfer(k, amount);
        Step::Done(())
    }
}

impl Withdraw for ContainerInner {
    fn withdraw(&self, k: &Kernel, request: u32) {
        let (id, side) = id_and_side(request);
        let mut state = self.state.borrow_mut();
        let request = state.sides[side].line.withdraw(id);
        if request.state == RequestState::Granted {
            state.sides[side].forget_grant(request.wants);
        }
        drop(state);
        self.serve(k);
    }
}

impl Body for ContainerInner {
    fn header(&self) -> &Header {
        &self.header
    }

    fn measure(&self, now: f64, out: &mut Metrics) {
        self.level.measure(now, out);
    }

    fn properties(&self, visit: &mut dyn FnMut(&dyn std::any::Any)) {
        visit(&self.level);
    }

    fn reset_statistics(&self, k: &Kernel) {
        self.level.reset(k.now());
    }

    #[cfg(feature = "studio")]
    fn sight(&self, _: &Kernel) -> crate::kernel::Sight {
        let ContainerState { level, capacity, .. } = *self.state.borrow();
        crate::kernel::Sight::Container { level, capacity }
    }

    fn list_waits(&self, out: &mut WaitGraph) {
        let path = &self.header.path;
        for side in &self.state.borrow().sides {
            side.line.list_waits(out, |request| {
                let wants = match request.wants {
                    amount if amount > 0.0 => format!("room for {amount} in `{path}`"),
                    amount => format!("{} from `{path}`", -amount),
                };
                request.wait(wants.into(), Need::Other, true)
            });
        }
    }
}

/// The wait that [`Container::put`] and [`Container::get`] return. Dropping it moves nothing.
#[derive(Debug)]
#[must_use = "nothing is moved unless this is awaited"]
pub struct Transfer {
    pending: Pending<ContainerInner>,
    amount: f64,
}

impl Future for Transfer {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let (site, amount) = (self.pending.site, self.amount);
        self.pending.poll(|k, inner, request| inner.step(k, cx, site, request, amount))
    }
}

fused!(Transfer: pending);
