//! A compiled task: the Problem to hand to backends, and the means to verify what comes back.

mod apply;
mod emit;
mod size;
mod specification;
mod values;
mod views;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use terpd_plugin_api::{Example, Problem};

pub use self::size::Size;
pub(crate) use self::specification::check_specification;
use crate::cells::{Array, Cells};
use crate::data::RawBatch;
use crate::diagnostic::Diagnostic;
use crate::source::Source;
use crate::syntax::Model;
use crate::template::Template;
use crate::value::Values;
use crate::verify::{self, Ending, Failure, Journal, Step, Trial};

/// A model with its hyperparameters and examples.
pub struct Task {
    model: Model,
    /// How many of the model's sources the task names: the others are imported.
    named: usize,
    /// The first is the training batch's.
    templates: Vec<Template>,
    batches: Vec<Batch>,
    words: Arc<Problem>,
    /// The graph view, once [`Task::problem`] has built it.
    problem: OnceLock<Arc<Problem>>,
    warnings: Vec<Diagnostic>,
}

/// A named list of examples.
#[derive(Clone, Debug)]
pub struct Batch {
    name: String,
    template: usize,
    examples: Vec<Example>,
    /// For a table, the row of each example.
    rows: Vec<u32>,
    /// The error for searching on a table that has no column for any Output.
    pub(crate) lacks_outputs: Option<Diagnostic>,
}

/// What a program did on one example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The fault that ended it, or its first wrong output.
    pub failure: Option<Failure>,
    /// Every array, as it stood in the end.
    pub values: Values,
    /// The same, as far as they fit [`Cells`].
    pub cells: Cells,
}

impl Batch {
    pub(crate) fn new(raw: &RawBatch, template: usize, examples: Vec<Example>) -> Self {
        Self {
            name: raw.name.clone(),
            rows: raw.row_numbers(),
            template,
            examples,
            lacks_outputs: None,
        }
    }

    pub(crate) fn push(&mut self, example: Example) {
        self.examples.push(example);
    }

    /// Its `batch_name`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its examples, in the order of the file.
    pub fn examples(&self) -> &[Example] {
        &self.examples
    }

    /// The row of an example as a spreadsheet numbers it, if the data is a table.
    #[doc(hidden)]
    pub fn row(&self, example: usize) -> Option<u32> {
        self.rows.get(example).copied()
    }

    /// Whether it has the training batch's hyperparameters, so that its examples fit the Problem.
    pub fn shares_template(&self) -> bool {
        self.template == 0
    }
}

impl Task {
    pub(crate) fn new(
        model: Model,
        named: usize,
        mut templates: Vec<Template>,
        batches: Vec<Batch>,
        warnings: Vec<Diagnostic>,
    ) -> Self {
        let mut views: Vec<_> = templates
            .iter_mut()
            .map(|template| std::mem::take(&mut template.lowered.words))
            .collect();
        let lowered = &templates[0].lowered;
        let unknowns = lowered.params.iter().filter(|(_, pinned)| pinned.is_none());
        let params = unknowns.map(|(cell, _)| cell.clone()).collect();
        let mut problem = Problem::new(
            params,
            lowered.inputs.clone(),
            lowered.outputs.clone(),
            lowered.specification.posed(&batches[0].examples),
        );
        problem.words = Some(views.swap_remove(0));
        Self {
            words: Arc::new(problem),
            model,
            named,
            templates,
            batches,
            problem: OnceLock::new(),
            warnings,
        }
    }

    /// What may be mistakes, though the task can be solved.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Why a search would be a mistake, though a program can be run on the examples.
    #[doc(hidden)]
    pub fn unsearchable(&self) -> Option<&Diagnostic> {
        self.batches[0].lacks_outputs.as_ref()
    }

    /// The hyperparameters that the model uses, as the training batch has them.
    pub fn hypers(&self) -> &BTreeMap<String, i64> {
        &self.templates[0].hypers
    }

    /// The declared arrays, in order. Vars declared under a gate, or more than once, are left out.
    pub fn arrays(&self) -> &[Array] {
        &self.templates[0].lowered.arrays
    }

    /// The batches. The first is the training batch; the others are held out.
    pub fn batches(&self) -> &[Batch] {
        &self.batches
    }

