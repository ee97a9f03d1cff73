//! A program with random inputs, and what the verifier makes of them.

use std::path::{Path, PathBuf};

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use terpd_lang::{Array, Kind, Language, Settings, Source, Sources, Task, Value, Values, compile};

pub struct Case {
    /// What to show if it goes wrong.
    pub name: String,
    pub arrays: Vec<Array>,
    pub python: String,
    pub c: String,
    /// Inputs, and the outputs for them unless the run faults.
    pub runs: Vec<(Values, Option<Values>)>,
}

/// How many programs to try for a model, and on how many inputs each.
#[derive(Clone, Copy)]
pub struct Effort(pub usize, pub usize);

pub fn compiled(model: Source, hypers: Option<Source>, data: Option<Source>) -> Option<Task> {
    let settings = Settings {
        check_only: true,
        ..Settings::default()
    };
    compile(
        &Sources {
            model,
            hypers,
            data,
        },
        &settings,
    )
    .ok()
}

/// Cases for a model that is given as text. None if it does not compile.
pub fn of_text(name: &str, model: &str, effort: Effort) -> Vec<Case> {
    let task = compiled(Source::new("model.py", model), None, None);
    task.map_or(Vec::new(), |task| of_task(name, &task, &task, effort))
}

/// `judge` is the task without its specification. Programs that seldom fault are preferred.
pub fn of_task(name: &str, task: &Task, judge: &Task, Effort(programs, runs): Effort) -> Vec<Case> {
    let mut rng = SmallRng::seed_from_u64(name.bytes().map(u64::from).sum());
    let case = |_| {
        let inputs = Vec::from_iter((0..runs).map(|_| random(task, Kind::Input, &mut rng)));
        let passes = |params: &Values| {
            inputs
                .iter()
                .filter(|it| judge.apply(params, it).is_ok())
                .count()
        };
        let tried = (0..4).map(|_| random(task, Kind::Param, &mut rng));
        let params = tried
            .max_by_key(|params| passes(params).min(runs / 2))
            .unwrap();
        with_runs(name, task, judge, &params, inputs)
    };
    (0..programs).map(case).collect()
}

pub fn with_runs(
    name: &str,
    task: &Task,
    judge: &Task,
    params: &Values,
    inputs: Vec<Values>,
) -> Case {
    let name = format!("{name}\n{}", serde_json::json!(params));
    let emit = |language| {
        task.emit(params, language)
            .unwrap_or_else(|error| panic!("{name}\n{error}"))
    };
    let run = |inputs| {
        let outputs = judge.apply(params, &inputs).ok();
        (inputs, outputs)
    };
    Case {
        arrays: task.arrays().into(),
        python: emit(Language::Python),
        c: emit(Language::C),
        runs: inputs.into_iter().map(run).collect(),
        name,
    }
}

/// How many runs end well, and how many in a fault.
pub fn counts(cases: &[Case]) -> [usize; 2] {
    let runs = || cases.iter().flat_map(|case| &case.runs);
    [true, false].map(|ends| runs().filter(|run| run.1.is_some() == ends).count())
}

/// The files under `folder` whose names end so, in order.
pub fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        match path.is_dir() {
            true => found.extend(files(&path, ending)),
            false => found.extend(path.to_string_lossy().ends_with(ending).then_some(path)),
        }
    }
    found.sort();
    found
}

fn random(task: &Task, kind: Kind, rng: &mut SmallRng) -> Values {
    let arrays = task.arrays().iter().filter(|array| array.kind == kind);
    arrays
        .map(|array| (&*array.name, row(array, 0, 0, rng)))
        .collect()
}

fn row(array: &Array, depth: usize, number: usize, rng: &mut SmallRng) -> Value {
    if let Some(&most) = array.shape.get(depth) {
        let length = if array.ragged[depth] {
            rng.random_range(0..=most)
        } else {
            most
        };
        let item = |at| row(array, depth + 1, number * most as usize + at, rng);
        return Value::List((0..length as usize).map(item).collect());
    }
    let Some(domain) = array.domain(number).filter(|domain| domain.size() > 0) else {
        return Value::Unset;
    };
    let last = (domain.size() - 1) as u64;
    let edges = [0, 1, last / 2, last / 2 + 1, last];
    let position = match last > 255 && rng.random_bool(0.4) {
        true => edges[rng.random_range(0..edges.len())],
        false => rng.random_range(0..=last),
    };
    domain.value(position).unwrap()
}
