//! One task from its files to its report: compile, race, verify, score.

use std::sync::Arc;
use std::time::{Duration, Instant};

use terpd_lang::{Cells, CompileError, Diagnostic, Task};
use terpd_plugin_api::Program;

use crate::race::{Question, Race, Verdict};
use crate::session::{Session, Subscriber, rounded};
use crate::{
    BackendOutcome, Cancel, Engine, Event, Input, Report, Score, Settings, Status, Stopped,
};

/// A solve that has not begun. [`Engine::solve`] makes one.
#[must_use = "nothing happens until `run`"]
pub struct Solve<'a> {
    engine: &'a Engine,
    input: Input,
    settings: Settings,
    cancel: Cancel,
    subscriber: Subscriber<'a>,
    previous: Option<Previous>,
}

/// The last program of a task whose files have changed since.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Previous {
    pub backend: Option<String>,
    pub params: Option<Cells>,
}

impl<'a> Solve<'a> {
    pub(crate) fn new(engine: &'a Engine, input: Input) -> Self {
        Self {
            engine,
            input,
            settings: Settings::default(),
            cancel: Cancel::new(),
            subscriber: Box::new(drop),
            previous: None,
        }
    }

    /// Replaces all the settings.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings = settings;
        self
    }

    /// Races this backend, and any others named so, rather than the config's portfolio.
    pub fn backend(mut self, name: impl Into<String>) -> Self {
        self.settings.backends.push(name.into());
        self
    }

    /// Limits the time, compiling included.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.settings.timeout = Some(limit);
        self
    }

    /// Stops when this token is cancelled.
    pub fn cancel_with(mut self, cancel: &Cancel) -> Self {
        self.cancel = cancel.clone();
        self
    }

    /// Calls `subscriber` with each event, on the thread that calls [`Self::run`].
    pub fn on_event(mut self, subscriber: impl FnMut(Event) + 'a) -> Self {
        self.subscriber = Box::new(subscriber);
        self
    }

    /// Tries the program of an earlier result first, and starts with the backend that found it.
    pub(crate) fn after(mut self, previous: Option<Previous>) -> Self {
        self.previous = previous;
        self
    }

    /// Searches until the task is decided, time runs out, no backend is left, or it is cancelled.
    ///
    /// Bad input is reported too, with [`Status::Error`].
    pub fn run(self) -> Report {
        let mut report = Report::new(self.input.name());
        let mut plan = self.engine.config.plan(&report.task, &self.settings);
        let previous = self.previous.as_ref();
        if let Some(winner) = previous.and_then(|one| one.backend.as_deref()) {
            plan.favour(winner);
        }
        let mut session = Session::new(self.engine, plan, self.cancel, self.subscriber);
        match session.line_up() {
            Ok(warnings) => {
                report.diagnostics = warnings;
                solve(&session, &self.input, previous, &mut report);
            }
            Err(error) => report.fail([error]),
        }
        report.peak_memory_mb = session.peak_memory_mb();
        report.seconds.total = rounded(session.elapsed().as_secs_f64());
        report
    }
}

fn solve(session: &Session, input: &Input, previous: Option<&Previous>, report: &mut Report) {
    let old_params = previous.and_then(|one| one.params.as_ref());
    let mut race = Race::new(session);
    if old_params.is_none() {
        race.warm_up();
    }
    let Some(task) = compile(session, input, report) else {
        return;
    };
    let compiled = session.elapsed();

    let mut verifying = Duration::ZERO;
    let mut check = |program: &Program| {
        let began = Instant::now();
        let params = task.params(program).ok_or("it does not fit the model")?;
        let verified = session.verify(&task, &params);
        verifying += began.elapsed();
        verified
    };
    let start = old_params.and_then(|params| task.program(params));
    let program = if start.as_ref().is_some_and(|old| check(old).is_ok()) {
        report.reused = true;
        report.backend = previous.and_then(|one| one.backend.clone());
        start
    } else if task.problem().params.is_empty()
        && check(&Program::default()).is_err()
        && session.stopped().is_none()
    {
        // The only program fails, which an incomplete backend could not be trusted to say.
        report.status = Status::Unsatisfiable;
        None
    } else {
        let mut question = Question::of_task(&task);
        question.start = start;
        let finish = race.run(question, &mut check);
        report.backends = finish.backends;
        conclude(finish.verdict, report)
    };
    let searching = session.elapsed().saturating_sub(compiled + verifying);
    report.seconds.search = rounded(searching.as_secs_f64());

    if let Some(params) = program.and_then(|program| task.params(&program)) {
        let began = Instant::now();
        score(session, &task, &params, report);
        verifying += began.elapsed();
        report.status = Status::Solved;
        report.params = Some(params);
    }
    report.seconds.verify = rounded(verifying.as_secs_f64());
}

fn compile(session: &Session, input: &Input, report: &mut Report) -> Option<Arc<Task>> {
    let began = session.elapsed();
    let sources = input.read().map_err(|one| CompileError::Invalid(vec![one]));
    let compiled = sources.and_then(|sources| session.compile(&sources));
    report.seconds.compile = rounded(session.elapsed().saturating_sub(began).as_secs_f64());
    match compiled {
        Ok(task) => {
            let task = Arc::new(task);
            report.hypers = task.hypers().clone();
            report.diagnostics.extend_from_slice(task.warnings());
            report.compiled = Some(Arc::clone(&task));
            session.emit(Event::Compiled(Arc::clone(&task)));
            return Some(task);
        }
        Err(CompileError::Invalid(diagnostics)) => report.fail(diagnostics),
        Err(_) => report.stopped = session.stopped().or(Some(Stopped::Timeout)),
    }
    None
}

/// Writes a race's verdict into the report, and returns the program if there is one.
fn conclude(verdict: Verdict, report: &mut Report) -> Option<Program> {
    match verdict {
        Verdict::Found { program, backend } => {
            report.backend = Some(backend);
            return Some(program);
        }
        Verdict::Impossible { backend } => {
            report.status = Status::Unsatisfiable;
            report.backend = Some(backend);
        }
        Verdict::Undecided(stopped) => report.stopped = Some(stopped),
    }
    let backends = report.backends.clone();
    if backends
        .iter()
        .all(|one| one.outcome == BackendOutcome::Unavailable)
    {
        report.fail(backends.into_iter().map(|one| {
            let cause = one.detail.unwrap_or_default();
            Diagnostic::error(format!("backend `{}` is unavailable: {cause}", one.name))
        }));
    }
    None
}

/// Scores a program that has passed the training batch.
fn score(session: &Session, task: &Task, params: &Cells, report: &mut Report) {
    for (index, batch) in task.batches().iter().enumerate() {
        let (name, total) = (batch.name().to_owned(), batch.examples().len());
        let held_out = if index == 0 { 0..0 } else { 0..total };
        let mut passed = total;
        for example in held_out {
            if session.stopped().is_some() {
                let message = format!("the solve was stopped before batch `{name}` was scored");
                return report.diagnostics.push(Diagnostic::warning(message));
            }
            passed -= usize::from(task.verify(params, index, example).is_err());
        }
        report.batches.push(Score {
            name,
            passed,
            total,
        });
    }
}
