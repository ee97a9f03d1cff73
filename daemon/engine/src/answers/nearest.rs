//! The best of the near misses that backends reported, for a task that stayed undecided.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;
use terpd_lang::{Cells, Diagnostic, Failure, Task};
use terpd_plugin_api::Program;

use crate::Cancel;
use crate::errand::Errand;
use crate::session::Session;

/// The time is up already, so this is all that ranking and verifying the candidates may take.
const GRACE: Duration = Duration::from_millis(40);

/// A program that is **not** a solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct NearestMiss {
    /// The backend that found it.
    pub backend: String,
    /// Its params.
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
    /// What [`Task::verify`] said of this example.
    pub fn new(example: usize, failure: Failure) -> Self {
        let diagnostic = failure.diagnostic;
        Self {
            example,
            diagnostic,
        }
    }
}

/// Picks among `candidates`, each with its backend, and has the verifier say what it fails.
pub(crate) fn nearest_miss(
    session: &Session,
    task: &Arc<Task>,
    candidates: Vec<(String, Program)>,
) -> Option<NearestMiss> {
    if candidates.is_empty() {
        return None;
    }
    let (task, began) = (Arc::clone(task), Instant::now());
    let judge = move |_: &_| {
        let (backend, program) = best(&task, candidates, began + GRACE / 2);
        Ok(verify(&task, backend, &program, began + GRACE))
    };
    // One run of a large model can take longer than all the grace.
    let errand = Errand::start(&session.engine.threads, judge);
    let answer = errand.wait(Some(began + 2 * GRACE), &Cancel::new());
    answer.ok().flatten()
}

/// The candidate that fails the fewest examples, and then misses the fewest outputs.
fn best(task: &Task, mut candidates: Vec<(String, Program)>, end: Instant) -> (String, Program) {
    let problem = task.problem();
    let mut scores = vec![(0, 0); candidates.len()];
    if let (Ok(graph), 2..) = (problem.graph(), candidates.len()) {
        for example in problem.examples.iter().take_while(|_| Instant::now() < end) {
            for (score, (_, program)) in scores.iter_mut().zip(&candidates) {
                let misses = graph.misses(program, example);
                *score = (score.0 + misses.min(1), score.1 + misses);
            }
        }
    }
    let best = (0..scores.len()).min_by_key(|&at| scores[at]);
    candidates.swap_remove(best.unwrap_or(0))
}

fn verify(task: &Task, backend: String, program: &Program, end: Instant) -> Option<NearestMiss> {
    let mut miss = NearestMiss {
        backend,
        params: task.params(program)?,
        passed: 0,
        total: task.problem().examples.len(),
        failures: Vec::new(),
    };
    for example in 0..miss.total {
        match task.verify(&miss.params, 0, example) {
            Ok(()) => miss.passed += 1,
            Err(failure) => miss.failures.push(FailedExample::new(example, failure)),
        }
        if Instant::now() >= end {
            break;
        }
    }
    (!miss.failures.is_empty()).then_some(miss)
}
