//! Racing a Problem that is derived from the task's own.

use std::sync::Arc;

use terpd_plugin_api::{Error, Problem, Program};

use super::{Check, Question, Race, Verdict};
use crate::Stopped;
use crate::connection::Fault;
use crate::errand::Errand;
use crate::session::Session;

/// Races the Problem that `derive` makes. That may take long, so it has a thread of its own.
pub(crate) fn ask(
    session: &Session,
    derive: impl FnOnce() -> Result<Problem, Error> + Send + 'static,
    start: Option<Program>,
    check: &mut Check,
) -> Verdict {
    let undecided = || Verdict::Undecided(session.stopped().unwrap_or(Stopped::Exhausted));
    if session.stopped().is_some() {
        return undecided();
    }
    let mut race = Race::new(session);
    race.warm_up();
    let derive = |_: &_| derive().map_err(|error| Fault::Crashed(error.to_string()));
    let errand = Errand::start(&session.engine.threads, derive);
    let Ok(problem) = errand.wait(session.deadline(), &session.cancel) else {
        return undecided();
    };
    if problem.params.is_empty() {
        // The verifier decides the only program, and no backend has a part in it.
        let (program, backend) = (Program::default(), String::new());
        return match check(&program) {
            Ok(()) => Verdict::Found { program, backend },
            Err(_) if session.stopped().is_some() => undecided(),
            Err(_) => Verdict::Impossible { backend },
        };
    }
    let mut question = Question::new(Arc::new(problem));
    question.start = start;
    race.run(question, check).verdict
}
