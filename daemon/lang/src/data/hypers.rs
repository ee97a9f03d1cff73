//! Hyperparameters: named sets in a file, a flat map, or a map written in a batch.

use std::collections::BTreeMap;

use super::batches::RawBatch;
use super::number;
use super::place::Place;
use super::text::Node;
use crate::diagnostic::Diagnostic;
use crate::source::Source;

/// The value of each hyperparameter.
pub type Hypers = BTreeMap<String, i64>;

/// Hyperparameters, each with where it was given.
type Set<'a> = Vec<(String, i64, Place<'a>)>;

/// The content of a hypers file.
pub enum HyperSets<'a> {
    Flat(Set<'a>),
    Named(&'a Source, Vec<(String, Set<'a>)>),
}

impl<'a> HyperSets<'a> {
    pub fn read(source: Option<&'a Source>) -> Result<Self, Diagnostic> {
        let Some(source) = source else {
            return Ok(Self::Flat(Vec::new()));
        };
        let ((root, _), place) = (source.tree()?, Place::root(source));
        if !root
            .entries()
            .iter()
            .any(|(_, node)| matches!(node, Node::Map(_)))
        {
            return read_set(&root, &place).map(Self::Flat);
        }
        let named =
            |(name, node): &(String, Node)| Ok((name.clone(), read_set(node, &place.join(name))?));
        Ok(Self::Named(
            source,
            root.entries().iter().map(named).collect::<Result<_, _>>()?,
        ))
    }

    /// The hyperparameters that `batch` asks for. Of two with one name, the later counts.
    pub fn of(&self, batch: &RawBatch<'a>) -> Result<Set<'a>, Diagnostic> {
        let place = batch.place.as_ref().map(|place| place.join("hypers"));
        let inline = match (&batch.hypers, &place) {
            (Some(node), Some(place)) if node.as_name().is_none() => Some(read_set(node, place)?),
            _ => None,
        };
        let mut set = match self {
            Self::Flat(set) => set.clone(),
            Self::Named(source, sets) => {
                let names = || sets.iter().map(|(name, _)| name.as_str());
                let find = |wanted: &str| sets.iter().find(|(name, _)| name == wanted);
                let choices = format!(
                    "{} has {}",
                    source.path().display(),
                    Vec::from_iter(names()).join(", ")
                );
                let chosen = match (batch.hypers.as_ref().and_then(Node::as_name), &place) {
                    (Some(name), Some(place)) => Some(find(&name).ok_or_else(|| {
                        let error =
                            place.error(format!("there is no set of hypers named `{name}`"));
                        error.suggest(&name, names()).with_help(&choices)
                    })?),
                    // With no data there is only a model to check, and any set will do for that.
                    (_, None) => find("default").or(sets.first()),
                    _ if sets.len() == 1 => sets.first(),
                    _ if inline.is_some() => find("default"),
                    _ => find("default").or_else(|| find(&batch.name)),
                };
                match (chosen, &batch.place) {
                    (Some((_, set)), _) => set.clone(),
                    (None, Some(place)) if inline.is_none() => {
                        let message = format!(
                            "batch `{}` does not say which set of hypers it uses",
                            batch.name
                        );
                        let Some(table) = batch.table() else {
                            let help = format!("add `hypers`: {choices}");
                            return Err(place.error(message).with_help(help));
                        };
                        let help = format!("call one `default`, or `{}`: {choices}", batch.name);
                        let error = Diagnostic::error(message).with_help(help);
                        return Err(table.point_at_header(None, error));
                    }
                    (None, _) => Vec::new(),
                }
            }
        };
        set.extend(inline.into_iter().flatten());
        Ok(set)
    }
}

fn read_set<'a>(node: &Node, place: &Place<'a>) -> Result<Set<'a>, Diagnostic> {
    let Node::Map(entries) = node else {
        let error = place.error(format!("expected a map of hyperparameters, found {node}"));
        return Err(
            error.with_help(r#"hypers are {"name": 5}, or {"set": {"name": 5}} for several sets"#)
        );
    };
    let hyper = |(name, node): &(String, Node)| {
        let value = match node {
            Node::Int(value) => Some(*value),
            Node::Literal(it) => it.value.or_else(|| number::decimal(&it.text).ok()),
            Node::Text(text) => number::decimal(text).ok(),
            _ => None,
        };
        let wanted = match value.map(i64::try_from) {
            Some(Ok(value)) => return Ok((name.clone(), value, place.join(name))),
            Some(Err(_)) => "a signed 64-bit integer",
            None => "an integer",
        };
        let message = format!("hyperparameter `{name}` must be {wanted}, not {node}");
        Err(place.join(name).error(message))
    };
    entries.iter().map(hyper).collect()
}
