//! Reads calls of functions and methods.

use ruff_python_ast as py;

use super::scope::Usage;
use super::statement::CELL_METHODS;
use super::{Expr, ExprKind, METHODS, Method, Reader, Span, wrong_arity};
use crate::Diagnostic;

impl Reader {
    pub(super) fn call(&mut self, call: &py::ExprCall, span: Span) -> Expr {
        if let py::Expr::Attribute(method) = &*call.func {
            return match call.arguments.keywords.first() {
                Some(keyword) => self.unsupported(keyword, "keyword arguments of a method are"),
                None => self.method(method, &call.arguments.args, span),
            };
        }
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
        // With `*list` or keywords, a wrong number of arguments is seldom the real mistake.
        let starred = call.arguments.args.iter().any(py::Expr::is_starred_expr);
        let usage = if starred || !call.arguments.keywords.is_empty() {
            Usage::Read
        } else {
            Usage::Call(call.arguments.len())
        };
        let callee = Box::new(self.used(&call.func, usage, span));
        let mut arguments = self.expressions(&call.arguments.args);
        for keyword in &call.arguments.keywords {
            let Some(name) = &keyword.arg else {
                return self.unsupported(keyword, "unpacking with `**` is");
            };
            let value = Box::new(self.expression(&keyword.value));
            arguments.push(Expr {
                span: self.span(keyword),
                kind: ExprKind::Keyword(self.scopes.symbol(name), value),
            });
        }
        let kind = ExprKind::Call(callee, arguments);
        Expr { span, kind }
    }

    fn method(
        &mut self,
        attribute: &py::ExprAttribute,
        arguments: &[py::Expr],
        span: Span,
    ) -> Expr {
        let expression = |kind| Expr { span, kind };
        if let Some(number) = counted_bits(attribute, arguments) {
            let number = Box::new(self.operand(number));
            return expression(ExprKind::Method(Method::BitCount, number, Vec::new()));
        }
        let name = attribute.attr.as_str();
        if name == "copy" && arguments.is_empty() {
            let whole = Box::new([(); 3].map(|()| expression(ExprKind::None)));
            return expression(ExprKind::Slice(
                Box::new(self.expression(&attribute.value)),
                whole,
            ));
        }
        let error = match METHODS.iter().find(|method| method.0 == name) {
            Some(&(_, method, fewest, most)) => {
                match wrong_arity(name, fewest, most, arguments.len()) {
                    Some(error) => error,
                    None => {
                        let receiver = Box::new(self.expression(&attribute.value));
                        return expression(ExprKind::Method(
                            method,
                            receiver,
                            self.expressions(arguments),
                        ));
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
