//! Scheduling, cancelling, hearing and observing components' events.

use simweave::prelude::*;

use crate::{probe::*, support::*};

#[test]
fn wake_ups_events_and_timers_share_one_order() {
    check("c0@5 a2@5 a1@5 early@5 b0@5 a3@5 late@5 a4@5 d0@5", || {
        let (a, timer) = (probe("a"), |name| probe(name).with(|p| p.timer));
        let (b, c, d) = (timer("b"), timer("c"), timer("d"));
        a.schedule_with(Priority::LOW, 5.0, Ping(4));
        d.set_with(Priority::LOW, 5.0);
        a.schedule(5.0, Ping(1));
        after(5.0, || note("early"));
        after(1.0, move || {
            b.set(4.0);
            a.schedule(4.0, Ping(3));
            after(4.0, || note("late"));
            c.set_with(Priority::HIGH, 4.0);
            a.schedule_with(Priority::HIGH, 4.0, Ping(2));
        });
    });
}

#[test]
fn a2_an_event_cancels_another_of_its_instant() {
    check("y0@1 x1@5", || {
        let y = probe("y");
        acting("x", move |_, _| assert!(y.cancel(&Ping(2)))).schedule(5.0, Ping(1));
        y.schedule(5.0, Ping(2));
        y.schedule(1.0, Ping(0));
    });
}

#[test]
fn cancelling_by_handle_by_equal_event_and_by_type() {
    let simulation = check("a2@2 a1@2 b1@3", || {
        let (a, b, c) = (probe("a"), probe("b"), probe("c"));
        let (old, older) = (a.schedule(9.0, Ping(7)), a.schedule(9.0, Ping(7)));
        assert!(old.is_pending() && old.cancel() && older.cancel());
        let [first, _, second] = [1, 2, 1].map(|n| a.schedule(2.0, Ping(n)));
        assert!(!old.cancel() && !old.is_pending());
        let urgent = a.schedule_with(Priority::HIGH, 2.0, Ping(1));
        assert!(a.cancel(&Ping(1)) && !urgent.is_pending() && first.is_pending());
        assert!(a.cancel(&Ping(1)) && !first.is_pending() && second.is_pending());
        assert!(!a.cancel(&Ping(3)) && !a.cancel(&Pong));
        b.schedule(3.0, Ping(1));
        (1..4).for_each(|n| _ = c.schedule(50.0, Ping(n)));
        assert_eq!((c.cancel_all::<Pong>(), c.cancel_all::<Ping>(), c.cancel_all::<Ping>()), (0, 3, 0));
    });
    assert_eq!((simulation.now(), simulation.pending_events()), (3.0, 0));
}

#[test]
fn run_comes_first_and_end_of_run_last_and_neither_is_heard() {
    struct Hooks;
    impl Component for Hooks {
        fn events(on: &mut Events<Self>) {
            on.event(|_, _, _: &Run| note("run")).event(|_, _, _: &EndOfRun| note("end"));
        }
    }
    let (mut simulation, ()) = build(|| {
        probe("a").schedule_with(Priority::HIGH, 0.0, Ping(1));
        let first = Lego::new("first", || Hooks);
        after(2.0, move || first.add_listener(Lego::new("second", || Hooks)));
    });
    simulation.run_until(7.0).unwrap();
    assert_eq!(log(), "run@0 a1@0 run@2 end@7 end@7");
}

#[test]
fn stop_run_after_ends_the_run_at_the_nth_event() {
    check("a1@1 b1@1 a2@2 b2@2", || {
        let (a, b) = (acting("a", |me, n| _ = (n < 9).then(|| me.schedule(1.0, Ping(n + 1)))), probe("b"));
        a.add_listener(b);
        b.stop_run_after::<Ping>(2);
        a.schedule(1.0, Ping(1));
    });
}

