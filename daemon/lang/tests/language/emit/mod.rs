//! Emitted code must give the outputs and the faults that the verifier gives.

mod c;
mod cases;
mod interface;
mod python;

use std::path::Path;

use terpd_lang::{Language, Source, Values};

use self::cases::{Case, Effort, compiled, counts, files, of_task, of_text};
use self::python::Review;

/// Returns how many runs end well, and how many in a fault.
#[track_caller]
fn compare(cases: &[Case], review: Review) -> [usize; 2] {
    let folder = tempfile::tempdir().unwrap();
    let mut mistakes = python::mistakes(cases, review, folder.path());
    mistakes.extend(c::mistakes(cases, folder.path()));
    let count = mistakes.len();
    mistakes.sort_by_key(String::len);
    mistakes.truncate(6);
    assert!(
        count == 0,
        "{count} go wrong, among them:\n{}",
        mistakes.join("\n")
    );
    counts(cases)
}

fn tests() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests"))
}

/// The cases of every model under `folder`, with the first hypers that are named after it.
fn of_folder(folder: &Path, effort: Effort) -> Vec<Case> {
    let (mut cases, scratch) = (Vec::new(), tempfile::tempdir().unwrap());
    let (models, hypers) = (files(folder, ".py"), files(folder, "_hypers.json"));
    for path in &models {
        let (model, stem) = (
            Source::read(path).unwrap(),
            path.with_extension("").display().to_string(),
        );
        // A file that only others import is copied all the same.
        let lines = model.text().lines().map(|line| match line.trim_start() {
            rest if rest.starts_with("ensure(") || rest.starts_with("assume(") => {
                line.replace(rest, "pass")
            }
            _ => line.into(),
        });
        std::fs::write(
            scratch.path().join(path.file_name().unwrap()),
            Vec::from_iter(lines).join("\n"),
        )
        .unwrap();
        let hypers = hypers
            .iter()
            .find(|it| it.to_string_lossy().starts_with(&format!("{stem}_")));
        cases.push((model, hypers.map(|path| Source::read(path).unwrap())));
    }
    cases.retain(|(model, _)| model.text().contains("Param("));
    let of_model = |(model, hypers): (Source, Option<Source>)| {
        let (name, plain) = (
            model.path().display().to_string(),
            scratch.path().join(model.path().file_name().unwrap()),
        );
        let task = compiled(model, hypers.clone(), None).expect(&name);
        let judge = task
            .needs_proof()
            .then(|| compiled(Source::read(&plain).unwrap(), hypers, None).expect(&name));
        of_task(&name, &task, judge.as_ref().unwrap_or(&task), effort)
    };
    cases.into_iter().flat_map(of_model).collect()
}

#[test]
fn the_model_library_means_the_same_in_both_languages() {
    let cases = of_folder(
        &tests().join("../../../models"),
        Effort(crate::seeds(1) as usize, 8),
    );
    let [passed, faulted] = compare(&cases, Review::Style);
    assert!(
        cases.len() >= 25 && passed > 4 * faulted,
        "{passed}, {faulted}"
    );
}

#[test]
fn everyday_models_and_odd_ones_mean_the_same() {
    let effort = Effort(crate::seeds(2) as usize, 12);
    let cases = Vec::from_iter(
        ["everyday", "emit"]
            .iter()
            .flat_map(|name| of_folder(&tests().join(name), effort)),
    );
    let [passed, faulted] = compare(&cases, Review::Style);
    assert!(passed > faulted && faulted > 20, "{passed}, {faulted}");
}

#[test]
fn random_models_mean_the_same() {
    let generators: [fn(u64) -> String; 4] = [
        terpd_random_models::program,
        // With nothing known, everything needs code.
        |seed| terpd_random_models::program(!seed).replace("Param(", "Input("),
        |seed| terpd_random_models::task(seed).0,
        |seed| terpd_random_models::words_task(seed).0,
    ];
    for generate in generators {
        let case = |seed| {
            let model = generate(seed);
            of_text(&format!("seed {seed}:\n{model}"), &model, Effort(1, 8))
        };
        let cases = Vec::from_iter((0..crate::seeds(25)).flat_map(case));
        let [passed, faulted] = compare(&cases, Review::Errors);
        assert!(passed > 40 && faulted > 4, "{passed}, {faulted}");
    }
}

/// Each snippet has Inputs where the comparison with CPython has Params, so that it needs code.
#[test]
fn each_snippet_means_the_same_in_python() {
    let case = |snippet: &str| {
        let model = crate::cpython::with_snippet(snippet, "Input");
        let task = compiled(Source::new("model.py", model), None, None).expect(snippet);
        let texts = ["", "aB c", "-12", " x,y "];
        let inputs = (-2..4).flat_map(|n| texts.map(|s| serde_json::json!({"n": n, "s": s})));
        let run = |inputs| {
            let inputs: Values = serde_json::from_value(inputs).unwrap();
            let outputs = task.apply(&Values::default(), &inputs).ok();
            (inputs, outputs)
        };
        let python = task
            .emit(&Values::default(), Language::Python)
            .expect(snippet);
        Case {
            name: snippet.into(),
            arrays: Vec::new(),
            python,
            c: String::new(),
            runs: inputs.map(run).collect(),
        }
    };
    let cases = Vec::from_iter(
        include_str!("../snippets.txt")
            .trim_end()
            .split("\n\n")
            .map(case),
    );
    let folder = tempfile::tempdir().unwrap();
    let mistakes = python::mistakes(&cases, Review::Errors, folder.path());
    assert!(mistakes.is_empty(), "{}", mistakes.join("\n"));
    assert!(counts(&cases)[0] > 10 * cases.len());
}

#[test]
fn very_many_branches_stay_within_what_python_can_parse() {
    let arm = |at: u32| {
        format!(
            "elif (z := x * {at} % 131) * z == {}:\n    r = {at}\n",
            at % 3
        )
    };
    let arms = String::from_iter((1..130).map(arm));
    let model = format!(
        "x, y = Input(131), Output(999)\nif x < 3:\n    r = 0\n{arms}else:\n    r = 7\ny.set_to(r)"
    );
    assert_eq!(
        compare(&of_text("branches", &model, Effort(1, 40)), Review::Style),
        [40, 0]
    );
}
