//! Starting a worker: by running a program, or ahead of time by forking this process.

use std::io::{self, PipeWriter};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, Mutex};

use nix::sys::signal::Signal;
use nix::unistd::{ForkResult, Pid, dup2_stderr, dup2_stdin, dup2_stdout, fork, setpgid};
use terpd_plugin_api::Backend;

use super::handle::Worker;
use super::launcher::{Arrival, script};
use super::process::Process;
use super::supervisor::run_worker;
use crate::backend::checkpoint::{Checkpoint, RunState};
use crate::system::linux::signals::end_with_parent;
use crate::system::lock::lock;

/// Workers that have started and have no backend yet.
pub(crate) type Spares = Arc<Mutex<Vec<Worker>>>;

/// How to start a worker. Each gets a process group of its own, which spares it the terminal's Ctrl-C.
#[derive(Clone)]
pub(crate) struct Launch {
    /// A command that runs the rest of its arguments elsewhere. Empty for this machine.
    pub launcher: Vec<String>,
    pub program: PathBuf,
    /// Whether the program is the config's `remote_terpd`, which may be written for a shell.
    pub is_from_config: bool,
    pub memory_mb: u64,
    pub spares: Spares,
}

impl Launch {
    /// Starts a worker, unless `checkpoint` says to stop while it waits for its turn to.
    pub fn start(&self, is_first_seed: bool, checkpoint: &Checkpoint) -> Result<Worker, String> {
        let Some((launcher, arguments)) = self.launcher.split_first() else {
            let spare = lock(&self.spares).pop_if(|spare| spare.memory_mb == self.memory_mb);
            let mut command = Command::new(&self.program);
            command.arg("worker").arg(self.memory_mb.to_string());
            return spare.map_or_else(|| self.spawn_or_explain(command), Ok);
        };
        let arrival = Arrival::wait_for_place(is_first_seed);
        if checkpoint.get() == RunState::Stop {
            return Err("it was stopped before it started".into());
        }
        let script = script(&self.program, self.is_from_config, self.memory_mb);
        let mut command = Command::new(launcher);
        command.args(arguments);
        match script {
            Some(_) => command.arg("sh"),
            None => command
                .arg(&self.program)
                .arg("worker")
                .arg(self.memory_mb.to_string()),
        };
        end_with_parent(&mut command, Signal::SIGTERM);
        let mut worker = self.spawn_or_explain(command)?;
        (worker.arrival, worker.script) = (Some(arrival), script);
        Ok(worker)
    }

    fn spawn_or_explain(&self, command: Command) -> Result<Worker, String> {
        let name = command.get_program().display().to_string();
        self.spawn(command)
            .map_err(|error| format!("cannot start `{name}`: {error}"))
    }

    fn spawn(&self, mut command: Command) -> io::Result<Worker> {
        let (socket, their_socket) = UnixStream::pair()?;
        let (stderr, their_stderr) = io::pipe()?;
        let child = command
            .process_group(0)
            .stdin(OwnedFd::from(their_socket.try_clone()?))
            .stdout(OwnedFd::from(their_socket))
            .stderr(their_stderr)
            .spawn()?;
        let id = Pid::from_raw(child.id().cast_signed());
        let process = Process::new(id, socket, !self.launcher.is_empty());
        Ok(Worker::new(process, stderr, self.memory_mb))
    }
}

/// Makes a worker of a copy of this process, which is several times quicker than starting one.
///
/// It inherits the sockets of the workers forked before it. So if this process is killed, they
/// see their stdin close in turn, the youngest first.
///
/// # Safety
///
/// The process must have no other thread.
pub(crate) unsafe fn fork_worker(built_ins: &[&dyn Backend], memory_mb: u64) -> io::Result<Worker> {
    let (socket, their_socket) = UnixStream::pair()?;
    let (stderr, their_stderr) = io::pipe()?;
    // SAFETY: the caller's promise.
    match unsafe { fork() }? {
        ForkResult::Parent { child } => {
            // The child does the same, so that it is done before either goes on.
            let _ = setpgid(child, child);
            Ok(Worker::new(
                Process::new(child, socket, false),
                stderr,
                memory_mb,
            ))
        }
        ForkResult::Child => {
            drop((socket, stderr));
            if detach(their_socket, their_stderr).is_err() {
                std::process::abort();
            }
            // SAFETY: the child of a fork has one thread.
            unsafe { run_worker(built_ins, memory_mb) }
        }
    }
}

/// Leaves a forked worker as a spawned one begins.
fn detach(socket: UnixStream, stderr: PipeWriter) -> nix::Result<()> {
    setpgid(Pid::this(), Pid::this())?;
    dup2_stdin(&socket)?;
    dup2_stdout(&socket)?;
    dup2_stderr(&stderr)
}
