//! The binary operators and the comparisons, on values of any type.

use std::rc::Rc;

use super::comparison::{ANY, Sort, and_then, combine, equal, is_within, less, sort_of};
use super::operand::{needs_indices, number, read, sequence, unexpected};
use super::{dictionary, list, text};
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Class, Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{ObjectKind, Range, Value};
use crate::syntax::{Comparison, Operator};

#[inline]
pub fn binary(store: &mut Store, operator: Operator, a: &Value, b: &Value) -> Result<Value> {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => {
            store.circuit().calculate(operator, a, b).map(Value::Number)
        }
        _ => binary_slowly(store, operator, a, b),
    }
}

fn binary_slowly(store: &mut Store, operator: Operator, a: &Value, b: &Value) -> Result<Value> {
    let (a, b) = (read(store, a)?, read(store, b)?);
    let is_sequence =
        |value: &Value| value.is_string() || matches!(sort_of(value), Sort::List | Sort::Tuple);
    match (operator, &a, &b) {
        (_, Value::Choice(a), _) => store.each_option(a, |store, a| binary(store, operator, a, &b)),
        (_, _, Value::Choice(b)) => store.each_option(b, |store, b| binary(store, operator, &a, b)),
        (_, Value::Object(object), _) if object.kind != ObjectKind::List => {
            let entries = dictionary::combine(store, operator, object, &b)?;
            Ok(store.heap.object(object.kind, entries))
        }
        (Operator::Add, ..) if is_sequence(&a) && !matches!(b, Value::Number(_)) => {
            if a.is_string() != b.is_string() || !is_sequence(&b) {
                return Err(unexpected(a.describe(), &b));
            }
            let (mut items, more) = (
                Rc::unwrap_or_clone(sequence(store, &a)?),
                sequence(store, &b)?,
            );
            store.heap.make_room(items.items.len(), 0)?;
            list::extend(store, &mut items, &more)?;
            Ok(list::shaped_as(store, &a, Rc::new(items)))
        }
        (Operator::Multiply, items, Value::Number(times))
        | (Operator::Multiply, Value::Number(times), items)
            if is_sequence(items) =>
        {
            let own = sequence(store, items)?;
            let repeated = list::repeat(store, &own, times)?;
            Ok(list::shaped_as(store, items, repeated))
        }
        (Operator::Modulo, ..) if a.is_string() => {
            let stop = Stop::mismatch("formatting with `%` is not supported in a model");
            Err(stop.with_help("write a formatted string: `f\"{name}-{n:02d}\"`"))
        }
        _ => {
            let (a, b) = (number(store, &a)?, number(store, &b)?);
            store
                .circuit()
                .calculate(operator, &a, &b)
                .map(Value::Number)
        }
    }
}

/// What `a` becomes by `a += b` or its like. A list, a set or a dictionary changes in place.
pub fn update(store: &mut Store, operator: Operator, a: &Value, b: &Value) -> Result<Value> {
    match a {
        Value::Choice(choice) if !choice.is_scalar => {
            store.each_option(choice, |store, a| update(store, operator, a, b))
        }
        Value::Object(object) if operator == Operator::Add && object.kind == ObjectKind::List => {
            let more = sequence(store, b)?;
            store.change(object, |store, items| list::extend(store, items, &more))?;
            Ok(a.clone())
        }
        Value::Object(object) => {
            let result = binary(store, operator, a, b)?;
            let adopt = |store: &mut Store, result: &Value| {
                let own = result.object(object.kind).ok_or(Stop::Quiet)?;
                let content = store.content(own)?;
                store.replace(object, content).map(|()| a.clone())
            };
            match &result {
                Value::Choice(choice) => store.each_option(choice, adopt),
                _ => adopt(store, &result),
            }
        }
        _ => binary(store, operator, a, b),
    }
}

/// 1 or 0.
#[inline]
pub fn compare(store: &mut Store, comparison: Comparison, a: &Value, b: &Value) -> Result<Number> {
    match (a, b) {
        (Value::Number(a), Value::Number(b))
            if !matches!(comparison, Comparison::In | Comparison::NotIn) =>
        {
            store.circuit().compare(comparison, a, b)
        }
        _ => compare_slowly(store, comparison, a, b),
    }
}

