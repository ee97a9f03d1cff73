//! `terpd emit`. What the code means is tested with the language.

use crate::sandbox::{Sandbox, assert_has, data};

const EMIT: &str = "emit add.py add_data.json --program result.json";

#[test]
fn a_result_becomes_code_in_either_language() {
    let sandbox = Sandbox::new();
    sandbox.write("result.json", sandbox.solve("").exits(0).stdout);
    let python = sandbox.run(&format!("{EMIT} --language python")).exits(0);
    assert!(
        python
            .stdout
            .ends_with("    return {\"y\": (x + 3) % 10}\n"),
        "{}",
        python.stdout
    );
    assert_eq!(python.stderr, "");
    let without_data = sandbox.run("emit add.py --program result.json").exits(0);
    assert_eq!(without_data.stdout, python.stdout);
    let c = sandbox.run(&format!("{EMIT} --language c")).exits(0);
    assert_has(&c.stdout, "enum run_status run(");
    sandbox
        .run(&format!("{EMIT} --language rust"))
        .refuses(&["neither `python` nor `c`"]);
}

#[test]
fn a_program_that_fails_a_training_example_gets_no_code() {
    let sandbox = Sandbox::new();
    sandbox.write("result.json", r#"{"offset": 4}"#);
    let run = sandbox.run(EMIT).exits(1);
    assert_eq!(run.stdout, "");
    assert_has(&run.stderr, "example 0: `y` is 4, expected 3");
    sandbox.write(
        "add_data.json",
        format!(r#"{{"train": {}, "test": {}}}"#, data(4), data(3)),
    );
    let run = sandbox.run(EMIT).exits(0);
    assert_has(
        &run.stderr,
        "warning: the program fails 2 examples of batch `test`",
    );
    assert_has(&run.stdout, "(x + 4) % 10");
}

#[test]
fn the_outliers_of_a_result_may_fail_on_its_own_data() {
    let sandbox = Sandbox::new();
    let rows = r#"{"x": 0, "y": 3}, {"x": 1, "y": 9}, {"x": 2, "y": 5}"#;
    sandbox.write("add_data.json", format!("[{rows}]"));
    sandbox.write("result.json", sandbox.solve("--tolerate 1").exits(0).stdout);
    assert_has(&sandbox.run(EMIT).exits(0).stdout, "(x + 3) % 10");
    sandbox.write("add_data.json", format!(r#"[{rows}, {{"x": 3, "y": 6}}]"#));
    sandbox.run(EMIT).exits(1);
}

#[test]
fn a_program_of_another_model_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("result.json", r#"{"offset": 12}"#);
    sandbox.run(EMIT).refuses(&["`offset` is 12"]);
}

#[test]
fn functions_with_names_of_their_own_can_be_linked_together() {
    let sandbox = Sandbox::new();
    sandbox.write("result.json", r#"{"offset": 3}"#);
    let named = |flags: &str| sandbox.run(&format!("{EMIT} --name {flags}"));
    assert_has(&named("add").exits(0).stdout, "def add(x: int)");
    named("lambda").refuses(&["cannot be called `lambda`"]);
    named("a();b --language c").refuses(&["cannot be called"]);
    let [first, second] =
        ["first", "run"].map(|name| named(&format!("{name} --language c")).stdout);
    sandbox.write("first.c", first + "int main(void) { return FIRST_OK; }\n");
    sandbox.write("second.c", second);
    let mut gcc = std::process::Command::new("gcc");
    let linked = gcc
        .args(["first.c", "second.c"])
        .current_dir(sandbox.path(""))
        .status();
    assert!(linked.unwrap().success());
}

#[test]
fn a_value_that_no_example_decides_is_named_if_the_code_has_it() {
    let sandbox = Sandbox::new();
    let model = "x, y = Input(2), Output(9)\nby, unused = Param(9)[2], Param(9)\ny.set_to(by[x])";
    sandbox.write("add.py", model);
    sandbox.write("add_data.json", r#"[{"x": 0, "y": 5}]"#);
    sandbox.write("result.json", sandbox.solve("").exits(0).stdout);
    for language in ["python", "c"] {
        let run = sandbox
            .run(&format!("{EMIT} --language {language}"))
            .exits(0);
        assert_has(&run.stderr, "values that no example decides: by[1]\n");
        assert_has(&run.stdout, " No example decides by[1].\n");
    }
}
