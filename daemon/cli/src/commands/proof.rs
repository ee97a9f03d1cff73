//! The part of `terpd run` that proves a program, or shows an input that breaks it.

use serde_json::{Value as Json, json};
use terpd_engine::{Checked, Diagnostic, Severity, Stopped};

use super::LAST_WAIT;
use super::program::{Program, has_outputs};
use crate::arguments::Search;
use crate::exit::Exit;
use crate::render::progress::Progress;
use crate::signals::cancel_on_signal;

/// `None` if the model has no `ensure`, or if the program is only applied to data without outputs.
pub fn check(
    program: &Program,
    name: &str,
    search: &Search,
) -> Result<Option<Checked>, Vec<Diagnostic>> {
    let Program { task, params, .. } = program;
    let has_data = (task.batches()[0].examples().iter()).any(|one| !one.inputs.is_empty());
    if !task.needs_proof() || has_data && !has_outputs(task, 0) {
        return Ok(None);
    }
    let engine = search.plugins.engine().map_err(|error| vec![error])?;
    let mut progress = Progress::new();
    let checked = engine
        .prove(task, params)
        .named(name)
        .settings(search.settings())
        .cancel_with(&cancel_on_signal())
        .on_event(move |event| progress.show(&event))
        .run();
    engine.wait_until_idle(LAST_WAIT);
    match checked
        .diagnostics
        .iter()
        .any(|it| it.severity == Severity::Error)
    {
        true => Err(checked.diagnostics),
        false => Ok(Some(checked)),
    }
}

/// The status of a run, given whether the examples pass.
pub fn status(fits: bool, checked: Option<&Checked>) -> (&'static str, Exit) {
    let is_broken = checked.is_some_and(|it| it.counterexample.is_some());
    match checked.and_then(|it| it.stopped) {
        _ if !fits || is_broken => ("failed", Exit::Failure),
        None => ("passed", Exit::Success),
        Some(Stopped::Interrupted) => ("unknown", Exit::Interrupted),
        Some(_) => ("unknown", Exit::Undecided),
    }
}

/// Adds its fields to a run's JSON, which has the diagnostics already.
pub fn add_fields(checked: &Checked, result: &mut Json) {
    let Json::Object(fields) = json!(checked) else {
        return;
    };
    for (key, value) in fields.into_iter().filter(|(key, _)| key != "diagnostics") {
        result[key] = value;
    }
}
