//! Which further questions a decided task is asked, and for how long.

use std::time::Duration;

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
    let warnings = &mut report.diagnostics;
    if let Some(program) = report.values.as_ref().and_then(|one| task.program_of(one)) {
        if let Some(count) = settings.solutions {
            let find = || programs::find(context, &task, &program, count.get(), warnings);
            report.programs = Some(context.clock.sharing_time(settings.explain, find));
        }
        if settings.explain {
            report.ambiguity = ambiguity::find(context, &task, &program, patience, warnings);
        }
    } else if settings.explain && report.status == Status::Unsatisfiable {
        report.core = Some(core::find(context, &task, patience, warnings));
        report.blame = blame::find(context, &task, patience);
    }
}
