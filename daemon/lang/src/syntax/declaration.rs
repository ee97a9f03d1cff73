//! Reads the declarations of cells.

use ruff_python_ast as py;
use ruff_python_ast::helpers::any_over_expr;

use super::assigned::Assigned;
use super::uses::Binding;
use super::{Declaration, Expr, ExprKind, Name, Operator, Reader, Span};
use crate::cells::Kind;
use crate::diagnostic::Diagnostic;
use crate::limits;

pub const KINDS: [(&str, Kind); 4] = [
    ("Param", Kind::Param),
    ("Var", Kind::Var),
    ("Input", Kind::Input),
    ("Output", Kind::Output),
];

/// `Kind(size)` or `Kind(size)[shape]`.
#[derive(Clone, Copy)]
struct Leaf<'a> {
    kind: Kind,
    size: &'a py::Expr,
    shape: Option<&'a py::Expr>,
}

pub fn is_hyper(value: &py::Expr) -> bool {
    matches!(plain_call(value), Some(("Hyper", [])))
}

pub fn declares(value: &py::Expr) -> bool {
    first_leaf(value).is_some()
}

/// The kind of the cells that `value` declares.
pub fn declared_kind(value: &py::Expr) -> Option<Kind> {
    first_leaf(value).map(|(leaf, _)| leaf.kind)
}

fn plain_call(value: &py::Expr) -> Option<(&str, &[py::Expr])> {
    let call = value
        .as_call_expr()
        .filter(|call| call.arguments.keywords.is_empty())?;
    Some((&call.func.as_name_expr()?.id, &call.arguments.args))
}

fn leaf(value: &py::Expr) -> Option<Leaf<'_>> {
    let (head, shape) = match value {
        py::Expr::Subscript(subscript) => (&*subscript.value, Some(&*subscript.slice)),
        _ => (value, None),
    };
    let (callee, [size]) = plain_call(head)? else {
        return None;
    };
    let &(_, kind) = KINDS.iter().find(|(name, _)| *name == callee)?;
    Some(Leaf { kind, size, shape })
}

/// With the number of lists around it.
fn first_leaf(value: &py::Expr) -> Option<(Leaf<'_>, usize)> {
    let inner = match value {
        py::Expr::List(list) => list.elts.first()?,
        py::Expr::Tuple(tuple) => tuple.elts.first()?,
        py::Expr::ListComp(list) => &list.elt,
        _ => return Some((leaf(value)?, 0)),
    };
    first_leaf(inner).map(|(leaf, depth)| (leaf, depth + 1))
}

impl Reader {
    /// `None` unless this assignment is a declaration. Its comment follows `whole`.
    pub(super) fn declaration(
        &mut self,
        target: &py::Expr,
        value: &py::Expr,
        whole: Span,
    ) -> Option<Declaration> {
        let (first, depth) = first_leaf(value)?;
        let (name, element) = match target {
            py::Expr::Name(name) => (name, Vec::new()),
            py::Expr::Subscript(item) if first.shape.is_none() && depth == 0 => {
                (item.value.as_name_expr()?, self.indices(&item.slice))
            }
            _ => return None,
        };
        let (shape, ragged): (Vec<_>, Vec<_>) = match first.shape {
            Some(py::Expr::Tuple(lengths)) => lengths
                .iter()
                .map(|length| self.length(length, depth))
                .unzip(),
            length => length
                .iter()
                .map(|length| self.length(length, depth))
                .unzip(),
        };
        let rank = depth + shape.len() + element.len();
        let mut size = self.sizes(value, first, depth);
        if rank > limits::RANK {
            let error = Diagnostic::error(format!(
                "more dimensions than the limit of {}",
                limits::RANK
            ));
            size = self.invalid(self.span(target), error);
        }
        let name = self.scopes.bind(&name.id, Binding::Array(rank));
        if !matches!(
            size.kind,
            ExprKind::Int(_) | ExprKind::Binary(Operator::Power, ..)
        ) {
            self.scopes.globals.perhaps_text.insert(name.symbol);
        }
        let rest = self.sources[whole.file as usize]
            .text()
            .get(whole.end as usize..);
        let (value_names, is_hex) = remarks(rest.unwrap_or_default());
        let kind = first.kind;
        Some(Declaration {
            name,
            kind,
            size,
            depth,
            shape,
            ragged,
            element,
            value_names,
            is_hex,
        })
    }

