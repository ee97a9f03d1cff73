//! Evaluates expressions.

use super::failure::{Outcome, fault};
use super::machine::{Machine, check_length};
use super::shared_text::shared_text;
use super::value::Value;
use crate::syntax::{Clause, Expr, ExprKind, Name, Span};

impl Machine<'_> {
    #[inline(always)]
    pub fn value(&mut self, expression: &Expr) -> Outcome<Value> {
        match expression.kind {
            ExprKind::Int(value) => Ok(Value::Int(value)),
            ExprKind::Name(name) => match self.slot(name) {
                &Some(Value::Int(value)) => Ok(Value::Int(value)),
                _ => self.look_up(name, expression.span),
            },
            _ => self.deeper(expression.span, |this| this.compound(expression)),
        }
    }

    /// With the items of each `*items` in its place.
    pub fn values(&mut self, expressions: &[Expr]) -> Outcome<Vec<Value>> {
        let mut values = Vec::with_capacity(expressions.len());
        for expression in expressions {
            if let ExprKind::Starred(items) = &expression.kind {
                let items = self.value(items)?;
                values.append(&mut self.items(&items, expression.span)?);
                check_length(values.len(), expression.span)?;
            } else {
                values.push(self.value(expression)?);
            }
        }
        Ok(values)
    }

    /// What stands between the brackets of `base[...]`: several indices are a tuple.
    pub fn key_of(&mut self, indices: &[Expr], span: Span) -> Outcome<Value> {
        match indices {
            [only] => self.value(only),
            _ => self.values(indices).and_then(|all| self.tuple(all, span)),
        }
    }

    /// Calls `visit` for each assignment that the clauses make, for as long as it says to go on.
    pub fn iterate(
        &mut self,
        clauses: &[Clause],
        visit: &mut dyn FnMut(&mut Self) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let [clause, inner @ ..] = clauses else {
            return visit(self);
        };
        let (mut source, span) = (self.value(&clause.items)?, clause.items.span);
        // A model compiles only if the order of a set cannot matter here.
        if matches!(&source, Value::Table(table) if table.is_set) {
            source = self
                .members(&source, span)
                .and_then(|all| self.sequence(all, true, span))?;
        }
        let mut cursor = self.cursor(&source, span)?;
        while let Some(value) = self.advance(&mut cursor, span)? {
            self.spend(1, span)?;
            self.assign(&clause.target, value, span)?;
            let mut tests = clause.tests.iter();
            let wanted = tests.try_fold(true, |all, test| Outcome::Ok(all && self.holds(test)?))?;
            if wanted && !self.deeper(span, |this| this.iterate(inner, visit))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn look_up(&mut self, name: Name, span: Span) -> Outcome<Value> {
        match self.variable(name) {
            Some(value) => Ok(value.clone()),
            None => self.unassigned(name, span),
        }
    }

    #[cold]
    fn unassigned(&self, name: Name, span: Span) -> Outcome<Value> {
        let name = self.trial.model.name(name.symbol);
        fault(span, format!("`{name}` has no value here"))
    }

    #[inline(never)]
    fn compound(&mut self, expression: &Expr) -> Outcome<Value> {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Index(base, indices) if let Some(row) = self.row(base) => {
                match self.cell(row, indices, span) {
                    Ok(cell) => Ok(Value::Cell(cell)),
                    Err(other) => self.settle(Err(other)),
                }
            }
            ExprKind::Binary(..) => {
                let result = self.small(expression);
                self.settle(result)
            }
            ExprKind::Conditional(parts) => {
                let taken = if self.holds(&parts[0])? { 1 } else { 2 };
                self.value(&parts[taken])
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, true, span),
            _ => self.uncommon(expression),
        }
    }

    #[inline(never)]
    fn uncommon(&mut self, expression: &Expr) -> Outcome<Value> {
        let span = expression.span;
        Ok(match &expression.kind {
            ExprKind::Int(_)
            | ExprKind::Name(_)
            | ExprKind::Binary(..)
            | ExprKind::Conditional(_)
            | ExprKind::Call(..) => return self.value(expression),
            ExprKind::Big(number) => number.clone().into(),
            ExprKind::Str(text) => Value::Text(shared_text(text)),
            ExprKind::None => Value::None,
            ExprKind::Nothing => {
                self.returns_nothing = true;
                Value::None
            }
            ExprKind::Builtin(builtin) => Value::Builtin(*builtin),
            ExprKind::Lambda(function) => return self.define(*function),
            ExprKind::Invalid | ExprKind::Starred(_) => return fault(span, "this is not valid"),
            ExprKind::Hyper(name) => match self.trial.hypers.get(self.trial.model.name(*name)) {
                Some(&value) => Value::Int(value),
                None => return fault(span, "this hyperparameter has no value"),
            },
            ExprKind::Assign(name, value) => {
                let value = self.value(value)?;
                self.variable(*name).insert(value).clone()
            }
            ExprKind::List(items) | ExprKind::Tuple(items) => {
                let items = self.values(items)?;
                return self.sequence(items, matches!(expression.kind, ExprKind::Tuple(_)), span);
            }
            ExprKind::Keyword(_, value) => return self.value(value),
            ExprKind::Comprehension(item, clauses) | ExprKind::Generator(item, clauses) => {
                let mut results = Vec::new();
                self.iterate(clauses, &mut |this| {
                    results.push(this.value(item)?);
                    check_length(results.len(), span).map(|()| true)
                })?;
                return self.list(results, span);
            }
            ExprKind::Index(base, indices) => {
                let (base, key) = (self.value(base)?, self.key_of(indices, span)?);
                return self.subscript(&base, &key, indices, span);
            }
            ExprKind::Slice(base, bounds) => {
                let (base, bounds) = (self.value(base)?, self.values(&bounds[..])?);
                return self.slice(&base, &bounds, span);
            }
            ExprKind::Not(operand) => (!self.holds(operand)?).into(),
            ExprKind::Compare(first, links) => {
                let mut left = self.value(first)?;
                for (comparison, right) in links {
                    let right = self.value(right)?;
                    if !self.compare(*comparison, &left, &right, span)? {
                        return Ok(false.into());
                    }
                    left = right;
                }
                true.into()
            }
            ExprKind::And(operands) | ExprKind::Or(operands) => {
                let goes_on_if = matches!(expression.kind, ExprKind::And(_));
                let mut result = self.value(&operands[0])?;
                for pair in operands.windows(2) {
                    if self.is_true(&result, pair[0].span)? != goes_on_if {
                        break;
                    }
                    result = self.value(&pair[1])?;
                }
                result
            }
            ExprKind::Method(method, receiver, arguments) => {
                return self.call_method(*method, receiver, arguments, span);
            }
        })
    }
}
