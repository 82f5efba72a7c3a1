//! Options of servers where they meet, on a few jobs whose lives are worked out by hand.

use simweave::blocks::{Block, Job};
use simweave::prelude::*;

use crate::rig::{block, check, feed, network, rounded, run};

const NO_ROOM: &str = "waiting_room=0; when_full=block";

#[test]
fn a_job_that_waits_for_its_server_keeps_no_operator_from_another() {
    let blocks = ["server a; pool=staff", "server b; pool=staff", "pool staff; units=2"];
    let jobs = [("a", 0.0, "a1", 10.0), ("a", 1.0, "a2", 10.0), ("b", 2.0, "b", 1.0)];
    check(&blocks, &jobs, "b@3 a1@10 a2@20", &[("staff.busy.max", 2.0), ("b.wait.max", 0.0)]);
}

#[test]
fn a_freed_operator_goes_by_priority_and_then_by_arrival() {
    let blocks = ["server a; pool=staff", "server b; pool=staff; priority.rush=1", "pool staff"];
    let jobs =
        [("a", 0.0, "first", 5.0), ("a", 1.0, "old", 1.0), ("b", 2.0, "new", 1.0), ("b", 3.0, "rush", 1.0)];
    check(&blocks, &jobs, "first@5 rush@6 old@7 new@8", &[]);
}

#[test]
fn a_server_and_its_operator_come_free_together_if_the_job_can_move_on() {
    for next in [NO_ROOM, "waiting_room=9; when_full=block", "servers=1"] {
        let next = format!("server next; service=0.5; {next}");
        let blocks = ["server a; pool=staff; to=next", &next, "server b; pool=staff", "pool staff"];
        let jobs = [("a", 0.0, "first", 5.0), ("a", 1.0, "old", 1.0), ("b", 2.0, "new", 1.0)];
        check(&blocks, &jobs, "first@5.5 old@6.5 new@7", &[]);
    }
}

#[test]
fn a_server_with_a_pool_takes_every_discipline() {
    let jobs = [("s", 0.0, "a", 4.0), ("s", 1.0, "b", 3.0), ("s", 2.0, "c", 1.0), ("s", 3.0, "d", 2.0)];
    for (option, log) in [
        ("discipline=lifo", "a@4 d@6 c@7 b@10"),
        ("discipline=shortest", "a@4 c@5 d@7 b@10"),
        ("order_by=size", "a@4 c@5 d@7 b@10"),
        ("discipline=sharing", "a@4 b@7 c@8 d@10"),
    ] {
        check(&[&format!("server s; pool=staff; {option}"), "pool staff"], &jobs, log, &[]);
    }
}

#[test]
fn a_line_with_operators_and_no_buffer_keeps_moving() {
    let second = format!("server b; pool=staff; {NO_ROOM}");
    for (staff, log) in [("units=100", "x@2 x@3 x@4"), ("units=1", "x@2 x@4 x@6")] {
        check(
            &["server a; pool=staff; to=b", &second, &format!("pool staff; {staff}")],
            &[("a", 0.0, "x", 1.0); 3],
            log,
            &[],
        );
    }
}

#[test]
fn calls_take_the_first_pool_that_has_a_unit() {
    let blocks = [
        "server sales; servers=unlimited; pool=experts",
        "server help; servers=unlimited; pool=experts, juniors",
        "pool experts",
        "pool juniors",
    ];
    let jobs = [
        ("help", 0.0, "h1", 10.0),
        ("sales", 1.0, "s", 4.0),
        ("help", 2.0, "h2", 10.0),
        ("help", 3.0, "h3", 10.0),
    ];
    let metrics = [("sales.wait.mean", 9.0), ("help.wait.max", 9.0), ("juniors.time.busy", 20.0)];
    check(&blocks, &jobs, "h1@10 h2@12 s@14 h3@22", &metrics);
    assert_eq!(network(&blocks, &jobs).1.get("help.utilization"), None);
}

