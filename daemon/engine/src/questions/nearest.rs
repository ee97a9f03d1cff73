//! The best of the near misses that backends reported, for a task that stayed undecided.

use std::sync::Arc;
use std::time::{Duration, Instant};

use terpd_lang::{Diagnostic, Task};
use terpd_plugin_api::{Cell, Example, Program, Words};

use crate::race::context::Context;
use crate::report::answers::{FailedExample, NearestMiss};
use crate::system::cancel::Cancel;
use crate::system::threads::Background;

/// The time is up already, so this is all that ranking and verifying the candidates may take.
const GRACE: Duration = Duration::from_millis(40);

/// Failures are few if there are this many examples for each.
const FEW_IN_ALL: usize = 8;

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
        let (backend, program) = best(&task, candidates, began + GRACE / 2)?;
        verify(&task, backend, &program, began + GRACE)
    };
    // One run of a large model can take longer than all the grace.
    let background = Background::start(&context.threads, judge).ok()?;
    background.wait(Some(began + 2 * GRACE), &Cancel::new())?
}

/// The program that fails the fewest examples, and then misses the fewest outputs.
fn best(
    task: &Task,
    mut candidates: Vec<(String, Program)>,
    end: Instant,
) -> Option<(String, Program)> {
    // To a backend, limbs past their domain are one more miss. They spell no program, though.
    candidates.retain(|(_, program)| task.values(program).is_some());
    let problem = task.words();
    let mut scores = vec![(0, 0); candidates.len()];
    if let (Ok(words), 2..) = (problem.words(), candidates.len()) {
        for example in problem.examples.iter().take_while(|_| Instant::now() < end) {
            for (score, (_, program)) in scores.iter_mut().zip(&candidates) {
                let misses = misses(words, &problem.outputs, program, example);
                *score = (score.0 + misses.min(1), score.1 + misses);
            }
        }
    }
    let best = (0..scores.len()).min_by_key(|&at| scores[at])?;
    Some(candidates.swap_remove(best))
}

/// As [`Words::misses`], but a wide output counts once.
fn misses(words: &Words, outputs: &[Cell], program: &Program, example: &Example) -> usize {
    let values = words.evaluate(program, &example.inputs);
    let is_wrong = |at: usize| {
        let found = values[words.outputs[at].index()];
        example.outputs[at].is_some_and(|wanted| found != u64::from(wanted))
    };
    let wrong = Cell::wholes(outputs).filter(|parts| parts.clone().any(is_wrong));
    let conditions = words.conditions.iter();
    wrong.count() + conditions.filter(|node| values[node.index()] != 1).count()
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

/// Points to `--tolerate` if a program fails only a few of many examples.
pub(crate) fn suggest_tolerance(miss: &NearestMiss) -> Option<Diagnostic> {
    let (failed, total) = (miss.failures.len(), miss.total);
    (miss.passed + failed == total && FEW_IN_ALL * failed <= total).then(|| {
        let message = format!("a program fits all but {failed} of the {total} examples");
        let help = format!("if the data may have wrong rows, try --tolerate {failed}");
        Diagnostic::warning(message).with_help(help)
    })
}