    /// How large it is.
    pub fn size(&self) -> Size {
        Size::of(&self.templates[0], self.batches[0].examples.len())
    }

    /// The files that the model imports.
    pub fn imports(&self) -> Vec<&Source> {
        let imported = self.model.sources.iter().skip(self.named);
        imported.filter(|source| source.is_file()).collect()
    }

    /// Runs the model with these params on one example, by an interpreter of its own.
    ///
    /// # Panics
    ///
    /// If there is no such batch or example.
    pub fn check(&self, params: &Values, batch: usize, example: usize) -> Result<(), Failure> {
        self.ending(params, batch, example).map(drop)
    }

    /// As [`Task::check`], with the values of all cells.
    pub fn trace(&self, params: &Values, batch: usize, example: usize) -> Run {
        let batch = &self.batches[batch];
        self.trace_in(params, batch.template, &batch.examples[example])
    }

    /// As [`Task::trace`], on any example that fits the Problem.
    pub fn trace_on(&self, params: &Values, example: &Example) -> Run {
        self.trace_in(params, 0, example)
    }

    /// [`Task::check`] for [`Cells`].
    pub fn verify(&self, params: &Cells, batch: usize, example: usize) -> Result<(), Failure> {
        self.check(&self.values_of(params), batch, example)
    }

    /// [`Task::trace`] for [`Cells`].
    pub fn run(&self, params: &Cells, batch: usize, example: usize) -> Run {
        self.trace(&self.values_of(params), batch, example)
    }

    /// [`Task::trace_on`] for [`Cells`].
    pub fn run_on(&self, params: &Cells, example: &Example) -> Run {
        self.trace_on(&self.values_of(params), example)
    }

    /// What the run of [`Task::trace`] does to the model's variables, and how many steps follow
    /// that are left out.
    #[doc(hidden)]
    pub fn steps(&self, params: &Values, batch: usize, example: usize) -> (Vec<Step>, usize) {
        let batch = &self.batches[batch];
        let journal = self.journal(params, batch.template, &batch.examples[example]);
        (journal.steps, journal.dropped)
    }

    /// The text of the line at which a step was taken.
    #[doc(hidden)]
    pub fn line_of(&self, step: &Step) -> Option<&str> {
        let mut sources = self.model.sources.iter();
        let source = match &step.file {
            Some(name) => sources.skip(1).find(|it| it.path().ends_with(name)),
            None => sources.next(),
        };
        source?.text().lines().nth(step.line.checked_sub(1)?)
    }

    fn journal(&self, params: &Values, template: usize, example: &Example) -> Journal {
        let template = &self.templates[template];
        let (inputs, outputs) = template.example_values(example);
        verify::record(&self.trial_of(template, [params, &inputs, &outputs]))
    }

    fn trace_in(&self, params: &Values, template: usize, example: &Example) -> Run {
        let arrays = &self.templates[template].lowered.arrays;
        let (ended, values) = self.trial(params, template, example, arrays);
        Run {
            failure: ended.err(),
            cells: Cells::shaped(&values, arrays),
            values,
        }
    }

    /// How the run ends, and the final values of `wanted`.
    fn trial(
        &self,
        params: &Values,
        template: usize,
        example: &Example,
        wanted: &[Array],
    ) -> (Result<Ending, Failure>, Values) {
        let template = &self.templates[template];
        let (inputs, outputs) = template.example_values(example);
        self.interpret(template, [params, &inputs, &outputs], wanted)
    }

    fn interpret(
        &self,
        template: &Template,
        values: [&Values; 3],
        wanted: &[Array],
    ) -> (Result<Ending, Failure>, Values) {
        verify::run(&self.trial_of(template, values), wanted)
    }

    fn trial_of<'a>(
        &'a self,
        template: &'a Template,
        [params, inputs, outputs]: [&'a Values; 3],
    ) -> Trial<'a> {
        Trial {
            model: &self.model,
            hypers: &template.hypers,
            params,
            inputs,
            outputs,
            cells: template.lowered.cells,
            from_end: &template.lowered.from_end,
        }
    }
}

impl fmt::Debug for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Task")
            .field("size", &self.size())
            .finish_non_exhaustive()
    }
}
