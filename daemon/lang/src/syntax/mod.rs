//! From the text of a model to its syntax tree. The lowering and the verifier share only this.

mod call;
mod declaration;
mod expression;
mod function;
mod mistakes;
mod prepare;
mod returns;
mod scope;
mod signature;
mod snippet;
mod statement;
mod tree;

use ruff_text_size::Ranged;

use self::scope::Scopes;
pub use self::signature::{Supply, has_keywords};
use self::snippet::Snippet;
pub use self::tree::*;
use crate::{Diagnostic, Source, limits};

/// Parses a model, with the statements of a snippet file put at its markers.
///
/// Errors that leave the rest of the model readable go to `diagnostics`, beside a tree in which
/// [`ExprKind::Invalid`] stands for the faulty parts.
pub fn parse(
    model: &Source,
    snippet: Option<&Source>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Model, Diagnostic> {
    // Enough for the deepest tree that `prepare` lets through; only what is used is touched.
    stacker::maybe_grow(4 << 20, 16 << 20, || {
        let mut reader = Reader {
            sources: [Some(model), snippet]
                .into_iter()
                .flatten()
                .cloned()
                .collect(),
            ..Reader::default()
        };
        if snippet.is_some() {
            let statements = reader.file(1)?;
            reader.split_snippet(statements);
        }
        let body = reader.file(0)?;
        if body.is_empty() && reader.diagnostics.is_empty() {
            return Err(Diagnostic::error("the model is empty").in_file(model.path()));
        }
        reader.check_snippet_placed();
        reader.check_uses();
        reader.infer_inline();
        diagnostics.append(&mut reader.diagnostics);
        Ok(Model {
            sources: reader.sources,
            read_by_functions: reader.scopes.read_by_functions(),
            unknown: reader.scopes.unbound(),
            names: reader.scopes.into_names(),
            functions: reader.functions,
            body,
            hypers: reader.hypers,
            imports_inputs: reader.imports_inputs,
        })
    })
}

/// Turns Python's tree into the model's, and reports what TerpreT does not have.
#[derive(Default)]
struct Reader {
    sources: Vec<Source>,
    file: u8,
    shift: usize,
    scopes: Scopes,
    functions: Vec<Function>,
    hypers: std::collections::BTreeSet<String>,
    snippet: Snippet,
    imports_inputs: bool,
    /// Whether `from __future__ import division` has been read.
    true_division: bool,
    loops: usize,
    /// The first statement that works on cells in the function being read.
    cell_statement: Option<Span>,
    diagnostics: Vec<Diagnostic>,
}

impl Reader {
    fn file(&mut self, file: u8) -> Result<Vec<Stmt>, Diagnostic> {
        let source = &self.sources[file as usize];
        let prepared = prepare::prepare(source)?;
        (self.file, self.shift) = (file, prepared.shift);
        let module = ruff_python_parser::parse_module(&prepared.text).map_err(|error| {
            let span = self.span(&error.location);
            mistakes::explain(
                source,
                &prepared,
                &error.error,
                span.start as usize..span.end as usize,
            )
        })?;
        Ok(self.block(module.suite()))
    }

    fn span(&self, node: &impl Ranged) -> Span {
        let [start, end] =
            [node.start(), node.end()].map(|at| at.to_u32().saturating_sub(self.shift as u32));
        Span {
            file: self.file,
            start,
            end,
        }
    }

    fn is_full(&self) -> bool {
        self.diagnostics.len() >= limits::DIAGNOSTICS
    }

    fn report(&mut self, span: Span, diagnostic: Diagnostic) {
        if !self.is_full()
            || !self.diagnostics.iter().any(Diagnostic::is_error) && diagnostic.is_error()
        {
            let source = &self.sources[span.file as usize];
            self.diagnostics
                .push(diagnostic.at(source, span.start as usize..span.end as usize));
        }
    }

    fn invalid(&mut self, span: Span, diagnostic: Diagnostic) -> Expr {
        self.report(span, diagnostic);
        Expr {
            span,
            kind: ExprKind::Invalid,
        }
    }

    fn unsupported(&mut self, node: &impl Ranged, what: &str) -> Expr {
        self.invalid(
            self.span(node),
            Diagnostic::error(format!("{what} not supported in a model")),
        )
    }
}

/// The error for a call with the wrong number of arguments, if it is wrong.
pub fn wrong_arity(name: &str, fewest: usize, most: usize, given: usize) -> Option<Diagnostic> {
    let arguments = |number| crate::diagnostic::count(number, "argument", "arguments");
    let takes = match most {
        _ if (fewest..=most).contains(&given) => return None,
        usize::MAX => format!("at least {}", arguments(fewest)),
        _ if fewest == most => arguments(most),
        _ => format!("{fewest} to {}", arguments(most)),
    };
    Some(Diagnostic::error(format!(
        "`{name}` takes {takes}, but gets {given}"
    )))
}

/// The error for an array with the wrong number of indices, if it is wrong.
pub fn wrong_rank(name: &str, rank: usize, given: usize) -> Option<Diagnostic> {
    let indices = crate::diagnostic::count(rank, "index", "indices");
    let error = match rank {
        _ if rank == given => return None,
        0 => Diagnostic::error(format!("`{name}` is a single cell, so it takes no index")),
        _ => Diagnostic::error(format!("`{name}` takes {indices}, but gets {given}")),
    };
    let example = ["i", "j", "k", "..."][..rank.min(4)].join(", ");
    Some(if given < rank {
        error.with_help(format!("name one cell: `{name}[{example}]`"))
    } else {
        error
    })
}
