//! Reads assignments and their targets.

use ruff_python_ast as py;

use super::declaration::{declares, is_hyper};
use super::uses::Binding;
use super::{Expr, ExprKind, Reader, Span, StmtKind, Target};

impl Reader {
    /// `a, b = Param(2), Param(2)` is a statement for each name.
    pub(super) fn assignments(&mut self, assign: &py::StmtAssign, add: &mut impl FnMut(StmtKind)) {
        let whole = self.span(&*assign.value);
        let is_special = |value: &py::Expr| declares(value) || is_hyper(value);
        let (targets, values) = match (&assign.targets[..], &*assign.value) {
            ([py::Expr::Tuple(targets)], py::Expr::Tuple(values))
                if targets.len() == values.len()
                    && values.iter().any(is_special)
                    && !targets.iter().any(py::Expr::is_starred_expr) =>
            {
                (targets, values)
            }
            (targets, value) => return add(self.assignment(targets, value, whole)),
        };
        // The other values are all computed before any name changes.
        let mut held = Vec::new();
        for value in values {
            let name = (!is_special(value)).then(|| self.scopes.temporary("item"));
            if let Some(name) = name {
                add(StmtKind::Assign(
                    vec![Target::Name(name)],
                    self.expression(value),
                ));
            }
            held.push(name);
        }
        for ((target, value), held) in targets.iter().zip(values).zip(held) {
            add(match held {
                Some(name) => StmtKind::Assign(
                    vec![self.target(target)],
                    ExprKind::Name(name).at(self.span(value)),
                ),
                None => self.assignment(std::slice::from_ref(target), value, whole),
            });
        }
    }

    /// A comment about a declaration follows `whole`.
    pub(super) fn assignment(
        &mut self,
        targets: &[py::Expr],
        value: &py::Expr,
        whole: Span,
    ) -> StmtKind {
        let value = match targets {
            [py::Expr::Name(name)] if is_hyper(value) => {
                let span = Span {
                    start: self.span(name).start,
                    ..self.span(value)
                };
                self.hyper(&name.id, span)
            }
            [target] if let Some(declaration) = self.declaration(target, value, whole) => {
                self.cell_statement.get_or_insert(self.span(value));
                return StmtKind::Declare(Box::new(declaration));
            }
            _ => self.expression(value),
        };
        StmtKind::Assign(
            targets.iter().map(|target| self.target(target)).collect(),
            value,
        )
    }

    pub(super) fn hyper(&mut self, name: &str, span: Span) -> Expr {
        self.hypers.insert(name.into());
        ExprKind::Hyper(self.scopes.label(name)).at(span)
    }

    pub(super) fn target(&mut self, target: &py::Expr) -> Target {
        match target {
            py::Expr::Name(name) => Target::Name(self.scopes.bind(&name.id, Binding::Other)),
            py::Expr::Tuple(py::ExprTuple { elts, .. })
            | py::Expr::List(py::ExprList { elts, .. }) => {
                let star = elts.iter().position(py::Expr::is_starred_expr);
                let item = |(at, item): (usize, &py::Expr)| match item {
                    py::Expr::Starred(rest) if star == Some(at) => {
                        Target::Starred(Box::new(self.target(&rest.value)))
                    }
                    _ => self.target(item),
                };
                Target::Unpack(elts.iter().enumerate().map(item).collect())
            }
            py::Expr::Subscript(item) => {
                let base = Box::new(self.expression(&item.value));
                match &*item.slice {
                    py::Expr::Slice(slice) => {
                        Target::Slice(base, self.bounds(slice, self.span(item)))
                    }
                    index => Target::Item(base, Box::new(self.expression(index))),
                }
            }
            _ => {
                let invalid = Box::new(self.unsupported(target, "assigning to this is"));
                Target::Item(invalid.clone(), invalid)
            }
        }
    }
}
