//! Examples that are maps from names to values, as in JSON and YAML.

use rustc_hash::FxHashSet;

use super::example::Gatherer;
use crate::cells::{Array, Kind};
use crate::data::declared::readings;
use crate::data::fill::{Given, check_index};
use crate::data::place::Place;
use crate::data::text::{Format, Node};
use crate::diagnostic::{Diagnostic, Severity, nearest};
use crate::limits;

#[derive(Default)]
pub struct Maps {
    /// Each unknown key gets one warning, not one in every example.
    warned: FxHashSet<String>,
    /// Whether there are errors enough to stop reading.
    is_full: bool,
}

impl Maps {
    /// The cells that `node` gives, in order. `context` gives its place, and words that name it.
    pub fn bind<'s>(
        &mut self,
        gatherer: &mut Gatherer,
        (node, format): (&Node, Format),
        context: impl Fn() -> (Place<'s>, String),
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<Given> {
        if self.is_full {
            return Vec::new();
        }
        let mut found: Vec<(Vec<String>, Diagnostic)> = Vec::new();
        for (key, value) in node.entries() {
            let known = readings(key).find_map(|(stem, index)| Some((gatherer.find(stem)?, index)));
            let Some((id, index)) = known.filter(|&(id, _)| gatherer.may_be_given(id)) else {
                if self.warned.len() < limits::DIAGNOSTICS && self.warned.insert(key.clone()) {
                    found.push((vec![key.clone()], unknown(gatherer, key)));
                }
                continue;
            };
            if let Err(error) = check_index(&gatherer.arrays[id], &index) {
                found.push((vec![key.clone()], error));
                continue;
            }
            gatherer.give(id, &index, |filler| {
                if let Err(error) = filler.node(value, format) {
                    let steps = filler.steps.iter().map(usize::to_string);
                    found.push((std::iter::once(key.clone()).chain(steps).collect(), error));
                }
            });
        }
        let (given, mut flaw) = gatherer.finish(false);
        if !matches!(node, Node::Map(_)) {
            flaw = Some(format!("expected a map from cells to values, found {node}"));
        }
        if !found.iter().any(|(_, diagnostic)| diagnostic.is_error()) {
            found.extend(flaw.map(|message| (Vec::new(), Diagnostic::error(message))));
        }
        for (path, mut diagnostic) in found {
            let (place, words) = context();
            diagnostic.message = format!("{words}: {}", diagnostic.message);
            let place = path.iter().fold(place, |place, step| place.join(step));
            place.report(diagnostic, diagnostics);
            self.is_full = !place.has_room(Severity::Error, diagnostics);
        }
        given
    }
}

fn unknown(gatherer: &Gatherer, key: &str) -> Diagnostic {
    if let Some(id) = gatherer.find(key) {
        let kind = gatherer.arrays[id].kind;
        let ragged = if gatherer.kinds.contains(&kind) {
            "ragged "
        } else {
            ""
        };
        return Diagnostic::warning(format!(
            "`{key}` is ignored, as a {ragged}{kind:?} cannot be given here"
        ));
    }
    let warning = Diagnostic::warning(format!("`{key}` is ignored, as the model has no such cell"));
    let names = |vars: bool| {
        let fitting = move |array: &&Array| {
            gatherer.kinds.contains(&array.kind) && (vars || array.kind != Kind::Var)
        };
        let arrays = gatherer.arrays.iter().filter(fitting);
        arrays.map(|array| &*array.name)
    };
    let stem = readings(key).last().map_or(key, |(stem, _)| stem);
    let known: Vec<&str> = names(false).collect();
    let warning = warning.suggest(stem, names(nearest(stem, names(false)).is_none()));
    if known.is_empty() {
        warning
    } else {
        warning.with_help(format!("it has {}", known.join(", ")))
    }
}
