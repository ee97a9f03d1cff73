//! Evaluates expressions.

use std::rc::Rc;

use smallvec::SmallVec;

use super::memory::{ArrayRef, CellRef};
use super::operators::{arithmetic, compare_numbers};
use super::value::{Sequence, Value};
use super::{Machine, Outcome, fault};
use crate::limits;
use crate::syntax::{Clause, Comparison, Expr, ExprKind, Name, Span};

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

    /// As [`Self::value`] where only a number will do, which is most of the time and much faster.
    #[inline(always)]
    pub(super) fn integer(&mut self, expression: &Expr) -> Outcome<i64> {
        match expression.kind {
            ExprKind::Int(value) => Ok(value),
            ExprKind::Name(name) if let Some(Value::Int(value)) = self.variable(name) => Ok(*value),
            _ => self.compound_integer(expression),
        }
    }

    #[inline(never)]
    fn compound_integer(&mut self, expression: &Expr) -> Outcome<i64> {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Binary(operator, left, right) => self.deeper(span, |this| {
                arithmetic(*operator, this.integer(left)?, this.integer(right)?, span)
            }),
            ExprKind::Index(base, indices) if let Some(array) = self.array(base) => {
                let cell = self.deeper(span, |this| this.cell(array, indices, span))?;
                self.memory.read(cell, span)
            }
            ExprKind::Name(name) if let Some(Value::Cell(cell)) = *self.variable(*name) => {
                self.memory.read(cell, span)
            }
            _ => self.any_integer(expression),
        }
    }

    #[inline(never)]
    fn any_integer(&mut self, expression: &Expr) -> Outcome<i64> {
        let value = self.value(expression)?;
        self.number(&value, expression.span)
    }

    /// The cell that a `set_to` or an `observe_value` is about.
    #[inline]
    pub(super) fn target(&mut self, expression: &Expr) -> Outcome<CellRef> {
        if let ExprKind::Index(base, indices) = &expression.kind
            && let Some(array) = self.array(base)
        {
            return self.cell(array, indices, expression.span);
        }
        match self.value(expression)? {
            Value::Cell(cell) => Ok(cell),
            _ => fault(expression.span, "expected a cell"),
        }
    }

    #[inline(always)]
    fn array(&mut self, base: &Expr) -> Option<ArrayRef> {
        match base.kind {
            ExprKind::Name(name) if let Some(Value::Array(array)) = self.variable(name) => {
                Some(*array)
            }
            _ => None,
        }
    }

    fn cell(&mut self, array: ArrayRef, indices: &[Expr], span: Span) -> Outcome<CellRef> {
        match indices {
            [i] => {
                let index = [self.integer(i)?];
                self.memory.index(array, &index, span)
            }
            [i, j] => {
                let index = [self.integer(i)?, self.integer(j)?];
                self.memory.index(array, &index, span)
            }
            _ => {
                let index = self.integers(indices)?;
                self.memory.index(array, &index, span)
            }
        }
    }

    fn integers(&mut self, expressions: &[Expr]) -> Outcome<SmallVec<[i64; 4]>> {
        let mut numbers = SmallVec::new();
        for expression in expressions {
            numbers.push(self.integer(expression)?);
        }
        Ok(numbers)
    }

    pub(super) fn holds(&mut self, test: &Expr) -> Outcome<bool> {
        if let ExprKind::Compare(left, links) = &test.kind
            && let [(comparison, right)] = &links[..]
            && !matches!(comparison, Comparison::In | Comparison::NotIn)
            && self.is_number(left)
            && self.is_number(right)
        {
            let numbers = (self.integer(left)?, self.integer(right)?);
            return Ok(compare_numbers(*comparison, numbers.0, numbers.1));
        }
        let value = self.value(test)?;
        self.is_true(&value, test.span)
    }

    /// Whether an expression is plainly a number or a cell.
    #[inline(always)]
    fn is_number(&mut self, expression: &Expr) -> bool {
        match &expression.kind {
            ExprKind::Int(_) => true,
            ExprKind::Name(name) => {
                matches!(self.variable(*name), Some(Value::Int(_) | Value::Cell(_)))
            }
            ExprKind::Index(base, _) => self.array(base).is_some(),
            _ => false,
        }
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
            ExprKind::None => Value::None,
            ExprKind::Invalid => return fault(span, "this is not valid"),
            ExprKind::Hyper(name) => match self.trial.hypers.get(self.trial.model.name(*name)) {
                Some(&value) => Value::Int(value),
                None => return fault(span, "this hyperparameter has no value"),
            },
            ExprKind::List(items) => Value::sequence_of(self.values(items)?, false),
            ExprKind::Tuple(items) => Value::sequence_of(self.values(items)?, true),
            ExprKind::Comprehension(item, clauses) => {
                let mut results = Vec::new();
                self.gather(item, clauses, &mut results)?;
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

    fn gather(&mut self, item: &Expr, clauses: &[Clause], results: &mut Vec<Value>) -> Outcome<()> {
        let [
            Clause {
                target,
                items,
                tests,
            },
            inner @ ..,
        ] = clauses
        else {
            results.push(self.value(item)?);
            return if results.len() > limits::LIST {
                fault(item.span, "the list is too long")
            } else {
                Ok(())
            };
        };
        let source = self.value(items)?;
        let source = source.sequence(items.span)?;
        for value in (0..).map_while(|at| source.get(at)) {
            self.spend(1, items.span)?;
            self.assign(target, value, items.span)?;
            if tests
                .iter()
                .try_fold(true, |all, test| Outcome::Ok(all && self.holds(test)?))?
            {
                self.deeper(items.span, |this| this.gather(item, inner, results))?;
            }
        }
        Ok(())
    }
}
