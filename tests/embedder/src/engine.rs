//! `terpd-engine`.

use std::collections::BTreeMap;
use std::fs;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use terpd_engine::plugin_api::{Cell, OptionSpec, Progress};
use terpd_engine::{Ambiguity, Core, Disagreement, FailedExample, Minimum, Near, NearestMiss};
use terpd_engine::{BackendInfo, BackendOption, Cancel, Config, Engine, Input, Settings, Solve};
use terpd_engine::{BackendOutcome, BackendReport, Report, Score, Seconds, Status, Stopped};
use terpd_engine::{Cells, Diagnostic, Failure, Grid, Programs, Run, Severity, Task};
use terpd_engine::{Event, Watch, WatchEvent};

use crate::plugin_api::Guess;
use crate::{DATA, IMPOSSIBLE, MODEL};

const PATIENCE: Duration = Duration::from_secs(120);

fn engine() -> Engine {
    let config = Config::parse("portfolio: [sat]").unwrap();
    Engine::new()
        .register(terpd_sat::Sat)
        .register(Guess)
        .config(config)
}

fn ask(input: Input, question: impl FnOnce(&mut Settings)) -> Report {
    let mut settings = Settings::default();
    question(&mut settings);
    engine().solve(input).settings(settings).run()
}

fn value(cells: &Cells, name: &str) -> u32 {
    let grid: &Grid = cells.get(name).unwrap();
    grid.values[0].unwrap()
}

fn names(cells: &[Cell]) -> Vec<String> {
    cells.iter().map(Cell::to_string).collect()
}

