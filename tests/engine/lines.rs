//! Queues and containers.

use futures::select_biased;
use simweave::prelude::*;

use crate::support::*;

#[test]
fn b1_a_get_that_gave_up_takes_nothing() {
    let simulation = check("Err(TimedOut)@10", || {
        let line = Queue::new("line");
        after(15.0, move || line.push(1));
        spawn("Get", async move { note(format!("{:?}", line.get().timeout(10.0).await)) })
    });
    assert_metrics(&simulation, &[("line.length.last", 1.0)]);
}
#[test]
fn b2_an_item_at_the_deadline_is_neither_lost_nor_doubled() {
    check_pair("7@10", || {
        let line = Queue::new("line");
        (later(10.0, move || line.push(7)), async move { note(line.get().timeout(10.0).await.unwrap()) })
    });
    for get_first in [false, true] {
        check_pair("1@11", || {
            let line = Queue::new("line");
            (later(10.0, move || line.push(1)), async move {
                let got = if get_first {
                    select_biased! { n = line.get() => n, () = delay(10.0) => 0 }
                } else {
                    select_biased! { () = delay(10.0) => 0, n = line.get() => n }
                };
                later(1.0, || note(got + line.len())).await;
            })
        });
    }
}
#[test]
fn e2_a_head_that_gives_up_lets_the_next_through() {
    for (first_fit, expected) in [(false, "B@5 C@5"), (true, "C@2 B@5")] {
        check(expected, || {
            let tank = Container::new("tank", 10.0, 3.0);
            if first_fit {
                tank.first_fit();
            }
            [
                at(1.0, "B", async move { tank.get(7.0).timeout(4.0).await.unwrap_err() }),
                at(2.0, "C", tank.get(1.0)),
            ]
        });
    }
}
#[test]
fn disciplines_keep_equals_in_order_of_arrival() {
    check_process("[21, 10, 20, 11]@0 [11, 20, 10, 21]@0 [21, 20, 10, 11]@0 [10, 11, 21, 20]@0", async {
        let tens = |n: &i32| n / 10;
        for line in [
            Queue::new("a"),
            Queue::new("b").lifo(),
            Queue::new("c").by_priority(tens),
            Queue::new("d").ordered_by(tens),
        ] {
            [21, 10, 20, 11].into_iter().for_each(|n| line.push(n));
            note(format!("{:?}", line.get_batch(4).await));
        }
    });
}
#[test]
fn a_full_queue_serves_putters_in_order_and_gives_items_back() {
    check_process("1@1 2@1 3@1", async {
        let line = Queue::new("line").bounded(1);
        line.put(1).await;
        assert_eq!((line.is_full(), line.try_push(8)), (true, Err(8)));
        [2, 3].into_iter().for_each(|n| _ = spawn("Put", line.put(n)));
        let mut put = line.put(9);
        assert!((&mut put).timeout(1.0).await.is_err());
        assert_eq!(put.into_item(), Some(9));
        for _ in 0..3 {
            note(line.get().await);
        }
    });
}
#[test]
fn a_batch_blocks_later_gets_but_a_filter_does_not() {
    check("batch@2 one@3 picky@4", || {
        let line = Queue::new("line");
        at(0.0, "picky", line.get_where(|&n| n == 4));
        at(0.0, "batch", async move { assert_eq!(line.get_batch(2).await, [1, 2]) });
        at(0.0, "one", line.get());
        [1, 2, 3, 4].map(|n| after(n.into(), move || line.push(n)))
    });
}
#[test]
fn entries_are_updated_removed_and_moved() {
    let simulation = check_process("picky@2", async {
        let (line, other) = (Queue::new("line").ordered_by(|n: &i32| n / 10), Queue::new("other").bounded(1));
        let [a, b, c, d] = [30, 10, 20, 40].map(|n| queue(line, n));
        at(0.0, "picky", line.get_where(|&n| n == 99));
        delay(2.0).await;
        line.update(a, |n| *n = 11);
        assert_eq!((line.to_vec(), line.position(c), line.first()), (vec![11, 10, 20, 40], Some(2), Some(a)));
        let moved = line.move_to(c, other).unwrap();
        assert_eq!(
            (line.move_to(d, other), other.with(moved, |&n| n), other.contains(a)),
            (None, Some(20), false)
        );
        assert_eq!((line.remove(a), line.remove(a), line.leave(b)), (Some(11), None, Some(10)));
        line.update(d, |n| *n = 99);
        // Its entries leave when this process ends.
        delay(1.0).await;
    });
    assert_metrics(
        &simulation,
        &[("line.wait.count", 2.0), ("line.length.last", 0.0), ("other.length.last", 0.0)],
    );
}

#[test]
fn an_update_may_read_its_queue() {
    check_process("[1]@0", async {
        let line = Queue::new("line");
        let place = queue(line, 0);
        line.update(place, |item| *item = line.len());
        note(format!("{:?}", line.to_vec()));
    });
}
