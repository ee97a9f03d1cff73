//! One seed of one backend: a thread that opens the backend and relays its search to the race.

use std::sync::Arc;

use crossbeam::channel::{self, Receiver, Sender};
use terpd_plugin_api::abi::message::{Reply, Request};
use terpd_plugin_api::{Flow, Host, Job, Outcome, Program, Progress};

use super::Question;
use crate::catalog::Entrant;
use crate::connection::{Connection, Fault};
use crate::errand::Threads;
use crate::pace::Leash;

/// Which entrant, and which of its seeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RunnerId {
    pub entrant: usize,
    pub instance: usize,
}

/// From a runner to its race.
pub(super) enum Message {
    /// The backend is loaded and accepts its options.
    Opened {
        complete: bool,
        note: Option<String>,
    },
    Progress(Progress),
    /// The runner waits until it is sent a rejection, or the sender is dropped.
    Candidate(Program, Sender<()>),
    Ended(Result<Outcome, Fault>),
}

/// The race's end of a runner. Dropping it ends the backend, without waiting.
pub(super) struct Runner {
    pub leash: Arc<Leash>,
    question: Sender<Arc<Question>>,
}

impl Runner {
    /// Opens the backend now. It searches once it is [asked](Self::ask).
    pub fn start(
        id: RunnerId,
        entrant: &Arc<Entrant>,
        seed: u64,
        race: &Sender<(RunnerId, Message)>,
        threads: &Arc<Threads>,
    ) -> Result<Self, Fault> {
        let (question, asked) = channel::bounded(1);
        let leash = Arc::<Leash>::default();
        let relay = Relay {
            id,
            race: race.clone(),
            leash: Arc::clone(&leash),
            in_worker: false,
        };
        let entrant = Arc::clone(entrant);
        threads.spawn(move || relay.run(&entrant, seed, &asked))?;
        Ok(Self { leash, question })
    }

    pub fn ask(&self, question: &Arc<Question>) {
        let _ = self.question.try_send(Arc::clone(question));
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        self.leash.cut();
    }
}

/// The backend's host.
struct Relay {
    id: RunnerId,
    race: Sender<(RunnerId, Message)>,
    leash: Arc<Leash>,
    in_worker: bool,
}

impl Relay {
    fn run(mut self, entrant: &Entrant, seed: u64, asked: &Receiver<Arc<Question>>) {
        let (mut connection, note) = match entrant.open(&self.leash) {
            Ok(opened) => opened,
            Err(fault) => return self.tell(Message::Ended(Err(fault))),
        };
        self.in_worker = connection.worker().is_some();
        let ended = self.search(&mut connection, entrant, note, seed, asked);
        self.tell(Message::Ended(ended));
        // The race ends the worker once it has taken note of its memory and of what it printed.
        while asked.recv().is_ok() {}
    }

    fn search(
        &self,
        connection: &mut Connection,
        entrant: &Entrant,
        note: Option<String>,
        seed: u64,
        asked: &Receiver<Arc<Question>>,
    ) -> Result<Outcome, Fault> {
        let options = connection.check(&entrant.member.given())?;
        let complete = connection.description.complete;
        self.tell(Message::Opened { complete, note });
        let Ok(question) = asked.recv() else {
            return Ok(Outcome::Stopped);
        };
        let mut job = Job::new(question.deliver(connection)?, options, seed);
        job.start.clone_from(&question.start);
        match connection.ask(Request::Solve(job), self)? {
            Reply::Ended(outcome) => Ok(outcome),
            _ => Err(Fault::wrong_reply()),
        }
    }

    fn tell(&self, message: Message) {
        let _ = self.race.send((self.id, message));
    }
}

impl Host for Relay {
    fn checkpoint(&self) -> Flow {
        self.leash.pacer.checkpoint()
    }

    fn progress(&self, progress: Progress) {
        self.tell(Message::Progress(progress));
    }

    fn offer(&self, candidate: &Program) -> Flow {
        let (rejection, rejected) = channel::bounded(1);
        self.tell(Message::Candidate(candidate.clone(), rejection));
        match rejected.recv() {
            Ok(()) if self.in_worker => Flow::Continue,
            Ok(()) => self.checkpoint(),
            Err(_) => Flow::Stop,
        }
    }
}
