//! The fixed contract of the command line.

use nix::sys::signal::Signal;
use serde_json::json;

use crate::library;
use crate::sandbox::{CONTRADICTION, MODEL, Sandbox, assert_has, named};

const BATCHES: &str = r#"[
    {"batch_name": "train", "instances": [{"x": 1, "y": 4}]},
    {"batch_name": "test", "instances": [{"x": 2, "y": 7}, {"x": 3, "y": 8}, {"x": 0, "y": 3}]}
]"#;

#[test]
fn a_model_without_params_is_refuted_whatever_the_backend() {
    let sandbox = Sandbox::new();
    sandbox.write("copy.py", "x = Input(4)\ny = Output(4)\ny.set_to(x)\n");
    sandbox.write("copy_data.json", r#"[{"x": 1, "y": 2}]"#);
    let run = sandbox.run("solve copy.py copy_data.json --backend anneal --json");
    assert_eq!(run.exits(1).json()["status"], "unsatisfiable");
}

#[test]
fn the_default_portfolio_finds_a_turing_machine() {
    let result = library::solve("turing", "invert", "--json").exits(0).json();
    assert_eq!(result["task"], "turing_invert");
    assert_eq!(result["hypers"]["tapeLength"], 5);
    assert_eq!(result["batches"]["train"], json!({"passed": 5, "total": 5}));
}

#[test]
fn the_default_portfolio_finds_a_key_and_refutes_an_impossible_task() {
    library::solve("scrambler", "key", "--json").exits(0);
    let result = library::solve("sorting_network", "4_impossible", "--json")
        .exits(1)
        .json();
    assert_eq!(result["status"], "unsatisfiable");
    assert!(result.get("params").is_none());
}

#[test]
fn a_result_has_the_fields_of_the_contract() {
    let sandbox = Sandbox::new();
    sandbox.write("add_data.json", BATCHES);
    let result = sandbox.solve("--backend sat").exits(0).json();
    assert_eq!(result["format"], 1);
    assert_eq!(result["task"], "add");
    assert_eq!(result["status"], "solved");
    assert_eq!(result["backend"], "sat");
    assert_eq!(result["params"], json!({"offset": 3}));
    assert_eq!(result["batches"]["test"], json!({"passed": 1, "total": 3}));
    assert_eq!(named(&result["backends"], "sat")["outcome"], "solved");
    assert_eq!(result["diagnostics"], json!([]));
    for phase in ["compile", "search", "verify", "total"] {
        assert!(result["seconds"][phase].is_f64());
    }
    sandbox.assert_nothing_is_left();
}

#[test]
fn the_training_batch_and_hyperparameters_can_be_chosen() {
    let sandbox = Sandbox::new();
    sandbox.write("add_data.json", BATCHES);
    sandbox.solve("--train-batch test").exits(1);
    let model = MODEL.replace("offset = Param(10)", "n = Hyper()\noffset = Param(n)");
    sandbox.write("add.py", model);
    sandbox.solve("--set n=3").exits(1);
    assert_eq!(sandbox.solve("--set n=4").exits(0).json()["hypers"]["n"], 4);
}

#[test]
fn readable_output_has_the_program_and_the_scores() {
    let sandbox = Sandbox::new();
    let run = sandbox
        .run("solve add.py add_data.json --backend sat")
        .exits(0);
    for part in ["add: solved by sat", "offset", "2/2"] {
        assert_has(&run.stdout, part);
    }
}

#[test]
fn bad_input_exits_2_with_a_whole_result() {
    let sandbox = Sandbox::new();
    sandbox.write("add.py", MODEL.replace("add(x, offset)", "add(x, ofset)"));
    let run = sandbox.solve("");
    let result = run.json();
    assert_eq!(result["status"], "error");
    assert_eq!(result["diagnostics"][0]["line"], 9);
    run.refuses(&["add.py:9", "ofset"]);
    sandbox.run("solve absent.py").refuses(&["absent.py"]);
}

#[test]
fn wrong_flags_are_refused_with_their_cause() {
    let sandbox = Sandbox::with_plugins(&["honest"]);
    for (flags, cause) in [
        ("--backend honset", "did you mean `honest`"),
        ("--backend sat --backend smt", "no backend named `smt`"),
        ("--option sat.no_such=1", "unknown option `no_such`"),
        ("--option nobody.key=1", "no backend named `nobody`"),
        ("--backend honest --option honest.idle=2", "true or false"),
        ("--option idle", "BACKEND.KEY=VALUE"),
        ("--set n", "HYPER=VALUE"),
        ("--timeout -1", "seconds"),
        ("--jobs 0", "from 1"),
        ("--plugin-dir absent", "absent"),
        ("--config absent.yaml", "absent.yaml"),
    ] {
        sandbox.solve(flags).refuses(&[cause]);
    }
}

#[test]
fn a_timeout_is_undecided() {
    let sandbox = Sandbox::with_plugins(&["honest"]);
    let flags = "--backend honest --option honest.idle=true --timeout 0.3";
    let result = sandbox.solve(flags).exits(3).json();
    assert_eq!(result["status"], "unknown");
    assert_eq!(result["stopped"], "timeout");
    sandbox.assert_nothing_is_left();
}

#[test]
fn a_timeout_ends_the_wait_for_data_from_a_pipe() {
    let sandbox = Sandbox::new();
    nix::unistd::mkfifo(&sandbox.path("pipe"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    let run = sandbox.run("solve add.py pipe --json --timeout 0.3");
    assert_eq!(run.exits(3).json()["stopped"], "timeout");
    sandbox.assert_nothing_is_left();
}

#[test]
fn a_signal_ends_a_solve_with_a_result() {
    for signal in [Signal::SIGINT, Signal::SIGTERM] {
        let sandbox = Sandbox::with_plugins(&["stubborn"]);
        let running = sandbox.start_solve("--backend stubborn --option stubborn.log=log");
        sandbox.wait_for_log("stubborn", 1);
        running.signal(signal);
        assert_eq!(running.finish().exits(130).json()["stopped"], "interrupted");
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn check_gives_the_size_of_a_task_or_its_faults() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("check add.py add_data.json").exits(0);
    assert_has(&run.stdout, "1 param, 3 cells, 2 examples, 10^1.0 programs");
    let result = sandbox
        .run("check add.py add_data.json --json")
        .exits(0)
        .json();
    assert_eq!(result["size"]["examples"], 2);
    sandbox.write("add.py", "offset = Param(");
    let result = sandbox.run("check add.py --json").exits(2).json();
    assert_eq!(result["diagnostics"][0]["severity"], "error");
}

#[test]
fn run_passes_a_result_and_names_the_examples_that_fail() {
    let sandbox = Sandbox::new();
    sandbox.write("result.json", sandbox.solve("").exits(0).stdout);
    let words = "run add.py add_data.json --program result.json";
    assert_has(&sandbox.run(words).exits(0).stdout, "2/2");

    sandbox.write("add_data.json", CONTRADICTION);
    let result = sandbox.run(&format!("{words} --json")).exits(1).json();
    assert_eq!(result["batches"]["train"]["failures"][0]["example"], 1);
    sandbox.run(&format!("{words} --example 0")).exits(0);
    sandbox.run(&format!("{words} --example 1")).exits(1);
    sandbox
        .run(&format!("{words} --example 2"))
        .refuses(&["no example 2"]);
    sandbox.write("result.json", r#"{"params": {"offset": 10}}"#);
    sandbox.run(words).refuses(&["offset"]);
}

#[test]
fn export_goes_to_the_backend_that_knows_the_format() {
    let sandbox = Sandbox::new();
    let run = sandbox
        .run("export add.py add_data.json --format dimacs")
        .exits(0);
    assert_has(&run.stdout, "p cnf");
    let run = sandbox.run("export add.py add_data.json --format lp");
    run.refuses(&["exports `lp`", "dimacs"]);
}

#[test]
fn it_tells_its_version_and_completes_in_shells() {
    let sandbox = Sandbox::new();
    assert_has(
        &sandbox.run("--version").exits(0).stdout,
        env!("CARGO_PKG_VERSION"),
    );
    for shell in ["bash", "zsh", "fish"] {
        let run = sandbox.run(&format!("completions {shell}")).exits(0);
        assert_has(&run.stdout, "plugin-dir");
    }
}

#[test]
fn a_task_in_data_json_has_the_models_name_and_keeps_its_key_in_a_config() {
    let sandbox = Sandbox::new();
    sandbox.rename("add_data.json", "data.json");
    for key in ["add", "data"] {
        sandbox.write(
            "config.yaml",
            format!("tasks: {{{key}: {{portfolio: [sat]}}}}"),
        );
        let run = sandbox.run("solve add.py data.json --json --config config.yaml");
        let result = run.exits(0).json();
        assert_eq!(result["task"], "add");
        assert_eq!(result["backends"].as_array().unwrap().len(), 1);
    }
}
