//! Dictionaries and sets: lists of entries, each of which may be there on some runs only.

use std::rc::Rc;

use super::comparison::{and_then, matches};
use super::list::select;
use super::operand::{self, fold, number, read, sequence, unexpected, unordered};
use crate::lower::budget::Metered;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::circuit::words::terms::Bounds;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{Object, ObjectKind, Sequence, Value};
use crate::syntax::{Comparison, Operator};

/// A dictionary of these pairs or of another's entries, or a set of these items.
pub fn make(store: &mut Store, kind: ObjectKind, source: Option<&Value>) -> Result<Value> {
    let made = store.heap.object(kind, Rc::new(Sequence::of(Vec::new())));
    if let (Value::Object(object), Some(source)) = (&made, source) {
        update(store, object, source)?;
    }
    Ok(made)
}

pub fn update(store: &mut Store, object: &Rc<Object>, source: &Value) -> Result<()> {
    match source {
        Value::Choice(choice) => {
            let each = |store: &mut Store, option: &Value| {
                update(store, object, option).map(|()| Value::None)
            };
            store.each_option(choice, each).map(drop)
        }
        Value::Object(other) if other.kind == object.kind => {
            each_entry(store, other, |store, key, value| {
                put(store, object, key, value)
            })
        }
        _ if object.kind == ObjectKind::Set => {
            let items = unordered(store, source)?;
            let add = |store: &mut Store, _: &Value, _, item: &Value| {
                put(store, object, item, &Value::None).map(|()| Value::None)
            };
            fold(store, &items, Value::None, add).map(drop)
        }
        _ => {
            let pairs = sequence(store, source)?;
            let add = |store: &mut Store, _: &Value, _, pair: &Value| {
                let pair = sequence(store, pair)?;
                let is_pair =
                    store
                        .circuit()
                        .compare(Comparison::Equal, &pair.length, &Number::Int(2))?;
                store.demand(&is_pair, || Stop::raise("an entry needs a key and a value"))?;
                put(store, object, &pair.items[0], &pair.items[1]).map(|()| Value::None)
            };
            fold(store, &pairs, Value::None, add).map(drop)
        }
    }
}

pub fn put(store: &mut Store, object: &Rc<Object>, key: &Value, value: &Value) -> Result<()> {
    let key = hashable(store, key)?;
    store.change(object, |store, entries| {
        if object.kind == ObjectKind::Set {
            return add(store, entries, &key);
        }
        let mut is_new = Number::Int(1);
        for (at, is_it) in matches(store, entries, &key)? {
            entries.items[at + 2] = store.heap.pick(&is_it, value, &entries.items[at + 2])?;
            is_new = store.circuit().pick(&is_it, &Number::Int(0), &is_new)?;
        }
        append(store, entries, is_new, [&key, value])
    })
}

/// A set has no order, so a member that has had an entry gets that one back.
fn add(store: &mut Store, entries: &mut Sequence, member: &Value) -> Result<()> {
    let own = entries
        .items
        .chunks(3)
        .position(|entry| entry[1].is(member));
    let mut is_new = Number::Int(1);
    for (at, is_it) in matches(store, entries, member)? {
        if Some(at / 3) != own {
            is_new = store.circuit().pick(&is_it, &Number::Int(0), &is_new)?;
        }
    }
    let Some(own) = own else {
        return append(store, entries, is_new, [member, &Value::None]);
    };
    entries.items[3 * own] = store
        .heap
        .pick(&is_new, &Value::int(1), &entries.items[3 * own])?;
    Ok(())
}

fn append(
    store: &mut Store,
    entries: &mut Sequence,
    is_new: Number,
    [key, value]: [&Value; 2],
) -> Result<()> {
    if store.circuit().current(&is_new)?.constant() != Some(0) {
        entries
            .items
            .extend([is_new.into(), key.clone(), value.clone()]);
        entries.length = Number::count(entries.items.len());
    }
    store.heap.make_room(3, entries.items.len() / 3)
}

/// The value at `key`. Without a `default`, there must be one.
pub fn get(
    store: &mut Store,
    object: &Object,
    key: &Value,
    default: Option<&Value>,
) -> Result<Value> {
    let (key, entries) = (hashable(store, key)?, store.content(object)?);
    let found = matches(store, &entries, &key)?;
    let mut which = Number::count(found.len());
    for (candidate, (_, is_it)) in found.iter().enumerate() {
        which = store
            .circuit()
            .pick(is_it, &Number::count(candidate), &which)?;
    }
    if default.is_none() {
        let candidates = Bounds::new(0, found.len().saturating_sub(1));
        let confined = store.circuit().confine(&which, &candidates)?;
        which = confined
            .filter(|_| !found.is_empty())
            .ok_or_else(|| missing(store, &key))?;
    }
    select(store, &which, |candidate| match found.get(candidate) {
        Some((at, _)) => Some(entries.items[at + 2].clone()),
        None => default.cloned(),
    })
}

