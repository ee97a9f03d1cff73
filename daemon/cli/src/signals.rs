//! What signals do to a command that searches. One that was ignored at the start stays ignored.

use std::thread;

use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, raise, sigaction};
use signal_hook::iterator::Signals;
use terpd_engine::{Cancel, is_ignored, while_suspended};

use crate::exit::Exit;

const HANDLED: [Signal; 4] = [
    Signal::SIGINT,
    Signal::SIGTERM,
    Signal::SIGHUP,
    Signal::SIGTSTP,
];

/// A token that Ctrl-C, SIGTERM and SIGHUP cancel. A second signal ends the process at once.
/// Ctrl-Z suspends the workers along with the process.
pub fn cancel_on_signal() -> Cancel {
    cancel_on_signal_and(|_| {})
}

/// As [`cancel_on_signal`], and calls `also` with the signal that cancelled.
pub fn cancel_on_signal_and(also: impl Fn(Signal) + Send + 'static) -> Cancel {
    let cancel = Cancel::new();
    let Ok(mut signals) = Signals::new([0; 0]) else {
        return cancel;
    };
    let (token, handle) = (cancel.clone(), signals.handle());
    let listen = move || {
        for signal in signals.forever().flat_map(Signal::try_from) {
            if signal == Signal::SIGTSTP {
                while_suspended(stop_until_continued);
            } else if token.is_cancelled() {
                std::process::exit(Exit::Interrupted as i32);
            } else {
                token.cancel();
                also(signal);
            }
        }
    };
    // Without the thread, each signal keeps its default effect.
    if thread::Builder::new().spawn(listen).is_ok() {
        for signal in HANDLED.into_iter().filter(|&one| !is_ignored(one)) {
            let _ = handle.add_signal(signal as i32);
        }
    }
    cancel
}

/// Stops by SIGTSTP itself. Unlike SIGSTOP, that spares a job that no shell could resume.
fn stop_until_continued() {
    let default = SigAction::new(SigHandler::SigDfl, SaFlags::empty(), SigSet::empty());
    // SAFETY: the only handler that is installed is the one that was there.
    unsafe {
        if let Ok(handler) = sigaction(Signal::SIGTSTP, &default) {
            let _ = raise(Signal::SIGTSTP);
            let _ = sigaction(Signal::SIGTSTP, &handler);
        }
    }
}
