//! Which files make a task: tables, models without data, imports, and files that make none.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_has, data};
use crate::watcher::{Watcher, sandbox};

const PUZZLE: &str = "offset = Param(10)\nassert offset * offset == 49\n";
const SIZED: &str = "n = Hyper()\noffset = Param(10)\nassert offset == n\n";
const IMPORTER: &str = "\
from steps import step
offset = Param(10)
x = Input(10)
y = Output(10)
y.set_to(step(x, offset))
";
const STEP: &str = "def step(a, b):\n    return (a + b) % 10\n";

/// The names of the tasks that `bench` runs, all of which it must solve.
fn solved_by_bench(sandbox: &Sandbox, flags: &str) -> Value {
    let run = sandbox.run(&format!("bench w --seeds 1 --json {flags}"));
    let figures = run.exits(0).json();
    let tasks = figures["tasks"].as_array().unwrap().iter();
    let solved = tasks.inspect(|row| assert_eq!(row["solved"], 1, "{row}"));
    solved.map(|row| row["task"].clone()).collect()
}

#[test]
fn tables_are_tasks_and_json_of_the_same_name_wins_with_a_warning() {
    let sandbox = sandbox(&[]);
    sandbox.write("w/add_data.csv", "x,y\n1,9\n");
    sandbox.write("w/add_tabs_data.tsv", "x\ty\n1\t3\n");
    sandbox.write("w/add_lines_data.jsonl", "{\"x\": 1, \"y\": 2}\n");
    let warning = "w/add_data.csv is ignored in favour of w/add_data.json";
    assert_has(&sandbox.run("bench w --seeds 1").exits(0).stderr, warning);
    let tasks = solved_by_bench(&sandbox, "");
    assert_eq!(tasks, json!(["add", "add_lines", "add_tabs"]));

    let watcher = Watcher::settled(&sandbox, "");
    assert_has(&sandbox.read("log"), warning);
    fs::remove_file(sandbox.path("w/add_data.json")).unwrap();
    watcher.until_offset("add", 8);
    sandbox.write("w/add_data.csv", "x,y\n1,7\n");
    watcher.until_offset("add", 6);
}

#[test]
fn a_model_that_needs_no_data_is_a_task_alone_or_with_each_of_its_hypers() {
    let sandbox = sandbox(&[]);
    sandbox.write("w/puzzle.py", PUZZLE);
    sandbox.write("w/sized.py", SIZED);
    sandbox.write("w/sized_2_hypers.json", r#"{"n": 2}"#);
    sandbox.write("w/more/sized_5_hypers.yaml", "n: 5");
    sandbox.write("w/lonely.py", SIZED);
    sandbox.write(
        "w/marked.py",
        format!("{PUZZLE}#__IMPORT_OBSERVED_OUTPUTS__\n"),
    );
    sandbox.write("w/open.py", format!("{PUZZLE}x = Input(2)\n"));
    sandbox.write("w/script.py", "# Param(3)\nprint(1)\n");
    sandbox.write("w/claimed.py", PUZZLE);
    sandbox.write("w/claimed_once_data.json", "[{}]");
    sandbox.write("w/listed.py", PUZZLE);
    sandbox.write("w/terpd.yaml", "tasks: {other: {model: ./listed.py}}");
    sandbox.write("w/machine.py", "offset = Param(10)\n");
    sandbox.write(
        "w/user.py",
        "from machine import offset\nassert offset == 1\n",
    );
    sandbox.write("far/alone.py", PUZZLE);
    sandbox.write("far/named.py", SIZED);
    sandbox.write("w/named_hypers.json", r#"{"n": 1}"#);
    let expected = "add claimed_once more/sized_5 named other puzzle sized_2 user";
    let tasks = solved_by_bench(&sandbox, "--models far");
    assert_eq!(tasks, Value::from_iter(expected.split(' ')));
}

#[test]
fn a_task_without_data_outlasts_a_broken_save_and_yields_to_data() {
    let sandbox = sandbox(&[]);
    let watcher = Watcher::settled(&sandbox, "");
    sandbox.write("w/puzzle.py", PUZZLE);
    watcher.until_offset("puzzle", 7);
    sandbox.write("w/puzzle.py", "offset = Pa(");
    assert_eq!(watcher.event("result", "puzzle")["status"], "error");
    sandbox.write("w/puzzle.py", PUZZLE);
    assert_eq!(watcher.until_offset("puzzle", 7)["reused"], true);
    sandbox.write("w/puzzle_one_data.json", "[{}]");
    watcher.event("removed", "puzzle");
    watcher.until_offset("puzzle_one", 7);
}

#[test]
fn an_imported_file_restarts_the_task_when_created_saved_or_deleted() {
    for flags in ["", "--poll"] {
        let sandbox = sandbox(&[]);
        sandbox.write("elsewhere/add.py", IMPORTER);
        sandbox.write("w/terpd.yaml", "tasks: {add: {model: ../elsewhere/add.py}}");
        let watcher = Watcher::start(&sandbox, flags);
        watcher.until_status("error");
        sandbox.write("elsewhere/steps.py", STEP);
        watcher.until_offset("add", 3);
        sandbox.write("elsewhere/steps.py", STEP.replace('+', "-"));
        watcher.until_offset("add", 7);
        fs::remove_file(sandbox.path("elsewhere/steps.py")).unwrap();
        watcher.until_status("error");
    }
}

#[test]
fn every_command_reads_imports_and_a_helper_is_no_model() {
    let sandbox = sandbox(&[]);
    sandbox.write("w/add.py", IMPORTER.replace("steps", "add_steps"));
    sandbox.write("w/add_steps.py", STEP);
    sandbox.write("w/add_steps_data.json", data(2));
    assert_eq!(solved_by_bench(&sandbox, ""), json!(["add", "add_steps"]));
    let run = |words: &str| sandbox.run(&format!("{words} w/add.py w/add_data.json"));
    sandbox.write("result.json", run("solve --json").exits(0).stdout);
    for words in [
        "check",
        "run --program result.json",
        "export --format dimacs",
    ] {
        run(words).exits(0);
    }
}

#[test]
fn a_file_that_looks_like_data_and_belongs_to_no_task_is_named_once() {
    let sandbox = sandbox(&[]);
    let strays = [
        ("add.csv", "x,y\n1,2\n", "its name is not of the form"),
        ("first.json", &*data(1), "its name is not of the form"),
        ("b.yaml", "train:\n- x: 1\n", "its name is not of the form"),
        ("add_2_data.xlsx", "", "terpd does not read that format"),
        ("add_3_hypers.json", "{}", "there is no add_3_data.*"),
    ]
    .map(|(name, text, why)| {
        sandbox.write(&format!("w/{name}"), text);
        format!("w/{name} belongs to no task: {why}")
    });
    sandbox.write("w/add_data.xlsx", "");
    sandbox.write("w/package.json", r#"{"name": "other"}"#);
    let watcher = Watcher::settled(&sandbox, "");
    sandbox.write("w/later.tsv", "x\ty\n");
    sandbox.wait_for_log("w/later.tsv belongs to no task", 1);
    watcher.assert_quiet(&sandbox);
    let log = sandbox.read("log");
    strays.iter().for_each(|stray| assert_has(&log, stray));
    assert_has(&log, "the data of add.py is called add_data.csv");
    assert_eq!(log.matches("belongs to no task").count(), strays.len() + 1);
}
