//! A stock of something measured rather than counted.

use std::cell::RefCell;
use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use slab::Slab;

use super::pending::{Pending, Step, Withdraw, fused};
use crate::kernel::{
    self, Body, Header, Kernel, Key, List, Metrics, Need, Node, Site, Stalls, Waiter, lifecycle,
};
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
pub struct Container(Key<Tank>);

/// A request's amount is positive for a put, and negative for a get.
struct Request {
    waiter: Waiter,
    amount: f64,
    /// Its place in its line, until it is granted.
    node: Option<Node>,
}

/// The line of one direction, and what it has been granted but has not yet moved.
#[derive(Default)]
struct Side {
    line: List<u32>,
    promised: f64,
    grants: usize,
}

#[derive(Default)]
struct Books {
    capacity: f64,
    level: f64,
    /// What rounding has taken from `level` (Kahan's summation).
    rounding: f64,
    first_fit: bool,
    requests: Slab<Request>,
    /// Gets, then puts.
    sides: [Side; 2],
}

struct Tank {
    header: Header,
    books: RefCell<Books>,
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
                let books = RefCell::new(Books { capacity, level, ..Books::default() });
                Tank { header, books, level: Level::new("level", k.now(), level) }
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
        self.0.with(|k, tank| {
            tank.books.borrow_mut().first_fit = true;
            tank.serve(k);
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
        self.0.read(|_, tank| tank.books.borrow().level)
    }

    /// The most that it can hold.
    #[track_caller]
    pub fn capacity(self) -> f64 {
        self.0.with(|_, tank| tank.books.borrow().capacity)
    }

    #[track_caller]
    fn try_move(self, amount: f64) -> bool {
        self.0.read(|k, tank| {
            let moved = tank.try_move(k, amount);
            k.settle();
            moved
        })
    }

    #[track_caller]
    fn checked(self, amount: f64) -> f64 {
        let site = Location::caller();
        self.0.with(|k, tank| {
            let (path, capacity) = (&tank.header.path, tank.books.borrow().capacity);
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

impl Books {
    fn fits(&self, amount: f64) -> bool {
        let supply = if amount.is_sign_positive() { self.capacity - self.level } else { self.level };
        amount.abs() - slack(amount) <= (supply - self.sides[side(amount)].promised).max(0.0)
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

    /// Takes a request out of its line, or takes back its grant.
    fn remove(&mut self, request: u32) {
        let Request { amount, node, .. } = self.requests.remove(request as usize);
        let side = &mut self.sides[side(amount)];
        if let Some(node) = node {
            side.line.remove(node);
        } else {
            side.grants -= 1;
            side.promised = if side.grants == 0 { 0.0 } else { side.promised - amount.abs() };
        }
    }
}

impl Tank {
    fn try_move(&self, k: &Kernel, amount: f64) -> bool {
        let books = self.books.borrow();
        let may = (books.first_fit || books.sides[side(amount)].line.is_empty()) && books.fits(amount);
        drop(books);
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
            self.books.borrow_mut().add(amount);
            self.level.set(k, &self.header, self.books.borrow().level);
            k.changed(self);
        }
        self.serve(k);
    }

    fn serve(&self, k: &Kernel) {
        let books = &mut *self.books.borrow_mut();
        for side in 0..2 {
            let mut next = books.sides[side].line.first();
            while let Some(node) = next {
                next = books.sides[side].line.after(node);
                let request = books.sides[side].line[node] as usize;
                if books.fits(books.requests[request].amount) {
                    let (side, request) = (&mut books.sides[side], &mut books.requests[request]);
                    side.line.remove(node);
                    (side.promised, side.grants, request.node) =
                        (side.promised + request.amount.abs(), side.grants + 1, None);
                    k.wake(&request.waiter.wakee);
                } else if !books.first_fit {
                    break;
                }
            }
        }
    }

    fn step(&self, k: &Kernel, cx: &Context<'_>, site: Site, request: Option<u32>, amount: f64) -> Step<()> {
        if request.is_none() && self.try_move(k, amount) {
            return Step::Done(());
        }
        let mut books = self.books.borrow_mut();
        let Some(request) = request else {
            lifecycle!(k, "queued", queue = &*self.header.path);
            let request = books.requests.vacant_key() as u32;
            let node = Some(books.sides[side(amount)].line.push(request));
            books.requests.insert(Request { waiter: k.waiter(cx, site), amount, node });
            return Step::Wait(request);
        };
        if let Request { waiter, node: Some(_), .. } = &mut books.requests[request as usize] {
            *waiter = k.waiter(cx, site);
            return Step::Wait(request);
        }
        books.remove(request);
        drop(books);
        self.transfer(k, amount);
        Step::Done(())
    }
}

impl Withdraw for Tank {
    fn withdraw(&self, k: &Kernel, request: u32) {
        self.books.borrow_mut().remove(request);
        self.serve(k);
    }
}

impl Body for Tank {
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
        let Books { level, capacity, .. } = *self.books.borrow();
        crate::kernel::Sight::Container { level, capacity }
    }

    fn list_waits(&self, out: &mut Stalls) {
        let (books, path) = (self.books.borrow(), &self.header.path);
        for &request in books.sides.iter().flat_map(|side| side.line.iter().take(out.limit)) {
            let Request { waiter, amount, .. } = &books.requests[request as usize];
            let wants = if *amount > 0.0 {
                format!("room for {amount} in `{path}`")
            } else {
                format!("{} from `{path}`", -amount)
            };
            out.waits.push(waiter.wait(wants.into(), Need::Other, true));
        }
    }
}

/// The wait that [`Container::put`] and [`Container::get`] return. Dropping it moves nothing.
#[derive(Debug)]
#[must_use = "nothing is moved unless this is awaited"]
pub struct Transfer {
    pending: Pending<Tank>,
    amount: f64,
}

impl Future for Transfer {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let (site, amount) = (self.pending.site, self.amount);
        self.pending.poll(|k, tank, request| tank.step(k, cx, site, request, amount))
    }
}

fused!(Transfer: pending);
