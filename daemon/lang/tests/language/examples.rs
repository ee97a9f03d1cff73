//! What a model makes of a data file, for the tests of its formats.

use serde_json::{Value, json};
use terpd_lang::{CompileError, Settings, Source, Sources, Task, compile};

pub const ADD: &str = "\
x = Input(2000)
y = Output(2000)
k = Param(4)
y.set_to((x + k) % 2000)
";

pub fn try_task(model: &str, name: &str, data: &str) -> Result<Task, CompileError> {
    let data = Some(Source::new(name, data));
    let sources = Sources::new(Source::new("model.py", model), data, None);
    compile(&sources, &Settings::default())
}

/// The examples of a batch, each with its inputs and outputs in one object.
pub fn batch(task: &Task, at: usize) -> Value {
    let example = |example| {
        let (inputs, outputs) = task.example_values(example);
        let cells = inputs.iter().chain(outputs.iter());
        Value::from_iter(cells.map(|(name, value)| (name, json!(value))))
    };
    task.batches()[at].examples().iter().map(example).collect()
}

/// The training examples of a file that gets no warning.
#[track_caller]
pub fn read(model: &str, name: &str, data: &str) -> Value {
    match try_task(model, name, data) {
        Ok(task) => {
            assert_eq!(task.warnings(), [], "{data}");
            batch(&task, 0)
        }
        Err(error) => panic!("{data}\n{error}"),
    }
}

/// Asserts that a file is refused, with each of these in what is shown.
#[track_caller]
pub fn refused(model: &str, name: &str, data: &str, parts: &[&str]) {
    let Err(CompileError::Invalid(errors)) = try_task(model, name, data) else {
        panic!("this is accepted: {data}");
    };
    let shown: String = errors.iter().map(|error| error.render(false)).collect();
    for part in parts {
        assert!(shown.contains(part), "`{part}` is not in:\n{shown}");
    }
}
