//! Hearing of signals, and of the end of a parent, without a handler.

use std::io;
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::errno::Errno;
use nix::libc;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::prctl;
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};

/// Has this process sent `signal` when the thread that started it ends.
pub(crate) fn when_parent_ends(signal: Signal) -> nix::Result<()> {
    prctl::set_pdeathsig(signal)
}

/// Has the process that `command` starts sent `signal` when the thread that starts it ends.
#[doc(hidden)]
pub fn end_with_parent(command: &mut Command, signal: Signal) {
    // SAFETY: one system call, which is safe between fork and exec.
    unsafe { command.pre_exec(move || Ok(when_parent_ends(signal)?)) };
}

/// What ended a wait.
pub(crate) enum Wakening {
    StdinClosed,
    Signal(Signal),
    Timeout,
}

/// Waits for blocked signals, and for stdin to close. It reads nothing from stdin.
pub(crate) struct Listener(SignalFd);

impl Listener {
    pub fn new(blocked: &SigSet) -> io::Result<Self> {
        Ok(Self(SignalFd::with_flags(blocked, SfdFlags::SFD_NONBLOCK)?))
    }

    pub fn wait(&self, timeout: PollTimeout) -> io::Result<Wakening> {
        let stdin = io::stdin();
        let mut ready = [
            PollFd::new(stdin.as_fd(), PollFlags::from_bits_retain(libc::POLLRDHUP)),
            PollFd::new(self.0.as_fd(), PollFlags::POLLIN),
        ];
        match poll(&mut ready, timeout) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(error) => return Err(error.into()),
        }
        if ready[0].any() != Some(false) {
            return Ok(Wakening::StdinClosed);
        }
        Ok(match self.0.read_signal()? {
            Some(info) => Wakening::Signal(Signal::try_from(info.ssi_signo.cast_signed())?),
            None => Wakening::Timeout,
        })
    }
}
