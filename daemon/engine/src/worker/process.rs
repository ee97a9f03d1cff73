//! The engine's side of a worker: starting it, talking to it, pausing it and ending it.

use std::io::{self, BufReader, Read};
use std::net::Shutdown;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, ChildStderr, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::prctl;
use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::socket::{MsgFlags, send};
use nix::unistd::Pid;

use super::protocol::{self, Notice, OUT_OF_MEMORY, Order, SIGNALLED};
use super::tree;
use crate::lock;
use crate::pace::Pace;

/// How long a worker whose stdin has closed may take to exit, before each harsher signal.
const GRACE: Duration = Duration::from_secs(2);

/// Four bytes of text, read as a length, come to more than this.
const LARGEST_NOTICE: u32 = 1 << 29;

const PRINTED_BYTES_KEPT: usize = 2048;

/// How to start a worker.
#[derive(Clone, Debug)]
pub(crate) struct Launch {
    /// A command that runs the rest of its arguments elsewhere. Empty for this machine.
    pub launcher: Vec<String>,
    pub program: PathBuf,
    pub memory_mb: u64,
}

/// The controls of a running worker, for any thread. None of them waits.
pub(crate) struct Process {
    /// `None` once it is reaped, since the id may then be another's.
    id: Mutex<Option<Pid>>,
    socket: UnixStream,
    /// Held while a frame is written.
    writing: Mutex<()>,
    remote: bool,
    answered: AtomicBool,
    printed: Mutex<Vec<u8>>,
}

impl Process {
    /// Pauses, resumes or asks to stop. A local worker is paused by signal, because a native
    /// solver may take long to reach a checkpoint.
    pub fn set_pace(&self, pace: Pace) {
        if self.remote || pace == Pace::Stop {
            // Whoever is writing calls this again afterwards.
            if let Ok(_writing) = self.writing.try_lock() {
                let flags = MsgFlags::MSG_DONTWAIT | MsgFlags::MSG_NOSIGNAL;
                let frame = protocol::frame(&Order::Pace(pace));
                let _ = send(self.socket.as_raw_fd(), &frame, flags);
            }
        }
        if let (false, Some(id)) = (self.remote, *lock(&self.id)) {
            let signal = match pace {
                Pace::Pause => Signal::SIGSTOP,
                Pace::Run | Pace::Stop => Signal::SIGCONT,
            };
            let _ = killpg(id, signal);
            // Some may have left the group.
            for process in tree::descendants(id) {
                let _ = kill(process, signal);
            }
            // The supervisor stays awake.
            let _ = kill(id, Signal::SIGCONT);
        }
    }

    pub fn is_remote(&self) -> bool {
        self.remote
    }

    /// Closes the worker's stdin, at which its supervisor kills all that it started.
    pub fn close(&self) {
        let _ = self.socket.shutdown(Shutdown::Both);
        if self.remote && !self.answered.load(Ordering::Relaxed) {
            // The launcher may be waiting in a queue, and not reading.
            self.signal_group(Signal::SIGTERM);
        }
    }

    /// The sum of the peak memory of its processes on this machine, in bytes.
    pub fn peak_memory(&self) -> u64 {
        let root = *lock(&self.id);
        let below = root.into_iter().flat_map(tree::descendants);
        below.chain(root).map(tree::peak_memory).sum()
    }

    /// The last lines that it printed, on one line.
    pub fn printed(&self) -> Option<String> {
        let bytes = lock(&self.printed);
        let text = String::from_utf8_lossy(&bytes);
        let telling = |line: &&str| !line.is_empty() && !line.contains("RUST_BACKTRACE");
        let lines: Vec<&str> = text.lines().map(str::trim).filter(telling).collect();
        let last = lines[lines.len().saturating_sub(2)..].join(" ");
        (!last.is_empty()).then(|| last.chars().take(300).collect())
    }

    fn signal_group(&self, signal: Signal) {
        if let Some(id) = *lock(&self.id) {
            let _ = killpg(id, signal);
        }
    }
}

/// A worker, owned by the one thread that talks to it. Dropping it ends and reaps the process.
pub(crate) struct Worker {
    child: Child,
    output: BufReader<Output>,
    memory_mb: u64,
}

impl Worker {
    pub fn spawn(launch: &Launch) -> Result<Self, String> {
        let mut command = match launch.launcher.split_first() {
            None => Command::new(&launch.program),
            Some((launcher, arguments)) => {
                let mut command = Command::new(launcher);
                command.args(arguments).arg(&launch.program);
                // SAFETY: one system call, which is safe between fork and exec.
                unsafe { command.pre_exec(|| Ok(prctl::set_pdeathsig(Signal::SIGTERM)?)) };
                command
            }
        };
        let name = command.get_program().display().to_string();
        command.arg("worker").arg(launch.memory_mb.to_string());
        Self::start(command, launch).map_err(|error| format!("cannot start `{name}`: {error}"))
    }

