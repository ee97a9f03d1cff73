//! What the races of one solve share: the portfolio, the clock and the subscriber.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::time::{Duration, Instant};

use nix::unistd::Pid;
use terpd_lang::{Cells, CompileError, Diagnostic, Sources, Task};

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
    started: Instant,
    workers_peak_memory: Cell<u64>,
    subscriber: Box<dyn Fn(Event) + 'a>,
}

impl<'a> Session<'a> {
    /// Starts the clock.
    pub fn new(engine: &'a Engine, plan: Plan, cancel: Cancel, subscriber: Subscriber<'a>) -> Self {
        let subscriber = RefCell::new(subscriber);
        Self {
            engine,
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

    /// Compiles within the session's limits.
    pub fn compile(&self, sources: &Sources) -> Result<Task, CompileError> {
        let settings = terpd_lang::Settings {
            train_batch: self.plan.train_batch.clone(),
            hypers: self.plan.hypers.clone(),
            deadline: self.deadline(),
            stop: self.cancel.flag(),
            ..terpd_lang::Settings::default()
        };
        terpd_lang::compile(sources, &settings)
    }

    /// Runs the verifier on every training example. It fails too if the session ends meanwhile.
    pub fn verify(&self, task: &Task, params: &Cells) -> Result<(), String> {
        for example in 0..task.batches()[0].examples().len() {
            if self.stopped().is_some() {
                return Err("verification was stopped".into());
            }
            let verified = task.verify(params, 0, example);
            verified.map_err(|failure| {
                format!("on example {example}, {}", failure.diagnostic.message)
            })?;
        }
        Ok(())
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
        self.plan.timeout.saturating_sub(self.elapsed())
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

    fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.time_left())
    }
}

/// Seconds, to the microsecond.
pub(crate) fn rounded(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}
