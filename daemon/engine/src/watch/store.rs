//! The last result of each task, in `DIR/.terpd`, and the lock that keeps a second daemon out.

use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use serde::Serialize;
use terpd_lang::Diagnostic;

use super::stored::{self, Stored};
use crate::report::result::{Report, Status};
use crate::solve::previous::Previous;

pub(super) struct Store {
    root: PathBuf,
    folder: PathBuf,
    /// The lock is on the root itself, so that deleting `.terpd` does not lift it. The system
    /// lifts it when the process ends, however it ends.
    locked: Option<File>,
}

/// A result, with the last program if the result itself has none.
#[derive(Serialize)]
struct Written<'a> {
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    previous: Option<&'a Previous>,
    /// Of the texts that it was computed from.
    #[serde(skip_serializing_if = "Option::is_none")]
    digest: Option<String>,
}

impl Store {
    pub fn new(root: &Path) -> Self {
        Self {
            root: root.into(),
            folder: root.join(stored::FOLDER),
            locked: None,
        }
    }

    /// Locks the root, and says whether it is another folder than the one locked before.
    pub fn hold(&mut self) -> Result<bool, Diagnostic> {
        let identity = |file: &File| file.metadata().ok().map(|one| (one.dev(), one.ino()));
        let Some(root) = File::open(&self.root).ok().filter(|_| self.root.is_dir()) else {
            self.locked = None;
            return Ok(false);
        };
        if self.locked.as_ref().and_then(identity) == identity(&root) {
            return Ok(false);
        }
        if !lock(&root) {
            let root = self.root.display();
            let error = Diagnostic::error(format!("another terpd is already watching {root}"));
            return Err(error.with_help("stop that one, or read its results in .terpd there"));
        }
        self.locked = Some(root);
        Ok(true)
    }

    /// The last program and winner of a task. They are only hints, so any fault is ignored.
    pub fn previous(&self, task: &str) -> Option<Previous> {
        let read = Stored::read(&self.path(task))?;
        let own = Previous {
            backend: read.backend,
            params: read.params,
            counterexamples: read.counterexamples,
        };
        Some(read.previous.unwrap_or(own))
    }

    /// Replaces a task's result in one step, so that a reader or a crash never sees half of it.
    pub fn write(
        &self,
        report: &Report,
        previous: Option<&Previous>,
        digest: Option<String>,
    ) -> Result<(), Diagnostic> {
        let previous = previous.filter(|_| report.status != Status::Solved);
        let path = self.path(&report.task);
        let written = self.replace(
            &path,
            &Written {
                report,
                previous,
                digest,
            },
        );
        written.map_err(|error| {
            Diagnostic::warning(format!("cannot store {}: {error}", path.display()))
        })
    }

    fn replace(&self, path: &Path, written: &Written) -> io::Result<()> {
        // Not `create_dir_all`, which would bring back a root that was just removed.
        match fs::create_dir(&self.folder) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => return Err(error),
            _ => fs::create_dir_all(path.parent().unwrap_or(&self.folder))?,
        }
        let mut bytes = serde_json::to_vec(written)?;
        bytes.push(b'\n');
        let pending = self.folder.join(".pending");
        // What a crash left there may be anything, even a link.
        let _ = fs::remove_file(&pending);
        fs::write(&pending, bytes)?;
        fs::rename(&pending, path)
    }

    pub fn remove(&self, task: &str) {
        let path = self.path(task);
        let _ = fs::remove_file(&path);
        for folder in path.ancestors().skip(1) {
            if folder == self.folder || fs::remove_dir(folder).is_err() {
                break;
            }
        }
    }

    fn path(&self, task: &str) -> PathBuf {
        stored::path(&self.root, task)
    }
}

/// False if another process keeps the lock. It waits a little, because a worker that a killed
/// daemon was just starting holds the lock until its `exec`.
fn lock(root: &File) -> bool {
    for _ in 0..25 {
        match root.try_lock() {
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(10)),
            // On a file system without locks, the watch goes on without one.
            _ => return true,
        }
    }
    false
}
