//! Has CPython run models, through `runner.py`.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

/// One run of a model. Values are maps from the names of arrays, as in a data file.
#[derive(Debug)]
pub struct Run {
    /// The value of each Param.
    pub params: Value,
    /// The value of each Input.
    pub inputs: Value,
    /// The value of each Output, or the exception that ended the run.
    pub outputs: Result<Value, String>,
}

/// Runs each model once for each of its maps. Params and Inputs that a map lacks are random.
///
/// # Panics
///
/// If there is no `python3`, or if a model is not Python.
pub fn run(models: &[(&str, Vec<Value>)]) -> Vec<Vec<Run>> {
    let mut child = Command::new("python3")
        .args(["-I", "-W", "ignore", "-c", include_str!("../runner.py")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("python3 is installed: `make setup` does that");
    // It reads all of its input before it writes.
    let mut stdin = child.stdin.take().expect("it is piped");
    stdin
        .write_all(json!(models).to_string().as_bytes())
        .expect("the runner reads");
    drop(stdin);
    let output = child.wait_with_output().expect("the runner ends");
    assert!(output.status.success(), "the runner failed");
    let runs: Vec<Vec<[Value; 3]>> =
        serde_json::from_slice(&output.stdout).expect("it writes JSON");
    let run = |[params, inputs, outputs]: [Value; 3]| {
        let outputs = match outputs {
            Value::String(exception) => Err(exception),
            outputs => Ok(outputs),
        };
        Run {
            params,
            inputs,
            outputs,
        }
    };
    runs.into_iter()
        .map(|runs| runs.into_iter().map(run).collect())
        .collect()
}
