//! Reads `def`, with the decorators of both dialects.

use ruff_python_ast as py;

use super::returns::fold_returns;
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
        let defaults = || parameters.args.iter().filter_map(|a| a.default.as_deref());
        let repeated = (1..arguments.len().min(crate::limits::OPERATORS))
            .any(|at| arguments[..at].contains(&arguments[at]));
        let refusal = if self.scopes.in_function() {
            Some("a function inside a function is")
        } else if function.is_async {
            Some("`async` is")
        } else if parameters.len() != arguments.len() {
            Some("`*` and `/` among arguments are")
        } else if self.loops > 0 && defaults().next().is_some() {
            Some("a function with defaults inside a loop is")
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
        let defaults =
            defaults().map(|value| (self.scopes.hidden_global("default"), self.expression(value)));
        let defaults = Vec::from_iter(defaults);
        let binding = Binding::Function(arguments.len() - defaults.len(), arguments.len());
        let name = self.scopes.bind(&function.name, binding);
        let loops = std::mem::take(&mut self.loops);
        self.cell_statement = None;
        let id = FunctionId(self.functions.len() as u32);
        self.scopes.enter_function(id, &arguments, &function.body);
        let mut body = self.block(&function.body);
        if domains.is_none() {
            fold_returns(&mut body);
        }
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
            arguments: arguments
                .iter()
                .map(|text| self.scopes.symbol(text))
                .collect(),
            defaults,
            slots: self.scopes.leave_function(),
            domains,
            inline: inline || self.cell_statement.is_some(),
            body,
        });
        StmtKind::Define(name, id)
    }

    /// A function without a decorator works on cells if it names one, or a function that does.
    pub(super) fn infer_inline(&mut self) {
        let mut users = self.scopes.users();
        let inline = self.functions.iter().filter(|function| function.inline);
        let mut pending: Vec<_> = inline.map(|function| function.name).collect();
        pending.extend(self.scopes.arrays());
        while let Some(symbol) = pending.pop() {
            for user in users.remove(&symbol).unwrap_or_default() {
                let function = &mut self.functions[user.0 as usize];
                if function.domains.is_none() && !std::mem::replace(&mut function.inline, true) {
                    pending.push(function.name);
                }
            }
        }
    }

    fn decorator(
        &mut self,
        decorator: &py::Expr,
        domains: &mut Option<(Expr, Expr)>,
        inline: &mut bool,
    ) {
        let (callee, arguments) = match decorator {
            py::Expr::Call(call) => (&*call.func, &call.arguments.args[..]),
            _ => (decorator, &[][..]),
        };
        let name = callee.as_name_expr().map_or("", |name| name.id.as_str());
        let has_keywords = decorator
            .as_call_expr()
            .is_some_and(|call| !call.arguments.keywords.is_empty());
        let error = match (name, arguments) {
            _ if has_keywords => Diagnostic::error("a decorator takes no keyword arguments"),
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
