//! The part of a worker that runs no plugin code, and so can be relied on to clean up after it.

use std::hash::{BuildHasher, RandomState};
use std::{env, fs, io};

use nix::errno::Errno;
use nix::libc;
use nix::poll::PollTimeout;
use nix::sys::signal::{SigSet, Signal, kill};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::{ForkResult, Pid, fork, getppid};
use terpd_plugin_api::Backend;

use super::protocol::{OUT_OF_MEMORY, SIGNALLED};
use super::serve::serve;
use crate::system::linux::memory;
use crate::system::linux::processes::{self, Family};
use crate::system::linux::signals::{
    Listener, Wakening, is_ignored, restore_default, when_parent_ends,
};

const MILLISECONDS_BETWEEN_CHECKS: u8 = 20;
const MILLISECONDS_BETWEEN_LOOKS_AT_ENGINE: u8 = 250;

/// Makes this process a worker, with `memory_mb` as its limit (0 for none). It never returns.
///
/// # Safety
///
/// The process must have no other thread, because this forks.
#[doc(hidden)]
pub unsafe fn run_worker(built_ins: &[&dyn Backend], memory_mb: u64) -> ! {
    // SAFETY: the caller's promise.
    let status = unsafe { split(built_ins, memory_mb) }.unwrap_or_else(|error| {
        eprintln!("the worker failed: {error}");
        1
    });
    // SAFETY: always allowed. A plugin's exit handlers could hang, so they must not run.
    unsafe { libc::_exit(status) }
}

/// Returns twice, each time with the exit status of one of the two processes.
unsafe fn split(built_ins: &[&dyn Backend], memory_mb: u64) -> io::Result<i32> {
    // Orphans come to this process rather than to init, so none escapes by leaving the group.
    processes::adopt_orphans()?;
    // If the engine dies while this process is paused, it must wake up to see stdin close.
    when_parent_ends(Signal::SIGCONT)?;
    restore_default(Signal::SIGCHLD);
    // A blocked signal would be heard even though it is ignored.
    let endings = [Signal::SIGHUP, Signal::SIGINT, Signal::SIGTERM].into_iter();
    let endings = endings.filter(|&signal| !is_ignored(signal));
    let signals = SigSet::from_iter(endings.chain([Signal::SIGCHLD, Signal::SIGCONT]));
    signals.thread_block()?;
    // A backend that is killed cannot remove its temporary files.
    let random = RandomState::new().hash_one(Pid::this());
    let scratch = env::temp_dir().join(format!("terpd-worker-{random:016x}"));

    // SAFETY: there is no other thread.
    match unsafe { fork() }? {
        ForkResult::Child => {
            // SAFETY: there is no other thread.
            unsafe { env::set_var("TMPDIR", scratch) };
            when_parent_ends(Signal::SIGKILL)?;
            // Unless it is blocked, a SIGCONT that comes during a fork does not take back the SIGSTOP
            // before it, and the child is born stopped. It resumes the process all the same.
            let mut heard = signals;
            heard.remove(Signal::SIGCONT);
            heard.thread_unblock()?;
            serve(built_ins).map(|()| 0)
        }
        ForkResult::Parent { child } => {
            let status = Supervisor::new(child, memory_mb.saturating_mul(1 << 20)).run(&signals);
            end_descendants();
            let _ = fs::remove_dir_all(scratch);
            status
        }
    }
}

/// Watches over the process that has loaded the backend, and over all that it starts.
struct Supervisor {
    backend: Pid,
    family: Family,
    memory_limit: u64,
    is_paused: bool,
    /// Whether the whole family is known to be paused along with the backend, or to be running.
    is_in_step: bool,
    /// Whether it was this process that paused the backend, because the engine was stopped.
    awaits_engine: bool,
    is_marked_for_sacrifice: bool,
}

impl Supervisor {
    fn new(backend: Pid, memory_limit: u64) -> Self {
        Self {
            backend,
            family: Family::new(backend),
            memory_limit,
            is_paused: false,
            is_in_step: true,
            awaits_engine: false,
            is_marked_for_sacrifice: false,
        }
    }

