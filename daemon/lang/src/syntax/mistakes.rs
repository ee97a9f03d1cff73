//! Says what is behind a syntax error, where the parser would only name a symptom.

use std::ops::Range;

use ruff_python_parser::ParseErrorType;

use super::prepare::Prepared;
use crate::diagnostic::Diagnostic;
use crate::source::Source;

pub fn explain(
    source: &Source,
    prepared: &Prepared,
    error: &ParseErrorType,
    bytes: Range<usize>,
) -> Diagnostic {
    let text = source.text();
    let start = text.floor_char_boundary(bytes.start);
    let (before, after) = text.split_at(start);
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    let before = before[line_start..].trim();
    let syntax = |what: &str| Diagnostic::error(format!("syntax error: {what}"));

    if let Some(odd) = after
        .chars()
        .next()
        .filter(|c| !c.is_ascii() && !c.is_alphanumeric())
    {
        let what = format!(
            "the character U+{:04X} is not part of Python",
            u32::from(odd)
        );
        return syntax(&what)
            .with_help(
                "text copied from a document often has such spaces, quotes and dashes: retype it",
            )
            .at(source, start..start + odd.len_utf8());
    }
    if let Some(at) = prepared.unclosed.filter(|&at| at <= start) {
        return syntax("this bracket is never closed").at(source, at..at + 1);
    }
    let mut cause = error.to_string();
    cause
        .get_mut(..1)
        .into_iter()
        .for_each(str::make_ascii_lowercase);
    let help = if before.is_empty() && prepared.mixes_tabs {
        "this file indents with both tabs and spaces: use one or the other"
    } else if before.ends_with("print") {
        "`print` is not supported in a model; `terpd run --trace` shows the values of cells"
    } else if line.contains("HYPERPARAM") {
        "a hyperparameter's marker is `name = #__HYPERPARAM_name__`"
    } else if line.contains("IMPORT_OBSERVED") {
        "a marker stands alone on its line, indented as a statement would be"
    } else {
        return syntax(&cause).at(source, bytes);
    };
    syntax(&cause).with_help(help).at(source, bytes)
}
