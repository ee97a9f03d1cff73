//! `terpd-lang`.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use terpd_lang::{Array, Batch, Cells, CompileError, Diagnostic, Failure, Grid, Kind, Miss, Run};
use terpd_lang::{Settings, Severity, Size, Source, Sources, Task, compile, nearest, printable};
use terpd_plugin_api::{Example, Problem, Program};

const MODEL: &str = "\
n = Hyper()
step = Param(4)[n]  # values: none, one, two, three
x = Input(4)
t = Var(4)
y = Output(4)
t.set_to((x + step[0]) % 4)
y.set_to((t + step[1]) % 4)
";

fn task() -> Task {
    let sources = Sources {
        model: Source::new("model.py", MODEL),
        hypers: Some(Source::new("hypers.json", r#"{"n": 5}"#)),
        data: Some(Source::new("data.json", r#"[{"x": 1, "y": 0}]"#)),
    };
    let settings = Settings {
        train_batch: None::<String>,
        hypers: BTreeMap::from([("n".to_owned(), 2_i64)]),
        check_only: false,
        deadline: Some(Instant::now() + Duration::from_secs(600)),
        stop: Arc::new(AtomicBool::new(false)),
    };
    compile(&sources, &settings).unwrap()
}

fn steps(first: u32, second: u32) -> Cells {
    Cells(vec![Grid {
        name: "step".to_owned(),
        shape: vec![2_u32],
        values: vec![Some(first), Some(second)],
    }])
}

#[test]
fn a_task_describes_itself() {
    let task = task();
    let (warnings, hypers): (&[Diagnostic], &BTreeMap<String, i64>) =
        (task.warnings(), task.hypers());
    assert_eq!((warnings.len(), hypers["n"]), (0, 2));

    let arrays: &[Array] = task.arrays();
    let kinds = arrays.iter().map(|array| match array.kind {
        Kind::Param => 'p',
        Kind::Var => 'v',
        Kind::Input => 'i',
        Kind::Output => 'o',
    });
    assert_eq!(kinds.collect::<String>(), "pivo");
    let step = arrays[0].clone();
    assert_eq!((step.name, step.shape), ("step".to_owned(), vec![2_u32]));
    assert_eq!(step.sizes, vec![Some(4_u32); 2]);
    assert_eq!(step.value_names, ["none", "one", "two", "three"]);

    let batch: &Batch = &task.batches()[0];
    assert_eq!((batch.name(), batch.shares_template()), ("train", true));
    assert_eq!(batch.examples(), [Example::new(vec![1], vec![Some(0)])]);

    let size: Size = task.size();
    assert_eq!([size.params, size.cells, size.examples], [2_usize, 5, 1]);
    assert!((size.log10_programs - 16_f64.log10()).abs() < 1e-9);
}

#[test]
fn both_views_of_the_problem_agree_with_the_verifier() {
    let task = task();
    let problem: &Arc<Problem> = task.problem();
    let gates: Result<Problem, CompileError> = task.gates(&Settings::default());
    let gates = gates.unwrap();
    for (program, fits) in [(Program(vec![1, 2]), true), (Program(vec![1, 1]), false)] {
        let example = &problem.examples[0];
        assert_eq!(
            problem.graph().unwrap().misses(&program, example) == 0,
            fits
        );
        assert_eq!(gates.gates().unwrap().fits(&program, example), fits);
        let verdict: Result<(), Failure> = task.verify(&task.params(&program).unwrap(), 0, 0);
        assert_eq!(verdict.is_ok(), fits);
    }
}

#[test]
fn programs_convert_to_cells_and_to_json() {
    let task = task();
    assert_eq!(task.params(&Program(vec![1, 2])), Some(steps(1, 2)));
    assert_eq!(task.program(&steps(1, 2)), Some(Program(vec![1, 2])));
    assert_eq!(steps(1, 2).get("step").unwrap().get(&[1]), Some(2_u32));
    let json = serde_json::to_string(&steps(1, 2)).unwrap();
    assert_eq!(json, r#"{"step":[1,2]}"#);
    assert_eq!(serde_json::from_str::<Cells>(&json).unwrap(), steps(1, 2));
    let result = Source::new("result.json", format!(r#"{{"params": {json}}}"#));
    assert_eq!(task.read_params(&result), Ok::<_, Diagnostic>(steps(1, 2)));
}

#[test]
fn a_run_gives_every_cell_and_the_failure() {
    let task = task();
    let run: Run = task.run(&steps(1, 1), 0, 0);
    assert_eq!(run.cells.get("t").unwrap().values, [Some(2)]);
    let failure: Failure = run.failure.unwrap();
    assert_eq!(failure.diagnostic.severity, Severity::Error);
    let miss: Miss = failure.missed.unwrap();
    assert_eq!(
        (miss.cell, miss.expected, miss.found),
        ("y".to_owned(), 0_i64, Some(3_u32))
    );

    let example = Example::new(vec![0], vec![Some(2)]);
    assert_eq!(task.run_on(&steps(1, 1), &example).failure, None);
    let (inputs, outputs): (Cells, Cells) = task.example_cells(&example);
    assert_eq!(
        (inputs.0[0].get(&[]), outputs.0[0].get(&[])),
        (Some(0), Some(2))
    );
}

#[test]
fn a_bad_model_gives_diagnostics() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bad.py");
    std::fs::write(&path, "p = Param(size)\n").unwrap();
    let source: Source = Source::read(&path).unwrap();
    assert_eq!(
        (source.path(), source.text()),
        (&*path, "p = Param(size)\n")
    );
    let diagnostic: Diagnostic =
        match compile(&Sources::new(source, None, None), &Settings::default()) {
            Err(CompileError::Invalid(mut diagnostics)) => diagnostics.remove(0),
            Err(CompileError::Stopped) | Ok(_) => panic!("it is not invalid"),
        };
    assert_eq!(diagnostic.file(), Some(&*path));
    assert_eq!(diagnostic.position(), Some((1_usize, 11_usize)));
    assert!(diagnostic.message.contains("size"));
}

#[test]
fn an_embedder_makes_diagnostics_of_its_own() {
    for diagnostic in [Diagnostic::error("error"), Diagnostic::warning("warning")] {
        let word = match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        assert_eq!(diagnostic.message, word);
        let text: String = diagnostic
            .with_help("try again")
            .in_file(Path::new("a.py"))
            .render(false);
        assert!(
            text.contains("try again") && text.contains("a.py"),
            "{text}"
        );
    }
    assert_eq!(nearest("ofset", ["offset", "x"]), Some("offset"));
    let shown: Cow<str> = printable("a\u{1b}");
    assert!(shown.starts_with('a') && !shown.contains('\u{1b}'));
}
