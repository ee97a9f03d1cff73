//! What a watch's events have said so far. It takes bounded room for each task, however long the
//! watch runs, and its changes are numbered so that a page can ask for those it has missed.

mod backend;
mod heat;
mod lanes;
mod search;
mod series;
mod stopwatch;

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;
use std::sync::Arc;
use std::time::UNIX_EPOCH;

use serde::Serialize;
use terpd_engine::{Report, Status, Values, WatchEvent};

use self::search::Search;
use crate::answer::Answer;
use crate::answer::diagnostic::Shown;
use crate::wording::Wording;

const NOTICES_KEPT: usize = 12;

pub struct Board {
    folder: String,
    wording: Wording,
    /// The number of the latest change. It is 0 until the watch has begun.
    version: usize,
    /// That of the latest change to any row, or to the notices.
    listed: usize,
    /// A page that is older than this may have tasks that are gone.
    removed: usize,
    tasks: BTreeMap<String, Entry>,
    /// The task that has the cores.
    turn: String,
    notices: VecDeque<Notice>,
}

#[derive(Default)]
struct Entry {
    row: Row,
    row_version: usize,
    search: Option<Search>,
    search_version: usize,
    /// The last result, which stays while the next is searched for.
    answer: Option<Arc<Answer>>,
    /// The last program, which outlasts results that have none.
    program: Option<Values>,
}

/// A task in the list.
#[derive(Default, Serialize)]
struct Row {
    state: State,
    summary: String,
    /// The change that brought its last result.
    result: Option<usize>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum State {
    #[default]
    Waiting,
    Searching,
    Paused,
    #[serde(untagged)]
    Done(Status),
}

/// Nothing says when its cause has gone, so it has its time.
#[derive(Serialize)]
struct Notice {
    number: usize,
    /// In seconds since 1970.
    time: u64,
    diagnostic: Shown,
}

/// What has changed since some version.
#[derive(Serialize)]
pub struct News<'a> {
    version: usize,
    folder: &'a str,
    /// Whether `tasks` has them all, or only those that changed.
    whole: bool,
    tasks: Vec<(&'a str, &'a Row)>,
    notices: &'a VecDeque<Notice>,
    /// That of the chosen task.
    search: Option<&'a Search>,
}

impl Board {
    pub fn new(folder: &Path, wording: Wording) -> Self {
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.into());
        Self {
            folder: folder.to_string_lossy().into(),
            wording,
            version: 0,
            listed: 0,
            removed: 0,
            tasks: BTreeMap::new(),
            turn: String::new(),
            notices: VecDeque::new(),
        }
    }

    pub fn hear(&mut self, event: WatchEvent) {
        self.version += 1;
        match event {
            WatchEvent::Watching { tasks, .. } => {
                self.listed = self.version;
                for task in tasks {
                    self.set(&task, State::Waiting);
                }
            }
            WatchEvent::Queued { task, .. } => self.set(&task, State::Waiting).search = None,
            WatchEvent::Turn { task, .. } => {
                let last = std::mem::replace(&mut self.turn, task.clone());
                self.switch(&last, State::Searching, State::Paused);
                self.switch(&task, State::Paused, State::Searching);
            }
            WatchEvent::Started { task, .. } => {
                self.set(&task, State::Searching).search = Some(Search::new(self.wording));
            }
            WatchEvent::Search { task, event, .. } => {
                if let Some(entry) = self.tasks.get_mut(&task)
                    && let Some(search) = &mut entry.search
                {
                    search.hear(event);
                    entry.search_version = self.version;
                }
            }
            WatchEvent::Result(report) => self.conclude(*report),
            WatchEvent::Removed { task, .. } => {
                self.tasks.remove(&task);
                (self.listed, self.removed) = (self.version, self.version);
            }
            WatchEvent::Notice(notice) => {
                if self.notices.len() == NOTICES_KEPT {
                    self.notices.pop_front();
                }
                self.notices.push_back(Notice {
                    number: self.version,
                    time: UNIX_EPOCH.elapsed().unwrap_or_default().as_secs(),
                    diagnostic: Shown::of(&notice),
                });
                // One may come before the tasks are known, when an empty list would be untrue.
                if self.listed > 0 {
                    self.listed = self.version;
                }
            }
            _ => {}
        }
    }

    pub fn has_news(&self, after: usize, chosen: &str) -> bool {
        let chosen = self.tasks.get(chosen);
        self.listed > after || chosen.is_some_and(|entry| entry.search_version > after)
    }

    pub fn news(&self, after: usize, chosen: &str) -> News<'_> {
        let whole = after == 0 || after < self.removed;
        let tasks = self.tasks.iter();
        let changed = tasks.filter(|(_, entry)| whole || entry.row_version > after);
        News {
            version: self.version,
            folder: &self.folder,
            whole,
            tasks: Vec::from_iter(changed.map(|(name, entry)| (name.as_str(), &entry.row))),
            notices: &self.notices,
            search: self.tasks.get(chosen).and_then(|it| it.search.as_ref()),
        }
    }

    /// A task's last result, unless another one is asked for by its number.
    pub fn answer(&self, task: &str, result: usize) -> Option<Arc<Answer>> {
        let entry = self.tasks.get(task)?;
        let is_wanted = result == 0 || entry.row.result == Some(result);
        entry.answer.clone().filter(|_| is_wanted)
    }

    fn set(&mut self, task: &str, state: State) -> &mut Entry {
        self.listed = self.version;
        let entry = self.tasks.entry(task.into()).or_default();
        (entry.row.state, entry.row_version) = (state, self.version);
        entry
    }

    fn switch(&mut self, task: &str, from: State, to: State) {
        if self.tasks.get(task).is_some_and(|it| it.row.state == from)
            && let Some(search) = &mut self.set(task, to).search
        {
            search.suspend(to == State::Paused);
        }
    }

    fn conclude(&mut self, report: Report) {
        let (version, wording) = (self.version, self.wording);
        let entry = self.set(&report.task, State::Done(report.status));
        entry.row.summary = (wording.summary)(&report);
        entry.row.result = Some(version);
        if let Some(search) = &mut entry.search {
            search.conclude(&report);
        }
        let before = (report.values.clone()).and_then(|new| entry.program.replace(new));
        entry.answer = Some(Arc::new(Answer::new(report, before, wording)));
    }
}
