//! Reads calls of functions and methods.

use ruff_python_ast as py;

use super::library::CELL_METHODS;
use super::uses::Usage;
use super::{Expr, ExprKind, METHODS, Method, Reader, Span, absent, standard, wrong_arity};
use crate::diagnostic::Diagnostic;

impl Reader {
    pub(super) fn call(&mut self, call: &py::ExprCall, span: Span) -> Expr {
        if let Some(formatted) = self.format_call(call, span) {
            return formatted;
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
        let (callee, mut arguments) = match &*call.func {
            py::Expr::Attribute(name) if let Some(found) = self.qualified(name, usage, span) => {
                (found, Vec::new())
            }
            py::Expr::Attribute(method) if standard::METHODS.contains(&method.attr.as_str()) => {
                let callee = self.implicit(&method.attr, self.span(&method.attr));
                (callee, vec![self.expression(&method.value)])
            }
            py::Expr::Attribute(method) => return self.method(method, &call.arguments, span),
            callee => (self.used(callee, usage, span), Vec::new()),
        };
        arguments.extend(self.items(&call.arguments.args));
        arguments.extend(self.keywords(&call.arguments));
        ExprKind::Call(Box::new(callee), arguments).at(span)
    }

    fn keywords(&mut self, arguments: &py::Arguments) -> Vec<Expr> {
        let keyword = |keyword: &py::Keyword| {
            let Some(name) = &keyword.arg else {
                let help = "name each argument: `f(a=options[\"a\"])`";
                return self.refuse(keyword, "unpacking with `**` is", help);
            };
            let value = Box::new(self.expression(&keyword.value));
            ExprKind::Keyword(self.scopes.label(name), value).at(self.span(keyword))
        };
        arguments.keywords.iter().map(keyword).collect()
    }

    fn method(&mut self, attribute: &py::ExprAttribute, given: &py::Arguments, span: Span) -> Expr {
        if let Some(number) = counted_bits(attribute, &given.args) {
            let number = Box::new(self.operand(number));
            return ExprKind::Method(Method::BitCount, number, Vec::new()).at(span);
        }
        let (name, method, fewest, most) = match self.find_method(attribute) {
            Ok(found) => found,
            Err(invalid) => return invalid,
        };
        if let (Some(keyword), false) = (given.keywords.first(), method == Method::Sort) {
            let what = format!("keyword arguments of `{name}` are");
            return self.refuse(keyword, &what, "give them by position");
        }
        if let Some(error) = wrong_arity(name, fewest, most, given.args.len()) {
            return self.invalid(self.span(&attribute.attr), error);
        }
        let receiver = Box::new(self.expression(&attribute.value));
        let mut arguments = self.expressions(&given.args);
        arguments.extend(self.keywords(given));
        ExprKind::Method(method, receiver, arguments).at(span)
    }

    /// A method that is not called here, as in `key=counts.get`, is a function that calls it.
    pub(super) fn attribute(&mut self, attribute: &py::ExprAttribute) -> Expr {
        let (name, method, fewest, _) = match self.find_method(attribute) {
            Ok(found) => found,
            Err(invalid) => return invalid,
        };
        let class = attribute.value.as_name_expr().map(|name| name.id.as_str());
        let is_unbound = matches!(class, Some("str" | "int"));
        let receiver = (!is_unbound).then(|| self.expression(&attribute.value));
        self.method_function(name, method, fewest, receiver, self.span(attribute))
    }

    fn find_method(
        &mut self,
        attribute: &py::ExprAttribute,
    ) -> Result<(&'static str, Method, usize, usize), Expr> {
        let name = attribute.attr.as_str();
        if let Some(&found) = METHODS.iter().find(|method| method.0 == name) {
            return Ok(found);
        }
        let unknown = Diagnostic::error(format!("unknown method `{name}`"));
        let error = if CELL_METHODS.contains(&name) {
            Diagnostic::error(format!("`{name}` must be a statement of its own"))
        } else if standard::METHODS.contains(&name) {
            Diagnostic::error(format!("`{name}` must be called here"))
                .with_help(format!("write a `lambda`: `lambda a, b: a.{name}(b)`"))
        } else if let Some(help) = absent::instead_of(name) {
            absent::unsupported(&format!("`{name}` is")).with_help(help)
        } else {
            unknown.suggest(
                name,
                METHODS
                    .iter()
                    .map(|method| method.0)
                    .chain(standard::METHODS)
                    .chain(CELL_METHODS),
            )
        };
        Err(self.invalid(self.span(&attribute.attr), error))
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
