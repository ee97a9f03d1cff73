//! What the races of one solve share: the portfolio, the clock and the subscriber.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use nix::unistd::Pid;
use terpd_lang::{Cells, CompileError, Diagnostic, Sources, Task};
use terpd_plugin_api::{Example, Program};

use crate::catalog::{Catalog, Entrant};
use crate::config::Plan;
use crate::worker::tree;
use crate::{Cancel, Engine, Event, Stopped};

pub(crate) type Subscriber<'a> = Box<dyn FnMut(Event) + 'a>;

pub(crate) struct Session<'a> {
    pub engine: &'a Engine,
    pub plan: Plan,
    /// Empty until [`Self::line_up`].
    pub entrants: Vec<Arc<Entrant>>,
    pub cancel: Cancel,
    /// The backends that have decided a race. They join later races at once.
    pub deciders: RefCell<BTreeSet<String>>,
    started: Instant,
    /// The [`Self::elapsed`] time at which the present step must end.
    limit: Cell<Duration>,
    workers_peak_memory: Cell<u64>,
    subscriber: Box<dyn Fn(Event) + 'a>,
}

impl<'a> Session<'a> {
    /// Starts the clock.
    pub fn new(engine: &'a Engine, plan: Plan, cancel: Cancel, subscriber: Subscriber<'a>) -> Self {
        let subscriber = RefCell::new(subscriber);
        Self {
            engine,
            limit: Cell::new(plan.timeout),
            deciders: RefCell::default(),
            plan,
            entrants: Vec::new(),
            cancel,
            started: Instant::now(),
            workers_peak_memory: Cell::new(0),
            subscriber: Box::new(move |event| subscriber.borrow_mut()(event)),
        }
    }

    /// Finds the backends of the plan, and returns any warnings about it.
    pub fn line_up(&mut self) -> Result<Vec<Diagnostic>, Diagnostic> {
        let catalog = Catalog::scan(self.engine, &self.cancel, self.deadline())?;
        let lineup = catalog.lineup(&self.plan)?;
        self.entrants = lineup.entrants;
        Ok(lineup.warnings)
    }

    /// Compiles within the session's limits, with one more hyperparameter `set` if there is one.
    pub fn compile(
        &self,
        sources: &Sources,
        set: Option<(&str, i64)>,
    ) -> Result<Task, CompileError> {
        let mut hypers = self.plan.hypers.clone();
        hypers.extend(set.map(|(name, value)| (name.into(), value)));
        let settings = terpd_lang::Settings {
            train_batch: self.plan.train_batch.clone(),
            hypers,
            deadline: self.deadline(),
            stop: self.cancel.flag(),
            ..terpd_lang::Settings::default()
        };
        terpd_lang::compile(sources, &settings)
    }

    /// Runs the verifier on every training example. It fails too if the session ends meanwhile.
    pub fn verify(&self, task: &Task, program: &Program) -> Result<Cells, String> {
        let params = task.params(program).ok_or("it does not fit the model")?;
        for example in 0..task.batches()[0].examples().len() {
            if self.stopped().is_some() {
                return Err("verification was stopped".into());
            }
            let verified = task.verify(&params, 0, example);
            verified.map_err(|failure| {
                format!("on example {example}, {}", failure.diagnostic.message)
            })?;
        }
        Ok(params)
    }

    /// Runs the verifier on an example that need not be the task's, and gives every cell's value.
    pub fn run_on(&self, task: &Task, params: &Cells, example: &Example) -> Result<Cells, String> {
        if self.stopped().is_some() {
            return Err("verification was stopped".into());
        }
        let run = task.run_on(params, example);
        run.failure
            .map_or(Ok(run.cells), |failure| Err(failure.diagnostic.message))
    }

    /// Does a step for which time is up after `allowance`, or after half the time that is left.
    pub fn within<T>(&self, allowance: Duration, step: impl FnOnce() -> T) -> T {
        let end = self.elapsed() + allowance.min(self.time_left() / 2);
        let outer = self.limit.replace(end.min(self.limit.get()));
        let result = step();
        self.limit.set(outer);
        result
    }

    /// Does a step that leaves half the time to the next, if there `is_next`.
    pub fn sharing_time<T>(&self, is_next: bool, step: impl FnOnce() -> T) -> T {
        if is_next {
            self.within(Duration::MAX, step)
        } else {
            step()
        }
    }

    pub fn stage(&self, description: impl Into<String>) {
        let description = description.into();
        self.emit(Event::Stage { description });
    }

    pub fn emit(&self, event: Event) {
        (self.subscriber)(event);
    }

    /// The time so far, less any that it was suspended.
    pub fn elapsed(&self) -> Duration {
        let suspended = self.cancel.time_suspended();
        self.started.elapsed().saturating_sub(suspended)
    }

    pub fn time_left(&self) -> Duration {
        self.limit.get().saturating_sub(self.elapsed())
    }

    /// Why the session must end now, if it must.
    pub fn stopped(&self) -> Option<Stopped> {
        if self.cancel.is_cancelled() {
            Some(Stopped::Interrupted)
        } else {
            self.time_left().is_zero().then_some(Stopped::Timeout)
        }
    }

    /// The seed of one run of a backend. The first has the user's own; the others are spread out,
    /// so that neighbouring values of `--seed` share no run.
    pub fn seed(&self, entrant: usize, instance: usize) -> u64 {
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        let name = &self.entrants[entrant].member.entry.name;
        let earlier = self.entrants[..entrant].iter();
        let repeats = earlier.filter(|one| one.member.entry.name == *name).count();
        let run = (repeats as u64) << 20 | instance as u64;
        self.plan.seed.wrapping_add(run.wrapping_mul(GOLDEN_RATIO))
    }

    pub fn count_memory(&self, bytes: u64) {
        self.workers_peak_memory.update(|sum| sum + bytes);
    }

    pub fn peak_memory_mb(&self) -> Option<f64> {
        self.plan.measure_memory.then(|| {
            let bytes = tree::peak_memory(Pid::this()) + self.workers_peak_memory.get();
            (bytes as f64 / f64::from(1 << 20) * 10.0).round() / 10.0
        })
    }

    pub fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.time_left())
    }
}

/// Seconds, to the microsecond.
pub(crate) fn rounded(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}
