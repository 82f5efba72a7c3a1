//! Requests to several resources, and requests that change while they wait.

use simweave::prelude::*;

use crate::support::*;

#[test]
fn a_joint_request_that_is_granted_at_once_was_never_in_line() {
    let simulation =
        check("all@0", || at(0.0, "all", Resource::seize_all(["a", "b"].map(|it| Resource::new(it, 5)))));
    assert_metrics(&simulation, &[("a.queue.max", 0.0), ("b.queue.max", 0.0)]);
}

#[test]
fn joint_requests_keep_to_the_discipline() {
    for mode in 0..6 {
        check("0@0 3@10 2@20 1@30", || {
            let (a, b, none) = (Resource::new("a", 1), Resource::new("b", 9), Resource::new("none", 0));
            if mode < 4 {
                a.lifo();
            }
            for number in 0..4 {
                spawn("Job", async move {
                    delay(number.into()).await;
                    let _claims = match mode {
                        0 => vec![Resource::seize_any([a, none]).await],
                        1 => Resource::seize_all([b, a]).await,
                        2 => Resource::seize_all([a, b]).let_others_pass().await,
                        3 => vec![a.seize().with_pool([none, b]).await],
                        4 => Resource::seize_all([b.seize(), a.seize().key(-f64::from(number))]).await,
                        _ => vec![a.seize().key(-f64::from(number)).with_pool([b]).await],
                    };
                    note(number);
                    delay(10.0).await;
                });
            }
        });
    }
}

/// The first job keeps its operator through a breakdown, while one of higher priority waits for both.
fn breakdown_with_operator(lets_others_pass: bool) -> Outcome {
    let (mut simulation, _) = build(|| {
        let machine =
            Resource::new("machine", 1).breakdowns(Variate::new("up", 8.0), Variate::new("fix", 1.0));
        let operator = Resource::new("operator", 1);
        for priority in [0, 1] {
            at(priority.into(), "job", async move {
                let request = Resource::seize_all([machine.seize().priority(priority), operator.seize()]);
                let claims = if lets_others_pass { request.let_others_pass().await } else { request.await };
                claims[0].work(10.0).await;
            });
        }
    });
    simulation.run_until(1000.0).unwrap()
}

#[test]
fn a_strict_seize_all_that_deadlocks_advises_letting_others_pass() {
    let outcome = breakdown_with_operator(false);
    let deadlock = outcome.warnings().iter().find(|it| it.starts_with("deadlock")).unwrap();
    assert!(deadlock.contains("let_others_pass") && log().is_empty(), "{outcome}");
    assert_eq!((breakdown_with_operator(true).warnings(), log().as_str()), (&[][..], "job@11 job@22"));
}

#[test]
fn a_seize_all_that_keeps_units_idle_is_a_warning_unless_it_lets_others_pass() {
    for (passes, asks_at, expected, warns) in [
        (false, 2.0, "a@5 all@5 b@6", true),
        (true, 2.0, "b@3 a@5 all@5", false),
        (false, 9.0, "a@5 all@5 b@10", false),
    ] {
        let (mut simulation, _) = build(|| {
            let [a, b] = ["a", "b"].map(|name| Resource::new(name, 1));
            let all = Resource::seize_all([a, b]);
            at(0.0, "a", a.serve(5.0));
            at(1.0, "all", if passes { all.let_others_pass() } else { all });
            at(asks_at, "b", b.serve(1.0))
        });
        let warnings = simulation.run().unwrap().warnings().join("\n");
        assert_eq!(
            (log().as_str(), warnings.contains("kept units of `b` idle")),
            (expected, warns),
            "{warnings}"
        );
    }
}

#[test]
fn one_that_gives_up_is_abandoned_in_each_line_but_not_at_a_pool() {
    let simulation = check("any@1 pooled@1", || {
        let [a, b, desk, pool] = ["a", "b", "desk", "pool"].map(|name| Resource::new(name, 0));
        at(0.0, "any", Resource::seize_any([a, b]).resume_on_any().timeout(1.0));
        at(0.0, "pooled", desk.seize().with_pool([pool]).timeout(1.0))
    });
    for (name, abandoned) in [("a", 1.0), ("b", 1.0), ("desk", 1.0), ("pool", 0.0)] {
        let metrics =
            [format!("{name}.abandoned.count"), format!("{name}.queue.max"), format!("{name}.queue.last")];
        assert_metrics(&simulation, &[(&metrics[0], abandoned), (&metrics[1], 1.0), (&metrics[2], 0.0)]);
    }
}

