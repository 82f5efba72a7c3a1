//! Waiting rooms, full queues, blocking, and the deadlocks that they can cause.

use simweave::prelude::*;

use crate::support::*;

#[test]
fn items_that_idle_getters_take_need_no_room() {
    check("[true, true, true, true, false]@1", || {
        let line = Queue::new("line").bounded(1);
        (0..3).for_each(|_| _ = spawn("Server", async move { _ = line.get().await }));
        after(1.0, move || note(format!("{:?}", [0, 1, 2, 3, 4].map(|item| line.try_push(item).is_ok()))))
    });
}

#[test]
fn a_putter_that_was_given_room_is_not_overtaken() {
    for (pushes, is_ordered) in [(false, false), (true, false), (true, true)] {
        check(r#"["early", "late"]@6"#, || {
            let line = Queue::new("line").bounded(2);
            if is_ordered {
                line.by_priority(|_| 0);
            }
            ["x", "y"].into_iter().for_each(|item| line.push(item));
            spawn("Early", line.put("early"));
            spawn("Taker", later(5.0, move || _ = (line.pop(), line.pop())));
            spawn("Late", async move {
                delay(5.0).await;
                if pushes { line.push("late") } else { line.put("late").await }
            });
            after(6.0, move || note(format!("{:?}", line.to_vec())))
        });
    }
}

#[test]
fn a_request_has_room_if_it_can_start_or_a_place_is_free() {
    check_process("(true, true)@0 (false, true)@0 (false, false)@0 (true, true)@0 (false, false)@0", async {
        let (desk, staff) =
            (Resource::new("desk", 1).waiting_room(1).preemptive(), Resource::new("staff", 0));
        let ask = |request: simweave::waits::Seize| {
            note(format!("{:?}", (request.can_start(), request.has_room())))
        };
        ask(desk.seize());
        let _claim = desk.seize().await;
        ask(desk.seize());
        let mut waiting = desk.seize();
        waiting.entered().await;
        ask(desk.seize());
        ask(desk.seize().priority(1));
        ask(desk.seize().priority(1).with_pool([staff]));
    });
}

#[test]
fn a_condition_can_wait_for_room() {
    check("room@5", || {
        let desk = Resource::new("desk", 1).waiting_room(1);
        (0..2).for_each(|_| _ = spawn("Job", desk.serve(5.0)));
        at(1.0, "room", wait_until(move || desk.seize().has_room()))
    });
}

#[test]
fn giving_up_outside_frees_the_blocked_unit() {
    let simulation = check("gave up@4 next@5", || {
        let (saw, closed) = (Resource::new("saw", 1), Resource::new("closed", 0).waiting_room(0));
        at(0.0, "gave up", async move {
            let claim = saw.seize().await;
            claim.work(1.0).await;
            assert!(closed.seize().leaving(claim).timeout(3.0).await.is_err());
        });
        at(0.5, "next", saw.serve(1.0))
    });
    assert_metrics(
        &simulation,
        &[("saw.time.blocked", 3.0), ("saw.time.busy", 5.0), ("closed.queue.max", 0.0)],
    );
}

#[test]
fn a_blocked_claim_gives_back_its_pool_unit_and_is_not_preempted() {
    let simulation = check("other@3 blocked@6 rush@7", || {
        let (press, staff) = (Resource::new("press", 1).preemptive(), Resource::new("staff", 1));
        at(0.0, "blocked", async move {
            let claim = press.seize().with_pool([staff]).await;
            claim.work(2.0).await;
            claim.block();
            delay(4.0).await;
        });
        [at(1.0, "other", staff.serve(1.0)), at(3.0, "rush", press.serve(1.0).priority(1))]
    });
    assert_metrics(&simulation, &[("press.time.blocked", 4.0), ("press.preempted.count", 0.0)]);
}

async fn cross(first: Resource, second: Resource, span: f64) {
    let claim = first.seize().await;
    claim.work(span).await;
    drop(second.seize().leaving(claim).await);
}

#[test]
fn a_circle_of_blocked_claims_is_a_deadlock_from_when_its_last_unit_is_blocked() {
    let (mut simulation, _) = build(|| {
        let (lathes, mill) =
            (Resource::new("lathes", 2).waiting_room(0), Resource::new("mill", 1).waiting_room(0));
        for (first, second, span) in [(lathes, mill, 1.0), (mill, lathes, 2.0), (lathes, mill, 7.0)] {
            spawn("Part", cross(first, second, span));
        }
        after(100.0, || ())
    });
    assert_eq!(simulation.run_until(5.0).unwrap().warnings(), [""; 0]);
    let outcome = simulation.run_until(10.0).unwrap();
    let words = ["deadlock", "room at `mill`", "room at `lathes`", "closed at time 7"];
    assert!(words.iter().all(|word| outcome.warnings()[0].contains(word)), "{outcome}");
}

