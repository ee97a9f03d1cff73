//! A task at one set of hyperparameters: compile, race, verify, score.

use std::sync::Arc;
use std::time::{Duration, Instant};

use terpd_lang::{CompileError, Diagnostic, Sources, Task, Values};
use terpd_plugin_api::Program;

use super::previous::Previous;
use crate::backend::views::Views;
use crate::questions::cells::whole;
use crate::questions::dead::dead_cells;
use crate::questions::nearest::nearest_miss;
use crate::race::context::Context;
use crate::race::referee::Race;
use crate::race::verdict::Verdict;
use crate::report::backend::{BackendOutcome, BackendReport};
use crate::report::event::Event;
use crate::report::result::{Report, Score, Status, Stopped, rounded};

/// A report in the making.
pub(crate) struct Draft {
    pub report: Report,
    program: Option<Program>,
    near_misses: Vec<(String, Program)>,
}

impl Draft {
    /// Compiles the task, with one more hyperparameter `set` if there is one.
    pub fn compile(
        context: &Context,
        sources: &Sources,
        set: Option<(&str, i64)>,
        mut report: Report,
    ) -> Self {
        let began = context.clock.elapsed();
        let compiled = context.compile(sources, set);
        let compiling = context.clock.elapsed().saturating_sub(began).as_secs_f64();
        report.seconds.compile = rounded(report.seconds.compile + compiling);
        let searchable = |task: Task| match task.unsearchable() {
            Some(error) => Err(error.clone().into()),
            None => Ok(task),
        };
        match compiled.and_then(searchable) {
            Ok(task) => {
                let task = Arc::new(task);
                report.hypers = task.hypers().clone();
                report.diagnostics.extend_from_slice(task.warnings());
                report.compiled = Some(Arc::clone(&task));
                context.emit(Event::Compiled(task));
            }
            Err(CompileError::Invalid(diagnostics)) => report.fail(diagnostics),
            Err(_) => report.stopped = context.clock.stopped().or(Some(Stopped::Timeout)),
        }
        Self {
            report,
            program: None,
            near_misses: Vec::new(),
        }
    }

    /// Settles the status of a task that has compiled.
    pub fn search(&mut self, context: &Context, race: Race, previous: Option<&Previous>) {
        let report = &mut self.report;
        let Some(task) = report.compiled.clone() else {
            return;
        };
        let began = context.clock.elapsed();
        let mut verifying = Duration::ZERO;
        let mut check = |program: &Program| {
            let began = Instant::now();
            let verified = context.verify(&task, program);
            verifying += began.elapsed();
            verified.map(drop)
        };
        let start = previous.and_then(|one| task.program_of(one.params.as_ref()?));
        self.program = if start.as_ref().is_some_and(|old| check(old).is_ok()) {
            report.reused = true;
            report.backend = previous.and_then(|one| one.backend.clone());
            start
        } else {
            let mut views = Views::of_task(&task);
            views.start = start;
            let finish = race.run(views, &mut check);
            report.backends = finish.backends;
            self.near_misses = finish.near_misses;
            conclude(finish.verdict, report)
        };
        if self.program.is_some() {
            report.status = Status::Solved;
        }
        let searching = context.clock.elapsed().saturating_sub(began + verifying);
        report.seconds.search = rounded(searching.as_secs_f64());
        report.seconds.verify = rounded(verifying.as_secs_f64());
    }

    /// Describes the program, or else the nearest miss.
    pub fn finish(self, context: &Context, previous: Option<&Previous>) -> Report {
        let mut report = self.report;
        let Some(task) = report.compiled.clone() else {
            return report;
        };
        if let Some(program) = &self.program
            && let Some(params) = task.values(program)
        {
            let began = Instant::now();
            score(context, &task, &params, &mut report);
            report.dead = dead_cells(context, task.words(), &[], program);
            if let Some(old) = previous.and_then(|one| one.params.as_ref()) {
                let changed = task.differences(&params, old, &report.dead);
                report.changed = changed.iter().map(whole).collect();
            }
            report.params = Some(task.cells_of(&params));
            report.values = Some(params);
            report.seconds.verify = rounded(report.seconds.verify + began.elapsed().as_secs_f64());
        } else if report.status == Status::Unknown {
            report.nearest_miss = nearest_miss(context, &task, self.near_misses);
        }
        report
    }
}

/// Writes a race's verdict into the report, and returns the program if there is one.
fn conclude(verdict: Verdict, report: &mut Report) -> Option<Program> {
    match verdict {
        Verdict::Found { program, backend } => {
            report.backend = backend;
            return Some(program);
        }
        Verdict::Impossible { backend } => {
            report.status = Status::Unsatisfiable;
            report.backend = backend;
        }
        Verdict::Undecided(stopped) => report.stopped = Some(stopped),
    }
    let backends = report.backends.clone();
    let is_unavailable = |one: &BackendReport| one.outcome == BackendOutcome::Unavailable;
    if !backends.is_empty() && backends.iter().all(is_unavailable) {
        report.fail(backends.into_iter().map(|one| {
            let cause = one.detail.unwrap_or_default();
            Diagnostic::error(format!("backend `{}` is unavailable: {cause}", one.name))
        }));
    }
    None
}

/// Scores a program that has passed the training batch.
fn score(context: &Context, task: &Task, params: &Values, report: &mut Report) {
    for (index, batch) in task.batches().iter().enumerate() {
        let (name, total) = (batch.name().to_owned(), batch.examples().len());
        let held_out = if index == 0 { 0..0 } else { 0..total };
        let mut passed = total;
        for example in held_out {
            if context.clock.stopped().is_some() {
                let message = format!("the solve was stopped before batch `{name}` was scored");
                return report.diagnostics.push(Diagnostic::warning(message));
            }
            passed -= usize::from(task.check(params, index, example).is_err());
        }
        report.batches.push(Score {
            name,
            passed,
            total,
        });
    }
}
