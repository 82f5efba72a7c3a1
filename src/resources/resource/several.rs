//! Waiting for several resources at once: for all of them, or for any one.

use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use futures::future::FusedFuture;

use super::dispatch::Dispatcher;
use super::joint::{Joint, JointKind};
use super::request::{RequestRef, ResourceKey, Terms};
use super::{Claim, Seize};
use crate::kernel::{self, Kernel, Priority, SimId, Site, lifecycle};
use crate::resources::line::RequestState;
use crate::resources::pending::Withdraw;

/// What the two waits share.
struct JointWait {
    kind: JointKind,
    parts: Vec<(ResourceKey, Terms)>,
    site: Site,
    simulation: SimId,
    /// The request, while it is made and not collected.
    joint: Option<Rc<Joint>>,
    is_done: bool,
}

impl JointWait {
    fn new(kind: JointKind, requests: Vec<Seize>, site: Site) -> Self {
        let part = |mut request: Seize| {
            let is_draft = request.filed().is_some_and(|it| it.state() == RequestState::Dormant);
            request.pending.forgo();
            request.pending.object.with_at(site, |k, inner| {
                let path = &inner.header.path;
                if is_draft {
                    k.mistake(
                        site,
                        format!("the request for `{path}` has `with_pool` or `leaving`: await it alone"),
                    );
                } else if inner.state.borrow().waiting_room < usize::MAX {
                    let remedy = "use `seize`, and `with_pool` for whatever else it needs";
                    k.mistake(
                        site,
                        format!("`{path}` has a waiting room, which only a `seize` heeds: {remedy}"),
                    );
                }
            });
            (request.pending.object, request.terms)
        };
        let parts: Vec<_> = requests.into_iter().map(part).collect();
        kernel::with(|k| {
            Joint::check_distinct(k, &parts, site);
            Self { kind, parts, site, simulation: k.id(), joint: None, is_done: false }
        })
    }

    /// Makes the request if this is the first poll, and gives the claims once it is granted.
    fn poll(&mut self, k: &Kernel, cx: &Context<'_>) -> Poll<Vec<Claim>> {
        let is_new = self.joint.is_none();
        if self.is_done || (is_new && !k.begin_wait(self.site)) {
            return Poll::Pending;
        }
        let joint = self.joint.get_or_insert_with(|| {
            let (joint, mut dispatcher) =
                (Joint::file(k, self.kind, self.parts.iter().copied(), self.site), Dispatcher::new(k));
            dispatcher.line_up(joint.lead(), RequestState::Waiting);
            if matches!(self.kind, JointKind::Any | JointKind::AnyResuming) {
                // Free units come first, so that it preempts nobody without need.
                dispatcher.start_on_free_units(&joint.parts);
            }
            dispatcher.run();
            joint
        });
        let is_collected = |part: &RequestRef| {
            part.resource.with_at(self.site, |k, inner| inner.collect(k, part.id, || k.wakee(cx)))
        };
        let (granted, others): (Vec<_>, Vec<_>) = joint.parts.iter().copied().partition(is_collected);
        let claims: Vec<_> = granted.into_iter().map(|part| Claim::new(k, part)).collect();
        if claims.is_empty() {
            for part in others.iter().filter(|_| is_new) {
                lifecycle!(k, "queued", queue = &*part.resource.path());
            }
        } else {
            for part in others.iter().filter(|_| !self.kind.lasts()) {
                part.resource.with(|k, inner| inner.end_request(k, part.id));
            }
            (self.joint, self.is_done) = (None, true);
        }
        k.settle();
        if self.is_done { Poll::Ready(claims) } else { Poll::Pending }
    }

    fn set_priority(&mut self, priority: Priority) {
        self.parts.iter_mut().for_each(|(_, terms)| terms.priority = priority);
        let Some(joint) = &self.joint else { return };
        self.simulation.with("request", |k| {
            if joint.parts.iter().all(|part| part.state() == RequestState::Waiting) {
                let mut dispatcher = Dispatcher::new(k);
                dispatcher.set_priority(joint.lead(), priority);
                dispatcher.run();
                k.settle();
            }
        });
    }
}

