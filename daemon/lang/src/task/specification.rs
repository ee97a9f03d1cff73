//! What a task asks beyond its examples, and the verifier's word on it.

use terpd_plugin_api::{Example, Program, Words};

use super::{Batch, Task};
use crate::diagnostic::{Diagnostic, count};
use crate::lower::{Role, Specification};
use crate::syntax::{Model, Specifier};
use crate::template::Template;
use crate::value::Values;
use crate::verify::{Ending, Failure};

/// A warning names this many of the examples that are skipped.
const SKIPPED_SHOWN: usize = 10;

impl Task {
    /// Whether the model has `ensure`, so that a program must be right on every input.
    pub fn needs_proof(&self) -> bool {
        self.specification().ensures
    }

    /// Its `ensure`, `assume` and cost.
    #[doc(hidden)]
    pub fn specification(&self) -> &Specification {
        &self.templates[0].lowered.specification
    }

    /// As [`Task::check`], on any example that fits the Problem, and with how the run ended.
    #[doc(hidden)]
    pub fn judge(&self, params: &Values, example: &Example) -> Result<Ending, Failure> {
        self.trial(params, 0, example, &[]).0
    }

    /// As [`Task::judge`], on the Problem's inputs alone. It is a fault to read one that is `None`,
    /// so a run that passes would pass whatever those were.
    #[doc(hidden)]
    pub fn judge_inputs(&self, params: &Values, inputs: &[Option<u32>]) -> Result<Ending, Failure> {
        let template = &self.templates[0];
        let inputs = template.input_values(inputs);
        (self.interpret(template, [params, &inputs, &Values::default()], &[])).0
    }

    /// As [`Task::judge`], on an example of a batch.
    #[doc(hidden)]
    pub fn ending(&self, params: &Values, batch: usize, example: usize) -> Result<Ending, Failure> {
        let batch = &self.batches[batch];
        (self.trial(params, batch.template, &batch.examples[example], &[])).0
    }

    /// Whether an example fails an `assume`. [`Task::check`] passes it, but it does not count.
    pub fn is_skipped(&self, params: &Values, batch: usize, example: usize) -> bool {
        self.model.has(Specifier::Assume)
            && matches!(self.ending(params, batch, example), Ok(Ending::Excused))
    }

    /// Points a diagnostic at the model's first `assume`.
    #[doc(hidden)]
    pub fn at_assumption(&self, diagnostic: Diagnostic) -> Diagnostic {
        at_first(&self.model, Specifier::Assume, diagnostic)
    }
}

impl Specification {
    /// Whether these inputs fail an `assume`, by the lowering.
    pub fn excuses(&self, inputs: &[u32]) -> bool {
        let is_one = |words: &Words| {
            words.evaluate(&Program::default(), inputs)[words.outputs[0].index()] != 0
        };
        self.excused.as_ref().is_some_and(is_one)
    }

    /// The examples as a Problem has them. One that is skipped keeps its place, and asks nothing.
    pub(super) fn posed(&self, examples: &[Example]) -> Vec<Example> {
        let mut examples = examples.to_vec();
        for example in examples.iter_mut().filter(|one| self.excuses(&one.inputs)) {
            example.outputs.fill(None);
        }
        examples
    }
}

/// Says which training examples are skipped, and refuses data that a specification cannot have.
pub(crate) fn check_specification(
    model: &Model,
    template: &Template,
    train: &Batch,
) -> Option<Diagnostic> {
    let specification = &template.lowered.specification;
    let mut roles = template.roles.values().flat_map(|cells| cells.values());
    if specification.ensures && roles.any(|&role| role == Role::OptionalInput) {
        let error = Diagnostic::error("with `ensure`, every example must set the same Vars");
        let error = error.with_help("declare them with `Input`, to say what every input is");
        return Some(at_first(model, Specifier::Ensure, error));
    }
    let examples = train.examples();
    let is_skipped = |&at: &usize| specification.excuses(&examples[at].inputs);
    let skipped = Vec::from_iter((0..examples.len()).filter(is_skipped));
    let diagnostic = match skipped[..] {
        [] => return None,
        _ if template.lowered.inputs.is_empty() => Diagnostic::error("no run passes `assume`"),
        _ if skipped.len() == examples.len() && !specification.ensures => {
            Diagnostic::error("no example passes `assume`")
        }
        [only] => Diagnostic::warning(format!("example {only} fails an `assume`, and is skipped")),
        _ => {
            let shown = skipped.iter().take(SKIPPED_SHOWN).map(usize::to_string);
            let more = (skipped.len() > SKIPPED_SHOWN).then(|| "...".into());
            Diagnostic::warning(format!(
                "{} fail an `assume`, and are skipped: {}",
                count(skipped.len(), "example", "examples"),
                Vec::from_iter(shown.chain(more)).join(", ")
            ))
        }
    };
    Some(at_first(model, Specifier::Assume, diagnostic))
}

fn at_first(model: &Model, specifier: Specifier, diagnostic: Diagnostic) -> Diagnostic {
    let mut all = model.specification.iter();
    match all.find(|(one, _)| *one == specifier) {
        Some(&(_, span)) => model.point(span, diagnostic),
        None => diagnostic,
    }
}