#[test]
fn a_circle_that_a_new_crew_or_an_impatient_job_will_open_is_no_deadlock() {
    for has_new_crew in [true, false] {
        let (mut simulation, _) = build(|| {
            let (lathe, mill) = (Resource::new("lathe", 1).waiting_room(0), Resource::new("mill", 1));
            pair(false, cross(lathe, mill, 1.0), cross(mill, lathe, 2.0));
            if has_new_crew {
                mill.waiting_room(0).shifts([(10.0, 1)]).shift_end(ShiftEnd::NewCrew);
            } else {
                spawn("Impatient", async move { drop(mill.waiting_room(1).seize().timeout(10.0).await) });
            }
        });
        for until in [5.0, f64::INFINITY] {
            assert_eq!(simulation.run_until(until).unwrap().warnings(), [""; 0]);
        }
    }
}

#[test]
fn a_deadlock_is_followed_through_full_queues() {
    let (mut simulation, _) = build(|| {
        let [left, right] = ["left", "right"].map(|name| Queue::new(name).bounded(1));
        for (from, to) in [(left, right), (right, left)] {
            from.push(());
            spawn("Doubler", async move {
                loop {
                    from.get().await;
                    delay(3.0).await;
                    to.put(()).await;
                    to.put(()).await;
                }
            });
        }
        after(100.0, || ())
    });
    let outcome = simulation.run_until(50.0).unwrap();
    let wants: Vec<_> = outcome.deadlocks()[0].iter().map(|link| link.wants()).collect();
    assert_eq!(wants, ["room in `right`", "room in `left`"]);
    assert!(outcome.warnings()[0].contains("closed at time 3"), "{outcome}");
}

#[test]
fn a_full_queue_whose_taker_is_at_work_is_no_deadlock() {
    let (mut simulation, _) = build(|| {
        let line = Queue::new("line").bounded(1);
        pair(
            false,
            async move {
                for _ in 0..9 {
                    line.put(()).await
                }
            },
            async move {
                loop {
                    line.get().await;
                    delay(10.0).await;
                }
            },
        );
    });
    assert_eq!(simulation.run_until(25.0).unwrap().warnings(), [""; 0]);
}

#[test]
fn a_deadlock_is_followed_through_repair_crews() {
    let (mut simulation, _) = build(|| {
        let [left, right] = ["left", "right"].map(|name| Resource::new(name, 1));
        let (uptime, repair) = (Variate::new("up", 2.0), Variate::new("fix", 1.0));
        for (name, operator, crew) in [("a", left, right), ("b", right, left)] {
            let machine = Resource::new(name, 1).breakdowns(uptime, repair).repair_crew(crew);
            spawn("Job", machine.serve(5.0).with_pool([operator]));
        }
    });
    let outcome = simulation.run().unwrap();
    let words = ["deadlock", "waits for repair by `left`", "closed at time 2"];
    assert!(words.iter().all(|word| outcome.warnings()[0].contains(word)), "{outcome}");
}

#[test]
fn a_request_outside_that_waits_for_a_pool_holds_up_nobody() {
    for is_preemptive in [false, true] {
        check("holder@3 plain@4 staff@10 pooled@11", || {
            let (desk, staff) = (Resource::new("desk", 1).waiting_room(0), Resource::new("staff", 1));
            if is_preemptive {
                desk.preemptive();
            }
            at(0.0, "holder", desk.serve(3.0));
            at(0.0, "staff", staff.serve(10.0));
            at(1.0, "pooled", desk.serve(1.0).with_pool([staff]));
            at(2.0, "plain", desk.serve(1.0));
        });
    }
}

#[test]
fn a_large_request_outside_is_overtaken_only_by_first_fit() {
    for (is_first_fit, log) in
        [(false, "false@2 holder@10 large@11 small@12"), (true, "true@2 small@4 holder@10 large@11")]
    {
        check(log, || {
            let desk = Resource::new("desk", 2).waiting_room(0);
            if is_first_fit {
                desk.first_fit();
            }
            at(0.0, "holder", desk.serve(10.0));
            at(1.0, "large", desk.serve(1.0).units(2));
            after(2.0, move || note(desk.seize().has_room()));
            at(3.0, "small", desk.serve(1.0));
        });
    }
}

#[test]
fn a_unit_that_is_due_is_room_for_one_preemptor() {
    check("true@2 false@2 holder@2", || {
        let desk = Resource::new("desk", 1).waiting_room(0).preemptive();
        for _ in 0..2 {
            spawn("Urgent", async move {
                delay(2.0).await;
                let request = desk.seize().priority(1);
                note(request.has_room());
                request.await.work(5.0).await;
            });
        }
        at(0.0, "holder", desk.serve(2.0));
    });
}

#[test]
fn a_process_that_steps_back_finds_the_room_that_work_leaves_at_that_instant() {
    check_pair("true@2", || {
        let desk = Resource::new("desk", 1).waiting_room(0);
        let asks = async move {
            delay(2.0).await;
            delay(0.0).await;
            note(desk.seize().has_room());
        };
        (asks, desk.serve(2.0))
    });
}

#[test]
fn asking_about_a_request_that_leaves_a_claim_is_a_mistake() {
    let left = async || Resource::new("lathe", 1).seize().leaving(Resource::new("saw", 1).seize().await);
    assert_mistake("ask before `leaving`", async move || _ = left().await.has_room());
    assert_mistake("ask before `leaving`", async move || _ = left().await.can_start());
}
