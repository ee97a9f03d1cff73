//! Reads the items of lists, arrays, strings and dictionaries: in turn, by index and by slice.

use std::rc::Rc;

use super::failure::{Outcome, fault};
use super::machine::{Machine, check_length};
use super::value::{Row, Sequence, Table, Value};
use crate::cells::label;
use crate::syntax::{Expr, Span};

/// A loop's place among its items.
pub struct Cursor {
    source: Source,
    at: usize,
}

enum Source {
    /// A loop sees what is added to a list meanwhile.
    Sequence(Rc<Sequence>),
    Row(Row, usize),
    /// With the number of keys, which must not change.
    Keys(Rc<Table>, usize),
    Characters(std::vec::IntoIter<char>),
}

/// The positions of a slice.
#[derive(Clone, Copy)]
pub struct Selection {
    pub start: i128,
    pub step: i128,
    pub count: usize,
}

impl Selection {
    pub fn positions(self) -> impl Iterator<Item = usize> {
        (0..self.count as i128).map(move |at| (self.start + at * self.step) as usize)
    }
}

/// The position of an item; a negative index counts from the end.
#[inline]
pub fn position(index: i64, length: usize, span: Span) -> Outcome<usize> {
    let at = match usize::try_from(index) {
        Ok(at) => Some(at).filter(|&at| at < length),
        Err(_) => length.checked_sub(index.unsigned_abs() as usize),
    };
    match at {
        Some(at) => Ok(at),
        None => fault(
            span,
            format!("index {index} is out of range for a list of length {length}"),
        ),
    }
}

