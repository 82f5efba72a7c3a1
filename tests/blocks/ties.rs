//! Each documented rule for things that happen at one instant.

use crate::rig::{Arrival, check};

/// Checks the jobs in the order given and in reverse, which decides what is scheduled first.
#[track_caller]
fn check_both_ways(blocks: &[&str], jobs: &[Arrival], log: &str, metrics: &[(&str, f64)]) {
    check(blocks, jobs, log, metrics);
    let (blocks, jobs): (Vec<_>, Vec<_>) =
        (blocks.iter().rev().copied().collect(), jobs.iter().rev().copied().collect());
    check(&blocks, &jobs, log, metrics);
}

#[test]
fn work_ends_before_a_job_arrives() {
    let jobs = [("s", 0.0, "a", 5.0), ("s", 5.0, "b", 1.0)];
    for options in ["servers=1", "pool=staff", "discipline=sharing; pool=staff"] {
        check_both_ways(
            &[&format!("server s; waiting_room=0; {options}"), "pool staff"],
            &jobs,
            "a@5 b@6",
            &[],
        );
    }
    let jobs = [("s", 0.0, "a", 5.0), ("s", 1.0, "waiting", 1.0), ("s", 5.0, "rush", 1.0)];
    check_both_ways(&["server s; priority.rush=1"], &jobs, "a@5 waiting@6 rush@7", &[]);
}

#[test]
fn work_ends_before_a_preemption_a_cut_or_a_failure() {
    let jobs = [("s", 0.0, "a", 5.0), ("s", 5.0, "rush", 1.0)];
    let unharmed = [("s.preempted.count", 0.0)];
    check_both_ways(&["server s; priority.rush=1; preemption=restart"], &jobs, "a@5 rush@6", &unharmed);
    for options in [
        "shifts=5: 1, 50: 0; shift_end=pause",
        "shifts=5: 1, 50: 0; discipline=sharing",
        "pool=paused",
        "uptime=5; repair=50",
        "uptime=5; repair=50; uptime_counts=work",
    ] {
        let next = "server next; service=1; waiting_room=0; when_full=block";
        let blocks = [
            &format!("server s; to=next; {options}"),
            next,
            "pool paused; shifts=5: 1, 50: 0; shift_end=pause",
        ];
        check_both_ways(&blocks, &jobs[..1], "a@6", &unharmed);
    }
}

#[test]
fn a_server_whose_uptime_ends_with_its_work_fails_then() {
    let jobs = [("s", 0.0, "a", 5.0), ("s", 20.0, "b", 1.0)];
    check(
        &["server s; uptime=5; repair=10; uptime_counts=work"],
        &jobs,
        "a@5 b@21",
        &[("s.time.broken", 10.0)],
    );
}

#[test]
fn a_free_unit_comes_before_the_end_of_patience() {
    check_both_ways(&["server s; patience=4"], &[("s", 0.0, "a", 5.0), ("s", 1.0, "b", 1.0)], "a@5 b@6", &[]);
}

#[test]
fn a_free_unit_goes_by_the_priorities_before_an_escalation() {
    let jobs = [("s", 0.0, "a", 5.0), ("s", 1.0, "old", 1.0), ("s", 2.0, "rush", 1.0)];
    check_both_ways(
        &["server s; priority.rush=1; escalate_after.old=4; escalate_to=2"],
        &jobs,
        "a@5 rush@6 old@7",
        &[],
    );
}

#[test]
fn an_escalation_comes_before_the_end_of_patience() {
    let server = "server s; preemption=resume; patience=4; escalate_after=4; escalate_to=1";
    check_both_ways(&[server], &[("s", 0.0, "a", 10.0), ("s", 1.0, "b", 1.0)], "b@6 a@11", &[]);
}

#[test]
fn no_job_starts_on_a_shift_that_ends_at_that_instant() {
    check(&["server s; shifts=5: 1, 5: 0"], &[("s", 5.0, "a", 1.0)], "a@11", &[]);
    check(&["server s; shifts=5: 1, 5: 0"], &[("s", 0.0, "a", 5.0), ("s", 1.0, "b", 1.0)], "a@5 b@11", &[]);
    // The repair is scheduled at 1, and the end of the shift only at 3.
    for crew in ["", "; repair_pool=crew", "; pool=crew"] {
        let server =
            format!("server s; shifts=3: 1, 2: 1, 5: 0; uptime=sequence(values=[1, 999]); repair=4{crew}");
        check(&[&server, "pool crew"], &[("s", 2.0, "a", 1.0)], "a@11", &[]);
    }
    let blocks = [
        "server a; shifts=3: 1, 2: 1, 5: 0; to=b",
        "server b; shifts=5: 0, 99: 1; waiting_room=0; when_full=block",
    ];
    check_both_ways(&blocks, &[("a", 0.0, "x", 1.0), ("a", 0.5, "y", 1.0)], "x@6 y@12", &[]);
}

#[test]
fn all_changes_of_shift_take_effect_before_a_scarce_pool_unit_is_given_out() {
    let opens = "shifts=5: 0, 99: 1";
    let (a, b) = (format!("server a; pool=staff; {opens}"), format!("server b; pool=staff; {opens}"));
    let jobs = [("b", 1.0, "old", 1.0), ("a", 2.0, "new", 1.0)];
    for staff in ["pool staff".into(), format!("pool staff; {opens}")] {
        check_both_ways(&[&a, &b, &staff], &jobs, "old@6 new@7", &[]);
    }
    let blocks = ["server s; pool=x, y", &format!("pool x; {opens}"), &format!("pool y; {opens}")];
    check_both_ways(&blocks, &[("s", 1.0, "a", 1.0)], "a@6", &[("x.time.busy", 1.0)]);
}

#[test]
fn a_failure_or_the_end_of_a_repair_comes_before_an_arrival() {
    let jobs = [("s", 5.0, "lost", 1.0), ("s", 8.0, "served", 1.0)];
    check_both_ways(
        &["server s; waiting_room=0; uptime=5; repair=3"],
        &jobs,
        "served@9",
        &[("s.lost.count", 1.0)],
    );
}

#[test]
fn a_choice_of_queue_and_the_end_of_work_go_in_the_order_of_scheduling() {
    let blocks = [
        "delay walk; time_attribute=size; to=r",
        "router r; by=shortest_queue; to=a b",
        "server a",
        "server b",
    ];
    for (sets_out, goes_to_a) in [(0.0, 1.0), (2.0, 2.0)] {
        let jobs = [("a", 1.0, "x", 4.0), ("walk", sets_out, "y", 5.0 - sets_out)];
        check(&blocks, &jobs, &format!("x@5 y@{}", 10.0 - sets_out), &[("a.in.count", goes_to_a)]);
    }
}

#[test]
fn of_two_servers_that_come_free_together_the_one_that_started_first_takes_the_next_job() {
    let jobs = ["a", "b", "c", "d"].map(|class| ("s", 0.0, class, 2.0));
    check(&["server s; speeds=2, 1"], &jobs, "a@1 b@2 c@2 d@4", &[]);
}
