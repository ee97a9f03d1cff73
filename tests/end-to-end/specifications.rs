//! `ensure` and `assume`, in `solve`, `run` and `watch`.

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox, assert_has};
use crate::watcher::Watcher;

/// Every `k` but 5 fails on one input, which no sample finds.
const NEEDLE: &str = "\
x = Input(2**32)
k = Param(8)
ensure(k == 5 or x ^ (x >> 7) != 0x5b664a46)
";
const THE_NEEDLE: u64 = 0x5bd1_e995;

fn solve(model: &str, flags: &str) -> Run {
    let sandbox = Sandbox::new();
    sandbox.write("m.py", model);
    sandbox.run(&format!("solve m.py {flags}"))
}

fn run(sandbox: &Sandbox, model: &str, params: Value, flags: &str) -> Run {
    sandbox.write("m.py", model);
    sandbox.write("p.json", params.to_string());
    sandbox.run(&format!("run m.py --program p.json {flags}"))
}

#[test]
fn a_specification_that_fails_on_one_of_four_billion_inputs_is_not_taken_for_proved() {
    let result = solve(NEEDLE, "--json").exits(0).json();
    assert_eq!(result["params"]["k"], 5);
    assert_eq!(result["proof"]["method"], "solver");

    let sandbox = Sandbox::new();
    let checked = run(&sandbox, NEEDLE, json!({"k": 4}), "--json")
        .exits(1)
        .json();
    assert_eq!(checked["status"], "failed");
    assert_eq!(checked["counterexample"]["inputs"]["x"], THE_NEEDLE);
    assert_eq!(checked["counterexample"]["line"], 3);
    let text = run(&sandbox, NEEDLE, json!({"k": 5}), "").exits(0).stdout;
    assert_has(
        &text,
        "proved: no fault and no failed `ensure` on every input",
    );
}

#[test]
fn a_fault_on_one_input_counts_even_before_an_assume_that_rules_it_out() {
    let head = "x = Input(2**32)\nk = Param(2)\nkey = x ^ (x >> 7)\n";
    let (fault, assume) = (
        "q = 7 // (key - 0x5b664a46)\n",
        "assume(key != 0x5b664a46)\n",
    );
    let text = solve(&format!("{head}{fault}{assume}ensure(k)"), "")
        .exits(1)
        .stdout;
    assert_has(&text, &format!("input: {{\"x\": {THE_NEEDLE}}}"));
    solve(&format!("{head}{assume}{fault}ensure(k)"), "").exits(0);
}

#[test]
fn assumptions_that_almost_nothing_meets_are_met_and_those_that_nothing_does_are_refused() {
    let model = |more: &str| {
        format!(
            "x = Input(2**32)\nk = Param(256)\nassume(x ^ (x >> 7) == 0x5b664a46{more})\nensure(k == x % 256)"
        )
    };
    let result = solve(&model(""), "--json").exits(0).json();
    assert_eq!(result["params"]["k"], THE_NEEDLE % 256);
    solve(&model(" and x % 2 == 0"), "").refuses(&["no input passes every `assume`", "m.py:3"]);
}

#[test]
fn every_length_of_every_ragged_row_is_an_input() {
    let model = "grid = Input(2)[:2, :2]\nk = Param(4)\nensure([len(row) for row in grid] != [[], [0], [2, 0], [3]][k])";
    let result = solve(model, "--json --solutions 4").exits(0).json();
    assert_eq!(result["programs"], json!([{"k": 3}]));
    assert_eq!(
        result["proof"],
        json!({"method": "exhaustive", "inputs": 1 + 7 + 7 * 7})
    );
}

#[test]
fn the_few_inputs_that_no_program_gets_right_together_are_shown() {
    let model = "x = Input(2**16)\na, b = Param(2**16), Param(2**16)\nensure((a * x + b) % 2**16 == x * x % 2**16)";
    let result = solve(model, "--json").exits(1).json();
    let count = result["core_inputs"].as_array().unwrap().len();
    assert!((2..=3).contains(&count), "{result}");
    assert_eq!(result["core_minimal"], true);
}

#[test]
fn without_a_complete_backend_only_few_inputs_can_be_proved() {
    let model = |size| format!("x = Input({size})\nk = Param(8)\nensure((x ^ k) & 7 == ~x & 7)");
    let result = solve(&model("1000"), "--json --backend anneal")
        .exits(0)
        .json();
    assert_eq!(
        result["proof"],
        json!({"method": "exhaustive", "inputs": 1000})
    );

    let result = solve(&model("2**64"), "--json --backend anneal")
        .exits(3)
        .json();
    assert_eq!(result["unproved"], json!({"k": 7}));
    assert_eq!(
        (&result["params"], &result["proof"]),
        (&Value::Null, &Value::Null)
    );
    let checked = run(
        &Sandbox::new(),
        &model("2**64"),
        json!({"k": 7}),
        "--json --backend anneal",
    );
    assert_eq!(checked.exits(3).json()["status"], "unknown");
}

