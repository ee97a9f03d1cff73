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
    let prepare = move || {
        restore_default(signal);
        Ok(when_parent_ends(signal)?)
    };
    // SAFETY: two system calls, which are safe between fork and exec.
    unsafe { command.pre_exec(prepare) };
}

/// Gives `signal` its default effect, even if it was ignored.
pub(crate) fn restore_default(signal: Signal) {
    // SAFETY: no handler is installed.
    unsafe { libc::signal(signal as i32, libc::SIG_DFL) };
}

/// Whether this process ignores `signal`, as it does SIGHUP under `nohup`.
#[doc(hidden)]
pub fn is_ignored(signal: Signal) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and a null action only asks for the present one.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal as i32, std::ptr::null(), &mut present);
        present.sa_sigaction == libc::SIG_IGN
    }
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
