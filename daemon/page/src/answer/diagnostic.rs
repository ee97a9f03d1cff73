//! A diagnostic with its line of source.

use serde::Serialize;
use terpd_engine::Diagnostic;

/// A line of data can be a whole file, so only this many bytes before the mark are shown.
const LEAD: usize = 160;

#[derive(Serialize)]
pub struct Shown {
    #[serde(flatten)]
    diagnostic: Diagnostic,
    /// Before the mark, under it, and after it.
    source: Option<[String; 3]>,
}

impl Shown {
    pub fn of(diagnostic: &Diagnostic) -> Self {
        let source = diagnostic.source_line().map(|[before, marked, after]| {
            let start = before.ceil_char_boundary(before.len().saturating_sub(LEAD));
            let sign = if start > 0 { "…" } else { "" };
            let before = format!("{sign}{}", &before[start..]);
            [before, marked.into(), after.into()]
        });
        let diagnostic = diagnostic.clone();
        Self { diagnostic, source }
    }
}
