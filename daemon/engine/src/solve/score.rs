//! How many examples of each batch a program passes.

use terpd_lang::{Diagnostic, Ending, Task, Values};

use crate::race::context::Context;
use crate::report::result::{Report, Score};

/// Scores a program that has passed the training batch, but for the report's outliers. Examples
/// that fail an `assume` are not counted.
pub(super) fn score(context: &Context, task: &Task, params: &Values, report: &mut Report) {
    report.batches.clear();
    for (index, batch) in task.batches().iter().enumerate() {
        let name = batch.name().to_owned();
        let (mut failed, mut total) = (0, batch.examples().len());
        for (at, example) in batch.examples().iter().enumerate() {
            if index == 0 {
                let outliers = report.outliers.as_ref();
                match outliers.is_some_and(|all| all.examples.binary_search(&at).is_ok()) {
                    true => failed += 1,
                    false => total -= usize::from(task.specification().excuses(&example.inputs)),
                }
            } else if context.clock.stopped().is_some() {
                let message = format!("the solve was stopped before batch `{name}` was scored");
                return report.diagnostics.push(Diagnostic::warning(message));
            } else {
                let ending = task.ending(params, index, at);
                failed += usize::from(ending.is_err());
                total -= usize::from(ending == Ok(Ending::Excused));
            }
        }
        report.batches.push(Score {
            name,
            passed: total - failed,
            total,
        });
    }
}
