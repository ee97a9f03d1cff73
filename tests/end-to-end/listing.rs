//! Programs and their runs as people read them.

use std::io::{BufRead, BufReader};

use serde_json::json;

use crate::sandbox::{Running, Sandbox, assert_has, data};
use crate::watcher::{self, Watcher};

/// Two lines, of which only the first runs, and a table of which one entry is read.
const MACHINE: &str = "\
op = Param(2)[2]  # values: add, sub\u{1b}tract
amount = Param(4)[2]
bias = Param(4)[3, 2]
x = Input(9)
y = Output(9)
z = Output(4)
acc = Var(9)[2]
acc[0].set_to(x)
if op[0] == 0:
    acc[1].set_to(acc[0] + amount[0])
else:
    acc[1].set_to(acc[0] - amount[0])
y.set_to(acc[1])
z.set_to(bias[2, 1])
";

fn machine() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.py", MACHINE);
    sandbox.write("m.yaml", "[{x: 5, y: 3, z: 1}, {x: 2, y: 0, z: null}]");
    sandbox
}

#[test]
fn params_that_share_a_dimension_are_one_table_with_names_and_dead_cells() {
    let sandbox = machine();
    let listing = "
#  op              amount
0  sub\\u{1b}tract  2
1  ·               ·

#  bias
0  · ·
1  · ·
2  · 1
";
    assert_has(&sandbox.run("solve m.py m.yaml").exits(0).stdout, listing);
    let result = sandbox.run("solve m.py m.yaml --json").exits(0).json();
    assert_eq!(
        result["dead"].as_array().unwrap()[..3],
        ["op[1]", "amount[1]", "bias[0, 0]"]
    );
}

#[test]
fn a_rule_table_has_a_row_for_each_state_and_symbol() {
    let listing = crate::library::solve("turing", "invert", "")
        .exits(0)
        .stdout;
    assert_has(
        &listing,
        "  #  rule_symbol  rule_move  rule_state\n0,0  ·  ",
    );
}

#[test]
fn two_cells_that_are_each_free_alone_are_not_both_dead() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "or.py",
        "p = Param(2)[2]\ny = Output(2)\ny.set_to(max(p[0], p[1]))\n",
    );
    sandbox.write("or.yaml", "[{y: 1}]");
    let result = sandbox.run("solve or.py or.yaml --json").exits(0).json();
    assert_eq!(result["dead"].as_array().unwrap().len(), 1);
}

#[test]
fn a_watch_marks_what_changed() {
    let sandbox = watcher::sandbox(&[]);
    let watcher = Watcher::settled(&sandbox, "");
    sandbox.write("w/add_data.json", data(5));
    assert_eq!(watcher.until_offset("add", 5)["changed"], json!(["offset"]));

    let sandbox = watcher::sandbox(&[]);
    let mut child = sandbox.command("watch w").spawn().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let _running = Running(Some(child));
    let mut listed = lines
        .map_while(Result::ok)
        .filter(|line| line.starts_with("offset"));
    assert_eq!(listed.next().unwrap(), "offset = 3");
    sandbox.write("w/add_data.json", data(6));
    assert_eq!(listed.next().unwrap(), "offset = 6*");
}

#[test]
fn a_trace_shows_the_vars_and_the_first_wrong_output_or_fault() {
    let sandbox = machine();
    let trace = |amount: u32, flags: &str| {
        let bias = [[0, 1]; 3];
        let params = json!({"op": [1, 0], "amount": [amount, 0], "bias": bias});
        sandbox.write("p.json", params.to_string());
        sandbox.run(&format!("run m.py m.yaml --program p.json --trace {flags}"))
    };
    let passed = trace(2, "--example 1").exits(0).stdout;
    assert_has(
        &passed,
        "example 1\n\nx = 2\n\n#  acc\n0  2\n1  0\n\ny = 0\n",
    );

    let wrong = trace(1, "").exits(1).stdout;
    for part in [
        "y = 4\nexpected = 3",
        "`y` is 4, expected 3",
        "m.py:13",
        "y.set_to(acc[1])",
    ] {
        assert_has(&wrong, part);
    }

    assert_has(&trace(3, "--example 1").exits(1).stdout, "0  2\n1  -\n");
    let fault = &trace(3, "--example 1 --json").exits(1).json()["trace"];
    assert_eq!(fault["cells"]["acc"], json!([2, null]));
    assert_eq!(fault["expected"], json!({"y": 0, "z": null}));
    assert_eq!(fault["failure"]["line"], 12);
}

#[test]
fn a_mark_is_never_part_of_the_name_of_a_value() {
    let sandbox = Sandbox::new();
    sandbox.write("op.py", "op = Param(2)  # values: *, **\ny = Output(2)\ny.set_to(op - op)\nassert op < 2\nz = Param(2)  # values: *, **\nassert z != op\n");
    sandbox.write("op_data.json", r#"[{"y": 0}]"#);
    let text = sandbox
        .run("solve op.py op_data.json --solutions 2")
        .exits(0)
        .stdout;
    for part in ["= *†\n", "= **†\n", "(† differs from the first)"] {
        assert_has(&text, part);
    }
}
