//! `--explain`.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_has};

/// `y = table[x[0], x[1]]`, and a scratch output that no example gives.
const TABLE: &str = "\
table = Param(3)[3, 3]
spare = Param(3)
x = Input(3)[2]
y = Output(3)
scratch = Output(3)
y.set_to(table[x[0], x[1]])
scratch.set_to(spare)
";

fn task(model: &str, data: &Value, plugins: &[&str]) -> Sandbox {
    let sandbox = Sandbox::with_plugins(plugins);
    sandbox.write("add.py", model);
    sandbox.write("add_data.json", data.to_string());
    sandbox
}

#[test]
fn a_core_names_the_examples_and_the_outputs_that_conflict() {
    let model = "k = Param(9)[2]\nx = Input(9)\ny = Output(9)[2]\n\
                 for i in range(2):\n    y[i].set_to((x + k[i]) % 9)\n";
    let data = json!([
        {"x": 0, "y": [1, null]}, {"x": 1, "y": [2, 3]}, {"x": 2, "y": [3, null]}, {"x": 3, "y": [4, 0]}
    ]);
    let sandbox = task(model, &data, &["gates"]);
    for flags in ["--explain", "--explain --backend gates"] {
        let result = sandbox.solve(flags).exits(1).json();
        assert_eq!(result["core"], json!([1, 3]));
        assert_eq!(result["core_outputs"], json!([["y[1]"], ["y[1]"]]));
        assert_eq!(result["core_minimal"], true);
    }
    let text = sandbox
        .run("solve add.py add_data.json --explain")
        .exits(1)
        .stdout;
    assert_has(
        &text,
        "example 3: {\"x\": 3, \"y\": [4, 0]}\n  outputs involved: y[1]\n",
    );
}

#[test]
fn an_example_on_which_every_program_faults_is_a_core_without_outputs() {
    let model = "k = Param(2)\nx = Input(4)\ny = Output(3)\ny.set_to(x + k)\n";
    let sandbox = task(model, &json!([{"x": 0, "y": 1}, {"x": 3, "y": 2}]), &[]);
    let result = sandbox.solve("--explain").exits(1).json();
    assert_eq!(
        [&result["core"], &result["core_outputs"]],
        [&json!([1]), &json!([[]])]
    );
}

#[test]
fn the_line_is_named_where_a_program_that_would_fit_faults() {
    let cells = "a, c = Param(100), Param(100)\nx = Input(100)\ny = Output(100)\n";
    let data = Vec::from_iter([0, 3, 8, 50].map(|x| json!({"x": x, "y": (37 * x + 11) % 100})));
    for (rest, line) in [
        ("t = Var(100)\nt.set_to(a * x + c)\ny.set_to(t % 100)", 5),
        ("y.set_to(list(range(100))[a * x + c])", 4),
        ("assert a < 10\ny.set_to((a * x + c) % 100)", 4),
        (
            "t = Var(9)\nassert c > 50\nt.set_to(a)\ny.set_to((t * x + c) % 100)",
            5,
        ),
    ] {
        let sandbox = task(&format!("{cells}{rest}\n"), &json!(data), &[]);
        let blame = &sandbox.solve("--explain").exits(1).json()["blame"];
        assert_eq!(blame["params"], json!({"a": 37, "c": 11}), "{rest}");
        assert_eq!(blame["fault"]["line"], line, "{rest}");
        let text = sandbox.run("solve add.py add_data.json --explain").stdout;
        assert_has(&text, &format!("add.py:{line}:"));
    }
}

#[test]
fn examples_that_contradict_each_other_blame_no_line() {
    let model = "k = Param(9)\nx = Input(9)\ny = Output(9)\nt = Var(9)\n\
                 t.set_to(x + k)\nassert k > 0\ny.set_to(t)\n";
    let sandbox = task(model, &json!([{"x": 1, "y": 2}, {"x": 1, "y": 3}]), &[]);
    let result = sandbox.solve("--explain").exits(1).json();
    assert_eq!(
        (&result["core"], result.get("blame")),
        (&json!([0, 1]), None)
    );
}

#[test]
fn a_core_and_an_ambiguity_speak_of_whole_wide_and_ragged_cells() {
    let model = "k = Param(2**40)\nx = Input(2**40)[:2]\ny = Output(2**40)[:2]\n\
                 y.set_to([v | k for v in x])\n";
    let high = 1u64 << 39;
    let data =
        json!([{"x": [1], "y": [high + 1]}, {"x": [], "y": []}, {"x": [2, 4], "y": [2, null]}]);
    let result = task(model, &data, &[]).solve("--explain").exits(1).json();
    assert_eq!(result["core"], json!([0, 2]));
    assert_eq!(result["core_outputs"][0], json!(["len(y)", "y[0]"]));

    let sandbox = task(model, &json!([{"x": [high], "y": [high + 1]}]), &[]);
    let result = sandbox.solve("--explain --solutions 5").exits(0).json();
    assert_eq!(result["programs"].as_array().unwrap().len(), 2);
    assert_eq!(result["programs_exhausted"], true);
    let ambiguity = &result["ambiguity"];
    let [first, second] = [&result, ambiguity].map(|one| one["params"]["k"].as_u64().unwrap());
    assert_eq!(first ^ second, high);
    assert_eq!(ambiguity["near"]["distance"], 1);
    assert_ne!(ambiguity["outputs"][0], ambiguity["outputs"][1]);
}