#[test]
fn a_job_that_gives_up_is_abandoned_once() {
    let blocks = ["server s; servers=unlimited; pool=x, y; patience=1", "pool x", "pool y"];
    let metrics = [
        ("s.abandoned.count", 1.0),
        ("s.lost.count", 1.0),
        ("x.abandoned.count", 0.0),
        ("y.abandoned.count", 0.0),
    ];
    check(&blocks, &[("s", 0.0, "x", 5.0); 3], "x@5 x@5", &metrics);
}

#[test]
fn an_interrupted_job_keeps_its_operator_unless_that_repairs() {
    let jobs = [("m", 0.0, "plain", 10.0), ("m", 1.0, "rush", 2.0)];
    let machine = "server m; priority.rush=1; uptime=sequence(values=[8, 999]); repair=1; pool=staff";
    check(&[machine, "pool staff"], &jobs, "plain@11 rush@13", &[]);
    check(
        &[&format!("{machine}; repair_pool=staff"), "pool staff"],
        &jobs,
        "rush@11 plain@13",
        &[("staff.time.busy", 13.0)],
    );
}

#[test]
fn a_job_preempts_only_with_an_operator_of_its_own() {
    let jobs = [("m", 0.0, "low", 10.0), ("m", 2.0, "high", 3.0)];
    for (staff, log) in [("pool staff; units=1", "low@10 high@13"), ("pool staff; units=2", "high@5 low@13")]
    {
        check(&["server m; priority.high=1; preemption=resume; pool=staff", staff], &jobs, log, &[]);
    }
}

#[test]
fn a_pause_frees_both_the_server_and_the_operator() {
    let jobs = [("a", 8.0, "a", 5.0), ("b", 9.0, "b", 1.0)];
    let paused = "shifts=10: 1, 10: 0; shift_end=pause";
    check(
        &[&format!("server a; pool=staff; {paused}"), "server b; pool=staff", "pool staff"],
        &jobs,
        "b@11 a@23",
        &[],
    );
    let metrics = [("a.time.busy", 5.0), ("staff.time.overtime", 0.0)];
    check(
        &["server a; pool=staff", "server b; pool=staff", &format!("pool staff; {paused}")],
        &jobs,
        "a@23 b@24",
        &metrics,
    );
}

#[test]
fn each_rule_for_the_end_of_a_shift() {
    let jobs = [("s", 8.0, "a", 10.0), ("s", 9.0, "b", 10.0)];
    for (rule, log, overtime) in
        [("finish", "a@18 b@28", 8.0), ("pause", "a@18 b@38", 0.0), ("new_crew", "a@18 b@20", 8.0)]
    {
        let server = format!("server s; shifts=10: 1, 10: 1, 10: 0; shift_end={rule}");
        check(&[&server], &jobs, log, &[("s.time.overtime", overtime)]);
    }
}

#[test]
fn only_a_job_that_cannot_start_needs_a_place() {
    let broken = "server s; waiting_room=0; uptime=5; repair=20";
    check(&[broken], &[("s", 6.0, "x", 1.0)], "", &[("s.lost.count", 1.0)]);
    let trunks = ["server s; servers=100; waiting_room=1; pool=agents", "pool agents"];
    check(&trunks, &[("s", 0.0, "x", 10.0); 5], "x@10 x@20", &[("s.lost.count", 3.0)]);
    let preemptive = "server s; waiting_room=0; priority.high=1; preemption=resume";
    check(&[preemptive], &[("s", 0.0, "low", 10.0), ("s", 2.0, "high", 3.0)], "high@5 low@13", &[]);
}

#[test]
fn a_job_outside_that_holds_no_server_waits_and_gives_up_like_any_other() {
    let jobs = [("s", 0.0, "a", 10.0), ("s", 1.0, "b", 10.0), ("s", 2.0, "c", 10.0)];
    check(
        &[&format!("server s; {NO_ROOM}")],
        &jobs,
        "a@10 b@20 c@30",
        &[("s.wait.mean", 9.0), ("s.queue.max", 2.0)],
    );
    check(&[&format!("server s; {NO_ROOM}; patience=8.5")], &jobs, "a@10 c@20", &[("s.lost.count", 1.0)]);
}

