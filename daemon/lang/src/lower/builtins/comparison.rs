//! Equality and order of any two values. Each result is 0 or 1.

use super::operand::{self, fold, number, read, sequence, unexpected};
use crate::lower::budget::Metered;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{ObjectKind, Sequence, Value};
use crate::syntax::{Comparison, Operator};

/// The types whose values can equal each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Scalar,
    List,
    Tuple,
    Keyed(ObjectKind),
    Other,
}

pub fn sort_of(value: &Value) -> Sort {
    match value {
        _ if value.is_scalar() => Sort::Scalar,
        Value::Object(object) if object.kind != ObjectKind::List => Sort::Keyed(object.kind),
        Value::Object(_) | Value::Range(_) | Value::Array(..) => Sort::List,
        Value::Tuple(_) => Sort::Tuple,
        _ => Sort::Other,
    }
}

/// `body` where `test` holds, and 0 elsewhere.
pub fn and_then(
    store: &mut Store,
    test: &Number,
    mut body: impl FnMut(&mut Store) -> Result<Number>,
) -> Result<Number> {
    let result = store.when(test, |store, holds| match holds {
        true => body(store).map(Value::Number),
        false => Ok(Value::int(0)),
    })?;
    number(store, &result)
}

/// Combines a number for each item that is there, starting from `start`.
pub fn combine(
    store: &mut Store,
    items: &Sequence,
    (operator, start): (Operator, i64),
    mut of: impl FnMut(&mut Store, usize, &Value) -> Result<Number>,
) -> Result<Number> {
    let total = fold(
        store,
        items,
        Value::int(start),
        |store, so_far, at, item| {
            let (own, so_far) = (of(store, at, item)?, number(store, so_far)?);
            store
                .circuit()
                .calculate(operator, &so_far, &own)
                .map(Value::Number)
        },
    )?;
    number(store, &total)
}

pub const ALL: (Operator, i64) = (Operator::BitAnd, 1);
pub const ANY: (Operator, i64) = (Operator::BitOr, 0);
pub const COUNT: (Operator, i64) = (Operator::Add, 0);

pub fn equal(store: &mut Store, a: &Value, b: &Value) -> Result<Number> {
    let (sort, other) = (sort_of(a), sort_of(b));
    match (a, b) {
        (Value::Number(a), Value::Number(b)) | (Value::Str(a), Value::Str(b)) => {
            store.circuit().compare(Comparison::Equal, a, b)
        }
        _ if sort == Sort::Scalar && other == Sort::Scalar => {
            match (read(store, a)?, read(store, b)?) {
                (Value::Number(a), Value::Number(b)) | (Value::Str(a), Value::Str(b)) => {
                    store.circuit().compare(Comparison::Equal, &a, &b)
                }
                (a, b) if a.is_string() && b.is_string() => equal_items(store, &a, &b),
                (a, b) => by_option(store, &a, &b, equal).unwrap_or(Ok(Number::Int(0))),
            }
        }
        _ if let Some(result) = by_mixed_option(store, a, b) => result,
        (Value::Function(_) | Value::Builtin(_), Value::None)
        | (Value::None, Value::Function(_) | Value::Builtin(_)) => Ok(Number::Int(0)),
        (Value::Function(_) | Value::Builtin(_), Value::Function(_) | Value::Builtin(_)) => {
            Ok(Number::Int(a.is(b).into()))
        }
        (Value::Function(_) | Value::Builtin(_), _)
        | (_, Value::Function(_) | Value::Builtin(_)) => {
            Err(Stop::mismatch("a function cannot be compared").with_help("call it"))
        }
        _ if sort != other => Ok(Number::Int(0)),
        _ if let Sort::Keyed(_) = sort => {
            let sizes = (operand::length(store, a)?, operand::length(store, b)?);
            let is_as_large = store
                .circuit()
                .compare(Comparison::Equal, &sizes.0, &sizes.1)?;
            and_then(store, &is_as_large, |store| is_within(store, a, b))
        }
        _ if sort == Sort::Other => Ok(Number::Int(a.is(b).into())),
        _ => equal_items(store, a, b),
    }
}

/// Whether `a` comes before `b`; for sets, whether it is a proper subset.
pub fn less(store: &mut Store, a: &Value, b: &Value) -> Result<Number> {
    let (a, b) = (read(store, a)?, read(store, b)?);
    match (&a, &b, sort_of(&a)) {
        (Value::Number(a), Value::Number(b), _) => store.circuit().compare(Comparison::Less, a, b),
        _ if let Some(result) = by_option(store, &a, &b, less) => result,
        (Value::None, ..) | (_, Value::None, _) => Err(Stop::fault("`None` is used as a number")),
        (.., sort) if sort != sort_of(&b) || a.is_string() != b.is_string() => {
            Err(unexpected(a.describe(), &b))
        }
        (.., Sort::Keyed(ObjectKind::Set)) => {
            let sizes = (operand::length(store, &a)?, operand::length(store, &b)?);
            let is_smaller = store
                .circuit()
                .compare(Comparison::Less, &sizes.0, &sizes.1)?;
            and_then(store, &is_smaller, |store| is_within(store, &a, &b))
        }
        (.., Sort::Keyed(_) | Sort::Other) => Err(unexpected("a number", &a)),
        _ => {
            let (left, right) = (sequence(store, &a)?, sequence(store, &b)?);
            less_from(store, [&left, &right], 0, a.is_string())
        }
    }
}

