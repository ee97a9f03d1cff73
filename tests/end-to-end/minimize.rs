//! `--minimize`.

use nix::sys::signal::Signal;
use serde_json::json;

use crate::library;
use crate::sandbox::{CONTRADICTION, MODEL, Running, Sandbox, assert_has, repository};

/// The sandbox's task, with this as the size of `offset`.
fn sized(size: &str, plugins: &[&str]) -> Sandbox {
    let sandbox = Sandbox::with_plugins(plugins);
    let declared = format!("n = Hyper()\noffset = Param(min(10, {size}))");
    sandbox.write("add.py", MODEL.replace("offset = Param(10)", &declared));
    sandbox
}

#[test]
fn four_wires_need_five_comparators_from_below_and_from_above() {
    for start in [4, 12] {
        let flags = format!("--json --minimize numComparators --set numComparators={start}");
        let result = library::solve("sorting_network", "4_impossible", &flags)
            .exits(0)
            .json();
        assert_eq!(result["minimum"]["value"], 5);
        assert_eq!(result["minimum"]["proved"], true);
        assert_eq!(result["hypers"]["numComparators"], 5);
        assert_eq!(result["params"]["low"].as_array().unwrap().len(), 5);
    }
}

#[test]
fn five_wires_get_nine_comparators_and_ctrl_c_keeps_them() {
    let sandbox = Sandbox::new();
    let stem = repository("models/sorting_network/sorting_network");
    let files =
        [".py", "_5_hypers.json", "_5_data.json"].map(|end| format!("{}{end}", stem.display()));
    let flags = "--json --minimize numComparators --set numComparators=10 --backend anneal";
    let mut command = sandbox.command(&format!("solve {flags}"));
    let log = std::fs::File::create(sandbox.path("log")).unwrap();
    let running = Running(Some(command.args(files).stderr(log).spawn().unwrap()));
    sandbox.wait_for_log("numComparators = 9 has a program", 1);
    running.signal(Signal::SIGINT);
    let result = running.finish().exits(130).json();
    assert_eq!(result["status"], "solved");
    assert_eq!(result["minimum"]["value"], 9);
    assert_eq!(result["minimum"]["proved"], false);
}

#[test]
fn the_hyperparameter_needs_no_value_and_a_gap_above_the_minimum_is_crossed() {
    let run = sized("n", &[])
        .run("solve add.py add_data.json --minimize n")
        .exits(0);
    assert_has(&run.stdout, "minimum: n = 4; 3 is proved impossible");
    let sandbox = sized("10 if n == 2 or n > 5 else 2", &[]);
    assert_eq!(
        sandbox.solve("--minimize n --set n=7").exits(0).json()["minimum"]["value"],
        2
    );
}

#[test]
fn the_result_runs_at_its_minimum_unless_the_size_is_set() {
    let sandbox = sized("n", &[]);
    sandbox.write("add_hypers.json", r#"{"n": 2}"#);
    let files = "add.py add_hypers.json add_data.json --json";
    let solved = sandbox.run(&format!("solve {files} --minimize n")).exits(0);
    sandbox.write("result.json", solved.stdout);
    for (flags, size) in [("", 4), ("--set n=7", 7)] {
        let run = sandbox.run(&format!("run {files} --program result.json {flags}"));
        assert_eq!(run.exits(0).json()["hypers"]["n"], size);
    }
}

#[test]
fn an_incomplete_backend_proves_no_minimum() {
    let run = sized("n", &["unsure"]).solve("--minimize n --set n=9 --backend unsure");
    let minimum = &run.exits(0).json()["minimum"];
    assert_eq!(
        [&minimum["value"], &minimum["proved"]],
        [&json!(4), &json!(false)]
    );
}

#[test]
fn examples_that_fit_no_size_and_unknown_names_are_reported() {
    let sandbox = sized("n", &[]);
    sandbox
        .solve("--minimize m --set n=4")
        .refuses(&["no hyperparameter `m`", "it has n"]);
    sandbox.write("add_data.json", CONTRADICTION);
    let run = sandbox
        .solve("--minimize n --set n=2 --backend sat")
        .exits(1);
    assert_has(&run.stderr, "no value of `n` from 2 to 34 has a program");
    assert!(run.json().get("minimum").is_none());
}
