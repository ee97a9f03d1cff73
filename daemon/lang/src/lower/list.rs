//! Python's lists, tuples and ranges. Their items may depend on cells; their lengths may not.

use std::cell::RefCell;

use std::rc::Rc;

use super::report::Stop;

use super::value::{List, Range, Value};
use super::{Lowering, Result};
use crate::limits;
use crate::syntax::{Operator, Span};

impl Lowering<'_> {
    pub(super) fn list(
        &mut self,
        mut items: Vec<Value>,
        is_tuple: bool,
        span: Span,
    ) -> Result<Value> {
        self.make_room_for(items.len() + 4, items.len(), span)?;
        items.shrink_to_fit();
        Ok(Value::List(Rc::new(List {
            items: RefCell::new(items),
            is_tuple,
            born: self.epoch,
        })))
    }

    /// Pays for `added` items, which make a list of `total`.
    pub(super) fn make_room_for(&mut self, added: usize, total: usize, span: Span) -> Result<()> {
        if total > limits::LIST {
            return Err(Stop::limit(
                span,
                format!(
                    "this makes a list of {total} items, more than the limit of {}",
                    limits::LIST
                ),
            ));
        }
        self.charge(size_of::<Value>() / 4 * added, span)
    }

    pub(super) fn length(&self, sequence: &Value, span: Span) -> Result<u64> {
        match sequence {
            Value::List(list) => Ok(list.items.borrow().len() as u64),
            Value::Range(range) => Ok(range.length),
            Value::Array(_) => Err(Stop::error(span, "an array of cells is not a list")
                .with_help("index it in a loop over `range`")),
            Value::Choice(_) => Err(Stop::not_constant(
                span,
                "the length of this must be a constant, but depends on cells",
            )),
            _ => Err(Stop::error(
                span,
                format!(
                    "expected a list, a tuple or a range, found {}",
                    sequence.describe()
                ),
            )),
        }
    }

    /// The item at `at`, which moves on; `None` at the end.
    #[inline]
    pub(super) fn next_item(
        &mut self,
        sequence: &Value,
        at: &mut u64,
        span: Span,
    ) -> Result<Option<Value>> {
        self.charge(2, span)?;
        let item = (*at < self.length(sequence, span)?).then(|| nth(sequence, *at));
        *at += 1;
        Ok(item)
    }

    pub(super) fn items(&mut self, sequence: &Value, span: Span) -> Result<Vec<Value>> {
        let length = self.length(sequence, span)?;
        self.make_room_for(1 + length as usize / 3, length as usize, span)?;
        Ok((0..length).map(|at| nth(sequence, at)).collect())
    }

    /// `base[indices]`.
    pub(super) fn item(&mut self, base: &Value, indices: &[Value], span: Span) -> Result<Value> {
        let index = match (base, indices) {
            (Value::Array(array), _) => return self.cell_at(*array, indices, span),
            (Value::Choice(choice), _) => {
                return self.each_option(choice, span, |this, base| this.item(base, indices, span));
            }
            (Value::Cell(cell), _) => {
                return Err(Stop::error(
                    span,
                    format!(
                        "`{}` is a single cell, so it takes no index",
                        self.label(*cell)
                    ),
                ));
            }
            (Value::List(_) | Value::Range(_), [index]) => self.number(index, span)?,
            (Value::List(_), _) => {
                return Err(Stop::error(span, "a list takes one index at a time")
                    .with_help("write `list[i][j]`"));
            }
            _ => {
                return Err(Stop::error(
                    span,
                    format!("{} cannot be indexed", base.describe()),
                ));
            }
        };
        let length = self.length(base, span)?;
        match index {
            Value::Int(index) => Ok(nth(base, position(index, length, span)?)),
            Value::Known(index) => Ok(nth(
                base,
                position(index, length, span).map_err(Stop::at_run_time)?,
            )
            .at_run_time()),
            _ => {
                let lump = |index: i64| index.clamp(-(length as i64) - 1, length as i64);
                self.each_value(&index, lump, span, |this, index| {
                    this.item(base, &[index], span)
                })
            }
        }
    }

    pub(super) fn replace_item(
        &mut self,
        base: &Value,
        index: &Value,
        value: Value,
        span: Span,
    ) -> Result<()> {
        if matches!(base, Value::Array(_)) {
            return Err(Stop::error(span, "a cell cannot be assigned with `=`")
                .with_help("write `cell.set_to(value)`"));
        }
        let list = self.changeable(base, span)?;
        let index = self.constant(index, "the index of an item that is assigned", span)?;
        let at = position(index, self.length(base, span)?, span)?;
        list.items.borrow_mut()[at as usize] = value;
        Ok(())
    }

    /// `value` as a list that is about to change.
    pub(super) fn changeable<'v>(&mut self, value: &'v Value, span: Span) -> Result<&'v List> {
        match value {
            Value::List(list) if !list.is_tuple && list.born >= self.mutable_since => {
                if !self.pure {
                    self.tables.forget_functions();
                }
                Ok(list)
            }
            Value::List(list) if !list.is_tuple => {
                let place = if self.pure {
                    "function"
                } else {
                    "run-time gate"
                };
                Err(Stop::not_constant(
                    span,
                    format!("a list that was made outside this {place} cannot change in it"),
                ))
            }
            Value::Range(_) => {
                Err(Stop::error(span, "a range cannot change")
                    .with_help("write `list(range(...))`"))
            }
            _ => Err(Stop::error(
                span,
                format!("expected a list, found {}", value.describe()),
            )),
        }
    }

    pub(super) fn slice(&mut self, base: &Value, bounds: &[Value], span: Span) -> Result<Value> {
        let length = self.length(base, span)? as i64;
        let mut bound = |at: usize| match &bounds[at] {
            Value::None => Ok(None),
            value => self.constant(value, "the bound of a slice", span).map(Some),
        };
        let (start, stop, step) = (bound(0)?, bound(1)?, bound(2)?.unwrap_or(1));
        if step == 0 {
            return Err(Stop::fault(span, true, "a slice has a step of 0"));
        }
        let (low, high) = if step > 0 {
            (0, length)
        } else {
            (-1, length - 1)
        };
        let (first, last) = if step > 0 { (low, high) } else { (high, low) };
        let place = |bound: i64| (if bound < 0 { bound + length } else { bound }).clamp(low, high);
        let range = Range::new(start.map_or(first, place), stop.map_or(last, place), step);
        self.make_room_for(0, range.length as usize, span)?;
        let items = (0..range.length)
            .map(|at| nth(base, range.get(at) as u64))
            .collect();
        self.list(items, is_tuple(base), span)
    }

    /// `+` and `*` where one side is a list.
    pub(super) fn list_operator(
        &mut self,
        operator: Operator,
        left: &Value,
        right: &Value,
        span: Span,
    ) -> Result<Value> {
        let (list, other) = if matches!(left, Value::List(_) | Value::Range(_)) {
            (left, right)
        } else {
            (right, left)
        };
        let mut items = self.items(list, span)?;
        match operator {
            Operator::Add => items.extend(self.items(other, span)?),
            Operator::Multiply => {
                let times = self.constant(other, "the number of repeats", span)?.max(0) as usize;
                let total = items.len().saturating_mul(times);
                self.make_room_for(0, total, span)?;
                items = items.iter().cycle().take(total).cloned().collect();
            }
            _ => {
                return Err(Stop::error(
                    span,
                    format!("expected a number, found {}", list.describe()),
                ));
            }
        }
        self.list(items, is_tuple(list), span)
    }
}

/// Where `index` points in a list; a negative one counts from the end.
pub fn position(index: i64, length: u64, span: Span) -> Result<u64> {
    let at = if index < 0 {
        length.checked_add_signed(index)
    } else {
        Some(index as u64)
    };
    at.filter(|&at| at < length).ok_or_else(|| {
        Stop::fault(
            span,
            true,
            format!("index {index} is out of range for a list of length {length}"),
        )
    })
}

fn nth(sequence: &Value, at: u64) -> Value {
    match sequence {
        Value::List(list) => list.items.borrow()[at as usize].clone(),
        Value::Range(range) => Value::Int(range.get(at)),
        _ => Value::None,
    }
}

pub fn is_tuple(value: &Value) -> bool {
    matches!(value, Value::List(list) if list.is_tuple)
}
