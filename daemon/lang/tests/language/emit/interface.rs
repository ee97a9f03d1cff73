//! What emitted code looks like, and what goes in and comes out.

use std::process::Command;

use serde_json::{Value as Json, json};
use terpd_lang::{Language, Source, Task, Values};

use super::cases::{compiled, with_runs};
use super::python::{self, Review};
use super::{c, compare, tests};

fn values(json: Json) -> Values {
    serde_json::from_value(json).unwrap()
}

fn job(model: &str, hypers: Option<&str>) -> Task {
    let read = |name: &str| Source::read(&tests().join("../../../models/jobs").join(name)).unwrap();
    compiled(read(model), hypers.map(read), None).unwrap()
}

fn of_text(model: &str) -> Task {
    compiled(Source::new("model.py", model), None, None).unwrap()
}

/// The body of `run`, after the checks of its arguments.
fn body(task: &Task, params: Json) -> String {
    let code = task.emit(&values(params), Language::Python).unwrap();
    let lines = code
        .lines()
        .skip_while(|line| !line.contains("raise "))
        .skip(1);
    String::from_iter(lines.map(|line| format!("{}\n", line.strip_prefix("    ").unwrap_or(line))))
}

#[test]
fn constants_take_the_place_of_params() {
    let lcg = body(
        &job("lcg.py", None),
        json!({"multiplier": 1664525, "increment": 1013904223}),
    );
    assert_eq!(
        lcg,
        "return {\"following\": (1664525 * state + 1013904223) & 0xFFFFFFFF}\n"
    );
}

#[test]
fn a_straight_program_takes_the_place_of_its_interpreter() {
    let task = job("bit_hacks.py", Some("bit_hacks_01_hypers.json"));
    let code = body(
        &task,
        json!({"op": ["sub", "and"], "left": [0, 0], "right": [2, 5]}),
    );
    assert_eq!(
        code,
        "return {\"result\": inputs[0] & ((inputs[0] - 1) % 2**32)}\n"
    );
}

#[test]
fn a_loop_over_the_inputs_stays() {
    let task = job("crc.py", Some("crc_16_hypers.json"));
    let params = json!({"polynomial": 0x1021, "initial": 0xffff, "final_mask": 0, "reflected": 0});
    insta::assert_snapshot!(body(&task, params), @r#"
    register = 0xFFFF
    for byte in message:
        register ^= byte << 8
        for _ in range(8):
            if register & 0x8000:
                register = ((register << 1) ^ 0x1021) % 2**16
            else:
                register = (register << 1) % 2**16
    return {"checksum": register}
    "#);
}

#[test]
fn a_program_with_jumps_is_a_table_for_its_interpreter() {
    let task = compiled(
        Source::read(&tests().join("everyday/registers.py")).unwrap(),
        None,
        None,
    )
    .unwrap();
    let params = json!({"operation": ["inc", "dec", "jnz"], "register": ["b", "a", "a"], "target": [0, 0, 0]});
    let code = task.emit(&values(params), Language::Python).unwrap();
    assert!(
        code.contains("\"inc\", \"b\", 0") && code.contains("for _ in range(6):"),
        "{code}"
    );
}

#[test]
fn params_of_another_model_are_refused() {
    let task = of_text("k = Param(3)\ny = Output(3)\ny.set_to(k)");
    for language in [Language::Python, Language::C] {
        let error = task.emit(&values(json!({"k": 3})), language).unwrap_err();
        assert!(error.message.contains("not a program of this model"));
    }
}

/// Runs `main` after the C for the task, and returns what it prints.
fn in_c(task: &Task, params: Json, main: &str) -> String {
    let (folder, code) = (
        tempfile::tempdir().unwrap(),
        task.emit(&values(params), Language::C).unwrap(),
    );
    let declarations = "struct run_inputs in = {0};\nstruct run_outputs out;";
    let text =
        format!("{code}#include <stdio.h>\nint main(void)\n{{\n{declarations}\n{main}\n}}\n");
    std::fs::write(folder.path().join("main.c"), &text).unwrap();
    let built = Command::new("gcc")
        .args(c::FLAGS)
        .args(["-O2", "main.c"])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        built.status.success(),
        "{text}{}",
        String::from_utf8_lossy(&built.stderr)
    );
    String::from_utf8(
        Command::new(folder.path().join("a.out"))
            .output()
            .unwrap()
            .stdout,
    )
    .unwrap()
}

