//! `terpd conform`.

use std::path::PathBuf;
use std::time::Duration;

use terpd_engine::plugin_api::{Error, conformance};
use terpd_engine::{Diagnostic, open_plugin};
use terpd_lang::printable;

use super::refuse;
use crate::arguments::seconds;
use crate::exit::Exit;
use crate::render::output;

#[derive(clap::Args)]
pub struct Arguments {
    /// The plugin: a library, or an executable named terpd-backend-NAME
    plugin: PathBuf,
    /// Set an option of its backend
    #[arg(long, value_name = "KEY=VALUE", value_parser = pair)]
    option: Vec<(String, String)>,
    /// How long it may take to decide a tiny task, and to stop
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    patience: Duration,
}

pub fn run(arguments: &Arguments) -> Exit {
    // In this process, so that a debugger sees a crash and the plugin's own output shows.
    let backend = match open_plugin(&arguments.plugin) {
        Ok(backend) => backend,
        Err(Error::Failed(breach)) => {
            let breach = printable(&breach);
            output::result(&format!("FAILED  it describes itself: {breach}\n"));
            return Exit::Failure;
        }
        Err(error) => {
            return refuse(&[Diagnostic::error(error.to_string()).in_file(&arguments.plugin)]);
        }
    };
    let mut exit = Exit::Success;
    for finding in conformance::check(backend.into(), &arguments.option, arguments.patience) {
        let rule = finding.rule;
        output::result(&match finding.breach {
            None => format!("ok      {rule}\n"),
            Some(breach) => {
                exit = Exit::Failure;
                format!("FAILED  {rule}: {}\n", printable(&breach))
            }
        });
    }
    exit
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    Ok((key.into(), value.into()))
}