/// The number of entries on the runs where `value` is a dictionary, and 0 on the others.
pub fn size(store: &mut Store, value: &Value) -> Result<Number> {
    match value {
        Value::Object(object) if object.kind == ObjectKind::Dict => operand::length(store, value),
        Value::Choice(choice)
            if choice
                .options
                .iter()
                .any(|o| o.1.object(ObjectKind::Dict).is_some()) =>
        {
            let merged = store.each_option(choice, |store, one| Ok(size(store, one)?.into()))?;
            number(store, &merged)
        }
        _ => Ok(Number::Int(0)),
    }
}

pub fn contains(store: &mut Store, object: &Object, key: &Value) -> Result<Number> {
    let (key, entries) = (hashable(store, key)?, store.content(object)?);
    let mut found = matches(store, &entries, &key)?.into_iter();
    found.try_fold(Number::Int(0), |any, (_, is_it)| {
        store.circuit().calculate(Operator::BitOr, &any, &is_it)
    })
}

/// Takes out the entry with this key, if there is one.
pub fn discard(store: &mut Store, object: &Rc<Object>, key: &Value) -> Result<()> {
    let key = hashable(store, key)?;
    store.change(object, |store, entries| {
        for (at, is_it) in matches(store, entries, &key)? {
            entries.items[at] = store
                .heap
                .pick(&is_it, &Value::int(0), &entries.items[at])?;
            if is_it.constant().is_some() {
                entries.items.drain(at..at + 3);
                entries.length = Number::count(entries.items.len());
            }
        }
        Ok(())
    })
}

/// `|`, `&`, `-` or `^` of two sets, or `|` of two dictionaries.
pub fn combine(
    store: &mut Store,
    operator: Operator,
    a: &Rc<Object>,
    b: &Value,
) -> Result<Rc<Sequence>> {
    let sample = Value::Object(a.clone());
    let b = b
        .object(a.kind)
        .ok_or_else(|| unexpected(sample.describe(), b))?;
    let made = make(store, a.kind, None)?;
    let Value::Object(result) = &made else {
        return Err(Stop::Quiet);
    };
    let mut keep = |from: &Rc<Object>, other: &Object, if_shared: Option<bool>| {
        each_entry(store, from, |store, key, value| {
            let mut is_kept = Number::Int(1);
            if let Some(if_shared) = if_shared {
                let is_shared = contains(store, other, key)?;
                let wanted = Number::Int(if_shared.into());
                is_kept = store
                    .circuit()
                    .compare(Comparison::Equal, &is_shared, &wanted)?;
            }
            and_then(store, &is_kept, |store| {
                put(store, result, key, value).map(|()| Number::Int(0))
            })
            .map(drop)
        })
    };
    match (operator, a.kind) {
        (Operator::BitOr, _) => keep(a, b, None).and_then(|()| keep(b, a, None))?,
        (Operator::BitAnd, ObjectKind::Set) => keep(a, b, Some(true))?,
        (Operator::Subtract, ObjectKind::Set) => keep(a, b, Some(false))?,
        (Operator::BitXor, ObjectKind::Set) => {
            keep(a, b, Some(false)).and_then(|()| keep(b, a, Some(false)))?
        }
        _ => return Err(unexpected("a number", &sample)),
    }
    store.content(result)
}

fn each_entry(
    store: &mut Store,
    object: &Object,
    mut visit: impl FnMut(&mut Store, &Value, &Value) -> Result<()>,
) -> Result<()> {
    for entry in store.content(object)?.items.chunks(3) {
        let is_there = number(store, &entry[0])?;
        and_then(store, &is_there, |store| {
            visit(store, &entry[1], &entry[2]).map(|()| Number::Int(0))
        })?;
    }
    Ok(())
}

/// A key with its cells read.
fn hashable(store: &mut Store, key: &Value) -> Result<Value> {
    match read(store, key)? {
        Value::Tuple(items) => {
            let each =
                |store: &mut Store, _, item: &Value| store.nested(|store| hashable(store, item));
            let items = store.current(items)?;
            operand::map(store, &items, each).map(Value::Tuple)
        }
        Value::Choice(choice) => store.each_option(&choice, hashable),
        key @ (Value::Object(_) | Value::Array(..)) => {
            let stop = Stop::mismatch(format!(
                "{} cannot be a key, or be in a set",
                key.describe()
            ));
            Err(stop.with_help("make it a tuple"))
        }
        key => Ok(key),
    }
}

fn missing(store: &Store, key: &Value) -> Stop {
    match key {
        Value::Str(Number::Int(code)) => Stop::raise(format!(
            "there is no key {:?}",
            store.heap.strings.text(*code)
        )),
        Value::Number(Number::Int(key)) => Stop::raise(format!("there is no key {key}")),
        _ => Stop::raise("there is no such key").at_run_time(),
    }
}
