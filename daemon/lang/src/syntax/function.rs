//! Reads `def` and `lambda`, with the decorators of both dialects.

use ruff_python_ast as py;

use super::assigned::Assigned;
use super::returns::fold_returns;
use super::uses::Binding;
use super::{
    Expr, ExprKind, Function, FunctionId, Method, Name, Reader, Span, Stmt, StmtKind, Symbol,
    Target, absent, boxes,
};
use crate::diagnostic::Diagnostic;
use crate::limits;

const DECORATORS: [&str; 3] = ["Runtime", "CompileMe", "Inline"];

impl Reader {
    pub(super) fn function(&mut self, function: &py::StmtFunctionDef) -> StmtKind {
        let (parameters, span) = (&*function.parameters, self.span(&function.name));
        let refusal = match function.is_async {
            true => Some(absent::unsupported("`async` is")),
            false => self.refusal(parameters),
        };
        if let Some(error) = refusal {
            let name = self.scopes.bind(&function.name, Binding::Other);
            return StmtKind::Assign(vec![Target::Name(name)], self.invalid(span, error));
        }

        let (mut domains, mut inline) = (None, false);
        for decorator in &function.decorator_list {
            self.decorator(&decorator.expression, &mut domains, &mut inline);
        }
        let mut header = self.header(&function.name, parameters, span);
        let is_plain = !header.rest && !self.scopes.in_function();
        header.inline = inline || domains.is_none() && !is_plain;
        header.domains = domains;
        let most = if header.rest {
            usize::MAX
        } else {
            header.positional
        };
        let fewest = header.defaults[..header.positional]
            .iter()
            .filter(|default| default.is_none());
        let name = self
            .scopes
            .bind(&function.name, Binding::Function(fewest.count(), most));
        header.name = name.symbol;

        let mut locals = Assigned::of_parameters(parameters);
        locals.block(&function.body);
        let is_table = header.domains.is_some();
        let id = self.define(header, &locals, |this| {
            let mut body = this.block(&function.body);
            if !is_table {
                fold_returns(&mut body);
            }
            body
        });
        if name.local.is_none() {
            self.scopes.globals.defines.push((name.symbol, id));
        }
        StmtKind::Define(name, id)
    }

    pub(super) fn lambda(&mut self, lambda: &py::ExprLambda) -> Expr {
        let (span, none) = (self.span(lambda), py::Parameters::default());
        let parameters = lambda.parameters.as_deref().unwrap_or(&none);
        if let Some(error) = self.refusal(parameters) {
            return self.invalid(span, error);
        }
        let header = self.header("lambda", parameters, span);
        let mut locals = Assigned::of_parameters(parameters);
        locals.expression(&lambda.body);
        let id = self.define(header, &locals, |this| {
            let kind = StmtKind::Return(this.expression(&lambda.body));
            vec![Stmt { span, kind }]
        });
        ExprKind::Lambda(id).at(span)
    }

    /// `lambda a, b, *, self=receiver: self.method(a, b)`, or without a receiver,
    /// `lambda self, a, b: self.method(a, b)`.
    pub(super) fn method_function(
        &mut self,
        name: &str,
        method: Method,
        arity: usize,
        receiver: Option<Expr>,
        span: Span,
    ) -> Expr {
        let mut function = blank(self.scopes.label(name), span);
        let own = if receiver.is_some() { arity } else { 0 };
        function.positional = arity + usize::from(receiver.is_none());
        function.slots = arity + 1;
        function.arguments = vec![self.scopes.label("value"); arity];
        function.arguments.insert(own, self.scopes.label("self"));
        function.defaults = vec![None; arity];
        function.defaults.insert(own, receiver);
        let read = |(slot, &symbol)| {
            ExprKind::Name(Name {
                symbol,
                local: Some(slot),
                boxed: false,
            })
            .at(span)
        };
        let mut arguments = Vec::from_iter((0..).zip(&function.arguments).map(read));
        let receiver = Box::new(arguments.remove(own));
        let kind = StmtKind::Return(ExprKind::Method(method, receiver, arguments).at(span));
        function.body.push(Stmt { span, kind });
        self.functions.push(function);
        ExprKind::Lambda(FunctionId(self.functions.len() as u32 - 1)).at(span)
    }

