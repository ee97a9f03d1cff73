//! `terpd run`.

use std::io::IsTerminal;

use serde_json::json;
use terpd_lang::{Diagnostic, printable};

use super::program::{Program, ProgramFile, Tally, has_outputs};
use super::proof;
use crate::arguments::{Files, Search};
use crate::exit::Exit;
use crate::render::look::Look;
use crate::render::trace::Trace;
use crate::render::{csv, output, outputs, specification};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    program: ProgramFile,
    /// Run on this value of an Input, and not on the examples; repeat for each Input
    #[arg(long, value_name = "NAME=VALUE", value_parser = input, conflicts_with = "example")]
    input: Vec<(String, String)>,
    /// Run only this example of the training batch, counting from 0
    #[arg(long, value_name = "N")]
    example: Option<usize>,
    /// Show each step in the run of --example, or else of the first example that fails
    #[arg(long)]
    trace: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Print the inputs and what the program computes as CSV
    #[arg(long, conflicts_with_all = ["json", "trace"])]
    csv: bool,
    #[command(flatten)]
    search: Search,
}

pub fn run(arguments: &Arguments) -> Exit {
    let name = arguments.files.input().name();
    let refuse = |errors: &[Diagnostic]| super::refuse_task(&name, errors, arguments.json);
    let settings = arguments.search.choice.settings();
    let program = match arguments
        .program
        .load(&arguments.files, settings, &arguments.input)
    {
        Ok(program) => program,
        Err(diagnostics) => return refuse(&diagnostics),
    };
    let tallies = match program.tally(arguments.example) {
        Ok(tallies) => tallies,
        Err(error) => return refuse(&[error]),
    };
    let Program { task, params, .. } = &program;
    let is_whole = arguments.input.is_empty() && arguments.example.is_none();
    let checked = is_whole.then(|| proof::check(&program, &name, &arguments.search));
    let checked = match checked.transpose() {
        Ok(checked) => checked.flatten(),
        Err(diagnostics) => return refuse(&diagnostics),
    };
    let mut warnings = task.warnings_for_a_run();
    warnings.extend(checked.iter().flat_map(|it| it.diagnostics.clone()));
    output::diagnostics(&warnings);
    // As in a solve, the training batch decides, and the others are scored.
    let passed = tallies[0].failures.is_empty();
    let (status, exit) = proof::status(passed, checked.as_ref());
    let finding = |look| {
        checked
            .as_ref()
            .map(|it| specification::checked(task, it, look))
    };
    let first_failed = tallies[0].failures.first().map(|failed| failed.example);
    let traced = arguments.example.or(first_failed).unwrap_or(0);
    let is_traced = arguments.trace && !tallies[0].rows.is_empty();
    let trace = is_traced.then(|| Trace::of(task, params, traced));
    if arguments.json {
        let batch = |tally: &Tally| {
            let mut batch = json!(tally);
            batch["outputs"] = tally.rows.iter().map(|row| json!(row.outputs)).collect();
            (tally.name.to_owned(), batch)
        };
        let mut result = json!({
            "format": 1,
            "task": name,
            "status": status,
            "hypers": task.hypers(),
            "batches": serde_json::Map::from_iter(tallies.iter().map(batch)),
            "diagnostics": warnings,
        });
        if let Some(trace) = trace {
            result["trace"] = trace.json();
        }
        if let Some(checked) = &checked {
            proof::add_fields(checked, &mut result);
        }
        output::json(&result);
    } else if arguments.csv {
        let batches = Vec::from_iter(tallies.iter().map(|tally| &tally.rows[..]));
        let is_terminal = std::io::stdout().is_terminal();
        let data = program
            .data
            .as_ref()
            .filter(|_| arguments.example.is_none());
        output::result(&match data.and_then(|data| task.sheet(data)) {
            Some(sheet) => csv::beside(&sheet, task, &batches, is_terminal),
            None => csv::render(task, &batches, is_terminal),
        });
        if !passed {
            output::note(tallies[0].render().trim_end());
        }
        if let Some(text) = finding(Look::of_stderr()) {
            output::note(text.trim_end());
        }
    } else {
        let look = Look::of_stdout();
        let mut text = match arguments.input[..] {
            [_, ..] if !has_outputs(task, 0) => single(&program, &tallies[0], is_traced, look),
            _ => tables(
                &program,
                &format!("{}: {status}\n", printable(&name)),
                &tallies,
                !is_traced,
                look,
            ),
        };
        text.extend(finding(look));
        text.extend(trace.map(|trace| trace.text(task, arguments.input.is_empty(), look)));
        output::result(text.trim_start_matches('\n'));
    }
    exit
}

/// The outputs for `--input`. A trace ends with them, or with the fault.
fn single(program: &Program, tally: &Tally, is_traced: bool, look: Look) -> String {
    match (tally.failures.first(), &tally.rows[0].remark) {
        _ if is_traced => {}
        (Some(failed), _) => output::diagnostics(std::slice::from_ref(&failed.diagnostic)),
        (None, Some(remark)) => output::note(remark),
        (None, None) => return outputs::lines(&program.task, &tally.rows[0], look),
    }
    String::new()
}

/// The scores, unless the data has nothing to score by, and then what the program computes.
fn tables(
    program: &Program,
    headline: &str,
    tallies: &[Tally],
    has_rows: bool,
    look: Look,
) -> String {
    let task = &program.task;
    let computes = |tally: &Tally| {
        tally
            .rows
            .iter()
            .any(|row| row.inputs.iter().count().min(row.outputs.iter().count()) > 0)
    };
    let is_applied = has_rows
        && tallies.iter().all(computes)
        && !(0..tallies.len()).any(|at| has_outputs(task, at));
    let mut text = String::new();
    if !is_applied {
        text += headline;
        let with_rows = tallies.iter().filter(|tally| !tally.rows.is_empty());
        text.extend(with_rows.map(Tally::render));
    }
    for (at, tally) in tallies.iter().enumerate().filter(|_| has_rows) {
        let table = outputs::table(task.arrays_of(at), &tally.rows, has_outputs(task, at), look);
        match tallies.len() {
            _ if table.is_empty() => {}
            1 => text += &format!("\n{table}"),
            _ => text += &format!("\n{}\n{table}", printable(tally.name)),
        }
    }
    text
}

fn input(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim().into(), value.into()))
}
