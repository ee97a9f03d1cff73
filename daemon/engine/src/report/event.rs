//! What a solve tells its subscriber as it goes.

use std::sync::Arc;

use terpd_lang::Task;
use terpd_plugin_api::{Marginals, Problem, Progress};

use super::backend::BackendReport;
use super::specification::Standing;

/// A step of a solve. A backend is known by its label in the portfolio.
#[derive(Clone)]
#[non_exhaustive]
pub enum Event {
    /// The task compiled. Minimizing compiles it once for each try.
    Compiled(Arc<Task>),
    /// The solve turns to a further question, with races of its own: another size, another
    /// program, or an explanation.
    #[non_exhaustive]
    Stage {
        /// What it is doing, in words.
        description: String,
    },
    /// A backend got its first core.
    #[non_exhaustive]
    Started {
        /// Which one.
        backend: String,
    },
    /// A backend said how its search is going.
    #[non_exhaustive]
    Progress {
        /// Which one.
        backend: String,
        /// Which of its seeds, from 0.
        instance: usize,
        /// Whether that is the first that has not ended. It is the last to be paused, so the one to show.
        is_foremost: bool,
        /// How long the backend has held cores.
        seconds: f64,
        /// Its measures, and its nearest miss if the Problem admits that.
        progress: Progress,
    },
    /// A candidate failed verification, and the race goes on.
    #[non_exhaustive]
    Rejected {
        /// The backend that offered it.
        backend: String,
        /// What is wrong with it.
        reason: String,
    },
    /// A backend left a race that goes on without it.
    Ended(BackendReport),
    /// A search with `ensure`, a cost or a tolerance has got further.
    Standing(Standing),
    /// The cores have changed hands. Only with
    /// [`Settings::detailed_events`](crate::Settings::detailed_events).
    #[non_exhaustive]
    Cores {
        /// The age of the solve, without the time that it was suspended.
        seconds: f64,
        /// Each backend that now holds any, and how many.
        held: Vec<(String, usize)>,
    },
    /// A backend showed its marginals. Only with
    /// [`Settings::detailed_events`](crate::Settings::detailed_events).
    #[non_exhaustive]
    Marginals {
        /// Which one.
        backend: String,
        /// Which of its seeds, from 0.
        instance: usize,
        /// As in [`Event::Progress`].
        is_foremost: bool,
        /// What it searches, which may be derived from the task's own Problem.
        problem: Arc<Problem>,
        /// One probability for each value of each of that Problem's params.
        marginals: Marginals,
    },
}