#[test]
fn files_are_solved_with_every_setting() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    let input = Input::file(write(
        "add.py",
        &format!("n = Hyper()\nidle = Param(n)\n{MODEL}"),
    ))
    .hypers_file(write("hypers.json", r#"{"n": 2}"#))
    .data_file(write("add_data.json", DATA));
    assert_eq!(input.name(), "add");
    let mut settings = Settings::default();
    settings.backends = vec![String::from("sat")];
    settings.timeout = Some(Duration::MAX);
    settings.jobs = NonZeroUsize::new(1);
    settings.seed = Some(1_u64);
    settings.options = vec![BackendOption::new("sat", "partner", false)];
    settings.hypers = BTreeMap::from([("n".to_owned(), 3_i64)]);
    settings.train_batch = Some(String::from("train"));
    settings.memory_mb = Some(0_u64);
    settings.measure_memory = true;
    assert_eq!(
        "sat.partner=false".parse().as_ref(),
        Ok(&settings.options[0])
    );

    let config: Result<Config, Diagnostic> = Config::read(write("terpd.yaml", "timeout: 60"));
    let engine = engine().plugin_dir(folder.path()).config(config.unwrap());
    let solve: Solve<'_> = engine.solve(Input::from(input.read().unwrap()).named("mine"));
    let report: Report = solve.settings(settings).run();
    assert!(engine.wait_until_idle(PATIENCE));

    assert_eq!(
        (&*report.task, report.status, report.stopped),
        ("mine", Status::Solved, None)
    );
    assert_eq!(
        (report.backend.as_deref(), report.reused),
        (Some("sat"), false)
    );
    assert_eq!(report.hypers, BTreeMap::from([("n".to_owned(), 3_i64)]));
    assert_eq!(value(report.params.as_ref().unwrap(), "offset"), 3);
    assert_eq!(
        (names(&report.dead), report.changed.len()),
        (vec!["idle".to_owned()], 0)
    );
    assert!(report.peak_memory_mb > Some(0_f64));
    let score: &Score = &report.batches[0];
    assert_eq!(
        (&*score.name, score.passed, score.total),
        ("train", 2_usize, 2_usize)
    );
    let seconds: Seconds = report.seconds;
    let parts: [f64; 3] = [seconds.compile, seconds.search, seconds.verify];
    assert!(
        parts
            .iter()
            .all(|part| (0.0..=seconds.total).contains(part))
    );
    let sat: &BackendReport = &report.backends[0];
    assert_eq!((&*sat.name, sat.outcome), ("sat", BackendOutcome::Solved));
    assert!(sat.seconds >= 0_f64);
    assert_eq!(serde_json::to_value(&report).unwrap()["format"], 1);
}

#[test]
fn a_subscriber_hears_each_step_and_a_failed_search_leaves_its_nearest_miss() {
    let mut heard = Vec::new();
    let subscriber = |event: Event| {
        heard.push(match event {
            Event::Compiled(task) => format!("compiled {}", task.size().params),
            Event::Stage { description, .. } => description,
            Event::Started { backend, .. } => format!("started {backend}"),
            Event::Progress {
                backend,
                instance,
                seconds,
                progress,
                ..
            } => {
                let _: (usize, f64, Progress) = (instance, seconds, progress);
                format!("progress {backend}")
            }
            Event::Rejected {
                backend, reason, ..
            } => format!("rejected {backend} {}", reason.is_empty()),
            Event::Ended(report) => report.name,
            _ => String::new(),
        });
    };
    let engine = engine();
    let solve = engine
        .solve(Input::text(MODEL).data_text(DATA))
        .backend("guess");
    let report = solve.timeout(PATIENCE).on_event(subscriber).run();
    for step in [
        "compiled 1",
        "started guess",
        "progress guess",
        "rejected guess false",
    ] {
        assert!(heard.iter().any(|heard| heard == step), "{step}: {heard:?}");
    }
    assert_eq!(
        (report.status, report.stopped),
        (Status::Unknown, Some(Stopped::Exhausted))
    );
    assert_eq!(report.backends[0].outcome, BackendOutcome::Rejected);
    assert!(
        report.backends[0]
            .detail
            .as_ref()
            .is_some_and(|detail| !detail.is_empty())
    );

    let miss: NearestMiss = report.nearest_miss.unwrap();
    assert_eq!((&*miss.backend, miss.total), ("guess", 2_usize));
    assert_eq!((value(&miss.params, "offset"), miss.passed), (0, 0_usize));
    let task: Arc<Task> = report.compiled.unwrap();
    let run: Run = task.run(&miss.params, 0, 1);
    let failure: Failure = run.failure.unwrap();
    let failed = FailedExample::new(1, failure);
    assert_eq!(
        (failed.example, failed.diagnostic.severity),
        (1_usize, Severity::Error)
    );
    let failures: &[FailedExample] = &miss.failures;
    assert!(failures.len() <= miss.total);
}

#[test]
fn statuses_and_outcomes_keep_their_names() {
    let statuses = [
        Status::Solved,
        Status::Unsatisfiable,
        Status::Unknown,
        Status::Error,
    ];
    let codes = statuses.map(|status| match status {
        Status::Solved => 0,
        Status::Unsatisfiable => 1,
        Status::Error => 2,
        Status::Unknown => 3,
    });
    let stops = [Stopped::Timeout, Stopped::Interrupted, Stopped::Exhausted];
    let outcomes = [
        BackendOutcome::Solved,
        BackendOutcome::Unsatisfiable,
        BackendOutcome::GaveUp,
        BackendOutcome::Cancelled,
        BackendOutcome::Rejected,
        BackendOutcome::Crashed,
        BackendOutcome::Unavailable,
        BackendOutcome::NotStarted,
    ];
    let expected = serde_json::json!([
        ["solved", "unsatisfiable", "unknown", "error"],
        [0, 1, 3, 2],
        ["timeout", "interrupted", "exhausted"],
        [
            "solved",
            "unsatisfiable",
            "gave_up",
            "cancelled",
            "rejected",
            "crashed",
            "unavailable",
            "not_started"
        ]
    ]);
    assert_eq!(
        serde_json::json!([statuses, codes, stops, outcomes]),
        expected
    );
}

#[test]
fn bad_input_and_cancelling_give_reports() {
    let report = Report::error("task", Diagnostic::error("cause"));
    assert_eq!(
        (report.status, &*report.diagnostics[0].message),
        (Status::Error, "cause")
    );
    let input = || Input::text(MODEL).data_text(DATA);
    let broken = Engine::new().workers("no-such-terpd").solve(input()).run();
    assert_eq!(broken.status, Status::Error);

    let cancel = Cancel::new();
    cancel.clone().cancel();
    assert!(cancel.is_cancelled());
    let report = engine().solve(input()).cancel_with(&cancel).run();
    assert_eq!(report.stopped, Some(Stopped::Interrupted));
}

#[test]
fn a_core_and_a_minimum_are_found() {
    let report = ask(Input::text(MODEL).data_text(IMPOSSIBLE), |ask| {
        ask.explain = true
    });
    let core: Core = report.core.unwrap();
    assert_eq!((core.examples, core.minimal), (vec![0_usize, 1], true));
    assert_eq!(names(&core.outputs[0]), ["y"]);

    let model = format!("n = Hyper()\n{}", MODEL.replace("Param(10)", "Param(n)"));
    let input = Input::text(model).hypers_text("n: 6").data_text(DATA);
    let minimum: Minimum = ask(input, |ask| ask.minimize = Some("n".to_owned()))
        .minimum
        .unwrap();
    assert_eq!(
        (&*minimum.hyper, minimum.value, minimum.proved),
        ("n", 4_i64, true)
    );
    assert!(minimum.detail.contains('3'));
}

#[test]
fn further_programs_and_an_ambiguity_are_found() {
    let disagreement = |report: Report| match report.ambiguity.unwrap() {
        Ambiguity::Refuted => None,
        Ambiguity::Found(disagreement) => Some(*disagreement),
    };
    let settled = ask(Input::text(MODEL).data_text(DATA), |ask| ask.explain = true);
    assert_eq!(disagreement(settled), None);

    let input = Input::text(MODEL.replace("x + offset", "x * offset")).data_text("[{x: 2, y: 6}]");
    let report = ask(input, |ask| {
        (ask.explain, ask.solutions) = (true, NonZeroUsize::new(5))
    });
    let programs: Programs = report.programs.clone().unwrap();
    let sum: u32 = programs
        .params
        .iter()
        .map(|params| value(params, "offset"))
        .sum();
    assert_eq!((sum, programs.exhausted), (3 + 8, true));
    assert_eq!(programs.dead, vec![Vec::<Cell>::new(); 2]);

    let found: Disagreement = disagreement(report).unwrap();
    let [first, second]: &[Cells; 2] = &found.outputs;
    assert_ne!(first, second);
    assert_eq!(
        value(&found.inputs, "x") * value(&found.params, "offset") % 10,
        value(second, "y")
    );
    assert_eq!(names(&found.dead).len(), 0);
    let near: Near = found.near;
    assert_eq!(
        (&*near.batch, near.example, near.distance),
        ("train", 0_usize, 1_usize)
    );
}

#[test]
fn backends_are_listed_and_export() {
    let engine = engine();
    let list: Vec<BackendInfo> = engine.backends().unwrap();
    let guess = list.into_iter().find(|info| info.name == "guess").unwrap();
    assert_eq!(
        (guess.available, guess.complete, guess.reason),
        (true, false, None::<String>)
    );
    assert_eq!(
        [guess.source, guess.version, guess.summary],
        ["built-in", "1.0.0", "One guess"]
    );
    let options: Vec<OptionSpec> = guess.options;
    assert_eq!(
        (guess.formats, options.len()),
        (vec!["count".to_owned()], 5)
    );

    let report = engine.solve(Input::text(MODEL).data_text(DATA)).run();
    let options = [BackendOption::new("guess", "tries", 2)];
    let exported: Result<String, Diagnostic> =
        engine.export(&report.compiled.unwrap(), "count", &options);
    assert_eq!(exported.unwrap(), "1");
}

#[test]
fn a_watch_tells_of_a_task_from_start_to_removal() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for (name, text) in [
        ("add.py", MODEL),
        ("add_data.json", DATA),
        ("mine.yaml", "portfolio: [sat]"),
    ] {
        fs::write(path(name), text).unwrap();
    }
    let (engine, cancel) = (engine(), Cancel::new());
    let mut heard = Vec::new();
    let subscriber = |event: WatchEvent| match event {
        WatchEvent::Watching { tasks, .. } => heard.extend(tasks),
        WatchEvent::Started { task, .. } => heard.push(format!("started {task}")),
        WatchEvent::Search {
            task,
            event: Event::Compiled(_),
            ..
        } => heard.push(format!("compiled {task}")),
        WatchEvent::Result(report) => {
            let report: Box<Report> = report;
            heard.push(format!("{:?}", report.status));
            fs::remove_file(path("add_data.json")).unwrap();
        }
        WatchEvent::Removed { task, .. } => {
            heard.push(format!("removed {task}"));
            cancel.cancel();
        }
        WatchEvent::Notice(diagnostic) => heard.push(diagnostic.message),
        _ => {}
    };
    let watch: Watch<'_> = engine.watch(folder.path()).settings(Settings::default());
    let watch = watch
        .config_file(path("mine.yaml"))
        .poll(true)
        .cancel_with(&cancel);
    assert_eq!(watch.on_event(subscriber).run(), Ok::<(), Diagnostic>(()));
    assert_eq!(
        heard,
        [
            "add",
            "started add",
            "compiled add",
            "Solved",
            "removed add"
        ]
    );
}
