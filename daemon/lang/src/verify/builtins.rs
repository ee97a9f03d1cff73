//! Built-in functions, methods and slices.

use std::rc::Rc;

use super::operators::arithmetic;
use super::value::{Sequence, Value};
use super::{Machine, Outcome, fault};
use crate::limits;
use crate::syntax::{Builtin, Method, Operator, Span};

impl Machine<'_> {
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Value],
        span: Span,
    ) -> Outcome<Value> {
        let number = |at: usize| self.number(&arguments[at], span);
        let items = || {
            arguments
                .first()
                .map_or(Ok(Vec::new()), |list| Ok(list.sequence(span)?.to_vec()))
        };
        let truths = || {
            items().and_then(|items| {
                items
                    .iter()
                    .map(|item| self.is_true(item, span))
                    .collect::<Outcome<Vec<_>>>()
            })
        };
        let list = |items: Vec<Value>| Value::sequence_of(items, false);
        let tuple = |items: Vec<Value>| Value::sequence_of(items, true);
        Ok(match (builtin, arguments.len()) {
            (Builtin::Int, _) => Value::Int(number(0)?),
            (Builtin::Bool, _) => Value::Int(self.is_true(&arguments[0], span)?.into()),
            (Builtin::Abs, _) => Value::Int(arithmetic(
                Operator::Multiply,
                number(0)?,
                number(0)?.signum(),
                span,
            )?),
            (Builtin::Pow, 2) => {
                self.operate(Operator::Power, &arguments[0], &arguments[1], span)?
            }
            (Builtin::Pow, _) => {
                Value::Int(modular_power(number(0)?, number(1)?, number(2)?, span)?)
            }
            (Builtin::Divmod, _) => {
                let part = |operator| self.operate(operator, &arguments[0], &arguments[1], span);
                tuple(vec![part(Operator::Divide)?, part(Operator::Modulo)?])
            }
            (Builtin::Range, 1) => range(0, number(0)?, 1, span)?,
            (Builtin::Range, 2) => range(number(0)?, number(1)?, 1, span)?,
            (Builtin::Range, _) => range(number(0)?, number(1)?, number(2)?, span)?,
            (Builtin::Len, _) => Value::Int(arguments[0].sequence(span)?.len() as i64),
            (Builtin::List, _) => list(items()?),
            (Builtin::Tuple, _) => tuple(items()?),
            (Builtin::Reversed, _) => list(items()?.into_iter().rev().collect()),
            (Builtin::Sorted, _) => list(self.sorted(items()?, span)?),
            (Builtin::All, _) => Value::Int((!truths()?.contains(&false)).into()),
            (Builtin::Any, _) => Value::Int(truths()?.contains(&true).into()),
            (Builtin::Sum, _) => {
                let start = self.loaded(arguments.get(1).unwrap_or(&Value::Int(0)), span)?;
                items()?.iter().try_fold(start, |sum, item| {
                    self.operate(Operator::Add, &sum, item, span)
                })?
            }
            (Builtin::Enumerate, given) => {
                let start = if given == 2 { number(1)? } else { 0 };
                let pair = |(at, item)| {
                    Ok(tuple(vec![
                        Value::Int(arithmetic(Operator::Add, start, at, span)?),
                        item,
                    ]))
                };
                list((0..).zip(items()?).map(pair).collect::<Outcome<_>>()?)
            }
            (Builtin::Zip, _) => {
                let lists = arguments
                    .iter()
                    .map(|list| list.sequence(span))
                    .collect::<Outcome<Vec<_>>>()?;
                list(
                    (0..)
                        .map_while(|at| {
                            lists
                                .iter()
                                .map(|list| list.get(at))
                                .collect::<Option<_>>()
                                .map(tuple)
                        })
                        .collect(),
                )
            }
            (Builtin::Min | Builtin::Max, given) => {
                let mut candidates = if given == 1 {
                    items()?
                } else {
                    arguments.to_vec()
                }
                .into_iter();
                let Some(mut best) = candidates.next() else {
                    return fault(span, "the list is empty");
                };
                for candidate in candidates {
                    let order = self.order(&candidate, &best, span)?;
                    if order.is_ne() && order.is_gt() == (builtin == Builtin::Max) {
                        best = candidate;
                    }
                }
                best
            }
            _ => return fault(span, "this is not valid"),
        })
    }

    pub(super) fn method(
        &mut self,
        method: Method,
        receiver: &Value,
        arguments: &[Value],
        span: Span,
    ) -> Outcome<Value> {
        let result = |number: i64| Ok(Value::Int(number));
        match method {
            Method::BitCount => {
                return result(
                    self.number(receiver, span)?
                        .unsigned_abs()
                        .count_ones()
                        .into(),
                );
            }
            Method::BitLength => {
                return result(
                    self.number(receiver, span)?
                        .unsigned_abs()
                        .checked_ilog2()
                        .map_or(0, |log| log + 1)
                        .into(),
                );
            }
            Method::Count => return result(self.occurrences(&arguments[0], receiver, span)?),
            Method::Index => {
                for (at, item) in (0..).zip(receiver.sequence(span)?.to_vec()) {
                    if self.same(&item, &arguments[0], span)? {
                        return result(at);
                    }
                }
                return fault(span, "the value is not in the list");
            }
            Method::Pop => {
                let index = arguments
                    .first()
                    .map_or(Ok(-1), |index| self.number(index, span))?;
                let at = receiver.sequence(span)?.position(index, span)?;
                return Ok(receiver.list(span)?.borrow_mut().remove(at));
            }
            Method::Append => receiver.list(span)?.borrow_mut().push(arguments[0].clone()),
            Method::Extend => {
                let mut more = arguments[0].sequence(span)?.to_vec();
                receiver.list(span)?.borrow_mut().append(&mut more);
            }
            Method::Insert => {
                let at = slice_bound(
                    self.number(&arguments[0], span)?,
                    receiver.sequence(span)?.len() as i64,
                    1,
                );
                receiver
                    .list(span)?
                    .borrow_mut()
                    .insert(at as usize, arguments[1].clone());
            }
            Method::Copy => {
                return self.slice(receiver, &[Value::None, Value::None, Value::None], span);
            }
            Method::Reverse => receiver.list(span)?.borrow_mut().reverse(),
            Method::Sort => {
                let sorted = self.sorted(receiver.sequence(span)?.to_vec(), span)?;
                receiver.list(span)?.replace(sorted);
            }
            _ => return fault(span, "this is not valid"),
        }
        if receiver.sequence(span)?.len() > limits::LIST {
            fault(span, "the list is too long")
        } else {
            Ok(Value::None)
        }
    }

    pub(super) fn slice(&self, base: &Value, bounds: &[Value], span: Span) -> Outcome<Value> {
        let sequence = base.sequence(span)?;
        let length = sequence.len() as i64;
        let given = |at: usize, default: i64| {
            if matches!(bounds[at], Value::None) {
                Ok(default)
            } else {
                self.number(&bounds[at], span)
            }
        };
        let step = given(2, 1)?;
        let (first, last) = if step < 0 {
            (length, -length - 1)
        } else {
            (0, length)
        };
        let [start, stop] =
            [given(0, first)?, given(1, last)?].map(|bound| slice_bound(bound, length, step));
        let positions = range(start, stop, step, span)?.sequence(span)?.to_vec();
        let items = positions
            .iter()
            .filter_map(|at| sequence.get(self.number(at, span).ok()? as usize));
        Ok(Value::sequence_of(items.collect(), sequence.is_tuple()))
    }

    /// `value`, read if it is a cell.
    pub(super) fn loaded(&self, value: &Value, span: Span) -> Outcome<Value> {
        match value {
            Value::Cell(_) => self.number(value, span).map(Value::Int),
            _ => Ok(value.clone()),
        }
    }

    /// Merges sorted halves, since a comparison can fault and the library's sorts cannot.
    fn sorted(&mut self, mut items: Vec<Value>, span: Span) -> Outcome<Vec<Value>> {
        if items.len() < 2 {
            return Ok(items);
        }
        let back = items.split_off(items.len() / 2);
        let (mut front, mut back) = (self.sorted(items, span)?, self.sorted(back, span)?);
        let mut largest_first = Vec::new();
        while let (Some(a), Some(b)) = (front.last(), back.last()) {
            let larger = if self.order(a, b, span)?.is_gt() {
                &mut front
            } else {
                &mut back
            };
            largest_first.extend(larger.pop());
        }
        Ok(front
            .into_iter()
            .chain(back)
            .chain(largest_first.into_iter().rev())
            .collect())
    }
}

