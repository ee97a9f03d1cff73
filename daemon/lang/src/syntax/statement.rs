//! Reads statements.

use ruff_python_ast as py;

use super::prepare::{INPUTS_MARKER, OUTPUTS_MARKER};
use super::scope::Binding;
use super::{Expr, ExprKind, Loop, Reader, Stmt, StmtKind, wrong_arity};
use crate::Diagnostic;

pub const CELL_METHODS: [&str; 3] = ["set_to", "set_to_constant", "observe_value"];

impl Reader {
    pub(super) fn block(&mut self, statements: &[py::Stmt]) -> Vec<Stmt> {
        let mut block = Vec::with_capacity(statements.len());
        for statement in statements {
            let value = statement.as_expr_stmt().map(|statement| &*statement.value);
            let marker = value
                .and_then(py::Expr::as_name_expr)
                .map(|name| name.id.as_str());
            match marker {
                Some(INPUTS_MARKER | OUTPUTS_MARKER) if self.scopes.in_function() => {
                    self.unsupported(statement, "a marker inside a function is");
                }
                Some(INPUTS_MARKER) => {
                    self.imports_inputs = true;
                    block.append(&mut self.snippet.inputs);
                }
                Some(OUTPUTS_MARKER) => block.append(&mut self.snippet.outputs),
                _ => {
                    let span = self.span(statement);
                    block.extend(self.statement(statement).map(|kind| Stmt { span, kind }));
                }
            }
        }
        block
    }

    fn statement(&mut self, statement: &py::Stmt) -> Option<StmtKind> {
        let span = self.span(statement);
        let constant = |kind| Expr { span, kind };
        Some(match statement {
            py::Stmt::Pass(_) => return None,
            py::Stmt::ImportFrom(import) => {
                let names = import
                    .names
                    .iter()
                    .map(|alias| alias.asname.as_ref().unwrap_or(&alias.name));
                self.scopes
                    .imported
                    .extend(names.map(|name| name.to_string()));
                self.true_division |= import.names.iter().any(|alias| &alias.name == "division");
                return None;
            }
            py::Stmt::Expr(statement)
                if matches!(
                    *statement.value,
                    py::Expr::StringLiteral(_) | py::Expr::EllipsisLiteral(_)
                ) =>
            {
                return None;
            }
            py::Stmt::Expr(statement) => self.expression_statement(&statement.value),
            py::Stmt::FunctionDef(function) => self.function(function),
            py::Stmt::Assign(assign) => self.assignment(&assign.targets, &assign.value),
            py::Stmt::AnnAssign(assign) => {
                self.assignment(std::slice::from_ref(&assign.target), assign.value.as_ref()?)
            }
            py::Stmt::AugAssign(assign) => {
                let (target, value) = (
                    self.expression(&assign.target),
                    self.expression(&assign.value),
                );
                match (self.operator(assign.op, span), &target.kind) {
                    (Ok(operator), ExprKind::Name(_) | ExprKind::Index(..)) => {
                        StmtKind::Update(target, operator, value)
                    }
                    (Ok(_), _) => StmtKind::Evaluate(
                        self.unsupported(&*assign.target, "assigning to this is"),
                    ),
                    (Err(invalid), _) => StmtKind::Evaluate(invalid),
                }
            }
            py::Stmt::If(first) => {
                let mut arms = vec![(self.expression(&first.test), self.block(&first.body))];
                let mut otherwise = Vec::new();
                for clause in &first.elif_else_clauses {
                    match &clause.test {
                        Some(test) => arms.push((self.expression(test), self.block(&clause.body))),
                        None => otherwise = self.block(&clause.body),
                    }
                }
                StmtKind::If(arms, otherwise)
            }
            py::Stmt::For(each) if !each.is_async => {
                let items = self.expression(&each.iter);
                StmtKind::For(
                    self.target(&each.target),
                    items,
                    self.repeated(&each.body, &each.orelse),
                )
            }
            py::Stmt::While(repeat) => StmtKind::While(
                self.expression(&repeat.test),
                self.repeated(&repeat.body, &repeat.orelse),
            ),
            py::Stmt::With(with) if !with.is_async && with.items.len() <= crate::limits::RANK => {
                self.cell_statement.get_or_insert(span);
                return self
                    .with(&with.items, &with.body)
                    .pop()
                    .map(|statement| statement.kind);
            }
            py::Stmt::Assert(assert) => StmtKind::Assert(self.expression(&assert.test)),
            py::Stmt::Raise(_) => StmtKind::Assert(constant(ExprKind::Int(0))),
            py::Stmt::Return(exit) if self.scopes.in_function() => {
                StmtKind::Return(match &exit.value {
                    Some(value) => self.expression(value),
                    None => constant(ExprKind::None),
                })
            }
            py::Stmt::Break(_) if self.loops > 0 => StmtKind::Break,
            py::Stmt::Continue(_) if self.loops > 0 => StmtKind::Continue,
            _ => StmtKind::Evaluate(self.unsupported(statement, describe(statement))),
        })
    }

