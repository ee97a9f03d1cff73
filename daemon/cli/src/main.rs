//! The `terpd` binary: arguments and rendering.

mod arguments;
mod built_ins;
mod command_line;
mod commands;
mod signals;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use terpd::{exit, render};

use built_ins::BUILT_INS;
use command_line::{Command, CommandLine};

fn main() -> ExitCode {
    let exit = match CommandLine::parse().command {
        Command::Solve(arguments) => commands::solve::run(&arguments),
        Command::Watch(arguments) => commands::watch::run(&arguments),
        Command::Lsp(arguments) => commands::lsp::run(&arguments),
        Command::Check(arguments) => commands::check::run(&arguments),
        Command::Run(arguments) => commands::run::run(&arguments),
        Command::Emit(arguments) => commands::emit::run(&arguments),
        Command::Export(arguments) => commands::export::run(&arguments),
        Command::Backends(arguments) => commands::backends::run(&arguments),
        Command::Bench(arguments) => commands::bench::run(&arguments),
        Command::Conform(arguments) => commands::conform::run(&arguments),
        Command::Completions(arguments) => {
            commands::completions::run(&arguments, CommandLine::command())
        }
        // SAFETY: no thread has been started.
        Command::Worker { memory_mb } => unsafe { terpd_engine::run_worker(BUILT_INS, memory_mb) },
    };
    exit.into()
}
