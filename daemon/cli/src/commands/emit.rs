//! `terpd emit`.

use terpd_lang::{Diagnostic, Language, Settings};

use super::program::ProgramFile;
use super::refuse;
use crate::arguments::{Choice, Files};
use crate::exit::Exit;
use crate::render::{counted, output};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    program: ProgramFile,
    /// python or c
    #[arg(long, default_value = "python", value_parser = language)]
    language: Language,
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
    let code = match program.task.emit(&program.params, arguments.language) {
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
    if program.task.words().outputs.is_empty() {
        let warning = Diagnostic::warning("the model has no Output, so `run` returns nothing");
        output::diagnostics(&[warning.with_help("declare one, and set it to what you need")]);
    }
    output::result(&code);
    Exit::Success
}

fn language(name: &str) -> Result<Language, String> {
    name.parse().map_err(|error: Diagnostic| error.message)
}
