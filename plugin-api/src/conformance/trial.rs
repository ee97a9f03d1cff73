//! One request to a backend, under a host that notes what the backend does wrong.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use crate::abi::message::{self, Reply, Request};
use crate::{Backend, Flow, Host, Job, Outcome, Problem, Program, Progress};

/// How long a search goes on when no answer is expected of it.
const BRIEF: Duration = Duration::from_millis(100);

/// How the host treats a search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Manner {
    /// Waits for an answer.
    Patient,
    /// Says to stop after a short while.
    Brief,
    /// Says to stop from the start.
    Stopping,
    /// Turns down every candidate, for a short while.
    Rejecting,
}

pub(super) struct Trial {
    backend: Arc<dyn Backend>,
    patience: Duration,
    /// Whether a call has failed to return.
    pub is_stuck: bool,
}

impl Trial {
    pub fn new(backend: Arc<dyn Backend>, patience: Duration) -> Self {
        Self {
            backend,
            patience,
            is_stuck: false,
        }
    }

    pub fn ask(&mut self, request: Request) -> Result<Reply, String> {
        let host = self.host(Problem::default(), Manner::Stopping);
        self.call(request, &host)
    }

    /// How a search ended, and whether it offered a program that fits every view of the `sample`.
    pub fn solve(
        &mut self,
        job: Job,
        sample: Problem,
        manner: Manner,
    ) -> Result<(Outcome, bool), String> {
        let host = self.host(sample, manner);
        let reply = self.call(Request::Solve(job), &host)?;
        match (reply, host.breach.get()) {
            (_, Some(breach)) => Err(breach.clone()),
            (Reply::Ended(Outcome::Stopped), _) if !host.said_stop.load(Ordering::SeqCst) => {
                Err("it returned `Stopped`, but was not told to stop".into())
            }
            (Reply::Ended(outcome), _) => Ok((outcome, host.found.load(Ordering::SeqCst))),
            _ => Err("it gave another reply".into()),
        }
    }

    fn host(&self, problem: Problem, manner: Manner) -> Arc<Examiner> {
        Arc::new(Examiner {
            problem,
            manner,
            began: Instant::now(),
            limit: match manner {
                Manner::Patient => self.patience,
                Manner::Brief | Manner::Rejecting => BRIEF,
                Manner::Stopping => Duration::ZERO,
            },
            found: AtomicBool::new(false),
            said_stop: AtomicBool::new(false),
            breach: OnceLock::new(),
        })
    }

    fn call(&mut self, request: Request, host: &Arc<Examiner>) -> Result<Reply, String> {
        let (sender, reply) = mpsc::channel();
        let (backend, their_host) = (Arc::clone(&self.backend), Arc::clone(host));
        thread::spawn(move || {
            let _ = sender.send(message::answer(&*backend, &request, &*their_host));
        });
        match reply.recv_timeout(host.limit.saturating_add(self.patience)) {
            Ok(Reply::Error(error)) => Err(error.to_string()),
            Ok(reply) => Ok(reply),
            Err(_) => {
                self.is_stuck = true;
                Err(format!(
                    "it did not return within {:?} of being told to",
                    self.patience
                ))
            }
        }
    }
}

struct Examiner {
    problem: Problem,
    manner: Manner,
    began: Instant,
    limit: Duration,
    found: AtomicBool,
    said_stop: AtomicBool,
    breach: OnceLock<String>,
}

impl Examiner {
    fn admits(&self, program: &Program) -> bool {
        let admitted = self.problem.admits(program);
        if !admitted {
            let values = &program.0;
            let breach = format!("it gave {values:?}, which the Problem does not admit");
            let _ = self.breach.set(breach);
        }
        admitted
    }

    fn fits(&self, program: &Program) -> bool {
        let Problem {
            graph,
            gates,
            words,
            ..
        } = &self.problem;
        self.problem.examples.iter().all(|example| {
            words.iter().all(|view| view.misses(program, example) == 0)
                && graph.iter().all(|view| view.misses(program, example) == 0)
                && gates.iter().all(|view| view.fits(program, example))
        })
    }
}

impl Host for Examiner {
    fn checkpoint(&self) -> Flow {
        if self.found.load(Ordering::SeqCst) || self.began.elapsed() >= self.limit {
            self.said_stop.store(true, Ordering::SeqCst);
            return Flow::Stop;
        }
        Flow::Continue
    }

    fn progress(&self, progress: Progress) {
        if let Some(nearest) = &progress.nearest {
            self.admits(nearest);
        }
    }

    fn offer(&self, candidate: &Program) -> Flow {
        if self.admits(candidate) && self.manner != Manner::Rejecting && self.fits(candidate) {
            self.found.store(true, Ordering::SeqCst);
        }
        self.checkpoint()
    }
}
