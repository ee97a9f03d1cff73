//! Evaluates expressions where only a number, a truth or a cell will do. That is most of a run, and
//! is much faster for making no [`Value`] on the way.

use smallvec::SmallVec;

use super::memory::{ArrayRef, CellRef};
use super::operators::{arithmetic, compare_numbers};
use super::value::Value;
use super::{Machine, Outcome, fault};
use crate::syntax::{Comparison, Expr, ExprKind, Span};

impl Machine<'_> {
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
    pub(super) fn array(&mut self, base: &Expr) -> Option<ArrayRef> {
        match base.kind {
            ExprKind::Name(name) if let Some(Value::Array(array)) = self.variable(name) => {
                Some(*array)
            }
            _ => None,
        }
    }

    pub(super) fn cell(
        &mut self,
        array: ArrayRef,
        indices: &[Expr],
        span: Span,
    ) -> Outcome<CellRef> {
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

    pub(super) fn integers(&mut self, expressions: &[Expr]) -> Outcome<SmallVec<[i64; 4]>> {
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
}
