//! How the parts of a model are joined, and what passes between them, for a tool that draws it.

use std::rc::Rc;

use super::{Kernel, out_of_line};

/// The texts are paths of objects.
#[cfg_attr(not(feature = "studio"), expect(dead_code, reason = "only the studio reads them"))]
pub(crate) enum Flow {
    /// A block is about to be built.
    Block { path: Rc<str>, kind: Rc<str> },
    /// Events or messages can go this way from now on.
    Linked { from: Rc<str>, to: Rc<str> },
    /// An event has gone over a link.
    Heard { from: Rc<str>, to: Rc<str> },
    /// A message is on its way to an inport. Messages arrive in the order sent.
    Sent { from: Option<Rc<str>>, to: Rc<str> },
    /// The handler of the oldest message begins.
    Received,
    /// That handler has returned.
    Handled,
    /// A process has read from its subscription.
    Read { from: Rc<str> },
}

pub(super) type Tap = fn(&Kernel, Flow);

impl Kernel {
    /// Reports a flow. Whoever taps flows also subscribes to `tracing`, so one test serves for both.
    #[inline(always)]
    pub(crate) fn flow(&self, flow: impl FnOnce() -> Flow) {
        if cfg!(feature = "studio") && self.traced() {
            out_of_line(|| self.tap.get().map(|tap| tap(self, flow())));
        }
    }

    #[cfg(feature = "studio")]
    pub(crate) fn tap_flows(&self, tap: Tap) {
        self.tap.set(Some(tap));
    }
}
