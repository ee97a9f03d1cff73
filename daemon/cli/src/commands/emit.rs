//! `terpd emit`.

use terpd_lang::{Diagnostic, Language, Settings, Task, Value, Values};

use super::program::ProgramFile;
use super::refuse;
use crate::arguments::{Choice, Files};
use crate::exit::Exit;
use crate::render::{counted, output};

/// Further dead cells than this are taken to matter, since each trial emits the program again.
const TRIED: usize = 100;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    program: ProgramFile,
    /// python or c
    #[arg(long, default_value = "python", value_parser = language)]
    language: Language,
    /// The name of the function; in C, its types and statuses start with it too
    #[arg(long, default_value = "run")]
    name: String,
    #[command(flatten)]
    choice: Choice,
}

pub fn run(arguments: &Arguments) -> Exit {
    let settings = Settings {
        check_only: true,
        ..arguments.choice.settings()
    };
    let program = match arguments.program.load(&arguments.files, settings, &[]) {
        Ok(program) => program,
        Err(diagnostics) => return refuse(&diagnostics),
    };
    let guesses = guesses(&program.task, &program.params, &program.dead);
    let code = match program.task.emit_as(
        &program.params,
        arguments.language,
        &arguments.name,
        &remarks(&guesses),
    ) {
        Ok(code) => code,
        Err(error) => return refuse(&[error]),
    };
    output::diagnostics(&program.task.warnings_for_a_run());
    let tallies = program.tally(None).unwrap_or_default();
    for (at, tally) in tallies
        .iter()
        .enumerate()
        .filter(|(_, tally)| !tally.failures.is_empty())
    {
        let failed = counted(tally.failures.len(), "example");
        let message = format!("the program fails {failed} of batch `{}`", tally.name);
        // As in a solve, the training batch decides.
        if at > 0 {
            output::diagnostics(&[Diagnostic::warning(message)]);
            continue;
        }
        output::note(tally.render().trim_end());
        let help = "to have the code all the same, leave out the data";
        output::diagnostics(&[Diagnostic::error(message).with_help(help)]);
        return Exit::Failure;
    }
    if !guesses.is_empty() {
        let warning = Diagnostic::warning(format!(
            "the code depends on values that no example decides: {}",
            guesses.join(", ")
        ));
        output::diagnostics(
            &[warning.with_help("`terpd solve --explain` shows an example to add")],
        );
    }
    if program.task.words().outputs.is_empty() {
        let warning = Diagnostic::warning("the model has no Output, so `run` returns nothing");
        output::diagnostics(&[warning.with_help("declare one, and set it to what you need")]);
    }
    output::result(&code);
    Exit::Success
}

/// The lines of the opening comment that name the guesses.
pub(super) fn remarks(guesses: &[String]) -> Vec<String> {
    let line = |cells: &[String]| format!("No example decides {}.", cells.join(", "));
    guesses.chunks(6).map(line).collect()
}

/// The dead cells for which another value would give other code.
pub(super) fn guesses(task: &Task, params: &Values, dead: &[String]) -> Vec<String> {
    let code = |params: &Values| task.emit(params, Language::Python).ok();
    let own = dead.first().and_then(|_| code(params));
    let guess = |(number, cell): (usize, &String)| {
        let (name, index) = cell.split_at(cell.find('[').unwrap_or(cell.len()));
        let index: Vec<u32> = if index.is_empty() {
            Vec::new()
        } else {
            serde_json::from_str(index).ok()?
        };
        let (array, value) = (
            task.arrays().iter().find(|it| it.name == name)?,
            params.get(name)?.get(&index)?,
        );
        let offset = index
            .iter()
            .zip(&array.shape)
            .fold(0, |at, (&i, &length)| at * length as usize + i as usize);
        let other = (0..2)
            .filter_map(|at| array.domain(offset)?.value(at))
            .find(|other| other != value)?;
        let change = |(own, whole): (&str, &Value)| {
            (
                own.to_owned(),
                if own == name {
                    with(whole, &index, &other)
                } else {
                    whole.clone()
                },
            )
        };
        let matters = number >= TRIED || code(&params.iter().map(change).collect()) != own;
        matters.then(|| {
            if index.is_empty() {
                name.into()
            } else {
                format!("{name}{index:?}")
            }
        })
    };
    dead.iter().enumerate().filter_map(guess).collect()
}

/// `whole` with `new` at `index`.
fn with(whole: &Value, index: &[u32], new: &Value) -> Value {
    let (Value::List(items), Some((&at, rest))) = (whole, index.split_first()) else {
        return new.clone();
    };
    let mut items = items.clone();
    items[at as usize] = with(&items[at as usize], rest, new);
    Value::List(items)
}

fn language(name: &str) -> Result<Language, String> {
    name.parse().map_err(|error: Diagnostic| error.message)
}
