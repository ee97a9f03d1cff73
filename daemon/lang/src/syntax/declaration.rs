//! Reads assignments, among them the declarations of cells and hyperparameters.

use ruff_python_ast as py;

use super::scope::Binding;
use super::{Declaration, Expr, ExprKind, Reader, Span, StmtKind, Target};
use crate::{Diagnostic, Kind, limits};

pub const KINDS: [(&str, Kind); 4] = [
    ("Param", Kind::Param),
    ("Var", Kind::Var),
    ("Input", Kind::Input),
    ("Output", Kind::Output),
];

impl Reader {
    pub(super) fn assignment(&mut self, targets: &[py::Expr], value: &py::Expr) -> StmtKind {
        let (head, shape) = match value {
            py::Expr::Subscript(subscript) => (&*subscript.value, Some(&*subscript.slice)),
            _ => (value, None),
        };
        let call = head
            .as_call_expr()
            .filter(|call| call.arguments.keywords.is_empty());
        let callee = call
            .and_then(|call| call.func.as_name_expr())
            .map(|name| name.id.as_str());
        let arguments = call.map_or(&[][..], |call| &call.arguments.args);
        let kind = KINDS.iter().find(|(name, _)| Some(*name) == callee);
        let value = match (targets, kind, arguments) {
            ([py::Expr::Name(name)], _, []) if callee == Some("Hyper") && shape.is_none() => self
                .hyper(
                    &name.id,
                    self.span(&(name.range.cover(ruff_text_size::Ranged::range(value)))),
                ),
            ([target], Some(&(_, kind)), [size]) => {
                match self.declaration(target, kind, size, shape) {
                    Some(mut declaration) => {
                        self.cell_statement.get_or_insert(self.span(value));
                        declaration.value_names = self.value_names(self.span(value));
                        return StmtKind::Declare(Box::new(declaration));
                    }
                    None => self.expression(value),
                }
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
        Expr {
            span,
            kind: ExprKind::Hyper(self.scopes.symbol(name)),
        }
    }

    pub(super) fn target(&mut self, target: &py::Expr) -> Target {
        match target {
            py::Expr::Name(name) => Target::Name(self.scopes.bind(&name.id, Binding::Other)),
            py::Expr::Tuple(py::ExprTuple { elts, .. })
            | py::Expr::List(py::ExprList { elts, .. }) => {
                Target::Unpack(elts.iter().map(|item| self.target(item)).collect())
            }
            py::Expr::Subscript(item) => Target::Item(
                Box::new(self.expression(&item.value)),
                Box::new(self.expression(&item.slice)),
            ),
            _ => {
                let invalid = Box::new(self.unsupported(target, "assigning to this is"));
                Target::Item(invalid.clone(), invalid)
            }
        }
    }

    fn declaration(
        &mut self,
        target: &py::Expr,
        kind: Kind,
        size: &py::Expr,
        shape: Option<&py::Expr>,
    ) -> Option<Declaration> {
        let (name, element) = match target {
            py::Expr::Name(name) => (name, None),
            py::Expr::Subscript(item) if shape.is_none() => {
                (item.value.as_name_expr()?, Some(&*item.slice))
            }
            _ => return None,
        };
        let [shape, element] =
            [shape, element].map(|list| list.map_or(Vec::new(), |list| self.indices(list)));
        let rank = shape.len() + element.len();
        let mut size = self.expression(size);
        if rank > limits::RANK {
            let error = Diagnostic::error(format!(
                "more dimensions than the limit of {}",
                limits::RANK
            ));
            size = self.invalid(self.span(target), error);
        }
        let name = self.scopes.bind(&name.id, Binding::Array(rank));
        Some(Declaration {
            name,
            kind,
            size,
            shape,
            element,
            value_names: Vec::new(),
        })
    }

    /// The names in a `# values: a, b` comment that follows `span`.
    fn value_names(&self, span: Span) -> Vec<String> {
        let rest = self.sources[span.file as usize]
            .text()
            .get(span.end as usize..)
            .unwrap_or("");
        let comment = rest.trim_start_matches([' ', '\t', ';']).strip_prefix('#');
        let names = comment
            .and_then(|comment| comment.lines().next()?.trim_start().strip_prefix("values:"));
        let names = names
            .and_then(|names| names.split(" #").next())
            .unwrap_or("");
        names
            .trim()
            .split_terminator(',')
            .map(|name| name.trim().into())
            .collect()
    }
}
