//! Strategies, cores and configs.

use std::collections::BTreeSet;
use std::fs;

use nix::sys::signal::Signal;

use crate::sandbox::{Run, Sandbox, assert_has, assert_outcome, named, repository};

/// Solves with two honest backends, `first` and `second`, under this config.
fn solve_with(config: &str, flags: &str) -> Run {
    let sandbox = Sandbox::with_plugins(&["first", "second"]);
    sandbox.write("config.yaml", config);
    sandbox.solve(&format!("--config config.yaml {flags}"))
}

#[test]
fn a_race_starts_everybody_even_on_one_core() {
    let config = "strategy: race
portfolio: [{name: first, options: {idle: true}}, {name: second, after: 1000}]";
    let result = solve_with(config, "--jobs 1").exits(0).json();
    assert_outcome(&result, "first", "cancelled", "");
    assert_outcome(&result, "second", "solved", "");
}

#[test]
fn a_sequence_keeps_to_its_order_and_its_budgets() {
    let config = "strategy: sequential
portfolio: [{name: first, budget: 0.1, options: {idle: true}}, second, sat]";
    let result = solve_with(config, "--jobs 3").exits(0).json();
    assert_outcome(&result, "first", "gave_up", "budget of 0.1 s");
    assert_outcome(&result, "second", "solved", "");
    assert_outcome(&result, "sat", "not_started", "");
}

#[test]
fn stages_join_as_time_passes() {
    let config = "portfolio:
  - {name: first, options: {idle: true}}
  - {name: sat, after: 1000}
  - {name: absent, optional: true}
  - {name: second, after: 0.1}";
    let result = solve_with(config, "--jobs 2").exits(0).json();
    assert_outcome(&result, "second", "solved", "");
    assert_outcome(&result, "sat", "not_started", "");
    assert_eq!(result["backends"].as_array().unwrap().len(), 3);
}

#[test]
fn a_backend_may_appear_twice_with_different_options() {
    let config = "portfolio: [{name: first, options: {idle: true}}, first]";
    assert_eq!(solve_with(config, "").exits(0).json()["backend"], "first#2");
    let config = "portfolio: [{name: first, label: a}, {name: first, label: b}]";
    let run = solve_with(config, "--option a.idle=true");
    assert_eq!(run.exits(0).json()["backend"], "b");
}

#[test]
fn a_task_overrides_the_config_and_a_flag_overrides_the_task() {
    let config = "portfolio: [first]\ntasks: {add: {portfolio: [second]}}";
    let winner = |flags| solve_with(config, flags).exits(0).json()["backend"].clone();
    assert_eq!(winner(""), "second");
    assert_eq!(winner("--name other"), "first");
    assert_eq!(winner("--backend sat"), "sat");
}

#[test]
fn spare_cores_go_to_further_seeds() {
    let sandbox = Sandbox::with_plugins(&["honest"]);
    let running = sandbox.start_solve(
        "--backend honest --jobs 6 --seed 7 --option honest.idle=true --option honest.log=log",
    );
    sandbox.wait_for_log("seed=", 6);
    running.signal(Signal::SIGINT);
    running.finish().exits(130);
    let log = sandbox.read("log");
    assert_eq!(log.lines().count(), 6);
    assert_eq!(log.lines().collect::<BTreeSet<_>>().len(), 6);
    assert_has(&log, "seed=7 ");
}

#[test]
fn backends_beyond_jobs_are_paused_even_if_they_reach_no_checkpoint() {
    let sandbox = Sandbox::with_plugins(&["stubborn"]);
    let config = "portfolio: [stubborn, stubborn, stubborn]\noptions: {stubborn: {log: log}}";
    sandbox.write("config.yaml", config);
    let running = sandbox.start_solve("--config config.yaml --jobs 1");
    sandbox.wait_for_log("seed=", 3);
    // With the daemon held still, the picture cannot change while it is taken.
    running.signal(Signal::SIGSTOP);
    crate::sandbox::wait_until("the daemon and two of three backends are stopped", || {
        let processes = sandbox.processes();
        let statuses = processes
            .iter()
            .flat_map(|one| fs::read_to_string(one.join("status")));
        statuses
            .filter(|status| status.contains("(stopped)"))
            .count()
            >= 3
    });
    drop(running);
    sandbox.assert_nothing_is_left();
}

#[test]
fn a_wrong_config_is_refused_at_its_line() {
    for (config, place, cause) in [
        ("jobs: 1\nstratgy: race", "config.yaml:2", "stratgy"),
        ("strategy: fastest", "config.yaml:1", "sequential"),
        ("portfolio: []", "config.yaml:1", "needs a backend"),
        (
            "portfolio:\n  - first\n  - secnod",
            "config.yaml:3",
            "`second`",
        ),
        (
            "portfolio:\n  - name: first\n    share: 0",
            "config.yaml:3",
            "share",
        ),
        (
            "portfolio: [first]\noptions:\n  first: {idel: true}",
            "config.yaml:3",
            "`idle`",
        ),
        (
            "tasks:\n  ../out: {seed: 1}",
            "config.yaml:2",
            "relative path",
        ),
        ("timeout: -1", "config.yaml:1", "seconds"),
    ] {
        solve_with(config, "").refuses(&[place, cause]);
    }
    solve_with("# nothing yet\n", "").exits(0);
}

#[test]
fn the_configs_that_ship_are_valid() {
    let sandbox = Sandbox::new();
    let files = fs::read_dir(repository("configs")).unwrap();
    let mut paths: Vec<_> = files.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|one| one == "yaml"));
    assert!(paths.len() >= 3);
    for path in paths {
        let mut command = sandbox.command("backends --json --config");
        let run = Run::from(command.arg(path).output().unwrap());
        assert_eq!(named(&run.exits(0).json(), "sat")["available"], true);
    }
}
