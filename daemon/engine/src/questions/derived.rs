//! Racing a Problem that is derived from the task's own.

use std::sync::Arc;

use terpd_lang::Diagnostic;
use terpd_plugin_api::{Error, Example, Problem, Program};

use crate::backend::views::Views;
use crate::race::context::Context;
use crate::race::referee::Race;
use crate::race::verdict::{Check, Verdict};
use crate::report::result::Stopped;

/// Races the Problem that `derive` makes. That may take long, so it has a thread of its own.
pub(crate) fn ask(
    context: &Context,
    derive: impl FnOnce() -> Result<Problem, Error> + Send + 'static,
    start: Option<Program>,
    check: &mut Check,
) -> Verdict {
    let undecided = || Verdict::Undecided(context.clock.stopped().unwrap_or(Stopped::Exhausted));
    if context.clock.stopped().is_some() {
        return undecided();
    }
    let mut race = Race::new(context);
    race.warm_up();
    let Some(Ok(problem)) = context.in_background(derive) else {
        return undecided();
    };
    let mut views = Views::new(Arc::new(problem));
    views.start = start;
    race.run(views, check).verdict
}

/// The same cells and words, with other examples.
pub(super) fn with_examples(problem: &Problem, examples: Vec<Example>) -> Problem {
    let cells = [&problem.params, &problem.inputs, &problem.outputs];
    let [params, inputs, outputs] = cells.map(Vec::clone);
    let mut derived = Problem::new(params, inputs, outputs, examples);
    derived.words.clone_from(&problem.words);
    derived
}

/// The warning that a question stayed open. `before` ends the sentence "time ran out before".
pub(crate) fn left_open(stopped: Stopped, before: &str) -> Diagnostic {
    let (cause, help) = match stopped {
        Stopped::Timeout => ("time ran out", Some("--timeout sets the limit")),
        Stopped::Interrupted => ("the solve was interrupted", None),
        Stopped::Exhausted => ("no backend was left", Some("a proof needs a complete one")),
    };
    let warning = Diagnostic::warning(format!("{cause} before {before}"));
    help.into_iter().fold(warning, Diagnostic::with_help)
}
