//! How the files of plugins are named.

use std::fs;
use std::path::{Path, PathBuf};

/// `NAME`, of `libterpd_NAME_plugin.so`, `libNAME.so` or `terpd-backend-NAME`.
pub(crate) fn hint(path: &Path) -> String {
    if let Some(name) = executable_name(path) {
        return name.into();
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.strip_prefix("lib").unwrap_or(&stem);
    let name = name.strip_prefix("terpd_").unwrap_or(name);
    name.strip_suffix("_plugin").unwrap_or(name).to_owned()
}

/// `NAME`, of `terpd-backend-NAME`. Its source, or an editor's backup, has no such name.
pub(crate) fn executable_name(path: &Path) -> Option<&str> {
    let name = path.file_name()?.to_str()?.strip_prefix("terpd-backend-")?;
    let is_allowed = |c| matches!(c, 'a'..='z' | '0'..='9' | '_' | '-');
    (!name.is_empty() && name.chars().all(is_allowed)).then_some(name)
}

pub(crate) fn is_plugin(path: &Path) -> bool {
    is_library(path) || executable_name(path).is_some()
}

fn is_library(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "so")
}

/// The plugins in a folder, by name. The binary's folder may hold the libraries of other programs.
pub(crate) fn plugins(folder: &Path, beside_binary: bool) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    let is_ours = |path: &Path| path.ends_with(format!("libterpd_{}_plugin.so", hint(path)));
    paths.retain(|path| match executable_name(path) {
        Some(_) => !path.is_dir(),
        None => is_library(path) && (!beside_binary || is_ours(path)),
    });
    paths.sort();
    paths
}
