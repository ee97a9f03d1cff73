//! Reads `def`, with the decorators of both dialects.

use ruff_python_ast as py;

use super::scope::Binding;
use super::{Expr, ExprKind, Function, FunctionId, Reader, StmtKind, Target};
use crate::Diagnostic;

const DECORATORS: [&str; 3] = ["Runtime", "CompileMe", "Inline"];

impl Reader {
    pub(super) fn function(&mut self, function: &py::StmtFunctionDef) -> StmtKind {
        let parameters = &function.parameters;
        let arguments: Vec<&str> = parameters
            .args
            .iter()
            .map(|a| a.parameter.name.as_str())
            .collect();
        let repeated = (1..arguments.len().min(crate::limits::OPERATORS))
            .any(|at| arguments[..at].contains(&arguments[at]));
        let refusal = if self.scopes.in_function() {
            Some("a function inside a function is")
        } else if function.is_async {
            Some("`async` is")
        } else if parameters.len() != arguments.len()
            || parameters.args.iter().any(|a| a.default.is_some())
        {
            Some("arguments with defaults, `*` or `/` are")
        } else if repeated || arguments.len() > crate::limits::OPERATORS {
            Some("two arguments of one name, or so many arguments, are")
        } else {
            None
        };
        if let Some(what) = refusal {
            let name = self.scopes.bind(&function.name, Binding::Other);
            return StmtKind::Assign(
                vec![Target::Name(name)],
                self.unsupported(&function.name, what),
            );
        }

        let (mut domains, mut inline) = (None, false);
        for decorator in &function.decorator_list {
            self.decorator(&decorator.expression, &mut domains, &mut inline);
        }
        let name = self.scopes.bind(
            &function.name,
            Binding::Function(arguments.len(), arguments.len()),
        );
        let loops = std::mem::take(&mut self.loops);
        self.cell_statement = None;
        self.scopes.enter_function(&arguments, &function.body);
        let body = self.block(&function.body);
        self.loops = loops;
        if let (Some(span), Some(_)) = (self.cell_statement, &domains) {
            let error = Diagnostic::error(format!(
                "`{}` computes with integers, so it cannot work on cells",
                function.name
            ));
            self.report(
                span,
                error.with_help("return the value, or decorate it with `@Inline()` instead"),
            );
        }
        self.functions.push(Function {
            name: name.symbol,
            span: self.span(&function.name),
            arity: arguments.len(),
            slots: self.scopes.leave_function(),
            domains,
            inline: inline || self.cell_statement.is_some(),
            body,
        });
        StmtKind::Define(name, FunctionId(self.functions.len() as u32 - 1))
    }

    fn decorator(
        &mut self,
        decorator: &py::Expr,
        domains: &mut Option<(Expr, Expr)>,
        inline: &mut bool,
    ) {
        let (callee, arguments) = match decorator {
            py::Expr::Call(call) if call.arguments.keywords.is_empty() => {
                (&*call.func, &call.arguments.args[..])
            }
            _ => (decorator, &[][..]),
        };
        let name = callee.as_name_expr().map_or("", |name| name.id.as_str());
        let error = match (name, arguments) {
            ("Inline", []) => return *inline = true,
            ("Runtime" | "CompileMe", [inputs, output]) => {
                let (inputs, output) = (self.expression(inputs), self.expression(output));
                if !matches!(inputs.kind, ExprKind::Int(_)) {
                    return *domains = Some((inputs, output));
                }
                Diagnostic::error("the domains of the arguments must be a list")
            }
            _ if DECORATORS.contains(&name) => {
                Diagnostic::error(format!("`@{name}` has the wrong arguments"))
            }
            _ => Diagnostic::error("unknown decorator").suggest(name, DECORATORS),
        };
        let help = "write `@Runtime([in, ...], out)`, `@CompileMe([in, ...], out)` or `@Inline()`";
        self.report(self.span(decorator), error.with_help(help));
    }
}
