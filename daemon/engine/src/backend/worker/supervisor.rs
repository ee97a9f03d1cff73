//! The part of a worker that runs no plugin code, and so can be relied on to clean up after it.

use std::hash::{BuildHasher, RandomState};
use std::{env, fs, io};

use nix::errno::Errno;
use nix::libc;
use nix::poll::PollTimeout;
use nix::sys::signal::{SigSet, Signal, kill};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::{ForkResult, Pid, fork};
use terpd_plugin_api::Backend;

use super::protocol::{OUT_OF_MEMORY, SIGNALLED};
use super::serve::serve;
use crate::system::linux::signals::{Listener, Wakening, when_parent_ends};
use crate::system::linux::{memory, processes};

const MILLISECONDS_BETWEEN_MEMORY_CHECKS: u8 = 20;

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
    let signals = SigSet::from_iter([
        Signal::SIGCHLD,
        Signal::SIGHUP,
        Signal::SIGINT,
        Signal::SIGTERM,
    ]);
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
            signals.thread_unblock()?;
            serve(built_ins).map(|()| 0)
        }
        ForkResult::Parent { child } => {
            let status = supervise(child, &signals, memory_mb.saturating_mul(1 << 20));
            end_descendants();
            let _ = fs::remove_dir_all(scratch);
            status
        }
    }
}

fn supervise(child: Pid, signals: &SigSet, memory_limit: u64) -> io::Result<i32> {
    let listener = Listener::new(signals)?;
    let timeout = match memory_limit {
        0 => PollTimeout::NONE,
        _ => MILLISECONDS_BETWEEN_MEMORY_CHECKS.into(),
    };
    let status = loop {
        match listener.wait(timeout)? {
            Wakening::StdinClosed => break 0,
            Wakening::Signal(Signal::SIGCHLD) | Wakening::Timeout => {}
            Wakening::Signal(signal) => break SIGNALLED + signal as i32,
        }
        if let Some(status) = reap(child) {
            return Ok(status);
        }
        let below = processes::descendants(Pid::this());
        if memory_limit > 0 && below.into_iter().map(memory::held).sum::<u64>() > memory_limit {
            break OUT_OF_MEMORY;
        }
    };
    // The backend goes first, so that it cannot draw conclusions from the death of its own solver.
    kill(child, Signal::SIGKILL)?;
    let _ = waitpid(child, None);
    Ok(status)
}

/// Collects the processes that have ended, and gives the exit status if `child` is among them.
fn reap(child: Pid) -> Option<i32> {
    loop {
        match waitpid(None, Some(WaitPidFlag::WNOHANG)) {
            Ok(WaitStatus::Exited(id, status)) if id == child => return Some(status),
            Ok(WaitStatus::Signaled(id, signal, _)) if id == child => {
                return Some(SIGNALLED + signal as i32);
            }
            Ok(WaitStatus::StillAlive) => return None,
            Err(_) => return Some(1),
            Ok(_) => {}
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
