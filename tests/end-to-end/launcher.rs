//! Workers that are started through another command, as through `srun` or `ssh`.

use nix::sys::signal::Signal;

use crate::sandbox::{Sandbox, assert_has};

/// Like a real launcher, it leaves the worker in another session and joined only by pipes, and
/// it relays whole lines.
const RELAY: &str = r#"echo "$@" >> launched; cat | setsid "$@" | LC_ALL=C sed -u ''"#;

fn sandbox(script: &str) -> Sandbox {
    let sandbox = Sandbox::with_plugins(&["breeds", "honest"]);
    sandbox.write("launch.sh", script);
    sandbox.write("config.yaml", "launcher: [sh, launch.sh]");
    sandbox
}

#[test]
fn workers_start_through_the_launcher_and_take_turns() {
    let sandbox = sandbox(RELAY);
    let run = sandbox.solve(
        "--config config.yaml --jobs 1 --backend honest --option honest.idle=true --backend sat",
    );
    assert_eq!(run.exits(0).json()["backend"], "sat");
    assert_eq!(sandbox.read("launched").matches("terpd worker").count(), 2);
    sandbox.assert_nothing_is_left();
}

#[test]
fn launched_workers_end_with_the_daemon() {
    for signal in [Signal::SIGINT, Signal::SIGKILL] {
        let sandbox = sandbox(RELAY);
        let running = sandbox.start_solve(
            "--config config.yaml --backend breeds --jobs 1 --option breeds.idle=true \
             --option breeds.log=log",
        );
        sandbox.wait_for_log("bred", 1);
        running.signal(signal);
        running.finish();
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn a_launcher_that_fails_is_quoted() {
    let sandbox = sandbox("echo 'no such partition' >&2; exit 1");
    let run = sandbox.solve("--config config.yaml --backend sat").exits(3);
    assert_has(&run.stdout, "no such partition");
    sandbox.write("config.yaml", "launcher: [./absent]");
    let run = sandbox.solve("--config config.yaml --backend sat");
    run.refuses(&["cannot start `./absent`"]);
}
