//! Configuration files, and the default one.

mod checks;
pub(crate) mod file;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use terpd_lang::{Diagnostic, Source};

use self::file::TaskConfig;

pub(super) static DEFAULT: LazyLock<Config> = LazyLock::new(|| {
    let text = include_str!("default.yaml");
    Config::from_source(Source::new("default.yaml", text)).expect("the default config is valid")
});

/// A portfolio, limits and per-task overrides, as described in `docs/config.md`.
///
/// Whatever it leaves out has its value in `configs/default.yaml`.
#[derive(Clone, Default)]
pub struct Config {
    pub(super) source: Option<Source>,
    pub(super) file: Arc<file::File>,
}

impl Config {
    /// Reads a YAML or JSON file. Paths in it are relative to its folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        Self::from_source(Source::read(path.as_ref())?)
    }

    /// Parses YAML or JSON. Paths in it are relative to the current directory.
    pub fn parse(text: impl Into<String>) -> Result<Self, Diagnostic> {
        Self::from_source(Source::new("config.yaml", text))
    }

    pub(crate) fn from_source(source: Source) -> Result<Self, Diagnostic> {
        let is_blank = |line: &str| matches!(line.trim().chars().next(), None | Some('#'));
        let file = if source.text().lines().all(is_blank) {
            file::File::default()
        } else {
            source.deserialize()?
        };
        checks::check(&file, &source)?;
        Ok(Self {
            source: Some(source),
            file: Arc::new(file),
        })
    }

    pub(crate) fn plugin_dirs(&self) -> impl Iterator<Item = PathBuf> {
        self.file.plugin_dirs.iter().map(|path| self.resolve(path))
    }

    pub(crate) fn tasks(&self) -> &BTreeMap<String, TaskConfig> {
        &self.file.tasks
    }

    /// The overrides for a task, by its whole name or else by the last part of either name.
    pub(super) fn task(&self, name: &str) -> Option<(&str, &TaskConfig)> {
        let ends_in = |long: &str, short: &str| long.rsplit('/').next() == Some(short);
        let tasks = &self.file.tasks;
        let found = tasks.get_key_value(name).or_else(|| {
            let mut all = tasks.iter();
            all.find(|(key, _)| ends_in(name, key) || ends_in(key, name))
        });
        found.map(|(key, task)| (key.as_str(), task))
    }

    /// The limit for a worker that is not searching.
    pub(crate) fn memory_mb(&self) -> u64 {
        self.file.memory_mb.or(DEFAULT.file.memory_mb).unwrap_or(0)
    }

    /// A path in the file, as a path from the current directory.
    pub(crate) fn resolve(&self, path: &Path) -> PathBuf {
        let folder = self.source.as_ref().and_then(|one| one.path().parent());
        folder.unwrap_or(Path::new("")).join(path)
    }
}
