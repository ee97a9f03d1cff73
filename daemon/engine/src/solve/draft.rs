//! A task at one set of hyperparameters: compile, race, verify, score.

use std::sync::Arc;
use std::time::{Duration, Instant};

use terpd_lang::{CompileError, Diagnostic, Sources, Task, Values};
use terpd_plugin_api::Program;

use super::previous::Previous;
use super::score::score;
use crate::backend::views::Views;
use crate::questions::cells::whole;
use crate::questions::dead::dead_cells;
use crate::questions::derived::left_open;
use crate::questions::nearest::{nearest_miss, suggest_tolerance};
use crate::questions::proof::prover::{NoInput, Prover};
use crate::questions::quest::{self, Fit, Outcome, Quest};
use crate::race::context::Context;
use crate::race::referee::Race;
use crate::race::verdict::Verdict;
use crate::report::backend::{BackendOutcome, BackendReport};
use crate::report::event::Event;
use crate::report::result::{Report, Status, Stopped, rounded};

/// The best program so far is scored for at least this long.
const GRACE: Duration = Duration::from_millis(200);

/// A report in the making.
pub(crate) struct Draft {
    pub report: Report,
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
        Self::reopen(report)
    }

    /// Goes on from a report.
    pub fn reopen(report: Report) -> Self {
        Self {
            report,
            near_misses: Vec::new(),
        }
    }

    /// Settles the status of a task that has compiled. Its program need not be the best.
    pub fn search(&mut self, context: &Context, race: Race, previous: Option<&Previous>) {
        let Some(task) = self.report.compiled.clone() else {
            return;
        };
        let began = context.clock.elapsed();
        let old = previous.and_then(|one| task.program_of(one.params.as_ref()?));
        let verifying = match quest::is_needed(context, &task) {
            true => self.set_out(context, &task, race, previous, old),
            false => self.fit_examples(context, &task, race, old),
        };
        if self.report.reused {
            self.report.backend = previous.and_then(|one| one.backend.clone());
        }
        self.count_time(context, began, verifying);
    }

    /// Looks for a program with fewer outliers or a better cost, if the task asks for that.
    pub fn improve(&mut self, context: &Context) {
        let task = self.report.compiled.clone();
        let Some(task) = task.filter(|_| can_improve(&self.report)) else {
            return;
        };
        let (began, report) = (context.clock.elapsed(), &mut self.report);
        let prover = Prover::new(context, &task);
        let mut quest = Quest::new(context, &task, &prover, report);
        quest.improve();
        if let Some(best) = &quest.best {
            report.reused &= report.values.as_ref() == Some(&best.params);
            report.backend.clone_from(&best.backend);
        }
        let verifying = quest.verifying.get();
        quest.write(report);
        self.count_time(context, began, verifying);
    }

    /// Describes the program, or else the nearest miss.
    pub fn finish(self, context: &Context, previous: Option<&Previous>) -> Report {
        let mut report = self.report;
        let Some(task) = report.compiled.clone() else {
            return report;
        };
        if let Some(params) = report.values.clone() {
            // The search for a better program may have taken all the time.
            let is_anytime = report.cost.is_some() || report.outliers.is_some();
            let mut describe = || describe(context, &task, &params, previous, &mut report);
            match is_anytime {
                true => context.clock.with_grace(GRACE, describe),
                false => describe(),
            }
        } else if report.status != Status::Error && report.unproved.is_none() {
            let miss = nearest_miss(context, &task, self.near_misses);
            if report.tolerated.is_none() {
                (report.diagnostics).extend(miss.as_ref().and_then(suggest_tolerance));
            }
            report.nearest_miss = miss.filter(|_| report.status == Status::Unknown);
        }
        report
    }

    /// Races the task's own Problem. Returns the time that the verifier took.
    fn fit_examples(
        &mut self,
        context: &Context,
        task: &Arc<Task>,
        race: Race,
        old: Option<Program>,
    ) -> Duration {
        let (report, mut verifying, mut verified) = (&mut self.report, Duration::ZERO, None);
        let mut check = |program: &Program| {
            let began = Instant::now();
            let params = context.verify(task, program);
            verifying += began.elapsed();
            params.map(|params| verified = Some(params))
        };
        if old.as_ref().is_some_and(|old| check(old).is_ok()) {
            (report.status, report.reused) = (Status::Solved, true);
        } else {
            let mut views = Views::of_task(task);
            views.start = old;
            let finish = race.run(views, &mut check);
            report.backends = finish.backends;
            self.near_misses = finish.near_misses;
            conclude(finish.verdict, report);
            blame_backends(report);
        }
        report.values = verified.filter(|_| report.status == Status::Solved);
        verifying
    }

    /// As [`Self::fit_examples`], for a task with `ensure`, a cost or a tolerance.
    fn set_out(
        &mut self,
        context: &Context,
        task: &Arc<Task>,
        race: Race,
        previous: Option<&Previous>,
        old: Option<Program>,
    ) -> Duration {
        let report = &mut self.report;
        let prover = Prover::new(context, task);
        let mut quest = Quest::new(context, task, &prover, report);
        quest.warm = Some(race);
        let outcome = match quest.prepare(previous.map_or(&[], |one| &one.counterexamples)) {
            Ok(()) => quest.find(old.as_ref()),
            Err(NoInput::Undecided(stopped)) => {
                let before = "an input that passes every `assume` was found";
                report.diagnostics.push(left_open(stopped, before));
                Outcome::Undecided(stopped)
            }
            Err(NoInput::Impossible(error)) => {
                report.fail([*error]);
                return Duration::ZERO;
            }
        };
        let verdict = match outcome {
            Outcome::Found(fit) => {
                let Fit {
                    program, backend, ..
                } = *fit;
                report.reused = backend.is_none() && old.as_ref() == Some(&program);
                Verdict::Found { program, backend }
            }
            Outcome::Impossible(backend) => Verdict::Impossible { backend },
            Outcome::Undecided(stopped) => Verdict::Undecided(stopped),
        };
        conclude(verdict, report);
        self.near_misses = std::mem::take(&mut quest.tally.near_misses);
        let verifying = quest.verifying.get();
        quest.write(report);
        blame_backends(report);
        verifying
    }

    fn count_time(&mut self, context: &Context, began: Duration, verifying: Duration) {
        let searching = context.clock.elapsed().saturating_sub(began + verifying);
        let seconds = &mut self.report.seconds;
        seconds.search = rounded(seconds.search + searching.as_secs_f64());
        seconds.verify = rounded(seconds.verify + verifying.as_secs_f64());
    }
}

