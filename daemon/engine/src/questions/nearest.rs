//! The best of the near misses that backends reported, for a task that stayed undecided.

use std::sync::Arc;
use std::time::{Duration, Instant};

use terpd_lang::Task;
use terpd_plugin_api::Program;

use crate::race::context::Context;
use crate::report::answers::{FailedExample, NearestMiss};
use crate::system::cancel::Cancel;
use crate::system::threads::Background;

/// The time is up already, so this is all that ranking and verifying the candidates may take.
const GRACE: Duration = Duration::from_millis(40);

/// Picks among `candidates`, each with its backend, and has the verifier say what it fails.
pub(crate) fn nearest_miss(
    context: &Context,
    task: &Arc<Task>,
    candidates: Vec<(String, Program)>,
) -> Option<NearestMiss> {
    if candidates.is_empty() {
        return None;
    }
    let (task, began) = (Arc::clone(task), Instant::now());
    let judge = move || {
        let (backend, program) = best(&task, candidates, began + GRACE / 2);
        verify(&task, backend, &program, began + GRACE)
    };
    // One run of a large model can take longer than all the grace.
    let background = Background::start(&context.threads, judge).ok()?;
    background.wait(Some(began + 2 * GRACE), &Cancel::new())?
}

/// The candidate that fails the fewest examples, and then misses the fewest outputs.
fn best(task: &Task, mut candidates: Vec<(String, Program)>, end: Instant) -> (String, Program) {
    let problem = task.words();
    let mut scores = vec![(0, 0); candidates.len()];
    if let (Ok(words), 2..) = (problem.words(), candidates.len()) {
        for example in problem.examples.iter().take_while(|_| Instant::now() < end) {
            for (score, (_, program)) in scores.iter_mut().zip(&candidates) {
                let misses = words.misses(program, example);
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
        values: task.values(program)?,
        params: task.params(program)?,
        passed: 0,
        total: task.words().examples.len(),
        failures: Vec::new(),
    };
    for example in 0..miss.total {
        match task.check(&miss.values, 0, example) {
            Ok(()) => miss.passed += 1,
            Err(failure) => miss.failures.push(FailedExample::new(example, failure)),
        }
        if Instant::now() >= end {
            break;
        }
    }
    (!miss.failures.is_empty()).then_some(miss)
}
