//! One seed of one backend: a thread that opens the backend and relays its search to the race.

use std::sync::Arc;

use crossbeam::channel::{self, Receiver, Sender};
use terpd_plugin_api::abi::message::{Reply, Request};
use terpd_plugin_api::{Flow, Host, Job, Outcome, Program, Progress};

use crate::backend::connection::Connection;
use crate::backend::control::Control;
use crate::backend::fault::Fault;
use crate::backend::views::Views;
use crate::portfolio::located::LocatedBackend;
use crate::system::threads::Threads;

/// Which member of the portfolio, and which of its seeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SeedId {
    pub member: usize,
    pub instance: usize,
}

/// From a seed to its race.
pub(super) enum Message {
    /// The backend is loaded and accepts its options.
    Opened {
        complete: bool,
        note: Option<String>,
    },
    Progress(Progress),
    /// The seed waits until it is sent a rejection, or the sender is dropped.
    Candidate(Program, Sender<()>),
    Ended(Result<Outcome, Fault>),
}

/// The race's end of a seed. Dropping it ends the backend, without waiting.
pub(super) struct Seed {
    pub control: Arc<Control>,
    views: Sender<Arc<Views>>,
}

impl Seed {
    /// Opens the backend now. It searches once it is [asked](Self::ask).
    pub fn start(
        id: SeedId,
        backend: &Arc<LocatedBackend>,
        seed: u64,
        race: &Sender<(SeedId, Message)>,
        threads: &Arc<Threads>,
    ) -> Result<Self, Fault> {
        let (views, asked) = channel::bounded(1);
        let control = Control::new(id.instance == 0);
        let relay = Relay {
            id,
            race: race.clone(),
            control: Arc::clone(&control),
            in_worker: false,
        };
        let backend = Arc::clone(backend);
        threads
            .spawn(move || relay.run(&backend, seed, &asked))
            .map_err(Fault::Crashed)?;
        Ok(Self { control, views })
    }

    pub fn ask(&self, views: &Arc<Views>) {
        let _ = self.views.try_send(Arc::clone(views));
    }
}

impl Drop for Seed {
    fn drop(&mut self) {
        self.control.cut();
    }
}

/// The backend's host.
struct Relay {
    id: SeedId,
    race: Sender<(SeedId, Message)>,
    control: Arc<Control>,
    in_worker: bool,
}

impl Relay {
    fn run(mut self, backend: &LocatedBackend, seed: u64, asked: &Receiver<Arc<Views>>) {
        let (mut connection, note) = match backend.open(&self.control) {
            Ok(opened) => opened,
            Err(fault) => return self.tell(Message::Ended(Err(fault))),
        };
        self.in_worker = connection.worker().is_some();
        let ended = self.search(&mut connection, backend, note, seed, asked);
        self.tell(Message::Ended(ended));
        // The race ends the worker once it has taken note of its memory and of what it printed.
        while asked.recv().is_ok() {}
    }

    fn search(
        &self,
        connection: &mut Connection,
        backend: &LocatedBackend,
        note: Option<String>,
        seed: u64,
        asked: &Receiver<Arc<Views>>,
    ) -> Result<Outcome, Fault> {
        let options = connection.check(&backend.member.given())?;
        let complete = connection.description.complete;
        self.tell(Message::Opened { complete, note });
        let Ok(views) = asked.recv() else {
            return Ok(Outcome::Stopped);
        };
        let mut job = Job::new(views.deliver(connection)?, options, seed);
        job.start.clone_from(&views.start);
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
        self.control.checkpoint.pass()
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