#[test]
fn an_evicted_claim_may_resume_on_any_of_its_resources() {
    for (resumes, expected) in [(false, "true@21"), (true, "false@9")] {
        let simulation = check(expected, || {
            let day = Resource::new("day", 0).shifts([(8.0, 1), (8.0, 0)]).evict_on_cut();
            let night = Resource::new("night", 0).shifts([(8.0, 0), (8.0, 1)]).speeds([5.0]).evict_on_cut();
            spawn("Patient", async move {
                let request = Resource::seize_any([day, night]);
                let claim = if resumes { request.resume_on_any().await } else { request.await };
                claim.work(13.0).await;
                note(claim.resource() == day);
            })
        });
        assert_metrics(
            &simulation,
            &[("day.busy.last", 0.0), ("night.busy.last", 0.0), ("day.queue.last", 0.0)],
        );
    }
}

#[test]
fn a_request_that_changes_its_priority_keeps_its_arrival() {
    for kind in 0..3 {
        let simulation = check("first@20 old@20 urgent@25", || {
            let (desk, other) = (Resource::new("desk", 1), Resource::new("other", kind % 2));
            at(0.0, "first", desk.serve(20.0));
            at(5.0, "urgent", desk.serve(5.0).priority(1));
            macro_rules! escalate {
                ($request:expr) => {{
                    let mut request = $request;
                    assert!((&mut request).timeout(10.0).await.is_err());
                    request.set_priority(1);
                    drop(request.await)
                }};
            }
            at(1.0, "old", async move {
                match kind {
                    0 => escalate!(desk.seize()),
                    1 => escalate!(Resource::seize_all([desk, other])),
                    _ => escalate!(Resource::seize_any([other, desk])),
                }
            })
        });
        assert_metrics(&simulation, &[("desk.abandoned.count", 0.0), ("desk.wait.max", 19.0)]);
    }
}

#[test]
fn a_request_that_changes_its_line_keeps_its_arrival() {
    let simulation = check("busy@10 mover@10 later@11", || {
        let (closed, open, staff) =
            (Resource::new("closed", 0), Resource::new("open", 1), Resource::new("staff", 1));
        at(0.0, "busy", open.serve(10.0));
        at(2.0, "later", open.serve(1.0));
        at(1.0, "mover", async move {
            let mut request = closed.seize().with_pool([staff]);
            assert!((&mut request).timeout(3.0).await.is_err() && request.move_to(open));
            let claim = (&mut request).await;
            assert!(claim.resource() == open && claim.pool() == Some(staff) && !request.move_to(closed));
        })
    });
    assert_metrics(
        &simulation,
        &[("closed.abandoned.count", 0.0), ("closed.queue.last", 0.0), ("open.wait.max", 9.0)],
    );
}

#[test]
fn one_seize_that_drops_its_claims_is_a_warning_though_others_keep_theirs() {
    for keeps_one in [false, true] {
        let (mut simulation, _) = build(|| {
            let desk = Resource::new("desk", 2);
            arrivals("Careful", Variate::new("gap", 3), move || desk.serve(1.0));
            arrivals("Brief", Variate::new("other_gap", 3), move || desk.serve(0.0));
            arrivals("Careless", Variate::new("third_gap", 2), move || async move {
                let _kept = desk.seize().timeout(50.0).await.ok().filter(|_| keeps_one && now() == 2.0);
                delay(5.0).await;
            })
        });
        let warnings = simulation.run_until(100.0).unwrap().warnings().to_vec();
        assert_eq!(warnings.len(), usize::from(!keeps_one), "{warnings:?}");
        assert!(warnings.iter().all(|it| it.contains(file!()) && it.contains("`.is_ok()`")), "{warnings:?}");
    }
}

#[test]
fn first_fit_lets_every_kind_of_request_pass_a_seize_all() {
    for kind in ["plain", "pooled", "passable", "any"] {
        check("true@1 start@1 holder@10 all@10", || {
            let (a, b, staff) =
                (Resource::new("a", 1).first_fit(), Resource::new("b", 1), Resource::new("staff", 1));
            at(0.0, "holder", b.serve(10.0));
            at(0.5, "all", Resource::seize_all([a, b]));
            spawn("Small", async move {
                delay(1.0).await;
                note(a.seize().can_start());
                match kind {
                    "plain" => drop(a.seize().await),
                    "pooled" => drop(a.seize().with_pool([staff]).await),
                    "passable" => drop(Resource::seize_all([a, staff]).let_others_pass().await),
                    _ => drop(Resource::seize_any([a, b]).await),
                }
                note("start");
            });
        });
    }
}

#[test]
fn a_seize_all_gives_up_beside_a_pooled_request_at_a_first_fit_resource() {
    for is_reversed in [false, true] {
        check("all@2 staff@5 pooled@6 holder@10 late@11", || {
            let [a, b, staff] = ["a", "b", "staff"].map(|name| Resource::new(name, 1).first_fit());
            at(0.0, "holder", b.preemptive().serve(10.0));
            at(0.0, "staff", staff.serve(5.0));
            at(0.5, "pooled", staff.serve(1.0).with_pool([a]));
            at(0.5, "late", a.serve(1.0).with_pool([b]));
            at(1.0, "all", Resource::seize_all(if is_reversed { [b, a] } else { [a, b] }).timeout(2.0));
        });
    }
}