#[test]
fn listeners_come_and_go_hear_in_order_and_pass_nothing_on() {
    check("a1@1 c1@1 b1@1 b2@2 a2@2 a3@4 b3@4 d3@4", || {
        let [a, b, c, d] = ["a", "b", "c", "d"].map(probe);
        [c, b, c].into_iter().for_each(|listener| a.add_listener(listener));
        b.add_listener(a);
        a.schedule(1.0, Ping(1));
        b.schedule(2.0, Ping(2));
        a.schedule(4.0, Ping(3));
        after(3.0, move || {
            assert!(a.remove_listener(c) && !a.remove_listener(c));
            a.add_listener(d);
        });
    });
    check("a1@1 b1@1", || {
        let (a, c) = (probe("a"), probe("c"));
        a.add_listener(acting("b", move |_, _| assert!(a.remove_listener(c))));
        a.add_listener(c);
        a.schedule(1.0, Ping(1));
    });
}

#[test]
fn a_bridge_schedules_and_an_adapter_delivers_at_once() {
    check("a1@1 c3@1 ear9@1 b2@1 ear2@1 a1@3", || {
        let [a, b, c, ear] = ["a", "b", "c", "ear"].map(probe);
        let links = [bridge(a, b, |p: &Ping| Ping(p.0 + 1)), adapter(a, c, |p: &Ping| Ping(p.0 + 2))];
        b.add_listener(ear);
        c.add_listener(ear);
        a.schedule(1.0, Ping(1));
        ear.schedule(1.0, Ping(9));
        a.schedule(3.0, Ping(1));
        after(2.0, move || assert!(links.iter().all(|link| link.remove() && !link.remove())));
    });
}

#[test]
fn deaf_links_and_unhandled_events_are_reported_and_sound_ones_are_not() {
    let pinged = || Some(probe("a")).inspect(|a| _ = a.schedule(1.0, Ping(1))).unwrap();
    assert_warning(&["`a`", "`deaf`", "Ping", file!()], || {
        pinged().add_listener(Lego::new("deaf", || Shell))
    });
    assert_warning(&["`a`", "Pong", file!()], || bridge(pinged(), probe("b"), |_: &Pong| Ping(1)));
    assert_warning(&["`a`", "Pong"], || probe("a").schedule(1.0, Pong));
    assert_warning(&["`b`", "Pong"], || bridge(pinged(), probe("b"), |_: &Ping| Pong));
    assert_warning(&[], || pinged().add_listener(probe("b")));
    assert_warning(&[], || probe("idle").add_listener(probe("b")));
    assert_warning(&[], || probe("a").schedule(1.0, Pong).cancel());
    assert_warning(&[], || {
        let shell = Lego::new("shell", || Shell);
        shell.add_listener(probe("b"));
        shell.schedule(1.0, Ping(1));
    });
}

#[test]
fn properties_of_components_and_processes_are_heard_and_pooled_alike() {
    let simulation = check("a4@1 done@1 a.level:0>4@1 p.level:0>2@2 b6@3", || {
        let (a, own) = (acting("a", |_, _| note("done")), scope("p", || State::new("level", 0)));
        let listener = listen("*.level", move |change| {
            let [old, new] = [change.old_value(), change.new_value()].map(|value| value.as_f64().unwrap());
            assert_eq!((change.time(), a.with(|a| a.level.get())), (now(), 4));
            note(format!("{}:{old}>{new}", change.path()));
        });
        Tally::new("values").collect("*.level");
        State::new("sum", 0.0).collect("*.level");
        a.schedule(1.0, Ping(4));
        after(2.0, move || own.set(2));
        after(3.0, move || _ = (listener.remove(), probe("b").schedule(0.0, Ping(6))));
        after(4.0, || ());
    });
    assert_metrics(&simulation, &[("values.mean", 4.0), ("sum.mean", 5.5), ("sum.last", 12.0)]);
}

