//! All that the server knows, kept in line with the editor and the disk.

pub mod check;
pub mod checks;
pub mod documents;
pub mod results;
mod surveys;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use terpd_engine::{Follower, stored};

use self::checks::Checks;
use self::documents::{Document, Documents, Role};
use self::results::Results;
use self::surveys::Surveys;
use crate::job::messages::Reply;
use crate::job::process::{Launcher, News};

pub struct Workspace {
    pub documents: Documents,
    pub surveys: Surveys,
    pub checks: Checks,
    pub results: Results,
    launcher: Launcher,
    follower: Follower,
    /// The files and the folders that the follower has been given.
    followed: (BTreeSet<PathBuf>, BTreeSet<PathBuf>),
    /// Whether other tasks or other files may matter now. Most keystrokes change neither.
    is_rearranged: bool,
}

impl Workspace {
    pub fn new(folders: Vec<PathBuf>, launcher: Launcher, follower: Follower) -> Self {
        Self {
            documents: Documents::default(),
            surveys: Surveys::new(folders),
            checks: Checks::new(),
            results: Results::default(),
            launcher,
            follower,
            followed: Default::default(),
            is_rearranged: false,
        }
    }

    /// A text has been opened or edited.
    pub fn put(&mut self, document: Document) {
        let old = self.documents.get(&document.uri).map(Document::role);
        self.is_rearranged |= old != Some(document.role());
        if old.unwrap_or(&Role::Other) != document.role() {
            self.surveys.doubt(&document.path);
        }
        self.checks.outdate(&document.file);
        self.documents.put(document);
    }

    pub fn close(&mut self, uri: &Uri) {
        if let Some(document) = self.documents.remove(uri) {
            self.is_rearranged = true;
            self.checks.outdate(&document.file);
            if *document.role() != Role::Other {
                self.surveys.doubt(&document.path);
            }
        }
    }

    pub fn set_folders(&mut self, change: impl FnOnce(&mut Vec<PathBuf>)) {
        change(&mut self.surveys.folders);
        self.is_rearranged = true;
    }

    /// These have changed on the disk.
    pub fn notice(&mut self, paths: &[PathBuf]) {
        for path in paths {
            if self.results.outdate(path) {
                continue;
            }
            self.is_rearranged = true;
            if !path.ends_with(stored::FOLDER) {
                self.surveys.doubt(path);
            }
            if self.documents.of_file(path).is_none() {
                self.checks.outdate(path);
            }
        }
    }

    /// The error is for the user.
    pub fn hear(&mut self, (id, reply): News) -> Result<(), String> {
        if self.surveys.is_running(id) {
            self.is_rearranged = true;
            return self.surveys.hear(id, reply);
        }
        if let Ok(Reply::Read(reading)) = &reply {
            self.is_rearranged |= !reading.imported_files.is_subset(&self.followed.0);
        }
        self.checks.hear(id, reply, &self.documents);
        Ok(())
    }

    /// Whether more will be known of this text when the jobs have ended.
    pub fn is_busy_with(&self, uri: &Uri) -> bool {
        self.documents.get(uri).is_some_and(|document| {
            let mut own = self.checks.iter().filter(|check| check.has(&document.file));
            own.any(|check| check.findings().is_none()) || self.surveys.is_searching(&document.path)
        })
    }

    /// Starts what the changes so far call for. A file is followed before it is read.
    pub fn settle(&mut self) {
        if std::mem::take(&mut self.is_rearranged) {
            self.surveys.locate(&self.documents);
            self.checks.choose(self.surveys.tasks(), &self.documents);
            self.results.choose(self.checks.iter());
            self.follow();
        }
        self.checks.start(&self.documents, &mut self.launcher);
        self.surveys.start(&self.documents, &mut self.launcher);
        self.results.load();
    }

    fn follow(&mut self) {
        let telling = (self.documents.iter()).filter(|one| *one.role() != Role::Other);
        let models = self.checks.iter().map(|check| &check.task.plan.model);
        let mut files = BTreeSet::from_iter(self.checks.iter().flat_map(|it| it.files()).cloned());
        let paths = files
            .iter()
            .chain(models)
            .chain(telling.map(|one| &one.path));
        let folders = paths.filter_map(|path| path.parent());
        let folders = BTreeSet::from_iter(folders.map(Path::to_owned));
        files.extend(folders.iter().flat_map(|folder| Surveys::markers(folder)));
        files.extend(self.results.paths().cloned());
        if (&files, &folders) != (&self.followed.0, &self.followed.1) {
            self.follower.follow(&files, &folders);
            self.followed = (files, folders);
        }
    }
}
