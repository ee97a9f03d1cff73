//! What files hold, read again only when they may have changed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use terpd_lang::{Diagnostic, Source, Sources};

use super::stored;
use crate::input::discovery::naming::TaskFiles;
use crate::system::stamp::Stamp;

/// All that a task's result depends on in its files.
#[derive(Clone, PartialEq)]
pub(super) struct Contents {
    pub sources: Result<Sources, Diagnostic>,
    /// Each file that the model's imports look for, with its text or why there is none.
    pub imports: Vec<(PathBuf, Result<Source, Diagnostic>)>,
}

impl Contents {
    /// Whether the hypers and the data are the same, whatever the model is.
    pub fn has_same_examples(&self, other: &Self) -> bool {
        let both = (&self.sources, &other.sources);
        matches!(both, (Ok(a), Ok(b)) if a.hypers == b.hypers && a.data == b.data)
    }

    pub fn digest(&self) -> Option<String> {
        Some(stored::digest(self.sources.as_ref().ok()?, self.imported()))
    }

    pub fn import_paths(&self) -> impl Iterator<Item = &PathBuf> + Clone {
        self.imports.iter().map(|(path, _)| path)
    }

    /// The imported files that could be read.
    pub fn imported(&self) -> impl Iterator<Item = &Source> {
        self.imports.iter().flat_map(|(_, source)| source)
    }
}

#[derive(Default)]
pub(super) struct Reader {
    /// Only files that were already old when they were read.
    settled: BTreeMap<PathBuf, (Stamp, Source)>,
}

impl Reader {
    /// What a task's files hold now. If that is `last`, the model need not be parsed.
    pub fn task(&mut self, files: &TaskFiles, last: Option<&Contents>) -> Contents {
        let sources = self.sources(files);
        if let Some(last) = last.filter(|last| last.sources == sources)
            && (last.imports.iter()).all(|(path, source)| self.file(path) == *source)
        {
            return last.clone();
        }
        let sought = sources.iter().flat_map(Sources::imports);
        let imports = sought
            .map(|path| (path.clone(), self.file(&path)))
            .collect();
        Contents { sources, imports }
    }

    fn sources(&mut self, files: &TaskFiles) -> Result<Sources, Diagnostic> {
        let model = self.file(&files.model.clone()?)?;
        let mut read = |path: &Option<PathBuf>| path.as_ref().map(|p| self.file(p)).transpose();
        Ok(Sources {
            model,
            hypers: read(&files.hypers)?,
            data: read(&files.data)?,
        })
    }

    fn file(&mut self, path: &Path) -> Result<Source, Diagnostic> {
        let stamp = Stamp::of(path);
        match self.settled.get(path) {
            Some((known, source)) if Some(*known) == stamp => return Ok(source.clone()),
            _ => self.settled.remove(path),
        };
        let stamp = stamp.filter(|stamp| stamp.was_settled_at(SystemTime::now()));
        let source = Source::read(path)?;
        if let Some(stamp) = stamp {
            self.settled.insert(path.into(), (stamp, source.clone()));
        }
        Ok(source)
    }

    pub fn forget_unless(&mut self, is_used: impl Fn(&PathBuf) -> bool) {
        self.settled.retain(|path, _| is_used(path));
    }
}
