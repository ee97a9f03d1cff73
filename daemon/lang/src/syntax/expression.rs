//! Reads expressions.

use ruff_python_ast as py;

use super::declaration::KINDS;
use super::prepare::HYPER_MARKER;
use super::scope::Usage;

use super::{Clause, Comparison, Expr, ExprKind, Operator, Reader, Span};
use crate::Diagnostic;

impl Reader {
    pub(super) fn expression(&mut self, expression: &py::Expr) -> Expr {
        self.used(expression, Usage::Read, self.span(expression))
    }

    /// An expression that must be a number or one cell, and so cannot be a whole array.
    pub(super) fn operand(&mut self, expression: &py::Expr) -> Expr {
        self.used(expression, Usage::Index(0), self.span(expression))
    }

    pub(super) fn indices(&mut self, indices: &py::Expr) -> Vec<Expr> {
        match indices {
            py::Expr::Tuple(tuple) => tuple.elts.iter().map(|index| self.operand(index)).collect(),
            _ => vec![self.operand(indices)],
        }
    }

    pub(super) fn operator(
        &mut self,
        operator: py::Operator,
        span: Span,
    ) -> Result<Operator, Expr> {
        Ok(match operator {
            py::Operator::Add => Operator::Add,
            py::Operator::Sub => Operator::Subtract,
            py::Operator::Mult => Operator::Multiply,
            py::Operator::Div if self.true_division => {
                let error = Diagnostic::error("true division is not supported in a model");
                let help = "write `//`: after `from __future__ import division`, `/` makes a float";
                return Err(self.invalid(span, error.with_help(help)));
            }
            py::Operator::Div | py::Operator::FloorDiv => Operator::Divide,
            py::Operator::Mod => Operator::Modulo,
            py::Operator::Pow => Operator::Power,
            py::Operator::LShift => Operator::ShiftLeft,
            py::Operator::RShift => Operator::ShiftRight,
            py::Operator::BitAnd => Operator::BitAnd,
            py::Operator::BitOr => Operator::BitOr,
            py::Operator::BitXor => Operator::BitXor,
            py::Operator::MatMult => {
                return Err(
                    self.invalid(span, Diagnostic::error("`@` is not supported in a model"))
                );
            }
        })
    }

    /// `usage` and `whole` say how the expression is used, which matters if it is a name.
    pub(super) fn used(&mut self, expression: &py::Expr, usage: Usage, whole: Span) -> Expr {
        let span = self.span(expression);
        let kind = match expression {
            py::Expr::Name(name) => return self.name(&name.id, usage, span, whole),
            py::Expr::NumberLiteral(py::ExprNumberLiteral {
                value: py::Number::Int(value),
                ..
            }) => match value.as_i64() {
                Some(value) => ExprKind::Int(value),
                None => {
                    return self.invalid(
                        span,
                        Diagnostic::error("this number overflows a 64-bit integer"),
                    );
                }
            },
            py::Expr::BooleanLiteral(flag) => ExprKind::Int(flag.value.into()),
            py::Expr::NoneLiteral(_) => ExprKind::None,
            py::Expr::List(list) => ExprKind::List(self.expressions(&list.elts)),
            py::Expr::Tuple(tuple) => ExprKind::Tuple(self.expressions(&tuple.elts)),
            py::Expr::ListComp(list) => {
                let (item, clauses) = self.comprehension(&list.elt, &list.generators);
                ExprKind::Comprehension(item, clauses)
            }
            py::Expr::Generator(generator) => {
                let (item, clauses) = self.comprehension(&generator.elt, &generator.generators);
                ExprKind::Generator(item, clauses)
            }
            py::Expr::Subscript(subscript) => self.subscript(subscript, span),
            py::Expr::UnaryOp(unary) => {
                let operand = Box::new(self.operand(&unary.operand));
                let from = |value, operator, operand| {
                    ExprKind::Binary(
                        operator,
                        Box::new(Expr {
                            span,
                            kind: ExprKind::Int(value),
                        }),
                        operand,
                    )
                };
                match unary.op {
                    py::UnaryOp::Not => ExprKind::Not(operand),
                    py::UnaryOp::UAdd => from(0, Operator::Add, operand),
                    py::UnaryOp::USub => from(0, Operator::Subtract, operand),
                    py::UnaryOp::Invert => from(-1, Operator::Subtract, operand),
                }
            }
            py::Expr::BinOp(binary) => match self.operator(binary.op, span) {
                Ok(operator) => ExprKind::Binary(
                    operator,
                    Box::new(self.operand(&binary.left)),
                    Box::new(self.operand(&binary.right)),
                ),
                Err(invalid) => return invalid,
            },
            py::Expr::BoolOp(chain) => {
                let operands = chain
                    .values
                    .iter()
                    .map(|value| self.operand(value))
                    .collect();
                if chain.op == py::BoolOp::And {
                    ExprKind::And(operands)
                } else {
                    ExprKind::Or(operands)
                }
            }
            py::Expr::Compare(chain) => {
                let first = Box::new(self.operand(&chain.left));
                let links = chain
                    .ops
                    .iter()
                    .zip(&chain.comparators)
                    .map(|(&op, right)| self.link(op, right));
                ExprKind::Compare(first, links.collect())
            }
            py::Expr::If(choice) => {
                let test = self.operand(&choice.test);
                ExprKind::Conditional(Box::new([
                    test,
                    self.expression(&choice.body),
                    self.expression(&choice.orelse),
                ]))
            }
            py::Expr::Call(call) => return self.call(call, span),
            _ => return self.unsupported(expression, describe(expression)),
        };
        Expr { span, kind }
    }

