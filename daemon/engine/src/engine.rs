//! The engine: which backends there are, and where they run.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use terpd_plugin_api::{Backend, Description};

use crate::errand::Threads;
use crate::race::CORES_IN_FIRST_TURN;
use crate::worker::{Spares, fork_worker};
use crate::{Config, Input, Settings, Solve, lock};

/// Solves tasks. It is cheap to clone, and may serve several threads at once.
///
/// It finds plugins in its [`plugin_dir`](Self::plugin_dir)s, `TERPD_PLUGIN_PATH`, the config's
/// `plugin_dirs`, beside the binary, and in `../lib/terpd` from there.
#[derive(Clone, Default)]
pub struct Engine {
    pub(crate) registered: Vec<Arc<dyn Backend>>,
    pub(crate) worker_program: Option<PathBuf>,
    /// The backends that are linked into the worker program, once known.
    pub(crate) built_ins: Arc<OnceLock<Vec<Description>>>,
    pub(crate) plugin_dirs: Vec<PathBuf>,
    pub(crate) config: Config,
    pub(crate) threads: Arc<Threads>,
    pub(crate) spares: Spares,
}

impl Engine {
    /// An engine with the default portfolio, which runs backends on threads of this process.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a backend, which always runs on threads, and wins over any other of its name.
    #[must_use]
    pub fn register(mut self, backend: impl Backend + 'static) -> Self {
        self.registered.insert(0, Arc::new(backend));
        self
    }

    /// Runs plugins in child processes of this `terpd` binary, and adds its built-in backends.
    ///
    /// Without workers, a plugin that crashes takes this process with it, there is no memory
    /// limit, and a rebuilt library is not loaded again.
    #[must_use]
    pub fn workers(mut self, terpd: impl Into<PathBuf>) -> Self {
        self.worker_program = Some(terpd.into());
        self.built_ins = Arc::default();
        self
    }

    /// For the `terpd` binary, which knows its own built-in backends without asking a worker.
    #[doc(hidden)]
    #[must_use]
    pub fn with_built_ins(mut self, built_ins: &[&dyn Backend]) -> Self {
        let descriptions: Vec<_> = built_ins.iter().map(|one| one.describe()).collect();
        self.built_ins = Arc::new(descriptions.into());
        self
    }

    /// For the `terpd` binary: forks the workers with which a solve of this task will begin.
    ///
    /// # Safety
    ///
    /// The process must have no other thread.
    #[doc(hidden)]
    pub unsafe fn fork_workers(&self, built_ins: &[&dyn Backend], task: &str, settings: &Settings) {
        let plan = self.config.plan(task, settings);
        let first = plan.members.first().filter(|_| plan.launcher.is_empty());
        let Some(first) = first else { return };
        for _ in 0..plan.jobs.min(CORES_IN_FIRST_TURN) {
            // SAFETY: the caller's promise.
            let spare = unsafe { fork_worker(built_ins, first.memory_mb) };
            lock(&self.spares).extend(spare);
        }
    }

    /// Looks for plugins in this folder, after those added before it.
    #[must_use]
    pub fn plugin_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.plugin_dirs.push(folder.into());
        self
    }

    /// Uses this portfolio and these limits.
    #[must_use]
    pub fn config(mut self, config: Config) -> Self {
        self.config = config;
        self
    }

    /// Prepares to solve one task.
    pub fn solve(&self, input: Input) -> Solve<'_> {
        Solve::new(self, input)
    }

    /// Waits until every backend that was stopped has gone, and says whether that took less than
    /// `limit`. A solve returns its report without waiting for the backends that lost.
    pub fn wait_until_idle(&self, limit: Duration) -> bool {
        self.threads.wait(limit)
    }
}
