//! The host that a backend has in a race. When the Problem grows, it hands an incremental backend
//! the new examples, and asks any other again.

use std::sync::{Arc, Mutex};

use crossbeam::channel::{self, Sender};
use terpd_plugin_api::abi::message::{Reply, Request};
use terpd_plugin_api::{Example, Flow, Host, Job, Options, Outcome, Program, Progress};

use crate::backend::checkpoint::RunState;
use crate::backend::connection::Connection;
use crate::backend::control::Control;
use crate::backend::fault::Fault;
use crate::backend::views::Views;
use crate::system::lock::lock;

/// Which member of the portfolio, and which of its seeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SeedId {
    pub member: usize,
    pub instance: usize,
}

/// Rejects a candidate, with the Problem as it is by now. Dropping it stops the seed.
pub(super) type Rejection = Sender<Arc<Views>>;

/// From a seed to its race.
pub(super) enum Message {
    /// The backend is loaded and accepts its options.
    Opened {
        complete: bool,
        note: Option<String>,
    },
    Progress(Progress),
    /// The seed waits for the answer.
    Candidate(Program, Rejection),
    Ended(Result<Outcome, Fault>),
}

pub(super) struct Relay {
    pub control: Arc<Control>,
    id: SeedId,
    race: Sender<(SeedId, Message)>,
    in_worker: bool,
    is_incremental: bool,
    growth: Mutex<Growth>,
}

/// How the Problem has grown since the backend was asked.
#[derive(Default)]
struct Growth {
    /// How many examples the backend has, with those that are `further`.
    examples: usize,
    further: Vec<Example>,
    /// What it is to be asked once it has stopped.
    next: Option<Arc<Views>>,
}

impl Relay {
    pub fn new(id: SeedId, race: Sender<(SeedId, Message)>, control: Arc<Control>) -> Self {
        Self {
            control,
            id,
            race,
            in_worker: false,
            is_incremental: false,
            growth: Mutex::default(),
        }
    }

    pub fn search(
        &mut self,
        connection: &mut Connection,
        options: &Options,
        mut seed: u64,
        mut views: Arc<Views>,
    ) -> Result<Outcome, Fault> {
        self.in_worker = connection.worker().is_some();
        self.is_incremental = connection.description.incremental;
        loop {
            lock(&self.growth).examples = views.problem.examples.len();
            let mut job = Job::new(views.deliver(connection)?, options.clone(), seed);
            job.start.clone_from(&views.start);
            job.wants_marginals = views.wants_marginals;
            let Reply::Ended(outcome) = connection.ask(Request::Solve(job), self)? else {
                return Err(Fault::wrong_reply());
            };
            match lock(&self.growth).next.take() {
                None => return Ok(outcome),
                Some(_) if self.control.checkpoint.get() == RunState::Stop => {
                    return Ok(Outcome::Stopped);
                }
                Some(next) => views = next,
            }
            seed = seed.rotate_left(17).wrapping_add(0x2545_f491_4f6c_dd1d);
        }
    }

    pub fn tell(&self, message: Message) {
        let _ = self.race.send((self.id, message));
    }

    fn is_outdated(&self) -> bool {
        lock(&self.growth).next.is_some()
    }

    /// Says whether the search can go on.
    fn grow(&self, views: Arc<Views>) -> bool {
        let mut growth = lock(&self.growth);
        let all = &views.problem.examples;
        let news = &all[growth.examples.min(all.len())..];
        if !news.is_empty() && !self.is_incremental {
            growth.next = Some(views);
            return false;
        }
        growth.further.extend_from_slice(news);
        growth.examples += news.len();
        true
    }
}

impl Host for Relay {
    fn checkpoint(&self) -> Flow {
        match self.is_outdated() {
            true => Flow::Stop,
            false => self.control.checkpoint.pass(),
        }
    }

    fn progress(&self, progress: Progress) {
        self.tell(Message::Progress(progress));
    }

    fn offer(&self, candidate: &Program) -> Flow {
        if self.is_outdated() {
            return Flow::Stop;
        }
        let (rejection, rejected) = channel::bounded(1);
        self.tell(Message::Candidate(candidate.clone(), rejection));
        match rejected.recv().is_ok_and(|views| self.grow(views)) {
            true if self.in_worker => Flow::Continue,
            true => self.checkpoint(),
            false => Flow::Stop,
        }
    }

    fn further_examples(&self) -> Vec<Example> {
        std::mem::take(&mut lock(&self.growth).further)
    }
}
