//! A snippet file holds one example as statements: inputs to set, and outputs to observe.

use super::{ExprKind, Loop, Reader, Span, Stmt, StmtKind};
use crate::diagnostic::Diagnostic;

/// The statements that are still waiting for their marker.
#[derive(Default)]
pub struct Snippet {
    pub inputs: Vec<Stmt>,
    pub outputs: Vec<Stmt>,
}

/// Drops the statements that are not `wanted`, and keeps the loops and constants around them.
/// Returns the place of each that is.
fn keep(block: &mut Vec<Stmt>, wanted: fn(&StmtKind) -> bool) -> Vec<Span> {
    let mut found = Vec::new();
    block.retain_mut(|statement| {
        match &mut statement.kind {
            kind if wanted(kind) => found.push(statement.span),
            StmtKind::Set(..) | StmtKind::Observe(..) => return false,
            StmtKind::If(arms, otherwise) => {
                for body in arms.iter_mut().map(|(_, body)| body).chain([otherwise]) {
                    found.extend(keep(body, wanted));
                }
            }
            StmtKind::For(
                _,
                _,
                Loop {
                    body, otherwise, ..
                },
            )
            | StmtKind::While(
                _,
                Loop {
                    body, otherwise, ..
                },
            ) => {
                found.extend(keep(body, wanted));
                found.extend(keep(otherwise, wanted));
            }
            StmtKind::With(_, _, body) => found.extend(keep(body, wanted)),
            _ => {}
        }
        true
    });
    found
}

/// Whether a statement may set or constrain cells, with no telling at which marker it belongs.
fn is_stray(kind: &StmtKind) -> bool {
    match kind {
        StmtKind::Evaluate(value) => matches!(value.kind, ExprKind::Call(..)),
        _ => matches!(kind, StmtKind::Assert(_) | StmtKind::Declare(_)),
    }
}

impl Reader {
    pub(super) fn split_snippet(&mut self, mut statements: Vec<Stmt>) {
        let half = |wanted| {
            let mut block = statements.clone();
            if keep(&mut block, wanted).is_empty() {
                Vec::new()
            } else {
                block
            }
        };
        self.snippet = Snippet {
            inputs: half(|kind| matches!(kind, StmtKind::Set(..))),
            outputs: half(|kind| matches!(kind, StmtKind::Observe(..))),
        };
        for span in keep(&mut statements, is_stray) {
            let error = Diagnostic::error("this statement belongs to neither marker");
            let help =
                "a snippet has `set_to_constant` and `observe_value`, with loops and constants";
            self.report(span, error.with_help(help));
        }
    }

    /// Dropping half of an example in silence would give a wrong "solved".
    pub(super) fn check_snippet_placed(&mut self) {
        let Snippet { inputs, outputs } = std::mem::take(&mut self.snippet);
        for (left, half) in [(inputs, "INPUTS"), (outputs, "OUTPUTS")] {
            if let Some(first) = left.first() {
                let error = Diagnostic::error(format!(
                    "the model has no marker for this snippet's {}",
                    half.to_lowercase()
                ));
                let help = format!("add the line `#__IMPORT_OBSERVED_{half}__` to the model");
                self.report(first.span, error.with_help(help));
            }
        }
        for function in &self.functions {
            if self.has_snippet && function.span.file == 1 {
                let error = Diagnostic::error("a snippet cannot define functions");
                return self.report(function.span, error.with_help("move it to the model"));
            }
        }
    }
}
