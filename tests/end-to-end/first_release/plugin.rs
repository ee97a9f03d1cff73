//! A plugin with its own copy of the first messages reads the Graph as it always has.

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox};

/// `y = (x + key) % 2**32`, in hexadecimal digits from the lowest.
const SUM: &str = "\
key = Param(16)[8]
x = Input(16)[8]
y = Output(16)[8]
carry = Var(2)[9]
carry[0].set_to(0)
for i in range(8):
    y[i].set_to((x[i] + key[i] + carry[i]) % 16)
    carry[i + 1].set_to((x[i] + key[i] + carry[i]) // 16)
";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.install("backtrack", "plugins/libbacktrack.so");
    sandbox
}

fn solve(model: &str, data: Value) -> Run {
    let sandbox = sandbox();
    sandbox.write("add.py", model);
    sandbox.write("add_data.json", data.to_string());
    sandbox.solve("--backend backtrack --jobs 1")
}

fn digits(word: u32) -> Value {
    (0..8).map(|at| word >> (4 * at) & 15).collect()
}

#[test]
fn it_finds_one_of_four_billion_keys_digit_by_digit() {
    let key = 0xDEAD_BEEF_u32;
    let example = |x: u32| json!({"x": digits(x), "y": digits(x.wrapping_add(key))});
    let result = solve(SUM, json!([example(0x1234_5678), example(u32::MAX)]))
        .exits(0)
        .json();
    assert_eq!(result["backend"], "backtrack");
    assert_eq!(result["params"]["key"], digits(key));
}

#[test]
fn it_solves_a_task_on_words_through_the_graph_that_is_derived_from_them() {
    let model = "key = Param(2**32)\nx = Input(2**32)\ny = Output(2**32)\n\
                 y.set_to((x + key) % 2**32)\n";
    let example = |x: u32| json!({"x": x, "y": x.wrapping_add(0xDEAD_BEEF)});
    let data = json!([example(0x1234_5678), example(u32::MAX)]);
    let result = solve(model, data).exits(0).json();
    assert_eq!(result["backend"], "backtrack");
    assert_eq!(result["params"]["key"], 0xDEAD_BEEF_u32);
}

#[test]
fn it_proves_that_no_key_fits() {
    let example = |x, y| json!({"x": digits(x), "y": digits(y)});
    let result = solve(SUM, json!([example(1, 2), example(2, 0x1000_0003)]))
        .exits(1)
        .json();
    assert_eq!(result["backend"], "backtrack");
}

#[test]
fn it_sees_gates_and_faults_and_offers_no_wrong_program() {
    let model = "\
mode = Param(3)
at = Param(4)
x = Input(5)[3]
y = Output(5)
if mode == 0:
    y.set_to(0)
elif mode == 1:
    y.set_to(x[3 - at])
else:
    y.set_to(x[0] + x[1])
";
    let data = json!([{"x": [1, 2, 0], "y": 0}, {"x": [4, 4, 3], "y": 3}]);
    let result = solve(model, data).exits(0).json();
    assert_eq!(result["params"], json!({"mode": 1, "at": 1}));
    assert_eq!(result["backends"][0]["detail"], Value::Null);
}

#[test]
fn it_passes_the_conformance_check() {
    sandbox().run("conform plugins/libbacktrack.so").exits(0);
}
