//! The host as a solver sees it: when to stop, and where progress goes.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use terpd_plugin_api::{Error, Example, Flow, Host, Marginals, Outcome, Program, Progress};

const REPORT_INTERVAL: Duration = Duration::from_millis(200);

/// Why work ends without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The host said to stop.
    Stopped,
    /// The Problem is too large, or the solver could not decide it.
    GaveUp(String),
    /// Something went wrong.
    Failed(Error),
}

impl Halt {
    /// How a search that halts like this ends.
    pub fn outcome(self) -> Result<Outcome, Error> {
        match self {
            Self::Stopped => Ok(Outcome::Stopped),
            Self::GaveUp(reason) => Ok(Outcome::GaveUp(reason)),
            Self::Failed(error) => Err(error),
        }
    }

    /// How an export that halts like this ends.
    pub fn error(self) -> Error {
        match self {
            Self::Stopped => Error::failed("stopped"),
            Self::GaveUp(reason) => Error::Failed(reason),
            Self::Failed(error) => error,
        }
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<std::io::Error> for Halt {
    fn from(error: std::io::Error) -> Self {
        Self::Failed(Error::failed(error))
    }
}

/// A host, with the measures that it was last told.
pub struct Monitor<'a> {
    host: Option<&'a dyn Host>,
    status: Mutex<Status>,
}

#[derive(Default)]
struct Status {
    progress: Progress,
    reported: Option<Instant>,
}

impl<'a> Monitor<'a> {
    /// For a search. The host is told these measures, in this order; each starts at 0.
    pub fn new(host: &'a dyn Host, measures: &[&str]) -> Self {
        let mut status = Status::default();
        for &name in measures {
            status.progress.measures.push((name.into(), 0.0));
        }
        Self {
            host: Some(host),
            status: Mutex::new(status),
        }
    }

    /// For an export, which has no host and so never stops.
    pub fn detached() -> Self {
        Self {
            host: None,
            status: Mutex::default(),
        }
    }

    /// Waits while the backend is paused, and fails if it is to stop.
    pub fn checkpoint(&self) -> Result<(), Halt> {
        self.ask(|host| host.checkpoint())
    }

    /// Hands over a candidate. It succeeds if the candidate was rejected and the search goes on.
    pub fn offer(&self, candidate: &Program) -> Result<(), Halt> {
        self.ask(|host| host.offer(candidate))
    }

    /// The examples that joined the Problem with the last rejection.
    pub fn further_examples(&self) -> Vec<Example> {
        self.host.map(Host::further_examples).unwrap_or_default()
    }

    /// Sets a measure. The host hears of it a few times a second.
    pub fn measure(&self, name: &str, value: f64) {
        let mut status = self.status();
        let measures = &mut status.progress.measures;
        match measures.iter_mut().find(|(known, _)| known == name) {
            Some(measure) => measure.1 = value,
            None => measures.push((name.into(), value)),
        }
        let is_due = |last: Instant| last.elapsed() >= REPORT_INTERVAL;
        if status.reported.is_none_or(is_due) {
            self.report(status);
        }
    }

    /// Tells the host of a nearer miss than any before.
    pub fn nearest(&self, program: &Program) {
        let mut status = self.status();
        status.progress.nearest = Some(program.clone());
        self.report(status);
    }

    /// Gives the host something to say beside the outcome.
    pub fn remark(&self, remark: &str) {
        let mut status = self.status();
        status.progress.remark = Some(remark.into());
        self.report(status);
    }

    /// Shows the host some marginals, once.
    pub fn marginals(&self, marginals: Marginals) {
        let mut progress = self.status().progress.clone();
        progress.marginals = Some(marginals);
        if let Some(host) = self.host {
            host.progress(progress);
        }
    }

    /// Tells the host that other backends have a better use for the cores until the race is this old.
    pub fn yield_until(&self, seconds: f64) {
        let mut status = self.status();
        status.progress.yields_until = Some(seconds);
        self.report(status);
    }

    fn ask(&self, question: impl FnOnce(&dyn Host) -> Flow) -> Result<(), Halt> {
        match self.host.map(question) {
            Some(Flow::Stop) => Err(Halt::Stopped),
            Some(Flow::Continue) | None => Ok(()),
        }
    }

    fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn report(&self, mut status: MutexGuard<'_, Status>) {
        status.reported = Some(Instant::now());
        let progress = status.progress.clone();
        drop(status);
        if let Some(host) = self.host {
            host.progress(progress);
        }
    }
}