#[test]
fn the_input_is_one_cell_from_an_example_and_both_answers_pass_run() {
    let sandbox = task(TABLE, &json!([{"x": [1, 2], "y": 1}]), &[]);
    let result = sandbox.solve("--explain").exits(0).json();
    let ambiguity = &result["ambiguity"];
    let x = &ambiguity["inputs"]["x"];
    assert!((x[0] == 1) != (x[1] == 2), "{x}");
    assert_eq!(
        ambiguity["near"],
        json!({"batch": "train", "example": 0, "distance": 1})
    );
    assert_ne!(ambiguity["outputs"][0]["y"], ambiguity["outputs"][1]["y"]);
    for (at, program) in [&result, ambiguity].into_iter().enumerate() {
        let added = json!({"x": x, "y": ambiguity["outputs"][at]["y"]});
        sandbox.write(
            "more.json",
            json!([{"x": [1, 2], "y": 1}, added]).to_string(),
        );
        sandbox.write("program.json", program.to_string());
        sandbox
            .run("run add.py more.json --program program.json")
            .exits(0);
    }
}

#[test]
fn inputs_without_outputs_are_tried_first_in_any_batch() {
    let (given, offered) = (json!({"x": [0, 0], "y": 1}), json!({"x": [2, 1]}));
    let apart = json!([
        {"batch_name": "train", "instances": [given]},
        {"batch_name": "ideas", "instances": [{"x": [0, 0]}, offered]},
    ]);
    for data in [json!([given, offered]), apart] {
        let result = task(TABLE, &data, &[]).solve("--explain").exits(0).json();
        assert_eq!(result["ambiguity"]["inputs"], offered);
    }
}

#[test]
fn only_a_complete_backend_proves_that_there_is_no_ambiguity() {
    let sandbox = Sandbox::with_plugins(&["unsure"]);
    let result = sandbox.solve("--explain").exits(0).json();
    assert_eq!(result.get("ambiguity"), Some(&Value::Null));
    let run = sandbox.solve("--explain --backend unsure").exits(0);
    assert_eq!(run.json().get("ambiguity"), None);
    assert_has(&run.stderr, "was found or ruled out");
}

#[test]
fn an_input_on_which_only_the_program_found_faults_is_a_warning() {
    let model = "k = Param(2)\nx = Input(2)\ny = Output(2)\ny.set_to(x * (2 - k))\n";
    let sandbox = task(model, &json!([{"x": 0, "y": 0}]), &["honest"]);
    let run = sandbox.solve("--explain --backend honest").exits(0);
    assert_eq!(run.json().get("ambiguity"), Some(&Value::Null));
    assert_has(&run.stderr, r#"the program faults on {"x":1}"#);
}

#[test]
fn adding_the_suggested_examples_ends_with_a_program_that_is_right_on_every_input() {
    let model =
        std::fs::read_to_string(crate::sandbox::repository("models/automaton/automaton.py"));
    let truth = |word: &Value| {
        let ones = word
            .as_array()
            .unwrap()
            .iter()
            .filter(|bit| **bit == 1)
            .count();
        json!({"word": word, "accepted": u32::from(ones % 3 == 0)})
    };
    let mut examples = vec![truth(&json!([1, 0, 2, 2, 2]))];
    let sandbox = task(&model.unwrap(), &json!([]), &[]);
    let sizes = "--set numStates=3 --set wordLength=5";
    let result = loop {
        sandbox.write("add_data.json", json!(examples).to_string());
        let result = sandbox.solve(&format!("--explain {sizes}")).exits(0).json();
        match result.get("ambiguity").unwrap() {
            Value::Null => break result,
            ambiguity => examples.push(truth(&ambiguity["inputs"]["word"])),
        }
        assert!(examples.len() < 100, "it asks for far more than it needs");
    };

    let word = |number: u32| json!([1, 3, 9, 27, 81].map(|place| number / place % 3));
    let all: Vec<Value> = (0..243).map(|number| truth(&word(number))).collect();
    sandbox.write("all.json", json!(all).to_string());
    sandbox.write("result.json", result.to_string());
    let run = sandbox.run(&format!(
        "run add.py all.json --program result.json {sizes}"
    ));
    assert_has(&run.exits(0).stdout, "243/243");
}
