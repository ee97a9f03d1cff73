//! How compiling fails.

use std::fmt;

use crate::diagnostic::Diagnostic;

/// Why there is no task.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CompileError {
    /// At least one error, and any warnings.
    Invalid(Vec<Diagnostic>),
    /// The deadline passed, or the stop flag was set.
    Stopped,
}

impl From<Diagnostic> for CompileError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(vec![diagnostic])
    }
}

impl fmt::Display for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(all) => f.write_str(
                &all.iter()
                    .map(Diagnostic::to_string)
                    .collect::<Vec<_>>()
                    .join("\n"),
            ),
            Self::Stopped => f.write_str("compiling was stopped"),
        }
    }
}

impl std::error::Error for CompileError {}
