//! Fields whose value depends on the job.

use std::panic::Location;

use super::flow::mistake;
use super::{Field, FieldType, Fields, Job};
use crate::random::Variate;

/// One value for all jobs, or a table by class, in which `default` stands for the classes not named.
pub(super) struct ByClass<T> {
    classes: Vec<(String, T)>,
    others: Option<T>,
}

impl<T: Copy> ByClass<T> {
    pub fn read(fields: &Fields<'_>, name: &str, get: impl Fn(&str) -> T) -> Self {
        let mut table = Self { classes: Vec::new(), others: fields.has(name).then(|| get(name)) };
        for class in fields.keys(name) {
            let value = get(&format!("{name}.{class}"));
            match class {
                "default" => table.others = table.others.or(Some(value)),
                _ => table.classes.push((class.into(), value)),
            }
        }
        table
    }

    pub fn is_empty(&self) -> bool {
        self.classes.is_empty() && self.others.is_none()
    }

    #[inline]
    pub fn of(&self, job: &Job) -> Option<T> {
        let named = self.classes.iter().find(|(class, _)| Some(class.as_str()) == job.class());
        named.map(|&(_, value)| value).or(self.others)
    }
}

/// How long a job takes: a draw for its class, or one of its attributes.
pub(super) struct Duration {
    path: String,
    name: &'static str,
    draws: ByClass<Variate>,
    attribute: Option<String>,
    attribute_field: String,
}

impl Duration {
    /// Describes the field `name`, and `NAME_attribute`.
    pub fn fields(name: &str, what: &str) -> [Field; 2] {
        let drawn = format!("{what}, or a table of them by class, with `default` for the rest.");
        let carried = format!("The attribute that holds the time, in place of `{name}`.");
        [
            Field::new(name, FieldType::Distribution, &drawn).optional().table(),
            Field::new(&format!("{name}_attribute"), FieldType::Text, &carried).optional(),
        ]
    }

    pub fn read(fields: &Fields<'_>, name: &'static str) -> Self {
        let draws = ByClass::read(fields, name, |name| fields.variate(name));
        let carried = format!("{name}_attribute");
        let attribute = fields.has(&carried).then(|| fields.text(&carried));
        match (draws.is_empty(), &attribute) {
            (true, None) => {
                fields.refuse(format!("set `{name}`, as in `exponential(mean=5)`, or `{carried}`"));
            }
            (false, Some(_)) => fields.refuse(format!("set `{name}` or `{carried}`, not both")),
            _ => {}
        }
        Self { path: fields.path().into(), name, draws, attribute, attribute_field: carried }
    }

    #[inline]
    pub fn of(&self, job: &Job) -> f64 {
        match (self.draws.of(job), &self.attribute) {
            (Some(variate), _) => variate.sample_span("the time", Location::caller()),
            (None, Some(name)) => self.carried(job, name),
            (None, None) => {
                let (name, job) = (self.name, job.describe());
                mistake(
                    &self.path,
                    name,
                    format!("`{name}` has no time for {job}; add the class, or `default`"),
                );
                0.0
            }
        }
    }

    fn carried(&self, job: &Job, name: &str) -> f64 {
        let span = attribute(&self.path, &self.attribute_field, job, name);
        if span < 0.0 {
            let problem = format!(
                "a job's `{}` is {span}, from its attribute `{name}`; keep it at 0 or more",
                self.name
            );
            mistake(&self.path, &self.attribute_field, problem);
        }
        span
    }
}

/// An attribute that the block at `path` names in its `field`.
pub(super) fn attribute(path: &str, field: &str, job: &Job, name: &str) -> f64 {
    job.attribute(name).unwrap_or_else(|| {
        let problem = format!(
            "a job has no attribute `{name}` for `{field}`; add it to the `attributes` of its source"
        );
        mistake(path, field, problem);
        0.0
    })
}
