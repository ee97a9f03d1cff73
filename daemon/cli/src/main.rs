//! The `terpd` binary: arguments and rendering.

mod arguments;
mod commands;
mod exit;
mod render;

use std::process::ExitCode;

use clap::Parser;
use terpd_engine::plugin_api::Backend;

use arguments::{Arguments, Command};

/// The backends that need no library beside the binary.
const BUILT_INS: &[&dyn Backend] = &[&terpd_anneal::Anneal, &terpd_sat::Sat];

fn main() -> ExitCode {
    let exit = match Arguments::parse().command {
        Command::Solve(arguments) => commands::solve::run(&arguments),
        Command::Watch(arguments) => commands::watch::run(&arguments),
        Command::Check(arguments) => commands::check::run(&arguments),
        Command::Run(arguments) => commands::run::run(&arguments),
        Command::Export(arguments) => commands::export::run(&arguments),
        Command::Backends(arguments) => commands::backends::run(&arguments),
        Command::Bench(arguments) => commands::bench::run(&arguments),
        Command::Conform(arguments) => commands::conform::run(&arguments),
        Command::Completions(arguments) => commands::completions::run(&arguments),
        // SAFETY: no thread has been started.
        Command::Worker { memory_mb } => unsafe { terpd_engine::run_worker(BUILT_INS, memory_mb) },
    };
    exit.into()
}
