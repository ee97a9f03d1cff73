//! Where a value stands in a JSON or YAML file, so that a message can point at it.

use crate::diagnostic::{Diagnostic, Severity};
use crate::limits;
use crate::source::Source;

/// A value's place in a file: the keys and list positions that lead to it.
#[derive(Clone, Debug)]
pub struct Place<'a> {
    source: &'a Source,
    path: Vec<String>,
}

impl<'a> Place<'a> {
    pub fn root(source: &'a Source) -> Self {
        Self {
            source,
            path: Vec::new(),
        }
    }

    pub fn join(&self, step: impl ToString) -> Self {
        let mut place = self.clone();
        place.path.push(step.to_string());
        place
    }

    pub fn point(&self, diagnostic: Diagnostic) -> Diagnostic {
        self.source.point(&self.path, diagnostic)
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.point(Diagnostic::error(message))
    }

    /// Adds `diagnostic` unless there are plenty like it.
    pub fn report(&self, diagnostic: Diagnostic, diagnostics: &mut Vec<Diagnostic>) {
        if self.has_room(diagnostic.severity, diagnostics) {
            diagnostics.push(self.point(diagnostic));
        }
    }

    /// A large file gets fewer diagnostics, as finding the line of each reads it again.
    pub fn has_room(&self, severity: Severity, diagnostics: &[Diagnostic]) -> bool {
        let alike = |known: &&Diagnostic| {
            known.severity == severity && known.file() == Some(self.source.path())
        };
        let affordable = (limits::TEXT_BYTES / 2 / self.source.text().len().max(1)).max(1);
        diagnostics.iter().filter(alike).count() < limits::DIAGNOSTICS.min(affordable)
    }
}
