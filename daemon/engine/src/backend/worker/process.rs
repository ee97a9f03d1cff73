//! Pausing, stopping and measuring a worker from outside.

use std::net::Shutdown;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use nix::errno::Errno;
use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::socket::{MsgFlags, send};
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::Pid;

use super::protocol::{Order, frame};
use crate::backend::checkpoint::RunState;
use crate::system::linux::{memory, processes};
use crate::system::lock::lock;

const PRINTED_BYTES_KEPT: usize = 2048;

/// The controls of a running worker, for any thread. Those outside this module never wait.
pub(crate) struct Process {
    /// `None` once it is reaped, since the id may then be another's.
    id: Mutex<Option<Pid>>,
    pub(super) socket: UnixStream,
    /// Held while a frame is written.
    writing: Mutex<()>,
    remote: bool,
    /// Until then the other end may be a shell, which must not be sent a frame.
    takes_orders: AtomicBool,
    pub(super) answered: AtomicBool,
    printed: Mutex<Vec<u8>>,
}

impl Process {
    pub(super) fn new(id: Pid, socket: UnixStream, remote: bool) -> Self {
        Self {
            id: Mutex::new(Some(id)),
            socket,
            writing: Mutex::default(),
            remote,
            takes_orders: AtomicBool::new(false),
            answered: AtomicBool::new(false),
            printed: Mutex::default(),
        }
    }

    /// Sends a frame, waiting for room. If the worker has died, reading from it says why.
    pub(super) fn send(&self, mut frame: &[u8]) {
        let _writing = lock(&self.writing);
        while !frame.is_empty() {
            match send(self.socket.as_raw_fd(), frame, MsgFlags::MSG_NOSIGNAL) {
                Ok(sent) => frame = &frame[sent..],
                Err(Errno::EINTR) => {}
                Err(_) => return,
            }
        }
    }

    /// Pauses, resumes or asks to stop. A local worker is paused by signal, because a native
    /// solver may take long to reach a checkpoint.
    pub fn set_state(&self, state: RunState) {
        if self.takes_orders.load(Ordering::SeqCst) && (self.remote || state == RunState::Stop) {
            // Whoever is writing calls this again afterwards.
            if let Ok(_writing) = self.writing.try_lock() {
                let flags = MsgFlags::MSG_DONTWAIT | MsgFlags::MSG_NOSIGNAL;
                let _ = send(self.socket.as_raw_fd(), &frame(&Order::State(state)), flags);
            }
        }
        if let (false, Some(id)) = (self.remote, *lock(&self.id)) {
            let signal = match state {
                RunState::Pause => Signal::SIGSTOP,
                RunState::Run | RunState::Stop => Signal::SIGCONT,
            };
            let _ = killpg(id, signal);
            // The supervisor stays awake, and sees to those that have left the group.
            let _ = kill(id, Signal::SIGCONT);
        }
    }

    /// Says that frames may be sent from now on.
    pub fn take_orders(&self) {
        self.takes_orders.store(true, Ordering::SeqCst);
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
        let below = root.into_iter().flat_map(processes::near_descendants);
        below.chain(root).map(memory::peak).sum()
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

    pub(super) fn keep_printed(&self, bytes: &[u8]) {
        let mut printed = lock(&self.printed);
        printed.extend(bytes);
        let excess = printed.len().saturating_sub(PRINTED_BYTES_KEPT);
        printed.drain(..excess);
    }

    /// Kills what is left of its group, and waits for its status. Only the first call has one.
    pub(super) fn reap(&self) -> Option<WaitStatus> {
        self.signal_group(Signal::SIGKILL);
        let id = lock(&self.id).take()?;
        loop {
            match waitpid(id, None) {
                Err(Errno::EINTR) => {}
                status => return status.ok(),
            }
        }
    }

    pub(super) fn signal_group(&self, signal: Signal) {
        if let Some(id) = *lock(&self.id) {
            let _ = killpg(id, signal);
        }
    }
}
