//! Comparisons of numbers and of lists, and `in`.

use std::cmp::Ordering;

use super::arithmetic::holds;
use super::list::is_tuple;
use super::report::Stop;
use super::tabulate::Operation;
use super::value::Value;
use super::{Lowering, Result};
use crate::syntax::{Comparison, Expr, Operator, Span};

impl Lowering<'_> {
    pub(super) fn compare_chain(
        &mut self,
        left: &Value,
        links: &[(Comparison, Expr)],
        span: Span,
    ) -> Result<Value> {
        let ((comparison, right), rest) = (&links[0], &links[1..]);
        let right = self.evaluate(right)?;
        let result = self.compare(*comparison, left, &right, span)?;
        if rest.is_empty() {
            return Ok(result);
        }
        self.decide(&result, span, |this, holds| {
            if holds {
                this.nested(span, |this| this.compare_chain(&right, rest, span))
            } else {
                Ok(Value::Int(0))
            }
        })
    }

    #[inline]
    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        left: &Value,
        right: &Value,
        span: Span,
    ) -> Result<Value> {
        let is_scalar = |value: &Value| match value {
            Value::Array(_) => true,
            // Its options may be `None` or lists, which can be equal but have no table.
            Value::Choice(_) if !matches!(comparison, Comparison::Equal | Comparison::NotEqual) => {
                true
            }
            _ => value.is_numeric(),
        };
        match (comparison, left, right) {
            (Comparison::In | Comparison::NotIn, ..) => {
                self.compare_lists(comparison, left, right, span)
            }
            (_, Value::Int(a), Value::Int(b)) => Ok(Value::Int(holds(comparison, a.cmp(b)).into())),
            _ if is_scalar(left) && is_scalar(right) => self.apply(
                Operation::Compare(comparison),
                &[left.clone(), right.clone()],
                span,
            ),
            _ => self.compare_lists(comparison, left, right, span),
        }
    }

    /// `in`, and any comparison in which a side is not a number.
    fn compare_lists(
        &mut self,
        comparison: Comparison,
        left: &Value,
        right: &Value,
        span: Span,
    ) -> Result<Value> {
        let holding = match comparison {
            Comparison::Equal | Comparison::NotEqual => self.equal(left, right, span)?,
            Comparison::In | Comparison::NotIn => {
                let mut found = Value::Int(0);
                for item in self.items(right, span)? {
                    self.charge(1, span)?;
                    let equal = self.compare(Comparison::Equal, left, &item, span)?;
                    found = self.binary(Operator::BitOr, found, equal, span)?;
                }
                found
            }
            _ => {
                return Ok(Value::Int(
                    holds(comparison, self.order(left, right, span)?).into(),
                ));
            }
        };
        let negated = matches!(comparison, Comparison::NotEqual | Comparison::NotIn);
        self.binary(Operator::BitXor, holding, Value::Int(negated.into()), span)
    }

    /// The order of two constants, or lists of them.
    pub(super) fn order(&mut self, left: &Value, right: &Value, span: Span) -> Result<Ordering> {
        self.charge(3, span)?;
        if !matches!(left, Value::List(_) | Value::Range(_)) {
            let what = "a value that is sorted, or compared as part of a list,";
            return Ok(self
                .constant(left, what, span)?
                .cmp(&self.constant(right, what, span)?));
        }
        let (left, right) = (self.items(left, span)?, self.items(right, span)?);
        for (a, b) in left.iter().zip(&right) {
            match self.nested(span, |this| this.order(a, b, span))? {
                Ordering::Equal => {}
                order => return Ok(order),
            }
        }
        Ok(left.len().cmp(&right.len()))
    }

    fn equal(&mut self, left: &Value, right: &Value, span: Span) -> Result<Value> {
        match (left, right) {
            (Value::Choice(choice), other) | (other, Value::Choice(choice)) => {
                self.each_option(choice, span, |this, option| {
                    this.compare(Comparison::Equal, option, other, span)
                })
            }
            (Value::List(_) | Value::Range(_), Value::List(_) | Value::Range(_)) => {
                if is_tuple(left) != is_tuple(right)
                    || self.length(left, span)? != self.length(right, span)?
                {
                    return Ok(Value::Int(0));
                }
                let mut all = Value::Int(1);
                for (a, b) in self
                    .items(left, span)?
                    .iter()
                    .zip(&self.items(right, span)?)
                {
                    self.charge(4, span)?;
                    let equal =
                        self.nested(span, |this| this.compare(Comparison::Equal, a, b, span))?;
                    all = self.apply(Operation::Min, &[all, equal], span)?;
                }
                Ok(all)
            }
            (Value::Function(_) | Value::Builtin(_), _)
            | (_, Value::Function(_) | Value::Builtin(_)) => {
                Err(Stop::error(span, "a function cannot be compared").with_help("call it"))
            }
            _ => Ok(Value::Int(
                matches!((left, right), (Value::None, Value::None)).into(),
            )),
        }
    }
}
