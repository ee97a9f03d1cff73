//! The forms that JSON, JSON lines and YAML may take, and the ways to write a number.

use serde_json::json;

use crate::examples::{ADD, batch, read, refused, try_task};

#[test]
fn json_may_be_written_as_people_and_tools_write_it() {
    let lines = "{\"x\": 1, \"y\": 2}\n\n{\"x\": 3, \"y\": 4}\n";
    for (name, data) in [
        (
            "d.json",
            "// a, b]\n[{\"x\": 1, \"y\": 2,}, /* \" */ {\"x\": 3, \"y\": 4}, # c\n]",
        ),
        (
            "d.json",
            "```json\n[{\"x\": 1, \"y\": 2}, {\"x\": 3, \"y\": 4}]\n```\n",
        ),
        (
            "d.json",
            r#"[{"x": "1", "y": " 02"}, {"x": "0x3", "y": 4.0}]"#,
        ),
        (
            "d.yaml",
            "```yaml\n- {x: 1, y: 002}\n- {x: '0b11', y: 4}\n```",
        ),
        ("d.jsonl", lines),
        ("d.json", lines),
        ("stdin", lines),
        (
            "d.JSONL",
            "// c\n{\"x\": 1, \"y\": 2},\n{\"x\": 3, \"y\": 4},\n",
        ),
        ("d.jsonl", r#"[{"x": 1, "y": 2}, {"x": 3, "y": 4}]"#),
        ("d.csv", r#"[{"x": 1, "y": 2}, {"x": 3, "y": 4}]"#),
        ("d.csv", "- x: 1\n  y: 2\n- {x: 3, y: 4}"),
    ] {
        let expected = json!([{"x": 1, "y": 2}, {"x": 3, "y": 4}]);
        assert_eq!(read(ADD, name, data), expected, "{data}");
    }
    refused(
        ADD,
        "d.jsonl",
        "{\"x\": 1}\n{\"x\": -1}",
        &["example 1", "d.jsonl:2:7"],
    );
    refused(
        ADD,
        "d.jsonl",
        "{\"x\": 1}\n{\"x\": ",
        &["cannot read", "d.jsonl:2"],
    );
    refused(ADD, "d.json", r#"[{"x": 1},, {"x": 2}]"#, &["cannot read"]);
}

#[test]
fn a_lone_map_is_an_example_unless_it_names_a_hyper_or_no_cell() {
    assert_eq!(
        read(ADD, "d.json", r#"{"x": 1, "y": 2}"#),
        json!([{"x": 1, "y": 2}])
    );
    refused(ADD, "d.yaml", "x: 1\ny: -1", &["`y` is -1", "d.yaml:2:4"]);
    let model = "n = Hyper()\ny = Output(n)\nk = Param(n)\ny.set_to(k)";
    let task = try_task(model, "h.json", r#"{"n": "3", "y": 1}"#).unwrap();
    assert_eq!(batch(&task, 0), json!([{"y": null}]));
    assert_eq!(task.hypers()["n"], 3);
    refused(
        ADD,
        "h.json",
        r#"{"size": 3}"#,
        &["no hyperparameter `size`"],
    );
}

#[test]
fn a_map_of_lists_is_a_map_of_batches() {
    let data = r#"{"test": [{"x": 5}], "train": [{"x": 1, "y": 2}], "name": "a puzzle"}"#;
    let task = try_task(ADD, "d.json", data).unwrap();
    assert_eq!(batch(&task, 0), json!([{"x": 1, "y": 2}]));
    assert_eq!(batch(&task, 1), json!([{"x": 5, "y": null}]));
    assert_eq!(task.batches()[1].name(), "test");
    assert!(task.warnings()[0].message.contains("`name` is ignored"));
    refused(
        ADD,
        "d.yaml",
        "train:\n- {x: 1}\ntest:\n- {x: no}",
        &["batch `test`", "d.yaml:4:7"],
    );
}

#[test]
fn a_number_has_many_spellings() {
    for text in [
        "17",
        "017",
        "+17",
        " 17 ",
        "0x11",
        "0X11",
        "0o21",
        "0b10001",
        "17.0",
        "17,00",
        "1.7e1",
        "1.700000000000000000E+01",
        "170e-1",
        "１７",
    ] {
        let data = json!([{"x": text, "y": "TRUE"}]).to_string();
        assert_eq!(read(ADD, "d.json", &data), json!([{"x": 17, "y": 1}]));
    }
    let data = r#"[{"x": 1.000, "y": 1.23e3}]"#;
    assert_eq!(read(ADD, "d.json", data), json!([{"x": 1, "y": 1230}]));
}

#[test]
fn what_could_mean_two_numbers_is_refused() {
    for (text, cause) in [
        ("1,000", "if it means 1000"),
        ("1.000", "group thousands"),
        ("1\u{a0}000", "group thousands"),
        ("1.23E+18", "lost digits"),
        ("1.23457E+11", "lost digits"),
        ("2.65E+09", "lost digits"),
        ("9007199254740993.0", "lost digits"),
        ("1e400", "too large"),
        ("1.5", "must be an integer"),
        ("(5)", "minus sign"),
        ("NaN", "left blank"),
        ("1F", "# format: hex"),
        ("2000", "`Input(2001)`"),
        ("\u{2212}3", "`Input(range(-3, 2000))`"),
    ] {
        refused(ADD, "d.json", &json!([{"x": text}]).to_string(), &[cause]);
    }
    refused(
        ADD,
        "d.json",
        r#"[{"x": 1.23E+18}]"#,
        &["1.23E+18", "lost digits"],
    );
}

#[test]
fn a_name_from_values_stands_for_its_number_unless_it_is_another() {
    let model = "x = Input(3)[2]  # values: low, 1, 0\ny = Output(3)\ny.set_to(x[0])";
    let data = r#"[{"x": ["low", "1"], "y": 0}, {"x": "1 low"}, {"x": [0, 2]}]"#;
    let expected =
        json!([{"x": [0, 1], "y": 0}, {"x": [1, 0], "y": null}, {"x": [0, 2], "y": null}]);
    assert_eq!(read(model, "d.json", data), expected);
    refused(
        model,
        "d.json",
        r#"[{"x": ["0", 1]}]"#,
        &["both 0 and the name of 2"],
    );
    refused(
        model,
        "d.json",
        r#"[{"x": ["Low", 1]}]"#,
        &["did you mean `low`?"],
    );
}
