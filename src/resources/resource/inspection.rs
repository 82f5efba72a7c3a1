//! What a resource shows to the deadlock report and to the studio.

use std::sync::Arc;

use super::ShiftEnd;
use super::inner::ResourceInner;
use super::joint::{Joint, JointKind};
use super::request::{Listing, Request, RequestRef};
use crate::kernel::{Need, Part, Supply, UnitsNeed, Wait, WaitGraph};
use crate::resources::line::RequestState;

impl ResourceInner {
    pub fn add_to_wait_graph(&self, out: &mut WaitGraph) {
        let (state, resource) = (self.state.borrow(), self.header.key());
        let (path, one): (Arc<str>, Arc<str>) =
            ((*self.header.path).into(), wanted_units(1, &self.header.path));
        for id in state.listed(out.limit) {
            let (request, this) = (&state.line[id], self.request(id));
            let active = this.active();
            // An evicted claim holds its process up only in `work`.
            if active.look(|claim| claim.state == RequestState::Evicted && claim.work().is_none()) {
                continue;
            }
            let is_outside = request.listing() == Listing::Outside;
            let need = UnitsNeed {
                resource,
                units: request.wants.units,
                part: request.joint().and_then(|joint| part(joint, this, request)),
                holds_up_others: request.listing() == Listing::Line && !state.options.first_fit,
                takes_place: !is_outside && !request.order.is_ahead_of_equals,
                is_outside,
            };
            let wants = match request.wants.units {
                _ if is_outside => format!("room at `{path}`").into(),
                1 => one.clone(),
                units => wanted_units(units, &path),
            };
            let evicted_at = active.look(|claim| claim.extras()?.evicted_at);
            let wait = Wait {
                since: evicted_at.or(Some(request.since)),
                ..request.wait(wants, Need::Units(need), false)
            };
            let joint =
                request.joint().filter(|joint| joint.kind().is_passable() && joint.pool_unit().is_none());
            let others: Vec<_> = joint
                .iter()
                .flat_map(|it| it.others().iter().map(|&other| wait_for(it, other, &wait)))
                .collect();
            out.waits.push(wait);
            out.waits.extend(others);
        }
        let holding =
            state.line.all().map(|(_, claim)| claim).filter(|it| it.has_units() && !it.is_former_crew());
        let holding = holding.take(state.units.taken().min(out.limit));
        let is_replaced = state.options.shift_end == ShiftEnd::NewCrew && self.schedule.has_changes_to_come();
        let unheld_broken =
            || (0..state.units.peak as u32).filter(|&unit| state.units.is_broken_and_unheld(unit)).count();
        out.supplies.push(Supply {
            resource,
            path,
            peak: state.units.peak,
            holders: holding.map(|claim| (claim.waiter.process, claim.wants.units)).collect(),
            is_exclusive: !state.units.is_shared() && !is_replaced,
            awaiting_crew: state
                .options
                .crew
                .map(|crew| (crew.raw(), unheld_broken()))
                .filter(|&(_, units)| units > 0),
        });
    }

    #[cfg(feature = "studio")]
    pub fn snapshot(&self, k: &crate::kernel::Kernel) -> crate::kernel::Sight {
        use super::units::UnitState;
        use crate::kernel::{IN_SIGHT, Sight, Unit};
        let state = self.state.borrow();
        let (busy, is_unlimited) = (state.units.census().busy, state.options.is_unlimited);
        let unheld = |unit| {
            if state.units.state(unit as u32) == UnitState::Broken { Unit::Broken } else { Unit::Free }
        };
        let shown = if is_unlimited { 0 } else { state.units.capacity().min(IN_SIGHT) };
        let mut units: Vec<_> = (0..shown).map(unheld).collect();
        let claims = || state.line.all().map(|(_, claim)| claim).filter(|claim| claim.has_units());
        for claim in claims() {
            for unit in claim
                .unit_numbers()
                .filter(|&unit| (unit as usize) < IN_SIGHT && !state.units.is_broken(unit))
            {
                units.resize(units.len().max(unit as usize + 1), Unit::Free);
                units[unit as usize] = Unit::Held(claim.waiter.process.number());
            }
        }
        // Shared units belong to no one claim, so the claims are shown in their place.
        if state.units.is_shared() {
            units.drain(..busy.min(units.len()));
        }
        let unnumbered = claims().filter(|claim| claim.unit_numbers().next().is_none()).take(IN_SIGHT);
        units.splice(..0, unnumbered.map(|claim| Unit::Held(claim.waiter.process.number())));
        units.truncate(IN_SIGHT);
        let in_line =
            state.listed(IN_SIGHT).into_iter().map(|id| &state.line[id]).filter(|it| it.leaving().is_none());
        Sight::Resource {
            capacity: (!is_unlimited).then_some(state.units.capacity()),
            busy,
            waiting: state.waiting(),
            front: in_line.map(|request| request.waiter.process.number()).collect(),
            units,
            utilization: self.meters.utilization(k.now()).filter(|_| !is_unlimited),
        }
    }
}

fn wanted_units(units: usize, path: &str) -> Arc<str> {
    if units == 1 { format!("a unit of `{path}`") } else { format!("{units} units of `{path}`") }.into()
}

/// The role of `this` in its joint request, if that needs more than this one part.
fn part(joint: &Joint, this: RequestRef, request: &Request) -> Option<Part> {
    let place = joint.parts.iter().position(|&part| part == this)?;
    let clause = match joint.kind() {
        JointKind::Any | JointKind::AnyResuming => return None,
        JointKind::Pooled if place > 0 && joint.others().len() > 1 => Part::ALTERNATIVES,
        JointKind::Pooled | JointKind::All | JointKind::AllPassable => place,
    };
    Some(Part { request: request.order.seniority, clause })
}

/// The wait for a further part of the passable request whose own wait is `lead`.
fn wait_for(joint: &Joint, other: RequestRef, lead: &Wait) -> Wait {
    let (units, part) = other.look(|request| (request.wants.units, part(joint, other, request)));
    let (resource, wants) = (other.resource.raw(), wanted_units(units, &other.resource.path()));
    let wants = format!("{wants} to start at `{}`", joint.lead().resource.path()).into();
    let need =
        UnitsNeed { resource, units, part, holds_up_others: false, takes_place: false, is_outside: false };
    Wait { wants, need: Need::Units(need), ..lead.clone() }
}