/// Whether a report has a program that is not known to be the best.
pub(super) fn can_improve(report: &Report) -> bool {
    report.cost.is_some_and(|cost| !cost.proved)
        || report.outliers.as_ref().is_some_and(|all| !all.fewest)
}

fn describe(
    context: &Context,
    task: &Task,
    params: &Values,
    previous: Option<&Previous>,
    report: &mut Report,
) {
    let began = Instant::now();
    score(context, task, params, report);
    if let Some(program) = task.program_of(params) {
        let outliers = report
            .outliers
            .as_ref()
            .map_or(&[][..], |all| &all.examples);
        let further = report.lessons.examples(task);
        report.dead = dead_cells(context, task, &program, outliers, &further);
    }
    if let Some(old) = previous.and_then(|one| one.params.as_ref()) {
        let changed = task.differences(params, old, &report.dead);
        report.changed = changed.iter().map(whole).collect();
    }
    report.params = Some(task.cells_of(params));
    report.seconds.verify = rounded(report.seconds.verify + began.elapsed().as_secs_f64());
}

fn conclude(verdict: Verdict, report: &mut Report) {
    match verdict {
        Verdict::Found { backend, .. } => {
            (report.status, report.backend) = (Status::Solved, backend)
        }
        Verdict::Impossible { backend } => {
            (report.status, report.backend) = (Status::Unsatisfiable, backend);
        }
        Verdict::Undecided(stopped) => report.stopped = Some(stopped),
    }
}

/// It is an error if no backend could so much as try.
fn blame_backends(report: &mut Report) {
    let backends = report.backends.clone();
    let is_unavailable = |one: &BackendReport| one.outcome == BackendOutcome::Unavailable;
    if report.status == Status::Unknown
        && !backends.is_empty()
        && backends.iter().all(is_unavailable)
    {
        report.fail(backends.into_iter().map(|one| {
            let cause = one.detail.unwrap_or_default();
            Diagnostic::error(format!("backend `{}` is unavailable: {cause}", one.name))
        }));
    }
}
