//! A plugin's fault costs that backend alone, and the result names the backend and the cause.

use nix::sys::signal::Signal;
use serde_json::Value;

use crate::sandbox::{Sandbox, assert_has, assert_outcome, named, wait_until};

/// Races a backend against `sat`, which is let in only once the other has left.
fn race_before_sat(sandbox: &Sandbox, name: &str) -> Value {
    let config = format!("portfolio: [{name}, {{name: sat, after: 1000}}]\nmemory_mb: 50");
    sandbox.write("config.yaml", config);
    let result = sandbox
        .solve("--config config.yaml --jobs 1")
        .exits(0)
        .json();
    assert_eq!(result["backend"], "sat");
    assert_eq!(result["params"]["offset"], 3);
    sandbox.assert_nothing_is_left();
    result
}

fn assert_survived(name: &str, outcome: &str, cause: &str) {
    let result = race_before_sat(&Sandbox::with_plugins(&[name]), name);
    assert_outcome(&result, name, outcome, cause);
}

#[test]
fn a_crash_in_mid_race_is_survived() {
    assert_survived("panics", "crashed", "panicked: an index was out of range");
    assert_survived("aborts", "crashed", "SIGABRT");
    assert_survived("segfaults", "crashed", "SIGSEGV");
    assert_survived("exits", "crashed", "exited with status 0");
}

#[test]
fn a_crash_while_loading_is_survived() {
    assert_survived("panics_loading", "unavailable", "panicked: no description");
    assert_survived("aborts_loading", "crashed", "(aborted) while loading");
    assert_survived("segfaults_loading", "crashed", "fault) while loading");
}

#[test]
fn a_library_that_never_loads_holds_nobody_up() {
    let sandbox = Sandbox::with_plugins(&["hangs_loading"]);
    let run = sandbox.solve("--backend hangs_loading --backend sat --jobs 1");
    assert_outcome(
        &run.exits(0).json(),
        "hangs_loading",
        "cancelled",
        "not loaded",
    );
    sandbox.assert_nothing_is_left();
}

#[test]
fn wrong_programs_are_rejected_and_the_race_goes_on() {
    assert_survived("wrong", "rejected", "wrong program: on example 0");
    assert_survived("out_of_domain", "rejected", "outside its domain");
    assert_survived("misshapen", "rejected", "2 values for 1 params");
}

#[test]
fn a_backend_may_search_on_after_a_rejection() {
    let sandbox = Sandbox::with_plugins(&["persistent"]);
    let result = sandbox.solve("--backend persistent").exits(0).json();
    assert_eq!(result["params"]["offset"], 3);
    assert_outcome(&result, "persistent", "solved", "wrong program");
}

#[test]
fn only_a_complete_backend_is_believed_that_no_program_exists() {
    assert_survived("incomplete", "rejected", "not complete");
    let sandbox = Sandbox::with_plugins(&["incomplete"]);
    let result = sandbox.solve("--backend incomplete").exits(3).json();
    assert_eq!(result["stopped"], "exhausted");
}

#[test]
fn out_of_memory_is_never_unsatisfiable() {
    assert_survived(
        "glutton",
        "crashed",
        "out of memory: over the limit of 50 MB",
    );
    let sandbox = Sandbox::with_plugins(&["glutton"]);
    let result = sandbox
        .solve("--backend glutton --memory-mb 40")
        .exits(3)
        .json();
    assert_outcome(&result, "glutton", "crashed", "limit of 40 MB");
}

#[test]
fn the_memory_of_an_outside_solver_counts() {
    let sandbox = Sandbox::with_plugins(&["breeds_a_glutton"]);
    let run = sandbox.solve(
        "--backend breeds_a_glutton --option breeds_a_glutton.idle=true --jobs 1 --memory-mb 40",
    );
    assert_outcome(
        &run.exits(3).json(),
        "breeds_a_glutton",
        "crashed",
        "limit of 40 MB",
    );
    sandbox.assert_nothing_is_left();
}

#[test]
fn the_kernel_would_kill_a_backend_for_memory_before_the_daemon() {
    let sandbox = Sandbox::with_plugins(&["stubborn"]);
    let _running = sandbox.start_solve("--backend stubborn --jobs 1");
    wait_until("the backend alone is marked", || {
        let scores = sandbox.processes().into_iter();
        let scores =
            scores.flat_map(|process| std::fs::read_to_string(process.join("oom_score_adj")));
        scores.filter(|score| score == "1000\n").count() == 1
    });
}

