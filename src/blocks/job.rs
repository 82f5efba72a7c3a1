//! What travels between blocks.

use std::rc::Rc;

use super::block::Holding;
use crate::process::now;
use crate::resources::Claim;

/// A customer, part or message on its way through blocks.
///
/// ```
/// use simweave::blocks::Job;
///
/// simweave::Simulation::new(1).enter(|| {
///     let mut job = Job::new(1);
///     job.set_class("rush");
///     job.set_attribute("weight", 2.5);
///     assert_eq!((job.class(), job.attribute("weight")), (Some("rush"), Some(2.5)));
/// });
/// ```
#[derive(Debug)]
pub struct Job {
    number: u64,
    created: f64,
    /// Shared until it is changed, so that most jobs allocate nothing.
    details: Option<Rc<Details>>,
    /// Keeps the server that the job comes from blocked.
    pub(super) hold: Option<Box<Claim>>,
}

#[derive(Clone, Debug, Default)]
struct Details {
    class: Option<Rc<str>>,
    attributes: Vec<(Rc<str>, f64)>,
    members: Vec<Job>,
}

/// A clone blocks no server.
impl Clone for Job {
    fn clone(&self) -> Self {
        self.reissue(self.number, self.created)
    }
}

impl Job {
    /// Creates a job now, with no class and no attributes.
    ///
    /// # Panics
    ///
    /// Panics outside a simulation.
    pub fn new(number: u64) -> Self {
        Self { number, created: now(), details: None, hold: None }
    }

    /// Its number. Each source counts from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The time at which it was created.
    pub fn created(&self) -> f64 {
        self.created
    }

    /// Its class, if it has one.
    pub fn class(&self) -> Option<&str> {
        self.details.as_ref()?.class.as_deref()
    }

    /// Gives it a class.
    pub fn set_class(&mut self, class: &str) {
        self.details_mut().class = Some(class.into());
    }

    /// The value of an attribute, if it has that one.
    pub fn attribute(&self, name: &str) -> Option<f64> {
        self.details.as_ref()?.attributes.iter().find(|(known, _)| **known == *name).map(|&(_, value)| value)
    }

    /// Adds or changes an attribute.
    pub fn set_attribute(&mut self, name: &str, value: f64) {
        let attributes = &mut self.details_mut().attributes;
        match attributes.iter_mut().find(|(known, _)| **known == *name) {
            Some(attribute) => attribute.1 = value,
            None => attributes.push((name.into(), value)),
        }
    }

    /// The jobs that a `batch` block gathered into this one.
    pub fn members(&self) -> &[Job] {
        self.details.as_ref().map_or(&[], |details| &details.members)
    }

    /// Frees the server that the job comes from. Only a [blocking](super::Block::blocking) block needs to call it.
    pub fn admit(&mut self) {
        self.hold = None;
    }

    /// Frees or blocks the server that the job comes from, as the block that it goes to next needs.
    pub(super) fn prepare_for(&mut self, next: Holding) {
        match (next, &self.hold) {
            (Holding::Never, _) => self.admit(),
            (Holding::UntilAdmitted, Some(hold)) => hold.block(),
            _ => {}
        }
    }

    pub(super) fn set_members(&mut self, members: Vec<Job>) {
        self.details_mut().members = members;
    }

    /// A job with the same class and attributes.
    pub(super) fn reissue(&self, number: u64, created: f64) -> Self {
        Self { number, created, details: self.details.clone(), hold: None }
    }

    /// Names the job's class in a message.
    pub(super) fn describe(&self) -> String {
        self.class().map_or("a job with no class".into(), |class| format!("a job of class `{class}`"))
    }

    fn details_mut(&mut self) -> &mut Details {
        Rc::make_mut(self.details.get_or_insert_default())
    }
}
