//! The engine's end of the conversation with a worker, up to the cause of its death.

use std::io::{self, BufRead, BufReader, PipeReader, Read};
use std::net::Shutdown;
use std::os::fd::AsFd;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::Signal;
use nix::sys::wait::WaitStatus;

use super::launcher::Arrival;
use super::process::Process;
use super::protocol::{Notice, OUT_OF_MEMORY, SIGNALLED, read_frame};

/// How long a worker whose stdin has closed may take to exit, before each harsher signal.
const GRACE: Duration = Duration::from_secs(2);

/// Four bytes of text, read as a length, come to more than this.
const LARGEST_NOTICE: u32 = 1 << 27;

/// A worker, owned by the one thread that talks to it. Dropping it ends and reaps the process.
pub(crate) struct Worker {
    output: BufReader<Output>,
    pub(super) memory_mb: u64,
    /// Held until its first answer, if it was launched.
    pub(super) arrival: Option<Arrival>,
    /// What must be said first, if the other end is still a shell.
    pub(super) script: Option<Vec<u8>>,
}

impl Worker {
    pub(super) fn new(process: Process, stderr: PipeReader, memory_mb: u64) -> Self {
        let output = BufReader::new(Output {
            process: Arc::new(process),
            stderr: Some(stderr),
        });
        Self {
            output,
            memory_mb,
            arrival: None,
            script: None,
        }
    }

    pub fn process(&self) -> &Arc<Process> {
        &self.output.get_ref().process
    }

    /// Makes the other end ready for frames. If that fails, the next [`Self::receive`] says why.
    pub fn prepare(&mut self) {
        if let Some(script) = self.script.take() {
            self.send(&script);
            if self
                .output
                .fill_buf()
                .is_ok_and(|said| said.starts_with(b"\n"))
            {
                self.output.consume(1);
            }
        }
    }

    /// Sends a frame. If the worker has died, the next [`Self::receive`] says why.
    pub fn send(&self, frame: &[u8]) {
        self.process().send(frame);
    }

    /// The next notice, or the cause of the worker's death.
    pub fn receive(&mut self) -> Result<Notice, String> {
        let notice = read_frame(&mut self.output, LARGEST_NOTICE);
        self.arrival = None;
        match notice {
            Ok(notice) => {
                self.process().answered.store(true, Ordering::Relaxed);
                Ok(notice)
            }
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                Err(format!("its worker sent {error}"))
            }
            Err(_) => Err(match self.end() {
                Some(WaitStatus::Signaled(_, signal, _)) => killed_by(signal),
                Some(WaitStatus::Exited(_, OUT_OF_MEMORY)) => {
                    format!("out of memory: over the limit of {} MB", self.memory_mb)
                }
                Some(WaitStatus::Exited(_, code)) => Signal::try_from(code - SIGNALLED)
                    .map_or_else(
                        |_| format!("its worker exited with status {code}"),
                        killed_by,
                    ),
                _ => "its worker ended".into(),
            }),
        }
    }

    fn end(&mut self) -> Option<WaitStatus> {
        let output = self.output.get_mut();
        let _ = output.process.socket.shutdown(Shutdown::Both);
        if !output.wait_for_exit() {
            output.process.signal_group(Signal::SIGTERM);
            output.wait_for_exit();
        }
        output.process.reap()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.end();
    }
}

fn killed_by(signal: Signal) -> String {
    let meaning = match signal {
        Signal::SIGSEGV => " (segmentation fault)",
        Signal::SIGABRT => " (aborted)",
        Signal::SIGKILL => " (perhaps for want of memory)",
        _ => "",
    };
    format!("killed by {signal}{meaning}")
}

/// Reads a worker's stdout, and meanwhile keeps the end of what it prints.
struct Output {
    process: Arc<Process>,
    stderr: Option<PipeReader>,
}

impl Output {
    fn read_printed(&mut self) {
        let mut chunk = [0; 1 << 14];
        match self.stderr.as_mut().map(|stderr| stderr.read(&mut chunk)) {
            Some(Ok(count @ 1..)) => self.process.keep_printed(&chunk[..count]),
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
