//! One task from its files to its report.

use std::time::Duration;

use terpd_lang::{Diagnostic, Sources};

use crate::attempt::{Attempt, Previous};
use crate::errand::Errand;
use crate::race::Race;
use crate::session::{Session, Subscriber, rounded};
use crate::{Cancel, Engine, Event, Input, Report, Settings, Stopped, answers};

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
                report = decide(&session, &self.input, &self.settings, previous, report);
                answers::follow_up(&session, &self.settings, &mut report);
            }
            Err(error) => report.fail([error]),
        }
        report.peak_memory_mb = session.peak_memory_mb();
        report.seconds.total = rounded(session.elapsed().as_secs_f64());
        report
    }
}

/// The report on the task itself, or on the smallest form of it that has a program.
fn decide(
    session: &Session,
    input: &Input,
    settings: &Settings,
    previous: Option<&Previous>,
    mut report: Report,
) -> Report {
    let mut race = Race::new(session);
    if settings.minimize.is_none() && previous.is_none_or(|one| one.params.is_none()) {
        race.warm_up();
    }
    let began = session.elapsed();
    let sources = match read(session, input) {
        Some(Ok(sources)) => sources,
        Some(Err(error)) => {
            report.fail([error]);
            return report;
        }
        None => {
            report.stopped = session.stopped().or(Some(Stopped::Timeout));
            return report;
        }
    };
    report.seconds.compile = session.elapsed().saturating_sub(began).as_secs_f64();
    if let Some(hyper) = &settings.minimize {
        let is_last = !settings.explain && settings.solutions.is_none();
        return answers::minimize(session, &sources, hyper, previous, &report, is_last);
    }
    let mut attempt = Attempt::compile(session, &sources, None, report);
    attempt.search(session, race, previous);
    attempt.finish(session, previous)
}

/// Reads the task's files, unless the session ends while a pipe keeps it waiting.
fn read(session: &Session, input: &Input) -> Option<Result<Sources, Diagnostic>> {
    if !input.may_block() {
        return Some(input.read());
    }
    let input = input.clone();
    let errand = Errand::start(&session.engine.threads, move |_| Ok(input.read()));
    errand.wait(session.deadline(), &session.cancel).ok()
}
