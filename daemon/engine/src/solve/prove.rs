//! The proof of a given program, as its caller sets it up.

use std::sync::Arc;

use terpd_lang::{Diagnostic, Task, Values};

use crate::input::plan::Plan;
use crate::input::settings::Settings;
use crate::portfolio::catalog::Catalog;
use crate::portfolio::environment::Environment;
use crate::questions::proof::attempt::{Attempt, Finding};
use crate::questions::proof::prover::{NoInput, Prover};
use crate::race::clock::Clock;
use crate::race::context::{Context, Subscriber};
use crate::race::verdict::Verdict;
use crate::report::checked::{Checked, Counterexample};
use crate::report::event::Event;
use crate::system::cancel::Cancel;

/// A proof that has not begun. [`Engine::prove`](crate::Engine::prove) makes one.
#[must_use = "nothing happens until `run`"]
pub struct Prove<'a> {
    environment: &'a Environment,
    task: &'a Task,
    params: &'a Values,
    name: String,
    settings: Settings,
    cancel: Cancel,
    subscriber: Subscriber<'a>,
}

impl<'a> Prove<'a> {
    pub(crate) fn new(environment: &'a Environment, task: &'a Task, params: &'a Values) -> Self {
        Self {
            environment,
            task,
            params,
            name: String::new(),
            settings: Settings::default(),
            cancel: Cancel::new(),
            subscriber: Box::new(drop),
        }
    }

    /// Takes what the config has under `tasks` for this name.
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Sets the backends and the limits. What concerns compiling or further questions is ignored.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings = settings;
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

    /// Proves that no input makes the program fault or fail an `ensure`, or finds one that does.
    ///
    /// The task's examples are no part of that: [`Task::check`] runs them.
    pub fn run(self) -> Checked {
        let plan = Plan::new(&self.environment.config, &self.name, &self.settings);
        let clock = Clock::start(plan.timeout, self.cancel);
        let catalog = Catalog::scan(self.environment, &clock.cancel, clock.deadline());
        let mut checked = Checked::default();
        match catalog.and_then(|catalog| catalog.portfolio(&plan)) {
            Ok(portfolio) => {
                checked.diagnostics.clone_from(&portfolio.warnings);
                let threads = Arc::clone(&self.environment.threads);
                let context = Context::new(plan, portfolio, clock, threads, self.subscriber);
                check(&context, self.task, self.params, &mut checked);
            }
            Err(error) => checked.diagnostics.push(error),
        }
        checked
    }
}

fn check(context: &Context, task: &Task, params: &Values, checked: &mut Checked) {
    let Some(program) = task.program_of(params) else {
        let error = Diagnostic::error("the program does not fit the model");
        return checked.diagnostics.push(error);
    };
    let prover = Prover::new(context, task);
    let inputs = match prover.first_inputs() {
        Ok(inputs) => inputs,
        Err(NoInput::Impossible(error)) => return checked.diagnostics.push(*error),
        Err(NoInput::Undecided(stopped)) => return checked.stopped = Some(stopped),
    };
    context.stage("proving");
    let circuit = prover.circuit(&program);
    let given = task.words().examples.iter().map(|example| &example.inputs);
    let mut known = given.chain(&inputs);
    let broken = known.find(|input| prover.failure(params, input).is_some());
    let finding = match broken.cloned().or_else(|| prover.test(&circuit, params)) {
        Some(input) => Finding::Broken(input),
        None => {
            let mut attempt = Attempt::new(&prover, circuit, params.clone());
            let finding = attempt.proceed();
            attempt.end(Verdict::Impossible { backend: None });
            checked.backends = attempt.backends;
            checked.diagnostics.extend(attempt.warnings);
            finding
        }
    };
    match finding {
        Finding::Proved(proof) => checked.proof = Some(proof),
        Finding::Open(stopped) => checked.stopped = Some(stopped),
        Finding::Broken(input) => {
            let input = prover.shrunk(params, input);
            checked.counterexample = prover
                .failure(params, &input)
                .map(|failure| Counterexample {
                    inputs: task.example_values(&prover.example(&input)).0,
                    diagnostic: failure.diagnostic,
                });
        }
    }
}
