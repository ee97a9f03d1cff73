//! `terpd run`.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::json;
use terpd_engine::FailedExample;
use terpd_lang::{Diagnostic, Source, Task, Values, printable};

use crate::arguments::{Choice, Files};
use crate::exit::Exit;
use crate::render::look::Look;
use crate::render::{answers, output, trace};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// A result of `terpd solve --json`, or any JSON or YAML file with its `params`
    #[arg(long, value_name = "RESULT.json")]
    program: PathBuf,
    /// Run only this example of the training batch, counting from 0
    #[arg(long, value_name = "N")]
    example: Option<usize>,
    /// Show every cell in the run of --example, or else of the first example that fails
    #[arg(long)]
    trace: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    choice: Choice,
}

/// A result of `--minimize`, whose program has another size than the task's files give.
#[derive(Deserialize)]
struct Minimized {
    minimum: Minimum,
}

#[derive(Deserialize)]
struct Minimum {
    hyper: String,
    value: i64,
}

#[derive(Serialize)]
struct Tally<'a> {
    #[serde(skip)]
    name: &'a str,
    passed: usize,
    total: usize,
    failures: Vec<FailedExample>,
}

pub fn run(arguments: &Arguments) -> Exit {
    let name = arguments.files.input().name();
    let refuse = |errors: &[Diagnostic]| super::refuse_task(&name, errors, arguments.json);
    let program = match Source::read(&arguments.program) {
        Ok(program) => program,
        Err(error) => return refuse(&[error]),
    };
    let mut settings = arguments.choice.settings();
    if let Ok(Minimized { minimum }) = program.deserialize() {
        settings
            .hypers
            .entry(minimum.hyper)
            .or_insert(minimum.value);
    }
    let task = match arguments.files.compile(&settings) {
        Ok(task) => task,
        Err(diagnostics) => return refuse(&diagnostics),
    };
    let params = task.read_values(&program);
    let tallied = params.and_then(|params| Ok((tally(&task, &params, arguments.example)?, params)));
    let (tallies, params) = match tallied {
        Ok(tallied) => tallied,
        Err(error) => return refuse(&[error]),
    };
    output::diagnostics(task.warnings());
    // As in a solve, the training batch decides, and the others are scored.
    let passed = tallies[0].failures.is_empty();
    let status = if passed { "passed" } else { "failed" };
    let traced = arguments.trace.then(|| {
        let first_failed = tallies[0].failures.first().map(|failed| failed.example);
        let example = arguments.example.or(first_failed).unwrap_or(0);
        let (_, expected) = task.example_values(&task.batches()[0].examples()[example]);
        (example, task.trace(&params, 0, example), expected)
    });
    if arguments.json {
        let by_name = tallies.iter().map(|one| (one.name.into(), json!(one)));
        let mut result = json!({
            "format": 1,
            "task": name,
            "status": status,
            "hypers": task.hypers(),
            "batches": serde_json::Map::from_iter(by_name),
            "diagnostics": task.warnings(),
        });
        if let Some((example, run, expected)) = traced {
            result["trace"] = json!({
                "example": example,
                "cells": run.values,
                "expected": expected,
                "failure": run.failure.map(|failure| failure.diagnostic),
            });
        }
        output::json(&result);
    } else {
        let mut text = format!("{}: {status}\n", printable(&name));
        text.extend(tallies.iter().map(render));
        if let Some((example, run, expected)) = traced {
            let trace = trace::render(&task, &run, &expected, Look::of_stdout());
            text += &format!("\ntrace of example {example}\n\n{trace}");
        }
        output::result(&text);
    }
    if passed { Exit::Success } else { Exit::Failure }
}

fn tally<'a>(
    task: &'a Task,
    params: &Values,
    only: Option<usize>,
) -> Result<Vec<Tally<'a>>, Diagnostic> {
    let mut tallies = Vec::new();
    for (index, batch) in task.batches().iter().enumerate() {
        let (name, count) = (batch.name(), batch.examples().len());
        let examples = match only {
            None => 0..count,
            Some(_) if index > 0 => break,
            Some(example) if example < count => example..example + 1,
            Some(example) => {
                return Err(Diagnostic::error(format!(
                    "there is no example {example}: batch `{name}` has {count}, counted from 0"
                )));
            }
        };
        let total = examples.len();
        let failures = examples.filter_map(|example| {
            let failure = task.check(params, index, example).err()?;
            Some(FailedExample::new(example, failure))
        });
        let failures: Vec<FailedExample> = failures.collect();
        tallies.push(Tally {
            name,
            passed: total - failures.len(),
            total,
            failures,
        });
    }
    Ok(tallies)
}

fn render(tally: &Tally) -> String {
    let (name, failures) = (printable(tally.name), answers::failures(&tally.failures));
    format!("{name}: {}/{}\n{failures}", tally.passed, tally.total)
}
