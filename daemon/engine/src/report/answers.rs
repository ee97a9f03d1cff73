//! What a report can say beyond a task's status.

use serde::{Serialize, Serializer};
use terpd_lang::{Cells, Diagnostic, Failure, Values};
use terpd_plugin_api::{Cell, Part};

/// The verified programs that [`Settings::solutions`](crate::Settings::solutions) asked for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Programs {
    /// The params of each. The first is the report's own.
    #[serde(rename = "programs")]
    pub values: Vec<Values>,
    /// The same, as far as they fit [`Cells`].
    #[serde(skip)]
    pub params: Vec<Cells>,
    /// The dead cells of each.
    #[serde(rename = "programs_dead", serialize_with = "as_lists_of_names")]
    pub dead: Vec<Vec<Cell>>,
    /// Under a tolerance, the training examples that each fails.
    #[serde(rename = "programs_outliers", skip_serializing_if = "Vec::is_empty")]
    pub outliers: Vec<Vec<usize>>,
    /// Whether it is proved that any other program differs from one of these in dead cells alone.
    #[serde(rename = "programs_exhausted")]
    pub exhausted: bool,
}

/// The result of [`Settings::minimize`](crate::Settings::minimize).
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Minimum {
    /// The hyperparameter.
    pub hyper: String,
    /// The smallest value for which a program was found.
    pub value: i64,
    /// Whether one less has no program: by a proof, or because the task cannot have that value.
    pub proved: bool,
    /// What became of one less, in words.
    pub detail: String,
}

/// Training examples that are proved to have no program in common.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Core {
    /// Their positions in the batch, from 0 and in order.
    #[serde(rename = "core")]
    pub examples: Vec<usize>,
    /// For each of them, the outputs involved: no program fits even if all others are left open.
    /// One may be the length of a ragged row.
    #[serde(rename = "core_outputs", serialize_with = "as_lists_of_names")]
    pub outputs: Vec<Vec<Cell>>,
    /// With `ensure`, the further inputs that the conflict needs, shaped as in a data file.
    #[serde(rename = "core_inputs", skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<Values>,
    /// Whether, for each of them, the verifier has passed a program on all the others.
    #[serde(rename = "core_minimal")]
    pub minimal: bool,
}

/// A program that would fit every example if a domain, an index or an `assert` were overlooked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Blame {
    /// Its params. It is **not** a solution.
    #[serde(rename = "params")]
    pub values: Values,
    /// Its first fault, with the line in the model.
    pub fault: FailedExample,
}

/// Whether the examples settle what the program answers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum Ambiguity {
    /// It is proved that no program that fits answers differently, where both run without a fault.
    Refuted,
    /// They do not.
    Found(Box<Disagreement>),
}

/// Two verified programs, and an input on which both run without a fault and differ.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Disagreement {
    /// The input, shaped as in a data file.
    #[serde(rename = "inputs")]
    pub input_values: Values,
    /// The same, as far as they fit [`Cells`].
    #[serde(skip)]
    pub inputs: Cells,
    /// The second program. The first is the report's own.
    #[serde(rename = "params")]
    pub values: Values,
    /// The same, as far as they fit [`Cells`].
    #[serde(skip)]
    pub params: Cells,
    /// Its dead cells, given that the input is added as an example with its answer.
    #[serde(serialize_with = "as_names")]
    pub dead: Vec<Cell>,
    /// What the first and the second program answer. Cells that no example gives are left open.
    #[serde(rename = "outputs")]
    pub output_values: [Values; 2],
    /// The same, as far as they fit [`Cells`].
    #[serde(skip)]
    pub outputs: [Cells; 2],
    /// The example that the input is nearest to. Its batch is empty if the task has no example.
    #[serde(skip_serializing_if = "Near::is_nowhere")]
    pub near: Near,
}

/// An example, and how far an input is from it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Near {
    /// Its batch.
    pub batch: String,
    /// Its position there, from 0.
    pub example: usize,
    /// The number of input cells that differ.
    pub distance: usize,
}

impl Near {
    fn is_nowhere(&self) -> bool {
        self.batch.is_empty()
    }
}

/// A program that is **not** a solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct NearestMiss {
    /// The backend that found it.
    pub backend: String,
    /// Its params.
    #[serde(rename = "params")]
    pub values: Values,
    /// The same, as far as they fit [`Cells`].
    #[serde(skip)]
    pub params: Cells,
    /// The training examples that it passes. Any that neither pass nor fail were not run in time.
    pub passed: usize,
    /// All the training examples.
    pub total: usize,
    /// Those that it fails: at least one.
    pub failures: Vec<FailedExample>,
}

/// An example that a program does not reproduce.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FailedExample {
    /// Its position in the batch, from 0.
    pub example: usize,
    /// The fault or the first wrong output, with its line in the model.
    #[serde(flatten)]
    pub diagnostic: Diagnostic,
}

impl FailedExample {
    /// What [`Task::check`](terpd_lang::Task::check) said of this example.
    pub fn new(example: usize, failure: Failure) -> Self {
        let diagnostic = failure.diagnostic;
        Self {
            example,
            diagnostic,
        }
    }
}

/// Writes cells as in the source: `["rule[1, 2]", "offset"]`.
pub(super) fn as_names<S: Serializer>(cells: &[Cell], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(cell_names(cells))
}

fn as_lists_of_names<S: Serializer>(lists: &[Vec<Cell>], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(lists.iter().map(|cells| cell_names(cells)))
}

/// Cells as in the source: `rule[1, 2]`, or `len(word)` for the length of a ragged row.
#[doc(hidden)]
pub fn cell_names(cells: &[Cell]) -> Vec<String> {
    let name = |cell: &Cell| match cell.part {
        Part::Length => format!("len({cell})"),
        _ => cell.to_string(),
    };
    cells.iter().map(name).collect()
}
