//! The way in: an engine is set up, and then solves, watches, lists or exports.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use terpd_lang::{Diagnostic, Task, Values};
use terpd_plugin_api::Backend;

use crate::backend::worker::launch::fork_worker;
use crate::input::config::Config;
use crate::input::files::Input;
use crate::input::plan::Plan;
use crate::input::settings::{BackendOption, Settings};
use crate::portfolio::environment::Environment;
use crate::portfolio::export::export;
use crate::portfolio::listing::{BackendInfo, list};
use crate::race::schedule::CORES_IN_FIRST_TURN;
use crate::solve::builder::Solve;
use crate::solve::prove::Prove;
use crate::system::lock::lock;
use crate::watch::builder::Watch;

/// Solves tasks. It is cheap to clone, and may serve several threads at once.
///
/// It finds plugins in its [`plugin_dir`](Self::plugin_dir)s, `TERPD_PLUGIN_PATH`, the config's
/// `plugin_dirs`, beside the binary, and in `../lib/terpd` from there.
#[derive(Clone, Default)]
pub struct Engine {
    environment: Environment,
}

impl Engine {
    /// An engine with the default portfolio, which runs backends on threads of this process.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a backend, which always runs on threads, and wins over any other of its name.
    #[must_use]
    pub fn register(mut self, backend: impl Backend + 'static) -> Self {
        self.environment.registered.insert(0, Arc::new(backend));
        self
    }

    /// Runs plugins in child processes of this `terpd` binary, and adds its built-in backends.
    ///
    /// Without workers, a plugin that crashes takes this process with it, there is no memory
    /// limit, and a rebuilt library is not loaded again.
    #[must_use]
    pub fn workers(mut self, terpd: impl Into<PathBuf>) -> Self {
        self.environment.worker_program = Some(terpd.into());
        self.environment.built_ins = Arc::default();
        self
    }

    /// For the `terpd` binary, which knows its own built-in backends without asking a worker.
    #[doc(hidden)]
    #[must_use]
    pub fn with_built_ins(mut self, built_ins: &[&dyn Backend]) -> Self {
        let descriptions: Vec<_> = built_ins.iter().map(|one| one.describe()).collect();
        self.environment.built_ins = Arc::new(descriptions.into());
        self
    }

    /// For the `terpd` binary: forks the workers with which a solve of this task will begin.
    ///
    /// # Safety
    ///
    /// The process must have no other thread.
    #[doc(hidden)]
    pub unsafe fn fork_workers(
        &self,
        built_ins: &[&dyn Backend],
        input: &Input,
        settings: &Settings,
    ) {
        let config = &self.environment.config;
        let plan = Plan::new(config, &input.key_in(config), settings);
        let first = plan.members.first().filter(|_| plan.launcher.is_empty());
        let Some(first) = first else { return };
        for _ in 0..plan.jobs.min(CORES_IN_FIRST_TURN) {
            // SAFETY: the caller's promise.
            let spare = unsafe { fork_worker(built_ins, first.memory_mb) };
            lock(&self.environment.spares).extend(spare);
        }
    }

    /// A clone whose [`wait_until_idle`](Self::wait_until_idle) concerns its own solves alone.
    #[doc(hidden)]
    #[must_use]
    pub fn apart(&self) -> Self {
        let mut engine = self.clone();
        engine.environment.threads = Arc::default();
        engine
    }

    /// Looks for plugins in this folder, after those added before it.
    #[must_use]
    pub fn plugin_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.environment.plugin_dirs.push(folder.into());
        self
    }

    /// Uses this portfolio and these limits.
    #[must_use]
    pub fn config(mut self, config: Config) -> Self {
        self.environment.config = config;
        self
    }

    /// Prepares to solve one task.
    pub fn solve(&self, input: Input) -> Solve<'_> {
        Solve::new(&self.environment, input)
    }

    /// Prepares to prove that a program is right on every input of a task.
    pub fn prove<'a>(&'a self, task: &'a Task, params: &'a Values) -> Prove<'a> {
        Prove::new(&self.environment, task, params)
    }

    /// Prepares to watch a folder. Its `terpd.yaml`, while there is one, replaces the config.
    pub fn watch(&self, folder: impl Into<PathBuf>) -> Watch<'_> {
        Watch::new(&self.environment, folder.into())
    }

    /// Loads every library on the search path, and asks each backend whether it can run.
    pub fn backends(&self) -> Result<Vec<BackendInfo>, Diagnostic> {
        list(&self.environment)
    }

    /// The task in `format`, as written by the first backend that lists that format.
    pub fn export(
        &self,
        task: &Arc<Task>,
        format: &str,
        options: &[BackendOption],
    ) -> Result<String, Diagnostic> {
        export(&self.environment, task, format, options)
    }

    /// Waits until every backend that was stopped has gone, and says whether that took less than
    /// `limit`. A solve returns its report without waiting for the backends that lost.
    pub fn wait_until_idle(&self, limit: Duration) -> bool {
        self.environment.threads.wait(limit)
    }
}
