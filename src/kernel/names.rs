//! Paths of objects, and kinds of processes.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use super::{Kernel, Pid, Site};

/// What the processes from one `spawn` call have in common.
pub(crate) struct Kind {
    pub name: Arc<str>,
    pub site: Site,
    /// Its place in the table of processes.
    pub(super) index: u32,
    /// The scope that they were spawned in, and that names whatever they create.
    scope: Option<Rc<str>>,
}

const RECENT_KINDS: usize = 32;

pub(super) struct Names {
    scope: Option<Rc<str>>,
    taken: BTreeMap<Rc<str>, Site>,
    /// By source line. Only a cache, so that a name made up for each entity does not pile up.
    recent: Vec<Option<Rc<Kind>>>,
}

impl Names {
    pub const fn new() -> Self {
        Self { scope: None, taken: BTreeMap::new(), recent: Vec::new() }
    }
}

impl Kernel {
    fn open_scope(&self) -> Option<Rc<str>> {
        let of_process = || self.kind_of(self.current())?.scope.clone();
        let explicit = self.names.borrow().scope.clone();
        explicit.or_else(|| self.actor(|component| component.path.clone())).or_else(of_process)
    }

    /// `name` under the open scopes.
    pub(crate) fn path(&self, name: &str) -> String {
        self.open_scope().map_or_else(|| name.into(), |scope| format!("{scope}.{name}"))
    }

    /// Runs `build` with `name` as one more scope.
    pub(crate) fn scope<R>(&self, name: &str, build: impl FnOnce() -> R) -> R {
        self.scope_at(self.path(name).into(), build)
    }

    /// Runs `build` with `inner` as the whole scope.
    pub(crate) fn scope_at<R>(&self, inner: Rc<str>, build: impl FnOnce() -> R) -> R {
        let outer = self.names.borrow_mut().scope.replace(inner);
        let result = build();
        self.names.borrow_mut().scope = outer;
        result
    }

    /// Takes `path` for one object. Taking it twice is a mistake.
    pub(crate) fn take_path(&self, path: Rc<str>, site: Site) {
        let earlier = self.names.borrow_mut().taken.insert(path.clone(), site);
        if let Some(earlier) = earlier {
            let remedy = if earlier == site && self.current() != Pid::NONE {
                "To share one, create it once in the model, and pass it to each process. \
                 For one each, use `State::local`, or a name or `scope` of its own"
            } else {
                "Rename one, or make each inside a `scope` of its own"
            };
            self.mistake(
                site,
                format!("two objects are named `{path}`; the first is from {earlier}. {remedy}"),
            );
        }
    }

    pub(super) fn is_taken(&self, path: &str) -> bool {
        self.names.borrow().taken.contains_key(path)
    }

    pub(crate) fn any_path(&self, fits: impl Fn(&str) -> bool) -> bool {
        self.names.borrow().taken.keys().any(|path| fits(path))
    }

    /// Takes the paths of an object's properties, so that no other object's metrics can clash with them.
    pub(crate) fn take_properties(&self, path: &str, properties: &[&str], site: Site) {
        properties.iter().for_each(|property| self.take_path(format!("{path}.{property}").into(), site));
    }

    pub(crate) fn kind(&self, name: &str, site: Site) -> Rc<Kind> {
        let scope = self.open_scope();
        let recent = &mut self.names.borrow_mut().recent;
        recent.resize(RECENT_KINDS, None);
        match &mut recent[site.line() as usize % RECENT_KINDS] {
            Some(kind) if std::ptr::eq(kind.site, site) && *kind.name == *name && kind.scope == scope => {
                kind.clone()
            }
            other => {
                let kind = |index| Kind { name: name.into(), site, index, scope };
                other.insert(self.agenda.borrow_mut().slots.add_kind(kind)).clone()
            }
        }
    }
}

/// A type's name without its modules and parameters.
#[inline]
pub(crate) fn short_type_name<T: ?Sized>() -> &'static str {
    shorten(std::any::type_name::<T>())
}

#[inline]
pub(crate) fn shorten(name: &str) -> &str {
    let name = name.split_once('<').map_or(name, |(name, _)| name);
    name.rsplit_once(':').map_or(name, |(_, name)| name)
}
