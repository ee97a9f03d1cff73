//! Reads expressions.

use ruff_python_ast as py;

use super::declaration::KINDS;
use super::prepare::HYPER_MARKER;
use super::scope::Usage;
use super::statement::CELL_METHODS;
use super::{
    Clause, Comparison, Expr, ExprKind, METHODS, Method, Operator, Reader, Span, wrong_arity,
};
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
    fn used(&mut self, expression: &py::Expr, usage: Usage, whole: Span) -> Expr {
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
            py::Expr::ListComp(list) => self.comprehension(&list.elt, &list.generators),
            py::Expr::Generator(generator) => {
                self.comprehension(&generator.elt, &generator.generators)
            }
            py::Expr::Subscript(subscript) => self.subscript(subscript, span),
            py::Expr::UnaryOp(unary) => {
                let operand = Box::new(self.operand(&unary.operand));
                let from = |value, operator| {
                    ExprKind::Binary(
                        operator,
                        Box::new(Expr {
                            span,
                            kind: ExprKind::Int(value),
                        }),
                        operand.clone(),
                    )
                };
                match unary.op {
                    py::UnaryOp::Not => ExprKind::Not(operand),
                    py::UnaryOp::UAdd => from(0, Operator::Add),
                    py::UnaryOp::USub => from(0, Operator::Subtract),
                    py::UnaryOp::Invert => from(-1, Operator::Subtract),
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

    fn expressions(&mut self, expressions: &[py::Expr]) -> Vec<Expr> {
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
        (comparison, self.operand(right))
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

    fn comprehension(&mut self, item: &py::Expr, generators: &[py::Comprehension]) -> ExprKind {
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
        ExprKind::Comprehension(item, clauses)
    }

    fn call(&mut self, call: &py::ExprCall, span: Span) -> Expr {
        if let Some(keyword) = call.arguments.keywords.first() {
            return self.unsupported(keyword, "keyword arguments are");
        }
        let arguments = &call.arguments.args;
        let py::Expr::Attribute(attribute) = &*call.func else {
            if call
                .func
                .as_name_expr()
                .is_some_and(|name| name.id == "print")
            {
                let error = Diagnostic::error("`print` is not supported in a model");
                return self.invalid(
                    span,
                    error.with_help("`terpd run --trace` shows the values of cells"),
                );
            }
            let callee = Box::new(self.used(&call.func, Usage::Call(arguments.len()), span));
            return Expr {
                span,
                kind: ExprKind::Call(callee, self.expressions(arguments)),
            };
        };
        if let Some(number) = counted_bits(attribute, arguments) {
            let kind =
                ExprKind::Method(Method::BitCount, Box::new(self.operand(number)), Vec::new());
            return Expr { span, kind };
        }
        let name = attribute.attr.as_str();
        let error = match METHODS.iter().find(|method| method.0 == name) {
            Some(&(_, method, fewest, most)) => {
                match wrong_arity(name, fewest, most, arguments.len()) {
                    Some(error) => error,
                    None => {
                        let receiver = Box::new(self.expression(&attribute.value));
                        return Expr {
                            span,
                            kind: ExprKind::Method(method, receiver, self.expressions(arguments)),
                        };
                    }
                }
            }
            None if CELL_METHODS.contains(&name) => {
                Diagnostic::error(format!("`{name}` must be a statement of its own"))
            }
            None => {
                let known = METHODS.iter().map(|method| method.0).chain(CELL_METHODS);
                Diagnostic::error(format!("unknown method `{name}`")).suggest(name, known)
            }
        };
        self.invalid(self.span(&attribute.attr), error)
    }
}

/// The `x` of `bin(x).count("1")`, which is how Python 2 counts bits.
fn counted_bits<'a>(method: &'a py::ExprAttribute, arguments: &[py::Expr]) -> Option<&'a py::Expr> {
    let inner = method.value.as_call_expr()?;
    let ([py::Expr::StringLiteral(digit)], [number]) = (arguments, &inner.arguments.args[..])
    else {
        return None;
    };
    let matches = method.attr.as_str() == "count" && inner.func.as_name_expr()?.id == "bin";
    (matches && digit.value.to_str() == "1").then_some(number)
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
