//! The tasks in `models/`.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox, assert_has, repository};

/// Runs `terpd solve` with these flags on the task `MODEL_TASK`.
pub fn solve(model: &str, task: &str, flags: &str) -> Run {
    let sandbox = Sandbox::new();
    let folder = repository("models").join(model);
    let mut command = sandbox.command(&format!("solve {flags}"));
    command.arg(folder.join(format!("{model}.py")));
    for part in ["hypers", "data"] {
        command.arg(folder.join(format!("{model}_{task}_{part}.json")));
    }
    command.output().unwrap().into()
}

#[test]
fn the_index_lists_every_task() {
    let index = fs::read_to_string(repository("models/README.md")).unwrap();
    let folders = fs::read_dir(repository("models")).unwrap().flatten();
    let files = folders.flat_map(|folder| fs::read_dir(folder.path()).into_iter().flatten());
    let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
    let tasks: Vec<String> = names
        .filter_map(|name| Some(name.split_once("_data.")?.0.to_owned()))
        .collect();
    assert!(!tasks.is_empty());
    tasks
        .iter()
        .for_each(|task| assert_has(&index, &format!("`{task}`")));
}

#[test]
fn the_small_tasks_are_solved_and_pass_their_held_out_examples() {
    for (model, task) in [
        ("tape_automaton", "xor"),
        ("parity_chain", "32"),
        ("crc", "8"),
        ("check_digit", "ean8"),
        ("check_digit", "luhn"),
        ("bit_tricks", "abs"),
        ("bit_tricks", "average"),
    ] {
        let result = solve(model, task, "--json").exits(0).json();
        assert_eq!(result["diagnostics"], json!([]));
        for score in result["batches"].as_object().unwrap().values() {
            assert_eq!(score["passed"], score["total"], "{result}");
        }
    }
}

fn job(words: &str) -> Value {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&format!("{words} --json"));
    let output = command.current_dir(repository("models/jobs")).output();
    let result = Run::from(output.unwrap()).json();
    assert_eq!(result["diagnostics"], json!([]), "{words}");
    result
}

#[test]
fn the_jobs_with_one_answer_find_it() {
    for (files, params) in [
        (
            "lcg.py lcg_data.csv",
            json!({"multiplier": 1664525, "increment": 1013904223}),
        ),
        ("money.py", json!({"digits": [9, 5, 6, 7, 1, 0, 8, 2]})),
        (
            "digest.py digest_data.tsv",
            json!({"taps": 0x98, "seed": 0x3e}),
        ),
        (
            "crc.py crc_8_hypers.json crc_8_data.csv",
            json!({"polynomial": 0x31}),
        ),
    ] {
        let result = job(&format!("solve {files}"));
        for (name, value) in params.as_object().unwrap() {
            assert_eq!(result["params"][name], *value, "{result}");
        }
    }
}

#[test]
fn the_other_jobs_are_decided_or_at_least_read() {
    for (words, status) in [
        ("solve polynomial.py polynomial_data.csv", "solved"),
        ("solve forth.py forth_data.json", "solved"),
        ("solve mealy.py mealy_data.jsonl", "solved"),
        ("solve names.py names_data.csv", "solved"),
        ("solve regex.py regex_data.yaml", "solved"),
        ("solve robot.py robot_data.json", "solved"),
        ("solve grid.py grid_data.json", "solved"),
        ("solve pricing.py pricing_data.csv", "unsatisfiable"),
        ("solve digest.py digest_corrupt_data.tsv", "unsatisfiable"),
        ("check crc.py crc_16_hypers.json crc_16_data.csv", "ok"),
    ] {
        assert_eq!(job(words)["status"], status, "{words}");
    }
}
