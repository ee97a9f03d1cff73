//! Tasks for the tests of every crate: from text or from the model library.

use std::path::Path;

use terpd_lang::{CompileError, Settings, Source, Sources, Task, compile};
use terpd_plugin_api::Program;

/// Compiles a model with its data, or with its hypers, in JSON.
pub fn try_task(model: &str, data: &str) -> Result<Task, CompileError> {
    let data = Source::new("data.json", data);
    let sources = Sources::new(Source::new("model.py", model), Some(data), None);
    compile(&sources, &Settings::default())
}

/// As [`try_task`], for a task that must compile.
#[track_caller]
pub fn task(model: &str, data: &str) -> Task {
    match try_task(model, data) {
        Ok(task) => task,
        Err(error) => panic!("{error}"),
    }
}

/// The task `MODEL_NAME` of the model library.
pub fn library_task(model: &str, name: &str) -> Task {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../models");
    let read = |file: String| Source::read(&folder.join(model).join(file)).unwrap();
    let [hypers, data] = ["hypers", "data"].map(|kind| read(format!("{model}_{name}_{kind}.json")));
    let sources = Sources::new(read(format!("{model}.py")), Some(hypers), Some(data));
    compile(&sources, &Settings::default()).unwrap()
}

/// How many seeds a property test tries: `usual`, unless `TERPD_TEST_SEEDS` says otherwise.
pub fn seeds(usual: u64) -> u64 {
    std::env::var("TERPD_TEST_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

/// Whether the verifier passes `program` on every training example.
pub fn verifies(task: &Task, program: &Program) -> bool {
    let mut examples = 0..task.batches()[0].examples().len();
    let passes = |values| examples.all(|example| task.check(&values, 0, example).is_ok());
    task.values(program).is_some_and(passes)
}

/// Whether any program verifies, by trying them all.
pub fn has_program(task: &Task) -> bool {
    let sizes = || task.words().params.iter().map(|cell| cell.size);
    let program = |mut number: u32| {
        let digit = |size| {
            let value = number % size;
            number /= size;
            value
        };
        Program(sizes().map(digit).collect())
    };
    (0..sizes().product()).any(|number| verifies(task, &program(number)))
}