    pub(super) fn expressions(&mut self, expressions: &[py::Expr]) -> Vec<Expr> {
        expressions
            .iter()
            .map(|expression| self.expression(expression))
            .collect()
    }

    fn name(&mut self, text: &str, usage: Usage, span: Span, whole: Span) -> Expr {
        if let Some(hyper) = text.strip_prefix(HYPER_MARKER) {
            return self.hyper(hyper.strip_suffix("__").unwrap_or(hyper), span);
        }
        let help = match text {
            "Hyper" => "write `name = Hyper()`".into(),
            _ if KINDS.iter().any(|(kind, _)| *kind == text) => {
                format!(
                    "write `name = {text}(size)`, `name = {text}(size)[length, ...]` or `name[i] = {text}(size)`"
                )
            }
            _ => {
                return Expr {
                    span,
                    kind: ExprKind::Name(self.scopes.read(text, usage, whole)),
                };
            }
        };
        self.invalid(
            whole,
            Diagnostic::error(format!("this is not how `{text}` is declared")).with_help(help),
        )
    }

    fn link(&mut self, operator: py::CmpOp, right: &py::Expr) -> (Comparison, Expr) {
        let comparison = match operator {
            py::CmpOp::Is | py::CmpOp::IsNot if !right.is_none_literal_expr() => {
                return (
                    Comparison::Equal,
                    self.unsupported(right, "`is` with anything but `None` is"),
                );
            }
            py::CmpOp::Eq | py::CmpOp::Is => Comparison::Equal,
            py::CmpOp::NotEq | py::CmpOp::IsNot => Comparison::NotEqual,
            py::CmpOp::Lt => Comparison::Less,
            py::CmpOp::LtE => Comparison::LessOrEqual,
            py::CmpOp::Gt => Comparison::Greater,
            py::CmpOp::GtE => Comparison::GreaterOrEqual,
            py::CmpOp::In => Comparison::In,
            py::CmpOp::NotIn => Comparison::NotIn,
        };
        match (comparison, right) {
            (Comparison::In | Comparison::NotIn, py::Expr::Set(set)) => {
                let (span, kind) = (self.span(set), ExprKind::Tuple(self.expressions(&set.elts)));
                (comparison, Expr { span, kind })
            }
            _ => (comparison, self.operand(right)),
        }
    }

    fn subscript(&mut self, subscript: &py::ExprSubscript, span: Span) -> ExprKind {
        if let py::Expr::Slice(slice) = &*subscript.slice {
            let parts = [&slice.lower, &slice.upper, &slice.step].map(|part| match part {
                Some(part) => self.operand(part),
                None => Expr {
                    span,
                    kind: ExprKind::None,
                },
            });
            return ExprKind::Slice(Box::new(self.expression(&subscript.value)), Box::new(parts));
        }
        let indices = self.indices(&subscript.slice);
        ExprKind::Index(
            Box::new(self.used(&subscript.value, Usage::Index(indices.len()), span)),
            indices,
        )
    }

    fn comprehension(
        &mut self,
        item: &py::Expr,
        generators: &[py::Comprehension],
    ) -> (Box<Expr>, Vec<Clause>) {
        let mut hidden = 0;
        let mut clauses = Vec::new();
        for generator in generators {
            let items = self.expression(&generator.iter);
            hidden += self.scopes.hide(&generator.target);
            let target = self.target(&generator.target);
            clauses.push(Clause {
                target,
                items,
                tests: self.expressions(&generator.ifs),
            });
        }
        let item = Box::new(self.expression(item));
        self.scopes.reveal(hidden);
        (item, clauses)
    }
}

fn describe(expression: &py::Expr) -> &'static str {
    match expression {
        py::Expr::NumberLiteral(_) => "numbers other than integers are",
        py::Expr::StringLiteral(_) | py::Expr::BytesLiteral(_) => "strings are",
        py::Expr::Dict(_) | py::Expr::DictComp(_) => "dictionaries are",
        py::Expr::Set(_) | py::Expr::SetComp(_) => "sets are",
        py::Expr::Lambda(_) => "`lambda` is",
        py::Expr::Attribute(_) => "attributes are",
        py::Expr::Slice(_) => "a slice in this place is",
        py::Expr::Starred(_) => "unpacking with `*` is",
        _ => "this expression is",
    }
}
