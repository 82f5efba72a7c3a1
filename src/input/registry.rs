//! One simulation's parameters: what was overridden, and what the model declared.

use std::cell::{Ref, RefCell};
use std::collections::BTreeMap;

use super::{Inputs, Parameter, ParameterValue, suggest};
use crate::kernel::{Error, Kernel, Site};

/// What declared a parameter.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Param,
    Variate,
}

/// A kernel extension.
#[derive(Default)]
pub(crate) struct Registry {
    inputs: RefCell<Inputs>,
    declarations: RefCell<BTreeMap<String, Declaration>>,
}

struct Declaration {
    parameter: Parameter,
    kind: Kind,
    site: Site,
    order: usize,
}

impl Registry {
    pub(crate) fn inputs(&self) -> Ref<'_, Inputs> {
        self.inputs.borrow()
    }

    /// Notes the line of a model file that gives the parameter `name` its default.
    #[cfg(feature = "experiment")]
    pub(crate) fn note_written(&self, name: String, origin: super::Origin) {
        self.inputs.borrow_mut().note_written(name, origin);
    }

    /// Records `parameter`, or checks it against its first declaration.
    pub(crate) fn declare(&self, k: &Kernel, kind: Kind, parameter: Parameter, site: Site) {
        let mut declarations = self.declarations.borrow_mut();
        let (path, default) = (parameter.name(), parameter.default_value());
        let mistake = match declarations.get(path) {
            Some(first) if first.kind != kind => {
                format!(
                    "`{path}` names both a `param` and a `Variate`; the first is from {}. Rename one",
                    first.site
                )
            }
            Some(Declaration { parameter: first, site, .. }) => {
                let earlier = first.default_value();
                // As text too, because a NaN does not equal itself.
                if earlier == default || earlier.to_string() == default.to_string() {
                    return;
                }
                format!(
                    "the parameter `{path}` has the default `{default}` here, but `{earlier}` at {site}. \
                     Give both the same default, or rename one"
                )
            }
            None if k.started() => format!(
                "the parameter `{path}` is first declared after the run has started, too late to be listed \
                 or overridden. Declare it while the model is built, and pass it to the process"
            ),
            None => {
                let order = declarations.len();
                declarations.insert(path.to_owned(), Declaration { parameter, kind, site, order });
                return;
            }
        };
        drop(declarations);
        k.mistake(site, mistake);
    }
}

/// Gives the simulation its inputs, before the model is built.
pub(crate) fn install(k: &Kernel, inputs: Inputs) {
    k.extension::<Registry>().inputs.replace(inputs);
}

/// Refuses overrides that match no parameter. Called once the model is built.
pub(crate) fn check_overrides(k: &Kernel) -> Result<(), Error> {
    let registry = k.extension::<Registry>();
    let (inputs, known) = (registry.inputs(), registry.declarations.borrow());
    let unknown = inputs.overrides().filter(|(name, _)| !known.contains_key(*name));
    let faults: Vec<String> = unknown
        .map(|(name, _)| {
            let run_settings = inputs.origin(name).map_or(&[][..], |origin| origin.run_settings);
            let names = known.keys().map(String::as_str).chain(run_settings.iter().copied());
            let remedy = suggest(name, "parameters", names);
            inputs.bad_override(name, &format!("the model has no parameter `{name}`; {remedy}"))
        })
        .collect();
    if faults.is_empty() { Ok(()) } else { Err(Error::input(faults.join("\n"))) }
}

/// The parameters, in the order of their declaration.
pub(crate) fn declared(k: &Kernel) -> Vec<Parameter> {
    let registry = k.extension::<Registry>();
    let declarations = registry.declarations.borrow();
    let mut all: Vec<&Declaration> = declarations.values().collect();
    all.sort_unstable_by_key(|declaration| declaration.order);
    let inputs = registry.inputs();
    let reported = |Declaration { parameter, kind, .. }: &Declaration| {
        let name = parameter.name();
        if *kind != Kind::Variate || inputs.origin(name).is_none() {
            return parameter.clone();
        }
        let value = with_files_resolved(&parameter.value().to_string(), name, &inputs);
        Parameter::new(name.to_owned(), ParameterValue::Text(value), parameter.default_value().clone())
    };
    all.into_iter().map(reported).collect()
}

/// A distribution, in its standard spacing, with each `file` as seen from the working directory: the
/// values that a run reports must repeat it without the configuration file.
fn with_files_resolved(mut rest: &str, name: &str, inputs: &Inputs) -> String {
    let mut text = String::new();
    while !rest.is_empty() {
        let mut quoted = false;
        let mark = rest.find(|c| {
            quoted ^= c == '"';
            !quoted && "(),=".contains(c)
        });
        let (token, after) = rest.split_at(mark.unwrap_or(rest.len()));
        let lead = text.strip_suffix('=').and_then(|it| it.rsplit(['(', ' ']).next());
        if lead.is_some_and(|argument| argument.eq_ignore_ascii_case("file")) {
            let inner = token.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(token);
            let file = inputs.resolve(name, &inner.replace("\"\"", "\""));
            text += &format!("\"{}\"", file.to_string_lossy().replace('"', "\"\""));
        } else {
            text += token;
        }
        let (mark, after) = after.split_at(after.len().min(1));
        text += mark;
        rest = after;
    }
    text
}
