//! Reads files as an editor has them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::source::{Source, Unsaved};

impl Unsaved {
    /// These texts, each under the [`Unsaved::identity`] of its file.
    pub fn new(texts: impl IntoIterator<Item = (PathBuf, Arc<str>)>) -> Self {
        Self(Some(Arc::new(texts.into_iter().collect())))
    }

    /// The one path that all paths to a file come to, even if the file is yet to be saved.
    pub fn identity(path: &Path) -> PathBuf {
        let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        let real = path.canonicalize().ok().or_else(in_folder);
        real.unwrap_or_else(|| path.into())
    }

    /// The files that it has texts for.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let texts = self.0.iter().flat_map(|texts| texts.keys());
        texts.map(PathBuf::as_path)
    }

    /// The editor's text of a file, with its own line endings.
    pub fn text(&self, path: &Path) -> Option<&Arc<str>> {
        self.0.as_ref()?.get(&Self::identity(path))
    }

    /// As [`Path::is_file`].
    pub fn is_file(&self, path: &Path) -> bool {
        path.is_file() || self.text(path).is_some()
    }

    /// As [`Source::read`]. The imports of the result are read in the same way.
    pub fn read(&self, path: &Path) -> Result<Source, Diagnostic> {
        let source = match self.text(path) {
            Some(text) => Source::new(path, &**text).into_file(),
            None => Source::read(path)?,
        };
        Ok(source.among(self.clone()))
    }
}
