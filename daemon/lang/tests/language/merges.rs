//! YAML's merge keys, in data, hypers and whatever else is deserialized.

use std::collections::BTreeMap;

use serde_json::json;
use terpd_lang::{Settings, Source, Sources, compile};

use crate::examples::{ADD, read, refused};

#[test]
fn own_keys_win_and_then_the_earlier_map_of_a_list() {
    let data = "\
- &a {x: 0, y: 1}
- &b {<<: [*a], x: 1}
- &c {y: 7, <<: *b}
- {<<: [{x: 5}, *c, *a]}
- {<<: {<<: [{<<: *c}], x: 6}}
";
    let pairs = [(0, 1), (1, 1), (1, 7), (5, 7), (6, 7)];
    let expected = pairs.map(|(x, y)| json!({"x": x, "y": y}));
    assert_eq!(read(ADD, "d.yaml", data), json!(expected));
}

#[test]
fn hypers_and_batches_merge() {
    let model = "n = Hyper()\nm = Hyper()\nk = Param(n + m)\nk.observe_value(0)";
    let hypers = "a: &a {n: 2, m: 9}\nb: &b {m: 3}\nc: {<<: [*b, *a]}";
    let data = "- &base {batch_name: test, hypers: c, instances: [{}]}\n- {<<: [*base], batch_name: train}";
    let [hypers, data] = [hypers, data].map(|text| Some(Source::new("file.yaml", text)));
    let sources = Sources::new(Source::new("model.py", model), hypers, data);
    let task = compile(&sources, &Settings::default()).unwrap();
    assert_eq!(json!(task.hypers()), json!({"n": 2, "m": 3}));
}

#[test]
fn an_error_in_a_merged_value_points_at_where_it_is_written() {
    let data = "- {x: 0}\n- <<:\n  - {x: 1}\n  - <<: {y: 5000}\n";
    refused(
        ADD,
        "d.yaml",
        data,
        &["example 1: `y` is 5000", "d.yaml:4:13"],
    );
    refused(
        ADD,
        "d.yaml",
        "- {x: 1, <<: [3]}",
        &["merges a map", "d.yaml:1:14"],
    );
}

#[test]
fn any_type_is_read_with_its_merges_and_its_errors_in_place() {
    type Sets = BTreeMap<String, BTreeMap<String, String>>;
    let text = "a: &a {p: 1.50, q: \"é\\n: #\"}\nb: {<<: [{r: 007}, *a], p: x}\nc:\n";
    let sets: Sets = Source::new("f.yaml", text).deserialize().unwrap();
    let a = json!({"p": "1.50", "q": "é\n: #"});
    let b = json!({"p": "x", "q": "é\n: #", "r": "007"});
    assert_eq!(json!(sets), json!({"a": a, "b": b, "c": {}}));

    let text = "a: {}\nb:\n  <<:\n    - {p: one}\n    - {q: [two]}\n";
    let error = Source::new("f.yaml", text)
        .deserialize::<Sets>()
        .unwrap_err();
    assert_eq!(error.position(), Some((5, 11)), "{error}");
}
