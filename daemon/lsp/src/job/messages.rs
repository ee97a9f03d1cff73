//! What a server and its jobs tell each other. A `file` is always a path's identity.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::Range;
use serde::{Deserialize, Serialize};

use super::cell::Cell;

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub work: Work,
    /// The editor's texts, by file.
    pub texts: Vec<(PathBuf, Arc<str>)>,
}

#[derive(Serialize, Deserialize)]
pub enum Work {
    /// Find the tasks under `root`, and make one for each of these `models` that has none.
    Survey { root: PathBuf, models: Vec<PathBuf> },
    /// Compile a task. If it `lacks_cells`, find those even if its data is wrong.
    Check { plan: Plan, lacks_cells: bool },
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    Surveyed {
        tasks: Vec<Found>,
        /// About the config.
        finding: Option<Finding>,
    },
    /// A check has read the files, and begins to compile.
    Read(Reading),
    Compiled {
        findings: Vec<Finding>,
        cells: Option<Cells>,
    },
    /// Ordinary Python, which only happens to be named like a task's model.
    NoModel,
}

/// How to compile a task.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Plan {
    pub root: PathBuf,
    pub name: String,
    pub model: PathBuf,
    pub hypers: Option<PathBuf>,
    pub data: Option<PathBuf>,
    pub set: BTreeMap<String, i64>,
    pub train_batch: Option<String>,
}

/// A task, as a survey finds it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Found {
    pub plan: Plan,
    pub model_file: PathBuf,
    /// Its hypers and its data.
    pub own_files: Vec<PathBuf>,
    pub imported_files: BTreeSet<PathBuf>,
    /// About the names of its files.
    pub findings: Vec<Finding>,
}

#[derive(Serialize, Deserialize)]
pub struct Reading {
    /// As in a stored result.
    pub digest: String,
    pub imported_files: BTreeSet<PathBuf>,
}

/// What a task declares.
#[derive(Serialize, Deserialize)]
pub struct Cells {
    pub arrays: Vec<Cell>,
    pub hypers: BTreeMap<String, i64>,
}

/// A diagnostic, at its place in the editor.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Finding {
    pub file: PathBuf,
    pub range: Range,
    pub is_error: bool,
    pub message: String,
    pub help: Option<String>,
}

impl Found {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let others = self.own_files.iter().chain(&self.imported_files);
        others.chain([&self.model_file])
    }
}
