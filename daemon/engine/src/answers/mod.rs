//! What can be said of a task beyond its status. A question that needs a search is put to the
//! portfolio as a derived Problem, and whatever comes back goes through the verifier.

mod ambiguity;
mod contrast;
mod core;
mod dead;
mod logic;
mod minimum;
mod nearest;
mod programs;

use std::time::Duration;

use serde::Serializer;
use terpd_lang::Diagnostic;
use terpd_plugin_api::Cell;

pub use self::ambiguity::{Ambiguity, Disagreement, Near};
pub use self::core::Core;
pub(crate) use self::dead::dead_cells;
pub use self::minimum::Minimum;
pub(crate) use self::minimum::minimize;
pub(crate) use self::nearest::nearest_miss;
pub use self::nearest::{FailedExample, NearestMiss};
pub use self::programs::Programs;
use crate::session::Session;
use crate::{Report, Settings, Status, Stopped};

/// Answers the further questions that `settings` asks about a decided task.
pub(crate) fn follow_up(session: &Session, settings: &Settings, report: &mut Report) {
    let Some(task) = report.compiled.clone() else {
        return;
    };
    // How long to spend on a step that would only improve an answer.
    let deciding = report.seconds.compile + report.seconds.search;
    let patience = Duration::from_secs_f64((10.0 * deciding).max(2.0));
    let warnings = &mut report.diagnostics;
    if let Some(program) = report.params.as_ref().and_then(|one| task.program(one)) {
        if let Some(count) = settings.solutions {
            let find = || programs::find(session, &task, &program, count.get(), warnings);
            report.programs = Some(session.sharing_time(settings.explain, find));
        }
        if settings.explain {
            report.ambiguity = ambiguity::find(session, &task, &program, patience, warnings);
        }
    } else if settings.explain && report.status == Status::Unsatisfiable {
        report.core = Some(core::find(session, &task, patience, warnings));
    }
}

/// The warning that a question stayed open. `before` ends the sentence "time ran out before".
fn left_open(stopped: Stopped, before: &str) -> Diagnostic {
    let (cause, help) = match stopped {
        Stopped::Timeout => ("time ran out", Some("--timeout sets the limit")),
        Stopped::Interrupted => ("the solve was interrupted", None),
        Stopped::Exhausted => ("no backend was left", Some("a proof needs a complete one")),
    };
    let warning = Diagnostic::warning(format!("{cause} before {before}"));
    help.into_iter().fold(warning, Diagnostic::with_help)
}

/// Writes cells as in the source: `["rule[1, 2]", "offset"]`.
pub(crate) fn as_names<S: Serializer>(cells: &[Cell], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(cells.iter().map(Cell::to_string))
}

fn as_lists_of_names<S: Serializer>(lists: &[Vec<Cell>], serializer: S) -> Result<S::Ok, S::Error> {
    let names = |cells: &Vec<Cell>| cells.iter().map(Cell::to_string).collect::<Vec<_>>();
    serializer.collect_seq(lists.iter().map(names))
}
