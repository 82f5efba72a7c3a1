//! A wait's entry in one of the lists that a process keeps.

use std::marker::PhantomData;
use std::task::{Context, Poll};

use super::Process;
use crate::kernel::{Extra, Kernel, List, Node, Site, Waiter};

/// Picks one of the lists.
pub(super) trait Which: 'static {
    fn list(extra: &mut Extra) -> &mut List<Waiter>;
}

macro_rules! lists {
    ($($name:ident: $field:ident),*) => {$(
        #[derive(Debug)]
        pub(super) struct $name;

        impl Which for $name {
            #[inline(always)]
            fn list(extra: &mut Extra) -> &mut List<Waiter> {
                &mut extra.$field
            }
        }
    )*};
}
lists!(Halts: halts, Joiners: joiners, Interruptibles: interruptible);

#[derive(Debug)]
pub(super) struct Enlisted<L: Which> {
    process: Process,
    site: Site,
    node: Option<Node>,
    done: bool,
    list: PhantomData<L>,
}

impl<L: Which> Enlisted<L> {
    #[inline]
    pub fn new(process: Process, site: Site) -> Self {
        Self { process, site, node: None, done: false, list: PhantomData }
    }

    #[inline]
    pub fn process(&self) -> Process {
        self.process
    }

    #[inline]
    pub fn is_new(&self) -> bool {
        self.node.is_none() && !self.done
    }

    pub fn is_done(&self) -> bool {
        self.done
    }

    /// Completes with what `take` finds, or else joins the list. `None` if the list's process has ended.
    #[inline(always)]
    pub fn poll<R>(
        &mut self,
        k: &Kernel,
        cx: &Context<'_>,
        take: impl FnOnce(&mut Extra) -> Option<R>,
    ) -> Option<Poll<R>> {
        if self.done || (self.is_new() && !k.begin_wait(self.site)) {
            return Some(Poll::Pending);
        }
        k.extra(
            self.process.pid,
            #[inline(always)]
            |extra| match take(extra) {
                Some(found) => {
                    self.node.take().map(|node| L::list(extra).remove(node));
                    self.done = true;
                    Poll::Ready(found)
                }
                None => {
                    L::list(extra).put(&mut self.node, k.waiter(cx, self.site));
                    Poll::Pending
                }
            },
        )
    }

    /// Leaves the list for good.
    #[inline]
    pub fn finish(&mut self) {
        self.done = true;
        if let (Some(node), Process { simulation, pid }) = (self.node.take(), self.process) {
            simulation.clean_up(move |k| drop(k.extra(pid, |extra| L::list(extra).remove(node))));
        }
    }
}

impl<L: Which> Drop for Enlisted<L> {
    #[inline]
    fn drop(&mut self) {
        self.finish();
    }
}
