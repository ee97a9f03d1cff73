//! A backend that is a program of its own, and speaks the plugin messages as JSON lines.
//!
//! It is a [`Backend`] like a loaded library, so a worker's supervisor pauses, limits and kills the
//! program as it does anything else that a backend starts.

mod child;
mod messages;
mod pause;

use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use terpd_plugin_api::abi::message::{Event, Reply, Request};
use terpd_plugin_api::{Backend, Description, Error, Flow, Host, Job, Options, Outcome, Progress};

use self::child::Child;
use self::messages::{Message, Verdict};
use super::fault::Fault;
use crate::system::lock::lock;

/// Less than a listing waits, so that it can give the cause.
const TIME_TO_DESCRIBE: Duration = Duration::from_secs(4);
const TIME_TO_CHECK: Duration = Duration::from_secs(20);
/// A search that is stopped after this long without a line gets a remark.
const NOTABLE_SILENCE: Duration = Duration::from_millis(500);

pub(crate) struct Executable {
    description: Description,
    /// Or how it broke the protocol, after which it is ended.
    child: Mutex<Result<Child, Error>>,
}

impl Executable {
    /// Starts the program, which lives no longer than the calling thread.
    pub fn start(path: &Path, name: &str) -> Result<Self, Error> {
        let mut child = Child::start(path)?;
        match ask(&mut child, &Request::Describe, TIME_TO_DESCRIBE)? {
            Reply::Described(mut description) => {
                description.name = name.into();
                let child = Mutex::new(Ok(child));
                Ok(Self { description, child })
            }
            other => Err(refusal(other)),
        }
    }

    fn converse(
        &self,
        talk: impl FnOnce(&mut Child) -> Result<Reply, Error>,
    ) -> Result<Reply, Error> {
        let mut child = lock(&self.child);
        let reply = talk(child.as_mut().map_err(|error| error.clone())?);
        reply.inspect_err(|error| *child = Err(error.clone()))
    }
}

impl Backend for Executable {
    fn describe(&self) -> Description {
        self.description.clone()
    }

    fn check(&self, options: &Options) -> Result<(), Error> {
        let request = Request::Check(options.clone());
        match self.converse(|child| ask(child, &request, TIME_TO_CHECK))? {
            Reply::Checked => Ok(()),
            other => Err(refusal(other)),
        }
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        match self.converse(|child| search(child, job, host))? {
            Reply::Ended(outcome) => Ok(outcome),
            other => Err(refusal(other)),
        }
    }

    fn export(&self, job: &Job, format: &str) -> Result<String, Error> {
        let request = Request::Export(job.clone(), format.into());
        match self.converse(|child| ask(child, &request, Duration::MAX))? {
            Reply::Exported(text) => Ok(text),
            other => Err(refusal(other)),
        }
    }
}

/// The error in a reply that is not the one hoped for.
fn refusal(reply: Reply) -> Error {
    match reply {
        Reply::Error(error) => error,
        _ => Error::failed(Fault::wrong_reply().cause()),
    }
}

fn ask(child: &mut Child, request: &Request, limit: Duration) -> Result<Reply, Error> {
    child.ask(request)?;
    while child.waited() < limit {
        if let Some(Message::Reply(reply)) = child.hear()? {
            return Ok(reply);
        }
    }
    Err(Error::failed(format!(
        "it did not answer `{}` within {limit:?}: it must end each line, and flush it",
        child.question()
    )))
}

fn search(child: &mut Child, job: &Job, host: &dyn Host) -> Result<Reply, Error> {
    child.ask(&Request::Solve(job.clone()))?;
    pause::following(host, child.id(), |is_over| {
        let (mut is_stopped, mut is_silent) = (false, true);
        loop {
            let message = child.hear()?;
            is_silent &= message.is_none();
            let mut must_stop = is_over();
            match message {
                Some(Message::Reply(Reply::Extended)) | None => {}
                Some(Message::Reply(reply)) => return Ok(reply),
                Some(Message::Event(Event::Progress(progress))) => host.progress(progress),
                Some(Message::Event(Event::Candidate(candidate))) if !is_stopped => {
                    match host.offer(&candidate) {
                        Flow::Continue => reject(child, host)?,
                        Flow::Stop => must_stop = true,
                    }
                }
                Some(Message::Event(_)) => {}
            }
            if must_stop && !is_stopped {
                is_stopped = true;
                if is_silent && child.waited() >= NOTABLE_SILENCE {
                    let mut progress = Progress::default();
                    progress.remark = Some("it wrote nothing after it got the Problem".into());
                    host.progress(progress);
                }
                child.tell(&Verdict::Stop)?;
            }
        }
    })
}

fn reject(child: &Child, host: &dyn Host) -> Result<(), Error> {
    let examples = host.further_examples();
    if !examples.is_empty() {
        child.tell(&Request::Extend(examples))?;
    }
    child.tell(&Verdict::Rejected)
}
