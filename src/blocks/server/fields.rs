//! The fields of a `server`, and the options of a resource that they stand for.

use crate::blocks::by_class::{ByClass, Duration};
use crate::blocks::field::UNLIMITED;
use crate::blocks::{Field, FieldType, Fields, Kind, Output, pool};
use crate::random::Variate;
use crate::resources::{MOST_NUMBERED, Resource};

pub(in crate::blocks) fn kind() -> Kind {
    use FieldType::{Count, Distribution, Integer, Number, Pool, Text};
    let description = "Serves jobs, which wait in one line. Reports a resource's measures, such as `utilization` \
                       and `wait.*`, and `in.count`, `out.count`, `inside`, and `lost.count` for the jobs that \
                       were turned away or gave up.";
    let [service, carried] = Duration::fields("service", "The service time");
    let servers = "The number of jobs that it can serve at once, or `unlimited`.";
    let speeds = "A speed for each server, in place of `servers`, by which it divides the service time. The first \
                  idle server in the list serves.";
    let discipline = "The order among jobs of one priority. `shortest` goes by service time. With `sharing`, all \
                      jobs are served at once and share the servers that are on shift and unbroken.";
    let order_by = "An attribute, such as a due date, whose lowest value is served first.";
    let priority = "A table of priorities by class. Higher goes first, and other classes have 0.";
    let escalate_after = "How long a job waits before its priority rises, or a table of that by class.";
    let escalate_to = "The priority to which it then rises, or a table of that by class.";
    let preemption = "Whether a higher priority interrupts a service, which later resumes or restarts. \
                      With `restart`, so does a service that a breakdown interrupts.";
    let room = "The number of jobs that can wait. Without it there is no limit.";
    let when_full =
        "Whether a job that finds no room is lost, or waits outside and blocks the server it comes from.";
    let patience = "How long a job waits before it gives up, or a table of that by class.";
    let uptime = "The time from a server's repair to its next breakdown.";
    let uptime_counts = "Whether `uptime` runs all the time, or only while the server is working.";
    let repair_pool = "A `pool` block, of which each repair needs a unit. A repair goes before any job.";
    let shared = "A `pool` block, of which each service needs a unit as well as one of the `servers`. Of a list \
                  of pools, a job takes the first that has an idle unit.";
    let choice = |name, words: &[&str], description| {
        Field::new(name, FieldType::choice(words.iter().copied()), description).with_default(words[0])
    };
    let server = Kind::new("server", description, super::build).with_field(service).with_field(carried);
    pool::with_resource_fields(server, Field::new("servers", Count, servers).or_unlimited())
        .with_field(Field::new("speeds", Number, speeds).optional().list())
        .with_field(choice("discipline", &["fifo", "lifo", "shortest", "sharing"], discipline))
        .with_field(Field::new("order_by", Text, order_by).optional())
        .with_field(Field::new("priority", Integer, priority).optional().table())
        .with_field(Field::new("escalate_after", Distribution, escalate_after).optional().table())
        .with_field(Field::new("escalate_to", Integer, escalate_to).optional().table())
        .with_field(choice("preemption", &["off", "resume", "restart"], preemption))
        .with_field(Field::new("waiting_room", Count, room).optional())
        .with_field(choice("when_full", &["lose", "block"], when_full))
        .with_field(Field::new("patience", Distribution, patience).optional().table())
        .with_field(Field::new("uptime", Distribution, uptime).optional())
        .with_field(choice("uptime_counts", &["clock", "work"], uptime_counts))
        .with_field(Field::new("repair", Distribution, "The time that a repair takes.").optional())
        .with_field(Field::new("repair_pool", Pool, repair_pool).optional())
        .with_field(Field::new("pool", Pool, shared).optional().list())
        .with_input()
        .with_output(Output::new("to", "Where served jobs go."))
}

pub(super) enum Order {
    Arrival,
    Shortest,
    Attribute(String),
}

/// What the resource does not take care of by itself.
pub(super) struct Rules {
    pub order: Order,
    pub priority: ByClass<i32>,
    pub patience: ByClass<Variate>,
    pub escalate_after: ByClass<Variate>,
    pub escalate_to: ByClass<i32>,
    /// What becomes of a job that finds no room. Neither is set without a `waiting_room`.
    pub loses: bool,
    pub blocks: bool,
    pub shares: bool,
    pub pools: Vec<String>,
    pub repair_pool: Option<String>,
    /// A job needs only to seize a unit and let its time pass.
    pub is_plain: bool,
}

