//! Which further questions a decided task is asked, and for how long.

use std::sync::Arc;
use std::time::Duration;

use terpd_lang::Task;

use super::proof::prover::Prover;
use super::quest::Quest;
use super::{ambiguity, blame, core, programs};
use crate::input::settings::Settings;
use crate::race::context::Context;
use crate::report::result::{Report, Status};

/// Answers the further questions that `settings` asks about a decided task.
pub(crate) fn follow_up(context: &Context, settings: &Settings, report: &mut Report) {
    let Some(task) = report.compiled.clone() else {
        return;
    };
    // How long to spend on a step that would only improve an answer.
    let deciding = report.seconds.compile + report.seconds.search;
    let patience = Duration::from_secs_f64((10.0 * deciding).max(2.0));
    match report.status {
        Status::Solved if settings.explain || settings.solutions.is_some() => {
            on_solved(context, &task, settings, patience, report);
        }
        Status::Unsatisfiable if settings.explain => {
            let (inputs, warnings) = (report.lessons.examples(&task), &mut report.diagnostics);
            report.core = Some(core::find(context, &task, inputs, patience, warnings));
            // The lenient Problems have only the examples.
            if !task.needs_proof() {
                report.blame = blame::find(context, &task, patience);
            }
        }
        // A specification has no rows that the user could look at, so it is explained unasked.
        Status::Unsatisfiable if task.needs_proof() => {
            let inputs = report.lessons.examples(&task);
            let find = || core::find(context, &task, inputs, patience / 4, &mut Vec::new());
            report.core = Some(context.clock.for_a_while(patience, find));
        }
        _ => {}
    }
}

fn on_solved(
    context: &Context,
    task: &Arc<Task>,
    settings: &Settings,
    patience: Duration,
    report: &mut Report,
) {
    let prover = Prover::new(context, task);
    let mut quest = Quest::new(context, task, &prover, report);
    let warnings = &mut report.diagnostics;
    if let Some(count) = settings.solutions {
        let find = || programs::find(context, task, &mut quest, count.get(), warnings);
        report.programs = context.clock.sharing_time(settings.explain, find);
    }
    if settings.explain {
        report.ambiguity = ambiguity::find(context, task, &mut quest, patience, warnings);
    }
    warnings.append(&mut quest.tally.warnings);
}
