//! `terpd export`.

use terpd_engine::BackendOption;

use super::{LAST_WAIT, refuse};
use crate::arguments::{Choice, Files, Plugins};
use crate::exit::Exit;
use crate::render::output;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// smt2, dimacs, lp, sketch, or a format of another plugin
    #[arg(long)]
    format: String,
    /// Set an option of the backend that writes the format
    #[arg(long, value_name = "BACKEND.KEY=VALUE")]
    option: Vec<BackendOption>,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    plugins: Plugins,
}

pub fn run(arguments: &Arguments) -> Exit {
    let engine = match arguments.plugins.engine() {
        Ok(engine) => engine,
        Err(error) => return refuse(&[error]),
    };
    let task = match arguments.files.compile(&arguments.choice.settings()) {
        Ok(task) => task,
        Err(diagnostics) => return refuse(&diagnostics),
    };
    output::diagnostics(task.warnings());
    let exported = engine.export(&task, &arguments.format, &arguments.option);
    engine.wait_until_idle(LAST_WAIT);
    match exported {
        Ok(text) => {
            output::result(&text);
            Exit::Success
        }
        Err(error) => refuse(&[error]),
    }
}
