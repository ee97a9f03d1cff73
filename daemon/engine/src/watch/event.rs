//! What a watch tells its subscriber as it goes.

use terpd_lang::Diagnostic;

use crate::report::event::Event;
use crate::report::result::Report;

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
    /// A task is new or its files have changed, and it waits for its turn. Only with
    /// [`Settings::detailed_events`](crate::Settings::detailed_events), and after `Watching`.
    #[non_exhaustive]
    Queued {
        /// Which task.
        task: String,
    },
    /// The cores have gone to another task. Only with
    /// [`Settings::detailed_events`](crate::Settings::detailed_events).
    #[non_exhaustive]
    Turn {
        /// The task that has them now. Every other search is suspended.
        task: String,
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
    /// Its files no longer make a task.
    #[non_exhaustive]
    Removed {
        /// Which task.
        task: String,
    },
    /// Something that concerns no one task, such as a broken config or a stray file.
    /// The watch goes on.
    Notice(Diagnostic),
}