impl Drop for JointWait {
    fn drop(&mut self) {
        let Some(joint) = self.joint.take() else { return };
        self.simulation.clean_up(move |k| {
            if joint.kind().lasts() {
                joint
                    .parts
                    .iter()
                    .for_each(|part| part.resource.with(|k, inner| inner.note_abandoned(k, part.id)));
                joint.lead().resource.with(|k, inner| inner.end_request(k, joint.lead().id));
            } else {
                joint.is_closed.set(true);
                joint
                    .parts
                    .iter()
                    .for_each(|part| part.resource.with(|k, inner| inner.withdraw(k, part.id.id())));
            }
            k.settle();
        });
    }
}

impl std::fmt::Debug for JointWait {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.parts.fmt(f)
    }
}

/// The wait that [`Resource::seize_all`](crate::Resource::seize_all) returns. Dropping it withdraws every request.
#[derive(Debug)]
#[must_use = "nothing is seized unless this is awaited"]
pub struct SeizeAll(JointWait);

impl SeizeAll {
    pub(super) fn new(requests: Vec<Seize>, site: Site) -> Self {
        let mut wait = JointWait::new(JointKind::All, requests, site);
        // It has one place in every line, so that no two of these can hold each other up.
        let terms = || wait.parts.iter().map(|(_, terms)| terms);
        let priority = terms().map(|terms| terms.priority).max().unwrap_or_default();
        let key = terms().map(|terms| terms.key).find(|&key| key != 0).unwrap_or(0);
        wait.parts.iter_mut().for_each(|(_, terms)| (terms.priority, terms.key) = (priority, key));
        Self(wait)
    }

    /// Holds up nobody until it can start, so that no unit is kept idle for it.
    ///
    /// It waits at the first of its resources, by that one's discipline. A unit of another goes to the best request
    /// that can use it: by priority, and then by arrival. A large request may so wait for ever behind small ones.
    ///
    /// Once granted, the claims are independent: work on one goes on when another is evicted. For work that stops
    /// when either of two units is lost, use [`Seize::with_pool`].
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// async fn job(machine: Resource, operators: Resource) {
    ///     let claims = Resource::seize_all([machine, operators]).let_others_pass().await;
    ///     claims[0].work(10.0).await;
    /// }
    /// ```
    pub fn let_others_pass(mut self) -> Self {
        self.0.kind = JointKind::AllPassable;
        self
    }

    /// See [`Seize::set_priority`].
    pub fn set_priority(&mut self, priority: impl Into<Priority>) {
        self.0.set_priority(priority.into());
    }
}

impl Future for SeizeAll {
    type Output = Vec<Claim>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Vec<Claim>> {
        let wait = &mut self.0;
        if wait.parts.is_empty() && !std::mem::replace(&mut wait.is_done, true) {
            return Poll::Ready(Vec::new());
        }
        wait.simulation.with("request", |k| wait.poll(k, cx))
    }
}

impl FusedFuture for SeizeAll {
    fn is_terminated(&self) -> bool {
        self.0.is_done
    }
}

/// The wait that [`Resource::seize_any`](crate::Resource::seize_any) returns. Dropping it withdraws every request.
#[derive(Debug)]
#[must_use = "nothing is seized unless this is awaited"]
pub struct SeizeAny(JointWait);

impl SeizeAny {
    pub(super) fn new(requests: Vec<Seize>, site: Site) -> Self {
        if requests.is_empty() {
            let message = "`seize_any` is given no resource, and would wait for ever: give it one or more";
            kernel::with(|k| k.mistake(site, message));
        }
        Self(JointWait::new(JointKind::Any, requests, site))
    }

    /// Lets the claim, if it is evicted, go on with whichever of the resources can first serve it.
    /// [`Claim::resource`] follows it.
    ///
    /// ```
    /// use simweave::prelude::*;
    ///
    /// async fn patient(day_staff: Resource, night_staff: Resource) {
    ///     let claim = Resource::seize_any([day_staff, night_staff]).resume_on_any().await;
    ///     claim.work(90.0).await;
    /// }
    /// ```
    pub fn resume_on_any(mut self) -> Self {
        self.0.kind = JointKind::AnyResuming;
        self
    }

    /// See [`Seize::set_priority`].
    pub fn set_priority(&mut self, priority: impl Into<Priority>) {
        self.0.set_priority(priority.into());
    }
}

impl Future for SeizeAny {
    type Output = Claim;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Claim> {
        let wait = &mut self.0;
        if wait.parts.is_empty() {
            return Poll::Pending;
        }
        wait.simulation.with("request", |k| wait.poll(k, cx)).map(|mut claims| claims.remove(0))
    }
}

impl FusedFuture for SeizeAny {
    fn is_terminated(&self) -> bool {
        self.0.is_done
    }
}