impl Machine<'_> {
    pub fn length(&self, items: &Value, span: Span) -> Outcome<usize> {
        match items {
            Value::Sequence(sequence) => Ok(sequence.len()),
            Value::Row(row) => self.memory.length(*row, span),
            Value::Text(text) => Ok(text.chars().count()),
            Value::Table(table) => Ok(table.entries.borrow().len()),
            Value::Cell(cell) => self.length(&self.memory.read(*cell, span)?, span),
            _ => fault(span, format!("expected a list, found {items}")),
        }
    }

    pub fn cursor(&self, items: &Value, span: Span) -> Outcome<Cursor> {
        let source = match self.loaded(items, span)? {
            Value::Sequence(sequence) => Source::Sequence(sequence),
            Value::Row(row) => Source::Row(row, self.memory.length(row, span)?),
            Value::Text(text) => Source::Characters(Vec::from_iter(text.chars()).into_iter()),
            Value::Table(table) if table.is_set => {
                return fault(span, "a set has no order: write `sorted(items)`");
            }
            Value::Table(table) => Source::Keys(table, self.length(items, span)?),
            other => return fault(span, format!("expected a list, found {other}")),
        };
        Ok(Cursor { source, at: 0 })
    }

    #[inline]
    pub fn advance(&self, cursor: &mut Cursor, span: Span) -> Outcome<Option<Value>> {
        let at = cursor.at;
        cursor.at += 1;
        Ok(match &mut cursor.source {
            Source::Sequence(sequence) => sequence.get(at),
            Source::Row(row, length) if at < *length => Some(self.part(*row, at, span)?),
            Source::Row(..) => None,
            Source::Characters(characters) => characters.next().map(Value::character),
            Source::Keys(table, length) => {
                let entries = table.entries.borrow();
                if entries.len() != *length {
                    return fault(span, "the dictionary changes its size during the loop");
                }
                entries.get_index(at).map(|(key, _)| key.0.clone())
            }
        })
    }

    /// All that a loop would see.
    pub fn items(&mut self, items: &Value, span: Span) -> Outcome<Vec<Value>> {
        let length = self.length(items, span)?;
        check_length(length, span)?;
        self.spend(length / 2, span)?;
        if let Some(list) = items.as_list() {
            return Ok(list.borrow().clone());
        } else if let Some(tuple) = items.as_tuple() {
            return Ok(tuple.to_vec());
        }
        let (mut cursor, mut all) = (self.cursor(items, span)?, Vec::with_capacity(length));
        while let Some(item) = self.advance(&mut cursor, span)? {
            all.push(item);
        }
        Ok(all)
    }

    /// As [`Self::items`], for a use that their order does not matter to.
    pub fn members(&mut self, items: &Value, span: Span) -> Outcome<Vec<Value>> {
        let Value::Table(table) = items else {
            return self.items(items, span);
        };
        let entries = table.entries.borrow();
        self.spend(entries.len(), span)?;
        Ok(entries.keys().map(|key| key.0.clone()).collect())
    }

    /// `base[key]`, where `key` is the value of `indices`.
    #[inline(never)]
    pub fn subscript(
        &mut self,
        base: &Value,
        key: &Value,
        indices: &[Expr],
        span: Span,
    ) -> Outcome<Value> {
        match base {
            Value::Sequence(_) if let Some(range) = base.as_range() => {
                let index = self.integer(key, span)?;
                let message = || format!("index {index} is out of range for this range");
                range
                    .get(index.clone())
                    .map_or_else(|| fault(span, message()), Ok)
            }
            Value::Sequence(items) => {
                let at = position(self.saturated(key, span)?, items.len(), span)?;
                Ok(items.get(at).unwrap_or(Value::None))
            }
            &Value::Row(row) => match key.as_tuple() {
                Some(parts) => {
                    let index = parts.iter().map(|part| self.saturated(part, span));
                    self.descend(row, &index.collect::<Outcome<Vec<_>>>()?, indices, span)
                }
                None => self.descend(row, &[self.saturated(key, span)?], indices, span),
            },
            Value::Table(table) if !table.is_set => {
                let key = self.key(key, span)?;
                let found = table.entries.borrow().get(&key).cloned();
                found.map_or_else(|| fault(span, format!("{} is not a key here", key.0)), Ok)
            }
            Value::Text(text) => {
                self.spend(text.len() / 64, span)?;
                let at = position(self.saturated(key, span)?, text.chars().count(), span)?;
                Ok(text.chars().nth(at).map_or(Value::None, Value::character))
            }
            &Value::Cell(cell) => {
                self.subscript(&self.memory.read(cell, span)?, key, indices, span)
            }
            _ => fault(span, format!("{base} cannot be indexed")),
        }
    }

    /// `row[index]`, where `indices` is how that is written.
    #[inline(never)]
    pub fn descend(&self, row: Row, index: &[i64], indices: &[Expr], span: Span) -> Outcome<Value> {
        let mut item = Value::Row(row);
        for (depth, &i) in index.iter().enumerate() {
            let Value::Row(inner) = item else {
                return fault(
                    span,
                    format!("`{}` gets too many indices", self.memory.row_label(row)),
                );
            };
            let length = self.memory.length(inner, span)? as i64;
            let is_listed = |written: &Expr| self.trial.from_end.contains(&written.span);
            let from_end = i < 0
                && (self.memory.ragged_length(inner).is_some()
                    || indices.get(depth).is_some_and(is_listed));
            let at = if from_end { i + length } else { i };
            match (0..length)
                .contains(&at)
                .then(|| self.memory.item(inner, at as usize))
            {
                Some(Some(found)) => item = found,
                _ => return self.out_of_range(row, index, span),
            }
        }
        Ok(item)
    }

    pub fn slice(&mut self, base: &Value, bounds: &[Value], span: Span) -> Outcome<Value> {
        let selection = self.selection(bounds, self.length(base, span)?, span)?;
        check_length(selection.count, span)?;
        let items = match &self.loaded(base, span)? {
            Value::Sequence(items) => selection
                .positions()
                .filter_map(|at| items.get(at))
                .collect(),
            &Value::Row(row) => {
                let parts = selection.positions().map(|at| self.part(row, at, span));
                parts.collect::<Outcome<_>>()?
            }
            Value::Text(text) => {
                self.spend(text.len() / 16, span)?;
                let characters = Vec::from_iter(text.chars());
                return self.string(
                    &String::from_iter(selection.positions().map(|at| characters[at])),
                    span,
                );
            }
            _ => return fault(span, format!("{base} cannot be sliced")),
        };
        self.sequence(items, base.is_tuple(), span)
    }

    pub fn selection(&self, bounds: &[Value], length: usize, span: Span) -> Outcome<Selection> {
        let given = |at: usize| match &bounds[at] {
            Value::None => Ok(None),
            bound => self
                .saturated(bound, span)
                .map(|bound| Some(i128::from(bound))),
        };
        let (length, step) = (length as i128, given(2)?.unwrap_or(1));
        let (lowest, highest) = match step {
            0 => return fault(span, "a step of 0"),
            1.. => (0, length),
            _ => (-1, length - 1),
        };
        let within =
            |bound: i128| (bound + if bound < 0 { length } else { 0 }).clamp(lowest, highest);
        let (first, last) = if step > 0 {
            (lowest, highest)
        } else {
            (highest, lowest)
        };
        let (start, stop) = (
            given(0)?.map_or(first, within),
            given(1)?.map_or(last, within),
        );
        let count = ((stop - start + step - step.signum()) / step).max(0) as usize;
        Ok(Selection { start, step, count })
    }

    /// An array that is declared element by element may have gaps.
    fn part(&self, row: Row, at: usize, span: Span) -> Outcome<Value> {
        self.memory
            .item(row, at)
            .map_or_else(|| self.out_of_range(row, &[at as i64], span), Ok)
    }

    #[cold]
    fn out_of_range(&self, row: Row, index: &[i64], span: Span) -> Outcome<Value> {
        let outer = self.memory.index(row).into_iter().map(i64::from);
        let index = Vec::from_iter(outer.chain(index.iter().copied()));
        fault(
            span,
            format!(
                "`{}` is out of range",
                label(self.memory.array(row).name, &index)
            ),
        )
    }
}
