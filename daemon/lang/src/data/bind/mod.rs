//! Matches the values of examples with the cells of a model, and refuses what does not fit.

mod example;
mod maps;
mod rows;

use self::example::{Gatherer, position_of};
use self::maps::Maps;
use self::rows::Rows;
use super::batches::{Instances, RawBatch};
use super::declared::names_array;
use super::fill::Given;
use super::place::Place;
use super::text::Node;
use crate::cells::{Array, Kind};
use crate::diagnostic::Diagnostic;
use crate::layout::assemble;
use crate::source::Source;
use crate::value::Values;

/// The cells that each example of each batch gives. Mistakes go to `diagnostics`.
pub fn bind_examples(
    arrays: &[Array],
    batches: &[&RawBatch],
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Vec<Vec<Given>>> {
    let mut gatherer = Gatherer::new(arrays, &[Kind::Input, Kind::Output, Kind::Var]);
    let (mut maps, mut bound_rows) = (Maps::default(), None);
    let bind = |batch: &&'_ RawBatch| match &batch.instances {
        Instances::None => Vec::new(),
        Instances::Maps(examples) => {
            let bind = |(at, node)| {
                let words = || format!("batch `{}`, example {at}", batch.name);
                let context = || (examples.place(at), words());
                maps.bind(&mut gatherer, (node, examples.format), context, diagnostics)
            };
            examples.nodes.iter().enumerate().map(bind).collect()
        }
        Instances::Rows(_, rows) => {
            let bound = bound_rows.get_or_insert_with(|| {
                let bound = Rows::new(batches[0].table()?, &gatherer, diagnostics);
                bound.map_err(|error| diagnostics.push(error)).ok()
            });
            let Some(bound) = bound else {
                return Vec::new();
            };
            let bind = |&row| bound.bind(&mut gatherer, row, diagnostics);
            rows.iter().map(bind).collect()
        }
    };
    batches.iter().map(bind).collect()
}

/// Reads one example, which gives values to these arrays and to nothing else.
pub fn read_inputs(arrays: &[Array], source: &Source) -> Result<Values, Diagnostic> {
    let (root, format) = source.tree()?;
    let names = || arrays.iter().map(|array| &*array.name);
    let mut keys = root.entries().iter().map(|(key, _)| key);
    if let Some(key) = keys.find(|key| !names().any(|name| names_array(key, name))) {
        let error = Diagnostic::error(format!("the model has no Input `{key}`"));
        return Err(error.suggest(key, names()));
    }
    let mut gatherer = Gatherer::new(arrays, &[Kind::Input, Kind::Var]);
    let mut diagnostics = Vec::new();
    let context = || (Place::root(source), "the inputs".into());
    let given = Maps::default().bind(&mut gatherer, (&root, format), context, &mut diagnostics);
    if let Some(error) = diagnostics.into_iter().find(Diagnostic::is_error) {
        return Err(error);
    }
    let value = |(id, array)| assemble(array, &|slot| position_of(&given, id, slot));
    Ok(names().zip(arrays.iter().enumerate().map(value)).collect())
}

/// Reads the `params` of a result, or a bare map of them.
pub fn read_program(arrays: &[Array], source: &Source) -> Result<Values, Diagnostic> {
    let ((root, format), top) = (source.tree()?, Place::root(source));
    let mut gatherer = Gatherer::new(arrays, &[Kind::Param]);
    let is_param = |name| {
        gatherer
            .find(name)
            .is_some_and(|id| gatherer.may_be_given(id))
    };
    let (node, place) = match (root.get("params"), root.get("status")) {
        (Some(params @ Node::Map(_)), _) => (params, top.join("params")),
        (_, Some(Node::Text(status))) if !is_param("status") || root.get("format").is_some() => {
            let message = format!("this result has no program: its status is `{status}`");
            return Err(top.join("status").error(message));
        }
        _ => (&root, top),
    };
    let mut diagnostics = Vec::new();
    let context = || (place.clone(), "the program".into());
    let given = Maps::default().bind(&mut gatherer, (node, format), context, &mut diagnostics);
    if let Some(error) = diagnostics.into_iter().find(Diagnostic::is_error) {
        return Err(error);
    }
    let params = arrays
        .iter()
        .enumerate()
        .filter(|it| it.1.kind == Kind::Param);
    let value = |id, array| assemble(array, &|slot| position_of(&given, id, slot));
    Ok(params
        .map(|(id, array)| (&*array.name, value(id, array)))
        .collect())
}