#[test]
fn a_composite_looks_like_one_component() {
    let simulation = check("s11@1 s22@1 s33@1 ear3@1", || {
        let line = Lego::new("line", || {
            let (me, parts) = (Lego::<Shell>::this(), ["s1", "s2", "s3"].map(probe));
            bridge(me, parts[0], |_: &Pong| Ping(1));
            parts.windows(2).for_each(|two| _ = bridge(two[0], two[1], |p: &Ping| Ping(p.0 + 1)));
            bridge(parts[2], me, Ping::clone);
            Shell
        });
        line.add_listener(probe("ear"));
        line.schedule(1.0, Pong);
        State::new("x", 1);
    });
    assert_metrics(&simulation, &[("line.s2.level.last", 2.0), ("x.last", 1.0)]);
}

#[test]
fn mistakes_in_handlers_name_the_component_and_the_line() {
    let lathe = |action: fn(Lego<Probe>)| acting("lathe", move |me, _| action(me)).schedule(12.0, Ping(1));
    assert_fails(&["lathe", "time 12", "-2"], || lathe(|me| _ = me.schedule(-2.0, Ping(1))));
    assert_fails(&["lathe", "time 12", "self"], || lathe(|me| me.with(|_| ())));
    assert_fails(&["lathe", "itself"], || lathe(|me| me.add_listener(me)));
    assert_fails(&["lathe", "NaN"], || lathe(|_| probe("b").with(|b| b.timer).set(f64::NAN)));
    assert_fails(&["lathe", "port"], || lathe(|_| _ = Inport::new("x", |_: &mut Probe, _, (): ()| ())));
    assert_mistake("no handler", async || _ = adapter(probe("a"), probe("b"), |_: &Ping| Pong));
}

#[test]
fn a_panic_in_a_handler_names_the_component_and_the_line() {
    assert_fails(&["lathe", "jam"], || acting("lathe", |_, _| panic!("jam")).schedule(1.0, Ping(1)));
}

#[test]
fn an_endless_loop_of_events_names_the_component_and_the_line() {
    let start = |lathe: Lego<Probe>| lathe.schedule(1.0, Ping(1));
    assert_fails(&["lathe"], || start(acting("lathe", |me, _| _ = me.schedule(0.0, Ping(1)))));
}

#[test]
fn teardown_frees_components_events_and_links_and_runs_no_handler() {
    let token = std::rc::Rc::new(());
    let (mut simulation, inbox) = build(|| {
        let (b, held, linked) = (probe("b"), token.clone(), token.clone());
        let (port, timer) = b.with(|b| (b.input, b.timer));
        let guard = OnDrop(move || _ = (port.write(1), timer.cancel(), b.schedule(1.0, Ping(1))));
        let a = acting("a", move |_, _| _ = (&held, &guard));
        a.add_listener(b);
        b.add_listener(a);
        bridge(a, b, move |_: &Pong| linked.clone());
        a.schedule(9.0, token.clone());
        timer.set(9.0);
        a.subscribe::<Ping>()
    });
    simulation.run_until(1.0).unwrap();
    drop((simulation, inbox));
    assert_eq!((std::rc::Rc::strong_count(&token), log().as_str()), (1, ""));
}

#[test]
fn a_bridge_from_run_is_reported() {
    struct Starter;
    impl Component for Starter {
        fn events(on: &mut Events<Self>) {
            on.event(|_, me, _: &Run| _ = me.schedule(1.0, Pong)).event(|_, _, _: &Pong| ());
        }
    }
    let (mut simulation, _) = build(|| bridge(Lego::new("a", || Starter), probe("b"), |_: &Run| Ping(1)));
    assert!(simulation.run().unwrap_err().message().contains("`Run`"));
}

#[test]
fn a_pooled_level_does_not_drift() {
    build(|| {
        let (sum, a, b) = (State::new("sum", 0.0), State::new("x.v", 0.0), State::new("y.v", 0.0));
        sum.collect("*.v");
        [(a, 0.1), (b, 0.2), (a, 0.0), (b, 0.0)].into_iter().for_each(|(state, value)| state.set(value));
        assert_eq!(sum.get(), 0.0);
    });
}

#[test]
fn an_event_that_only_stops_the_run_is_not_unhandled() {
    assert_warning(&[], || {
        let a = probe("a");
        a.stop_run_after::<Pong>(1);
        a.schedule(1.0, Pong);
    });
}
