//! `terpd completions`.

use clap_complete::Shell;

use crate::exit::Exit;
use crate::render::output;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell to complete in
    shell: Shell,
}

pub fn run(arguments: &Arguments, mut command: clap::Command) -> Exit {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "terpd", &mut script);
    output::result(&String::from_utf8_lossy(&script));
    Exit::Success
}
