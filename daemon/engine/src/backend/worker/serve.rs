//! The part of a worker that loads one backend and answers the engine's requests with it.

use std::fs::{DirBuilder, File};
use std::io::{self, BufReader, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::DirBuilderExt;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::{env, thread};

use nix::unistd::{dup2_stdin, dup2_stdout};
use terpd_plugin_api::abi::message::{self, Event, Reply, Request};
use terpd_plugin_api::{Backend, Error, Example, Flow, Host, Program, Progress};

use super::protocol::{Notice, Order, frame, read_frame};
use crate::backend::checkpoint::{Checkpoint, RunState};
use crate::backend::plugin::open_plugin;
use crate::system::lock::lock;

pub(super) fn serve(built_ins: &[&dyn Backend]) -> io::Result<()> {
    let (input, output) = take_standard_streams()?;
    let checkpoint = Arc::new(Checkpoint::default());
    let orders = listen(input, Arc::clone(&checkpoint))?;
    let mut engine = RemoteHost {
        output: Mutex::new(output),
        rejections: Mutex::new(mpsc::channel().1),
        further: Mutex::default(),
        checkpoint,
    };
    let mut backend = None;
    let mut problem = Arc::default();
    for (order, rejections) in orders {
        engine.rejections = Mutex::new(rejections);
        let notice = match order {
            Order::ListBuiltIns => {
                Notice::BuiltIns(built_ins.iter().map(|one| one.describe()).collect())
            }
            Order::OpenBuiltIn(name) => {
                let mut all = built_ins.iter().copied();
                backend = all.find(|one| one.describe().name == name);
                let missing = || format!("the worker has no built-in `{name}`");
                Notice::Opened(backend.map(Backend::describe).ok_or_else(missing))
            }
            Order::OpenLibrary { path, scratch } => {
                if scratch {
                    // Should this fail, so will the backend's own attempt, which it can report.
                    let _ = DirBuilder::new().mode(0o700).create(env::temp_dir());
                }
                let loaded = open_plugin(&path).map(|loaded| &*Box::leak(loaded));
                backend = loaded.as_ref().ok().copied();
                match loaded {
                    Ok(backend) => Notice::Opened(Ok(backend.describe())),
                    Err(Error::Unavailable(reason)) => Notice::Opened(Err(reason)),
                    Err(error) => Notice::Reply(Reply::Error(error)),
                }
            }
            Order::Problem(next) => {
                problem = next;
                continue;
            }
            Order::Ask(mut request) => {
                if let Request::Solve(job) | Request::Export(job, _) = &mut request {
                    job.problem = Arc::clone(&problem);
                }
                let backend = backend.ok_or_else(|| io::Error::other("no backend is open"))?;
                Notice::Reply(message::answer(backend, &request, &engine))
            }
            Order::Extend(_) | Order::Rejected | Order::State(_) => continue,
        };
        engine.tell(&notice)?;
    }
    Ok(())
}

/// Moves the protocol off stdin and stdout, where a plugin might read or print.
fn take_standard_streams() -> io::Result<(File, File)> {
    let input = io::stdin().as_fd().try_clone_to_owned()?;
    let output = io::stdout().as_fd().try_clone_to_owned()?;
    dup2_stdin(File::open("/dev/null")?)?;
    dup2_stdout(io::stderr())?;
    Ok((input.into(), output.into()))
}

/// The rejections of the offers that one order leads to, each with the examples that it brings.
type Rejections = Receiver<Vec<Example>>;

/// Reads on a thread of its own, so that the state can change while the backend searches.
fn listen(input: File, checkpoint: Arc<Checkpoint>) -> io::Result<Receiver<(Order, Rejections)>> {
    let (order_sender, orders) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let mut input = BufReader::new(input);
        let (mut rejection_sender, mut further) = (None::<Sender<_>>, Vec::new());
        while let Ok(order) = read_frame(&mut input, u32::MAX) {
            match order {
                Order::State(state) => {
                    checkpoint.set(state);
                    // No verdict follows a stop, so an offer must not wait for one.
                    rejection_sender.take_if(|_| state == RunState::Stop);
                }
                Order::Extend(examples) => further = examples,
                Order::Rejected => {
                    let examples = std::mem::take(&mut further);
                    let _ = rejection_sender.as_ref().map(|to| to.send(examples));
                }
                order => {
                    // The engine asks again only after a reply, and then repeats a stop that holds.
                    if matches!(order, Order::Ask(_)) {
                        checkpoint.rearm();
                    }
                    let (sender, rejections) = mpsc::channel();
                    rejection_sender = Some(sender);
                    drop(order_sender.send((order, rejections)));
                }
            }
        }
        checkpoint.set(RunState::Stop);
    })?;
    Ok(orders)
}

/// The engine, as the backend sees it.
struct RemoteHost {
    output: Mutex<File>,
    /// Locked for the length of an offer, so that each thread hears the verdict on its own.
    rejections: Mutex<Rejections>,
    further: Mutex<Vec<Example>>,
    checkpoint: Arc<Checkpoint>,
}

impl RemoteHost {
    fn tell(&self, notice: &Notice) -> io::Result<()> {
        lock(&self.output).write_all(&frame(notice))
    }
}

impl Host for RemoteHost {
    fn checkpoint(&self) -> Flow {
        self.checkpoint.pass()
    }

    fn progress(&self, progress: Progress) {
        let _ = self.tell(&Notice::Event(Event::Progress(progress)));
    }

    fn offer(&self, candidate: &Program) -> Flow {
        let rejections = lock(&self.rejections);
        let told = self.tell(&Notice::Event(Event::Candidate(candidate.clone())));
        let Some(examples) = told.ok().and_then(|()| rejections.recv().ok()) else {
            return Flow::Stop;
        };
        lock(&self.further).extend(examples);
        self.checkpoint()
    }

    fn further_examples(&self) -> Vec<Example> {
        std::mem::take(&mut lock(&self.further))
    }
}
