//! The links of one output, in whichever form the file has them.

use toml_edit::{Array, InlineTable, Item, TableLike};

use super::palette::Output;
use super::tables::{entries, put, rename, text, tidy, typed};

#[derive(Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Form {
    /// A target, or a list of them.
    Plain,
    /// Targets with their probabilities.
    Shares,
    /// Classes with their targets.
    Classes,
}

#[derive(serde::Serialize)]
pub(super) struct Way {
    pub to: String,
    /// Its probability or its class.
    pub label: Option<String>,
}

fn is_share(text: &str) -> bool {
    text == "rest" || text.parse::<f64>().is_ok()
}

fn is_by_class(block: &dyn TableLike) -> bool {
    block.get("by").and_then(Item::as_str) == Some("class")
}

pub(super) fn read(block: &dyn TableLike, output: &Output) -> (Form, Vec<Way>) {
    let item = block.get(&output.name);
    if !item.is_some_and(Item::is_table_like) {
        let targets = item.map(text).unwrap_or_default();
        let targets = targets.split(',').map(str::trim).filter(|to| !to.is_empty());
        return (Form::Plain, targets.map(|to| Way { to: to.into(), label: None }).collect());
    }
    if output.is_branching && !entries(item).any(|(_, it)| is_share(&text(it))) {
        (
            Form::Classes,
            entries(item).map(|(class, to)| Way { to: text(to), label: Some(class.into()) }).collect(),
        )
    } else {
        (
            Form::Shares,
            entries(item).map(|(to, share)| Way { to: to.into(), label: Some(text(share)) }).collect(),
        )
    }
}

/// Changes one output of one block.
pub(super) struct Links<'a> {
    block: &'a mut dyn TableLike,
    output: &'a Output,
    form: Form,
    ways: Vec<Way>,
}

impl<'a> Links<'a> {
    pub fn of(block: &'a mut dyn TableLike, output: &'a Output) -> Self {
        let (form, ways) = read(block, output);
        Self { block, output, form, ways }
    }

    fn in_table(&mut self, change: impl FnOnce(&mut dyn TableLike)) {
        self.block.get_mut(&self.output.name).and_then(Item::as_table_like_mut).map(change);
        tidy(self.block, &self.output.name);
    }

    /// Writes the ways anew, in a form that suits the block.
    fn rewrite(&mut self, form: Form) {
        let (name, targets) = (&self.output.name, self.ways.iter().map(|way| way.to.as_str()));
        let value = match (form, &self.ways[..]) {
            (_, []) => return drop(self.block.remove(name)),
            (Form::Classes, _) => {
                let class =
                    |(place, to)| (if place == 0 { "default".into() } else { format!("class{place}") }, to);
                targets.enumerate().map(class).collect::<InlineTable>().into()
            }
            (_, [only]) => only.to.as_str().into(),
            (Form::Plain, _) => targets.collect::<Array>().into(),
            (Form::Shares, ways) => {
                targets.map(|to| (to, 1.0 / ways.len() as f64)).collect::<InlineTable>().into()
            }
        };
        put(self.block, name, value);
    }

    pub fn connect(mut self, to: &str) -> Result<(), String> {
        if self.form != Form::Classes && self.ways.iter().any(|way| way.to == to) {
            return Err(format!("`{}` leads to `{to}` already", self.output.name));
        }
        match self.form {
            // At 0, so that the shares that the user has set still sum to 1.
            Form::Shares if !self.ways.is_empty() => self.in_table(|table| put(table, to, 0.into())),
            Form::Classes => self.in_table(|table| {
                let class =
                    (1..).map(|number| format!("class{number}")).find(|class| !table.contains_key(class));
                put(table, &class.unwrap_or_default(), to.into());
            }),
            Form::Plain | Form::Shares => {
                self.ways.push(Way { to: to.into(), label: None });
                self.rewrite(self.natural_form());
            }
        }
        Ok(())
    }

    fn natural_form(&self) -> Form {
        match self.output.is_branching {
            true if is_by_class(self.block) => Form::Classes,
            true => Form::Plain,
            false => Form::Shares,
        }
    }

    pub fn unlabel(mut self) {
        let mut seen = std::collections::HashSet::new();
        self.ways.retain(|way| seen.insert(way.to.clone()));
        self.rewrite(Form::Plain);
    }

    /// Removes the ways that `is_gone` picks by place and target.
    pub fn disconnect(mut self, is_gone: impl Fn(usize, &str) -> bool) {
        let (gone, left) = std::mem::take(&mut self.ways)
            .into_iter()
            .enumerate()
            .partition::<Vec<_>, _>(|(place, way)| is_gone(*place, &way.to));
        self.ways = left.into_iter().map(|(_, way)| way).collect();
        match (self.form, self.ways.len()) {
            _ if gone.is_empty() => {}
            (Form::Plain, _) | (Form::Shares, 0 | 1) | (Form::Classes, 0) => self.rewrite(Form::Plain),
            (form, _) => {
                self.in_table(|table| gone.iter().for_each(|(_, way)| _ = table.remove(key(form, way))))
            }
        }
    }

    /// Sets the probability or the class of one way.
    pub fn label(mut self, place: usize, label: &str) -> Result<(), String> {
        if self.form == Form::Plain {
            self.rewrite(if self.natural_form() == Form::Classes { Form::Classes } else { Form::Shares });
        }
        let (form, ways) = read(self.block, self.output);
        let way = ways.get(place).ok_or("that link is gone")?;
        if form == Form::Classes
            && (label.is_empty() || ways.iter().any(|it| it.label.as_deref() == Some(label)))
        {
            return Err(format!("the class cannot be `{label}`; give each link a class of its own"));
        }
        self.in_table(|table| match form {
            Form::Classes => rename(table, key(form, way), label),
            _ => put(table, &way.to, typed(label)),
        });
        Ok(())
    }

    /// Follows a target's change of name.
    pub fn redirect(mut self, from: &str, to: &str) {
        let stale: Vec<_> =
            self.ways.extract_if(.., |way| self.form != Form::Plain && way.to == from).collect();
        match self.form {
            Form::Plain if self.ways.iter().any(|way| way.to == from) => {
                self.ways.iter_mut().filter(|way| way.to == from).for_each(|way| way.to = to.into());
                self.rewrite(Form::Plain);
            }
            _ if stale.is_empty() => {}
            Form::Classes => self.in_table(|table| {
                stale.iter().for_each(|way| put(table, key(Form::Classes, way), to.into()));
            }),
            _ => self.in_table(|table| rename(table, from, to)),
        }
    }
}

/// The key of a way in its table.
fn key(form: Form, way: &Way) -> &str {
    way.label.as_deref().filter(|_| form == Form::Classes).unwrap_or(&way.to)
}
