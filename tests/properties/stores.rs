//! Queues and containers lose nothing, double nothing, and keep nobody waiting without need.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use simweave::prelude::*;

use crate::support::{OnDrop, drive, ensure, populate, seeds, splits};

/// The waits that have begun and not ended, oldest first.
type Waits<T> = Rc<RefCell<BTreeMap<usize, T>>>;

async fn listed<T, R>(waits: &Waits<T>, what: T, wait: impl Future<Output = R>) -> R {
    let id = waits.borrow().last_key_value().map_or(0, |(id, _)| id + 1);
    waits.borrow_mut().insert(id, what);
    let _listed = OnDrop(|| _ = waits.borrow_mut().remove(&id));
    wait.await
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Wants {
    Room,
    Items(usize),
    Colour(usize),
}

fn colour(item: usize) -> usize {
    item % 3
}

/// Whether `promised` is just what the `granted` getters asked for.
fn covers(granted: &[Wants], mut promised: Vec<usize>) -> bool {
    let mut others = 0;
    for &wants in granted {
        match wants {
            Wants::Items(count) => others += count,
            _ => match promised.iter().position(|&item| Wants::Colour(colour(item)) == wants) {
                Some(place) => _ = promised.remove(place),
                None => return false,
            },
        }
    }
    promised.len() == others
}

fn none_can_get(waiting: &[Wants], free: &[usize]) -> bool {
    for &wants in waiting {
        match wants {
            Wants::Items(count) => return count > free.len(),
            _ if free.iter().any(|&item| Wants::Colour(colour(item)) == wants) => return false,
            _ => {}
        }
    }
    true
}

#[test]
fn queues_keep_their_items() {
    for (seed, mut dice) in seeds() {
        let simulation = Simulation::new(seed);
        let (waits, inside) = (Waits::default(), Rc::new(RefCell::new(BTreeSet::new())));
        let (capacity, order, mut items) = (dice.roll(1..6), dice.roll(0..3), 0);
        let line = simulation.enter(|| {
            let line = Queue::<usize>::new("line").bounded(capacity);
            let line = match order {
                0 => line,
                1 => line.lifo(),
                _ => line.ordered_by(|&item| colour(item)),
            };
            populate(&mut dice, |dice| {
                items += 1;
                let (waits, inside, item) = (waits.clone(), inside.clone(), items);
                let (kind, count, wanted) = (dice.roll(0..12), dice.roll(1..capacity + 1), dice.roll(0..3));
                Box::pin(async move {
                    let suits = move |item: &usize| colour(*item) == wanted;
                    let taken = match kind {
                        0 | 1 => vec![listed(&waits, Wants::Items(1), line.get()).await],
                        2 | 3 => vec![listed(&waits, Wants::Colour(wanted), line.get_where(suits)).await],
                        4 => listed(&waits, Wants::Items(count), line.get_batch(count)).await,
                        5 => Vec::from_iter(line.find(suits).and_then(|place| line.leave(place))),
                        6 => return inside.borrow_mut().extend(line.try_push(item).ok().map(|()| item)),
                        _ => {
                            listed(&waits, Wants::Room, line.put(item)).await;
                            return assert!(inside.borrow_mut().insert(item));
                        }
                    };
                    assert!(!matches!(kind, 2 | 3) || suits(&taken[0]));
                    assert!(kind != 4 || taken.len() == count);
                    assert!(taken.iter().all(|item| inside.borrow_mut().remove(item)), "doubled: {taken:?}");
                })
            });
            line
        });
        let once_promised = RefCell::new(BTreeSet::new());
        drive(seed, simulation, |at_rest| {
            let (free, inside) = (line.to_vec(), inside.borrow());
            let (putters, getters): (Vec<_>, Vec<_>) =
                waits.borrow().values().partition(|&&wants| wants == Wants::Room);
            let promised: Vec<_> = inside.iter().copied().filter(|item| !free.contains(item)).collect();
            // A promised item takes no room, and comes back even to a full queue if its getter gives up.
            let mut once_promised = once_promised.borrow_mut();
            once_promised.extend(promised.iter().copied());
            let never_promised = free.iter().filter(|item| !once_promised.contains(item)).count();
            let holds = line.len() == free.len()
                && free.len() + promised.len() == inside.len()
                && never_promised <= capacity
                && (order != 2 || free.is_sorted_by_key(|&item| colour(item)))
                && line.is_full() == (free.len() + putters.len() >= capacity)
                && (!at_rest || putters.is_empty() || free.len() >= capacity)
                && splits(&getters, at_rest).any(|(granted, waiting)| {
                    covers(&granted, promised.clone()) && none_can_get(&waiting, &free)
                });
            ensure(holds, || format!("{free:?} free of {inside:?}, for {getters:?} and {putters:?}"))
        });
    }
}

#[test]
fn containers_keep_their_level() {
    for (seed, mut dice) in seeds() {
        let simulation = Simulation::new(seed);
        let (waits, level) = (Waits::<f64>::default(), Rc::new(RefCell::new(dice.time(0..7))));
        let first_fit = dice.one_in(2);
        let tank = simulation.enter(|| {
            let tank = Container::new("tank", 6.0, *level.borrow());
            let tank = if first_fit { tank.first_fit() } else { tank };
            populate(&mut dice, |dice| {
                let (waits, level, kind, amount) =
                    (waits.clone(), level.clone(), dice.roll(0..8), dice.time(1..6));
                Box::pin(async move {
                    let change = if kind % 2 == 0 { amount } else { -amount };
                    match kind {
                        0 if !tank.try_put(amount) => return,
                        1 if !tank.try_get(amount) => return,
                        0 | 1 => {}
                        2 | 4 | 6 => listed(&waits, change, tank.put(amount)).await,
                        _ => listed(&waits, change, tank.get(amount)).await,
                    }
                    *level.borrow_mut() += change;
                })
            });
            tank
        });
        drive(seed, simulation, |at_rest| {
            let level = *level.borrow();
            let (puts, gets): (Vec<f64>, Vec<f64>) =
                waits.borrow().values().partition(|&&change| change > 0.0);
            let is_stuck = |side: &[f64]| {
                let mut eligible = side.iter().take(if first_fit { usize::MAX } else { 1 });
                eligible.all(|change| !(0.0..=6.0).contains(&(level + change)))
            };
            // A grant does not show in the level, so the lines can be judged only at rest.
            let holds = tank.level() == level && (!at_rest || is_stuck(&puts) && is_stuck(&gets));
            ensure(holds, || format!("level {} for {level}, with {puts:?} and {gets:?}", tank.level()))
        });
    }
}
