//! One task of a watch, and the search for its present files.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::{self, Scope};

use crossbeam::channel::Sender;
use terpd_lang::Diagnostic;

use super::contents::Contents;
use super::setup::Setup;
use super::turns::{Claim, Recency};
use crate::input::discovery::naming::TaskFiles;
use crate::input::files::Input;
use crate::input::plan::Plan;
use crate::report::event::Event;
use crate::report::result::{Report, Status};
use crate::solve::builder::Solve;
use crate::solve::previous::Previous;
use crate::system::cancel::Cancel;
use crate::system::stamp::Stamp;
use crate::system::threads::STACK_BYTES;

/// The latest of a task's counterexamples that its next search begins with.
const COUNTEREXAMPLES_KEPT: usize = 200;

/// From a search to the watch.
pub(super) struct Message {
    pub task: String,
    /// The scan that the search stems from. A later one makes it stale.
    pub scan: u64,
    pub news: News,
}

pub(super) enum News {
    Event(Event),
    Finished(Box<Report>),
}

pub(super) enum Phase {
    Waiting,
    Running(Search),
    /// Not yet known to be for the present files.
    Finished(Box<Report>),
    /// Its files changed during the search, and the next scan will start it again.
    Outdated,
    Published(Status),
}

/// Dropping it cancels the search.
pub(super) struct Search {
    pub cancel: Cancel,
    /// Compiling cannot be suspended.
    pub has_compiled: bool,
}

impl Drop for Search {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

pub(super) struct Tracked {
    pub files: TaskFiles,
    pub contents: Contents,
    pub plan: Plan,
    pub scan: u64,
    pub claim: Claim,
    pub phase: Phase,
    pub previous: Option<Previous>,
    /// Those of its imports when its search began.
    import_stamps: Vec<Option<Stamp>>,
}

impl Tracked {
    /// A task that waits for its turn. `old` is how it was before its files changed.
    pub fn new(
        files: TaskFiles,
        contents: Contents,
        plan: Plan,
        scan: u64,
        old: Option<Self>,
    ) -> Self {
        let own = files.hypers.iter().chain(&files.data);
        let recency = Recency {
            scan,
            own_files: !old
                .as_ref()
                .is_some_and(|old| old.contents.has_same_examples(&contents)),
            last_written: own.filter_map(|path| Some(Stamp::of(path)?.changed)).max(),
        };
        Self {
            files,
            contents,
            plan,
            scan,
            claim: Claim::new(recency),
            phase: Phase::Waiting,
            previous: old.and_then(|old| old.previous),
            import_stamps: Vec::new(),
        }
    }

    /// Whether a search read the imports as they are in the contents. It reads them for itself,
    /// and may have met a state in the middle of a save that no scan saw.
    pub fn had_its_imports(&self, report: &Report) -> bool {
        let compiled = report.compiled.as_ref();
        self.stamp_imports() == self.import_stamps
            || compiled.is_some_and(|task| self.contents.imported().eq(task.imports()))
    }

    fn stamp_imports(&self) -> Vec<Option<Stamp>> {
        let paths = self.contents.import_paths();
        paths.map(|path| Stamp::of(path)).collect()
    }

    pub fn wants_cores(&self) -> bool {
        matches!(self.phase, Phase::Waiting | Phase::Running(_))
    }

    /// Whether another plugin could change its result.
    pub fn is_open(&self) -> bool {
        !matches!(self.phase, Phase::Published(Status::Solved))
    }

    pub fn suspend(&self, suspended: bool) {
        if let Phase::Running(search) = &self.phase {
            search.cancel.set_suspended(suspended);
        }
    }

    pub fn start<'scope>(
        &mut self,
        name: &str,
        setup: &Setup,
        watch: &Sender<Message>,
        scope: &'scope Scope<'scope, '_>,
    ) {
        let fail = |error| Phase::Finished(Box::new(Report::error(name, error)));
        self.import_stamps = self.stamp_imports();
        let input = match self.contents.sources.clone() {
            Ok(sources) => Input::from(sources).named(name),
            Err(error) => return self.phase = fail(error),
        };
        let (environment, settings) = (setup.environment.clone(), setup.settings.clone());
        let (watch, task, scan) = (watch.clone(), name.to_owned(), self.scan);
        let (cancel, previous) = (Cancel::new(), self.previous.clone());
        let token = cancel.clone();
        let search = move || {
            let tell = |news| {
                let task = task.clone();
                let _ = watch.send(Message { task, scan, news });
            };
            let solve = Solve::new(&environment, input)
                .settings(settings)
                .after(previous);
            let solve = solve.cancel_with(&token);
            let solve = solve.on_event(|event| tell(News::Event(event)));
            // A bug that one task meets must not end the watch.
            let report = catch_unwind(AssertUnwindSafe(|| solve.run())).unwrap_or_else(|_| {
                Report::error(
                    &task,
                    Diagnostic::error("internal error: the solve panicked"),
                )
            });
            tell(News::Finished(Box::new(report)));
        };
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        self.phase = match builder.spawn_scoped(scope, search) {
            Ok(_) => Phase::Running(Search {
                cancel,
                has_compiled: false,
            }),
            Err(error) => fail(Diagnostic::error(format!("cannot start a thread: {error}"))),
        };
    }

    /// Keeps the program, the winner and the counterexamples of a result, even a stale one, for the
    /// next search.
    pub fn remember(&mut self, report: &Report) {
        let is_decided = report.backend.is_some() || report.values.is_some();
        if !is_decided && report.counterexamples.is_empty() {
            return;
        }
        let previous = self.previous.get_or_insert_default();
        if is_decided {
            previous.backend.clone_from(&report.backend);
        }
        previous.params = report.values.clone().or(previous.params.take());
        let stale = report
            .counterexamples
            .len()
            .saturating_sub(COUNTEREXAMPLES_KEPT);
        previous.counterexamples = report.counterexamples[stale..].to_vec();
    }
}
