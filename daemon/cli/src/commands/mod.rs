//! One file for each command, with its own arguments.

pub mod backends;
pub mod bench;
pub mod check;
pub mod completions;
pub mod conform;
pub mod emit;
pub mod export;
pub mod lsp;
mod page;
mod program;
mod proof;
pub mod run;
pub mod solve;
pub mod watch;

use std::time::Duration;

use terpd_engine::Diagnostic;

use crate::exit::Exit;
use crate::render::output;

/// How long to wait, after the result is out, for killed workers to be gone.
const LAST_WAIT: Duration = Duration::from_millis(50);

fn refuse(diagnostics: &[Diagnostic]) -> Exit {
    output::diagnostics(diagnostics);
    Exit::BadInput
}

/// Refuses a task for a command whose JSON is not a solve's report.
fn refuse_task(name: &str, diagnostics: &[Diagnostic], json: bool) -> Exit {
    if json {
        output::json(&serde_json::json!({
            "format": 1,
            "task": name,
            "status": "error",
            "diagnostics": diagnostics,
        }));
    }
    refuse(diagnostics)
}
