//! The `pool` kind, and the fields of a resource, which a server has too.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use super::flow::refuse_field;
use super::{Block, Field, FieldType, Fields, Kind};
use crate::input::suggest;
use crate::kernel;
use crate::resources::{Resource, ShiftEnd};

#[derive(Clone)]
pub(super) struct Pool {
    pub resource: Resource,
    /// The units that jobs on their way to a server will take within this instant.
    pub promised: Rc<Cell<usize>>,
}

/// The pools by path. A kernel extension.
#[derive(Default)]
struct Pools(RefCell<BTreeMap<String, Pool>>);

pub(super) fn kind() -> Kind {
    let description = "Units, such as staff, that several servers share by naming it as their `pool` or \
                       `repair_pool`. Reports a resource's measures, such as `utilization` and `wait.*`. A job that \
                       gives up is `abandoned` at its server, not here.";
    let pool = Kind::new("pool", description, |name, fields| {
        let resource = resource(name, fields, "units", Some(fields.count("units")));
        let pool = Pool { resource, promised: Rc::default() };
        kernel::with(|k| k.extension::<Pools>().0.borrow_mut().insert(fields.path().into(), pool));
        Block::new()
    });
    with_resource_fields(pool, Field::new("units", FieldType::Count, "The number of units."))
}

pub(super) fn with_resource_fields(kind: Kind, capacity: Field) -> Kind {
    let shifts = format!("A repeating schedule in place of `{}`, as in `8h: 3, 16h: 1`.", capacity.name());
    let shift_end = "Whether work in hand at the end of a shift is finished in overtime, or paused, or finished by \
                     the old crew while the new one starts on other work.";
    let quantiles = "Whether to report `p50`, `p90`, `p95` and `p99` as well.";
    let rules = FieldType::choice(["finish", "pause", "new_crew"]);
    kind.with_field(capacity.with_default(1))
        .with_field(Field::new("shifts", FieldType::Shifts, &shifts).optional())
        .with_field(Field::new("shift_end", rules, shift_end).with_default("finish"))
        .with_field(Field::new("quantiles", FieldType::Flag, quantiles).with_default(false))
}

/// Creates a block's resource. `capacity` is the value of `field`, or `None` for an unlimited one.
pub(super) fn resource(name: &str, fields: &Fields<'_>, field: &str, capacity: Option<usize>) -> Resource {
    if fields.has("shifts") && fields.overridden(field).is_some() {
        fields
            .refuse(format!("its `shifts` take the place of `{field}`; change those, or set them to `none`"));
    }
    let shifts = fields.has("shifts").then(|| fields.shifts("shifts"));
    let shift_end = match fields.text("shift_end").as_str() {
        "pause" => Some(ShiftEnd::Pause),
        "new_crew" => Some(ShiftEnd::NewCrew),
        _ => None,
    };
    if shift_end.is_some() && shifts.is_none() && !fields.is_set("shifts") {
        fields.warn(
            "shift_end",
            "`shift_end` has no effect; set it on the server or pool that has the `shifts`",
        );
    }
    let resource = match (shifts, capacity) {
        (Some(shifts), _) => {
            let resource = Resource::new(name, shifts[0].1).shifts(shifts);
            shift_end.map_or(resource, |rule| resource.shift_end(rule))
        }
        (None, Some(capacity)) => Resource::new(name, capacity),
        (None, None) => Resource::unlimited(name),
    };
    if fields.flag("quantiles") { resource.with_quantiles() } else { resource }
}

/// The paths that the block at `path` may mean by `name`, from the nearest scope around it outward.
pub(super) fn candidates(path: &str, name: &str) -> impl Iterator<Item = String> {
    let scopes = path.rmatch_indices('.').map(|(dot, _)| &path[..=dot]).chain([""]);
    scopes.map(move |scope| format!("{scope}{name}"))
}

/// The pool that the block at `path` means by `name` in its `field`.
pub(super) fn find(path: &str, field: &str, name: &str) -> Option<Pool> {
    let pools = kernel::with(|k| k.extension::<Pools>());
    let pools = pools.0.borrow();
    let found = candidates(path, name).find_map(|pool| pools.get(&pool).cloned());
    if found.is_none() {
        let remedy = suggest(name, "pools", pools.keys().map(String::as_str));
        refuse_field(path, field, format!("bad `{field}`: there is no pool `{name}`; {remedy}"));
    }
    found
}
