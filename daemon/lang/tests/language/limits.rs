//! Each limit refuses what passes it, and says which it is.

use std::sync::atomic::Ordering;
use std::time::Instant;

use terpd_lang::{CompileError, Settings, Source, Sources, compile};

use crate::task;

#[track_caller]
fn assert_refused(model: &str, data: &str, words: &str) {
    let error = task(model, data).unwrap_err().to_string();
    assert!(error.contains(words), "{error:.300}");
}

fn calling(body: &str) -> String {
    let body = body.replace('\n', "\n    ");
    format!("@Runtime([2], 2)\ndef F(a):\n    {body}\nk = Param(2)\nv = Var(2)\nv.set_to(F(k))")
}

#[test]
fn sizes_past_a_limit_are_refused() {
    for (model, words) in [
        ("for i in range(10**12): pass", "limit of 4194304"),
        ("xs = [0] * 10**10", "list of 10000000000 items"),
        ("v = Var(2)[10**6, 10**6]", "more cells than the limit"),
        ("v[10**6, 10**6] = Var(2)", "more cells than the limit"),
        (
            "p = Param(2)[2 * 10**6]",
            "more Param, Input and Output cells",
        ),
        ("p = Param(2**64 + 1)", "limit of 2**64"),
        ("k = 10**10**10", "limit of 4096 bits"),
        ("k = 1 << 10**10", "limit of 4096 bits"),
        ("p = Param(2**64); k = 1 << p", "limit of 4096 bits"),
        ("p = Param(256); k = p**p**p", "limit of 4096 bits"),
    ] {
        assert_refused(model, "[]", words);
    }
}

#[test]
fn texts_past_a_limit_are_refused() {
    let blocks: String = (0..200)
        .map(|depth| " ".repeat(depth) + "if 1:\n")
        .collect();
    for (model, words) in [
        (
            format!("k = {}1{}", "(".repeat(10_000), ")".repeat(10_000)),
            "brackets are nested deeper",
        ),
        (blocks, "blocks are nested deeper"),
        (format!("k = {}1", "-".repeat(10_000)), "more operators"),
        (
            format!("{} = 1", "k".repeat(1000)),
            "name or number is longer",
        ),
        (
            format!("v = Var(2)[{}]", "1, ".repeat(17)),
            "more dimensions",
        ),
        ("#".repeat(5 << 20), "larger than the limit of 4 MiB"),
    ] {
        assert_refused(&model, "[]", words);
    }
}

#[test]
fn the_deepest_expression_allowed_fits_the_stack() {
    let sum = format!(
        "{}k{}{}",
        "(".repeat(90),
        ")".repeat(90),
        " + 0".repeat(900)
    );
    let task = task(
        &format!("k = Param(2); y = Output(2); y.set_to({sum})"),
        r#"[{"y": 1}]"#,
    )
    .unwrap();
    assert_eq!(crate::agreement::compare(&task, "sum"), [1, 1]);
}

#[test]
fn functions_that_never_end_are_refused() {
    assert_refused(
        &calling("while True:\n    a += 1"),
        "[]",
        "one call takes more",
    );
    assert_refused(
        &calling("xs = [0]\nwhile xs:\n    xs = xs + xs"),
        "[]",
        "limit",
    );
    assert_refused(&calling("return F(a)"), "[]", "calls are nested deeper");
    assert_refused(
        "xs = []\nxs.append(xs)\nk = xs == xs",
        "[]",
        "nested deeper",
    );
}

#[test]
fn a_model_that_never_ends_is_refused() {
    assert_refused(
        "k = Param(1000)\nwhile True: j = k + 1",
        "[]",
        "unrolling the model takes more",
    );
}

#[test]
fn data_past_a_limit_is_refused() {
    let list = |item: &str, count| format!("[{}]", vec![item; count].join(","));
    for (data, words) in [
        ("[".repeat(10_000), "brackets are nested deeper"),
        (list(r#"{"instances": []}"#, 1001), "more batches"),
        (list("{}", 1_000_001), "more examples"),
        (list("0", 5_000_001), "more values"),
        (list("{}", 10_000), "more input and output cells"),
    ] {
        assert_refused("y = Output(2)[10000]", &data, words);
    }
}

#[test]
fn a_held_out_batch_that_never_ends_fails_its_examples() {
    let model = format!("n = Hyper()\n{}", calling("while n:\n    pass\nreturn a"));
    let data = r#"[{"batch_name": "train", "hypers": {"n": 0}, "instances": [{}]},
                   {"batch_name": "test", "hypers": {"n": 1}, "instances": [{}]}]"#;
    let task = task(&model, data).unwrap();
    let params = task.params(&terpd_plugin_api::Program(vec![0])).unwrap();
    assert_eq!(task.verify(&params, 0, 0), Ok(()));
    assert!(
        task.verify(&params, 1, 0)
            .unwrap_err()
            .to_string()
            .contains("does not end")
    );
}

#[test]
fn a_deadline_or_the_stop_flag_ends_compiling() {
    let late = Settings {
        deadline: Some(Instant::now()),
        ..Settings::default()
    };
    let stopped = Settings::default();
    stopped.stop.store(true, Ordering::Relaxed);
    for model in ["while True: pass".into(), "k = 1\n".repeat(50_000)] {
        let sources = Sources::new(Source::new("model.py", model), None, None);
        for settings in [&late, &stopped] {
            assert_eq!(
                compile(&sources, settings).unwrap_err(),
                CompileError::Stopped
            );
        }
    }
}

#[test]
fn a_large_table_may_have_a_loop_in_each_entry_unless_it_is_long() {
    let model = |rounds: u32| {
        format!(
            "\
@Runtime([520, 520], 520)
def Mix(a, b):
    for i in range({rounds}):
        a = (a * 3 + b + i) % 520
    return a
p = Param(520)[2]
v = Var(520)
v.set_to(Mix(p[0], p[1]))
v.observe_value(1)"
        )
    };
    task(&model(40), "[]").unwrap();
    assert_refused(&model(400), "[]", "limit of 100000000 steps");
}
