//! Configs and plugins that change under a watch, and tasks that share its cores.

use std::fs;

use crate::sandbox::{MODEL, assert_has, data, wait_until};
use crate::watcher::{Watcher, sandbox};

/// Tasks whose name has `hard` in it search for ever.
const WITH_HARD_TASKS: &str = "portfolio: [honest]
tasks:
  add_hard1: {options: {honest: {idle: true, log: log}}}
  add_hard2: {options: {honest: {idle: true, log: log}}}";

#[test]
fn hard_tasks_starve_neither_each_other_nor_an_easy_one() {
    let sandbox = sandbox(&["honest"]);
    sandbox.write("w/terpd.yaml", WITH_HARD_TASKS);
    sandbox.write("w/add_hard1_data.json", data(1));
    sandbox.write("w/add_hard2_data.json", data(2));
    let watcher = Watcher::settled(&sandbox, "--jobs 1");
    sandbox.wait_for_log("seed=", 2);
    sandbox.write("w/add_data.json", data(4));
    watcher.until_offset("add", 4);
    assert_eq!(sandbox.read("log").matches("seed=").count(), 2);
}

#[test]
fn a_stale_search_is_cancelled_and_never_reported() {
    let sandbox = sandbox(&["stubborn"]);
    let watcher = Watcher::start(
        &sandbox,
        "--backend stubborn --option stubborn.log=log -j 1",
    );
    sandbox.wait_for_log("seed=", 1);
    sandbox.write("w/add_data.json", data(4));
    sandbox.wait_for_log("seed=", 2);
    wait_until("one worker is left", || sandbox.processes().len() == 3);
    fs::remove_file(sandbox.path("w/add_data.json")).unwrap();
    let events = watcher.until(|event| event["event"] == "removed");
    assert!(events.iter().all(|event| event["event"] != "result"));
    wait_until("no worker is left", || sandbox.processes().len() == 1);
}

#[test]
fn a_changed_config_takes_effect_and_a_broken_one_does_not() {
    let sandbox = sandbox(&["wrong", "honest"]);
    sandbox.write("w/terpd.yaml", "portfolio: [wrong]");
    let watcher = Watcher::start(&sandbox, "");
    watcher.until_status("unknown");
    sandbox.write("w/terpd.yaml", "portfolio: [honest]");
    assert_eq!(watcher.until_offset("add", 3)["backend"], "honest");

    for (offset, broken) in [(1, "portfolio: [sat"), (2, "portfolio: [nobody]")] {
        sandbox.write("w/terpd.yaml", broken);
        sandbox.wait_for_log("last good config", offset as usize);
        sandbox.write("w/add_data.json", data(offset));
        assert_eq!(watcher.until_offset("add", offset)["backend"], "honest");
    }
    assert_has(&sandbox.read("log"), "`nobody`");
}

#[test]
fn a_config_elsewhere_is_followed_and_may_list_tasks() {
    let sandbox = sandbox(&[]);
    sandbox.write("etc/config.yaml", "");
    let watcher = Watcher::settled(&sandbox, "--config etc/config.yaml");
    sandbox.write("etc/interpreter.py", MODEL);
    sandbox.write("etc/cases.json", data(6));
    let listing = "tasks: {mine: {model: interpreter.py, data: cases.json}}";
    sandbox.write("etc/config.yaml", listing);
    let events = watcher.until(|event| event["params"]["offset"] == 6);
    assert!(events.iter().all(|event| event["task"] == "mine"));
    sandbox.write("etc/cases.json", data(7));
    watcher.until_offset("mine", 7);
}

#[test]
fn a_rebuilt_plugin_takes_effect() {
    let sandbox = sandbox(&[]);
    let library = "plugins/libterpd_mine_plugin.so";
    sandbox.install("other_abi", library);
    let watcher = Watcher::start(&sandbox, "--backend mine");
    watcher.until_status("error");
    sandbox.install("misbehaving", "rebuilt");
    sandbox.rename("rebuilt", library);
    assert_eq!(watcher.until_offset("add", 3)["backend"], "mine");
}
