//! The tasks in `models/`.

use std::fs;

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
        .filter_map(|name| Some(name.strip_suffix("_data.json")?.to_owned()))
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
        assert_eq!(result["diagnostics"], serde_json::json!([]));
        for score in result["batches"].as_object().unwrap().values() {
            assert_eq!(score["passed"], score["total"], "{result}");
        }
    }
}
