//! Backends that are programs of their own.

use std::fs;
use std::process::Command;

use terpd_engine::{Engine, Input, Status};

use crate::sandbox::{CONTRADICTION, MODEL, Sandbox, assert_has, assert_outcome, data};
use crate::sandbox::{named, repository, wait_until};
use crate::watcher::{self, Watcher};

/// Makes the backend `name` of `scripted_backend.py`. A file written by this process would be open
/// for writing in any child that another test forks meanwhile, and so could not be run.
fn install(sandbox: &Sandbox, name: &str, manner: &str) {
    let script = repository("tests/end-to-end/scripted_backend.py");
    let script = script.display().to_string().replace('\'', r"'\''");
    let text = format!("#!/bin/sh\nexec python3 '{script}' {manner}\n");
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"printf %s "$1" >"$0" && chmod +x "$0""#]);
    let path = sandbox.path(&format!("plugins/terpd-backend-{name}"));
    assert!(shell.arg(path).arg(text).status().unwrap().success());
}

fn sandbox(manner: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    install(&sandbox, "mine", manner);
    sandbox
}

#[test]
fn an_executable_is_listed_takes_options_and_decides_tasks() {
    let sandbox = sandbox("honest");
    sandbox.write("plugins/terpd-backend-mine.go", "its source");
    let list = sandbox.run("backends --json").exits(0).json();
    assert_eq!(named(&list, "mine")["available"], true);
    assert_eq!(named(&list, "mine")["version"], "2.5");
    assert!(!list.to_string().contains("mine.go"));

    let result = sandbox.solve("--backend mine").exits(0).json();
    assert_eq!(result["params"]["offset"], 3);
    let limited = sandbox.solve("--backend mine --option mine.most=2");
    assert_outcome(&limited.exits(3).json(), "mine", "gave_up", "too many");
    let misspelt = sandbox.solve("--backend mien");
    misspelt.refuses(&["did you mean `mine`"]);
    sandbox.write("add_data.json", CONTRADICTION);
    sandbox.solve("--backend mine").exits(1);
    sandbox.assert_nothing_is_left();
}

#[test]
fn an_incremental_executable_gets_counterexamples() {
    let sandbox = sandbox("honest");
    let model = "k = Param(4)\nx = Input(2**16)\nensure(x != 12345 * k + 77 or k == 3)";
    sandbox.write("all.py", model);
    let run = sandbox.run("solve all.py --json --backend mine -j 1");
    assert_eq!(run.exits(0).json()["params"]["k"], 3);
    assert_has(&sandbox.read("log"), "extended");
}

#[test]
fn an_engine_without_workers_runs_an_executable() {
    let sandbox = sandbox("honest");
    let engine = Engine::new().plugin_dir(sandbox.path("plugins"));
    let solve = engine.solve(Input::text(MODEL).data_text(data(4)));
    assert_eq!(solve.backend("mine").run().status, Status::Solved);
}

#[test]
fn each_breach_of_the_protocol_is_named() {
    for (manner, cause) in [
        (
            "chatty",
            "not JSON (its stdout is for messages alone): `Solving...`",
        ),
        ("misspelt", "unknown variant `candidat`"),
        (
            "quitting",
            "status 3 before it answered `solve`; it printed: no licence",
        ),
        (
            "stillborn",
            "before it answered `describe`; it printed: no such module",
        ),
        ("orphaning", "killed by SIGSEGV"),
        ("flooding", "lines a second"),
        ("endless", "a line of over 64 MB"),
        ("greedy", "out of memory"),
    ] {
        let sandbox = sandbox(manner);
        let result = sandbox.solve("--backend mine -j 1 --memory-mb 300").json();
        assert_outcome(&result, "mine", "crashed", cause);
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn silence_is_named() {
    let result = sandbox("mute").solve("--backend mine -j 1").json();
    assert_outcome(&result, "mine", "crashed", "did not answer `describe`");
}

#[test]
fn a_faulty_executable_costs_no_other_backend() {
    for manner in ["chatty", "deaf", "mute", "sleeping"] {
        let sandbox = sandbox(manner);
        let result = sandbox.solve("--backend mine --backend sat -j 1");
        assert_eq!(result.exits(0).json()["backend"], "sat");
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn an_executable_is_paused_while_another_backend_has_the_core() {
    for config in ["{}", "launcher: [env]"] {
        let sandbox = Sandbox::new();
        install(&sandbox, "one", "sleeping");
        install(&sandbox, "two", "sleeping");
        sandbox.write("config.yaml", config);
        let running = sandbox.start_solve("--backend one --backend two -j 1 --config config.yaml");
        sandbox.wait_for_log("pid", 2);
        let log = sandbox.read("log");
        let stat = format!("/proc/{}/stat", log.split_whitespace().nth(1).unwrap());
        for state in [") T", ") S"] {
            wait_until(state, || fs::read_to_string(&stat).unwrap().contains(state));
        }
        drop(running);
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn a_file_that_cannot_be_run_says_why() {
    let sandbox = Sandbox::new();
    sandbox.write("plugins/terpd-backend-mine", "#!/bin/sh\n");
    let list = sandbox.run("backends --json").exits(0).json();
    assert_has(named(&list, "mine")["reason"].as_str().unwrap(), "chmod +x");
}

#[test]
fn conform_checks_an_executable() {
    let conform = |manner| sandbox(manner).run("conform plugins/terpd-backend-mine");
    assert_has(&conform("honest").exits(0).stdout, "ok      it stops");
    assert_has(&conform("lying").exits(1).stdout, "but a program exists");
    assert_has(&conform("stillborn").exits(1).stdout, "exited with status");
}

#[test]
fn a_watch_takes_up_a_changed_executable() {
    let sandbox = watcher::sandbox(&[]);
    install(&sandbox, "mine", "chatty");
    let watcher = Watcher::start(&sandbox, "--backend mine -j 1");
    watcher.until(|event| event["event"] == "result");
    install(&sandbox, "mine", "honest");
    assert_eq!(watcher.until_offset("add", 3)["backend"], "mine");
}
