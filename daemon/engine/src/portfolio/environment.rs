//! Where an engine looks for backends, and what it runs them on.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{env, fs};

use terpd_plugin_api::{Backend, Description};

use crate::backend::worker::launch::Spares;
use crate::input::config::Config;
use crate::system::threads::Threads;

#[derive(Clone, Default)]
pub(crate) struct Environment {
    pub registered: Vec<Arc<dyn Backend>>,
    pub worker_program: Option<PathBuf>,
    /// The backends that are linked into the worker program, once known.
    pub built_ins: Arc<OnceLock<Vec<Description>>>,
    pub plugin_dirs: Vec<PathBuf>,
    pub config: Config,
    pub threads: Arc<Threads>,
    pub spares: Spares,
}

impl Environment {
    /// The folders that plugins are looked for in, each with whether the binary lies there.
    pub fn search_path(&self) -> Vec<(PathBuf, bool)> {
        let listed = env::var_os("TERPD_PLUGIN_PATH").unwrap_or_default();
        let listed = env::split_paths(&listed).filter(|path| !path.as_os_str().is_empty());
        let mut folders = self.plugin_dirs.clone();
        folders.extend(listed.chain(self.config.plugin_dirs()));
        let named = folders.len();

        let binary = self.worker_program.clone().or(env::current_exe().ok());
        let binary = binary.and_then(|path| fs::canonicalize(path).ok());
        if let Some(home) = binary.as_deref().and_then(Path::parent) {
            folders.push(home.into());
            folders.extend(home.parent().map(|prefix| prefix.join("lib/terpd")));
        }
        let mut seen = BTreeSet::new();
        let mut path = Vec::new();
        for (index, folder) in folders.into_iter().enumerate() {
            let folder = std::path::absolute(&folder).unwrap_or(folder);
            if seen.insert(fs::canonicalize(&folder).unwrap_or(folder.clone())) {
                path.push((folder, index == named));
            }
        }
        path
    }
}