/// Whether each entry of the dictionary or set `a` is one of `b`.
pub fn is_within(store: &mut Store, a: &Value, b: &Value) -> Result<Number> {
    let [Value::Object(a), Value::Object(b)] = [a, b] else {
        return Ok(Number::Int(0));
    };
    let (own, others) = (store.content(a)?, store.content(b)?);
    let mut all = Number::Int(1);
    for entry in own.items.chunks(3) {
        let is_there = number(store, &entry[0])?;
        let is_missing = and_then(store, &is_there, |store| {
            let mut found = Number::Int(0);
            for (at, is_it) in matches(store, &others, &entry[1])? {
                let is_same = and_then(store, &is_it, |store| {
                    store.nested(|store| equal(store, &entry[2], &others.items[at + 2]))
                })?;
                found = store
                    .circuit()
                    .calculate(Operator::BitOr, &found, &is_same)?;
            }
            store.circuit().not(&found)
        })?;
        all = store.circuit().pick(&is_missing, &Number::Int(0), &all)?;
    }
    Ok(all)
}

/// Where the entries begin that may have this key, each with whether it does.
pub fn matches(store: &mut Store, entries: &Sequence, key: &Value) -> Result<Vec<(usize, Number)>> {
    let mut found = Vec::new();
    store.charge(entries.items.len() / 8)?;
    for (at, entry) in entries.items.chunks(3).enumerate() {
        if let (Value::Number(a), Value::Number(b)) | (Value::Str(a), Value::Str(b)) =
            (&entry[1], key)
            && matches!((a.constant(), b.constant()), (Some(a), Some(b)) if a != b)
        {
            continue;
        }
        let is_there = number(store, &entry[0])?;
        let is_it = and_then(store, &is_there, |store| equal(store, &entry[1], key))?;
        match is_it.constant() {
            Some(0) => {}
            Some(_) => return Ok(vec![(3 * at, is_it)]),
            None => found.push((3 * at, is_it)),
        }
    }
    Ok(found)
}

type Relation = fn(&mut Store, &Value, &Value) -> Result<Number>;

/// The relation for each option, if either value is a choice.
fn by_option(
    store: &mut Store,
    a: &Value,
    b: &Value,
    relation: Relation,
) -> Option<Result<Number>> {
    let merged = match (a, b) {
        (Value::Choice(a), _) => store.each_option(a, |store, a| Ok(relation(store, a, b)?.into())),
        (_, Value::Choice(b)) => store.each_option(b, |store, b| Ok(relation(store, a, b)?.into())),
        _ => return None,
    };
    Some(merged.and_then(|merged| number(store, &merged)))
}

/// Equality for each option of a choice that is not all cells, which so need not be read.
fn by_mixed_option(store: &mut Store, a: &Value, b: &Value) -> Option<Result<Number>> {
    match (a, b) {
        (Value::Choice(choice), _) if !choice.is_scalar => by_option(store, a, b, equal),
        (_, Value::Choice(choice)) if !choice.is_scalar => by_option(store, b, a, equal),
        _ => None,
    }
}

/// Every cell in two lists of one length is read, even after a difference.
fn equal_items(store: &mut Store, a: &Value, b: &Value) -> Result<Number> {
    let lengths = (operand::length(store, a)?, operand::length(store, b)?);
    let is_as_long = store
        .circuit()
        .compare(Comparison::Equal, &lengths.0, &lengths.1)?;
    and_then(store, &is_as_long, |store| {
        let (mut left, mut right) = (sequence(store, a)?, sequence(store, b)?);
        if right.items.len() < left.items.len() {
            std::mem::swap(&mut left, &mut right);
        }
        combine(store, &left, ALL, |store, at, item| {
            store.nested(|store| equal(store, item, &right.items[at]))
        })
    })
}

/// Whether one sequence comes before the other, given that they agree before `at`.
fn less_from(
    store: &mut Store,
    sides: [&Sequence; 2],
    mut at: usize,
    is_text: bool,
) -> Result<Number> {
    let [left, right] = sides;
    let is_shorter = |store: &mut Store| {
        store
            .circuit()
            .compare(Comparison::Less, &left.length, &right.length)
    };
    let first_differs = |store: &mut Store, a: &Value, b: &Value| match (a, b) {
        (Value::Str(a), Value::Str(b)) if is_text => {
            store.circuit().compare(Comparison::Less, a, b)
        }
        _ => less(store, a, b),
    };
    loop {
        let (Some(a), Some(b)) = (left.items.get(at), right.items.get(at)) else {
            return is_shorter(store);
        };
        store.charge(3)?;
        let has_left = store.circuit().has(&left.length, at)?;
        let have_both = and_then(store, &has_left, |store| {
            store.circuit().has(&right.length, at)
        })?;
        let agree = and_then(store, &have_both, |store| {
            store.nested(|store| equal(store, a, b))
        })?;
        at += 1;
        if agree.constant() == Some(1) {
            continue;
        }
        let result = store.when(&agree, |store, agree| {
            store.nested(|store| match agree {
                true => less_from(store, sides, at, is_text).map(Value::Number),
                false => store.when(&have_both, |store, have_both| match have_both {
                    true => first_differs(store, a, b).map(Value::Number),
                    false => is_shorter(store).map(Value::Number),
                }),
            })
        })?;
        return number(store, &result);
    }
}
