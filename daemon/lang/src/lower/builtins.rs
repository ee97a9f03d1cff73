//! Python's built-in functions, and the methods of lists and integers.

use std::rc::Rc;

use super::list::position;
use super::report::Stop;
use super::tabulate::Operation;
use super::value::{Range, Value};
use super::{Lowering, Result};
use crate::limits;
use crate::syntax::{Builtin, Comparison, Method, Operator, Span};

impl Lowering<'_> {
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Value],
        span: Span,
    ) -> Result<Value> {
        match (builtin, arguments) {
            (Builtin::Int, [value]) => self.number(value, span),
            (
                Builtin::Int
                | Builtin::Bin
                | Builtin::Chr
                | Builtin::Dict
                | Builtin::Filter
                | Builtin::Hex
                | Builtin::Isinstance
                | Builtin::Map
                | Builtin::Next
                | Builtin::Ord
                | Builtin::Set
                | Builtin::Str,
                _,
            ) => Err(Stop::error(span, "this is not supported in a model")),
            (Builtin::Bool, [value]) => self.boolean(value, span),
            (Builtin::Abs, _) => self.apply(Operation::Abs, arguments, span),
            (Builtin::Pow, [_, _]) => {
                self.apply(Operation::Calculate(Operator::Power), arguments, span)
            }
            (Builtin::Pow, _) => self.apply(Operation::ModularPower, arguments, span),
            (Builtin::Divmod, _) => {
                let mut part =
                    |operator| self.apply(Operation::Calculate(operator), arguments, span);
                let parts = vec![part(Operator::Divide)?, part(Operator::Modulo)?];
                self.list(parts, true, span)
            }
            (Builtin::Min | Builtin::Max, [_, _, ..]) => {
                self.extreme(builtin, arguments.to_vec(), span)
            }
            _ => self.with_constants(arguments, span, &mut |this, arguments| {
                this.on_lists(builtin, arguments, span)
            }),
        }
    }

    pub(super) fn method(
        &mut self,
        method: Method,
        receiver: &Value,
        arguments: &[Value],
        span: Span,
    ) -> Result<Value> {
        match method {
            Method::BitCount => {
                self.apply(Operation::BitCount, std::slice::from_ref(receiver), span)
            }
            Method::BitLength => {
                self.apply(Operation::BitLength, std::slice::from_ref(receiver), span)
            }
            Method::Count => {
                self.items(receiver, span)?
                    .iter()
                    .try_fold(Value::Int(0), |count, item| {
                        let equal = self.compare(Comparison::Equal, item, &arguments[0], span)?;
                        self.binary(Operator::Add, count, equal, span)
                    })
            }
            Method::Index => self.with_constants(arguments, span, &mut |this, wanted| {
                this.find(receiver, &wanted[0], span)
            }),
            Method::Copy => {
                self.with_constants(std::slice::from_ref(receiver), span, &mut |this, list| {
                    this.slice(&list[0], &[Value::None, Value::None, Value::None], span)
                })
            }
            Method::Sort if !arguments.is_empty() => {
                Err(Stop::error(span, "this is not supported in a model"))
            }
            Method::Append
            | Method::Extend
            | Method::Insert
            | Method::Pop
            | Method::Reverse
            | Method::Sort => self.change(method, receiver, arguments, span),
            _ => Err(Stop::error(span, "this is not supported in a model")),
        }
    }

    fn on_lists(&mut self, builtin: Builtin, arguments: &[Value], span: Span) -> Result<Value> {
        let mut items = match (builtin, arguments.first()) {
            (Builtin::Range, _) => return self.range(arguments, span),
            (Builtin::Len, Some(list)) => return Ok(Value::Int(self.length(list, span)? as i64)),
            (_, Some(list)) => self.items(list, span)?,
            (_, None) => Vec::new(),
        };
        let start = arguments.get(1).cloned().unwrap_or(Value::Int(0));
        match builtin {
            Builtin::Min | Builtin::Max => return self.extreme(builtin, items, span),
            Builtin::Sum => {
                return items.into_iter().try_fold(start, |sum, item| {
                    self.binary(Operator::Add, sum, item, span)
                });
            }
            Builtin::All | Builtin::Any => {
                let operator = if builtin == Builtin::All {
                    Operator::BitAnd
                } else {
                    Operator::BitOr
                };
                return items.iter().try_fold(
                    Value::Int((builtin == Builtin::All).into()),
                    |so_far, item| {
                        let truth = self.boolean(item, span)?;
                        self.binary(operator, so_far, truth, span)
                    },
                );
            }
            Builtin::Reversed => items.reverse(),
            Builtin::Sorted => items = self.sort(items, span)?,
            Builtin::Enumerate => {
                for (at, item) in (0..).zip(&mut items) {
                    let number = self.binary(Operator::Add, start.clone(), Value::Int(at), span)?;
                    *item = self.list(vec![number, item.clone()], true, span)?;
                }
            }
            Builtin::Zip => {
                let lists = arguments
                    .iter()
                    .map(|list| self.items(list, span))
                    .collect::<Result<Vec<_>>>()?;
                let length = lists.iter().map(Vec::len).min().unwrap_or(0);
                let row = |at: usize| {
                    self.list(
                        lists.iter().map(|list| list[at].clone()).collect(),
                        true,
                        span,
                    )
                };
                items = (0..length).map(row).collect::<Result<_>>()?;
            }
            _ => {}
        }
        self.list(items, builtin == Builtin::Tuple, span)
    }

    pub(super) fn boolean(&mut self, value: &Value, span: Span) -> Result<Value> {
        let truth = self.truth(value, span)?;
        self.compare(Comparison::NotEqual, &truth, &Value::Int(0), span)
    }

    fn range(&mut self, arguments: &[Value], span: Span) -> Result<Value> {
        let mut bounds = [0, 0, 1];
        for (bound, argument) in bounds[usize::from(arguments.len() == 1)..]
            .iter_mut()
            .zip(arguments)
        {
            *bound = self.constant(argument, "the bound of a range", span)?;
        }
        if bounds[2] == 0 {
            return Err(Stop::fault(span, true, "a range has a step of 0"));
        }
        let range = Range::new(bounds[0], bounds[1], bounds[2]);
        if range.length > limits::LIST as u64 {
            let message = format!(
                "this range has {} numbers, more than the limit of {}",
                range.length,
                limits::LIST
            );
            return Err(Stop::limit(span, message));
        }
        Ok(Value::Range(Rc::new(range)))
    }

    fn extreme(&mut self, builtin: Builtin, items: Vec<Value>, span: Span) -> Result<Value> {
        let mut items = items.into_iter();
        let first = items.next().ok_or_else(|| {
            Stop::fault(span, true, "an empty list has no smallest or largest item")
        })?;
        items.try_fold(first, |best, item| {
            self.charge(2, span)?;
            if !matches!(
                (&best, &item),
                (Value::List(_), _) | (Value::Int(_), Value::Int(_))
            ) {
                let operation = if builtin == Builtin::Min {
                    Operation::Min
                } else {
                    Operation::Max
                };
                return self.apply(operation, &[best, item], span);
            }
            let order = self.order(&item, &best, span)?;
            let better = if builtin == Builtin::Min {
                order.is_lt()
            } else {
                order.is_gt()
            };
            Ok(if better { item } else { best })
        })
    }

    /// A merge sort, since a comparison can fail and the library's sorts cannot.
    fn sort(&mut self, mut items: Vec<Value>, span: Span) -> Result<Vec<Value>> {
        if items.len() < 2 {
            return Ok(items);
        }
        let later = items.split_off(items.len() / 2);
        let mut sorted = Vec::with_capacity(2 * later.len());
        let (earlier, mut later) = (
            self.sort(items, span)?,
            self.sort(later, span)?.into_iter().peekable(),
        );
        for item in earlier {
            while let Some(other) = later.peek()
                && self.order(other, &item, span)?.is_lt()
            {
                sorted.extend(later.next());
            }
            sorted.push(item);
        }
        sorted.extend(later);
        Ok(sorted)
    }

    fn find(&mut self, list: &Value, wanted: &Value, span: Span) -> Result<Value> {
        for (at, item) in (0..).zip(self.items(list, span)?) {
            let equal = self.compare(Comparison::Equal, &item, wanted, span)?;
            if self.constant(&equal, "a list that is searched", span)? == 1 {
                return Ok(Value::Int(at));
            }
        }
        Err(Stop::fault(span, true, "the value is not in the list"))
    }

    fn change(
        &mut self,
        method: Method,
        receiver: &Value,
        arguments: &[Value],
        span: Span,
    ) -> Result<Value> {
        let items = &self.changeable(receiver, span)?.items;
        let length = items.borrow().len();
        match (method, arguments) {
            (Method::Append, [item]) => items.borrow_mut().push(item.clone()),
            (Method::Extend, [more]) => {
                let more = self.items(more, span)?;
                items.borrow_mut().extend(more);
            }
            (Method::Insert, [index, item]) => {
                let index = self.constant(index, "the index of an inserted item", span)?;
                let at = (if index < 0 {
                    index + length as i64
                } else {
                    index
                })
                .clamp(0, length as i64) as usize;
                self.charge((length - at) / 8, span)?;
                items.borrow_mut().insert(at, item.clone());
            }
            (Method::Pop, _) => {
                let index = self.constant(
                    arguments.first().unwrap_or(&Value::Int(-1)),
                    "the index of a removed item",
                    span,
                )?;
                let at = position(index, length as u64, span)? as usize;
                self.charge((length - at) / 8, span)?;
                return Ok(items.borrow_mut().remove(at));
            }
            _ => {
                let mut changed = self.items(receiver, span)?;
                match method {
                    Method::Sort => changed = self.sort(changed, span)?,
                    _ => changed.reverse(),
                }
                items.replace(changed);
            }
        }
        let total = items.borrow().len();
        self.make_room_for(total - length, total, span)
            .map(|()| Value::None)
    }
}
