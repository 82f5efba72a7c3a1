//! Waiting for several resources at once: for all of them, or for any one.
//!
//! A joint request stands in each resource's line. Whichever resource gets to it asks the others.

use std::cell::{Cell, RefCell};
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use futures::future::{FusedFuture, FutureExt};

use super::books::Stage;
use super::pool::Pool;
use super::{Claim, Seize};
use crate::kernel::{self, Kernel, Key, Node, Site, lifecycle};
use crate::resources::pending::Step;

pub(super) struct Joint {
    /// A number of its own, if it wants all of its members.
    all_of: Option<u64>,
    members: RefCell<Vec<(Key<Pool>, Node)>>,
    /// It stands in all its lines. Only then can it be granted.
    complete: Cell<bool>,
}

impl Joint {
    pub fn all_of(&self) -> Option<u64> {
        self.all_of
    }

    /// Grants it if it can be granted, given that `asking` has room for it. Adds the other resources to `affected`.
    pub fn try_grant(
        &self,
        k: &Kernel,
        asking: Key<Pool>,
        late: bool,
        affected: &mut Vec<Key<Pool>>,
    ) -> bool {
        let members = self.members.borrow();
        let is_wanted = |pool| self.all_of.is_some() || pool == asking;
        let plan = |&(key, id): &(Key<Pool>, Node)| {
            if !is_wanted(key) {
                return Some(Vec::new());
            }
            key.with(|_, pool| {
                let books = &mut *pool.books.borrow_mut();
                let is_next = books.first_fit || books.line.first() == Some(id);
                let terms = books.request(id).terms;
                // Between two changes of shift at one instant, nothing is really free. The last one asks again.
                (is_next && !pool.downtime.shift_change_is_due(k.now()))
                    .then(|| pool.room_for(k, books, terms, late))?
            })
        };
        let Some(plans) =
            self.complete.get().then(|| members.iter().map(plan).collect::<Option<Vec<_>>>()).flatten()
        else {
            return false;
        };
        for (&(key, id), victims) in members.iter().zip(plans) {
            key.with(|_, pool| {
                let books = &mut *pool.books.borrow_mut();
                let more = books.request(id).more();
                (more.joint, more.was_joint) = (None, true);
                if is_wanted(key) {
                    pool.displace(k, books, id, victims);
                } else if std::mem::replace(&mut books.request(id).stage, Stage::Void) == Stage::Waiting {
                    books.line.unlink(id);
                }
            });
            affected.extend((key != asking).then_some(key));
        }
        true
    }
}

/// What the two waits share.
struct Group {
    members: Vec<Seize>,
    site: Site,
    joint: Option<Rc<Joint>>,
    done: bool,
}

impl Group {
    fn new(mut members: Vec<Seize>, site: Site) -> Self {
        for (place, member) in members.iter().enumerate() {
            if members[..place].iter().any(|other| other.pending.object == member.pending.object) {
                member.pending.object.with_at(site, |k, pool| {
                    let path = &pool.header.path;
                    k.mistake(
                        site,
                        format!("`{path}` is asked for twice: ask once, with `seize().units(n)`"),
                    );
                });
            }
        }
        members.iter_mut().for_each(|member| member.pending.site = site);
        Self { members, site, joint: None, done: false }
    }

    /// Joins every line, and only then lets the resources consider the request.
    fn enqueue(&mut self, k: &Kernel, all_of: Option<u64>) {
        let joint = self.joint.insert(Rc::new(Joint {
            all_of,
            members: RefCell::default(),
            complete: Cell::new(false),
        }));
        k.hold(|| {
            for Seize { pending, terms } in &mut self.members {
                let key = pending.object;
                let _ = pending.poll(|k, pool, filed| {
                    let id = filed
                        .map_or_else(|| pool.enqueue(k, *terms, self.site, Some(joint.clone())), Node::of);
                    joint.members.borrow_mut().extend(filed.is_none().then_some((key, id)));
                    lifecycle!(k, "queued", queue = &*pool.header.path);
                    Step::<()>::Wait(id.id())
                });
            }
            joint.complete.set(joint.members.borrow().len() == self.members.len());
            self.members
                .iter()
                .for_each(|member| member.pending.object.with_at(self.site, |k, pool| pool.serve(k, false)));
        });
    }