#[test]
fn a_backend_that_fails_is_credited_only_with_a_miss_that_it_found() {
    let sandbox = Sandbox::with_plugins(&["guesses_and_fails", "misses_and_fails"]);
    let result = sandbox
        .solve("--backend guesses_and_fails --jobs 1")
        .exits(3)
        .json();
    assert_outcome(&result, "guesses_and_fails", "crashed", "its solver died");
    assert_eq!(result.get("nearest_miss"), None);
    let result = sandbox
        .solve("--backend misses_and_fails --jobs 1")
        .exits(3)
        .json();
    assert_eq!(result["nearest_miss"]["params"]["offset"], 2);
}

#[test]
fn a_backend_that_ignores_cancellation_is_killed() {
    let sandbox = Sandbox::with_plugins(&["stubborn"]);
    let run = sandbox.solve("--backend stubborn --backend sat --jobs 1");
    assert_outcome(&run.exits(0).json(), "stubborn", "cancelled", "");
    sandbox.assert_nothing_is_left();

    let running = sandbox.start_solve("--backend stubborn --option stubborn.log=log");
    sandbox.wait_for_log("stubborn", 1);
    running.signal(Signal::SIGINT);
    let result = running.finish().json();
    assert_outcome(&result, "stubborn", "cancelled", "had not stopped");
    sandbox.assert_nothing_is_left();
}

#[test]
fn what_a_plugin_prints_stays_out_of_the_results_and_off_the_terminal() {
    let sandbox = Sandbox::with_plugins(&["prints"]);
    let result = sandbox.solve("--backend prints").exits(0).json();
    assert_outcome(&result, "prints", "solved", "it printed: hello");
    let run = sandbox.run("solve add.py add_data.json --backend prints");
    assert_has(&run.stdout, "from the plugin");
    assert!(!run.stdout.contains('\u{1b}') && !run.stderr.contains('\u{1b}'));
}

#[test]
fn grandchildren_end_with_their_worker() {
    assert_survived("breeds_and_aborts", "crashed", "SIGABRT");
    let sandbox = Sandbox::with_plugins(&["breeds"]);
    sandbox
        .solve("--backend breeds --option breeds.log=log")
        .exits(0);
    assert_has(&sandbox.read("log"), "bred");
    sandbox.assert_nothing_is_left();
}

#[test]
fn no_process_outlives_a_killed_daemon_not_even_a_paused_one() {
    let sandbox = Sandbox::with_plugins(&["breeds", "stubborn"]);
    let running = sandbox.start_solve(
        "--backend breeds --backend stubborn --jobs 1 --option breeds.idle=true \
         --option breeds.log=log --option stubborn.log=log",
    );
    sandbox.wait_for_log("bred", 1);
    sandbox.wait_for_log("stubborn", 1);
    wait_until("a worker is paused", || {
        let status = |process: &std::path::PathBuf| std::fs::read_to_string(process.join("status"));
        let processes = sandbox.processes();
        processes
            .iter()
            .flat_map(status)
            .any(|text| text.contains("(stopped)"))
    });
    running.signal(Signal::SIGKILL);
    assert_eq!(running.finish().code, None);
    sandbox.assert_nothing_is_left();
}

#[test]
fn files_that_are_not_plugins_of_this_abi_are_unavailable() {
    let sandbox = Sandbox::new();
    sandbox.install("other_abi", "plugins/libterpd_future_plugin.so");
    sandbox.write("plugins/libjunk.so", "not a library");
    for (name, cause) in [
        ("future", "another ABI"),
        ("junk", "not a loadable library"),
    ] {
        assert_outcome(&race_before_sat(&sandbox, name), name, "unavailable", cause);
        sandbox
            .solve(&format!("--backend {name}"))
            .refuses(&[name, cause]);
    }
}

#[test]
fn backends_lists_every_library_with_the_reason_for_each_unusable_one() {
    let sandbox = Sandbox::with_plugins(&["honest", "panics_loading", "segfaults_loading"]);
    sandbox.install("other_abi", "plugins/libterpd_future_plugin.so");
    sandbox.write("plugins/libjunk.so", "not a library");
    let list = sandbox.run("backends --json").exits(0).json();
    let text = sandbox.run("backends").exits(0).stdout;
    for (name, reason) in [
        ("panics_loading", "panicked"),
        ("segfaults_loading", "SIGSEGV"),
        ("future", "1.0.0, but their types differ; rebuild"),
        ("junk", "not a loadable library"),
    ] {
        assert_eq!(named(&list, name)["available"], false);
        assert_has(named(&list, name)["reason"].as_str().unwrap(), reason);
        assert_has(&text, reason);
    }
    assert_eq!(named(&list, "sat")["source"], "built-in");
    assert_eq!(named(&list, "honest")["available"], true);
    assert_eq!(named(&list, "honest")["options"][1]["name"], "idle");
    sandbox.assert_nothing_is_left();
}
