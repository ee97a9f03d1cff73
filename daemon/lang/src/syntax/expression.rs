//! Reads expressions.

use dashu_int::IBig;
use ruff_python_ast as py;
use ruff_text_size::Ranged;

use super::declaration::KINDS;
use super::prepare::{HYPER_MARKER, is_format_prefix};
use super::uses::{Binding, Usage};
use super::{Builtin, Clause, Comparison, Expr, ExprKind, Operator, Reader, Span};
use crate::diagnostic::Diagnostic;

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
            py::Expr::Tuple(tuple) if tuple.len() > 1 || !tuple.parenthesized => {
                tuple.iter().map(|index| self.operand(index)).collect()
            }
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
                None => big(value),
            },
            py::Expr::BooleanLiteral(flag) => ExprKind::Int(flag.value.into()),
            py::Expr::NoneLiteral(_) => ExprKind::None,
            py::Expr::List(list) => ExprKind::List(self.items(&list.elts)),
            py::Expr::Tuple(tuple) => ExprKind::Tuple(self.items(&tuple.elts)),
            py::Expr::ListComp(list) => {
                let (item, clauses) =
                    self.comprehension(&list.generators, |this| this.expression(&list.elt));
                ExprKind::Comprehension(item, clauses)
            }
            py::Expr::Generator(generator) => {
                let (item, clauses) = self.comprehension(&generator.generators, |this| {
                    this.expression(&generator.elt)
                });
                ExprKind::Generator(item, clauses)
            }
            py::Expr::Subscript(subscript) => self.subscript(subscript, span),
            py::Expr::UnaryOp(unary) => {
                let operand = Box::new(match unary.op {
                    py::UnaryOp::Not => self.expression(&unary.operand),
                    _ => self.operand(&unary.operand),
                });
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
                Ok(operator @ (Operator::Add | Operator::Multiply)) => ExprKind::Binary(
                    operator,
                    Box::new(self.expression(&binary.left)),
                    Box::new(self.expression(&binary.right)),
                ),
                Ok(operator) => ExprKind::Binary(
                    operator,
                    Box::new(self.operand(&binary.left)),
                    Box::new(self.operand(&binary.right)),
                ),
                Err(invalid) => return invalid,
            },
            py::Expr::BoolOp(chain) => {
                let operands = self.expressions(&chain.values);
                if chain.op == py::BoolOp::And {
                    ExprKind::And(operands)
                } else {
                    ExprKind::Or(operands)
                }
            }
            py::Expr::Compare(chain) => {
                let first = Box::new(self.expression(&chain.left));
                let links = chain
                    .ops
                    .iter()
                    .zip(&chain.comparators)
                    .map(|(&op, right)| self.link(op, right));
                ExprKind::Compare(first, links.collect())
            }
            py::Expr::If(choice) => {
                let test = self.expression(&choice.test);
                ExprKind::Conditional(Box::new([
                    test,
                    self.expression(&choice.body),
                    self.expression(&choice.orelse),
                ]))
            }
            py::Expr::Attribute(name) if let Some(found) = self.qualified(name, usage, whole) => {
                return found;
            }
            py::Expr::Call(call) => return self.call(call, span),
            _ => return self.uncommon(expression, span),
        };
        Expr { span, kind }
    }

    /// Apart from [`Self::used`], whose frame is on the stack once for each level of nesting.
    #[inline(never)]
    fn uncommon(&mut self, expression: &py::Expr, span: Span) -> Expr {
        let collect = |builtin, items: ExprKind| {
            let callee = Box::new(ExprKind::Builtin(builtin).at(span));
            ExprKind::Call(callee, vec![items.at(span)])
        };
        let kind = match expression {
            py::Expr::StringLiteral(text)
                if !text.value.iter().any(|part| self.is_formatted(part)) =>
            {
                ExprKind::Str(text.value.to_str().into())
            }
            py::Expr::BytesLiteral(text)
                if !text.value.iter().any(|part| self.is_formatted(part)) =>
            {
                let bytes = text.value.bytes();
                ExprKind::Tuple(
                    bytes
                        .map(|byte| ExprKind::Int(byte.into()).at(span))
                        .collect(),
                )
            }
            py::Expr::StringLiteral(_) | py::Expr::BytesLiteral(_) => {
                return self.too_intricate(expression);
            }
            py::Expr::FString(string) => return self.formatted_string(string, span),
            py::Expr::Dict(dict) => {
                let pairs = dict
                    .iter()
                    .map(|item| self.pair(item.key.as_ref(), &item.value));
                collect(Builtin::Dict, ExprKind::List(pairs.collect()))
            }
            py::Expr::DictComp(dict) => {
                let (pair, clauses) = self.comprehension(&dict.generators, |this| {
                    this.pair(dict.key.as_deref(), &dict.value)
                });
                collect(Builtin::Dict, ExprKind::Comprehension(pair, clauses))
            }
            py::Expr::Set(set) => collect(Builtin::Set, ExprKind::List(self.items(&set.elts))),
            py::Expr::SetComp(set) => {
                let (item, clauses) =
                    self.comprehension(&set.generators, |this| this.expression(&set.elt));
                collect(Builtin::Set, ExprKind::Comprehension(item, clauses))
            }
            py::Expr::Lambda(lambda) => return self.lambda(lambda),
            py::Expr::Attribute(attribute) => return self.attribute(attribute),
            py::Expr::Named(named) if let Some(target) = named.target.as_name_expr() => {
                let value = Box::new(self.expression(&named.value));
                ExprKind::Assign(self.scopes.bind(&target.id, Binding::Other), value)
            }
            _ => return self.invalid(span, super::absent::expression(expression)),
        };
        kind.at(span)
    }

    /// Whether this literal has the prefix `f` in the source, which the parser did not get to see.
    pub(super) fn is_formatted(&self, literal: &impl Ranged) -> bool {
        let prefix = self.text(literal).split(['"', '\'']).next();
        prefix.is_some_and(|prefix| is_format_prefix(prefix.as_bytes()))
    }

    fn pair(&mut self, key: Option<&py::Expr>, value: &py::Expr) -> Expr {
        let Some(key) = key else {
            let help = "write `merged = dict(first)`, then `merged.update(second)`";
            return self.refuse(value, "unpacking with `**` is", help);
        };
        let span = self.span(&key.range().cover(value.range()));
        ExprKind::Tuple(vec![self.expression(key), self.expression(value)]).at(span)
    }

    /// Expressions among which `*items` may stand.
    pub(super) fn items(&mut self, items: &[py::Expr]) -> Vec<Expr> {
        let item = |item: &py::Expr| match item {
            py::Expr::Starred(starred) => {
                ExprKind::Starred(Box::new(self.expression(&starred.value))).at(self.span(item))
            }
            _ => self.expression(item),
        };
        items.iter().map(item).collect()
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
                    "write `name = {text}(size)`, `name = {text}(size)[length, ...]` or `name = [{text}(size) for i in ...]`; for a dictionary, then `dict(zip(keys, name))`"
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
                    self.refuse(
                        right,
                        "`is` with anything but `None` is",
                        "write `==` or `!=`",
                    ),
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
                let (span, kind) = (self.span(set), ExprKind::Tuple(self.items(&set.elts)));
                (comparison, Expr { span, kind })
            }
            _ => (comparison, self.expression(right)),
        }
    }

    fn subscript(&mut self, subscript: &py::ExprSubscript, span: Span) -> ExprKind {
        if let py::Expr::Slice(slice) = &*subscript.slice {
            let bounds = self.bounds(slice, span);
            return ExprKind::Slice(Box::new(self.expression(&subscript.value)), bounds);
        }
        let indices = self.indices(&subscript.slice);
        ExprKind::Index(
            Box::new(self.used(&subscript.value, Usage::Index(indices.len()), span)),
            indices,
        )
    }

    /// `start:stop:step`, with `None` for a part that is left out.
    pub(super) fn bounds(&mut self, slice: &py::ExprSlice, span: Span) -> Box<[Expr; 3]> {
        Box::new(
            [&slice.lower, &slice.upper, &slice.step].map(|part| match part {
                Some(part) => self.operand(part),
                None => ExprKind::None.at(span),
            }),
        )
    }

    pub(super) fn comprehension(
        &mut self,
        generators: &[py::Comprehension],
        item: impl FnOnce(&mut Self) -> Expr,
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
        let item = Box::new(item(self));
        self.scopes.reveal(hidden);
        (item, clauses)
    }
}

/// The parser keeps a long literal as it is written. The limit on a word's length bounds it.
fn big(literal: &py::Int) -> ExprKind {
    let digits = literal.to_string().replace('_', "").to_lowercase();
    match IBig::from_str_with_radix_prefix(&digits) {
        Ok((value, _)) => ExprKind::Big(value),
        Err(_) => ExprKind::Invalid,
    }
}
