//! The config and the plugins of a watch, as they change.

use std::path::{Path, PathBuf};

use terpd_lang::{Diagnostic, Source};

use super::notifier::Interest;
use crate::input::config::Config;
use crate::input::discovery::naming::CONFIG_NAME;
use crate::input::plan::Plan;
use crate::input::settings::Settings;
use crate::portfolio::catalog::Catalog;
use crate::portfolio::environment::Environment;
use crate::system::cancel::Cancel;
use crate::system::linux::libraries::plugins;
use crate::system::stamp::Stamp;

pub(super) struct Setup {
    /// With the last good config.
    pub environment: Environment,
    pub settings: Settings,
    pub path: PathBuf,
    /// The config while there is no file. `None` if there must be one.
    fallback: Option<Config>,
    /// The file as it was last seen, good or not.
    seen: Option<Result<Option<Source>, Diagnostic>>,
    is_broken: bool,
    libraries: Vec<(PathBuf, Option<Stamp>)>,
}

impl Setup {
    pub fn new(
        environment: &Environment,
        settings: Settings,
        file: Option<PathBuf>,
        root: &Path,
    ) -> Self {
        Self {
            environment: environment.clone(),
            settings,
            fallback: file.is_none().then(|| environment.config.clone()),
            path: file.unwrap_or_else(|| root.join(CONFIG_NAME)),
            seen: None,
            is_broken: false,
            libraries: Vec::new(),
        }
    }

    /// Whether there was a config file, and now there is none.
    pub fn has_lost_its_file(&self) -> bool {
        matches!(self.seen, Some(Ok(Some(_)))) && !self.path.exists()
    }

    /// Takes up the config if it has changed and is good. A fault is returned only once.
    pub fn reload(&mut self, cancel: &Cancel) -> Result<(), Diagnostic> {
        let source = match &self.fallback {
            Some(_) if !self.path.exists() => Ok(None),
            _ => Source::read(&self.path).map(Some),
        };
        let seen = Some(source.clone());
        if self.seen == seen {
            return Ok(());
        }
        self.seen = seen;
        self.is_broken = true;
        let config = match source? {
            Some(source) => Config::from_source(source)?,
            None => self.fallback.clone().unwrap_or_default(),
        };
        let environment = Environment {
            config,
            ..self.environment.clone()
        };
        let catalog = Catalog::scan(&environment, cancel, None)?;
        let listed = environment.config.tasks().keys().map(String::as_str);
        for task in [""].into_iter().chain(listed) {
            catalog.portfolio(&Plan::new(&environment.config, task, &self.settings))?;
        }
        self.environment = environment;
        self.is_broken = false;
        Ok(())
    }

    /// Whether a plugin has come, gone or been rebuilt since the last call.
    pub fn plugins_changed(&mut self) -> bool {
        let folders = self.environment.search_path();
        let paths = folders
            .iter()
            .flat_map(|(folder, beside)| plugins(folder, *beside));
        let stamped = paths.map(|path| (path.clone(), Stamp::of(&path))).collect();
        let changed = self.libraries != stamped;
        self.libraries = stamped;
        if changed && self.is_broken {
            // It may have named a backend that is there now.
            self.seen = None;
        }
        changed
    }

    pub fn declare(&self, interest: &mut Interest) {
        interest.path(&self.path);
        for (folder, _) in self.environment.search_path() {
            interest.plugin_folder(&folder);
        }
        for (library, _) in &self.libraries {
            interest.path(library);
        }
    }
}
