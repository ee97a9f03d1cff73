//! `terpd run` as the way to use a program: its outputs, `--input`, `--csv` and the steps of a trace.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_has};

const MODEL: &str = r#"text = Input("ab=-,\"")[:4]
n = Input(range(-2, 4))
echo = Output("ab=-,\"")[:8]
codes = Output(256)[2]  # format: hex
k = Param(4)


def scaled(value):
    if value < 0:
        return -value
    return value * k


said = []
for letter in text:
    said.append(letter)
echo.set_to(said)
codes.set_to([scaled(n), 60 // n % 256])
"#;

const RUN: &str = "run echo.py --program k.json";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("echo.py", MODEL);
    sandbox.write("k.json", r#"{"k": 3}"#);
    sandbox.write("new.csv", "text,n\nab,1\n=a,-2\n\"a,\"\"\",3\n");
    sandbox.write("faulty.csv", "text,n\nab,1\nb,0\n");
    sandbox
}

#[test]
fn data_without_outputs_gets_them_as_a_table() {
    let run = sandbox().run(&format!("{RUN} new.csv")).exits(0);
    let table = r##"#  text     n      echo    codes
0  "ab"     1  ->  "ab"    0x03 0x3c
1  "=a"    -2  ->  "=a"    0x02 0xe2
2  "a,\""   3  ->  "a,\""  0x09 0x14
"##;
    assert_eq!((&*run.stdout, &*run.stderr), (table, ""));
}

#[test]
fn the_json_has_outputs_for_each_example_and_none_after_a_fault() {
    let run = sandbox().run(&format!("{RUN} faulty.csv --json")).exits(1);
    let batch = &run.json()["batches"]["train"];
    let outputs = json!([{"echo": ["a", "b"], "codes": [3, 60]}, {"echo": null, "codes": null}]);
    assert_eq!(batch["outputs"], outputs);
    assert_eq!(batch["failures"][0]["example"], 1);
}

#[test]
fn the_csv_has_no_formula_and_names_faults() {
    let sandbox = sandbox();
    let csv = sandbox.run(&format!("{RUN} new.csv --csv")).exits(0).stdout;
    let rows = r#"text,n,echo,codes
ab,1,ab,"[0x03, 0x3c]"
'=a,-2,'=a,"[0x02, 0xe2]"
"a,""",3,"a,""","[0x09, 0x14]"
"#;
    assert_eq!(csv, rows);
    let run = sandbox.run(&format!("{RUN} faulty.csv --csv")).exits(1);
    assert_has(&run.stdout, "codes,fault\n");
    assert!(
        run.stdout.ends_with("b,0,,,division by zero\n"),
        "{}",
        run.stdout
    );
}

#[test]
fn the_csv_is_data_that_the_program_passes() {
    let sandbox = sandbox();
    sandbox.write("two.csv", "text,n,batch\nab,1,train\n\"b,\",-1,test\n");
    let csv = sandbox.run(&format!("{RUN} two.csv --csv")).exits(0).stdout;
    sandbox.write("again.csv", csv);
    let run = sandbox.run(&format!("{RUN} again.csv")).exits(0);
    assert_has(&run.stdout, "passed\ntrain: 1/1\ntest: 1/1\n");
    sandbox.write("k.json", r#"{"k": 2}"#);
    let run = sandbox.run(&format!("{RUN} again.csv")).exits(1);
    assert_has(&run.stdout, "0x02 0x3c  0x03 0x3c\n");
}

#[test]
fn the_csv_keeps_the_rows_and_columns_of_a_table() {
    let sandbox = sandbox();
    let table = "March\nWho;Text;Echo;N;Codes\n=1+1;ab;;-1;00 00\n;;;;\n\n\"a;b\";b;;2\n";
    sandbox.write("own.csv", table);
    let csv = sandbox.run(&format!("{RUN} own.csv --csv")).exits(1).stdout;
    let rows = "March\nWho;Text;Echo;N;Codes;computed codes\n'=1+1;ab;ab;-1;00 00;\"[0x01, 0xc4]\"\n\
        ;;;;\n\n\"a;b\";b;b;2;;\"[0x06, 0x1e]\"\n";
    assert_eq!(csv, rows);
    let given = sandbox.run(&format!("{RUN} --input text=a --input n=1 --csv"));
    assert_eq!(given.stdout, "text,n,echo,codes\na,1,a,\"[0x03, 0x3c]\"\n");
}

#[test]
fn one_input_may_be_given_on_the_command_line() {
    let run = |inputs: &str| sandbox().run(&format!("{RUN} {inputs}"));
    let given = run("--input text=a=b --input n=-1").exits(0);
    assert_eq!(given.stdout, "echo = \"a=b\"\ncodes = 0x01 0xc4\n");
    assert_has(
        &run("new.csv --input text= --input n=0").exits(1).stderr,
        "division by zero",
    );
    run("--input text=a --input n=4").refuses(&["--input: `n` is 4, but it can hold -2 to 3"]);
    run("--input txet=a --input n=1")
        .refuses(&["--input: no value for the Input `text`", "did you mean"]);
    run("--input n=1 --input n=2").refuses(&["`n` twice"]);
    run("--input n").refuses(&["NAME=VALUE"]);
}

#[test]
fn a_result_brings_its_own_hypers() {
    let sandbox = Sandbox::new();
    let model = "n = Hyper()\nx, y, k = Input(9), Output(99), Param(3)[n]\ny.set_to(x + sum(k))";
    sandbox.write("sum.py", model);
    sandbox.write(
        "result.json",
        r#"{"hypers": {"n": 2}, "params": {"k": [1, 2]}}"#,
    );
    sandbox.write("new.csv", "x\n4\n");
    let run = |words| sandbox.run(&format!("run sum.py --program result.json {words}"));
    assert_eq!(run("--input x=4").exits(0).stdout, "y = 7\n");
    assert_eq!(run("new.csv --csv").exits(0).stdout, "x,y\n4,7\n");
}

#[test]
fn a_trace_shows_variables_by_line_round_and_call() {
    let (sandbox, words) = (
        sandbox(),
        format!("{RUN} --input text=ab --input n=3 --trace"),
    );
    let trace = r#"text = "ab"
n = 3

line
  14  said = []
  15  round 0: letter = "a"
  16    said = ["a"]
  15  round 1: letter = "b"
  16    said = [*"ab"]
   8  scaled(value = 3)
  11    return 9

echo = "ab"
codes = 0x09 0x14
"#;
    assert_eq!(sandbox.run(&words).exits(0).stdout, trace);
    let steps = &sandbox.run(&format!("{words} --json")).json()["trace"]["steps"];
    let round =
        json!({"line": 15, "depth": 0, "kind": "round", "round": 1, "values": {"letter": "b"}});
    assert_eq!(steps[3], round);
}

#[test]
fn a_long_trace_keeps_its_start_and_its_end() {
    let sandbox = Sandbox::new();
    let model =
        "x, y, k = Input(9), Output(9), Param(2)\nfor i in range(900):\n    x ^= k\ny.set_to(x)";
    sandbox.write("long.py", model);
    sandbox.write("k.json", r#"{"k": 0}"#);
    let trace = sandbox
        .run("run long.py --program k.json --input x=1 --trace")
        .exits(0)
        .stdout;
    for part in [
        "round 0: i = 0\n",
        "... 800 more steps",
        "round 899: i = 899\n",
    ] {
        assert_has(&trace, part);
    }
}

#[test]
fn a_listing_has_a_line_for_a_short_list_and_a_string_for_characters() {
    let sandbox = Sandbox::new();
    let model = "key, ops, mask = Param('abc')[3], Param(['inc', '*'])[2], Param(256)  # format: hex\n\
        assert list(key[:2]) == ['c', 'a'] and list(ops) == ['*', 'inc'] and mask == 31";
    sandbox.write("listed.py", model);
    let run = sandbox.run("solve listed.py").exits(0);
    assert_has(
        &run.stdout,
        "key = \"ca·\"\n\nops = \"*\" inc\n\nmask = 0x1f\n",
    );
}
