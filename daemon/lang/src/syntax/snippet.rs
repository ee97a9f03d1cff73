//! A snippet file holds one example as statements: inputs to set, and outputs to observe.

use super::{Loop, Reader, Stmt, StmtKind};
use crate::Diagnostic;

/// The statements that are still waiting for their marker.
#[derive(Default)]
pub struct Snippet {
    pub inputs: Vec<Stmt>,
    pub outputs: Vec<Stmt>,
}

impl Snippet {
    pub fn split(statements: Vec<Stmt>) -> Self {
        let half = |wanted: fn(&StmtKind) -> bool| {
            let (mut block, mut found) = (statements.clone(), false);
            keep(&mut block, wanted, &mut found);
            if found { block } else { Vec::new() }
        };
        Self {
            inputs: half(|kind| matches!(kind, StmtKind::Set(..))),
            outputs: half(|kind| matches!(kind, StmtKind::Observe(..))),
        }
    }
}

/// Drops the other half's statements, and keeps the loops and constants around them.
fn keep(block: &mut Vec<Stmt>, wanted: fn(&StmtKind) -> bool, found: &mut bool) {
    block.retain_mut(|statement| {
        match &mut statement.kind {
            kind if wanted(kind) => *found = true,
            StmtKind::Set(..) | StmtKind::Observe(..) => return false,
            StmtKind::If(arms, otherwise) => {
                arms.iter_mut()
                    .for_each(|(_, body)| keep(body, wanted, found));
                keep(otherwise, wanted, found);
            }
            StmtKind::For(_, _, Loop { body, otherwise })
            | StmtKind::While(_, Loop { body, otherwise }) => {
                keep(body, wanted, found);
                keep(otherwise, wanted, found);
            }
            StmtKind::With(_, _, body) => keep(body, wanted, found),
            _ => {}
        }
        true
    });
}

impl Reader {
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
            if function.span.file == 1 {
                let error = Diagnostic::error("a snippet cannot define functions");
                return self.report(function.span, error.with_help("move it to the model"));
            }
        }
    }
}
