//! Fields as parameters, and bad settings.

use simweave::prelude::*;

use crate::rig::{Pairs, assert_refused, block, chain};

fn overridden(given: Pairs<'_>, name: &str, value: &str) -> Result<Summary, simweave::Error> {
    let mut simulation = Simulation::builder().set(name, value).build();
    simulation.enter(|| {
        let door = block("source", "door", &[("interarrival", "0"), ("limit", "4")]);
        let server = block("server", "s", &[given, &[("service", "2")]].concat());
        chain(&[&door, &server, &block("sink", "exit", &[])]);
    });
    simulation.run_until(3.0)?;
    Ok(simulation.summary())
}

#[test]
fn every_field_can_be_overridden_even_if_left_out() {
    let get = |given, name, value, metric| overridden(given, name, value).unwrap().get(metric).unwrap();
    assert_eq!(get(&[], "s.servers", "3", "s.out.count"), 3.0);
    assert_eq!(get(&[], "s.servers", "unlimited", "s.out.count"), 4.0);
    assert_eq!(get(&[("servers", "unlimited")], "s.servers", "2", "s.out.count"), 2.0);
    assert_eq!(get(&[], "s.speeds", "[4, 1]", "s.out.count"), 4.0);
    assert_eq!(get(&[], "s.service", "0.5", "s.out.count"), 4.0);
    assert_eq!(get(&[], "s.shifts", "9: 2", "s.out.count"), 2.0);
    assert_eq!(get(&[], "s.waiting_room", "1", "s.lost.count"), 2.0);
    assert_eq!(get(&[], "s.patience", "1", "s.lost.count"), 3.0);
    assert_eq!(get(&[("patience", "1")], "s.patience", "none", "s.lost.count"), 0.0);
    assert_eq!(get(&[("waiting_room", "1")], "s.waiting_room", "none", "s.lost.count"), 0.0);
}

#[test]
fn a_bad_override_names_itself() {
    for (name, value) in
        [("s.servers", "-1"), ("s.discipline", "lilo"), ("s.patience", "soon"), ("s.shifts", "8")]
    {
        let error = overridden(&[], name, value).unwrap_err().to_string();
        assert!(error.contains(&format!("{name}={value}")), "{error}");
    }
}

#[test]
fn an_override_that_shifts_would_hide_is_refused() {
    let error = overridden(&[("shifts", "8: 1")], "s.servers", "2").unwrap_err().to_string();
    assert!(error.contains("take the place of `servers`"), "{error}");
}

#[test]
fn bad_settings_name_the_remedy() {
    let cases: &[(&str, Pairs<'_>, &str)] = &[
        ("servr", &[], "did you mean `server`?"),
        ("server", &[], "set `service`"),
        ("source", &[], "set `interarrival`"),
        ("server", &[("service", "1"), ("severs", "2")], "did you mean `servers`?"),
        ("server", &[("service", "1"), ("priority.a", "3000000000")], "keep it from -2147483648"),
        ("server", &[("service", "1"), ("servers", "1.5")], "expected a whole number"),
        ("server", &[("service", "1"), ("servers.a", "1")], "not a table"),
        ("server", &[("service", "1"), ("uptime", "9")], "both `uptime` and `repair`"),
        ("server", &[("service", "1"), ("pool", "staff")], "no pool `staff`"),
        ("server", &[("service", "1"), ("pool", "a, a")], "names `a` twice"),
        ("server", &[("service", "1"), ("speeds", "1, fast")], "expected a number, found `fast`"),
        ("server", &[("service", "1"), ("speeds", "1, 0")], "make each above 0"),
        ("server", &[("service", "1"), ("speeds", "1, 2"), ("servers", "3")], "2 `speeds` for 3 `servers`"),
        ("server", &[("service", "1"), ("speeds", "1, 2"), ("shifts", "5: 1, 5: 3")], "for a shift of 3"),
        (
            "server",
            &[("service", "1"), ("servers", "unlimited"), ("shifts", "5: 1")],
            "needs a number of `servers`",
        ),
        ("server", &[("service", "1"), ("repair_pool", "crew")], "set `uptime` and `repair` too"),
        ("server", &[("service", "1"), ("uptime_counts", "work")], "set `uptime` and `repair` too"),
        (
            "server",
            &[("service", "1"), ("uptime", "9"), ("repair", "1"), ("repair_pool", "crew")],
            "no pool `crew`",
        ),
        ("server", &[("service", "1"), ("escalate_after", "9")], "both `escalate_after` and `escalate_to`"),
        ("server", &[("service", "1"), ("discipline", "sharing"), ("preemption", "resume")], "to `off`"),
        ("pool", &[("units", "unlimited")], "expected a whole number"),
        ("source", &[("interarrival", "1"), ("classes.a", "0.5")], "sum to 0.5"),
        ("batch", &[("size", "0")], "1 or more"),
    ];
    for (kind, pairs, expected) in cases {
        assert_refused(expected, || block(kind, "b", pairs));
    }
    assert_refused("no output `to`", || block("sink", "a", &[]).connect(&block("sink", "b", &[])));
}
