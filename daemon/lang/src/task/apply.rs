//! Uses a program: what it computes for some inputs.

use super::Task;
use crate::cells::{Array, Kind};
use crate::data::{Sheet, read_batches, read_inputs};
use crate::diagnostic::Diagnostic;
use crate::examples::UNCONSTRAINED;
use crate::lower::Role;
use crate::source::Source;
use crate::template::Template;
use crate::value::Values;
use crate::verify::{Ending, Failure};

impl Task {
    /// The outputs that the model computes with these params and inputs, by the verifier.
    ///
    /// It is a fault to read an input that is left out. Inputs that fail an `assume` give the
    /// outputs that have been set by then.
    pub fn apply(&self, params: &Values, inputs: &Values) -> Result<Values, Failure> {
        let template = &self.templates[0];
        let values = [params, inputs, &Values::default()];
        let (ended, outputs) = self.interpret(template, values, &self.results_of(template));
        ended.map(|_| outputs)
    }

    /// [`Task::apply`] on inputs that are written as in data. It is an error to fail an `assume`.
    #[doc(hidden)]
    pub fn apply_to(&self, params: &Values, inputs: &Source) -> Result<Values, Diagnostic> {
        let template = &self.templates[0];
        let is_input = |array: &&Array| {
            let mut roles = template.roles.get(&array.name).into_iter().flatten();
            array.kind == Kind::Input || roles.any(|(_, role)| *role != Role::Output)
        };
        let arrays = Vec::from_iter(self.arrays().iter().filter(is_input).cloned());
        let values = [params, &read_inputs(&arrays, inputs)?, &Values::default()];
        match self.interpret(template, values, &self.results_of(template)) {
            (Ok(Ending::Excused), _) => Err(Diagnostic::error("these inputs fail an `assume`")),
            (Ok(_), outputs) => Ok(outputs),
            (Err(failure), _) => Err(failure.diagnostic),
        }
    }

    /// As [`Task::ending`], with what [`Task::apply`] gives.
    #[doc(hidden)]
    pub fn outputs(
        &self,
        params: &Values,
        batch: usize,
        example: usize,
    ) -> (Result<Ending, Failure>, Values) {
        let batch = &self.batches[batch];
        let wanted = self.results_of(&self.templates[batch.template]);
        self.trial(params, batch.template, &batch.examples[example], &wanted)
    }

    /// The inputs and the expected outputs of an example of any batch.
    #[doc(hidden)]
    pub fn given(&self, batch: usize, example: usize) -> (Values, Values) {
        let batch = &self.batches[batch];
        self.templates[batch.template].example_values(&batch.examples[example])
    }

    /// The arrays as a batch's hyperparameters make them.
    #[doc(hidden)]
    pub fn arrays_of(&self, batch: usize) -> &[Array] {
        &self.templates[self.batches[batch].template].lowered.arrays
    }

    /// The table that the task was compiled from, if `data` is one.
    #[doc(hidden)]
    pub fn sheet(&self, data: &Source) -> Option<Sheet> {
        let train = Some(self.batches[0].name());
        Sheet::of(&read_batches(Some(data), Some(&self.model), train, &mut Vec::new()).ok()?)
    }

    /// [`Task::warnings`], without those that only matter to a search.
    #[doc(hidden)]
    pub fn warnings_for_a_run(&self) -> Vec<Diagnostic> {
        let warnings = self
            .warnings
            .iter()
            .filter(|it| it.message != UNCONSTRAINED);
        warnings.cloned().collect()
    }

    /// The Outputs and the Vars that data observes. Without either, a model in the paper's dialect
    /// has its results among its other Vars.
    fn results_of(&self, template: &Template) -> Vec<Array> {
        let arrays = || template.lowered.arrays.iter();
        let is_observed = |array: &Array| {
            let mut roles = template.roles.get(&array.name).into_iter().flatten();
            roles.any(|(_, role)| *role == Role::Output)
        };
        let mut results = Vec::from_iter(
            arrays()
                .filter(|it| it.kind == Kind::Output || is_observed(it))
                .cloned(),
        );
        if results.is_empty() && !template.roles.is_empty() {
            results.extend(arrays().filter(|it| it.kind == Kind::Var).cloned());
        }
        results
    }
}
