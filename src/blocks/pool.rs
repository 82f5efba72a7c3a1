//! The `pool` kind, and the fields of a resource, which a server has too.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::flow::refuse;
use super::{Block, Field, FieldType, Fields, Kind};
use crate::input::suggest;
use crate::kernel;
use crate::resources::Resource;

/// The pools by path. A kernel extension.
#[derive(Default)]
struct Pools(RefCell<BTreeMap<String, Resource>>);

pub(super) fn kind() -> Kind {
    let description = "Units, such as staff, that several servers share by naming it as their `pool`. \
                       Reports a resource's measures, such as `utilization` and `wait.*`.";
    let pool = Kind::new("pool", description, |name, fields| {
        let resource = resource(name, fields, "units");
        kernel::with(|k| k.extension::<Pools>().0.borrow_mut().insert(fields.path().into(), resource));
        Block::new()
    });
    with_resource_fields(pool, "units", "The number of units.")
}

pub(super) fn with_resource_fields(kind: Kind, capacity: &str, description: &str) -> Kind {
    let shifts = format!(
        "A repeating schedule in place of `{capacity}`, as in `8h: 3, 16h: 1`. Work in hand is finished."
    );
    let quantiles = "Whether to report `p50`, `p90`, `p95` and `p99` as well.";
    kind.with_field(Field::new(capacity, FieldType::Count, description).with_default(1))
        .with_field(Field::new("shifts", FieldType::Shifts, &shifts).optional())
        .with_field(Field::new("quantiles", FieldType::Flag, quantiles).with_default(false))
}

pub(super) fn resource(name: &str, fields: &Fields<'_>, capacity: &str) -> Resource {
    if fields.has("shifts") && fields.overridden(capacity).is_some() {
        fields.refuse(format!(
            "its `shifts` take the place of `{capacity}`; change those, or set them to `none`"
        ));
    }
    let capacity = fields.count(capacity);
    let resource = match fields.has("shifts").then(|| fields.shifts("shifts")) {
        Some(shifts) => Resource::new(name, shifts[0].1).shifts(shifts),
        None => Resource::new(name, capacity),
    };
    if fields.flag("quantiles") { resource.with_quantiles() } else { resource }
}

/// The paths that the block at `path` may mean by `name`, from the nearest scope around it outward.
pub(super) fn candidates(path: &str, name: &str) -> impl Iterator<Item = String> {
    let scopes = path.rmatch_indices('.').map(|(dot, _)| &path[..=dot]).chain([""]);
    scopes.map(move |scope| format!("{scope}{name}"))
}

/// The pool that the block at `path` means by `name`.
pub(super) fn find(path: &str, name: &str) -> Option<Resource> {
    let pools = kernel::with(|k| k.extension::<Pools>());
    let pools = pools.0.borrow();
    let found = candidates(path, name).find_map(|pool| pools.get(&pool).copied());
    if found.is_none() {
        let remedy = suggest(name, "pools", pools.keys().map(String::as_str));
        refuse(path, format!("there is no pool `{name}`; {remedy}"));
    }
    found
}
