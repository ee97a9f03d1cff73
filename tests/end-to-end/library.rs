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
    // Data without a program may get the hint to tolerate some rows.
    if result["status"] != "unsatisfiable" {
        assert_eq!(result["diagnostics"], json!([]), "{words}");
    }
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
fn the_jobs_with_wrong_rows_name_them() {
    for (files, outliers) in [
        ("pricing.py pricing_data.csv", json!([7, 60, 151])),
        ("digest.py digest_corrupt_data.tsv", json!([17])),
    ] {
        let result = job(&format!("solve {files} --tolerate 5"));
        assert_eq!(
            (&result["outliers"], &result["fewest"]),
            (&outliers, &json!(true))
        );
    }
}

#[test]
fn the_jobs_with_a_specification_are_proved() {
    let cost = json!({"value": 4, "proved": true, "bound": 4});
    assert_eq!(job("solve multiplier.py")["cost"], cost);
    for number in [1, 4, 7, 9, 13, 14, 17] {
        let result = job(&format!(
            "solve bit_hacks.py bit_hacks_{number:02}_hypers.json"
        ));
        assert_eq!(result["proof"]["method"], "solver", "{result}");
    }
}

#[test]
fn the_merge_is_right_and_is_not_if_it_compares_the_other_way() {
    let sandbox = Sandbox::new();
    let read = |name: &str| fs::read_to_string(repository("models/jobs").join(name)).unwrap();
    sandbox.write("merge.py", read("merge.py").replace("68, 5", "68, 3"));
    let (program, words) = (
        read("merge_program.yaml"),
        "run merge.py --program p.yaml --json",
    );
    sandbox.write("p.yaml", &program);
    assert!(sandbox.run(words).exits(0).json()["proof"].is_object());
    sandbox.write("p.yaml", program.replace("less-than, jnz", "less-than, jz"));
    let found = &sandbox.run(words).exits(1).json()["counterexample"];
    assert_eq!(found["message"], "this `ensure` fails");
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
