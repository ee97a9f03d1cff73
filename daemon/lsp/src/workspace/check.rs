//! A task with an open file, and what its last compile came to.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lsp_types::Range;

use super::documents::Documents;
use crate::job::cell::Cell;
use crate::job::messages::{Cells, Finding, Found, Job, Reply, Work};
use crate::job::process::{JobId, Launcher, Running};

pub struct Check {
    pub task: Found,
    /// The change that it is compiled for. A later one has a greater number.
    pub change: u64,
    phase: Phase,
    /// Whether its model was one when it was last read.
    pub is_model: bool,
    /// Of the present texts, once they have been read.
    pub digest: Option<String>,
    /// As the last compile saw them. The survey's may be older, or newer.
    imported_files: BTreeSet<PathBuf>,
    /// From the last text that compiled.
    pub cells: Option<Cells>,
    pub has_current_cells: bool,
}

enum Phase {
    Waiting,
    Running(Running),
    Done(Vec<Finding>),
}

impl Check {
    pub fn new(task: Found, change: u64) -> Self {
        Self {
            task,
            change,
            phase: Phase::Waiting,
            is_model: false,
            digest: None,
            imported_files: BTreeSet::new(),
            cells: None,
            has_current_cells: false,
        }
    }

    pub fn name(&self) -> &str {
        &self.task.plan.name
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.task.files().chain(&self.imported_files)
    }

    pub fn has(&self, file: &Path) -> bool {
        self.files().any(|own| own == file)
    }

    pub fn cell(&self, name: &str) -> Option<&Cell> {
        let mut arrays = self.cells.iter().flat_map(|cells| &cells.arrays);
        arrays.find(|cell| cell.name == name)
    }

    /// `None` until it has been compiled as it is now.
    pub fn findings(&self) -> Option<impl Iterator<Item = &Finding>> {
        let Phase::Done(findings) = &self.phase else {
            return None;
        };
        let of_names = self.task.findings.iter().filter(|_| self.is_model);
        Some(findings.iter().chain(of_names))
    }

    pub fn is_waiting(&self) -> bool {
        matches!(self.phase, Phase::Waiting)
    }

    pub fn job(&self) -> Option<JobId> {
        match &self.phase {
            Phase::Running(running) => Some(running.id),
            _ => None,
        }
    }

    /// One of its files has changed. A compile that is under way is killed.
    pub fn outdate(&mut self, change: u64) {
        (self.phase, self.change) = (Phase::Waiting, change);
        (self.digest, self.has_current_cells) = (None, false);
    }

    pub fn start(&mut self, documents: &Documents, launcher: &mut Launcher) {
        let work = Work::Check {
            plan: self.task.plan.clone(),
            lacks_cells: self.cells.is_none(),
        };
        let texts = documents.texts(|one| self.has(&one.file));
        self.phase = Phase::Running(launcher.start(Job { work, texts }));
    }

    pub fn hear(&mut self, reply: Result<Reply, String>, documents: &Documents) {
        let findings = match reply {
            Ok(Reply::Read(reading)) => {
                self.is_model = true;
                self.digest = Some(reading.digest);
                self.imported_files = reading.imported_files;
                return;
            }
            Ok(Reply::Compiled { findings, cells }) => {
                self.has_current_cells = cells.is_some();
                self.cells = cells.or(self.cells.take());
                findings
            }
            Ok(Reply::NoModel | Reply::Surveyed { .. }) => {
                (self.is_model, self.cells) = (false, None);
                Vec::new()
            }
            Err(why) => {
                let model = documents.of_file(&self.task.model_file);
                self.is_model |= model.is_some_and(|one| one.mentions().is_model);
                Vec::from_iter(self.is_model.then(|| self.failure(&why)))
            }
        };
        self.phase = Phase::Done(findings);
    }

    fn failure(&self, why: &str) -> Finding {
        Finding {
            file: self.task.model_file.clone(),
            range: Range::default(),
            is_error: true,
            message: format!("internal error: compiling failed: {why}"),
            help: Some("the next edit tries again; `terpd check` may say more".into()),
        }
    }
}
