//! The arguments that several commands share.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::{Args, ValueHint};
use terpd_engine::{BackendOption, Config, Diagnostic, Engine, Input, Settings, Tolerance};
use terpd_lang::{CompileError, Task};

use crate::built_ins::BUILT_INS;

#[derive(Args)]
pub struct Files {
    /// The model, a Python file
    pub model: PathBuf,
    /// Its hyperparameters, as JSON or YAML
    pub hypers: Option<PathBuf>,
    /// The examples, as CSV, TSV, JSON, JSON lines, YAML or a snippet of Python
    pub data: Option<PathBuf>,
}

impl Files {
    pub fn input(&self) -> Input {
        let mut input = Input::file(&self.model);
        if let Some(hypers) = &self.hypers {
            input = input.hypers_file(hypers);
        }
        if let Some(data) = &self.data {
            input = input.data_file(data);
        }
        input
    }

    /// Compiles the task, for a command that does not search.
    pub fn compile(&self, settings: &terpd_lang::Settings) -> Result<Arc<Task>, Vec<Diagnostic>> {
        let sources = self.input().read().map_err(|error| vec![error])?;
        match terpd_lang::compile(&sources, settings) {
            Ok(task) => Ok(Arc::new(task)),
            Err(CompileError::Invalid(diagnostics)) => Err(diagnostics),
            Err(_) => Err(vec![Diagnostic::error("compiling was stopped")]),
        }
    }
}

#[derive(Args)]
pub struct Choice {
    /// Set a hyperparameter, over the task's files
    #[arg(long, value_name = "HYPER=VALUE", value_parser = hyperparameter)]
    pub set: Vec<(String, i64)>,
    /// The batch to search on; the others are held out
    #[arg(long, value_name = "NAME")]
    pub train_batch: Option<String>,
}

impl Choice {
    pub fn settings(&self) -> terpd_lang::Settings {
        terpd_lang::Settings {
            train_batch: self.train_batch.clone(),
            hypers: self.set.iter().cloned().collect(),
            ..terpd_lang::Settings::default()
        }
    }
}

#[derive(Args)]
pub struct Plugins {
    /// Take the portfolio and the limits from this YAML file
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Look for plugins in this folder first
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub plugin_dir: Vec<PathBuf>,
}

impl Plugins {
    /// An engine whose workers are copies of this binary.
    pub fn engine(&self) -> Result<Engine, Diagnostic> {
        let mut engine = Engine::new().workers(own_path()?).with_built_ins(BUILT_INS);
        for folder in &self.plugin_dir {
            engine = engine.plugin_dir(folder);
        }
        if let Some(path) = &self.config {
            engine = engine.config(Config::read(path)?);
        }
        Ok(engine)
    }
}

pub fn own_path() -> Result<PathBuf, Diagnostic> {
    std::env::current_exe()
        .map_err(|error| Diagnostic::error(format!("cannot find the terpd binary: {error}")))
}

#[derive(Args)]
pub struct Search {
    /// Race this backend rather than the portfolio; repeat for more
    #[arg(long, value_name = "NAME")]
    pub backend: Vec<String>,
    /// Give up on a task after this long, compiling included; `inf` for never [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// Keep this many cores busy [default: all]
    #[arg(long, short, value_name = "N", value_parser = count)]
    pub jobs: Option<NonZeroUsize>,
    /// Start random choices here [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Set an option of a backend; `terpd backends` lists them
    #[arg(long, value_name = "BACKEND.KEY=VALUE")]
    pub option: Vec<BackendOption>,
    /// Kill a worker that uses more memory than this; 0 for no limit [default: 8192, or 3/4 of the memory]
    #[arg(long, value_name = "MB")]
    pub memory_mb: Option<u64>,
    #[command(flatten)]
    pub choice: Choice,
    #[command(flatten)]
    pub plugins: Plugins,
}

impl Search {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.backends.clone_from(&self.backend);
        settings.timeout = self.timeout;
        settings.jobs = self.jobs;
        settings.seed = self.seed;
        settings.options.clone_from(&self.option);
        settings.memory_mb = self.memory_mb;
        settings.hypers = self.choice.set.iter().cloned().collect();
        settings.train_batch.clone_from(&self.choice.train_batch);
        settings
    }

    /// The same choices as arguments of another `terpd`, apart from the backends, seed and config.
    pub fn to_arguments(&self) -> Vec<OsString> {
        let mut words = Vec::new();
        words.extend(
            self.timeout
                .map(|time| format!("--timeout={}", time.as_secs_f64())),
        );
        words.extend(self.jobs.map(|jobs| format!("--jobs={jobs}")));
        words.extend(self.memory_mb.map(|limit| format!("--memory-mb={limit}")));
        words.extend(self.option.iter().map(|one| format!("--option={one}")));
        let Choice { set, train_batch } = &self.choice;
        words.extend(
            set.iter()
                .map(|(name, value)| format!("--set={name}={value}")),
        );
        words.extend(
            train_batch
                .iter()
                .map(|name| format!("--train-batch={name}")),
        );
        let mut words: Vec<OsString> = words.into_iter().map(OsString::from).collect();
        for folder in &self.plugins.plugin_dir {
            words.extend(["--plugin-dir".into(), folder.into()]);
        }
        words
    }
}

#[derive(Args)]
pub struct Questions {
    /// Find up to this many programs that differ in cells that matter
    #[arg(long, value_name = "N", value_parser = count)]
    solutions: Option<NonZeroUsize>,
    /// Find the smallest value of this hyperparameter that has a program
    #[arg(long, value_name = "HYPER")]
    minimize: Option<String>,
    /// Show the examples that conflict, or an input on which two fitting programs disagree
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    wrong_rows: WrongRows,
}

#[derive(Args)]
pub struct WrongRows {
    /// Let a program fail up to K training examples, or K%, and find one that fails the fewest
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    pub tolerate: Option<Tolerance>,
}

impl Questions {
    /// The settings of a search that asks these too.
    pub fn settings(&self, search: &Search) -> Settings {
        let mut settings = search.settings();
        settings.solutions = self.solutions;
        settings.minimize.clone_from(&self.minimize);
        settings.explain = self.explain;
        settings.tolerate = self.wrong_rows.tolerate;
        settings
    }
}

fn hyperparameter(text: &str) -> Result<(String, i64), String> {
    let (name, value) = text.split_once('=').ok_or("expected HYPER=VALUE")?;
    match value.trim().parse() {
        Ok(value) => Ok((name.trim().into(), value)),
        Err(_) => Err("the value must be an integer".into()),
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, 0 or more"),
    }
}

pub fn count(text: &str) -> Result<NonZeroUsize, &'static str> {
    let count = text
        .parse()
        .ok()
        .filter(|n: &NonZeroUsize| n.get() <= 1 << 16);
    count.ok_or("expected a whole number from 1 to 65536")
}
