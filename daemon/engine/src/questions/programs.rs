//! Several programs, each of which differs from every earlier one in a cell that matters there.

use std::sync::Arc;

use terpd_lang::{Diagnostic, Task};
use terpd_plugin_api::ParamId;

use super::dead::{live_params_of, not_live};
use super::derived::left_open;
use super::quest::terms::Essence;
use super::quest::{Outcome, Quest};
use crate::race::context::Context;
use crate::report::answers::Programs;

/// Those after the quest's best are as good as it is.
pub(super) fn find(
    context: &Context,
    task: &Arc<Task>,
    quest: &mut Quest,
    count: usize,
    warnings: &mut Vec<Diagnostic>,
) -> Option<Programs> {
    let mut programs = Programs::default();
    let (mut terms, mut latest) = (quest.standard(), quest.best.clone()?);
    loop {
        let further = quest.lessons.examples(task);
        let live = live_params_of(context, task, &latest.program, &latest.outliers, &further);
        let params = (0..).map(ParamId).zip(latest.program.0.iter().copied());
        let essence = Essence::from_iter(params.filter(|(param, _)| live[param.index()]));
        programs.params.push(task.cells_of(&latest.params));
        programs.values.push(latest.params.clone());
        programs.dead.push(not_live(task.words(), &live));
        if context.plan.tolerate.is_some() {
            programs.outliers.push(latest.outliers.clone());
        }
        programs.exhausted = essence.is_empty();
        terms.excluded.push(essence);
        if programs.exhausted || terms.excluded.len() >= count {
            return Some(programs);
        }

        let number = terms.excluded.len() + 1;
        context.stage(format!("looking for program {number} of {count}"));
        let start = terms.start(&latest.program, &latest.outliers);
        match quest.search(terms.clone(), Some(start)) {
            Outcome::Found(fit) => latest = *fit,
            Outcome::Impossible(_) => {
                programs.exhausted = true;
                return Some(programs);
            }
            Outcome::Undecided(stopped) => {
                let before = format!("program {number} of {count} was found or ruled out");
                warnings.push(left_open(stopped, &before));
                return Some(programs);
            }
        }
    }
}
