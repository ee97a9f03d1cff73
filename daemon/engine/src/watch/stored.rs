//! Reading a stored result, and telling which texts it is of.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use terpd_lang::{Source, Sources, Values};
use xxhash_rust::xxh3::Xxh3Default;

use crate::report::result::FORMAT;
use crate::solve::previous::Previous;

/// The folder of the results, in the watched one.
pub const FOLDER: &str = ".terpd";

/// What is read back of a result.
#[derive(Deserialize)]
pub struct Stored {
    format: u32,
    /// As in its JSON.
    pub status: Option<String>,
    /// The [`digest`] of the texts that it was computed from.
    pub digest: Option<String>,
    /// Its own program.
    pub params: Option<Values>,
    pub(super) backend: Option<String>,
    #[serde(default)]
    pub(super) counterexamples: Vec<Values>,
    pub(super) previous: Option<Previous>,
}

impl Stored {
    /// `None` unless the file holds a result in the present format.
    pub fn read(path: &Path) -> Option<Self> {
        let stored: Self = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
        (stored.format == FORMAT).then_some(stored)
    }

    /// The task's last program, if this result has none.
    pub fn earlier_params(&self) -> Option<&Values> {
        self.previous.as_ref()?.params.as_ref()
    }
}

/// Where a watch of `root` stores the result of `task`.
pub fn path(root: &Path, task: &str) -> PathBuf {
    root.join(FOLDER).join(format!("{task}.json"))
}

/// A hash of a task's texts, whatever their paths, encodings and line endings.
pub fn digest<'a>(sources: &'a Sources, imports: impl Iterator<Item = &'a Source>) -> String {
    let own = [
        Some(&sources.model),
        sources.hypers.as_ref(),
        sources.data.as_ref(),
    ];
    let mut hasher = Xxh3Default::new();
    for source in own.into_iter().chain(imports.map(Some)) {
        // Editors differ on whether a text ends in a newline.
        let text = source.map_or("", |source| source.text().trim_end_matches('\n'));
        hasher.update(&(text.len() as u64).to_le_bytes());
        hasher.update(text.as_bytes());
    }
    format!("{:016x}", hasher.digest())
}
