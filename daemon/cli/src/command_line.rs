//! The commands, and which of them a command line asks for.

use clap::{Parser, Subcommand};

use crate::commands;

const EXIT_STATUS: &str = "Exit status: 0 solved (or check or run passed), 1 no program exists \
(or run failed),\n2 bad input, 3 undecided, 130 interrupted.";

/// Finds programs for TerpreT models by racing backends, and verifies them on every example.
#[derive(Parser)]
#[command(name = "terpd", version, after_help = EXIT_STATUS)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find a program that reproduces the examples
    Solve(commands::solve::Arguments),
    /// Solve the tasks in a folder, and again whenever their files change
    Watch(commands::watch::Arguments),
    /// Be a language server for an editor, on stdin and stdout
    Lsp(commands::lsp::Arguments),
    /// Compile a task, and print its faults and its size
    Check(commands::check::Arguments),
    /// Run a program: check it on examples, or apply it to new inputs
    Run(commands::run::Arguments),
    /// Write a program as Python or C
    Emit(commands::emit::Arguments),
    /// Write a task in the input format of another solver
    Export(commands::export::Arguments),
    /// List the backends found, and their options
    Backends(commands::backends::Arguments),
    /// Time whole runs of `solve` on the tasks in a folder
    Bench(commands::bench::Arguments),
    /// Check that a plugin keeps the rules
    Conform(commands::conform::Arguments),
    /// Print a completion script for a shell
    Completions(commands::completions::Arguments),
    /// Serve one backend over stdin and stdout
    #[command(hide = true)]
    Worker { memory_mb: u64 },
}
