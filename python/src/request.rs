//! The arguments of a solve or a watch, as the engine takes them.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use pyo3::prelude::*;
use terpd_engine::{BackendOption, Config, Diagnostic, Engine, Input, Settings};
use terpd_lang::Source;

/// The keywords that the two share. The package has checked their types and ranges.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Search {
    binary: PathBuf,
    plugin_dir: Vec<PathBuf>,
    pub config: Option<PathBuf>,
    backend: Vec<String>,
    timeout: Option<f64>,
    jobs: Option<usize>,
    seed: Option<u64>,
    options: Vec<(String, String, String)>,
    memory_mb: Option<u64>,
    set: BTreeMap<String, i64>,
    train_batch: Option<String>,
    solutions: Option<usize>,
    minimize: Option<String>,
    explain: bool,
    tolerate: Option<String>,
    measure_memory: bool,
}

impl Search {
    pub fn engine(&self) -> Result<Engine, Diagnostic> {
        // Kept, so that a worker is asked for its built-in backends only once.
        static FIRST: OnceLock<Engine> = OnceLock::new();
        let first = FIRST.get_or_init(|| Engine::new().workers(&self.binary));
        let folders = self.plugin_dir.iter();
        let engine = folders.fold(first.apart(), Engine::plugin_dir);
        Ok(match &self.config {
            Some(path) => engine.config(Config::read(path)?),
            None => engine,
        })
    }

    pub fn settings(self) -> Result<Settings, Diagnostic> {
        let limit = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        let option = |(backend, key, value)| BackendOption::new(backend, key, value);
        let tolerance = self.tolerate.map(|text| text.parse()).transpose();
        let mut settings = Settings::default();
        settings.backends = self.backend;
        settings.timeout = self.timeout.map(limit);
        settings.jobs = self.jobs.and_then(NonZeroUsize::new);
        settings.seed = self.seed;
        settings.options = self.options.into_iter().map(option).collect();
        settings.memory_mb = self.memory_mb;
        settings.hypers = self.set;
        settings.train_batch = self.train_batch;
        settings.solutions = self.solutions.and_then(NonZeroUsize::new);
        settings.minimize = self.minimize;
        settings.explain = self.explain;
        settings.tolerate =
            tolerance.map_err(|why| Diagnostic::error(format!("tolerate: {why}")))?;
        settings.measure_memory = self.measure_memory;
        Ok(settings)
    }
}

#[derive(FromPyObject)]
pub enum Text {
    /// Its name in messages, which also tells its format, and the text itself.
    Given(String, String),
    File(PathBuf),
}

#[derive(FromPyObject)]
pub struct Files(Text, Option<Text>, Option<Text>, Option<String>);

impl From<Files> for Input {
    fn from(Files(model, hypers, data, name): Files) -> Self {
        let input = match model {
            Text::Given(_, text) => Self::text(text),
            Text::File(path) => Self::file(path),
        };
        let input = match hypers {
            Some(Text::Given(name, text)) => input.hypers_source(Source::new(name, text)),
            Some(Text::File(path)) => input.hypers_file(path),
            None => input,
        };
        let input = match data {
            Some(Text::Given(name, text)) => input.data_source(Source::new(name, text)),
            Some(Text::File(path)) => input.data_file(path),
            None => input,
        };
        name.into_iter().fold(input, Self::named)
    }
}
