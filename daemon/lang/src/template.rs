//! A model at one set of hyperparameters, and the examples of the batches that use that set.

use rustc_hash::{FxHashMap, FxHashSet};
use terpd_plugin_api::{Cell, Example};

use crate::cells::{index_at, offset};
use crate::data::{Binder, Given, Hypers, RawBatch, names_array};
use crate::lower::{self, GivenVars, Lowered, Request, Role, Roles};
use crate::syntax::Model;
use crate::{CompileError, Diagnostic, Kind, Settings, limits};

pub struct Template {
    pub hypers: Hypers,
    pub roles: Roles,
    pub lowered: Lowered,
}

/// Lowers `model`, and returns the examples of each of `batches`.
///
/// Mistakes in the data go to `diagnostics`; the error is for those in the model.
pub fn instantiate(
    model: &Model,
    hypers: Hypers,
    batches: &[&RawBatch],
    settings: &Settings,
    held_out: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(Template, Vec<Vec<Example>>), CompileError> {
    let instances = || batches.iter().flat_map(|batch| &batch.instances);
    let keys = instances().flat_map(|node| node.entries());
    let mut keys = Vec::from_iter(keys.fold(FxHashSet::default(), |mut keys, (key, _)| {
        keys.insert(key.as_str());
        keys
    }));
    keys.sort_unstable();
    let unspecified =
        settings.check_only && model.imports_inputs && keys.is_empty() && model.sources.len() == 1;
    let is_given = |name: &str| {
        let from = keys.partition_point(|key| *key < name);
        unspecified
            || keys[from..]
                .iter()
                .take_while(|key| key.starts_with(name))
                .any(|key| names_array(key, name))
    };
    let request = Request {
        model,
        hypers: &hypers,
        vars: GivenVars::Perhaps(&is_given),
        settings,
    };
    let gives_vars = |lowered: &Lowered| {
        let mut vars = lowered
            .arrays
            .iter()
            .filter(|array| array.kind == Kind::Var);
        vars.any(|array| is_given(&array.name))
    };
    // Only the verifier sees held-out batches, but `check` tries their hypers too.
    let surveyed = (held_out && !settings.check_only).then(|| lower::survey(request));
    let mut lowered = match surveyed.transpose()? {
        Some(surveyed) if !gives_vars(&surveyed) => surveyed,
        _ => lower::graph(request)?,
    };

    let mut binder = Binder::for_examples(&lowered.arrays, diagnostics);
    let mut given: Vec<Vec<Vec<Given>>> = Vec::new();
    for batch in batches {
        let places = batch.instances_place.iter().cycle();
        let bind = |((at, node), place): ((usize, _), &crate::data::Place)| {
            binder.bind(node, || {
                (
                    place.join(at),
                    format!("batch `{}`, example {at}", batch.name),
                )
            })
        };
        given.push(
            batch
                .instances
                .iter()
                .enumerate()
                .zip(places)
                .map(bind)
                .collect(),
        );
    }

    // Which Vars are inputs is known only now that it is known which of them the model sets.
    let roles = roles(&lowered, given.iter().flatten());
    if !unspecified && (lowered.is_tentative || gives_vars(&lowered)) {
        lowered = lower::graph(Request {
            vars: GivenVars::Exactly(&roles),
            ..request
        })?;
    }
    if instances().count() * (lowered.inputs.len() + lowered.outputs.len()) > limits::EXAMPLE_CELLS
    {
        let message = format!(
            "the examples have more input and output cells than the limit of {}",
            limits::EXAMPLE_CELLS
        );
        return Err(Diagnostic::error(message).into());
    }
    let examples = tabulate(&lowered, &given);
    Ok((
        Template {
            hypers,
            roles,
            lowered,
        },
        examples,
    ))
}

/// A value for a Var observes it if the model ever sets that cell, and sets it otherwise.
fn roles<'a>(lowered: &Lowered, examples: impl Iterator<Item = &'a Vec<Given>> + Clone) -> Roles {
    let mut times: FxHashMap<(usize, usize), usize> = FxHashMap::default();
    for given in examples
        .clone()
        .flatten()
        .filter(|given| lowered.arrays[given.array as usize].kind == Kind::Var)
    {
        *times
            .entry((given.array as usize, given.offset as usize))
            .or_default() += 1;
    }
    let count = examples.count();
    let mut roles = Roles::default();
    for ((id, at), times) in times {
        let role = match (lowered.written[id][at], times < count) {
            (true, _) => Role::Output,
            (false, true) => Role::OptionalInput,
            (false, false) => Role::Input,
        };
        let array = &lowered.arrays[id];
        roles
            .entry(array.name.clone())
            .or_default()
            .insert(index_at(&array.shape, at), role);
    }
    roles
}

/// Lays the given values out as rows of the Problem's table.
fn tabulate(lowered: &Lowered, batches: &[Vec<Vec<Given>>]) -> Vec<Vec<Example>> {
    let ids: FxHashMap<&str, usize> = lowered
        .arrays
        .iter()
        .enumerate()
        .map(|(id, array)| (&*array.name, id))
        .collect();
    let columns = |cells: &[Cell]| -> FxHashMap<(u32, u32), usize> {
        let place = |(column, cell): (usize, &Cell)| {
            let id = *ids.get(&*cell.name)?;
            Some((
                (
                    id as u32,
                    offset(&lowered.arrays[id].shape, &cell.index)? as u32,
                ),
                column,
            ))
        };
        cells.iter().enumerate().filter_map(place).collect()
    };
    let (inputs, outputs) = (columns(&lowered.inputs), columns(&lowered.outputs));
    // Only an optional input can be left out, and its last value says so.
    let blank = Example::new(
        lowered.inputs.iter().map(|cell| cell.size - 1).collect(),
        vec![None; lowered.outputs.len()],
    );
    let example = |given: &Vec<Given>| {
        let mut example = blank.clone();
        for &Given {
            array,
            offset,
            value,
        } in given
        {
            match inputs.get(&(array, offset)) {
                Some(&column) => example.inputs[column] = value,
                None => example.outputs[outputs[&(array, offset)]] = Some(value),
            }
        }
        example
    };
    batches
        .iter()
        .map(|batch| batch.iter().map(example).collect())
        .collect()
}
