//! terpd as a job of a shell: Ctrl-Z, `fg` and `nohup`.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use nix::sys::signal::{SigHandler, Signal, kill, signal};
use nix::unistd::Pid;

use crate::sandbox::{Running, Sandbox, wait_until};
use crate::watcher;

/// A backend that finds nothing, with two processes that have left its group.
const BREEDING: &str =
    "--json --backend breeds --jobs 1 --option breeds.idle=true --option breeds.log=log";

const SOLVE: &str = "solve add.py add_data.json";

/// Starts a job as a shell does, in a group of its own, and waits until it searches.
fn start(sandbox: &Sandbox, mut command: Command) -> Running {
    let running = Running(Some(command.process_group(0).spawn().unwrap()));
    sandbox.wait_for_log("bred", 1);
    running
}

fn status(process: &Path, field: &str) -> String {
    let status = fs::read_to_string(process.join("status")).unwrap_or_default();
    let value = status.lines().find_map(|line| line.strip_prefix(field));
    value.unwrap_or_default().trim().into()
}

fn stopped(sandbox: &Sandbox) -> usize {
    let processes = sandbox.processes().into_iter();
    processes
        .filter(|one| status(one, "State:").starts_with('T'))
        .count()
}

#[test]
fn a_stopped_job_takes_its_workers_with_it_and_goes_on_afterwards() {
    for words in [SOLVE, "watch w"] {
        let sandbox = watcher::sandbox(&["breeds"]);
        let running = start(&sandbox, sandbox.command(&format!("{words} {BREEDING}")));
        for stop in [Signal::SIGTSTP, Signal::SIGSTOP, Signal::SIGTSTP] {
            running.signal(stop);
            wait_until("all but the supervisor have stopped", || {
                stopped(&sandbox) == 4
            });
            running.signal(Signal::SIGCONT);
            wait_until("all run again", || stopped(&sandbox) == 0);
        }
        running.signal(Signal::SIGINT);
        running.finish().exits(130);
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn a_job_that_is_killed_while_stopped_leaves_nothing() {
    let sandbox = Sandbox::with_plugins(&["breeds"]);
    let running = start(&sandbox, sandbox.command(&format!("{SOLVE} {BREEDING}")));
    running.signal(Signal::SIGTSTP);
    wait_until("all but the supervisor have stopped", || {
        stopped(&sandbox) == 4
    });
    running.signal(Signal::SIGKILL);
    running.finish();
    sandbox.assert_nothing_is_left();
}

#[test]
fn a_signal_that_is_ignored_at_the_start_stays_ignored() {
    for (words, ignored, ending) in [
        (SOLVE, Signal::SIGHUP, Signal::SIGINT),
        (SOLVE, Signal::SIGINT, Signal::SIGTERM),
        (SOLVE, Signal::SIGTSTP, Signal::SIGHUP),
        ("watch w", Signal::SIGHUP, Signal::SIGTERM),
    ] {
        let sandbox = watcher::sandbox(&["breeds"]);
        let mut command = sandbox.command(&format!("{words} {BREEDING}"));
        // SAFETY: these system calls are safe between fork and exec, and install no handler.
        unsafe {
            command.pre_exec(move || {
                signal(ending, SigHandler::SigDfl)?;
                Ok(signal(ignored, SigHandler::SigIgn).map(drop)?)
            })
        };
        let running = start(&sandbox, command);
        for process in sandbox.processes() {
            // The kernel drops a signal that is ignored and not blocked.
            let has_it = |field| {
                let set = u64::from_str_radix(&status(&process, field), 16).unwrap();
                set >> (ignored as i32 - 1) & 1 == 1
            };
            if status(&process, "Name:") == "terpd" {
                assert!(
                    has_it("SigIgn:") && !has_it("SigBlk:"),
                    "{ignored} in {process:?}"
                );
                let id = status(&process, "Pid:").parse().unwrap();
                kill(Pid::from_raw(id), ignored).unwrap();
            }
        }
        running.signal(ending);
        let run = running.finish().exits(130);
        assert!(!run.stdout.contains("crashed"), "{}", run.stdout);
        sandbox.assert_nothing_is_left();
    }
}
