//! A model at one set of hyperparameters, and the examples of the batches that use that set.

use rustc_hash::FxHashMap;
use terpd_plugin_api::Example;

use crate::cells::Kind;
use crate::cells::index_at;
use crate::data::{Given, Hypers, RawBatch, bind_examples, names_array};
use crate::diagnostic::Diagnostic;
use crate::error::CompileError;
use crate::layout::{Entry, Layout, split};
use crate::limits;
use crate::lower::{self, GivenVars, Lowered, Request, Role, Roles};
use crate::settings::Settings;
use crate::syntax::Model;
use crate::value::Values;

pub struct Template {
    pub hypers: Hypers,
    pub roles: Roles,
    pub lowered: Lowered,
    /// Where the arrays lie among the lowered params (pinned ones too), inputs and outputs.
    pub params: Layout,
    inputs: Layout,
    outputs: Layout,
}

impl Template {
    fn new(hypers: Hypers, roles: Roles, lowered: Lowered) -> Self {
        let params = Vec::from_iter(lowered.params.iter().map(|(cell, _)| cell.clone()));
        Self {
            hypers,
            roles,
            params: Layout::new(&lowered.arrays, Kind::Param, &params),
            inputs: Layout::new(&lowered.arrays, Kind::Input, &lowered.inputs),
            outputs: Layout::new(&lowered.arrays, Kind::Output, &lowered.outputs),
            lowered,
        }
    }

    /// The inputs and the expected outputs of an example.
    pub fn example_values(&self, example: &Example) -> (Values, Values) {
        let arrays = &self.lowered.arrays;
        (
            (self.inputs).read(arrays, |at| example.inputs.get(at).copied()),
            (self.outputs).read(arrays, |at| *example.outputs.get(at)?),
        )
    }

    /// The inputs that these columns spell. Cells whose columns are `None` are not set.
    pub fn input_values(&self, columns: &[Option<u32>]) -> Values {
        self.inputs.read(&self.lowered.arrays, |at| columns[at])
    }

    pub fn example_of(&self, inputs: &Values, outputs: &Values) -> Option<Example> {
        let arrays = &self.lowered.arrays;
        let input = |(entry, left_out)| match entry {
            Entry::Is(value) => Some(value),
            Entry::Padding => Some(0),
            Entry::Unset => left_out,
            Entry::Misfit => None,
        };
        let output = |entry| match entry {
            Entry::Is(value) => Some(Some(value)),
            Entry::Padding | Entry::Unset => Some(None),
            Entry::Misfit => None,
        };
        let inputs = self.inputs.write(arrays, inputs).into_iter();
        let outputs = self.outputs.write(arrays, outputs).into_iter();
        Some(Example::new(
            inputs
                .zip(self.left_out())
                .map(input)
                .collect::<Option<_>>()?,
            outputs.map(output).collect::<Option<_>>()?,
        ))
    }

    /// For each input that an example may leave out, the value that says so.
    fn left_out(&self) -> impl Iterator<Item = Option<u32>> {
        self.lowered.inputs.iter().map(|cell| {
            let role = self.roles.get(&cell.name)?.get(cell.whole_index())?;
            (*role == Role::OptionalInput).then(|| cell.size - 1)
        })
    }

    /// Lays the given values out as rows of the Problem's table.
    fn tabulate(&self, batches: Vec<Vec<Vec<Given>>>) -> Vec<Vec<Example>> {
        let blank = Example::new(
            self.left_out().map(Option::unwrap_or_default).collect(),
            vec![None; self.lowered.outputs.len()],
        );
        let example = |given: Vec<Given>| {
            let mut example = blank.clone();
            for given in given {
                let parts = |layout: &Layout| {
                    let columns = layout.columns(given.array as usize, given.slot as usize);
                    split(columns, given.position)
                };
                parts(&self.inputs).for_each(|(at, value)| example.inputs[at] = value);
                parts(&self.outputs).for_each(|(at, value)| example.outputs[at] = Some(value));
            }
            example
        };
        let examples = |batch: Vec<_>| batch.into_iter().map(example).collect();
        batches.into_iter().map(examples).collect()
    }
}

/// Lowers `model`, and returns the examples of each of `batches`.
///
/// Mistakes in the data go to `diagnostics`; the error is for those in the model.
pub fn instantiate(
    model: &Model,
    has_snippet: bool,
    hypers: Hypers,
    batches: &[&RawBatch],
    settings: &Settings,
    held_out: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(Template, Vec<Vec<Example>>), CompileError> {
    let mut keys = Vec::from_iter(batches.iter().flat_map(|batch| batch.keys()));
    keys.sort_unstable();
    keys.dedup();
    let unspecified =
        settings.check_only && model.imports_inputs && keys.is_empty() && !has_snippet;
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
        leniency: None,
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
        _ => lower::words(request)?,
    };

    check_size(&lowered, batches)?;
    let given = bind_examples(&lowered.arrays, batches, diagnostics);

    // Which Vars are inputs is known only now that it is known which of them the model sets.
    let roles = roles(&lowered, given.iter().flatten());
    if !unspecified && (lowered.is_tentative || gives_vars(&lowered)) {
        lowered = lower::words(Request {
            vars: GivenVars::Exactly(&roles),
            ..request
        })?;
    }
    check_size(&lowered, batches)?;
    let template = Template::new(hypers, roles, lowered);
    let examples = template.tabulate(given);
    Ok((template, examples))
}

fn check_size(lowered: &Lowered, batches: &[&RawBatch]) -> Result<(), Diagnostic> {
    let examples: usize = batches.iter().map(|batch| batch.examples()).sum();
    if examples * (lowered.inputs.len() + lowered.outputs.len()) > limits::EXAMPLE_CELLS {
        return Err(Diagnostic::error(format!(
            "the examples have more input and output cells than the limit of {}",
            limits::EXAMPLE_CELLS
        )));
    }
    Ok(())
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
            .entry((given.array as usize, given.slot as usize))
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
