//! Arithmetic and comparison, as Python has them.

use std::cmp::Ordering;

use super::value::Value;
use super::{Machine, Outcome, fault};
use crate::limits;
use crate::syntax::{Comparison, Operator, Span};

#[inline]
pub fn arithmetic(operator: Operator, a: i64, b: i64, span: Span) -> Outcome<i64> {
    let usual = match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Modulo if b > 0 => Some(a.rem_euclid(b)),
        _ => None,
    };
    usual.map_or_else(|| wide_arithmetic(operator, a, b, span), Ok)
}

#[inline]
pub fn compare_numbers(comparison: Comparison, a: i64, b: i64) -> bool {
    match comparison {
        Comparison::Equal | Comparison::In => a == b,
        Comparison::NotEqual | Comparison::NotIn => a != b,
        Comparison::Less => a < b,
        Comparison::LessOrEqual => a <= b,
        Comparison::Greater => a > b,
        Comparison::GreaterOrEqual => a >= b,
    }
}

/// Computes in 128 bits, and then asks whether the result fits in 64.
#[inline(never)]
fn wide_arithmetic(operator: Operator, a: i64, b: i64, span: Span) -> Outcome<i64> {
    let (a, b) = (i128::from(a), i128::from(b));
    let floor = || {
        if b > 0 {
            a.div_euclid(b)
        } else {
            (-a).div_euclid(-b)
        }
    };
    let result = match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide | Operator::Modulo if b == 0 => return fault(span, "division by zero"),
        Operator::Divide => floor(),
        Operator::Modulo => a - b * floor(),
        Operator::Power | Operator::ShiftLeft | Operator::ShiftRight if b < 0 => {
            return fault(span, "a negative exponent or shift");
        }
        Operator::Power if a.abs() <= 1 && b > 0 => {
            if b % 2 == 0 {
                a * a
            } else {
                a
            }
        }
        Operator::Power => a.saturating_pow(b.min(128) as u32),
        Operator::ShiftLeft => a.saturating_mul(1 << b.min(100)),
        Operator::ShiftRight => a >> b.min(100),
        Operator::BitAnd => a & b,
        Operator::BitOr => a | b,
        Operator::BitXor => a ^ b,
    };
    result
        .try_into()
        .or_else(|_| fault(span, "this overflows a 64-bit integer"))
}

impl Machine<'_> {
    /// Reads a cell.
    #[inline]
    pub(super) fn number(&self, value: &Value, span: Span) -> Outcome<i64> {
        match value {
            Value::Int(value) => Ok(*value),
            Value::Cell(cell) => self.memory.read(*cell, span),
            Value::None => fault(span, "`None` is used as a number"),
            _ => fault(span, "expected a number"),
        }
    }

    pub(super) fn is_true(&self, value: &Value, span: Span) -> Outcome<bool> {
        match value {
            Value::None => Ok(false),
            Value::Sequence(sequence) => Ok(sequence.len() > 0),
            _ => Ok(self.number(value, span)? != 0),
        }
    }

    pub(super) fn operate(
        &self,
        operator: Operator,
        left: &Value,
        right: &Value,
        span: Span,
    ) -> Outcome<Value> {
        match (operator, left, right) {
            (Operator::Add, Value::Sequence(first), Value::Sequence(second))
                if first.len() <= limits::LIST =>
            {
                Ok(Value::sequence_of(
                    [first.to_vec(), second.to_vec()].concat(),
                    first.is_tuple(),
                ))
            }
            (Operator::Multiply, Value::Sequence(list), times)
            | (Operator::Multiply, times, Value::Sequence(list)) => {
                let length = list
                    .len()
                    .saturating_mul(self.number(times, span)?.try_into().unwrap_or(0));
                if length > limits::LIST {
                    return fault(span, "the list is too long");
                }
                Ok(Value::sequence_of(
                    (0..length)
                        .filter_map(|at| list.get(at % list.len()))
                        .collect(),
                    list.is_tuple(),
                ))
            }
            _ => arithmetic(
                operator,
                self.number(left, span)?,
                self.number(right, span)?,
                span,
            )
            .map(Value::Int),
        }
    }

    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        left: &Value,
        right: &Value,
        span: Span,
    ) -> Outcome<bool> {
        Ok(match comparison {
            Comparison::Equal => self.same(left, right, span)?,
            Comparison::NotEqual => !self.same(left, right, span)?,
            Comparison::In => self.occurrences(left, right, span)? > 0,
            Comparison::NotIn => self.occurrences(left, right, span)? == 0,
            Comparison::Less => self.order(left, right, span)?.is_lt(),
            Comparison::LessOrEqual => self.order(left, right, span)?.is_le(),
            Comparison::Greater => self.order(left, right, span)?.is_gt(),
            Comparison::GreaterOrEqual => self.order(left, right, span)?.is_ge(),
        })
    }

    pub(super) fn occurrences(&mut self, wanted: &Value, list: &Value, span: Span) -> Outcome<i64> {
        let items = list.sequence(span)?.to_vec();
        items
            .iter()
            .map(|item| self.same(wanted, item, span).map(i64::from))
            .sum()
    }

    /// Every cell in two lists of one length is read, even after a difference.
    pub(super) fn same(&mut self, left: &Value, right: &Value, span: Span) -> Outcome<bool> {
        match (left, right) {
            (Value::Int(_) | Value::Cell(_), Value::Int(_) | Value::Cell(_)) => {
                Ok(self.number(left, span)? == self.number(right, span)?)
            }
            (Value::Sequence(a), Value::Sequence(b))
                if a.is_tuple() == b.is_tuple() && a.len() == b.len() =>
            {
                let mut pairs = a.to_vec().into_iter().zip(b.to_vec());
                pairs.try_fold(true, |all, (a, b)| {
                    Ok(self.deeper(span, |this| this.same(&a, &b, span))? && all)
                })
            }
            _ => Ok(matches!((left, right), (Value::None, Value::None))),
        }
    }

    pub(super) fn order(&mut self, left: &Value, right: &Value, span: Span) -> Outcome<Ordering> {
        let (Value::Sequence(a), Value::Sequence(b)) = (left, right) else {
            return Ok(self.number(left, span)?.cmp(&self.number(right, span)?));
        };
        let pairs = a.to_vec().into_iter().zip(b.to_vec());
        let mut orders = pairs.map(|(a, b)| self.deeper(span, |this| this.order(&a, &b, span)));
        orders
            .find(|order| !matches!(order, Ok(Ordering::Equal)))
            .unwrap_or(Ok(a.len().cmp(&b.len())))
    }
}
