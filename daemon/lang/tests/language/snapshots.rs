//! Each `NAME.py` in `ok/` and `err/`, with its `NAME.hypers.*` and `NAME.data.*` if it has them,
//! gives what `NAME.snap` holds.

use std::path::{Path, PathBuf};

use terpd_lang::{CompileError, Diagnostic, Settings, Source, Sources, Task, compile};

use crate::agreement::{compare, programs};

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests")
        .join(name)
}

/// The tasks of a folder, by name.
pub fn cases(name: &str) -> Vec<(String, Sources)> {
    let entries = std::fs::read_dir(folder(name)).unwrap();
    let mut files: Vec<String> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    files.sort();
    let read = |file: &String| {
        Source::new(
            file,
            std::fs::read_to_string(folder(name).join(file)).unwrap(),
        )
    };
    let case = |file: &String| {
        let stem = file
            .strip_suffix(".py")
            .filter(|stem| !stem.contains('.'))?;
        let part = |part| {
            files
                .iter()
                .find(|file| file.starts_with(&format!("{stem}.{part}.")))
                .map(read)
        };
        Some((
            stem.into(),
            Sources::new(read(file), part("hypers"), part("data")),
        ))
    };
    let cases: Vec<_> = files.iter().filter_map(case).collect();
    assert!(!cases.is_empty());
    cases
}

fn assert_snapshot(folder_name: &str, name: &str, text: &str) {
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(folder(folder_name));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, text));
}

fn render(diagnostics: &[Diagnostic]) -> String {
    diagnostics
        .iter()
        .map(|diagnostic| diagnostic.render(false) + "\n\n")
        .collect()
}

/// The size of a task and, by brute force, each solution with its score on every held-out batch.
fn describe(task: &Task) -> String {
    let size = task.size();
    let mut text = format!(
        "params: {}, cells: {}, examples: {}, programs: 10^{:.1}\n",
        size.params, size.cells, size.examples, size.log10_programs
    );
    for program in programs(task.problem()) {
        let params = task.params(&program).unwrap();
        let passed = |batch: usize| {
            let examples = 0..task.batches()[batch].examples().len();
            examples
                .filter(|&at| task.verify(&params, batch, at).is_ok())
                .count()
        };
        if passed(0) == size.examples {
            text += &format!("solution: {}\n", serde_json::to_string(&params).unwrap());
            for (at, batch) in task.batches().iter().enumerate().skip(1) {
                text += &format!(
                    "  {}: {} of {}\n",
                    batch.name(),
                    passed(at),
                    batch.examples().len()
                );
            }
        }
    }
    text
}

#[test]
fn valid_tasks_have_the_recorded_warnings_and_solutions() {
    for (name, sources) in cases("ok") {
        let task =
            compile(&sources, &Settings::default()).unwrap_or_else(|error| panic!("{error}"));
        compare(&task, &name);
        assert_snapshot("ok", &name, &(render(task.warnings()) + &describe(&task)));
    }
}

#[test]
fn invalid_tasks_get_the_recorded_diagnostics() {
    for (name, sources) in cases("err") {
        match compile(&sources, &Settings::default()) {
            Err(CompileError::Invalid(all)) => assert_snapshot("err", &name, &render(&all)),
            other => panic!("{name}: {other:?}"),
        }
    }
}
