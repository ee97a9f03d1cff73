//! The rules for reading, setting and observing cells and rows, and their values in the end.

use super::failure::{Mismatch, Outcome, fault};
use super::machine::Machine;
use super::memory::Memory;
use super::value::{CellRef, Row, Value};
use crate::cells::{Array, Kind, label};
use crate::syntax::Span;
use crate::value::{Value as Datum, Values};

impl Memory<'_> {
    #[inline]
    pub fn read(&self, cell: CellRef, span: Span) -> Outcome<Value> {
        match self.content(cell) {
            Some(value) => Ok(value),
            None => self.misuse(cell, "is read before it is set", span),
        }
    }

    pub fn length(&self, row: Row, span: Span) -> Outcome<usize> {
        match self.ragged_length(row) {
            None => Ok(self.room(row)),
            Some(Some(length)) => Ok(length as usize),
            Some(None) => fault(
                span,
                format!(
                    "`{}` is read before `set_to` gives it a length",
                    self.row_label(row)
                ),
            ),
        }
    }

    #[inline]
    pub fn store(&mut self, cell: CellRef, value: Value, span: Span) -> Outcome<()> {
        self.put(cell, value, span).or_else(|value| {
            let holds = self.domain(cell).describe();
            self.misuse(
                cell,
                &format!("can hold {holds}, but is set to {value}"),
                span,
            )
        })
    }

    /// Gives a ragged row its length, or checks that of a fixed one.
    pub fn store_length(&mut self, row: Row, length: usize, span: Span) -> Outcome<()> {
        let room = self.room(row);
        let what = match self.ragged_length(row) {
            None if length == room => return Ok(()),
            None => format!("has {room} items, but is set to {length}"),
            Some(None) if length <= room => {
                self.put_length(row, length);
                return Ok(());
            }
            Some(None) => format!("can hold up to {room} items, but is set to {length}"),
            Some(Some(_)) => "is set twice".into(),
        };
        fault(span, format!("`{}` {what}", self.row_label(row)))
    }

    /// Compares the cells with the outputs of an example.
    pub fn compare(&self, outputs: &Values) -> Outcome<()> {
        outputs.iter().try_for_each(|(name, expected)| {
            let whole = self.named(name).map(|whole| self.value_of(whole));
            self.compare_item(name, whole.as_ref(), expected, &mut Vec::new())
        })
    }

    /// The values of an array, in the shape that the task gives it.
    pub fn contents(&self, array: &Array) -> Datum {
        let whole = self.named(&array.name).map(|whole| self.value_of(whole));
        self.shaped(whole.as_ref(), &array.shape, &array.ragged)
    }

    #[cold]
    fn misuse<T>(&self, cell: CellRef, what: &str, span: Span) -> Outcome<T> {
        fault(span, format!("`{}` {what}", self.label(cell)))
    }

    fn compare_item(
        &self,
        name: &str,
        item: Option<&Value>,
        expected: &Datum,
        index: &mut Vec<usize>,
    ) -> Outcome<()> {
        let row = match item {
            Some(&Value::Row(row)) => Some(row),
            _ => None,
        };
        let has_length = |length| {
            let ragged = row.and_then(|row| self.ragged_length(row));
            ragged.is_none_or(|found| found == Some(length as u32))
        };
        match expected {
            Datum::Unset => return Ok(()),
            Datum::List(items) if has_length(items.len()) => {
                for (at, expected) in items.iter().enumerate() {
                    index.push(at);
                    let item = row.and_then(|row| self.item(row, at));
                    self.compare_item(name, item.as_ref(), expected, index)?;
                    index.pop();
                }
                return Ok(());
            }
            _ => {}
        }
        let found = self.datum(item);
        if found == *expected {
            return Ok(());
        }
        let (span, is_hex) = match item {
            Some(&Value::Cell(cell)) => (Some(self.origin(cell)), self.array_of(cell).is_hex),
            Some(&Value::Row(row)) => (Some(self.array(row).span), self.array(row).is_hex),
            _ => (None, false),
        };
        let (cell, expected) = (label(name, index), expected.clone());
        Mismatch {
            cell,
            expected,
            found,
        }
        .raise(span, is_hex)
    }

    fn datum(&self, item: Option<&Value>) -> Datum {
        match item {
            Some(&Value::Cell(cell)) => self
                .content(cell)
                .and_then(|value| value.to_datum())
                .unwrap_or_default(),
            Some(&Value::Row(row)) if let Ok(length) = self.length(row, self.array(row).span) => {
                Datum::List(
                    (0..length)
                        .map(|at| self.datum(self.item(row, at).as_ref()))
                        .collect(),
                )
            }
            _ => Datum::Unset,
        }
    }

    fn shaped(&self, item: Option<&Value>, shape: &[u32], ragged: &[bool]) -> Datum {
        let ([length, shape @ ..], [false, ragged @ ..]) = (shape, ragged) else {
            return self.datum(item);
        };
        let part = |at| match item {
            Some(&Value::Row(row)) => self.shaped(self.item(row, at).as_ref(), shape, ragged),
            _ => self.shaped(None, shape, ragged),
        };
        Datum::List((0..*length as usize).map(part).collect())
    }
}

