//! Workers that are started through another command, as through `srun` or `ssh`.

use std::fs;
use std::process::Command;

use nix::sys::signal::Signal;

use crate::sandbox::{Run, Sandbox, assert_has, wait_until};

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

/// As `ssh` does, it joins its arguments and has a shell split them again.
const JOINING: &str = r#"exec sh -c "$*""#;

#[test]
fn any_path_gets_through_a_launcher_whether_or_not_that_uses_a_shell() {
    for script in [JOINING, RELAY] {
        let sandbox = sandbox(script);
        let path = sandbox.path("Bob's $tools; touch ran;/terpd");
        fs::create_dir(path.parent().unwrap()).unwrap();
        sandbox.rename("bin/terpd", path.to_str().unwrap());
        let mut command = Command::new(path);
        command.args("solve add.py add_data.json --config config.yaml --backend sat".split(' '));
        Run::from(command.current_dir(sandbox.path("")).output().unwrap()).exits(0);
        assert!(!sandbox.path("ran").exists());
    }
}

#[test]
fn the_remote_path_may_have_spaces_or_be_written_for_a_shell() {
    let sandbox = sandbox(JOINING);
    std::os::unix::fs::symlink("bin", sandbox.path("my tools")).unwrap();
    for path in [
        "my tools/terpd",
        "~/my tools/terpd",
        "~/bin/terpd",
        "$HOME/bin/terpd",
        "'my tools/terpd'",
    ] {
        sandbox.write(
            "config.yaml",
            format!("launcher: [sh, launch.sh]\nremote_terpd: {path:?}"),
        );
        let mut command =
            sandbox.command("solve add.py add_data.json --config config.yaml --backend sat");
        Run::from(command.env("HOME", sandbox.path("")).output().unwrap()).exits(0);
    }
}

#[test]
fn many_workers_are_launched_a_few_at_a_time() {
    // Like sshd, it refuses a connection while ten others are logging in.
    let sandbox = sandbox(
        r#"mkdir -p pending; touch pending/$$
        [ "$(ls pending | wc -l)" -le 10 ] || { echo refused >> log; exit 255; }
        sleep 0.2; rm pending/$$; exec "$@""#,
    );
    let running = sandbox.start_solve("--config config.yaml --backend honest --jobs 24 --option honest.idle=true --option honest.log=log");
    wait_until("each has begun or was refused", || {
        sandbox.read("log").lines().count() == 24 || sandbox.read("log").contains("refused")
    });
    assert!(!sandbox.read("log").contains("refused"));
    running.signal(Signal::SIGINT);
    running.finish().exits(130);
    sandbox.assert_nothing_is_left();
}
