//! `terpd check`.

use serde_json::json;

use crate::arguments::{Choice, Files};
use crate::exit::Exit;
use crate::render::{counted, output};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    choice: Choice,
}

pub fn run(arguments: &Arguments) -> Exit {
    let name = arguments.files.input().name();
    let mut settings = arguments.choice.settings();
    settings.check_only = true;
    let task = match arguments.files.compile(&settings) {
        Ok(task) => task,
        Err(diagnostics) => return super::refuse_task(&name, &diagnostics, arguments.json),
    };
    output::diagnostics(task.warnings());
    let size = task.size();
    if arguments.json {
        output::json(&json!({
            "format": 1,
            "task": name,
            "status": "ok",
            "hypers": task.hypers(),
            "size": size,
            "diagnostics": task.warnings(),
        }));
    } else {
        output::result(&format!(
            "{}: ok: {}, {}, {}, 10^{:.1} programs\n",
            terpd_lang::printable(&name),
            counted(size.params, "param"),
            counted(size.cells, "cell"),
            counted(size.examples, "example"),
            size.log10_programs,
        ));
    }
    Exit::Success
}
