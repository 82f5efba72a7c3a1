//! Each option of a server, on a few jobs.

use simweave::prelude::*;

use crate::rig::{Log, Pairs, block, chain, feed, rounded, run};

const SIZED: (&str, &str) = ("service_attribute", "size");
const THREE: &[(f64, &str, f64)] = &[(0.0, "a", 4.0), (1.0, "a", 3.0), (2.0, "b", 1.0)];

fn serve(pairs: Pairs<'_>, jobs: &[(f64, &'static str, f64)]) -> (Vec<(u64, f64)>, Summary) {
    let (log, summary) = run(100.0, || {
        let server = block("server", "s", pairs);
        feed(&server, jobs);
        Log::after(&server)
    });
    (log.times(), summary)
}

#[test]
fn capacity() {
    let (times, summary) = serve(&[SIZED], THREE);
    assert_eq!(times, [(1, 4.0), (2, 7.0), (3, 8.0)]);
    assert_eq!((summary.get("s.wait.max"), rounded(&summary, "s.utilization")), (Some(5.0), Some(0.08)));
    assert_eq!(serve(&[SIZED, ("servers", "2")], THREE).0, [(1, 4.0), (2, 4.0), (3, 5.0)]);
}

#[test]
fn disciplines() {
    let jobs = [(0.0, "a", 4.0), (1.0, "a", 3.0), (2.0, "b", 1.0), (3.0, "a", 2.0)];
    let order = |option| serve(&[SIZED, option], &jobs).0.iter().map(|done| done.0).collect::<Vec<_>>();
    assert_eq!(order(("discipline", "lifo")), [1, 4, 3, 2]);
    assert_eq!(order(("discipline", "shortest")), [1, 3, 4, 2]);
    assert_eq!(order(("order_by", "size")), [1, 3, 4, 2]);
    assert_eq!(order(("priority.b", "1")), [1, 3, 2, 4]);
}

#[test]
fn service_by_class() {
    assert_eq!(
        serve(&[("service.b", "10"), ("service.default", "2")], THREE).0,
        [(1, 2.0), (2, 4.0), (3, 14.0)]
    );
}

#[test]
fn preemption_resumes_or_restarts() {
    let times = |how| serve(&[SIZED, ("priority.b", "1"), ("preemption", how)], THREE).0;
    assert_eq!(times("resume"), [(3, 3.0), (1, 5.0), (2, 8.0)]);
    assert_eq!(times("restart"), [(3, 3.0), (1, 7.0), (2, 10.0)]);
}

#[test]
fn a_full_room_loses_jobs_even_within_one_instant() {
    let (times, summary) = serve(&[SIZED, ("waiting_room", "1")], &[(0.0, "a", 1.0); 5]);
    assert_eq!((times, summary.get("s.lost.count")), (vec![(1, 1.0), (2, 2.0)], Some(3.0)));
}

#[test]
fn jobs_outside_a_full_room_enter_in_order() {
    let (times, summary) =
        serve(&[SIZED, ("waiting_room", "1"), ("when_full", "block")], &[(0.0, "a", 1.0); 5]);
    assert_eq!(times, [(1, 1.0), (2, 2.0), (3, 3.0), (4, 4.0), (5, 5.0)]);
    assert_eq!((summary.get("s.queue.max"), summary.get("s.wait.mean")), (Some(4.0), Some(2.0)));
}

#[test]
fn blocking_holds_the_server_before_even_through_a_router() {
    for routed in [false, true] {
        let ((), summary) = run(100.0, || {
            let first = block("server", "first", &[("service", "1")]);
            let second =
                block("server", "second", &[("service", "5"), ("waiting_room", "0"), ("when_full", "block")]);
            if routed {
                chain(&[&first, &block("router", "r", &[]), &second])
            } else {
                first.connect(&second)
            }
            second.connect(&block("sink", "exit", &[]));
            feed(&first, &[(0.0, "a", 0.0); 3]);
        });
        assert_eq!(rounded(&summary, "first.time.busy"), Some(11.0));
        assert_eq!(summary.get("exit.time_in_system.max"), Some(16.0));
    }
}

#[test]
fn reneging() {
    let (times, summary) = serve(&[SIZED, ("patience", "2")], THREE);
    assert_eq!(times, [(1, 4.0), (3, 5.0)]);
    assert_eq!((summary.get("s.lost.count"), summary.get("s.abandoned.count")), (Some(1.0), Some(1.0)));
    assert_eq!(serve(&[SIZED, ("patience.b", "2")], THREE).0, [(1, 4.0), (2, 7.0)]);
}

#[test]
fn shifts() {
    assert_eq!(serve(&[SIZED, ("shifts", "3: 1, 7: 0")], THREE).0, [(1, 4.0), (2, 13.0), (3, 21.0)]);
}

#[test]
fn breakdowns() {
    assert_eq!(serve(&[SIZED, ("uptime", "5"), ("repair", "10")], THREE).0, [(1, 4.0), (2, 17.0), (3, 18.0)]);
}

#[test]
fn a_pool_is_shared_across_scopes() {
    let (logs, summary) = run(100.0, || {
        let pairs = [("service", "2"), ("pool", "staff")];
        let servers = [block("server", "x", &pairs), scope("ward", || block("server", "y", &pairs))];
        block("pool", "staff", &[]);
        servers.map(|server| {
            feed(&server, &[(0.0, "a", 0.0)]);
            Log::after(&server)
        })
    });
    assert_eq!(logs.map(|log| log.times()), [[(1, 2.0)], [(1, 4.0)]]);
    assert_eq!(
        (rounded(&summary, "staff.time.busy"), summary.get("ward.y.wait.mean")),
        (Some(4.0), Some(2.0))
    );
}

#[test]
fn waits_are_those_of_the_same_model_as_processes() {
    let (gaps, service) = ("exponential(mean=1)", "exponential(mean=0.8)");
    let ((), blocks) = run(5000.0, || {
        let door = block("source", "door", &[("interarrival", gaps)]);
        chain(&[&door, &block("server", "s", &[("service", service)]), &block("sink", "exit", &[])]);
    });
    let (_, processes) = run(5000.0, || {
        let (server, service) = (Resource::new("s", 1), Variate::new("s.service", service));
        arrivals("Job", Variate::new("door.interarrival", gaps), move || server.serve(service.sample()))
    });
    for metric in ["s.wait.count", "s.wait.mean", "s.wait.max", "s.utilization"] {
        assert_eq!(blocks.get(metric).unwrap(), processes.get(metric).unwrap(), "{metric}");
    }
}
