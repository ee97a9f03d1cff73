//! Evaluates expressions.

use std::rc::Rc;

use super::operators::arithmetic;
use super::value::{Sequence, Value};
use super::{Machine, Outcome, fault};
use crate::limits;
use crate::syntax::{Clause, Expr, ExprKind, Name, Span};

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn value(&mut self, expression: &Expr) -> Outcome<Value> {
        match expression.kind {
            ExprKind::Int(value) => Ok(Value::Int(value)),
            ExprKind::Name(name) => match self.variable(name) {
                Some(value) => Ok(value.clone()),
                None => self.unassigned(name, expression.span),
            },
            _ => self.deeper(expression.span, |this| this.compound(expression)),
        }
    }

    #[cold]
    fn unassigned(&self, name: Name, span: Span) -> Outcome<Value> {
        let name = self.trial.model.name(name.symbol);
        fault(span, format!("`{name}` has no value here"))
    }

    pub(super) fn values(&mut self, expressions: &[Expr]) -> Outcome<Vec<Value>> {
        expressions
            .iter()
            .map(|expression| self.value(expression))
            .collect()
    }

    #[inline(always)]
    pub(super) fn variable(&mut self, name: Name) -> &mut Option<Value> {
        match name.local {
            Some(slot) => &mut self.variables[self.frame + slot as usize],
            None => &mut self.variables[name.symbol.index()],
        }
    }

    pub(super) fn subscript(&self, base: &Value, index: &[i64], span: Span) -> Outcome<Value> {
        match (base, index) {
            (Value::Array(array), _) => self.memory.index(*array, index, span).map(Value::Cell),
            (Value::Sequence(list), &[index]) => {
                Ok(list.get(list.position(index, span)?).unwrap_or(Value::None))
            }
            _ => fault(span, "this cannot be indexed so"),
        }
    }

    #[inline(never)]
    fn compound(&mut self, expression: &Expr) -> Outcome<Value> {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Index(base, indices) if let Some(array) = self.array(base) => {
                self.cell(array, indices, span).map(Value::Cell)
            }
            ExprKind::Binary(operator, left, right) => {
                match (self.value(left)?, self.value(right)?) {
                    (Value::Int(a), Value::Int(b)) => {
                        arithmetic(*operator, a, b, span).map(Value::Int)
                    }
                    (left, right) => {
                        let result = self.operate(*operator, &left, &right, span)?;
                        self.pay_for(result, span)
                    }
                }
            }
            ExprKind::Conditional(parts) => {
                let taken = if self.holds(&parts[0])? { 1 } else { 2 };
                self.value(&parts[taken])
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, true, span),
            _ => self.uncommon(expression),
        }
    }

    /// Counts a new list's items as steps, so that memory is bounded as time is.
    pub(super) fn pay_for(&mut self, value: Value, span: Span) -> Outcome<Value> {
        if let Value::Sequence(sequence) = &value
            && Rc::strong_count(sequence) == 1
            && !matches!(**sequence, Sequence::Range { .. })
        {
            self.spend(4 * sequence.len(), span)?;
        }
        Ok(value)
    }

    #[inline(never)]
    fn uncommon(&mut self, expression: &Expr) -> Outcome<Value> {
        let span = expression.span;
        let value = match &expression.kind {
            ExprKind::Int(_)
            | ExprKind::Name(_)
            | ExprKind::Binary(..)
            | ExprKind::Conditional(_)
            | ExprKind::Call(..) => return self.value(expression),
            ExprKind::None | ExprKind::Nothing => Value::None,
            ExprKind::Builtin(builtin) => Value::Builtin(
                crate::syntax::BUILTINS
                    .iter()
                    .take_while(|known| known.1 != *builtin)
                    .count(),
            ),
            ExprKind::Big(_)
            | ExprKind::Str(_)
            | ExprKind::Starred(_)
            | ExprKind::Lambda(_)
            | ExprKind::Assign(..)
            | ExprKind::Invalid => return fault(span, "this is not valid"),
            ExprKind::Hyper(name) => match self.trial.hypers.get(self.trial.model.name(*name)) {
                Some(&value) => Value::Int(value),
                None => return fault(span, "this hyperparameter has no value"),
            },
            ExprKind::List(items) => Value::sequence_of(self.values(items)?, false),
            ExprKind::Tuple(items) => Value::sequence_of(self.values(items)?, true),
            ExprKind::Keyword(_, value) => return self.value(value),
            ExprKind::Comprehension(item, clauses) | ExprKind::Generator(item, clauses) => {
                let mut results = Vec::new();
                self.iterate(clauses, &mut |this| {
                    results.push(this.value(item)?);
                    Ok(results.len() <= limits::LIST)
                })?;
                if results.len() > limits::LIST {
                    return fault(span, "the list is too long");
                }
                Value::sequence_of(results, false)
            }
            ExprKind::Index(base, indices) => {
                let (base, index) = (self.value(base)?, self.integers(indices)?);
                return self.subscript(&base, &index, span);
            }
            ExprKind::Slice(base, bounds) => {
                let (base, bounds) = (self.value(base)?, self.values(&bounds[..])?);
                self.slice(&base, &bounds, span)?
            }
            ExprKind::Not(operand) => Value::Int((!self.holds(operand)?).into()),
            ExprKind::Compare(first, links) => {
                let mut left = self.value(first)?;
                for (comparison, right) in links {
                    let right = self.value(right)?;
                    if !self.compare(*comparison, &left, &right, span)? {
                        return Ok(Value::Int(0));
                    }
                    left = right;
                }
                Value::Int(1)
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
                let operands = (self.value(receiver)?, self.values(arguments)?);
                return self.method(*method, &operands.0, &operands.1, span);
            }
        };
        self.pay_for(value, span)
    }

    /// Calls `visit` for each assignment that the clauses make, for as long as it says to go on.
    pub(super) fn iterate(
        &mut self,
        clauses: &[Clause],
        visit: &mut dyn FnMut(&mut Self) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let [clause, inner @ ..] = clauses else {
            return visit(self);
        };
        let (source, span) = (self.value(&clause.items)?, clause.items.span);
        let source = source.sequence(span)?;
        for value in (0..).map_while(|at| source.get(at)) {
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
}
