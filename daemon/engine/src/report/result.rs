//! The result of a solve. It serialises as the JSON of `terpd solve --json`.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};
use terpd_lang::{Cells, Diagnostic, Task, Values};
use terpd_plugin_api::Cell;

use super::answers::{Ambiguity, Blame, Core, Minimum, NearestMiss, Programs, as_names};
use super::backend::BackendReport;
use super::specification::{Cost, Lessons, Outliers, Proof};

/// The version of the JSON. It changes only if the meaning of a field does.
pub(crate) const FORMAT: u32 = 1;

/// What a solve found, why it stopped, and where the time went.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct Report {
    format: u32,
    /// The task's name.
    pub task: String,
    /// The answer.
    pub status: Status,
    /// Why there is no answer, when the status is [`Status::Unknown`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Stopped>,
    /// The backend that found the program, or proved that there is none.
    pub backend: Option<String>,
    /// Whether the program is the previous one, which still fits, so that nothing was searched.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub reused: bool,
    /// The hyperparameters of the training batch.
    pub hypers: BTreeMap<String, i64>,
    /// Every Param of the verified program, when solved.
    #[serde(rename = "params", skip_serializing_if = "Option::is_none")]
    pub values: Option<Values>,
    /// The same, as far as they fit [`Cells`].
    #[serde(skip)]
    pub params: Option<Cells>,
    /// Why the program is right on every input, when a model with `ensure` is solved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<Proof>,
    /// The params of a program that passed everything tried but has no proof, when the status is
    /// [`Status::Unknown`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unproved: Option<Values>,
    /// The inputs that have broken candidates, shaped as in a data file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub counterexamples: Vec<Values>,
    /// The program's cost, when a model with `minimize` or `maximize` is solved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Cost>,
    /// How many training examples [`Settings::tolerate`](crate::Settings::tolerate) came to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tolerated: Option<usize>,
    /// Those that the program fails, when solved under a tolerance.
    #[serde(flatten)]
    pub outliers: Option<Outliers>,
    /// The cells of `params` that can all take any values without failing a training example, or
    /// changing the cost or what `ensure` says of any input.
    #[serde(serialize_with = "as_names", skip_serializing_if = "Vec::is_empty")]
    pub dead: Vec<Cell>,
    /// In a watch, the cells that are not dead and differ from the task's last program.
    #[serde(serialize_with = "as_names", skip_serializing_if = "Vec::is_empty")]
    pub changed: Vec<Cell>,
    /// The answer to [`Settings::solutions`](crate::Settings::solutions), when solved.
    #[serde(flatten)]
    pub programs: Option<Programs>,
    /// The answer to [`Settings::minimize`](crate::Settings::minimize), when solved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub minimum: Option<Minimum>,
    /// The answer to [`Settings::explain`](crate::Settings::explain), when unsatisfiable.
    #[serde(flatten)]
    pub core: Option<Core>,
    /// Beside a core, the model's line that alone keeps a program from fitting, if one was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blame: Option<Blame>,
    /// The answer to [`Settings::explain`](crate::Settings::explain), when solved, unless the
    /// question stayed open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ambiguity: Option<Ambiguity>,
    /// The best program that a backend reported, when the status is [`Status::Unknown`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nearest_miss: Option<NearestMiss>,
    /// The program's score on each batch, the training batch first.
    #[serde(serialize_with = "by_name")]
    pub batches: Vec<Score>,
    /// Where the time went.
    pub seconds: Seconds,
    /// The sum of the peak resident memory of this process and of each worker, if asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak_memory_mb: Option<f64>,
    /// What became of each backend of the portfolio.
    pub backends: Vec<BackendReport>,
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The task, if it compiled.
    #[serde(skip)]
    pub compiled: Option<Arc<Task>>,
    #[serde(skip)]
    pub(crate) lessons: Lessons,
}

impl Report {
    pub(crate) fn new(task: String) -> Self {
        Self {
            format: FORMAT,
            task,
            status: Status::Unknown,
            stopped: None,
            backend: None,
            reused: false,
            hypers: BTreeMap::new(),
            values: None,
            params: None,
            proof: None,
            unproved: None,
            counterexamples: Vec::new(),
            cost: None,
            tolerated: None,
            outliers: None,
            dead: Vec::new(),
            changed: Vec::new(),
            programs: None,
            minimum: None,
            core: None,
            blame: None,
            ambiguity: None,
            nearest_miss: None,
            batches: Vec::new(),
            seconds: Seconds::default(),
            peak_memory_mb: None,
            backends: Vec::new(),
            diagnostics: Vec::new(),
            compiled: None,
            lessons: Lessons::default(),
        }
    }

    /// The report of a task that could not be tried.
    pub fn error(task: impl Into<String>, diagnostic: Diagnostic) -> Self {
        let mut report = Self::new(task.into());
        report.fail([diagnostic]);
        report
    }

    pub(crate) fn fail(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        self.status = Status::Error;
        self.stopped = None;
        self.diagnostics.extend(diagnostics);
    }
}

/// The answer to a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// A program passed the verifier on every training example but its outliers, and has a proof
    /// if the model has `ensure`.
    Solved,
    /// A complete backend proved that no program exists.
    Unsatisfiable,
    /// Undecided.
    Unknown,
    /// The input is at fault; see the diagnostics.
    Error,
}

/// Why a search ended undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stopped {
    /// The time limit passed.
    Timeout,
    /// It was cancelled.
    Interrupted,
    /// No backend was left.
    Exhausted,
}

/// How many examples of a batch a program passes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// The batch.
    #[serde(skip)]
    pub name: String,
    /// The examples that it reproduces.
    pub passed: usize,
    /// All the examples of the batch.
    pub total: usize,
}

fn by_name<S: Serializer>(scores: &[Score], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(scores.iter().map(|score| (&score.name, score)))
}

/// Wall time. In a watch, the time that a task waited for its turn is left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Seconds {
    /// Reading and compiling.
    pub compile: f64,
    /// Racing.
    pub search: f64,
    /// Verifying candidates and scoring the held-out batches.
    pub verify: f64,
    /// From start to report, with the time for further programs, other sizes and explanations.
    pub total: f64,
}

/// Seconds, to the microsecond.
pub(crate) fn rounded(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}