pub(super) fn read(name: &str, fields: &Fields<'_>) -> (Resource, Rules) {
    let resource = servers(name, fields);
    let (preemption, has_breakdowns) = (fields.text("preemption"), breakdowns(resource, fields));
    let discipline = fields.text("discipline");
    let shares = discipline == "sharing" && may_share(fields);
    let order = match (discipline == "shortest", fields.has("order_by")) {
        (false, false) => Order::Arrival,
        (false, true) => Order::Attribute(fields.text("order_by")),
        (true, false) => Order::Shortest,
        (true, true) => {
            fields.refuse("set `order_by` or the discipline `shortest`, not both");
            Order::Shortest
        }
    };
    match (discipline.as_str(), preemption.as_str()) {
        _ if shares => _ = resource.sharing(),
        (_, "resume") => _ = resource.preemptive(),
        (_, "restart") => _ = resource.preemptive().restart_work(),
        _ => {}
    }
    if discipline == "lifo" {
        resource.lifo();
    }
    let has_room =
        fields.has("waiting_room").then(|| resource.waiting_room(fields.count("waiting_room"))).is_some();
    let blocks = fields.text("when_full") == "block" && has_room;
    let mut rules = Rules {
        order,
        priority: ByClass::read(fields, "priority", |name| priority(fields, name)),
        patience: ByClass::read(fields, "patience", |name| fields.variate(name)),
        escalate_after: ByClass::read(fields, "escalate_after", |name| fields.variate(name)),
        escalate_to: ByClass::read(fields, "escalate_to", |name| priority(fields, name)),
        loses: has_room && !blocks,
        blocks,
        shares,
        pools: if fields.has("pool") { fields.list("pool") } else { Vec::new() },
        repair_pool: fields
            .has("repair_pool")
            .then(|| fields.text("repair_pool").trim().into())
            .filter(|_| has_breakdowns),
        is_plain: false,
    };
    let orders = !matches!(rules.order, Order::Arrival)
        || !rules.priority.is_empty()
        || !rules.escalate_after.is_empty();
    let has_line_options = orders || has_room || !rules.patience.is_empty();
    let interrupts = preemption != "off" || has_breakdowns || fields.text("shift_end") != "finish";
    rules.is_plain =
        !(has_line_options || interrupts || shares || fields.has("speeds") || !rules.pools.is_empty());

    if rules.escalate_after.is_empty() != rules.escalate_to.is_empty() {
        fields.refuse("escalation needs both `escalate_after` and `escalate_to`");
    }
    if let Some(twice) =
        rules.pools.iter().enumerate().find(|&(place, name)| rules.pools[..place].contains(name))
    {
        fields.refuse_field("pool", format!("`pool` names `{}` twice; name it once", twice.1));
    }
    if shares && has_line_options && rules.pools.is_empty() && !has_breakdowns && !fields.has("shifts") {
        let problem = "with `sharing` no job waits, so the fields about its line have no effect; \
                       to limit the jobs that share, give it a `pool` of that size";
        fields.warn("discipline", problem);
    }
    if preemption != "off" && resource.capacity() == usize::MAX {
        fields.warn("preemption", "`preemption` has no effect, since a job takes a server and never a pool unit from another; limit `servers`");
    }
    (resource, rules)
}

/// Creates the resource, from `servers`, `speeds` and the fields of shifts.
fn servers(name: &str, fields: &Fields<'_>) -> Resource {
    let count = fields.count_or_unlimited("servers");
    let speeds = fields.has("speeds").then(|| fields.list("speeds"));
    let speeds: Option<Vec<f64>> =
        speeds.map(|all| all.iter().filter_map(|speed| speed.parse().ok()).collect());
    if let Some(other) =
        ["speeds", "shifts", "uptime"].into_iter().find(|other| count.is_none() && fields.has(other))
    {
        fields.refuse_field(
            "servers",
            format!("`{other}` needs a number of `servers`, not `{UNLIMITED}`; give one"),
        );
    }
    let Some(speeds) = speeds else { return pool::resource(name, fields, "servers", count) };
    let (resource, number) = (pool::resource(name, fields, "servers", Some(speeds.len())), speeds.len());
    let problem = if let Some(bad) = speeds.iter().find(|&&speed| speed <= 0.0) {
        format!("one of its `speeds` is {bad}; make each above 0")
    } else if number > MOST_NUMBERED {
        format!("it has {number} `speeds`; give at most {MOST_NUMBERED}")
    } else if fields.is_set("servers") && !fields.has("shifts") && count != Some(number) {
        format!(
            "it has {number} `speeds` for {} `servers`; give each a speed, or leave `servers` out",
            count.unwrap_or(0)
        )
    } else if resource.peak() > number {
        format!("it has {number} `speeds` for a shift of {}; give each server a speed", resource.peak())
    } else {
        return resource.speeds(speeds);
    };
    fields.refuse_field("speeds", problem);
    resource
}

/// Gives the resource its breakdowns, and tells whether it has any.
fn breakdowns(resource: Resource, fields: &Fields<'_>) -> bool {
    let counts_work = fields.text("uptime_counts") == "work";
    let peak = resource.peak();
    match ["uptime", "repair"].map(|name| fields.has(name).then(|| fields.variate(name))) {
        [Some(_), Some(_)] if peak > MOST_NUMBERED => {
            let problem = format!("`uptime` allows {MOST_NUMBERED} `servers`, not {peak}; split the block");
            fields.refuse_field("uptime", problem);
        }
        [Some(uptime), Some(repair)] => {
            resource.breakdowns(uptime, repair);
            if counts_work {
                resource.uptime_counts_work();
            }
            return true;
        }
        // A scenario may switch the breakdowns off, and leave the rest as it is.
        [None, None] if fields.is_set("uptime") => {}
        [None, None] => {
            if let Some(field) =
                fields.has("repair_pool").then_some("repair_pool").or(counts_work.then_some("uptime_counts"))
            {
                fields.refuse_field(
                    field,
                    format!("`{field}` is for breakdowns; set `uptime` and `repair` too"),
                );
            }
        }
        _ => fields.refuse("breakdowns need both `uptime` and `repair`"),
    }
    false
}

fn may_share(fields: &Fields<'_>) -> bool {
    let clash = if fields.text("preemption") != "off" {
        "`sharing` serves all jobs at once, so none can be preempted; set `preemption` to `off`"
    } else if fields.text("shift_end") == "new_crew" {
        "with `sharing` a change of shift takes effect at once; leave `shift_end` out"
    } else {
        return true;
    };
    fields.refuse_field("discipline", clash);
    false
}

fn priority(fields: &Fields<'_>, name: &str) -> i32 {
    let given = fields.integer(name);
    given.try_into().unwrap_or_else(|_| {
        fields.refuse_field(name, format!("`{name}` is {given}; keep it from {} to {}", i32::MIN, i32::MAX));
        0
    })
}
