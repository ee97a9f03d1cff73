//! Passes a host's pause on to a program, which has no checkpoints of its own.
//!
//! A local worker is paused by signal, with all that it started. On a thread, or behind a launcher,
//! the only sign of a pause is a checkpoint that does not return.

use std::sync::atomic::{AtomicU32, Ordering};
use std::thread;

use crossbeam::channel::{self, RecvTimeoutError};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use terpd_plugin_api::{Flow, Host};

use super::child::TICK;
use crate::system::linux::processes::descendants;

/// A checkpoint that lasts this many ticks is a pause.
const TICKS_IN_A_PAUSE: u32 = 25;

/// Runs `work`, and meanwhile stops `program` whenever `host` is paused. `work` is given a way to
/// ask whether the host has said to stop.
pub(super) fn following<T>(
    host: &dyn Host,
    program: Pid,
    work: impl FnOnce(&dyn Fn() -> bool) -> T,
) -> T {
    // 0 outside a checkpoint.
    let ticks = AtomicU32::new(0);
    let signal_all = |signal| {
        for process in [program].into_iter().chain(descendants(program)) {
            let _ = kill(process, signal);
        }
    };
    thread::scope(|scope| {
        let (_working, done) = channel::bounded::<()>(0);
        let (ticks, signal_all) = (&ticks, &signal_all);
        scope.spawn(move || {
            let mut is_stopped = false;
            while done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let count = |ticks: u32| (ticks > 0).then(|| ticks.saturating_add(1));
                let counted = ticks.fetch_update(Ordering::SeqCst, Ordering::SeqCst, count);
                let is_paused = counted.is_ok_and(|ticks| ticks >= TICKS_IN_A_PAUSE);
                if std::mem::replace(&mut is_stopped, is_paused) != is_paused {
                    signal_all(match is_paused {
                        true => Signal::SIGSTOP,
                        false => Signal::SIGCONT,
                    });
                }
            }
            if is_stopped {
                signal_all(Signal::SIGCONT);
            }
        });
        work(&|| {
            ticks.store(1, Ordering::SeqCst);
            let flow = host.checkpoint();
            ticks.store(0, Ordering::SeqCst);
            flow == Flow::Stop
        })
    })
}