    fn start(mut command: Command, launch: &Launch) -> io::Result<Self> {
        let (socket, theirs) = UnixStream::pair()?;
        // In a group of its own, it is spared the terminal's Ctrl-C.
        let mut child = command
            .process_group(0)
            .stdin(OwnedFd::from(theirs.try_clone()?))
            .stdout(OwnedFd::from(theirs))
            .stderr(Stdio::piped())
            .spawn()?;
        let process = Process {
            id: Mutex::new(Some(Pid::from_raw(child.id().cast_signed()))),
            socket,
            writing: Mutex::default(),
            remote: !launch.launcher.is_empty(),
            answered: AtomicBool::new(false),
            printed: Mutex::default(),
        };
        let output = Output {
            process: Arc::new(process),
            stderr: child.stderr.take(),
        };
        Ok(Self {
            child,
            output: BufReader::new(output),
            memory_mb: launch.memory_mb,
        })
    }

    pub fn process(&self) -> &Arc<Process> {
        &self.output.get_ref().process
    }

    /// Sends a frame. If the worker has died, the next [`Self::receive`] says why.
    pub fn send(&self, mut frame: &[u8]) {
        let process = self.process();
        let _writing = lock(&process.writing);
        while !frame.is_empty() {
            match send(process.socket.as_raw_fd(), frame, MsgFlags::MSG_NOSIGNAL) {
                Ok(sent) => frame = &frame[sent..],
                Err(Errno::EINTR) => {}
                Err(_) => return,
            }
        }
    }

    /// The next notice, or the cause of the worker's death.
    pub fn receive(&mut self) -> Result<Notice, String> {
        match protocol::read(&mut self.output, LARGEST_NOTICE) {
            Ok(notice) => {
                self.process().answered.store(true, Ordering::Relaxed);
                Ok(notice)
            }
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                Err(format!("its worker sent {error}"))
            }
            Err(_) => Err(match self.end() {
                Ok(status) => self.cause_of_death(status),
                Err(error) => format!("its worker was lost: {error}"),
            }),
        }
    }

    fn cause_of_death(&self, status: ExitStatus) -> String {
        let code = status.code().unwrap_or_default();
        let signal = status.signal().unwrap_or(code - SIGNALLED);
        match Signal::try_from(signal) {
            Ok(Signal::SIGSEGV) => "killed by SIGSEGV (segmentation fault)".into(),
            Ok(Signal::SIGABRT) => "killed by SIGABRT (aborted)".into(),
            Ok(Signal::SIGKILL) => "killed by SIGKILL, perhaps for want of memory".into(),
            Ok(signal) => format!("killed by {signal}"),
            Err(_) if code == OUT_OF_MEMORY => {
                format!("out of memory: over the limit of {} MB", self.memory_mb)
            }
            Err(_) => format!("its worker exited with status {code}"),
        }
    }

    fn end(&mut self) -> io::Result<ExitStatus> {
        let output = self.output.get_mut();
        let _ = output.process.socket.shutdown(Shutdown::Both);
        if !output.wait_for_exit() {
            output.process.signal_group(Signal::SIGTERM);
            output.wait_for_exit();
        }
        output.process.signal_group(Signal::SIGKILL);
        *lock(&output.process.id) = None;
        self.child.wait()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.end();
    }
}

/// Reads a worker's stdout, and meanwhile keeps the end of what it prints.
struct Output {
    process: Arc<Process>,
    stderr: Option<ChildStderr>,
}

impl Output {
    fn read_printed(&mut self) {
        let mut chunk = [0; 1 << 14];
        match self.stderr.as_mut().map(|stderr| stderr.read(&mut chunk)) {
            Some(Ok(count @ 1..)) => {
                let mut printed = lock(&self.process.printed);
                printed.extend(&chunk[..count]);
                let excess = printed.len().saturating_sub(PRINTED_BYTES_KEPT);
                printed.drain(..excess);
            }
            _ => self.stderr = None,
        }
    }

    /// Whether stderr closed within the grace, which it does when the last process has exited.
    fn wait_for_exit(&mut self) -> bool {
        let deadline = Instant::now() + GRACE;
        while let Some(stderr) = &self.stderr {
            let Some(left) = deadline.checked_duration_since(Instant::now()) else {
                return false;
            };
            let timeout = PollTimeout::try_from(left).unwrap_or(PollTimeout::ZERO);
            if poll(&mut [readable(stderr)], timeout) == Ok(1) {
                self.read_printed();
            }
        }
        true
    }
}

impl Read for Output {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(stderr) = &self.stderr {
            let mut ready = [readable(stderr), readable(&self.process.socket)];
            poll(&mut ready, PollTimeout::NONE)?;
            let [printed, spoke] = ready.map(|one| one.any() != Some(false));
            if printed {
                self.read_printed();
            }
            if spoke {
                break;
            }
        }
        (&self.process.socket).read(buffer)
    }
}

fn readable(stream: &impl AsFd) -> PollFd<'_> {
    PollFd::new(stream.as_fd(), PollFlags::POLLIN)
}