fn slice_bound(bound: i64, length: i64, step: i64) -> i64 {
    let backwards = i64::from(step < 0);
    if bound < 0 {
        (bound + length).max(-backwards)
    } else {
        bound.min(length - backwards)
    }
}

fn range(start: i64, stop: i64, step: i64, span: Span) -> Outcome<Value> {
    let (distance, stride) = (i128::from(stop) - i128::from(start), i128::from(step));
    match (distance + stride - stride.signum()).checked_div(stride) {
        Some(length) if length <= limits::LIST as i128 => {
            Ok(Value::Sequence(Rc::new(Sequence::Range {
                start,
                step,
                length: length.max(0) as usize,
            })))
        }
        Some(_) => fault(span, "the range is too long"),
        None => fault(span, "a step of 0"),
    }
}

fn modular_power(base: i64, mut exponent: i64, modulus: i64, span: Span) -> Outcome<i64> {
    if exponent < 0 || modulus == 0 {
        return fault(span, "a negative exponent, or a modulus of 0");
    }
    let (mut square, mut power) = (i128::from(base), 1);
    while exponent > 0 {
        if exponent % 2 == 1 {
            power = power * square % i128::from(modulus);
        }
        square = square * square % i128::from(modulus);
        exponent /= 2;
    }
    arithmetic(Operator::Modulo, power as i64, modulus, span)
}
