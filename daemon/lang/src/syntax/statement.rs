//! Reads statements.

use ruff_python_ast as py;

use super::library::CELL_METHODS;
use super::prepare::{INPUTS_MARKER, OUTPUTS_MARKER};
use super::uses::Binding;
use super::{Expr, ExprKind, Loop, Method, Reader, Stmt, StmtKind, absent, wrong_arity};
use crate::diagnostic::Diagnostic;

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
                Some(INPUTS_MARKER | OUTPUTS_MARKER) if self.in_import() => {
                    self.unsupported(statement, "a marker in an imported file is");
                }
                Some(INPUTS_MARKER) => {
                    self.imports_inputs = true;
                    block.append(&mut self.snippet.inputs);
                }
                Some(OUTPUTS_MARKER) => block.append(&mut self.snippet.outputs),
                _ => self.append(statement, &mut block),
            }
        }
        block
    }

    /// Some of Python's statements become several.
    fn append(&mut self, statement: &py::Stmt, block: &mut Vec<Stmt>) {
        let span = self.span(statement);
        let mut add = |kind| block.push(Stmt { span, kind });
        match statement {
            py::Stmt::Assign(assign) => self.assignments(assign, &mut add),
            py::Stmt::Match(choice) => self.cases(choice, &mut add),
            py::Stmt::Delete(delete) => delete
                .targets
                .iter()
                .for_each(|item| add(self.delete(item))),
            _ => self.statement(statement).into_iter().for_each(add),
        }
    }

    fn statement(&mut self, statement: &py::Stmt) -> Option<StmtKind> {
        let span = self.span(statement);
        let constant = |kind| Expr { span, kind };
        Some(match statement {
            py::Stmt::Pass(_) => return None,
            py::Stmt::Import(import) => {
                self.note_module(import);
                return None;
            }
            py::Stmt::ImportFrom(import) => {
                self.note_import(import);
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
            py::Stmt::AnnAssign(assign) => {
                let value = assign.value.as_deref()?;
                self.assignment(
                    std::slice::from_ref(&assign.target),
                    value,
                    self.span(value),
                )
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
                    None => constant(ExprKind::Nothing),
                })
            }
            py::Stmt::Break(_) if !self.loops.is_empty() => StmtKind::Break,
            py::Stmt::Continue(_) if let Some(continues) = self.loops.last_mut() => {
                *continues = true;
                StmtKind::Continue
            }
            py::Stmt::Global(_) => return None,
            py::Stmt::Nonlocal(nonlocal) => {
                let name = nonlocal
                    .names
                    .iter()
                    .find(|name| !self.scopes.is_enclosed(name))?;
                let error =
                    Diagnostic::error(format!("no function around this one has a `{name}`"));
                let help = format!("for a name of the file itself, write `global {name}`");
                StmtKind::Evaluate(self.invalid(self.span(name), error.with_help(help)))
            }
            _ => {
                self.scopes.excuse(statement);
                StmtKind::Evaluate(self.invalid(span, absent::statement(statement)))
            }
        })
    }

    fn repeated(&mut self, body: &[py::Stmt], otherwise: &[py::Stmt]) -> Loop {
        self.loops.push(false);
        let body = self.block(body);
        let continues = self.loops.pop().unwrap_or_default();
        Loop {
            body,
            otherwise: self.block(otherwise),
            continues,
        }
    }

    fn delete(&mut self, target: &py::Expr) -> StmtKind {
        let span = self.span(target);
        let Some(item) = target.as_subscript_expr() else {
            let help = "leave it out: only items can be deleted, as in `del items[i]`";
            return StmtKind::Evaluate(self.refuse(target, "`del` of a name is", help));
        };
        StmtKind::Evaluate(match &*item.slice {
            py::Expr::Slice(slice) if slice.step.is_some() => {
                let help = "keep the other items with a comprehension";
                self.refuse(target, "`del` of a slice with a step is", help)
            }
            py::Expr::Slice(_) => {
                let nothing = ExprKind::List(Vec::new()).at(span);
                return StmtKind::Assign(vec![self.target(target)], nothing);
            }
            index => {
                let items = Box::new(self.expression(&item.value));
                ExprKind::Method(Method::Pop, items, vec![self.expression(index)]).at(span)
            }
        })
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
            let cell = self.expression(&method.value);
            let value = match (&call.arguments.args[..], call.arguments.keywords.first()) {
                (_, Some(keyword)) => self.unsupported(keyword, "keyword arguments are"),
                ([value], _) => self.expression(value),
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
