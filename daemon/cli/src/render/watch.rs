//! What a watch shows: each result as it comes, above a status line for each task.

use std::collections::BTreeMap;
use std::path::Path;

use terpd_engine::{Status as Answer, WatchEvent};
use terpd_lang::printable;

use super::board::{Board, Status};
use super::clock::Clock;
use super::look::{Look, Tone};
use super::output::can_redraw;
use super::progress::Search;
use super::{counted, output, report};

pub struct Display {
    folder: String,
    board: Board<Tasks>,
}

#[derive(Default)]
struct Tasks(BTreeMap<String, Phase>);

enum Phase {
    Waiting,
    Running(Search),
    Done(Answer, String),
}

impl Display {
    pub fn new(folder: &Path) -> Self {
        // What goes through a pipe may reach the same screen at any moment.
        let in_place = can_redraw(&std::io::stderr()) && can_redraw(&std::io::stdout());
        Self {
            folder: printable(&folder.to_string_lossy()).into_owned(),
            board: Board::new(Tasks::default(), in_place),
        }
    }

    /// Shows an event, with `result` on stdout, and says whether anybody still reads that.
    pub fn show(&self, event: &WatchEvent, result: Option<String>) -> bool {
        self.board.update(|tasks| tasks.hear(event));
        if matches!(
            event,
            WatchEvent::Search { .. } | WatchEvent::Queued { .. } | WatchEvent::Turn { .. }
        ) {
            return true;
        }
        self.board.above(|| {
            self.note(event);
            result.is_none_or(|text| output::try_result(&text))
        })
    }

    /// Writes what belongs on stderr, with or without `--json`.
    fn note(&self, event: &WatchEvent) {
        let folder = &self.folder;
        match event {
            WatchEvent::Watching { tasks, .. } if tasks.is_empty() => output::note(&format!(
                "watching {folder}: no task yet; a task is NAME_data.json or .csv with a model NAME.py"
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
}

/// What belongs on stdout, without `--json`.
pub fn render(event: &WatchEvent) -> Option<String> {
    match event {
        WatchEvent::Result(result) => {
            let (look, now) = (Look::of_stdout(), Clock::now().time_of_day());
            let now = format!("  {}\n", look.paint(Tone::Faint, &format!("[{now}]")));
            Some(report::render(result, look).replacen('\n', &now, 1) + "\n")
        }
        WatchEvent::Removed { task, .. } => Some(format!("{}: removed\n\n", printable(task))),
        _ => None,
    }
}

impl Tasks {
    fn hear(&mut self, event: &WatchEvent) {
        match event {
            WatchEvent::Watching { tasks, .. } => {
                self.0 = tasks
                    .iter()
                    .map(|task| (task.clone(), Phase::Waiting))
                    .collect();
            }
            WatchEvent::Started { task, .. } => {
                self.0.insert(task.clone(), Phase::Running(Search::new()));
            }
            WatchEvent::Search { task, event, .. } => {
                if let Some(Phase::Running(search)) = self.0.get_mut(task) {
                    search.hear(event);
                }
            }
            WatchEvent::Result(result) => {
                let done = Phase::Done(result.status, report::summary(result, Look::of_stderr()));
                self.0.insert(result.task.clone(), done);
            }
            WatchEvent::Removed { task, .. } => drop(self.0.remove(task)),
            _ => {}
        }
    }
}

impl Status for Tasks {
    fn is_busy(&self) -> bool {
        self.0
            .values()
            .any(|phase| matches!(phase, Phase::Running(_)))
    }

    fn lines(&self, _: Look) -> Vec<String> {
        let mut tasks: Vec<_> = self
            .0
            .iter()
            .map(|(task, phase)| (printable(task), phase))
            .collect();
        tasks.sort_by_key(|(_, phase)| match phase {
            Phase::Running(_) => 0,
            Phase::Done(Answer::Solved, _) => 3,
            Phase::Done(..) => 1,
            Phase::Waiting => 2,
        });
        let widest = tasks.iter().map(|(task, _)| task.chars().count()).max();
        let width = widest.unwrap_or(0);
        let lines = tasks.iter().map(|(task, phase)| match phase {
            Phase::Waiting => format!("{task:width$}  waiting"),
            Phase::Running(search) => format!("{task:width$}  {}", search.summary()),
            Phase::Done(_, summary) => format!("{task:width$}  {summary}"),
        });
        lines.collect()
    }

    fn log(&self, _: Look) -> Vec<String> {
        let lines = self.0.iter().filter_map(|(task, phase)| match phase {
            Phase::Running(search) => Some(format!("{}: {}", printable(task), search.summary())),
            _ => None,
        });
        lines.collect()
    }
}
