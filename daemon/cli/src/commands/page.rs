//! The page of `terpd watch --serve`, in the terminal's words.

use std::path::Path;

use terpd_engine::{Diagnostic, Language, Task, Values};
use terpd_page::{Page, Wording};

use super::emit::{guesses, remarks};
use crate::render::look::Look;
use crate::render::{report, steps, worded};

pub fn open(folder: &Path, port: u16) -> Result<Page, Diagnostic> {
    let wording = Wording {
        summary: |result| report::summary(result, Look::PLAIN),
        report: |result| report::render(result, Look::PLAIN),
        value: worded::word,
        step: |task, step| steps::describe(step, steps::is_hex(task), Look::PLAIN),
        python,
    };
    Page::open(folder, port, wording)
}

fn python(task: &Task, params: &Values, dead: &[String]) -> Result<String, Diagnostic> {
    let remarks = remarks(&guesses(task, params, dead));
    task.emit_as(params, Language::Python, "run", &remarks)
}
