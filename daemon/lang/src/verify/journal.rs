//! What a run did to the model's variables, for `terpd run --trace`.

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::Value as Json;

use crate::syntax::{Name, Span};

/// The most steps that are recorded.
const STEPS: usize = 100_000;

/// Something that a run did.
#[doc(hidden)]
#[derive(Clone, Debug, Serialize)]
pub struct Step {
    /// The file, unless it is the model's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    pub line: usize,
    /// How many rounds and calls are around it.
    pub depth: usize,
    #[serde(flatten)]
    pub kind: StepKind,
    /// By name. A dictionary is an object, and what has no other form is text in angle brackets.
    pub values: serde_json::Map<String, Json>,
}

#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum StepKind {
    /// These variables have been assigned or changed.
    Assign,
    /// A round of a loop starts, with its variables. They count from 0.
    Round { round: usize },
    /// A function starts, with its arguments.
    Call { function: String },
    /// It ends, with the value `result`.
    Return,
}

#[derive(Default)]
pub struct Journal {
    pub steps: Vec<Step>,
    /// The steps that there was no room for.
    pub dropped: usize,
    /// Each Var cell that a snippet sets, with `true`, or observes.
    pub snippet: Vec<(String, Vec<u32>, bool)>,
    /// The rounds and calls that are running, each recorded once something happens in it.
    pub(super) open: Vec<Option<Step>>,
    /// For the body of each running loop, by its address: its head, its variables and its rounds.
    pub(super) loops: FxHashMap<usize, (Span, Vec<Name>, usize)>,
    /// Where each line of each file starts.
    pub(super) lines: Vec<Vec<usize>>,
    /// Where the last declaration of the model starts. What comes before only sets the stage.
    pub(super) stage: u32,
}

impl Journal {
    pub(super) fn add(&mut self, step: Step) {
        let opened = self.open.iter_mut().filter_map(Option::take);
        self.steps.extend(opened.chain([step]));
        self.dropped += self.steps.len().saturating_sub(STEPS);
        self.steps.truncate(STEPS);
    }
}
