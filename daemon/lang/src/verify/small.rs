//! Evaluates expressions that are usually small integers or cells. That is most of a run, and is
//! much faster for making no [`Value`] on the way.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::failure::{Fault, Outcome, fault};
use super::machine::Machine;
use super::number::quick;
use super::value::{CellRef, Row, Value};
use crate::syntax::{Comparison, Expr, ExprKind, Operator, Span};

/// A small integer, or a fault, or with `Err(None)` any other value, in [`Machine::spilled`].
pub type Small = Result<i64, Option<Box<Fault>>>;

impl Machine<'_> {
    /// A cell that holds a small integer gives that, which can never change. Any other stays unread.
    #[inline(always)]
    pub fn small(&mut self, expression: &Expr) -> Small {
        match expression.kind {
            ExprKind::Int(value) => Ok(value),
            ExprKind::Name(name) if let Some(Value::Int(value)) = *self.slot(name) => Ok(value),
            _ => self.compound_small(expression),
        }
    }

    #[inline(always)]
    pub fn settle(&mut self, small: Small) -> Outcome<Value> {
        match small {
            Ok(value) => Ok(Value::Int(value)),
            Err(None) => Ok(std::mem::replace(&mut self.spilled, Value::None)),
            Err(Some(fault)) => Err(fault),
        }
    }

    /// An index or a size. One that does not fit is as far out of range as can be.
    #[inline(always)]
    pub fn index(&mut self, expression: &Expr) -> Outcome<i64> {
        match self.small(expression) {
            Ok(value) => Ok(value),
            other => self
                .settle(other)
                .and_then(|value| self.saturated(&value, expression.span)),
        }
    }

    pub fn holds(&mut self, test: &Expr) -> Outcome<bool> {
        if let ExprKind::Compare(left, links) = &test.kind
            && let [(comparison, right)] = &links[..]
        {
            return self.deeper(test.span, |this| {
                let (left, right) = match this.small(left) {
                    Ok(a) => match this.small(right) {
                        Ok(b) if let Some(truth) = ordered(*comparison, a.cmp(&b)) => {
                            return Ok(truth);
                        }
                        other => (Value::Int(a), this.settle(other)?),
                    },
                    other => (this.settle(other)?, this.value(right)?),
                };
                this.compare(*comparison, &left, &right, test.span)
            });
        }
        match self.small(test) {
            Ok(value) => Ok(value != 0),
            other => self
                .settle(other)
                .and_then(|value| self.is_true(&value, test.span)),
        }
    }

    /// `target.set_to(value)`.
    #[inline]
    pub fn run_set(&mut self, target: &Expr, value: &Expr, span: Span) -> Outcome<()> {
        let target = match &target.kind {
            ExprKind::Index(base, indices) if let Some(row) = self.row(base) => {
                match self.cell(row, indices, target.span) {
                    Ok(cell) => Value::Cell(cell),
                    Err(other) => self.settle(Err(other))?,
                }
            }
            _ => self.value(target)?,
        };
        match (self.small(value), &target) {
            (Ok(value), &Value::Cell(cell)) if self.memory.put_small(cell, value, span) => Ok(()),
            (other, _) => self
                .settle(other)
                .and_then(|value| self.set(&target, &value, span)),
        }
    }

    #[inline(always)]
    pub fn row(&self, base: &Expr) -> Option<Row> {
        match base.kind {
            ExprKind::Name(name) if let Some(Value::Row(row)) = *self.slot(name) => Some(row),
            _ => None,
        }
    }

    /// `row[indices]`. As with [`Small`], what is no cell is spilled.
    #[inline]
    pub fn cell(
        &mut self,
        row: Row,
        indices: &[Expr],
        span: Span,
    ) -> Result<CellRef, Option<Box<Fault>>> {
        let found = match indices {
            [i] => match self.small(i) {
                Ok(at) if let Some(cell) = self.memory.cell(row, &[at]) => return Ok(cell),
                other => self
                    .settle(other)
                    .and_then(|key| self.subscript(&Value::Row(row), &key, indices, span)),
            },
            [i, j] => {
                let index = [self.index(i)?, self.index(j)?];
                if let Some(cell) = self.memory.cell(row, &index) {
                    return Ok(cell);
                }
                self.descend(row, &index, indices, span)
            }
            _ => {
                let mut index = SmallVec::<[i64; 4]>::new();
                for expression in indices {
                    index.push(self.index(expression)?);
                }
                if let Some(cell) = self.memory.cell(row, &index) {
                    return Ok(cell);
                }
                self.descend(row, &index, indices, span)
            }
        };
        match found? {
            Value::Cell(cell) => Ok(cell),
            other => self.spill(other),
        }
    }

    /// The integer that `value` is or holds, as far as it fits.
    pub fn saturated(&self, value: &Value, span: Span) -> Outcome<i64> {
        match self.loaded(value, span)? {
            Value::Int(value) => Ok(value),
            Value::Big(big) if *big < 0.into() => Ok(i64::MIN),
            Value::Big(_) => Ok(i64::MAX),
            other => fault(span, format!("expected a number, found {other}")),
        }
    }

    #[inline(never)]
    fn compound_small(&mut self, expression: &Expr) -> Small {
        let span = expression.span;
        let cell = match &expression.kind {
            ExprKind::Binary(operator, left, right) => {
                return self.deeper(span, |this| this.binary(*operator, left, right, span));
            }
            ExprKind::Index(base, indices) if let Some(row) = self.row(base) => {
                self.deeper(span, |this| this.cell(row, indices, span))?
            }
            ExprKind::Name(name) if let Some(Value::Cell(cell)) = *self.slot(*name) => cell,
            _ => return self.any_small(expression),
        };
        match self.memory.small(cell) {
            Some(value) => Ok(value),
            None => self.spill(Value::Cell(cell)),
        }
    }

    #[inline(always)]
    fn binary(&mut self, operator: Operator, left: &Expr, right: &Expr, span: Span) -> Small {
        match self.small(left) {
            Ok(a) => match self.small(right) {
                Ok(b) if let Some(result) = quick(operator, a, b) => Ok(result),
                other => self.finish_binary(operator, Value::Int(a), other, span),
            },
            other => {
                let (left, right) = (self.settle(other)?, self.small(right));
                self.finish_binary(operator, left, right, span)
            }
        }
    }

    #[inline(never)]
    fn finish_binary(
        &mut self,
        operator: Operator,
        left: Value,
        right: Small,
        span: Span,
    ) -> Small {
        let right = self.settle(right)?;
        match self.operate(operator, &left, &right, span)? {
            Value::Int(result) => Ok(result),
            other => self.spill(other),
        }
    }

    #[inline(never)]
    fn any_small(&mut self, expression: &Expr) -> Small {
        match self.value(expression)? {
            Value::Int(value) => Ok(value),
            Value::Cell(cell) if let Some(value) = self.memory.small(cell) => Ok(value),
            other => self.spill(other),
        }
    }

    #[inline(never)]
    fn spill<T>(&mut self, value: Value) -> Result<T, Option<Box<Fault>>> {
        self.spilled = value;
        Err(None)
    }
}

/// Whether a comparison holds of two values in this order. `in` is not such a comparison.
#[inline(always)]
pub fn ordered(comparison: Comparison, order: Ordering) -> Option<bool> {
    Some(match comparison {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
        Comparison::In | Comparison::NotIn => return None,
    })
}
