//! Stored results, previous programs, and the lock.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::sandbox::{MODEL, assert_has, assert_outcome, data};
use crate::watcher::{Watcher, sandbox};

const STORED: &str = "w/.terpd/add.json";

#[test]
fn the_previous_program_is_tried_first_and_seeds_the_search_if_it_fails() {
    let sandbox = sandbox(&["honest"]);
    let watcher = Watcher::settled(
        &sandbox,
        "--backend honest --option honest.log=log --jobs 1",
    );
    sandbox.write("w/add_data.json", r#"[{"x": 5, "y": 8}]"#);
    assert_eq!(watcher.until_offset("add", 3)["reused"], true);
    assert_eq!(sandbox.read("log").matches("seed=").count(), 1);
    sandbox.write("w/add_data.json", data(4));
    watcher.until_offset("add", 4);
    assert_has(&sandbox.read("log"), "start=Some([3])");
}

#[test]
fn the_last_winner_starts_first() {
    let sandbox = sandbox(&["wrong"]);
    sandbox.write(
        "w/terpd.yaml",
        "strategy: sequential\nportfolio: [wrong, sat]",
    );
    let watcher = Watcher::start(&sandbox, "");
    assert_outcome(&watcher.until_offset("add", 3), "wrong", "rejected", "");
    sandbox.write("w/add_data.json", data(4));
    assert_outcome(&watcher.until_offset("add", 4), "wrong", "not_started", "");
}

#[test]
fn a_stored_result_is_verified_after_a_restart_and_not_trusted() {
    let sandbox = sandbox(&[]);
    drop(Watcher::settled(&sandbox, ""));
    sandbox
        .run(&format!("run add.py add_data.json --program {STORED}"))
        .exits(0);
    assert_eq!(
        Watcher::start(&sandbox, "").until_offset("add", 3)["reused"],
        true
    );

    let stored = |status, params| json!({"format": 1, "status": status, "params": params});
    for forged in [
        stored("solved", json!({"offset": 4})).to_string(),
        stored("solved", json!({"offset": [99, 1]})).to_string(),
        stored("unsatisfiable", Value::Null).to_string(),
        r#"{"format": 1, "par"#.into(),
    ] {
        sandbox.write(STORED, forged);
        let result = Watcher::start(&sandbox, "").event("result", "add");
        assert_eq!(result["params"]["offset"], 3);
        assert_eq!(result["reused"], Value::Null);
    }
}

#[test]
fn a_program_is_kept_through_an_error_and_a_restart() {
    let sandbox = sandbox(&[]);
    let watcher = Watcher::settled(&sandbox, "");
    sandbox.write("w/add.py", "(");
    watcher.until_status("error");
    drop(watcher);
    assert_has(&sandbox.read(STORED), r#""status":"error""#);
    sandbox.write("w/add.py", MODEL);
    assert_eq!(
        Watcher::start(&sandbox, "").until_offset("add", 3)["reused"],
        true
    );
}

#[test]
fn a_stored_result_is_whole_at_every_moment_and_after_a_kill() {
    let sandbox = sandbox(&[]);
    drop(Watcher::settled(&sandbox, ""));
    let stored = || serde_json::from_str::<Value>(&sandbox.read(STORED)).unwrap();
    for offset in 0..10 {
        sandbox.write("w/add_data.json", data(offset));
        let watcher = Watcher::start(&sandbox, "");
        watcher.event("started", "add");
        // Every other kill comes in mid-search, and the rest just as the result is replaced.
        let began = std::time::Instant::now();
        while offset % 2 == 0 && stored()["params"]["offset"] != offset {
            assert!(began.elapsed() < crate::sandbox::PATIENCE);
        }
        watcher.process.signal(Signal::SIGKILL);
        drop(watcher);
        assert_eq!(stored()["status"], "solved");
    }
    crate::sandbox::wait_until("no process is left", || sandbox.processes().is_empty());
}

#[test]
fn a_second_daemon_is_refused_even_by_another_path() {
    let sandbox = sandbox(&[]);
    let watcher = Watcher::settled(&sandbox, "");
    std::fs::remove_dir_all(sandbox.path("w/.terpd")).unwrap();
    sandbox.run("watch bin/../w").refuses(&["already watching"]);
    sandbox.write("w/add_data.json", data(4));
    watcher.until_offset("add", 4);
    assert_has(&sandbox.read(STORED), r#""offset":4"#);
}

#[test]
fn a_watch_that_cannot_begin_says_why() {
    let sandbox = sandbox(&[]);
    sandbox
        .run("watch absent")
        .refuses(&["cannot watch absent"]);
    sandbox.run("watch add.py").refuses(&["Not a directory"]);
    sandbox
        .run("watch w --backend nobody")
        .refuses(&["`nobody`"]);
    sandbox.write("w/terpd.yaml", "jobs: many");
    sandbox.run("watch w").refuses(&["terpd.yaml:1"]);
}

#[test]
fn a_result_has_the_local_time() {
    let sandbox = sandbox(&[]);
    let watcher = Watcher::start(&sandbox, "");
    let result = watcher.event("result", "add");
    let time = result["time"].as_str().unwrap();
    let mut date = std::process::Command::new("date");
    let parsed = date.args(["--iso-8601=seconds", "--date", time]).output();
    assert_eq!(parsed.unwrap().stdout, format!("{time}\n").as_bytes());
}