    fn refusal(&self, parameters: &py::Parameters) -> Option<Diagnostic> {
        let names = Assigned::of_parameters(parameters).names;
        let repeats = |at: usize| names[..at].contains(&names[at]);
        if parameters.kwarg.is_some() {
            let help = "name each argument, or take a dictionary";
            Some(absent::unsupported("`**` among arguments is").with_help(help))
        } else if names.len() > limits::OPERATORS || (1..names.len()).any(repeats) {
            Some(absent::unsupported(
                "two arguments of one name, or so many arguments, are",
            ))
        } else if self.scopes.depth() >= limits::NESTING {
            let limit = limits::NESTING;
            Some(Diagnostic::error(format!(
                "functions are nested deeper than the limit of {limit}"
            )))
        } else {
            None
        }
    }

    /// What belongs to the scope around a function.
    fn header(&mut self, name: &str, parameters: &py::Parameters, span: Span) -> Function {
        let mut function = blank(self.scopes.label(name), span);
        for named in parameters.iter_non_variadic_params() {
            function
                .arguments
                .push(self.scopes.label(&named.parameter.name));
            function
                .defaults
                .push(named.default.as_deref().map(|value| self.expression(value)));
        }
        function.positional = function.arguments.len() - parameters.kwonlyargs.len();
        function.rest = parameters.vararg.is_some();
        function
    }

    /// Reads the body of `function` in a scope of its own.
    fn define(
        &mut self,
        mut function: Function,
        locals: &Assigned,
        body: impl FnOnce(&mut Self) -> Vec<Stmt>,
    ) -> FunctionId {
        let id = FunctionId(self.functions.len() as u32);
        self.functions.push(blank(function.name, function.span));
        let (loops, outer) = (std::mem::take(&mut self.loops), self.cell_statement.take());
        self.scopes.enter_function(id, locals);
        function.body = body(self);
        let frame = self.scopes.leave_function();
        (function.slots, function.boxed, function.captures) =
            (frame.slots, frame.boxed, frame.captures);
        boxes::mark(&mut function, &mut self.functions);

        if let (Some(span), Some(_)) = (self.cell_statement, &function.domains) {
            let name = self.scopes.globals.text(function.name);
            let error = Diagnostic::error(format!(
                "`{name}` computes with integers, so it cannot work on cells"
            ));
            let help = "return the value, or decorate it with `@Inline()` instead";
            self.report(span, error.with_help(help));
        }
        function.inline |= self.cell_statement.is_some();
        (self.loops, self.cell_statement) = (loops, outer.or(self.cell_statement));
        self.functions[id.0 as usize] = function;
        id
    }

    /// A function without a decorator works on cells if it names one, or a function that does.
    pub(super) fn infer_inline(&mut self) {
        let globals = &self.scopes.globals;
        let (mut users, mut aliases) = (globals.users(), globals.aliases.clone());
        let inline = globals
            .defines
            .iter()
            .filter(|(_, id)| self.functions[id.0 as usize].inline);
        let mut pending = Vec::from_iter(inline.map(|&(name, _)| name).chain(globals.arrays()));
        while let Some(symbol) = pending.pop() {
            pending.extend(aliases.remove(&symbol).unwrap_or_default());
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
            _ if self.text(callee).ends_with("cache") => {
                let error = Diagnostic::error("a model has no cache");
                let help = "leave it out: terpd remembers recursive calls on cells by itself";
                return self.report(self.span(decorator), error.with_help(help));
            }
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

fn blank(name: Symbol, span: Span) -> Function {
    Function {
        name,
        span,
        arguments: Vec::new(),
        positional: 0,
        rest: false,
        defaults: Vec::new(),
        slots: 0,
        boxed: Vec::new(),
        captures: Vec::new(),
        domains: None,
        inline: true,
        body: Vec::new(),
    }
}
