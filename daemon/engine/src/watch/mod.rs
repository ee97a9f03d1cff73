//! Watching a folder, and solving its tasks again whenever their files change.
//!
//! File events only say that something changed. What did is found by scanning the tree and
//! comparing contents, so the way in which an editor saves does not matter.

mod contents;
mod daemon;
mod notifier;
mod setup;
mod store;
mod tracked;
mod trail;
mod turns;

use std::path::PathBuf;

use terpd_lang::Diagnostic;

use crate::{Cancel, Engine, Event, Report, Settings};

/// What a watch tells its subscriber. A task is known by its path under the folder.
#[derive(Clone)]
#[non_exhaustive]
pub enum WatchEvent {
    /// The watch has begun, and holds the folder.
    #[non_exhaustive]
    Watching {
        /// The tasks that it found.
        tasks: Vec<String>,
    },
    /// A search began. Any earlier search of that task is over, and will not be reported.
    #[non_exhaustive]
    Started {
        /// Which task.
        task: String,
    },
    /// A step of a task's search.
    #[non_exhaustive]
    Search {
        /// Which task.
        task: String,
        /// The step.
        event: Event,
    },
    /// The result for a task's present files. It has been stored.
    Result(Box<Report>),
    /// A task's data file is gone.
    #[non_exhaustive]
    Removed {
        /// Which task.
        task: String,
    },
    /// Something that concerns no one task, such as a broken config. The watch goes on.
    Notice(Diagnostic),
}

/// A watch that has not begun. [`Engine::watch`] makes one.
#[must_use = "nothing happens until `run`"]
pub struct Watch<'a> {
    engine: &'a Engine,
    root: PathBuf,
    settings: Settings,
    config_file: Option<PathBuf>,
    poll: bool,
    cancel: Cancel,
    subscriber: Box<dyn FnMut(WatchEvent) + 'a>,
}

impl Engine {
    /// Prepares to watch a folder. Its `terpd.yaml`, while there is one, replaces the config.
    pub fn watch(&self, folder: impl Into<PathBuf>) -> Watch<'_> {
        Watch {
            engine: self,
            root: folder.into(),
            settings: Settings::default(),
            config_file: None,
            poll: false,
            cancel: Cancel::new(),
            subscriber: Box::new(drop),
        }
    }
}

impl<'a> Watch<'a> {
    /// Uses these settings for every task.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings = settings;
        self
    }

    /// Follows this config file rather than the folder's `terpd.yaml`.
    pub fn config_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.config_file = Some(path.into());
        self
    }

    /// Whether to scan five times a second, for file systems that send no events.
    pub fn poll(mut self, poll: bool) -> Self {
        self.poll = poll;
        self
    }

    /// Ends when this token is cancelled.
    pub fn cancel_with(mut self, cancel: &Cancel) -> Self {
        self.cancel = cancel.clone();
        self
    }

    /// Calls `subscriber` with each event, on the thread that calls [`Self::run`].
    pub fn on_event(mut self, subscriber: impl FnMut(WatchEvent) + 'a) -> Self {
        self.subscriber = Box::new(subscriber);
        self
    }

    /// Watches until cancelled.
    ///
    /// It fails if the folder is missing at the start, if another watch holds it, or if the first
    /// config or the settings are wrong.
    pub fn run(self) -> Result<(), Diagnostic> {
        std::thread::scope(|scope| daemon::run(self, scope))
    }
}