    fn run(mut self, signals: &SigSet) -> io::Result<i32> {
        let listener = Listener::new(signals)?;
        let status = loop {
            match listener.wait(self.time_to_next_check())? {
                Wakening::StdinClosed => break 0,
                Wakening::Timeout => {
                    self.follow_engine();
                    self.mark_for_sacrifice();
                }
                // The engine sends it with every pause and resumption, and so is in charge again.
                Wakening::Signal(Signal::SIGCONT) => {
                    self.awaits_engine = self.awaits_engine && processes::is_stopped(getppid());
                }
                Wakening::Signal(Signal::SIGCHLD) => {}
                Wakening::Signal(signal) => break SIGNALLED + signal as i32,
            }
            if let Some(status) = self.hear_children() {
                return Ok(status);
            }
            if self.is_asleep() {
                continue;
            }
            self.bring_family_in_step();
            if self.memory_limit > 0
                && self.family.members().map(memory::held).sum::<u64>() > self.memory_limit
            {
                break OUT_OF_MEMORY;
            }
        };
        // The backend goes first, so that it cannot draw conclusions from the death of its own solver.
        kill(self.backend, Signal::SIGKILL)?;
        let _ = waitpid(self.backend, None);
        Ok(status)
    }

    fn is_asleep(&self) -> bool {
        self.is_paused && self.is_in_step
    }

    fn time_to_next_check(&self) -> PollTimeout {
        match (self.is_asleep(), self.awaits_engine) {
            (false, _) => MILLISECONDS_BETWEEN_CHECKS.into(),
            (true, true) => MILLISECONDS_BETWEEN_LOOKS_AT_ENGINE.into(),
            (true, false) => PollTimeout::NONE,
        }
    }

    /// Pauses the backend while the engine is stopped. An engine cannot do that itself on SIGSTOP,
    /// nor when its program has no handler for Ctrl-Z.
    fn follow_engine(&mut self) {
        let is_stopped = processes::is_stopped(getppid());
        if is_stopped && !self.is_paused {
            self.awaits_engine = true;
            let _ = kill(self.backend, Signal::SIGSTOP);
        } else if !is_stopped && self.awaits_engine {
            self.awaits_engine = false;
            let _ = kill(self.backend, Signal::SIGCONT);
        }
    }

    /// Workers within their limits may still be too much together. It waits for the first check,
    /// so that a quick solve does not pay for it.
    fn mark_for_sacrifice(&mut self) {
        if !std::mem::replace(&mut self.is_marked_for_sacrifice, true) {
            memory::sacrifice_first(self.backend);
            processes::near_descendants(self.backend)
                .into_iter()
                .for_each(memory::sacrifice_first);
        }
    }

    /// Passes a pause or a resumption of the backend on, even to those that have left its group.
    fn bring_family_in_step(&mut self) {
        let is_complete = self.family.refresh();
        if !self.is_in_step {
            let signal = if self.is_paused {
                Signal::SIGSTOP
            } else {
                Signal::SIGCONT
            };
            for member in self.family.members().filter(|&id| id != self.backend) {
                let _ = kill(member, signal);
            }
            self.is_in_step = is_complete;
        }
    }

    /// Collects the processes that have ended, and gives the exit status if the backend has.
    fn hear_children(&mut self) -> Option<i32> {
        let flags = WaitPidFlag::WNOHANG | WaitPidFlag::WUNTRACED | WaitPidFlag::WCONTINUED;
        loop {
            match waitpid(None, Some(flags)) {
                Err(_) => return Some(1),
                Ok(WaitStatus::StillAlive) => return None,
                Ok(change) if change.pid() != Some(self.backend) => {}
                Ok(WaitStatus::Exited(_, status)) => return Some(status),
                Ok(WaitStatus::Signaled(_, signal, _)) => return Some(SIGNALLED + signal as i32),
                Ok(change) => {
                    self.is_paused = matches!(change, WaitStatus::Stopped(..));
                    self.is_in_step = false;
                }
            }
        }
    }
}

fn end_descendants() {
    while waitpid(None, Some(WaitPidFlag::WNOHANG)) != Err(Errno::ECHILD) {
        let left = processes::descendants(Pid::this());
        let killed = left.iter().filter(|&&id| kill(id, Signal::SIGKILL).is_ok());
        if killed.count() == 0 {
            return;
        }
        let _ = waitpid(None, None);
    }
}
