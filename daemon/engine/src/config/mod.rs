//! Configuration files, and how they combine with the defaults and with a caller's settings.

mod checks;
mod file;
mod plan;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use terpd_lang::{Diagnostic, Source};

pub(crate) use file::{Entry, Strategy, TaskConfig};
pub(crate) use plan::{Member, Origin, Plan};

static DEFAULT: LazyLock<Config> = LazyLock::new(|| {
    let text = include_str!("../../../../configs/default.yaml");
    Config::from_source(Source::new("default.yaml", text)).expect("the default config is valid")
});

/// A portfolio, limits and per-task overrides, as described in `docs/config.md`.
///
/// Whatever it leaves out has its value in `configs/default.yaml`.
#[derive(Clone, Default)]
pub struct Config {
    source: Option<Source>,
    file: Arc<file::File>,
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
