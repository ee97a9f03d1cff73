//! A solve as its caller sets it up, and the order of its steps.

use std::sync::Arc;
use std::time::Duration;

use terpd_lang::{Diagnostic, Sources};

use super::draft::Draft;
use super::minimum::minimize;
use super::previous::Previous;
use crate::input::files::Input;
use crate::input::plan::Plan;
use crate::input::settings::Settings;
use crate::portfolio::catalog::Catalog;
use crate::portfolio::environment::Environment;
use crate::portfolio::located::Portfolio;
use crate::questions::follow_up::follow_up;
use crate::race::clock::Clock;
use crate::race::context::{Context, Subscriber};
use crate::race::referee::Race;
use crate::report::event::Event;
use crate::report::result::{Report, Status, Stopped, rounded};
use crate::system::cancel::Cancel;

/// A solve that has not begun. [`Engine::solve`](crate::Engine::solve) makes one.
#[must_use = "nothing happens until `run`"]
pub struct Solve<'a> {
    environment: &'a Environment,
    input: Input,
    settings: Settings,
    cancel: Cancel,
    subscriber: Subscriber<'a>,
    previous: Option<Previous>,
}

impl<'a> Solve<'a> {
    pub(crate) fn new(environment: &'a Environment, input: Input) -> Self {
        Self {
            environment,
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
        let config = &self.environment.config;
        let mut plan = Plan::new(config, &self.input.key_in(config), &self.settings);
        let previous = self.previous.as_ref();
        if let Some(winner) = previous.and_then(|one| one.backend.as_deref()) {
            plan.favour(winner);
        }
        let clock = Clock::start(plan.timeout, self.cancel);
        let catalog = Catalog::scan(self.environment, &clock.cancel, clock.deadline());
        let portfolio = catalog.and_then(|catalog| catalog.portfolio(&plan));
        let portfolio = portfolio.unwrap_or_else(|error| {
            report.fail([error]);
            Portfolio::default()
        });
        let threads = Arc::clone(&self.environment.threads);
        let context = Context::new(plan, portfolio, clock, threads, self.subscriber);
        if report.status != Status::Error {
            report.diagnostics.clone_from(&context.portfolio.warnings);
            report = decide(&context, &self.input, &self.settings, previous, report);
            follow_up(&context, &self.settings, &mut report);
        }
        report.peak_memory_mb = context.peak_memory_mb();
        report.seconds.total = rounded(context.clock.elapsed().as_secs_f64());
        report
    }
}

/// The report on the task itself, or on the smallest form of it that has a program.
fn decide(
    context: &Context,
    input: &Input,
    settings: &Settings,
    previous: Option<&Previous>,
    mut report: Report,
) -> Report {
    let mut race = Race::new(context);
    if settings.minimize.is_none() && previous.is_none_or(|one| one.params.is_none()) {
        race.warm_up();
    }
    let began = context.clock.elapsed();
    let sources = match read(context, input) {
        Some(Ok(sources)) => sources,
        Some(Err(error)) => {
            report.fail([error]);
            return report;
        }
        None => {
            report.stopped = context.clock.stopped().or(Some(Stopped::Timeout));
            return report;
        }
    };
    report.seconds.compile = context.clock.elapsed().saturating_sub(began).as_secs_f64();
    let is_last = !settings.explain && settings.solutions.is_none();
    if let Some(hyper) = &settings.minimize {
        return minimize(context, &sources, hyper, previous, &report, is_last);
    }
    let mut draft = Draft::compile(context, &sources, None, report);
    draft.search(context, race, previous);
    (context.clock).sharing_time(!is_last, || draft.improve(context));
    draft.finish(context, previous)
}

/// Reads the task's files, unless time is up while a pipe keeps it waiting.
fn read(context: &Context, input: &Input) -> Option<Result<Sources, Diagnostic>> {
    if !input.may_block() {
        return Some(input.read());
    }
    let input = input.clone();
    context.in_background(move || input.read())
}
