//! Works on the items of lists, tuples and strings, whose lengths may depend on cells.

use std::rc::Rc;

use dashu_int::IBig;

use super::comparison::{and_then, equal};
use super::operand::{fold, number, push_if, sequence};
use crate::lower::budget::Metered;
use crate::lower::circuit::Operation;
use crate::lower::circuit::group::Arms;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::circuit::words::terms::Bounds;
use crate::lower::request::Leniency;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{ObjectKind, Sequence, Value};
use crate::syntax::{Comparison, Operator};

/// A value of the type of `like`, with these items. An array or a range gives a list.
pub fn shaped_as(store: &mut Store, like: &Value, items: Rc<Sequence>) -> Value {
    match like {
        Value::Str(_) | Value::Text(_) => store.heap.text(items),
        Value::Tuple(_) => Value::Tuple(items),
        _ => store.heap.object(ObjectKind::List, items),
    }
}

/// The sequence that `make` gives for each value of `number`, as one.
pub fn by_value(
    store: &mut Store,
    number: &Number,
    mut make: impl FnMut(&mut Store, i64) -> Result<Rc<Sequence>>,
) -> Result<Rc<Sequence>> {
    let merged = store.each_value(
        number,
        |value| value,
        |store, value| make(store, value).map(Value::Tuple),
    )?;
    sequence(store, &merged)
}

/// Where `index` points in a sequence, which it must. A negative one counts from the end.
pub fn position(store: &mut Store, index: &Number, length: &Number) -> Result<Number> {
    if let (&Number::Int(index @ 0..), &Number::Int(length)) = (index, length)
        && index < length
    {
        return Ok(Number::Int(index));
    }
    let is_lenient = store.arrays.request.excuses(Leniency::Indices);
    let circuit = store.circuit();
    let is_negative = circuit.compare(Comparison::Less, index, &Number::Int(0))?;
    let at = match is_negative.constant() {
        _ if is_lenient => circuit.calculate(Operator::Modulo, index, length)?,
        Some(0) => circuit.current(index)?,
        _ => {
            let from_end = circuit.calculate(Operator::Add, index, length)?;
            circuit.pick(&is_negative, &from_end, index)?
        }
    };
    let most = circuit.bounds(length)?.most;
    let is_before_end = circuit.compare(Comparison::Less, &at, length)?;
    if most > IBig::ZERO
        && (!length.varies() || circuit.demand(&is_before_end)?)
        && let Some(at) = circuit.confine(&at, &Bounds::new(0, most - IBig::ONE))?
    {
        return Ok(at);
    }
    let message = match (index.integer(), length.integer()) {
        (Some(index), Some(length)) => {
            format!("index {index} is out of range for a list of length {length}")
        }
        _ => "this index is out of range".into(),
    };
    Err(Stop::raise(message).in_source_if(index.is_in_source() && length.is_in_source()))
}

/// `item` of a position, for each that `at` can be.
pub fn select(
    store: &mut Store,
    at: &Number,
    item: impl Fn(usize) -> Option<Value>,
) -> Result<Value> {
    if let Some(constant) = at.constant() {
        let item = item(constant as usize).ok_or(Stop::Quiet)?;
        return Ok(if at.is_in_source() {
            item
        } else {
            item.at_run_time()
        });
    }
    let column = store.circuit().column(at)?;
    let groups = column.groups(|at| at);
    store.charge(12 * groups.len())?;
    let options = groups
        .into_iter()
        .filter_map(|(group, at)| Some((group, item(at as usize)?)));
    store.heap.choice(column.root, Arms::from_iter(options))
}

pub fn get(store: &mut Store, list: &Sequence, index: &Number) -> Result<Value> {
    let at = position(store, index, &list.length)?;
    select(store, &at, |at| list.items.get(at).cloned())
}

pub fn set(store: &mut Store, list: &mut Sequence, index: &Number, value: &Value) -> Result<()> {
    let at = position(store, index, &list.length)?;
    if let Some(at) = at.constant() {
        *list.items.get_mut(at as usize).ok_or(Stop::Quiet)? = value.clone();
        return Ok(());
    }
    let column = store.circuit().column(&at)?;
    let value = merged_once(store, value)?;
    for (_, at) in column.groups(|at| at) {
        store.charge(column.entries.len())?;
        let is_it = column.map(|entry| i64::from(entry == at));
        if let Some(item) = list.items.get_mut(at as usize) {
            *item = store.heap.pick(&is_it, &value, item)?;
        }
    }
    Ok(())
}

/// A choice of Params or Inputs as its value, since it is about to be merged many times.
fn merged_once(store: &mut Store, value: &Value) -> Result<Value> {
    match value {
        Value::Choice(choice) if choice.depth > 0 => {
            store.heap.merge_options(choice.key, &choice.options)
        }
        _ => Ok(value.clone()),
    }
}

pub fn push(store: &mut Store, list: &mut Sequence, item: Value) -> Result<()> {
    push_if(store, list, &Number::Int(1), item)
}

pub fn extend(store: &mut Store, list: &mut Sequence, more: &Sequence) -> Result<()> {
    let total = store
        .circuit()
        .calculate(Operator::Add, &list.length, &more.length)?;
    store
        .heap
        .make_room(more.items.len(), list.items.len() + more.items.len())?;
    if let Some(length) = list.length.constant() {
        list.items.truncate(length as usize);
        list.items.extend_from_slice(&more.items);
    } else {
        let joined = by_value(store, &list.length, |store, length| {
            let own = list.items.get(..length as usize).ok_or(Stop::Quiet)?;
            store.heap.make_room(own.len() + more.items.len(), 0)?;
            Ok(Rc::new(Sequence::of([own, &more.items].concat())))
        })?;
        list.items.clone_from(&joined.items);
    }
    list.length = total;
    Ok(())
}

