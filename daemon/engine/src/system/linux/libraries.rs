//! How the files of plugins are named.

use std::fs;
use std::path::{Path, PathBuf};

/// `NAME`, of `libterpd_NAME_plugin.so` or `libNAME.so`.
pub(crate) fn hint(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.strip_prefix("lib").unwrap_or(&stem);
    let name = name.strip_prefix("terpd_").unwrap_or(name);
    name.strip_suffix("_plugin").unwrap_or(name).to_owned()
}

pub(crate) fn is_library(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "so")
}

/// The libraries in a folder, by name. The binary's folder may hold those of other programs.
pub(crate) fn libraries(folder: &Path, beside_binary: bool) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    let is_ours = |path: &Path| path.ends_with(format!("libterpd_{}_plugin.so", hint(path)));
    paths.retain(|path| is_library(path) && (!beside_binary || is_ours(path)));
    paths.sort();
    paths
}
