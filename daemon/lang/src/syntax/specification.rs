//! `ensure`, `assume`, `minimize` and `maximize`.
//!
//! A model's own names hide these, so a call becomes one of them only once every file is read.

use rustc_hash::FxHashSet;

use super::uses::{Binding, Globals};
use super::{Expr, ExprKind, Reader, Span, Specifier, Stmt, StmtKind, wrong_arity};
use crate::diagnostic::Diagnostic;

impl Specifier {
    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Ensure, Self::Assume, Self::Minimize, Self::Maximize];
        all.into_iter().find(|one| one.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Ensure => "ensure",
            Self::Assume => "assume",
            Self::Minimize => "minimize",
            Self::Maximize => "maximize",
        }
    }

    /// The error for any other use of its name.
    pub(super) fn misuse(self) -> Diagnostic {
        let name = self.name();
        let argument = match self {
            Self::Ensure | Self::Assume => "test",
            Self::Minimize => "cost",
            Self::Maximize => "gain",
        };
        Diagnostic::error(format!("`{name}` must be a statement of its own")).with_help(format!(
            "write `{name}({argument})`, with one plain argument"
        ))
    }
}

/// A statement that has been recognised.
struct Found {
    specifier: Specifier,
    span: Span,
    arguments: usize,
}

impl Reader {
    /// Rewrites the calls in `body` and in every function, and returns each with its place.
    pub(super) fn find_specification(&mut self, body: &mut [Stmt]) -> Vec<(Specifier, Span)> {
        let globals = &self.scopes.globals;
        let mut uses = globals.uses.iter();
        if !uses.any(|used| globals.specifier(used.symbol).is_some()) {
            return Vec::new();
        }
        let (mut found, mut errors) = (Vec::new(), Vec::new());
        rewrite(body, globals, &mut found);
        for function in &mut self.functions {
            let before = found.len();
            rewrite(&mut function.body, globals, &mut found);
            let Some(first) = found.get(before) else {
                continue;
            };
            function.inline = true;
            if function.domains.is_some() {
                let (name, what) = (globals.text(function.name), first.specifier.name());
                let error = Diagnostic::error(format!(
                    "`{name}` computes with integers, so it cannot have `{what}`"
                ));
                let help = "remove its decorator, or use `@Inline()`";
                errors.push((first.span, error.with_help(help)));
            }
        }
        for one in &found {
            let error = wrong_arity(one.specifier.name(), 1, 1, one.arguments);
            errors.extend(error.map(|error| (one.span, error)));
        }
        for (span, error) in errors {
            self.report(span, error);
        }
        let spans = FxHashSet::from_iter(found.iter().map(|one| one.span));
        let uses = &mut self.scopes.globals.uses;
        uses.retain(|used| !spans.contains(&used.span));
        found.iter().map(|one| (one.specifier, one.span)).collect()
    }
}

impl Globals {
    /// What a global stands for, if it has such a name and nothing assigns it.
    fn specifier(&self, symbol: super::Symbol) -> Option<Specifier> {
        let is_free = self.binding(symbol) == Binding::Unbound;
        is_free.then(|| Specifier::named(self.text(symbol)))?
    }
}

fn rewrite(block: &mut [Stmt], globals: &Globals, found: &mut Vec<Found>) {
    for statement in block {
        match &mut statement.kind {
            StmtKind::If(arms, otherwise) => {
                for body in arms.iter_mut().map(|(_, body)| body).chain([otherwise]) {
                    rewrite(body, globals, found);
                }
            }
            StmtKind::For(_, _, repeated) | StmtKind::While(_, repeated) => {
                rewrite(&mut repeated.body, globals, found);
                rewrite(&mut repeated.otherwise, globals, found);
            }
            StmtKind::With(_, _, body) => rewrite(body, globals, found),
            StmtKind::Evaluate(Expr {
                kind: ExprKind::Call(callee, arguments),
                span,
            }) => {
                let is_special =
                    |one: &Expr| matches!(one.kind, ExprKind::Starred(_) | ExprKind::Keyword(..));
                if let ExprKind::Name(name) = callee.kind
                    && name.local.is_none()
                    && let Some(specifier) = globals.specifier(name.symbol)
                    && !arguments.iter().any(is_special)
                {
                    found.push(Found {
                        specifier,
                        span: *span,
                        arguments: arguments.len(),
                    });
                    let only = arguments.pop().filter(|_| arguments.is_empty());
                    let argument = only.unwrap_or(ExprKind::Invalid.at(*span));
                    statement.kind = StmtKind::Specify(specifier, argument);
                }
            }
            _ => {}
        }
    }
}
