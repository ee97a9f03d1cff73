//! Reads JSON, JSON lines and YAML, and finds the line of a value in them.
//!
//! Trees carry no positions, which keeps reading fast: a value is looked for again, by its path,
//! when there is something to say about it.

mod json;
mod merge;
mod mistakes;
mod node;
mod respell;
mod yaml;

use std::borrow::Cow;

use serde::de::DeserializeOwned;

use self::node::MERGE;
pub use self::node::{Literal, Node};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Source;

const FENCE: &str = "```";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Yaml,
}

impl Source {
    /// Reads the text as JSON or YAML: by the file's extension, or else whichever it is.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        let document = Document::of(self);
        document.check_limits()?;
        let text = &*document.text;
        if document.format == Format::Json {
            return serde_json::from_str(text).map_err(|error| document.bad_json(&error));
        }
        let has_merge = |root: Node| root.has(&|node| node.get(MERGE).is_some());
        if !(text.contains(MERGE) && serde_yaml::from_str(text).is_ok_and(has_merge)) {
            return serde_yaml::from_str(text).map_err(|error| document.bad_yaml(&error));
        }
        let merged = yaml::Rewritten::new(&document.tree()?);
        serde_yaml::from_str(&merged.text).map_err(|error| {
            let path = merged.path(error.location().map_or(0, |place| place.index()));
            self.point(&path, unreadable(Format::Yaml, &error))
        })
    }

    /// An error that points at the value that these keys and list positions lead to.
    pub fn error_at(&self, path: &[impl AsRef<str>], message: impl Into<String>) -> Diagnostic {
        self.point(path, Diagnostic::error(message))
    }

    /// The tree of the text, with its merges done.
    pub(crate) fn tree(&self) -> Result<(Node, Format), Diagnostic> {
        let document = Document::of(self);
        document.check_limits()?;
        Ok((document.tree()?, document.format))
    }

    pub(crate) fn point(&self, path: &[impl AsRef<str>], diagnostic: Diagnostic) -> Diagnostic {
        let document = Document::of(self);
        let path: Vec<&str> = path.iter().map(AsRef::as_ref).collect();
        match document.text.contains(MERGE).then(|| document.written()) {
            Some(Ok(root)) => document.point(&merge::written_path(&root, &path), diagnostic),
            _ => document.point(&path, diagnostic),
        }
    }

    pub(crate) fn is_json_lines(&self) -> bool {
        self.has_extension("jsonl") || self.has_extension("ndjson")
    }

    pub(crate) fn is_named_json(&self) -> bool {
        self.has_extension("json") || self.is_json_lines()
    }
}

/// A source as its parser gets it: with spaces for what that would trip over.
struct Document<'a> {
    source: &'a Source,
    format: Format,
    text: Cow<'a, str>,
}

impl<'a> Document<'a> {
    fn of(source: &'a Source) -> Self {
        let (text, is_json) = (unfenced(source.text()), source.is_named_json());
        let is_yaml = source.has_extension("yaml") || source.has_extension("yml");
        let relaxed = match is_yaml {
            true => text.clone(),
            false => json::relax(text.clone()),
        };
        let (format, text) = match is_json || json::is_valid(&relaxed) {
            true => (Format::Json, relaxed),
            false => (Format::Yaml, text),
        };
        Self {
            source,
            format,
            text,
        }
    }

    fn check_limits(&self) -> Result<(), Diagnostic> {
        if let Some(at) = mistakes::too_deep(&self.text) {
            let limit = limits::NESTING;
            let message = format!("brackets are nested deeper than the limit of {limit}");
            return Err(Diagnostic::error(message).at(self.source, at..at + 1));
        }
        match self.format {
            Format::Json => Ok(()),
            Format::Yaml => self.source.limit_size(limits::TEXT_BYTES),
        }
    }

    fn written(&self) -> Result<Node, Diagnostic> {
        match self.format {
            Format::Json => json::read(&self.text).map_err(|error| self.bad_json(&error)),
            Format::Yaml => yaml::read(&self.text).map_err(|error| self.bad_yaml(&error)),
        }
    }

    fn tree(&self) -> Result<Node, Diagnostic> {
        let mut root = self.written()?;
        if self.text.contains(MERGE) {
            let error = Diagnostic::error("`<<` merges a map, or a list of maps, and nothing else");
            merge::apply(&mut root).map_err(|path| self.point(&path, error))?;
        }
        Ok(root)
    }

    fn point(&self, path: &[impl AsRef<str>], diagnostic: Diagnostic) -> Diagnostic {
        let path: Vec<&str> = path.iter().map(AsRef::as_ref).collect();
        let locate = match self.format {
            Format::Json => json::locate,
            Format::Yaml => yaml::locate,
        };
        match locate(&self.text, &path) {
            Some(bytes) => diagnostic.at(self.source, bytes),
            None => diagnostic.in_file(self.source.path()),
        }
    }

    fn bad_json(&self, error: &serde_json::Error) -> Diagnostic {
        let lines = self.text.split_inclusive('\n');
        let before = lines.take(error.line().saturating_sub(1)).map(str::len);
        self.bad(
            error,
            before.sum::<usize>() + error.column().saturating_sub(1),
        )
    }

    fn bad_yaml(&self, error: &serde_yaml::Error) -> Diagnostic {
        self.bad(error, error.location().map_or(0, |place| place.index()))
    }

    fn bad(&self, error: &impl ToString, at: usize) -> Diagnostic {
        if self.text.trim().is_empty() {
            return Diagnostic::error("the file is empty").in_file(self.source.path());
        }
        let error = unreadable(self.format, error).at(self.source, at..at + 1);
        match mistakes::likely_cause(&self.text, at, self.format == Format::Json) {
            Some(help) => error.with_help(help),
            None => error,
        }
    }
}

fn unreadable(format: Format, error: &impl ToString) -> Diagnostic {
    let text = error.to_string();
    let cause = text.split(" at line ").next().unwrap_or_default();
    let format = match format {
        Format::Json => "JSON",
        Format::Yaml => "YAML",
    };
    Diagnostic::error(format!("cannot read this {format}: {cause}"))
}

/// `text` with spaces for a Markdown fence around all of it.
pub fn unfenced(text: &str) -> Cow<'_, str> {
    let (start, end) = (text.len() - text.trim_start().len(), text.trim_end().len());
    let is_fenced = text[start..].starts_with(FENCE) && text[..end].ends_with(FENCE);
    let first_line = is_fenced.then(|| text[start..end].find('\n')).flatten();
    let fences = first_line.map(|length| vec![start..start + length, end - FENCE.len()..end]);
    json::blank(text.into(), fences.unwrap_or_default())
}
