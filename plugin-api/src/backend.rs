//! The trait that a backend implements, and what passes between it and its host.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Example, OptionSpec, Options, Problem, Program};

/// A way of searching for programs. One value may serve several searches at once.
pub trait Backend: Send + Sync {
    /// Its name, what it needs, and its options.
    fn describe(&self) -> Description;

    /// Whether it can run here with these options: that a program it drives is installed, say.
    fn check(&self, _options: &Options) -> Result<(), Error> {
        Ok(())
    }

    /// Searches on one core until the host says to stop, or there is nothing left to try.
    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error>;

    /// Writes the job's Problem in one of [`Description::formats`].
    fn export(&self, _job: &Job, format: &str) -> Result<String, Error> {
        Err(Error::failed(format!(
            "this backend does not export {format}"
        )))
    }
}

/// What a backend may ask of whoever runs it, from any thread.
pub trait Host: Sync {
    /// Call this every millisecond or so. It is cheap, and waits while the backend is paused.
    fn checkpoint(&self) -> Flow;

    /// Tells how the search is going. A few times a second is enough.
    fn progress(&self, progress: Progress);

    /// Hands over a candidate to be verified. [`Flow::Continue`] means that it was rejected.
    fn offer(&self, candidate: &Program) -> Flow;

    /// For a backend that is [`Description::incremental`]: the examples that joined the Problem
    /// with the last rejection. Call it right after [`Host::offer`], on the same thread.
    fn further_examples(&self) -> Vec<Example> {
        Vec::new()
    }
}

/// Whether a backend should go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Flow {
    /// Keep searching.
    Continue,
    /// Return [`Outcome::Stopped`] as soon as possible.
    Stop,
}

/// The form in which a backend wants the template.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum View {
    /// [`Problem::graph`].
    Graph,
    /// [`Problem::gates`].
    Gates,
    /// [`Problem::words`].
    Words,
}

/// What a backend says of itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Description {
    /// The name that `--backend` and configs use: lower-case letters, digits, `_` and `-`.
    pub name: String,
    /// The backend's own version.
    pub version: String,
    /// The view of the Problem that it needs.
    pub view: View,
    /// One line on its method.
    #[serde(default)]
    pub summary: String,
    /// Whether its [`Outcome::Unsatisfiable`] is a proof. If not, that outcome is disregarded.
    #[serde(default)]
    pub complete: bool,
    /// Whether it takes [`Host::further_examples`] as it searches. If not, it is stopped when the
    /// Problem grows, and asked again.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub incremental: bool,
    /// The options that it takes.
    #[serde(default)]
    pub options: Vec<OptionSpec>,
    /// The formats that [`Backend::export`] writes.
    #[serde(default)]
    pub formats: Vec<String>,
    /// Identifies the source that it was built from, to tell a stale library from a fresh one.
    #[serde(default)]
    pub fingerprint: String,
}

impl Description {
    /// An incomplete backend with no options. Set the other fields as needed.
    pub fn new(name: impl Into<String>, version: impl Into<String>, view: View) -> Self {
        Self {
            name: name.into(),
            version: version.into(),
            view,
            summary: String::new(),
            complete: false,
            incremental: false,
            options: Vec::new(),
            formats: Vec::new(),
            fingerprint: String::new(),
        }
    }
}

/// One search.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Job {
    /// What to solve.
    pub problem: Arc<Problem>,
    /// A checked value for every option that the backend declares.
    #[serde(default)]
    pub options: Options,
    /// Where to start any random choices.
    #[serde(default)]
    pub seed: u64,
    /// A program that the Problem admits and that may be near a solution.
    #[serde(default)]
    pub start: Option<Program>,
    /// Whether anybody would look at [`Progress::marginals`].
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub wants_marginals: bool,
}

impl Job {
    /// A search with no starting program.
    pub fn new(problem: impl Into<Arc<Problem>>, options: Options, seed: u64) -> Self {
        Self {
            problem: problem.into(),
            options,
            seed,
            start: None,
            wants_marginals: false,
        }
    }
}

/// How a search ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// The host said to stop, which it also does once it has accepted a candidate.
    Stopped,
    /// No program exists. With options that make a backend incomplete, it must give up instead.
    Unsatisfiable,
    /// It has nothing left to try, for this reason.
    GaveUp(String),
}

/// How a search is going.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Progress {
    /// The backend's own measures, by name, the most telling first: `("conflicts", 5200.0)`.
    #[serde(default)]
    pub measures: Vec<(String, f64)>,
    /// The best candidate so far, if there is one.
    #[serde(default)]
    pub nearest: Option<Program>,
    /// Something to say beside the backend's outcome in the result. The last one counts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub remark: Option<String>,
    /// Its chances are slim, so until the race is this many seconds old it wants only idle cores.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub yields_until: Option<f64>,
    /// Where a relaxed search stands, if [`Job::wants_marginals`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub marginals: Option<Marginals>,
}

/// A distribution over the values of each param.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Marginals {
    /// The probability of each value of the first param, then of the second, and so on.
    pub probabilities: Vec<f32>,
    /// What the search minimises, at this point.
    pub loss: f64,
}

impl Marginals {
    /// These probabilities, which have this loss.
    pub fn new(probabilities: Vec<f32>, loss: f64) -> Self {
        Self {
            probabilities,
            loss,
        }
    }
}

impl Progress {
    /// Adds a measure.
    #[must_use]
    pub fn measure(mut self, name: impl Into<String>, value: f64) -> Self {
        self.measures.push((name.into(), value));
        self
    }

    /// Sets the nearest miss.
    #[must_use]
    pub fn nearest(mut self, program: Program) -> Self {
        self.nearest = Some(program);
        self
    }
}

/// Why a backend could not do what was asked.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Error {
    /// Something that it needs is missing here. The text says how to get it.
    #[error("{0}")]
    Unavailable(String),
    /// An option is unknown, or its value will not do.
    #[error("{0}")]
    BadOption(String),
    /// Anything else, a panic included.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// An [`Error::Failed`] with this cause.
    pub fn failed(cause: impl ToString) -> Self {
        Self::Failed(cause.to_string())
    }
}
