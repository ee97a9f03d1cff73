//! One way of talking to a backend, whether it runs on this thread or in a worker.
//!
//! Every call here may block for as long as the backend likes, so a connection lives on a thread
//! of its own, and others control it through its [`Control`].

use std::sync::Arc;

use terpd_plugin_api::abi::message::{self, Event, Reply, Request};
use terpd_plugin_api::{Backend, Description, Error, Flow, Host, Options, Program, Progress};

use super::checkpoint::RunState;
use super::control::Control;
use super::fault::Fault;
use super::location::Location;
use super::plugin::open_plugin;
use super::worker::handle::Worker;
use super::worker::launch::Launch;
use super::worker::protocol::{Notice, Order, frame};

/// An open backend.
pub(crate) struct Connection {
    pub description: Description,
    peer: Peer,
    control: Arc<Control>,
}

enum Peer {
    Local(Arc<dyn Backend>),
    Worker(Worker),
}

impl Connection {
    /// Opens the backend at `location`, in a worker if there is a way to launch one.
    pub fn open(
        location: &Location,
        launch: Option<&Launch>,
        control: &Arc<Control>,
    ) -> Result<Self, Fault> {
        let (description, peer) = match (location, launch) {
            (Location::Registered(backend), _) => open_here(Arc::clone(backend))?,
            (Location::Library(library), None) => open_here(open_plugin(&library.path)?.into())?,
            (Location::Library(library), Some(launch)) => {
                let order = Order::OpenLibrary {
                    path: library.path.clone(),
                    scratch: library.twin.is_none(),
                };
                open_in_worker(&order, launch, control)?
            }
            (Location::BuiltIn(description), Some(launch)) => open_in_worker(
                &Order::OpenBuiltIn(description.name.clone()),
                launch,
                control,
            )?,
            (Location::BuiltIn(_), None) => {
                return Err(Fault::Unavailable("it needs a worker".into()));
            }
        };
        Ok(Self {
            description,
            peer,
            control: Arc::clone(control),
        })
    }

    /// Resolves options, and asks the backend whether it can run with them.
    pub fn check(&mut self, given: &[(String, String)]) -> Result<Options, Fault> {
        let options = resolve_options(&self.description, given)?;
        self.ask(Request::Check(options.clone()), &NoHost)?;
        Ok(options)
    }

    /// The worker, which wants its Problem as a frame ahead of the request. `None` on a thread.
    pub fn worker(&self) -> Option<&Worker> {
        match &self.peer {
            Peer::Local(_) => None,
            Peer::Worker(worker) => Some(worker),
        }
    }

    /// Makes a request, and serves the backend as `host` until it replies.
    pub fn ask(&mut self, request: Request, host: &dyn Host) -> Result<Reply, Fault> {
        let reply = match &mut self.peer {
            Peer::Local(backend) => message::answer(&**backend, &request, host),
            Peer::Worker(worker) => ask_worker(worker, request, host, &self.control)?,
        };
        match reply {
            Reply::Error(error) => Err(error.into()),
            reply => Ok(reply),
        }
    }
}

pub(crate) fn resolve_options(
    description: &Description,
    given: &[(String, String)],
) -> Result<Options, Error> {
    let given = given.iter().map(|(key, value)| (&**key, &**value));
    Options::resolve(&description.options, given)
}

/// What a backend in this process says of itself, even if it panics.
pub(crate) fn describe(backend: &dyn Backend) -> Result<Description, Fault> {
    match message::answer(backend, &Request::Describe, &NoHost) {
        Reply::Described(description) => Ok(description),
        Reply::Error(error) => Err(error.into()),
        _ => Err(Fault::wrong_reply()),
    }
}

fn open_here(backend: Arc<dyn Backend>) -> Result<(Description, Peer), Fault> {
    Ok((describe(&*backend)?, Peer::Local(backend)))
}

fn open_in_worker(
    order: &Order,
    launch: &Launch,
    control: &Control,
) -> Result<(Description, Peer), Fault> {
    match greet(order, launch, control)? {
        (worker, Notice::Opened(Ok(description))) => Ok((description, Peer::Worker(worker))),
        (_, Notice::Opened(Err(reason))) => Err(Fault::Unavailable(reason)),
        (_, Notice::Reply(Reply::Error(error))) => Err(error.into()),
        _ => Err(Fault::wrong_reply()),
    }
}

/// Starts a worker, and hears its answer to a first order.
pub(crate) fn greet(
    order: &Order,
    launch: &Launch,
    control: &Control,
) -> Result<(Worker, Notice), Fault> {
    let mut worker = launch
        .start(control.is_first_seed, &control.checkpoint)
        .map_err(Fault::Unavailable)?;
    // The launcher may wait in a queue, where it must be possible to end it.
    control.attach(worker.process());
    worker.prepare();
    worker.process().take_orders();
    worker.send(&frame(order));
    control.attach(worker.process());
    match worker.receive() {
        Ok(notice) => Ok((worker, notice)),
        Err(cause) => Err(Fault::Crashed(format!("{cause} while loading"))),
    }
}

fn ask_worker(
    worker: &mut Worker,
    request: Request,
    host: &dyn Host,
    control: &Control,
) -> Result<Reply, Fault> {
    let send = |worker: &Worker, order| {
        worker.send(&frame(&order));
        // A change of state is not sent while another frame is being written.
        control.attach(worker.process());
    };
    send(worker, Order::Ask(request));
    loop {
        match worker.receive().map_err(Fault::Crashed)? {
            Notice::Reply(reply) => return Ok(reply),
            Notice::Event(Event::Progress(progress)) => host.progress(progress),
            Notice::Event(Event::Candidate(candidate)) => match host.offer(&candidate) {
                Flow::Continue => {
                    let examples = host.further_examples();
                    if !examples.is_empty() {
                        send(worker, Order::Extend(examples));
                    }
                    send(worker, Order::Rejected);
                }
                Flow::Stop => send(worker, Order::State(RunState::Stop)),
            },
            _ => {}
        }
    }
}

/// The host of requests that involve no search.
pub(crate) struct NoHost;

impl Host for NoHost {
    fn checkpoint(&self) -> Flow {
        Flow::Continue
    }

    fn progress(&self, _: Progress) {}

    fn offer(&self, _: &Program) -> Flow {
        Flow::Stop
    }
}
