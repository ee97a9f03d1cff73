//! Errors and warnings that show the line, point at the cause and say what to do.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::source::Source;

/// Whether a diagnostic stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    /// The input cannot be used.
    Error,
    /// The input can be used, but may not mean what was intended.
    Warning,
}

/// A message about a model, a data file or a config.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    detail: Box<Detail>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Detail {
    file: Option<PathBuf>,
    excerpt: Option<Excerpt>,
    help: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    line: usize,
    column: usize,
    text: String,
    marked: Range<usize>,
}

impl Diagnostic {
    /// An error with no place in a file.
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            detail: Box::default(),
        }
    }

    /// A warning with no place in a file.
    pub fn warning(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(message)
        }
    }

    /// Says what to do about it.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.detail.help = Some(help.into());
        self
    }

    /// Names the file that it is about.
    #[must_use]
    pub fn in_file(mut self, path: &Path) -> Self {
        self.detail.file = Some(path.into());
        self
    }

    /// The file that it is about.
    pub fn file(&self) -> Option<&Path> {
        self.detail.file.as_deref()
    }

    /// Its line and column, both counted from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.detail
            .excerpt
            .as_ref()
            .map(|excerpt| (excerpt.line, excerpt.column))
    }

    /// How many characters it marks, from its position on.
    #[doc(hidden)]
    pub fn width(&self) -> usize {
        let excerpt = self.detail.excerpt.as_ref();
        excerpt.map_or(0, |it| it.text[it.marked.clone()].chars().count())
    }

    /// Several lines in the manner of rustc, with no control character of the user's in them.
    pub fn render(&self, color: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let path = self
            .file()
            .map(|path| printable(&path.to_string_lossy()).into_owned());
        let mut group = Group::with_title(level.primary_title(printable(&self.message)));
        if let Some(excerpt) = &self.detail.excerpt {
            let snippet = Snippet::source(&excerpt.text)
                .line_start(excerpt.line)
                .path(path);
            let mark = AnnotationKind::Primary.span(excerpt.marked.clone());
            group = group.element(snippet.annotation(mark));
        } else if let Some(path) = path {
            group = group.element(Origin::path(path));
        }
        if let Some(help) = &self.detail.help {
            group = group.element(Level::HELP.message(printable(help)));
        }
        let renderer = if color {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[group])
    }

    /// Points at these bytes of `source`, as far as the end of their first line.
    pub(crate) fn at(mut self, source: &Source, bytes: Range<usize>) -> Self {
        let all = source.text();
        let start = all.floor_char_boundary(bytes.start.min(all.trim_end().len()));
        let line_start = all[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = all[start..]
            .find('\n')
            .map_or(all.len(), |length| start + length);
        let end = all.ceil_char_boundary(bytes.end.clamp(start, line_end.min(start + 100)));
        let shown_end = all.ceil_char_boundary(line_end.min(end + 200));
        let clean = |part: &str| part.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}");
        let [before, marked, after] =
            [line_start..start, start..end, end..shown_end].map(|part| clean(&all[part]));
        self.detail.excerpt = Some(Excerpt {
            line: all[..line_start].matches('\n').count() + 1,
            column: before.chars().count() + 1,
            marked: before.len()..before.len() + marked.len(),
            text: before + &marked + &after,
        });
        self.in_file(source.path())
    }

    /// Suggests the candidate that `name` is probably a misspelling of, if there is one.
    pub(crate) fn suggest<'a>(
        self,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        match nearest(name, candidates) {
            Some(other) => Self {
                message: format!("{}; did you mean `{other}`?", self.message),
                ..self
            },
            None => self,
        }
    }

    #[doc(hidden)]
    pub fn help(&self) -> Option<&str> {
        self.detail.help.as_deref()
    }

    /// The text of its line: before the mark, under it, and after it.
    #[doc(hidden)]
    pub fn source_line(&self) -> Option<[&str; 3]> {
        let Excerpt { text, marked, .. } = self.detail.excerpt.as_ref()?;
        let parts = [0..marked.start, marked.clone(), marked.end..text.len()];
        Some(parts.map(|part| &text[part]))
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Some(file), Some((line, column))) = (self.file(), self.position()) {
            write!(
                f,
                "{}:{line}:{column}: ",
                printable(&file.to_string_lossy())
            )?;
        }
        f.write_str(&printable(&self.message))
    }
}

impl std::error::Error for Diagnostic {}

impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("severity", &self.severity)?;
        map.serialize_entry("file", &self.file().map(Path::to_string_lossy))?;
        map.serialize_entry("line", &self.position().map(|(line, _)| line))?;
        map.serialize_entry("column", &self.position().map(|(_, column)| column))?;
        map.serialize_entry("message", &self.message)?;
        if let Some(help) = &self.detail.help {
            map.serialize_entry("help", help)?;
        }
        map.end()
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let name = name.to_lowercase();
    let scored = candidates.into_iter().filter_map(|candidate| {
        let longer = name.chars().count().max(candidate.chars().count());
        let distance =
            (longer <= LONGEST).then(|| strsim::osa_distance(&name, &candidate.to_lowercase()))?;
        (distance <= longer.div_ceil(3) && distance < longer).then_some((distance, candidate))
    });
    scored.min().map(|(_, candidate)| candidate)
}

/// `text` with its control characters escaped, so that a terminal shows them instead of obeying.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let escape = |c: char| {
        if c.is_control() {
            c.escape_default().collect()
        } else {
            c.to_string()
        }
    };
    text.chars().map(escape).collect()
}

/// "1 index" or "2 indices".
pub(crate) fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}
