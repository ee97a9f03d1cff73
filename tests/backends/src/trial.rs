//! Runs one backend on one task, with the verifier as its host.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use terpd_lang::{Settings, Task};
use terpd_plugin_api::{
    Backend, Error, Flow, Host, Job, Options, Outcome, Program, Progress, View,
};
use terpd_test_tasks::verifies;

/// A backend with options.
#[derive(Clone)]
pub struct Entrant {
    pub backend: &'static dyn Backend,
    options: Vec<(String, String)>,
    /// The host stops it after this many checkpoints.
    patience: usize,
}

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Solved,
    Unsatisfiable,
    GaveUp(String),
    Stopped,
}

pub fn enumerate() -> Entrant {
    Entrant::new(&terpd_enumerate::Enumerate)
}

pub fn sat() -> Entrant {
    Entrant::new(&terpd_sat::Sat)
}

pub fn smt() -> Entrant {
    Entrant::new(&terpd_smt::Smt)
}

pub fn ilp() -> Entrant {
    Entrant::new(&terpd_ilp::Ilp)
}

pub fn fmgd() -> Entrant {
    Entrant::new(&terpd_fmgd::Fmgd)
}

pub fn sketch() -> Entrant {
    Entrant::new(&terpd_sketch::Sketch)
}

/// Each way of deciding a task.
pub fn complete() -> Vec<Entrant> {
    let integer = smt().with("encoding", "integer");
    let eliminating = enumerate().with("eliminate", "always");
    vec![
        enumerate(),
        eliminating,
        sat(),
        smt(),
        integer,
        smt().with("command", "cvc5"),
        ilp(),
    ]
}

/// The searches that prove nothing, each with an end.
pub fn heuristic() -> Vec<Entrant> {
    let anneal = Entrant::new(&terpd_anneal::Anneal).stopped_after(200);
    let fmgd = fmgd().with("restarts", "32").with("num_epochs", "100");
    vec![anneal, fmgd]
}

impl Entrant {
    fn new(backend: &'static dyn Backend) -> Self {
        Self {
            backend,
            options: Vec::new(),
            patience: usize::MAX,
        }
    }

    pub fn with(mut self, key: &str, value: &str) -> Self {
        self.options.push((key.into(), value.into()));
        self
    }

    pub fn stopped_after(mut self, checkpoints: usize) -> Self {
        self.patience = checkpoints;
        self
    }

    pub fn options(&self) -> Options {
        let given = self.options.iter().map(|(k, v)| (k.as_str(), v.as_str()));
        Options::resolve(&self.backend.describe().options, given).unwrap()
    }

    pub fn job(&self, task: &Task) -> Job {
        match self.backend.describe().view {
            View::Gates => Job::new(task.gates(&Settings::default()).unwrap(), self.options(), 1),
            View::Words => Job::new(task.words().clone(), self.options(), 1),
            _ => Job::new(task.problem().clone(), self.options(), 1),
        }
    }

    /// Panics if the backend offers a wrong program.
    pub fn try_on(&self, task: &Task) -> Result<Verdict, Error> {
        let judge = Judge {
            task,
            patience: self.patience,
            checkpoints: AtomicUsize::new(0),
            offers: Mutex::default(),
        };
        let outcome = self.backend.solve(&self.job(task), &judge)?;
        let offers = judge.offers.into_inner().unwrap();
        assert!(!offers.contains(&false), "{self} offered a wrong program");
        Ok(match outcome {
            Outcome::Stopped if offers.is_empty() => Verdict::Stopped,
            Outcome::Stopped => Verdict::Solved,
            Outcome::Unsatisfiable => Verdict::Unsatisfiable,
            Outcome::GaveUp(reason) => Verdict::GaveUp(reason),
            other => panic!("{self} ended with {other:?}"),
        })
    }

    pub fn on(&self, task: &Task) -> Verdict {
        let verdict = self.try_on(task);
        verdict.unwrap_or_else(|error| panic!("{self} failed: {error}"))
    }
}

impl std::fmt::Display for Entrant {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {:?}", self.backend.describe().name, self.options)
    }
}

struct Judge<'a> {
    task: &'a Task,
    patience: usize,
    checkpoints: AtomicUsize,
    /// Whether each offer was right.
    offers: Mutex<Vec<bool>>,
}

impl Host for Judge<'_> {
    fn checkpoint(&self) -> Flow {
        if self.checkpoints.fetch_add(1, Ordering::Relaxed) < self.patience {
            Flow::Continue
        } else {
            Flow::Stop
        }
    }

    fn progress(&self, progress: Progress) {
        assert!(
            progress
                .nearest
                .is_none_or(|p| self.task.words().admits(&p))
        );
    }

    fn offer(&self, candidate: &Program) -> Flow {
        self.offers
            .lock()
            .unwrap()
            .push(verifies(self.task, candidate));
        Flow::Stop
    }
}