pub fn repeat(store: &mut Store, list: &Sequence, times: &Number) -> Result<Rc<Sequence>> {
    let times = store
        .circuit()
        .apply(Operation::Max, &[times, &Number::Int(0)])?;
    let (_, most) = store.circuit().extent(&times)?;
    let length = store
        .circuit()
        .calculate(Operator::Multiply, &list.length, &times)?;
    let longest = by_value(store, &list.length, |store, length| {
        let own = list.items.get(..length as usize).ok_or(Stop::Quiet)?;
        let total = own.len().saturating_mul(most as usize);
        store.heap.make_room(total, total)?;
        Ok(Rc::new(Sequence::of(
            own.iter().cycle().take(total).cloned().collect(),
        )))
    })?;
    store.current(Rc::new(Sequence {
        items: longest.items.clone(),
        length,
    }))
}

pub fn reversed(store: &mut Store, list: &Sequence) -> Result<Rc<Sequence>> {
    by_value(store, &list.length, |store, length| {
        let own = list.items.get(..length as usize).ok_or(Stop::Quiet)?;
        store.heap.make_room(own.len(), 0)?;
        Ok(Rc::new(Sequence::of(own.iter().rev().cloned().collect())))
    })
}

pub fn insert(store: &mut Store, list: &mut Sequence, index: &Number, item: Value) -> Result<()> {
    let at = bound(store, index, &list.length, 0)?;
    let least = store.circuit().extent(&at)?.0 as usize;
    store.heap.make_room(
        1 + list.items.len().saturating_sub(least) / 32,
        list.items.len() + 1,
    )?;
    list.length = store.circuit().add(&list.length, 1)?;
    if at.constant().is_some() && least <= list.items.len() {
        list.items.insert(least, item);
        return Ok(());
    }
    list.items.push(item.clone());
    for place in (least..list.items.len()).rev() {
        let mut own = item.clone();
        if place + 1 < list.items.len() {
            let stays = store.circuit().has(&at, place)?;
            own = store.heap.pick(&stays, &list.items[place], &own)?;
        }
        let moves = store
            .circuit()
            .compare(Comparison::Less, &at, &Number::count(place))?;
        let before = &list.items[place.saturating_sub(1)];
        list.items[place] = store.heap.pick(&moves, before, &own)?;
    }
    Ok(())
}

/// Takes out the item at `index`, or the last.
pub fn pop(store: &mut Store, list: &mut Sequence, index: Option<&Number>) -> Result<Value> {
    let at = position(store, index.unwrap_or(&Number::Int(-1)), &list.length)?;
    let item = select(store, &at, |at| list.items.get(at).cloned())?;
    if let Some(at) = at.constant() {
        store.charge((list.items.len() - at as usize) / 8)?;
        list.items.remove(at as usize);
    } else {
        let least = store.circuit().extent(&at)?.0 as usize;
        for place in (least + 1..list.items.len()).filter(|_| index.is_some()) {
            let stays =
                store
                    .circuit()
                    .compare(Comparison::GreaterOrEqual, &at, &Number::count(place))?;
            list.items[place - 1] =
                store
                    .heap
                    .pick(&stays, &list.items[place - 1], &list.items[place])?;
        }
        list.items.pop();
    }
    let shorter = store.circuit().add(&list.length, -1)?;
    list.length = store
        .circuit()
        .suppose_within(&shorter, &Bounds::new(0, list.items.len()))?;
    Ok(item)
}

/// The position of the first item that equals `wanted`, which there must be.
pub fn index_of(store: &mut Store, list: &Sequence, wanted: &Value) -> Result<Number> {
    let found = fold(store, list, Value::int(-1), |store, found, at, item| {
        let found = number(store, found)?;
        let is_open = store
            .circuit()
            .compare(Comparison::Less, &found, &Number::Int(0))?;
        let is_it = and_then(store, &is_open, |store| equal(store, item, wanted))?;
        store
            .circuit()
            .pick(&is_it, &Number::count(at), &found)
            .map(Value::Number)
    })?;
    let found = number(store, &found)?;
    let confined = store
        .circuit()
        .confine(&found, &Bounds::new(0, list.items.len()))?;
    confined.ok_or_else(|| {
        Stop::raise("the value is not in the list").in_source_if(found.is_in_source())
    })
}

/// An index that counts from the end if it is negative, brought within `-back..=length - back`.
pub fn bound(store: &mut Store, index: &Number, length: &Number, back: i64) -> Result<Number> {
    let circuit = store.circuit();
    let is_negative = circuit.compare(Comparison::Less, index, &Number::Int(0))?;
    let from_end = match is_negative.constant() {
        Some(0) => index.clone(),
        _ => circuit.calculate(Operator::Add, index, length)?,
    };
    let at = circuit.pick(&is_negative, &from_end, index)?;
    let last = circuit.add(length, -back)?;
    let at = circuit.apply(Operation::Max, &[&at, &Number::Int(-back)])?;
    circuit.apply(Operation::Min, &[&at, &last])
}