    /// The claims of the members that are granted. Listeners wait until all are taken.
    fn collect(&mut self, k: &Kernel, cx: &mut Context<'_>) -> Vec<Claim> {
        let ready = |member: &mut Seize| {
            if let Poll::Ready(claim) = member.poll_unpin(cx) { Some(claim) } else { None }
        };
        let claims: Vec<_> = k.hold(|| self.members.iter_mut().filter_map(ready).collect());
        if !claims.is_empty() {
            self.finish();
        }
        k.settle();
        claims
    }

    fn finish(&mut self) {
        self.done = true;
        // The members leave one by one, and meanwhile none may be granted.
        self.joint.take().inspect(|joint| joint.complete.set(false));
        // One that was served at once has left its requests unfiled, which is no slip.
        self.members.iter_mut().for_each(|member| member.pending.forgo());
        self.members.clear();
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.finish();
    }
}

impl std::fmt::Debug for Group {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.members.fmt(f)
    }
}

/// The wait that [`Resource::seize_all`](crate::Resource::seize_all) returns. Dropping it withdraws every request.
#[derive(Debug)]
#[must_use = "nothing is seized unless this is awaited"]
pub struct SeizeAll(Group);

impl SeizeAll {
    pub(super) fn new(mut members: Vec<Seize>, site: Site) -> Self {
        // In one order in every line, so that no two of these can hold each other up.
        let priority = members.iter().map(|member| member.terms.priority).max().unwrap_or_default();
        members.iter_mut().for_each(|member| (member.terms.priority, member.terms.key) = (priority, 0));
        Self(Group::new(members, site))
    }
}

impl Future for SeizeAll {
    type Output = Vec<Claim>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Vec<Claim>> {
        let group = &mut self.0;
        if group.members.is_empty() {
            return if std::mem::replace(&mut group.done, true) {
                Poll::Pending
            } else {
                Poll::Ready(Vec::new())
            };
        }
        kernel::with(|k| {
            if group.joint.is_none() {
                group.enqueue(k, Some(k.seniority()));
            }
            Some(group.collect(k, cx)).filter(|claims| !claims.is_empty()).map_or(Poll::Pending, Poll::Ready)
        })
    }
}

impl FusedFuture for SeizeAll {
    fn is_terminated(&self) -> bool {
        self.0.done
    }
}

/// The wait that [`Resource::seize_any`](crate::Resource::seize_any) returns. Dropping it withdraws every request.
#[derive(Debug)]
#[must_use = "nothing is seized unless this is awaited"]
pub struct SeizeAny(Group);

impl SeizeAny {
    pub(super) fn new(members: Vec<Seize>, site: Site) -> Self {
        if members.is_empty() {
            kernel::with(|k| {
                k.mistake(
                    site,
                    "`seize_any` is given no resource, and would wait for ever: give it one or more",
                )
            });
        }
        Self(Group::new(members, site))
    }
}

impl Future for SeizeAny {
    type Output = Claim;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Claim> {
        let group = &mut self.0;
        kernel::with(|k| {
            if group.joint.is_none() && !group.done && k.begin_wait(group.site) {
                // Free units first, so that it preempts nobody without need.
                let at_once = |Seize { pending, terms }: &Seize| {
                    let id = pending
                        .object
                        .with_at(group.site, |k, pool| pool.seize_at_once(k, *terms, group.site))?;
                    Some(Claim::new(k, pending.object, id))
                };
                if let Some(claim) = group.members.iter().find_map(at_once) {
                    group.finish();
                    k.settle();
                    return Poll::Ready(claim);
                }
                group.enqueue(k, None);
            }
            group.collect(k, cx).pop().map_or(Poll::Pending, Poll::Ready)
        })
    }
}

impl FusedFuture for SeizeAny {
    fn is_terminated(&self) -> bool {
        self.0.done
    }
}
