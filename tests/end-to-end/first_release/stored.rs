//! The results that the first release stored, and the configs that it shipped or took.

use std::collections::BTreeMap;

use super::{file, read_json, sandbox};
use crate::sandbox::{Run, named};
use crate::watcher::Watcher;

#[test]
fn a_watch_takes_up_every_stored_program() {
    let sandbox = sandbox();
    // It was broken when its result was stored, so its program is under `previous`.
    sandbox.write("w/line_broken_data.json", r#"[{"x": 1, "y": 7}]"#);
    let watcher = Watcher::start(&sandbox, "");
    let mut results = BTreeMap::new();
    while results.len() < 5 {
        let result = watcher
            .until(|event| event["event"] == "result")
            .pop()
            .unwrap();
        results.insert(result["task"].as_str().unwrap().to_owned(), result);
    }
    assert_eq!(
        results.remove("line_none").unwrap()["status"],
        "unsatisfiable"
    );
    for (task, result) in results {
        let stored = read_json(&format!("stored/{task}.json"));
        let stored = stored.get("previous").unwrap_or(&stored);
        assert_eq!(result["reused"], true, "{result}");
        assert_eq!(result["params"], stored["params"], "{task}");
        assert_eq!(result["backend"], stored["backend"], "{task}");
    }
}

#[test]
fn a_saved_minimum_and_a_saved_nearest_miss_still_run() {
    let sandbox = sandbox();
    let cases = read_json("commands.json");
    let saved = |key: &str| {
        let mut results = cases.as_array().unwrap().iter().map(|case| &case["json"]);
        results.find(|result| result[key].is_object()).unwrap()
    };
    let run = |task: &str| {
        let files = format!("w/line.py w/{task}_hypers.json w/{task}_data.json");
        sandbox.run(&format!("run {files} --program saved.json --json"))
    };
    sandbox.write("saved.json", saved("minimum").to_string());
    run("deep/line_three").exits(0);
    sandbox.write(
        "saved.json",
        saved("nearest_miss")["nearest_miss"].to_string(),
    );
    assert_eq!(run("line_none").exits(1).json()["status"], "failed");
}

#[test]
fn every_config_still_solves_a_task() {
    let sandbox = sandbox();
    let path = format!("{}:/usr/bin:/bin", file("bin").display());
    for (config, member) in [
        ("default.yaml", "anneal"),
        ("race.yaml", "sat"),
        ("sequential.yaml", "anneal-long"),
        ("slurm.yaml", "anneal"),
        ("every_key.yaml", "prover"),
        ("plain.json", "sat#2"),
    ] {
        let words = format!("solve add.py add_data.json --json --config configs/{config}");
        let output = sandbox.command(&words).env("PATH", &path).output();
        let result = Run::from(output.unwrap()).exits(0).json();
        assert_eq!(result["params"]["offset"], 3, "{config}");
        named(&result["backends"], member);
    }
}

#[test]
fn a_task_that_a_config_names_keeps_its_own_keys() {
    let sandbox = sandbox();
    let result =
        Watcher::start(&sandbox, "--config configs/every_key.yaml").event("result", "named");
    assert_eq!(result["backend"], "sat");
    assert_eq!(result["hypers"]["n"], 3);
    assert_eq!(result["batches"]["test"]["passed"], 2);
    assert_eq!(result["batches"]["train"]["passed"], 1);
}
