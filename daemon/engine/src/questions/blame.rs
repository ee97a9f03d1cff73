//! The line of the model that stands between the examples and a program.
//!
//! A core always names examples, even when they are right and a Var is too small for them. So the
//! model is lowered again with one kind of fault overlooked. If a program fits that, the verifier
//! says where it faults.

use std::sync::Arc;
use std::time::Duration;

use terpd_lang::{Leniency, Settings, Task};
use terpd_plugin_api::{Problem, Program};

use super::derived::ask;
use crate::race::context::Context;
use crate::race::verdict::Verdict;
use crate::report::answers::{Blame, FailedExample};

/// Asks of a task that is proved to be unsatisfiable.
pub(super) fn find(context: &Context, task: &Arc<Task>, patience: Duration) -> Option<Blame> {
    use Leniency::*;
    context.stage("looking for a fault of the model");
    let mut tried = vec![Arc::clone(task.words())];
    [Domains, Indices, Asserts, All]
        .into_iter()
        .find_map(|faults| {
            context.clock.within(patience, || {
                let problem = Arc::new(lower(context, task, faults)?);
                if tried.iter().any(|earlier| earlier.words == problem.words) {
                    return None;
                }
                tried.push(Arc::clone(&problem));
                fit(context, task, &problem)
            })
        })
}

fn lower(context: &Context, task: &Arc<Task>, faults: Leniency) -> Option<Problem> {
    let settings = Settings {
        deadline: context.clock.deadline(),
        stop: context.clock.cancel.flag(),
        ..Settings::default()
    };
    let task = Arc::clone(task);
    context.in_background(move || task.lenient(faults, &settings).ok())?
}

fn fit(context: &Context, task: &Task, problem: &Arc<Problem>) -> Option<Blame> {
    let words = problem.words().ok()?;
    let mut check = |program: &Program| {
        task.values(program).ok_or("it does not fit the model")?;
        let fits = |example| words.misses(program, example) == 0;
        match problem.examples.iter().all(fits) {
            true => Ok(()),
            false => Err("it does not fit the examples".into()),
        }
    };
    let own = Arc::clone(problem);
    let derive = move || Ok(Problem::clone(&own));
    let Verdict::Found { program, .. } = ask(context, derive, None, &mut check) else {
        return None;
    };
    let values = task.values(&program)?;
    let mut examples =
        (0..problem.examples.len()).take_while(|_| context.clock.stopped().is_none());
    let fault =
        examples.find_map(|at| Some(FailedExample::new(at, task.check(&values, 0, at).err()?)))?;
    Some(Blame { values, fault })
}