    /// One dimension of a shape, and whether it is ragged.
    fn length(&mut self, length: &py::Expr, depth: usize) -> (Expr, bool) {
        let py::Expr::Slice(slice) = length else {
            return (self.operand(length), false);
        };
        let (what, help) = match (&slice.lower, &slice.upper, &slice.step) {
            (None, Some(most), None) if depth == 0 => return (self.operand(most), true),
            (None, Some(_), None) => (
                "a ragged array inside a list is",
                "write `Input(size)[rows, :most]`",
            ),
            _ => (
                "this shape is",
                "write `[12]` for so many cells, or `[:12]` for up to so many",
            ),
        };
        (self.refuse(length, what, help), false)
    }

    /// `value`, with each declaration in it replaced by its size.
    fn sizes(&mut self, value: &py::Expr, first: Leaf, depth: usize) -> Expr {
        let span = self.span(value);
        match (value, depth) {
            (_, 0) if let Some(leaf) = leaf(value).filter(|&leaf| self.are_alike(leaf, first)) => {
                let size = self.expression(leaf.size);
                match size.kind {
                    ExprKind::Name(name) if self.is_bool(name) => ExprKind::Int(2).at(size.span),
                    _ => size,
                }
            }
            (
                py::Expr::List(py::ExprList { elts, .. })
                | py::Expr::Tuple(py::ExprTuple { elts, .. }),
                1..,
            ) => {
                let sizes = elts.iter().map(|item| self.sizes(item, first, depth - 1));
                ExprKind::List(sizes.collect()).at(span)
            }
            (py::Expr::ListComp(list), 1..) => {
                if let Some(shape) = first.shape.filter(|shape| varies(shape, &list.generators)) {
                    let help = "give each cell its own size: `[[Param(n) for j in range(i)] for i in ...]`";
                    return self.refuse(shape, "a shape that differs from item to item is", help);
                }
                let (size, clauses) = self.comprehension(&list.generators, |this| {
                    this.sizes(&list.elt, first, depth - 1)
                });
                ExprKind::Comprehension(size, clauses).at(span)
            }
            _ => {
                let error =
                    Diagnostic::error("a list of declarations needs items of one kind and shape");
                self.invalid(
                    span,
                    error.with_help("declare this under a name of its own"),
                )
            }
        }
    }

    fn is_bool(&self, name: Name) -> bool {
        let globals = &self.scopes.globals;
        name.local.is_none()
            && globals.text(name.symbol) == "bool"
            && globals.binding(name.symbol) == Binding::Unbound
    }

    fn are_alike(&self, a: Leaf, b: Leaf) -> bool {
        let shape = |leaf: Leaf| leaf.shape.map(|shape| self.text(shape).replace(' ', ""));
        a.kind == b.kind && shape(a) == shape(b)
    }
}

/// Whether `shape` names a variable of these clauses.
fn varies(shape: &py::Expr, clauses: &[py::Comprehension]) -> bool {
    let mut variables = Assigned::default();
    clauses
        .iter()
        .for_each(|clause| variables.expression(&clause.target));
    any_over_expr(shape, |part: &py::Expr| {
        part.as_name_expr()
            .is_some_and(|name| variables.names.contains(&name.id.as_str()))
    })
}

/// The names of a `# values: a, b` at the start of `rest`, and whether `# format: hex` is there.
fn remarks(rest: &str) -> (Vec<String>, bool) {
    let comment = rest.trim_start_matches([' ', '\t', ';']).strip_prefix('#');
    let comment = comment.and_then(|comment| comment.lines().next());
    let (mut names, mut is_hex) = (Vec::new(), false);
    for (at, remark) in comment
        .unwrap_or_default()
        .split(" #")
        .map(str::trim)
        .enumerate()
    {
        if let Some(format) = remark.strip_prefix("format:") {
            let word = format
                .trim_start()
                .split(|c: char| !c.is_alphabetic())
                .next();
            is_hex |= matches!(
                word.map(str::to_lowercase).as_deref(),
                Some("hex" | "hexadecimal")
            );
        } else if let Some(listed) = remark.strip_prefix("values:").filter(|_| at == 0 || is_hex) {
            names.extend(
                listed
                    .trim()
                    .split_terminator(',')
                    .map(|name| name.trim().to_owned()),
            );
        }
    }
    (names, is_hex)
}
