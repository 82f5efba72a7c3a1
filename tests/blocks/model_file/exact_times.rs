//! Times that are equal on paper tie, in any time unit.

use super::load;

const UNITS: [&str; 7] = ["ms", "seconds", "minutes", "hours", "days", "weeks", "years"];

/// The mean of `metric` for a source and a server with these fields, under each time unit.
#[track_caller]
fn assert_in_every_unit(settings: &str, source: &str, server: &str, metric: &str, expected: f64) {
    for unit in UNITS {
        let file = format!(
            "format = 1\ntime_unit = '{unit}'\nexperiment = {{ {settings} }}\n[blocks]\n\
             door = {{ kind = 'source', to = 'desk', {source} }}\n\
             desk = {{ kind = 'server', to = 'exit', {server} }}\nexit = {{ kind = 'sink' }}"
        );
        assert_eq!(super::mean(&load(file).experiment(), metric), expected, "in {unit}");
    }
}

#[test]
fn a_server_comes_free_exactly_as_a_job_arrives() {
    let source = "interarrival = '20s', limit = 5000";
    for server in
        ["service = '1min', servers = 3", "service = '1min', speeds = [3]", "service = '0.1h', servers = 18"]
    {
        assert_in_every_unit("", source, &format!("{server}, waiting_room = 0"), "desk.lost.count", 0.0);
    }
}

#[test]
fn sums_tie_after_a_drawn_time_too() {
    // The fourth job of each batch starts exactly when its patience ends.
    let source = "interarrival = 'uniform(min=5min, max=9min)', batch = 4, limit = 4000";
    assert_in_every_unit("", source, "service = '20s', patience = '1min'", "desk.lost.count", 0.0);
}

#[test]
fn work_that_was_interrupted_ends_exactly_with_a_shift() {
    let (source, server) = ("interarrival = '140s', limit = 500", "service = '60s', shift_end = 'pause'");
    let server = format!("{server}, shifts = '20s: 1, 30s: 0, 40s: 1, 50s: 0'");
    assert_in_every_unit("", source, &server, "desk.preempted.count", 500.0);
}

#[test]
fn uptime_by_work_ends_exactly_with_the_last_job() {
    let server = "service = '0.7s', uptime = '4.9s', uptime_counts = 'work', repair = '0.1s'";
    assert_in_every_unit("", "interarrival = '1.1s', limit = 700", server, "desk.preempted.count", 0.0);
}

#[test]
fn an_event_at_the_end_of_the_warm_up_or_the_run_comes_before_it() {
    for (settings, count) in
        [("warm_up = '0.7h', until = '1.1h'", 4.0), ("warm_up = '0.3h', until = '4.1h'", 38.0)]
    {
        assert_in_every_unit(settings, "interarrival = '6min'", "service = 0", "door.out.count", count);
    }
}

#[test]
fn tenths_add_up_without_a_unit() {
    let source = "interarrival = 0.1, limit = 5000";
    assert_in_every_unit("", source, "service = 0.3, servers = 3, waiting_room = 0", "desk.lost.count", 0.0);
}
