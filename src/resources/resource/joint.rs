//! A request to several resources. Each resource keeps a part of it, and the parts refer to one [`Joint`].

use std::cell::Cell;
use std::rc::Rc;

use super::request::{RequestRef, ResourceKey, Terms};
use crate::kernel::{Kernel, Site, Wakee};
use crate::resources::line::RequestState;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum JointKind {
    /// All the parts. Each stands in its resource's line, and holds up those behind it.
    All,
    /// All the parts. It waits at the first one's resource, and holds up nobody.
    AllPassable,
    /// Any one part. Each stands in its resource's line.
    Any,
    /// As `Any`, and after an eviction it waits in all the lines again.
    AnyResuming,
    /// The first part, and any one of the others, which are pools. It waits at the first one's resource and holds
    /// up nobody. The claim keeps its pool unit through most evictions.
    Pooled,
}

impl JointKind {
    /// Whether it waits at the resource of its first part, where others may pass it.
    pub fn is_passable(self) -> bool {
        matches!(self, Self::AllPassable | Self::Pooled)
    }

    /// Whether the parts still belong together once it is granted.
    pub fn lasts(self) -> bool {
        matches!(self, Self::AnyResuming | Self::Pooled)
    }
}

/// What a joint request asks for. Two with the same needs can start under the same conditions.
#[derive(Clone, PartialEq)]
pub(super) struct Needs {
    kind: JointKind,
    units: Vec<(ResourceKey, usize)>,
}

pub(super) struct Joint {
    needs: Needs,
    pub parts: Vec<RequestRef>,
    /// It is being withdrawn part by part, and meanwhile must not be granted.
    pub is_closed: Cell<bool>,
    /// For `AnyResuming`, the part that has the units or last had them, and so has the work.
    pub active: Cell<Option<RequestRef>>,
}

impl Joint {
    /// Files a dormant part at each resource. They share one seniority, so that all lines have them in one order.
    pub fn file(
        k: &Kernel,
        kind: JointKind,
        parts: impl Iterator<Item = (ResourceKey, Terms)>,
        site: Site,
    ) -> Rc<Self> {
        let (parts, seniority) = (parts.collect::<Vec<_>>(), k.seniority());
        Self::check_distinct(k, &parts, site);
        let is_lifo =
            |resource: ResourceKey| resource.with_at(site, |_, inner| inner.state.borrow().options.lifo);
        // Two strict requests for all of the same resources would hold each other up if they stood in opposite orders.
        let is_newest_first_everywhere =
            kind == JointKind::All && parts.iter().any(|&(resource, _)| is_lifo(resource));
        let file = |&(resource, terms): &(ResourceKey, Terms)| {
            resource.with_at(site, |k, inner| {
                let state = &mut *inner.state.borrow_mut();
                inner.check_units(k, state, terms.units, site);
                let id = state.file(k, terms, site, Wakee::NOBODY, RequestState::Dormant);
                let order = &mut state.line.request(id).order;
                (order.seniority, order.is_newest_first) =
                    (seniority, is_newest_first_everywhere || state.options.lifo);
                state.has_partners |= kind.is_passable() || kind.lasts();
                state.update_is_plain();
                inner.usage.has_seize_all.update(|has| has || kind == JointKind::All);
                inner.request(id)
            })
        };
        let joint = Rc::new(Self {
            needs: Needs {
                kind,
                units: parts.iter().map(|&(resource, terms)| (resource, terms.units)).collect(),
            },
            parts: parts.iter().map(file).collect(),
            is_closed: Cell::new(false),
            active: Cell::new(None),
        });
        joint
            .parts
            .iter()
            .for_each(|part| part.change(|request| request.extras_mut().joint = Some(joint.clone())));
        joint
    }

    /// Naming a resource twice is a mistake.
    pub fn check_distinct(k: &Kernel, parts: &[(ResourceKey, Terms)], site: Site) {
        for (place, &(resource, _)) in parts.iter().enumerate() {
            if parts[..place].iter().any(|&(other, _)| other == resource) {
                k.mistake(
                    site,
                    format!("`{}` is asked for twice: ask once, with `seize().units(n)`", resource.path()),
                );
            }
        }
    }

    pub fn kind(&self) -> JointKind {
        self.needs.kind
    }

    pub fn needs(&self) -> &Needs {
        &self.needs
    }

    /// The part at the resource where a passable request waits.
    pub fn lead(&self) -> RequestRef {
        self.parts[0]
    }

    pub fn others(&self) -> &[RequestRef] {
        &self.parts[1..]
    }

    /// The pool unit that a pooled request has.
    pub fn pool_unit(&self) -> Option<RequestRef> {
        let pools = if self.kind() == JointKind::Pooled { self.others() } else { &[] };
        pools.iter().copied().find(|part| part.has_units())
    }
}

impl RequestRef {
    /// The request that does the work for which this one has units: its server, if this is a pool unit.
    pub(super) fn worker(self) -> Self {
        self.look(|request| {
            request.joint().filter(|it| it.kind() == JointKind::Pooled).map_or(self, |it| it.lead())
        })
    }

    /// The request that now stands for the claim that was first granted here.
    #[inline]
    pub(super) fn active(self) -> Self {
        self.look(|request| request.joint().and_then(|joint| joint.active.get())).unwrap_or(self)
    }
}