#[test]
fn inputs_outside_their_domains_are_refused() {
    let task = of_text(
        "x = Input(range(3, 30, 3))\nword = Input(['ab', 'c'])[:2]\ny = Output(99)\ny.set_to(x + len(word))",
    );
    let inputs = [
        json!({"x": 6, "word": ["c"]}),
        json!({"x": 7, "word": []}),
        json!({"x": 30, "word": []}),
        json!({"x": 6, "word": ["a"]}),
        json!({"x": 6, "word": ["c", "c", "c"]}),
    ];
    let case = with_runs(
        "domains",
        &task,
        &task,
        &Values::default(),
        inputs.map(values).into(),
    );
    assert_eq!(case.runs.iter().filter(|run| run.1.is_none()).count(), 4);
    assert_eq!(
        python::mistakes(&[case], Review::Style, tempfile::tempdir().unwrap().path()),
        [""; 0]
    );
    let main = r#"
        #define TRY(statement) statement; printf("%d", run(&in, &out) == RUN_BAD_INPUT);
        TRY(in.x = 7) TRY(in.x = 30) TRY(in.x = 6) TRY(in.word_length = 1) TRY(in.word[0] = "a")
        TRY(in.word[0] = in.word[1] = "c") TRY(in.word_length = 3)"#;
    assert_eq!(in_c(&task, json!({}), main), "1101101");
}

#[test]
fn names_and_strings_stay_data() {
    let model = r#"
TEXTS = ["\"); import os; (\"", "*/ exit(1); /*", "a\\", "'''\n\"\"\"", "??/", "\u202eé%s"]
int, len, l, run = Input(4), Input(4)[2], Input(TEXTS), Input("'\\\"")
größe, NULL, ValueError = Output(TEXTS), Output(9), Output("'\\\"")
register = Param(TEXTS)[2]
Cell = Param(2)[2]  # values: """, */
größe.set_to(register[int % 2] if int else l)
NULL.set_to(sum(len) + Cell[int % 2])
ValueError.set_to(run)
"#;
    let task = compiled(Source::new("a\"\"\"*.py", model), None, None).unwrap();
    let params = json!({"register": ["*/ exit(1); /*", "'''\n\"\"\""], "Cell": [0, 1]});
    let inputs =
        (0..3).map(|n| values(json!({"int": n, "len": [1, 2], "l": "\u{202e}é%s", "run": "\\"})));
    let case = with_runs(
        "names",
        &task,
        &task,
        &values(params.clone()),
        inputs.collect(),
    );
    assert!(case.runs.iter().all(|run| run.1.is_some()));
    assert_eq!(
        python::mistakes(&[case], Review::Style, tempfile::tempdir().unwrap().path()),
        [""; 0]
    );
    let main = r#"in.int_ = 2; in.len[1] = 3; in.l = "a\\"; in.run = '"';
        if (run(&in, &out) == RUN_OK) printf("%s %d %c", out.gru00f6u00dfe, out.NULL_, out.ValueError);"#;
    assert_eq!(in_c(&task, params, main), "*/ exit(1); /* 3 \"");
}

const PAPER: &str = "
step = Param(3)
trail = Var(3)[3]
extra = Var(2)
#__IMPORT_OBSERVED_INPUTS__
for t in range(2):
    trail[t + 1].set_to((trail[t] + step + (extra if trail[0] == 2 else 0)) % 3)
#__IMPORT_OBSERVED_OUTPUTS__
";

fn paper(name: &str, data: &str) -> Task {
    compiled(
        Source::new("model.py", PAPER),
        None,
        Some(Source::new(name, data)),
    )
    .unwrap()
}

#[test]
fn vars_that_data_sets_are_arguments_and_those_that_it_observes_are_returned() {
    let task = paper(
        "data.json",
        r#"[{"trail": [1, null, 2]}, {"trail_0": 2, "extra": 1}]"#,
    );
    let given = [(0, json!(null)), (2, json!(1)), (2, json!(null))];
    let inputs =
        given.map(|(first, extra)| values(json!({"trail": [first, null, null], "extra": extra})));
    let case = with_runs(
        "paper",
        &task,
        &task,
        &values(json!({"step": 2})),
        inputs.into(),
    );
    assert_eq!(case.runs[0].1, Some(values(json!({"trail": [0, 2, 1]}))));
    assert_eq!(compare(&[case], Review::Style), [2, 1]);
}

#[test]
fn a_snippet_is_data_too() {
    let task = paper(
        "data.py",
        "trail[0].set_to_constant(1)\ntrail[2].observe_value(2)\n",
    );
    let judge = paper("data.json", r#"[{"trail": [1, null, 2]}]"#);
    let inputs = [0, 1, 2].map(|first| values(json!({"trail": [first, null, null]})));
    let case = with_runs(
        "snippet",
        &task,
        &judge,
        &values(json!({"step": 2})),
        inputs.into(),
    );
    assert_eq!(compare(&[case], Review::Style), [2, 1]);
}

#[test]
fn the_papers_dialect_needs_its_data() {
    let error = of_text(PAPER)
        .emit(&values(json!({"step": 2})), Language::C)
        .unwrap_err();
    assert!(error.message.contains("which Vars"), "{error}");
}
