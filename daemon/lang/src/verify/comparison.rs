//! Equality, order and `in`.

use std::cmp::Ordering;

use super::failure::{Outcome, fault};
use super::machine::Machine;
use super::small::ordered;
use super::value::{Table, Value};
use crate::syntax::{Comparison, Span};

impl Machine<'_> {
    pub fn compare(
        &mut self,
        comparison: Comparison,
        left: &Value,
        right: &Value,
        span: Span,
    ) -> Outcome<bool> {
        let order = match (comparison, left, right) {
            (Comparison::Equal, ..) => return self.same(left, right, span),
            (Comparison::NotEqual, ..) => return Ok(!self.same(left, right, span)?),
            (Comparison::In, ..) => return self.contains(right, left, span),
            (Comparison::NotIn, ..) => return Ok(!self.contains(right, left, span)?),
            (_, Value::Table(a), Value::Table(b)) if a.is_set && b.is_set => {
                self.spend(a.entries.borrow().len(), span)?;
                inclusion(a, b)
            }
            _ => Some(self.order(left, right, span)?),
        };
        Ok(order.and_then(|order| ordered(comparison, order)) == Some(true))
    }

    /// Every item is compared, even after one that is equal.
    pub fn occurrences(&mut self, wanted: &Value, items: &Value, span: Span) -> Outcome<usize> {
        if let Some(range) = items.as_range().filter(|range| !range.parts()[2].is_zero()) {
            return Ok(range.position(&self.loaded(wanted, span)?).is_some().into());
        }
        let items = self.items(items, span)?;
        items
            .iter()
            .map(|item| self.same(wanted, item, span).map(usize::from))
            .sum()
    }

    /// Every cell in two lists of one length is read, even after a difference.
    pub fn same(&mut self, left: &Value, right: &Value, span: Span) -> Outcome<bool> {
        let is_scalar =
            |value: &Value| value.is_integer() || matches!(value, Value::Text(_) | Value::Cell(_));
        let pairs: Vec<(Value, Value)> = match (left, right) {
            _ if is_scalar(left) && is_scalar(right) => {
                return Ok(self.loaded(left, span)?.is(&self.loaded(right, span)?));
            }
            _ if left.is_sequence() && right.is_sequence() => {
                if left.is_tuple() != right.is_tuple()
                    || self.length(left, span)? != self.length(right, span)?
                {
                    return Ok(false);
                }
                self.items(left, span)?
                    .into_iter()
                    .zip(self.items(right, span)?)
                    .collect()
            }
            (Value::Table(a), Value::Table(b)) => {
                self.spend(a.entries.borrow().len(), span)?;
                if a.is_set != b.is_set || inclusion(a, b) != Some(Ordering::Equal) {
                    return Ok(false);
                }
                let (a, b) = (a.entries.borrow(), b.entries.borrow());
                a.iter()
                    .map(|(key, value)| (value.clone(), b[key].clone()))
                    .collect()
            }
            _ => return Ok(left.is(right)),
        };
        pairs.iter().try_fold(true, |all, (a, b)| {
            Ok(self.deeper(span, |this| this.same(a, b, span))? && all)
        })
    }

    pub fn order(&mut self, left: &Value, right: &Value, span: Span) -> Outcome<Ordering> {
        if left.is_sequence() && right.is_sequence() {
            let (a, b) = (self.items(left, span)?, self.items(right, span)?);
            for (a, b) in a.iter().zip(&b) {
                // Items that have no order may still be equal, as two `None`s are.
                let is_nested = a.is_sequence() && b.is_sequence();
                if is_nested || !self.same(a, b, span)? {
                    let order = self.deeper(span, |this| this.order(a, b, span))?;
                    if order.is_ne() {
                        return Ok(order);
                    }
                }
            }
            return Ok(a.len().cmp(&b.len()));
        }
        match (&self.loaded(left, span)?, &self.loaded(right, span)?) {
            (Value::Int(a), Value::Int(b)) => Ok(a.cmp(b)),
            (Value::Text(a), Value::Text(b)) => Ok(a.cmp(b)),
            (a, b) => Ok(self.integer(a, span)?.cmp(&self.integer(b, span)?)),
        }
    }

    fn contains(&mut self, container: &Value, wanted: &Value, span: Span) -> Outcome<bool> {
        match &self.loaded(container, span)? {
            Value::Table(table) => {
                let key = self.key(wanted, span)?;
                Ok(table.entries.borrow().contains_key(&key))
            }
            Value::Text(text) => {
                self.spend(text.len() / 16, span)?;
                Ok(text.contains(&**self.text(wanted, span)?))
            }
            items if items.is_sequence() => Ok(self.occurrences(wanted, items, span)? > 0),
            other => fault(span, format!("expected a list, found {other}")),
        }
    }
}

/// The order of two tables by which has all the keys of the other.
fn inclusion(a: &Table, b: &Table) -> Option<Ordering> {
    let (a, b) = (a.entries.borrow(), b.entries.borrow());
    let common = a.keys().filter(|&key| b.contains_key(key)).count();
    (common == a.len().min(b.len())).then(|| a.len().cmp(&b.len()))
}