#[test]
fn a_blocked_job_is_neither_preempted_nor_impatient_nor_waiting() {
    let blocks = [
        "server a; service=1; priority.rush=1; preemption=resume; to=b",
        &format!("server b; {NO_ROOM}; patience=2"),
    ];
    let jobs = [("a", 0.0, "x", 20.0), ("a", 1.0, "y", 20.0), ("a", 5.0, "rush", 1.0)];
    let metrics =
        [("a.preempted.count", 0.0), ("a.time.blocked", 38.0), ("a.time.busy", 41.0), ("b.wait.max", 0.0)];
    check(&blocks, &jobs, "x@21 y@41 rush@42", &metrics);
}

#[test]
fn a_broken_server_hands_nothing_on_and_lets_others_pass() {
    let next = format!("server next; {NO_ROOM}");
    let blocks = [
        "server a; service=1; uptime=sequence(values=[5, 999]); repair=20; to=next",
        "server b; service=2; to=next",
        &next,
    ];
    let jobs = [("next", 0.0, "first", 10.0), ("a", 0.0, "a", 1.0), ("b", 0.0, "b", 1.0)];
    check(&blocks, &jobs, "first@10 b@11 a@26", &[("a.time.blocked", 4.0), ("a.time.broken", 20.0)]);
}

#[test]
fn uptime_by_work_stands_still_while_the_server_is_idle_or_blocked() {
    let next = format!("server next; service=30; {NO_ROOM}");
    let blocks = ["server m; uptime=10; uptime_counts=work; repair=5; to=next", &next];
    let jobs = [("m", 0.0, "a", 4.0), ("m", 10.0, "b", 4.0), ("m", 80.0, "c", 4.0)];
    check(&blocks, &jobs, "a@34 b@64 c@119", &[("m.time.broken", 5.0), ("m.time.blocked", 20.0)]);
}

#[test]
fn a_repair_goes_before_any_job() {
    let blocks = [
        "server m; uptime=sequence(values=[2, 999]); repair=4; repair_pool=staff",
        "server s; pool=staff; priority.rush=2147483647",
        "pool staff",
    ];
    let jobs = [("s", 0.0, "first", 5.0), ("s", 1.0, "rush", 1.0), ("m", 3.0, "m", 2.0)];
    check(&blocks, &jobs, "first@5 rush@10 m@11", &[("m.time.broken", 7.0)]);
}

#[test]
fn the_first_idle_server_in_the_list_of_speeds_serves() {
    let jobs = [("s", 0.0, "a", 10.0), ("s", 0.0, "b", 10.0), ("s", 1.0, "c", 10.0), ("s", 2.0, "d", 10.0)];
    check(&["server s; speeds=5, 1"], &jobs, "a@2 c@4 d@6 b@10", &[("s.wait.max", 2.0)]);
}

#[test]
fn shared_servers_slow_all_jobs_alike() {
    let jobs = [("s", 0.0, "a", 4.0), ("s", 1.0, "b", 2.0), ("s", 2.0, "c", 1.0)];
    check(
        &["server s; discipline=sharing"],
        &jobs,
        "c@5 b@6 a@7",
        &[("s.time.busy", 7.0), ("s.wait.max", 0.0)],
    );
}

#[test]
fn an_escalated_job_keeps_its_arrival_and_may_preempt() {
    let jobs = [("s", 0.0, "first", 20.0), ("s", 1.0, "old", 5.0), ("s", 5.0, "urgent", 5.0)];
    let server = "server s; priority.urgent=1; escalate_after=10; escalate_to=1";
    check(
        &[server],
        &jobs,
        "first@20 old@25 urgent@30",
        &[("s.wait.mean", 13.0), ("s.abandoned.count", 0.0)],
    );
    check(&[&format!("{server}; preemption=resume")], &jobs, "urgent@10 old@16 first@30", &[]);
}

