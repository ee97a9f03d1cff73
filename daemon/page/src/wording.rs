//! What the page has in common with the terminal.

use terpd_engine::{Diagnostic, Report, Task, Value, Values};
use terpd_lang::{Array, Step};

/// How the command line puts things into words, so that the page says the same.
#[derive(Clone, Copy)]
pub struct Wording {
    /// A result on one line.
    pub summary: fn(&Report) -> String,
    /// A result in full.
    pub report: fn(&Report) -> String,
    /// The value of an array's cell at a row-major position.
    pub value: fn(&Array, usize, &Value) -> String,
    /// One step of a run.
    pub step: fn(&Task, &Step) -> String,
    /// A program as Python, given the names of its dead cells.
    pub python: fn(&Task, &Values, &[String]) -> Result<String, Diagnostic>,
}