fn compare_slowly(
    store: &mut Store,
    comparison: Comparison,
    a: &Value,
    b: &Value,
) -> Result<Number> {
    let is_membership = matches!(comparison, Comparison::In | Comparison::NotIn);
    if !is_membership && a.is_scalar() && b.is_scalar() {
        let (a, b) = (read(store, a)?, read(store, b)?);
        if let (Value::Number(a), Value::Number(b)) = (&a, &b) {
            return store.circuit().compare(comparison, a, b);
        }
    }
    // Python would find them unequal, but it is far more likely that an index is missing.
    if let (Value::Array(array, row), other) | (other, Value::Array(array, row)) = (a, b)
        && !is_membership
        && matches!(other, Value::Number(_) | Value::Cell(_))
    {
        let stop = needs_indices(store, *array, row.len());
        return Err(stop.edit(|problem| problem.class = Class::Error));
    }
    let opposite = match comparison {
        Comparison::Equal => return equal(store, a, b),
        Comparison::In => return contains(store, b, a),
        Comparison::Less => return less(store, a, b),
        Comparison::Greater => return less(store, b, a),
        Comparison::LessOrEqual => return at_most(store, a, b),
        Comparison::GreaterOrEqual => return at_most(store, b, a),
        Comparison::NotEqual => equal(store, a, b)?,
        Comparison::NotIn => contains(store, b, a)?,
    };
    store.circuit().not(&opposite)
}

fn at_most(store: &mut Store, a: &Value, b: &Value) -> Result<Number> {
    let merged = match (a, b) {
        (Value::Choice(a), _) => {
            store.each_option(a, |store, a| Ok(at_most(store, a, b)?.into()))?
        }
        (_, Value::Choice(b)) => {
            store.each_option(b, |store, b| Ok(at_most(store, a, b)?.into()))?
        }
        _ if a
            .object(ObjectKind::Set)
            .and(b.object(ObjectKind::Set))
            .is_some() =>
        {
            return is_within(store, a, b);
        }
        _ => {
            let is_greater = less(store, b, a)?;
            return store.circuit().not(&is_greater);
        }
    };
    number(store, &merged)
}

fn contains(store: &mut Store, whole: &Value, part: &Value) -> Result<Number> {
    match read(store, whole)? {
        Value::Choice(choice) => {
            let merged = store.each_option(&choice, |store, whole| {
                Ok(contains(store, whole, part)?.into())
            })?;
            number(store, &merged)
        }
        Value::Object(object) if object.kind != ObjectKind::List => {
            dictionary::contains(store, &object, part)
        }
        Value::Range(range) => in_range(store, &range, part),
        whole if whole.is_string() => {
            let characters = sequence(store, &whole)?;
            let found = text::find(store, &characters, part)?;
            store
                .circuit()
                .compare(Comparison::GreaterOrEqual, &found, &Number::Int(0))
        }
        whole => {
            let items = sequence(store, &whole)?;
            combine(store, &items, ANY, |store, _, item| {
                equal(store, part, item)
            })
        }
    }
}

fn in_range(store: &mut Store, range: &Range, part: &Value) -> Result<Number> {
    if range.length.is_zero() {
        return Ok(Number::Int(0));
    }
    let value = match read(store, part)? {
        Value::Number(value) => value,
        Value::Choice(choice) => {
            let merged = store.each_option(&choice, |store, part| {
                Ok(in_range(store, range, part)?.into())
            })?;
            return number(store, &merged);
        }
        _ => return Ok(Number::Int(0)),
    };
    let [start, step, length] =
        [&range.start, &range.step, &range.length].map(|n| Number::exactly(n.clone()));
    let circuit = store.circuit();
    let distance = circuit.calculate(Operator::Subtract, &value, &start)?;
    let at = circuit.calculate(Operator::Divide, &distance, &step)?;
    let rest = circuit.calculate(Operator::Modulo, &distance, &step)?;
    let is_on_step = circuit.not(&rest)?;
    and_then(store, &is_on_step, |store| {
        let is_after = store
            .circuit()
            .compare(Comparison::GreaterOrEqual, &at, &Number::Int(0))?;
        and_then(store, &is_after, |store| {
            store.circuit().compare(Comparison::Less, &at, &length)
        })
    })
}
