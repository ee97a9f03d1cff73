//! A model takes names from the files beside it.

use tempfile::TempDir;
use terpd_lang::{CompileError, Settings, Source, Sources, Task, compile};

/// The first file is the model.
fn folder(files: &[(&str, &str)]) -> (TempDir, Sources) {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let model = Source::read(&folder.path().join(files[0].0)).unwrap();
    (folder, Sources::new(model, None, None))
}

fn compiled(files: &[(&str, &str)]) -> Result<Task, CompileError> {
    compile(&folder(files).1, &Settings::default())
}

/// The one value of `p`, among 100, that the model allows.
#[track_caller]
fn answer(files: &[(&str, &str)]) -> u32 {
    let task = compiled(files).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(crate::agreement::compare(&task, files[0].1), [1, 99]);
    let mut programs = crate::agreement::programs(task.words());
    programs
        .find(|program| terpd_test_tasks::verifies(&task, program))
        .unwrap()
        .0[0]
}

#[track_caller]
fn assert_refused(files: &[(&str, &str)], words: &str) {
    let error = compiled(files).unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}

#[test]
fn an_imported_file_has_its_own_globals_and_built_ins() {
    let model = "from bits import scaled as f\nK = 100\nmax = min\np = Param(100)\nassert p == f(2) + K % 7";
    let bits = "K = 10\ndef scaled(x):\n    return max(x, 3) * K";
    assert_eq!(answer(&[("m.py", model), ("bits.py", bits)]), 32);
}

#[test]
fn names_come_by_star_from_folders_and_through_other_files() {
    let files = [
        (
            "m.py",
            "from a import *\nfrom lib.c import hex\np = Param(100)\nassert p == one + two + hex",
        ),
        ("a.py", "from b import two\none = 1"),
        ("b.py", "two = 2"),
        ("lib/c.py", "from .d import n\nhex = n"),
        ("lib/d.py", "n = 40"),
    ];
    assert_eq!(answer(&files), 43);
}

#[test]
fn a_file_runs_once_however_often_it_is_imported() {
    let files = [
        (
            "m.py",
            "from a import n\nfrom b import log\np = Param(100)\nassert p == n + len(log)",
        ),
        ("a.py", "from b import log\nlog.append(1)\nn = 10"),
        ("b.py", "log = [0]"),
    ];
    assert_eq!(answer(&files), 12);
}

#[test]
fn an_imported_function_can_set_cells() {
    let model = "from a import put\ndef fill(cell):\n    put(cell)\n\
                 v = Var(9)\nfill(v)\np = Param(100)\nassert p == v";
    assert_eq!(
        answer(&[
            ("m.py", model),
            ("a.py", "def put(cell):\n    cell.set_to(7)")
        ]),
        7
    );
}

#[test]
fn a_file_is_not_read_for_names_that_are_unused_or_defined() {
    let model = "from a import unused, own, sum, x\nfrom dummy import *\nfrom terpd.cells import Param\n\
                 own = 5\ndef f(x):\n    return x\np = Param(100)\nassert p == f(sum([own]))";
    let files = [("m.py", model), ("a.py", "not Python"), ("dummy.py", "(")];
    assert_eq!(answer(&files), 5);
    assert!(folder(&files).1.imports().is_empty());
}

#[test]
fn mistakes_name_their_cause_and_their_file() {
    let model = ("m.py", "from a import value\np = Param(value)");
    assert_refused(&[model], "there is no `a.py` beside the model");
    assert_refused(
        &[model, ("a.py", "valve = 1")],
        "`a.py` has no `value`; did you mean `valve`?",
    );
    assert_refused(&[model, ("a.py", "\nvalue = 1 // 0")], "a.py:2:9");
    assert_refused(&[model, ("a.py", "value = (")], "a.py:1:9: syntax error");
    assert_refused(&[model, ("a.py", &"(".repeat(200))], "nested deeper");
    let circle = [
        model,
        ("a.py", "from b import value"),
        ("b.py", "from a import value"),
    ];
    assert_refused(&circle, "cycle: `a.py` imports `b.py` imports `a.py`");
    assert_refused(
        &[model, ("a.py", "from m import p\nvalue = p")],
        "cycle: `m.py` imports `a.py`",
    );
}

#[test]
fn a_model_given_as_text_reads_no_files() {
    let (_folder, read) = folder(&[("m.py", "from a import n\np = Param(n)"), ("a.py", "n = 2")]);
    let given = Sources::new(
        Source::new(read.model.path(), read.model.text()),
        None,
        None,
    );
    let error = compile(&given, &Settings::default()).unwrap_err();
    assert!(error.to_string().contains("reads no files"), "{error}");
    assert!(given.imports().is_empty());
}

#[test]
fn the_files_looked_for_are_known_even_if_one_is_missing() {
    let (folder, sources) = folder(&[
        ("m.py", "from a import n\np = Param(n)"),
        ("a.py", "from b import n"),
    ]);
    assert_eq!(
        sources.imports(),
        ["a.py", "b.py"].map(|name| folder.path().join(name))
    );
}
