//! What stderr shows while a solve runs.

use std::collections::BTreeSet;

use terpd_engine::Event;
use terpd_lang::printable;

use super::output;

#[derive(Default)]
pub struct Progress {
    /// The backends whose first wrong program has been shown.
    rejected: BTreeSet<String>,
}

impl Progress {
    pub fn show(&mut self, event: &Event) {
        if let Event::Rejected {
            backend, reason, ..
        } = event
            && self.rejected.insert(backend.clone())
        {
            let line = format!("{backend}: a candidate was rejected: {reason}");
            output::note(&printable(&line));
        }
    }
}
