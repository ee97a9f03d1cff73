//! What the races of one solve share: the plan, the portfolio, the clock and the subscriber.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;

use nix::unistd::Pid;
use terpd_lang::{CompileError, Sources, Task, Values};
use terpd_plugin_api::{Example, Program};

use super::clock::Clock;
use super::reserve::Reserve;
use super::spread;
use crate::input::plan::Plan;
use crate::portfolio::located::Portfolio;
use crate::report::event::Event;
use crate::system::linux::memory;
use crate::system::suspension::time_suspended;
use crate::system::threads::{Background, Threads};

pub(crate) type Subscriber<'a> = Box<dyn FnMut(Event) + 'a>;

pub(crate) struct Context<'a> {
    pub plan: Plan,
    pub portfolio: Portfolio,
    pub clock: Clock,
    pub threads: Arc<Threads>,
    /// The backends that have decided a race. They join later races at once.
    pub deciders: RefCell<BTreeSet<String>>,
    /// Those that have said that they are not complete.
    pub(super) incomplete: RefCell<BTreeSet<String>>,
    /// Those whose "unsatisfiable" has been shown to be false, and no longer counts.
    pub discredited: RefCell<BTreeSet<String>>,
    pub reserve: Reserve,
    stage: RefCell<String>,
    workers_peak_memory: Cell<u64>,
    subscriber: Box<dyn Fn(Event) + 'a>,
}

impl<'a> Context<'a> {
    pub fn new(
        plan: Plan,
        portfolio: Portfolio,
        clock: Clock,
        threads: Arc<Threads>,
        subscriber: Subscriber<'a>,
    ) -> Self {
        let subscriber = RefCell::new(subscriber);
        Self {
            reserve: Reserve::new(plan.measure_memory),
            stage: RefCell::new("searching".into()),
            incomplete: RefCell::default(),
            discredited: RefCell::default(),
            plan,
            portfolio,
            clock,
            threads,
            deciders: RefCell::default(),
            workers_peak_memory: Cell::new(0),
            subscriber: Box::new(move |event| subscriber.borrow_mut()(event)),
        }
    }

    /// Compiles within the solve's limits, with one more hyperparameter `set` if there is one.
    pub fn compile(
        &self,
        sources: &Sources,
        set: Option<(&str, i64)>,
    ) -> Result<Task, CompileError> {
        let mut hypers = self.plan.hypers.clone();
        hypers.extend(set.map(|(name, value)| (name.into(), value)));
        let mut settings = terpd_lang::Settings {
            train_batch: self.plan.train_batch.clone(),
            hypers,
            deadline: self.clock.deadline(),
            stop: self.clock.cancel.flag(),
            ..terpd_lang::Settings::default()
        };
        loop {
            let suspended_before = time_suspended();
            let compiled = terpd_lang::compile(sources, &settings);
            let was_cut_short = !matches!(compiled, Ok(_) | Err(CompileError::Invalid(_)));
            // The compiler's deadline is a moment, which may have passed during a Ctrl-Z.
            if !was_cut_short
                || time_suspended() == suspended_before
                || self.clock.stopped().is_some()
            {
                return compiled;
            }
            settings.deadline = self.clock.deadline();
        }
    }

    /// Runs the verifier on every training example. It fails too if time is up meanwhile.
    pub fn verify(&self, task: &Task, program: &Program) -> Result<Values, String> {
        let params = task.values(program).ok_or("it does not fit the model")?;
        let count = task.batches()[0].examples().len();
        let verified = spread::try_each(&self.clock, self.plan.jobs, count, |example| {
            let verified = task.check(&params, 0, example);
            verified
                .map_err(|failure| format!("on example {example}, {}", failure.diagnostic.message))
        });
        verified.ok_or("verification was stopped")??;
        Ok(params)
    }

    /// Runs the verifier on an example that need not be the task's, and gives every cell's value.
    pub fn run_on(
        &self,
        task: &Task,
        params: &Values,
        example: &Example,
    ) -> Result<Values, String> {
        if self.clock.stopped().is_some() {
            return Err("verification was stopped".into());
        }
        let run = task.trace_on(params, example);
        run.failure
            .map_or(Ok(run.values), |failure| Err(failure.diagnostic.message))
    }

    pub fn stage(&self, description: impl Into<String>) {
        let description = description.into();
        self.stage.borrow_mut().clone_from(&description);
        self.emit(Event::Stage { description });
    }

    /// Does a step that is a stage of its own, and then goes back to the one before.
    pub fn as_stage<T>(&self, description: &str, step: impl FnOnce() -> T) -> T {
        let outer = self.stage.borrow().clone();
        self.stage(description);
        let result = step();
        self.stage(outer);
        result
    }

    pub fn emit(&self, event: Event) {
        (self.subscriber)(event);
    }

    /// Does work that may take long on a thread of its own. `None` if time is up first.
    pub fn in_background<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let background = Background::start(&self.threads, work).ok()?;
        background.wait(self.clock.deadline(), &self.clock.cancel)
    }

    /// The seed of one run of a backend. The first has the user's own; the others are spread out,
    /// so that neighbouring values of `--seed` share no run.
    pub fn seed(&self, member: usize, instance: usize) -> u64 {
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        let name = &self.portfolio.backends[member].member.entry.name;
        let earlier = self.portfolio.backends[..member].iter();
        let repeats = earlier.filter(|one| one.member.entry.name == *name).count();
        let run = (repeats as u64) << 20 | instance as u64;
        self.plan.seed.wrapping_add(run.wrapping_mul(GOLDEN_RATIO))
    }

    pub fn count_memory(&self, bytes: u64) {
        self.workers_peak_memory.update(|sum| sum + bytes);
    }

    pub fn peak_memory_mb(&self) -> Option<f64> {
        self.plan.measure_memory.then(|| {
            let bytes = memory::peak(Pid::this())
                + self.workers_peak_memory.get()
                + self.reserve.peak_memory();
            (bytes as f64 / f64::from(1 << 20) * 10.0).round() / 10.0
        })
    }
}