#[test]
fn a_backend_that_calls_every_program_right_is_not_believed_where_the_verifier_can_tell() {
    let sandbox = Sandbox::with_plugins(&["liar"]);
    let flags = "--json --backend liar";
    let often = "x = Input(2**32)\nk = Param(2)\nensure(k or x % 8 != 3)";
    let checked = run(&sandbox, often, json!({"k": 0}), flags).exits(1).json();
    assert_eq!(
        checked["counterexample"]["inputs"]["x"].as_u64().unwrap() % 8,
        3
    );
    let once = "x = Input(4000)\nk = Param(2)\nensure(k or x * 7 % 4000 != 1234)";
    let checked = run(&sandbox, once, json!({"k": 0}), flags).exits(1).json();
    assert_eq!(checked["counterexample"]["inputs"]["x"], 2462);
}

#[test]
fn rounds_start_no_process_and_an_incremental_plugin_goes_on_where_it_was() {
    // Each `k` but the last fails on an input of its own, which few samples are.
    let model = "x = Input(3001)\nk = Param(9)\nensure(k == 8 or x * 1237 % 3001 != 100 + k)";
    for (name, is_asked_once) in [("forgetful", false), ("learner", true)] {
        let sandbox = Sandbox::with_plugins(&[name]);
        sandbox.write("m.py", model);
        let words = format!("solve m.py --json --jobs 1 --backend {name} --option {name}.log=log");
        let result = sandbox.run(&words).exits(0).json();
        assert_eq!(result["params"]["k"], 8);
        assert!(result["counterexamples"].as_array().unwrap().len() > 2);
        let log = sandbox.read("log");
        let mut processes = Vec::from_iter(log.lines().filter(|line| line.starts_with("process")));
        assert_eq!(processes.len() == 1, is_asked_once, "{log}");
        processes.dedup();
        assert_eq!(processes.len(), 1, "{log}");
        sandbox.assert_nothing_is_left();
    }
}

#[test]
fn an_example_that_fails_an_assume_is_skipped_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.py",
        "x, y, k = Input(9), Output(9), Param(9)\nassume(x < 5)\ny.set_to((x + k) % 9)",
    );
    sandbox.write("m.csv", "x,y\n1,4\n7,7\n2,5");
    let result = sandbox.run("solve m.py m.csv --json").exits(0).json();
    assert_eq!(result["params"]["k"], 3);
    assert_eq!(result["batches"]["train"], json!({"passed": 2, "total": 2}));
    assert_has(
        result["diagnostics"][0]["message"].as_str().unwrap(),
        "example 1 fails an `assume`",
    );
}

#[test]
fn the_smallest_size_is_proved_on_every_input() {
    let model = "n = Hyper()\nx = Input(2**32)\nshifts = Param(8)[n]\nensure(sum(x << s for s in shifts) % 2**32 == 21 * x % 2**32)";
    let result = solve(model, "--json --minimize n").exits(0).json();
    assert_eq!(
        (&result["minimum"]["value"], &result["minimum"]["proved"]),
        (&json!(3), &json!(true))
    );
    assert_eq!(result["proof"]["method"], "solver");
}

#[test]
fn a_watch_proves_a_stored_program_again_and_keeps_its_counterexamples() {
    let sandbox = Sandbox::new();
    let model = |needle: u64| {
        format!("x = Input(2**32)\nk = Param(2)\nensure(k == 1 or x ^ (x >> 7) != {needle})")
    };
    let stored =
        json!({"format": 1, "status": "solved", "params": {"k": 0}, "proof": {"method": "solver"}});
    sandbox.write("w/m.py", model(0x5b66_4a46));
    sandbox.write("w/.terpd/m.json", stored.to_string());
    let result = Watcher::start(&sandbox, "").event("result", "m");
    assert_eq!(
        (&result["params"]["k"], &result["reused"]),
        (&json!(1), &Value::Null)
    );

    let watcher = Watcher::start(&sandbox, "");
    let result = watcher.event("result", "m");
    assert_eq!(
        (&result["reused"], &result["proof"]["method"]),
        (&json!(true), &json!("solver"))
    );
    assert_eq!(result["counterexamples"], json!([{"x": THE_NEEDLE}]));

    sandbox.write("w/m.py", model(5).replace("2**32", "2**8"));
    let result = watcher.event("result", "m");
    assert_eq!(
        result["proof"],
        json!({"method": "exhaustive", "inputs": 256})
    );
    assert_eq!(result["counterexamples"], Value::Null);
}
