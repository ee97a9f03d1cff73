//! How an outside solver ended, in words.

use std::fmt;

use nix::errno::Errno;
use nix::sys::signal::Signal;
use nix::sys::wait::{Id, WaitPidFlag, WaitStatus, waitid};
use nix::unistd::Pid;
use terpd_plugin_api::Error;

use crate::monitor::Halt;

/// The most characters of a solver's complaint that are quoted.
const LONGEST_QUOTE: usize = 300;

/// A shell whose command dies of a signal exits with this plus the signal's number.
const SHELL_SIGNAL_BASE: i32 = 128;

/// It displays as a predicate: `was killed by SIGSEGV`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It exited with this status.
    Status(i32),
    /// It died of this signal.
    Signal(Signal),
}

impl Ending {
    /// Waits for a child to end, and leaves it to be reaped.
    pub(crate) fn wait_for(child: Pid) -> Option<Self> {
        loop {
            return match waitid(Id::Pid(child), WaitPidFlag::WEXITED | WaitPidFlag::WNOWAIT) {
                Ok(WaitStatus::Exited(_, status)) => Some(Self::Status(status)),
                Ok(WaitStatus::Signaled(_, signal, _)) => Some(Self::Signal(signal)),
                Err(Errno::EINTR) => continue,
                _ => None,
            };
        }
    }

    /// The signal that ended it, or that ended the program for which it is a shell script.
    pub fn signal(self) -> Option<Signal> {
        match self {
            Self::Status(status) => Signal::try_from(status - SHELL_SIGNAL_BASE).ok(),
            Self::Signal(signal) => Some(signal),
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.signal()) {
            (Self::Signal(signal), _) => write!(f, "was killed by {signal}"),
            (Self::Status(status), None) => write!(f, "exited with status {status}"),
            (Self::Status(status), Some(signal)) => {
                write!(
                    f,
                    "exited with status {status} (a shell's report of {signal})"
                )
            }
        }
    }
}

/// The failure of a solver that gave no answer: how it ended, if it has, and what it said.
pub fn failure(solver: &str, ending: Option<Ending>, said: Option<&str>) -> Halt {
    let quote = |said: &str| -> String {
        said.chars()
            .filter(|c| !c.is_control())
            .take(LONGEST_QUOTE)
            .collect()
    };
    Halt::Failed(Error::Failed(match (ending, said.map(quote)) {
        (Some(ending), Some(said)) => format!("{solver} {ending}, after printing: {said}"),
        (Some(ending), None) => format!("{solver} {ending}, without an answer"),
        (None, Some(said)) => format!("{solver} failed: {said}"),
        (None, None) => format!("{solver} closed its output without an answer"),
    }))
}
