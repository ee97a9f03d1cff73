//! What a watch shows.

use std::path::Path;

use terpd_engine::WatchEvent;
use terpd_lang::printable;

use super::{counted, output, report};

pub struct Display {
    folder: String,
}

impl Display {
    pub fn new(folder: &Path) -> Self {
        Self {
            folder: printable(&folder.to_string_lossy()).into_owned(),
        }
    }

    /// Writes what belongs on stderr, with or without `--json`.
    pub fn note(&mut self, event: &WatchEvent) {
        let folder = &self.folder;
        match event {
            WatchEvent::Watching { tasks, .. } if tasks.is_empty() => output::note(&format!(
                "watching {folder}: no task yet; a task is NAME_data.json with a model NAME.py"
            )),
            WatchEvent::Watching { tasks, .. } => {
                let count = counted(tasks.len(), "task");
                output::note(&format!("watching {folder}: {count}; Ctrl-C stops"));
            }
            WatchEvent::Result(report) => output::diagnostics(&report.diagnostics),
            WatchEvent::Notice(notice) => output::diagnostics(std::slice::from_ref(notice)),
            _ => {}
        }
    }

    /// What belongs on stdout, without `--json`.
    pub fn result(&mut self, event: &WatchEvent) -> Option<String> {
        match event {
            WatchEvent::Result(result) => Some(report::render(result) + "\n"),
            WatchEvent::Removed { task, .. } => Some(format!("{}: removed\n\n", printable(task))),
            _ => None,
        }
    }
}
