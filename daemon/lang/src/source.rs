//! A text, with the name that messages give it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A named text: a model, hypers, data, a config. It is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Source {
    path: Arc<Path>,
    text: Arc<str>,
    is_file: bool,
    /// What stands in for the disk when this text imports another.
    unsaved: Unsaved,
}

/// The texts that an editor holds, which are read in place of their files.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Unsaved(pub(crate) Option<Arc<BTreeMap<PathBuf, Arc<str>>>>);

impl Source {
    /// A text that is already in memory. `name` stands for it in messages.
    pub fn new(name: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let text = text
            .trim_start_matches('\u{feff}')
            .trim_end_matches('\u{1a}');
        Self {
            path: name.into().into(),
            text: text.into(),
            is_file: false,
            unsaved: Unsaved::default(),
        }
    }

    /// The same text, as that of the file at its path.
    pub(crate) fn into_file(self) -> Self {
        Self {
            is_file: true,
            ..self
        }
    }

    /// The same text, with imports that are looked for in `unsaved` first.
    pub(crate) fn among(self, unsaved: Unsaved) -> Self {
        Self { unsaved, ..self }
    }

    pub(crate) fn unsaved(&self) -> &Unsaved {
        &self.unsaved
    }

    /// The path or name that it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The text, with `\n` for every line ending.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it was read from its path. Only such a model can import the files beside it.
    pub(crate) fn is_file(&self) -> bool {
        self.is_file
    }

    pub(crate) fn has_extension(&self, wanted: &str) -> bool {
        self.path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
    }
}
