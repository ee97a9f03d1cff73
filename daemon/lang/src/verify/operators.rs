//! Arithmetic operators, on numbers and on what else Python has them for.

use dashu_int::IBig;

use super::failure::{Outcome, fault};
use super::machine::{Machine, check_length};
use super::number::{exact, quick};
use super::value::Value;
use crate::syntax::{Operator, Span};

impl Machine<'_> {
    /// `value`, read if it is a cell.
    #[inline]
    pub fn loaded(&self, value: &Value, span: Span) -> Outcome<Value> {
        match *value {
            Value::Int(value) => Ok(Value::Int(value)),
            Value::Cell(cell) => self.memory.read(cell, span),
            _ => Ok(value.clone()),
        }
    }

    pub fn integer(&self, value: &Value, span: Span) -> Outcome<IBig> {
        match value {
            Value::Int(small) => Ok((*small).into()),
            Value::Big(big) => Ok(IBig::clone(big)),
            Value::Cell(cell) => self.integer(&self.memory.read(*cell, span)?, span),
            Value::None => fault(span, "`None` is used as a number"),
            _ => fault(span, format!("expected a number, found {value}")),
        }
    }

    pub fn is_true(&self, value: &Value, span: Span) -> Outcome<bool> {
        Ok(match value {
            Value::Int(value) => *value != 0,
            Value::None => false,
            Value::Cell(cell) => self.is_true(&self.memory.read(*cell, span)?, span)?,
            Value::Text(text) => !text.is_empty(),
            Value::Sequence(_) | Value::Row(_) | Value::Table(_) => self.length(value, span)? > 0,
            _ => true,
        })
    }

    pub fn operate(
        &mut self,
        operator: Operator,
        left: &Value,
        right: &Value,
        span: Span,
    ) -> Outcome<Value> {
        let repeats = |value: &Value| value.is_sequence() || matches!(value, Value::Text(_));
        match (operator, left, right) {
            (_, &Value::Int(a), &Value::Int(b)) if let Some(result) = quick(operator, a, b) => {
                Ok(Value::Int(result))
            }
            (_, Value::Cell(_), _) | (_, _, Value::Cell(_)) => {
                let (left, right) = (self.loaded(left, span)?, self.loaded(right, span)?);
                self.operate(operator, &left, &right, span)
            }
            (Operator::Add, Value::Text(a), Value::Text(b)) => {
                self.string(&format!("{a}{b}"), span)
            }
            (Operator::Add, ..) if left.is_sequence() && right.is_sequence() => {
                let mut items = self.items(left, span)?;
                items.append(&mut self.items(right, span)?);
                self.sequence(items, left.is_tuple(), span)
            }
            (Operator::Multiply, ..) if repeats(left) => self.repeated(left, right, span),
            (Operator::Multiply, ..) if repeats(right) => self.repeated(right, left, span),
            (_, Value::Table(a), Value::Table(b)) => self.combine(operator, a, b, span),
            _ => exact(
                operator,
                &self.integer(left, span)?,
                &self.integer(right, span)?,
                span,
            ),
        }
    }

    fn repeated(&mut self, items: &Value, times: &Value, span: Span) -> Outcome<Value> {
        let times = self.saturated(times, span)?.max(0) as usize;
        let length = self.length(items, span)?.saturating_mul(times);
        check_length(length, span)?;
        if let Value::Text(text) = items {
            return self.string(&text.repeat(times), span);
        }
        let once = self.items(items, span)?;
        self.sequence(
            once.into_iter().cycle().take(length).collect(),
            items.is_tuple(),
            span,
        )
    }
}