impl Machine<'_> {
    /// `target.set_to(value)`. On a Param that is an observation.
    pub fn set(&mut self, target: &Value, value: &Value, span: Span) -> Outcome<()> {
        match *target {
            Value::Cell(cell) if self.memory.array_of(cell).kind != Kind::Param => {
                let value = self.loaded(value, span)?;
                if self.memory.content(cell).is_some() {
                    return self.memory.misuse(cell, "is set twice", span);
                }
                self.memory.store(cell, value, span)
            }
            Value::Row(row) if self.memory.array(row).kind != Kind::Param => {
                let items = self.row_items(value, span)?;
                self.memory.store_length(row, items.len(), span)?;
                let parts = self.items(target, span)?;
                parts
                    .iter()
                    .zip(&items)
                    .try_for_each(|(part, item)| self.set(part, item, span))
            }
            _ => self.observe(target, value, span),
        }
    }

    /// `target.observe_value(expected)`.
    pub fn observe(&mut self, target: &Value, expected: &Value, span: Span) -> Outcome<()> {
        match *target {
            Value::Cell(cell) => {
                let (expected, found) =
                    (self.loaded(expected, span)?, self.memory.read(cell, span)?);
                if found.is(&expected) {
                    return Ok(());
                }
                let is_hex = self.memory.array_of(cell).is_hex;
                match expected.to_datum().zip(found.to_datum()) {
                    Some((expected, found)) => Mismatch {
                        cell: self.memory.label(cell),
                        expected,
                        found,
                    }
                    .raise(Some(span), is_hex),
                    None => {
                        self.memory
                            .misuse(cell, &format!("is {found}, expected {expected}"), span)
                    }
                }
            }
            Value::Row(row) => {
                let (items, parts) = (self.row_items(expected, span)?, self.items(target, span)?);
                if items.len() != parts.len() {
                    let (name, found, expected) =
                        (self.memory.row_label(row), parts.len(), items.len());
                    return fault(
                        span,
                        format!("`{name}` has {found} items, expected {expected}"),
                    );
                }
                parts
                    .iter()
                    .zip(&items)
                    .try_for_each(|(part, item)| self.observe(part, item, span))
            }
            _ => fault(span, format!("expected a cell, found {target}")),
        }
    }

    fn row_items(&mut self, value: &Value, span: Span) -> Outcome<Vec<Value>> {
        match self.loaded(value, span)? {
            items @ (Value::Sequence(_) | Value::Row(_) | Value::Text(_)) => {
                self.items(&items, span)
            }
            other => fault(span, format!("expected a list, found {other}")),
        }
    }
}
