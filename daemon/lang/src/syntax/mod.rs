//! From the text of a model to its syntax tree. The lowering and the verifier share only this.

mod absent;
mod assigned;
mod assignment;
mod boxes;
mod call;
mod declaration;
mod expression;
mod format;
mod function;
mod import;
mod library;
mod mentions;
mod mistakes;
mod pattern;
mod prepare;
mod qualified;
mod returns;
mod scope;
mod signature;
mod snippet;
mod specification;
mod standard;
mod statement;
mod tree;
mod uses;

use std::path::PathBuf;

use ruff_text_size::Ranged;

use self::import::Modules;
pub use self::library::{BUILTINS, Builtin, METHODS, Method};
pub use self::mentions::{Declared, Mention, Mentions, Referent};
use self::scope::Scopes;
pub use self::signature::{Supply, has_keywords, keywords};
use self::snippet::Snippet;
pub use self::tree::*;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Source;

/// Parses a model, with the statements of a snippet file put at its markers.
///
/// Errors that leave the rest of the model readable go to `diagnostics`, beside a tree in which
/// [`ExprKind::Invalid`] stands for the faulty parts.
pub fn parse(
    model: &Source,
    snippet: Option<&Source>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Model, Diagnostic> {
    let mut reader = Reader::new(model, snippet);
    let body = reader.model()?;
    diagnostics.append(&mut reader.diagnostics);
    Ok(Model {
        sources: reader.sources,
        read_by_functions: reader.scopes.globals.read_by_functions(),
        unknown: reader.scopes.globals.unbound(),
        names: reader.scopes.globals.into_names(),
        functions: reader.functions,
        body,
        hypers: reader.hypers,
        imports_inputs: reader.imports_inputs,
        specification: reader.specification,
    })
}

/// The files that the imports of a model look for, whether or not they are there and are right.
pub fn imports(model: &Source, snippet: Option<&Source>) -> Vec<PathBuf> {
    if !model.is_file() || !model.text().contains("import") {
        return Vec::new();
    }
    let mut reader = Reader::new(model, snippet);
    // Compiling reports the mistakes.
    drop(reader.model());
    reader.modules.sought
}

/// Turns Python's tree into the model's, and reports what TerpreT does not have.
#[derive(Default)]
struct Reader {
    sources: Vec<Source>,
    has_snippet: bool,
    modules: Modules,
    file: u8,
    shift: usize,
    scopes: Scopes,
    functions: Vec<Function>,
    hypers: std::collections::BTreeSet<String>,
    snippet: Snippet,
    imports_inputs: bool,
    specification: Vec<(Specifier, Span)>,
    /// Whether `from __future__ import division` has been read.
    true_division: bool,
    /// Whether the file being read has a `format` of its own.
    hides_format: bool,
    /// For each open loop, whether it has a `continue`.
    loops: Vec<bool>,
    /// The first statement that works on cells in the function being read.
    cell_statement: Option<Span>,
    diagnostics: Vec<Diagnostic>,
}

impl Reader {
    fn new(model: &Source, snippet: Option<&Source>) -> Self {
        Self {
            sources: [model].into_iter().chain(snippet).cloned().collect(),
            has_snippet: snippet.is_some(),
            ..Self::default()
        }
    }

    fn model(&mut self) -> Result<Vec<Stmt>, Diagnostic> {
        // Enough for the deepest tree that `prepare` lets through; only what is used is touched.
        stacker::maybe_grow(4 << 20, 16 << 20, || {
            if self.has_snippet {
                let statements = self.file(1)?;
                self.split_snippet(statements);
            }
            let body = self.file(0)?;
            if body.is_empty() && self.diagnostics.is_empty() {
                let error = Diagnostic::error("the model is empty");
                return Err(error.in_file(self.sources[0].path()));
            }
            self.check_snippet_placed();
            let mut body = self.with_imports(0, body)?;
            self.specification = self.find_specification(&mut body);
            self.check_uses();
            self.infer_inline();
            Ok(body)
        })
    }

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
        self.hides_format = prepared.text.contains("format(") && {
            let mut assigned = assigned::Assigned::default();
            assigned.block(module.suite());
            assigned
                .names
                .iter()
                .chain(&assigned.imported)
                .any(|name| *name == "format")
        };
        let mut body = Vec::new();
        for statement in module.suite() {
            self.modules.place = (body.len(), statement.start());
            body.append(&mut self.block(std::slice::from_ref(statement)));
        }
        Ok(body)
    }

    fn in_import(&self) -> bool {
        self.file > u8::from(self.has_snippet)
    }

    fn text(&self, node: &impl Ranged) -> &str {
        let Span { file, start, end } = self.span(node);
        let text = self.sources[file as usize].text();
        text.get(start as usize..end as usize).unwrap_or_default()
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
        self.invalid(self.span(node), absent::unsupported(what))
    }

    /// As [`Self::unsupported`], with what to write instead.
    fn refuse(&mut self, node: &impl Ranged, what: &str, help: &str) -> Expr {
        self.invalid(self.span(node), absent::unsupported(what).with_help(help))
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