    fn repeated(&mut self, body: &[py::Stmt], otherwise: &[py::Stmt]) -> Loop {
        self.loops += 1;
        let body = self.block(body);
        self.loops -= 1;
        Loop {
            body,
            otherwise: self.block(otherwise),
        }
    }

    /// `with a as i, b as j:` is one `with` inside another.
    fn with(&mut self, items: &[py::WithItem], body: &[py::Stmt]) -> Vec<Stmt> {
        let Some((item, rest)) = items.split_first() else {
            return self.block(body);
        };
        let mut subject = self.expression(&item.context_expr);
        let name = match item.optional_vars.as_deref() {
            Some(py::Expr::Name(name)) => Some(self.scopes.bind(&name.id, Binding::Other)),
            Some(other) => {
                subject = self.unsupported(other, "anything but a name after `as` is");
                None
            }
            None => None,
        };
        vec![Stmt {
            span: self.span(item),
            kind: StmtKind::With(subject, name, self.with(rest, body)),
        }]
    }

    fn expression_statement(&mut self, value: &py::Expr) -> StmtKind {
        let span = self.span(value);
        if let py::Expr::Call(call) = value
            && let py::Expr::Attribute(method) = &*call.func
            && CELL_METHODS.contains(&method.attr.as_str())
        {
            self.cell_statement.get_or_insert(span);
            let cell = self.operand(&method.value);
            let value = match (&call.arguments.args[..], call.arguments.keywords.first()) {
                (_, Some(keyword)) => self.unsupported(keyword, "keyword arguments are"),
                ([value], _) => self.operand(value),
                (values, _) => {
                    let error = wrong_arity(&method.attr, 1, 1, values.len());
                    error.into_iter().for_each(|error| self.report(span, error));
                    Expr {
                        span,
                        kind: ExprKind::Invalid,
                    }
                }
            };
            return match method.attr.as_str() {
                "observe_value" => StmtKind::Observe(cell, value),
                _ => StmtKind::Set(cell, value),
            };
        }
        if value.is_compare_expr() {
            let warning = Diagnostic::warning("this comparison has no effect");
            self.report(
                span,
                warning.with_help("use `cell.set_to(value)` or `cell.observe_value(value)`"),
            );
        }
        StmtKind::Evaluate(self.expression(value))
    }
}

fn describe(statement: &py::Stmt) -> &'static str {
    match statement {
        py::Stmt::Import(_) => "`import` is",
        py::Stmt::ClassDef(_) => "classes are",
        py::Stmt::Try(_) => "`try` is",
        py::Stmt::Match(_) => "`match` is",
        py::Stmt::Delete(_) => "`del` is",
        py::Stmt::Global(_) | py::Stmt::Nonlocal(_) => "`global` and `nonlocal` are",
        py::Stmt::Return(_) => "`return` outside a function is",
        py::Stmt::Break(_) | py::Stmt::Continue(_) => "`break` and `continue` outside a loop are",
        _ => "this statement is",
    }
}
