//! Gives diagnostics their places in the editor.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use terpd_lang::{Diagnostic, Severity, Source, Unsaved, printable};

use super::messages::Finding;
use crate::text::lines::Lines;

/// One that is in no file, or in a module of terpd's own, goes on the first line of `home`.
pub fn place(diagnostics: &[Diagnostic], home: &Path, unsaved: &Unsaved) -> Vec<Finding> {
    let mut read: BTreeMap<PathBuf, Lines> = BTreeMap::new();
    let finding = |diagnostic: &Diagnostic| {
        let own = diagnostic.file().filter(|path| unsaved.is_file(path));
        let path = own.unwrap_or(home);
        let lines = read.entry(path.into()).or_insert_with(|| {
            let source = unsaved.read(path).unwrap_or_else(|_| Source::new(path, ""));
            Lines::new(source, unsaved.text(path).map(|text| &**text))
        });
        let (range, message) = match own.and(diagnostic.position()) {
            Some(start) => {
                let message = printable(&diagnostic.message).into();
                (lines.marked(start, diagnostic.width()), message)
            }
            None => (lines.marked((1, 1), 100), diagnostic.to_string()),
        };
        Finding {
            file: Unsaved::identity(path),
            range,
            is_error: diagnostic.severity == Severity::Error,
            message,
            help: diagnostic.help().map(|help| printable(help).into()),
        }
    };
    diagnostics.iter().map(finding).collect()
}
