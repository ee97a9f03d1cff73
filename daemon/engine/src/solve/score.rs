//! How many examples of each batch a program passes.

use std::convert::Infallible;
use std::sync::atomic::{AtomicUsize, Ordering};

use terpd_lang::{Diagnostic, Ending, Task, Values};
use terpd_plugin_api::Example;

use crate::race::context::Context;
use crate::race::spread;
use crate::report::result::{Report, Score};

/// Scores a program that has passed the training batch, but for the report's outliers. Examples
/// that fail an `assume` are not counted.
pub(super) fn score(context: &Context, task: &Task, params: &Values, report: &mut Report) {
    report.batches.clear();
    for (index, batch) in task.batches().iter().enumerate() {
        let name = batch.name().to_owned();
        let counts = match index {
            0 => Some(trained(task, report)),
            _ => held_out(context, task, params, index),
        };
        let Some([failed, skipped]) = counts else {
            let message = format!("the solve was stopped before batch `{name}` was scored");
            return report.diagnostics.push(Diagnostic::warning(message));
        };
        let total = batch.examples().len() - skipped;
        report.batches.push(Score {
            name,
            passed: total - failed,
            total,
        });
    }
}

/// How many training examples fail, and how many are skipped.
fn trained(task: &Task, report: &Report) -> [usize; 2] {
    let outliers = report
        .outliers
        .as_ref()
        .map_or(&[][..], |all| &all.examples);
    let is_skipped = |(at, example): &(usize, &Example)| {
        outliers.binary_search(at).is_err() && task.specification().excuses(&example.inputs)
    };
    let examples = task.batches()[0].examples().iter().enumerate();
    [outliers.len(), examples.filter(is_skipped).count()]
}

/// The same for another batch, unless the solve is stopped first.
fn held_out(context: &Context, task: &Task, params: &Values, batch: usize) -> Option<[usize; 2]> {
    let [failed, skipped] = [0, 0].map(AtomicUsize::new);
    let count = task.batches()[batch].examples().len();
    let Ok(()) = spread::try_each(&context.clock, context.plan.jobs, count, |at| {
        let ending = task.ending(params, batch, at);
        failed.fetch_add(ending.is_err().into(), Ordering::Relaxed);
        skipped.fetch_add((ending == Ok(Ending::Excused)).into(), Ordering::Relaxed);
        Ok::<_, Infallible>(())
    })?;
    Some([failed, skipped].map(AtomicUsize::into_inner))
}
