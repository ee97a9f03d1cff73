//! `terpd lsp`.

use std::process::Command;

use terpd_engine::Diagnostic;
use terpd_lsp::Ending;

use crate::exit::Exit;

#[derive(clap::Args)]
pub struct Arguments {
    /// Has no effect; some editors pass it
    #[arg(long)]
    stdio: bool,
    /// Do one job for a server
    #[arg(long, hide = true)]
    job: bool,
}

pub fn run(arguments: &Arguments) -> Exit {
    let ended = match arguments.job {
        true => terpd_lsp::do_job().map(|()| Ending::ShutDown),
        false => terpd_lsp::serve(job_command),
    };
    match ended {
        Ok(Ending::ShutDown) => Exit::Success,
        Ok(Ending::Abandoned) => Exit::Failure,
        Err(error) => super::refuse(&[Diagnostic::error(error.to_string())]),
    }
}

fn job_command() -> Command {
    // A server may run for weeks, and this is still its own binary after an upgrade.
    let mut command = Command::new("/proc/self/exe");
    command.args(["lsp", "--job"]);
    command
}