#[test]
fn shortest_queue_prefers_a_start_then_an_open_line_then_the_fewest_jobs() {
    let router = "router r; by=shortest_queue; to=a b";
    let takes_b = |a: &str, b: &str, jobs: &[_]| {
        let jobs = [jobs, &[("r", 1.0, "new", 1.0)]].concat();
        let (_, summary) = network(
            &[router, &format!("server a; {a}"), &format!("server b; {b}"), "pool away; shifts=99: 0, 1: 1"],
            &jobs,
        );
        summary.get("b.in.count").unwrap() as usize > jobs.iter().filter(|job| job.0 == "b").count()
    };
    let (at_a, at_b) = (("a", 0.0, "x", 10.0), ("b", 0.0, "x", 10.0));
    assert!(takes_b("servers=1", "servers=5", &[at_a, at_a, at_b, at_b, at_b]));
    assert!(takes_b("servers=1", "servers=3", &[at_a, at_a, at_b, at_b, at_b]));
    for closed in ["shifts=99: 0, 1: 1", "uptime=0.5; repair=99", "pool=away"] {
        assert!(takes_b(closed, "servers=1", &[at_b, at_b]), "{closed}");
    }
    assert!(takes_b("waiting_room=0", "servers=1", &[at_a, at_b, at_b, at_b]));
    assert!(takes_b("waiting_room=1", "waiting_room=0", &[at_a, at_a, at_b]));
    assert!(!takes_b("servers=2", "servers=3", &[at_a, at_b]));
}

#[test]
fn shortest_queue_counts_a_blocked_job_and_not_the_operator_that_a_job_gives_back() {
    let next = format!("server next; {NO_ROOM}");
    let blocks = [
        "router r; by=shortest_queue; to=a b",
        "server a; servers=2; service=1; to=next",
        "server b; servers=2",
        &next,
    ];
    let jobs = [("next", 0.0, "x", 50.0), ("a", 0.0, "blocked", 1.0), ("r", 5.0, "new", 1.0)];
    check(&blocks, &jobs, "new@6 x@50 blocked@51", &[]);
    let blocks = [
        "server s; pool=p; to=r",
        "router r; by=shortest_queue; to=a b",
        "server a; pool=p",
        "server b; pool=p",
        "pool p; units=2",
    ];
    check(&blocks, &[("a", 0.0, "long", 50.0), ("s", 0.0, "new", 1.0)], "new@2 long@50", &[]);
}

#[test]
fn a_users_blocking_kind_blocks_the_server_but_not_its_operator() {
    let ((), summary) = run(100.0, || {
        let server = block("server", "s", &[("service", "2"), ("pool", "staff")]);
        block("pool", "staff", &[]);
        let slow = |mut job: Job| {
            spawn("Gate", async move {
                delay(5.0).await;
                job.admit();
            });
        };
        server.connect(&Block::new().blocking().with_input(Inport::from_fn("gate", slow)));
        feed(&server, &[(0.0, "a", 0.0)]);
    });
    assert_eq!(
        ["s.time.blocked", "staff.time.busy"].map(|metric| rounded(&summary, metric)),
        [Some(5.0), Some(2.0)]
    );
}

#[test]
fn a_field_without_effect_is_a_warning() {
    for (server, words) in [
        ("shift_end=pause", "`shift_end` has no effect"),
        ("servers=unlimited; preemption=resume", "`preemption` has no effect"),
        ("discipline=sharing; waiting_room=3", "give it a `pool` of that size"),
    ] {
        let (log, _) = network(&[&format!("server s; {server}")], &[]);
        assert!(log.contains(words), "{log}");
    }
}

#[test]
fn shared_work_that_changes_its_pool_unit_keeps_what_is_left_of_it() {
    let blocks = [
        "server s; servers=2; discipline=sharing; pool=day,night",
        "pool day; shifts=4: 2, 900: 0; shift_end=pause",
        "pool night",
    ];
    // With 14, what is left of the long job at the cut is the whole length of the short one.
    for long in [13.0, 14.0, 15.0] {
        let (jobs, end) = ([("s", 0.0, "long", long), ("s", 0.0, "short", 10.0)], long + 6.0);
        check(&blocks, &jobs, &format!("long@{long} short@{end}"), &[("s.time.busy", long + 10.0)]);
    }
}
