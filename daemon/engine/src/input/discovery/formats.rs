//! What a file's name says that it holds.

use std::borrow::Cow;
use std::path::Path;

/// Data in one of these is taken before data of the same name in any other format.
const PREFERRED: [&str; 4] = ["json", "yaml", "yml", "py"];
const TREES: [&str; 3] = ["json", "yaml", "yml"];
const TABLES: [&str; 3] = ["csv", "tsv", "jsonl"];
/// What people keep data in, and terpd does not read.
const FOREIGN: [&str; 9] = [
    "xlsx", "xls", "ods", "txt", "dat", "ndjson", "parquet", "xml", "toml",
];

pub(super) fn stem(path: &Path) -> Cow<'_, str> {
    path.file_stem().unwrap_or_default().to_string_lossy()
}

pub(super) fn is_python(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "py")
}

pub(super) fn is_preferred(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    PREFERRED.iter().any(|known| extension == *known)
}

/// JSON or YAML.
pub(super) fn is_tree(path: &Path) -> bool {
    has_any(path, &TREES)
}

/// A format with an example on each line.
pub(super) fn is_table(path: &Path) -> bool {
    has_any(path, &TABLES)
}

pub(super) fn is_foreign(path: &Path) -> bool {
    has_any(path, &FOREIGN)
}

pub(super) fn is_readable(path: &Path) -> bool {
    is_python(path) || is_tree(path) || is_table(path)
}

fn has_any(path: &Path, extensions: &[&str]) -> bool {
    let extension = path.extension().unwrap_or_default();
    let mut known = extensions.iter();
    known.any(|known| extension.eq_ignore_ascii_case(known))
}
