//! `terpd run`.

use std::fmt::Write;
use std::path::PathBuf;

use serde::Serialize;
use serde_json::json;
use terpd_lang::{Cells, Diagnostic, Source, Task, printable};

use crate::arguments::{Choice, Files};
use crate::exit::Exit;
use crate::render::output;

/// Readable output lists this many failures of each batch.
const FAILURES_SHOWN: usize = 5;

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
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    choice: Choice,
}

#[derive(Serialize)]
struct Tally<'a> {
    #[serde(skip)]
    name: &'a str,
    passed: usize,
    total: usize,
    failures: Vec<Failed>,
}

#[derive(Serialize)]
struct Failed {
    example: usize,
    #[serde(flatten)]
    diagnostic: Diagnostic,
}

pub fn run(arguments: &Arguments) -> Exit {
    let name = arguments.files.input().name();
    let refuse = |errors: &[Diagnostic]| super::refuse_task(&name, errors, arguments.json);
    let task = match arguments.files.compile(&arguments.choice.settings()) {
        Ok(task) => task,
        Err(diagnostics) => return refuse(&diagnostics),
    };
    let params = Source::read(&arguments.program).and_then(|file| task.read_params(&file));
    let tallies = match params.and_then(|params| tally(&task, &params, arguments.example)) {
        Ok(tallies) => tallies,
        Err(error) => return refuse(&[error]),
    };
    output::diagnostics(task.warnings());
    // As in a solve, the training batch decides, and the others are scored.
    let passed = tallies[0].failures.is_empty();
    let status = if passed { "passed" } else { "failed" };
    if arguments.json {
        let by_name = tallies.iter().map(|one| (one.name.into(), json!(one)));
        output::json(&json!({
            "format": 1,
            "task": name,
            "status": status,
            "hypers": task.hypers(),
            "batches": serde_json::Map::from_iter(by_name),
            "diagnostics": task.warnings(),
        }));
    } else {
        output::result(&format!(
            "{}: {status}\n{}",
            printable(&name),
            render(&tallies)
        ));
    }
    if passed { Exit::Success } else { Exit::Failure }
}

fn tally<'a>(
    task: &'a Task,
    params: &Cells,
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
            let diagnostic = task.verify(params, index, example).err()?.diagnostic;
            Some(Failed {
                example,
                diagnostic,
            })
        });
        let failures: Vec<Failed> = failures.collect();
        tallies.push(Tally {
            name,
            passed: total - failures.len(),
            total,
            failures,
        });
    }
    Ok(tallies)
}

fn render(tallies: &[Tally]) -> String {
    let mut text = String::new();
    for tally in tallies {
        let name = printable(tally.name);
        let _ = writeln!(text, "{name}: {}/{}", tally.passed, tally.total);
        for failed in tally.failures.iter().take(FAILURES_SHOWN) {
            let cause = printable(&failed.diagnostic.message);
            let _ = writeln!(text, "  example {}: {cause}", failed.example);
        }
        if let more @ 1.. = tally.failures.len().saturating_sub(FAILURES_SHOWN) {
            let _ = writeln!(text, "  and {more} more");
        }
    }
    text
}
