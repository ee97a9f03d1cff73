//! Takes a value as what an operation needs: a number, a truth or a sequence. Cells are read here.

use std::rc::Rc;

use dashu_int::IBig;

use crate::limits;
use crate::lower::budget::Metered;
use crate::lower::circuit::group::Arms;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::circuit::words::terms::Bounds;
use crate::lower::stop::{Class, Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{ArrayId, Choice, ObjectKind, Sequence, Value};
use crate::syntax::wrong_rank;

/// `value`, read if it is a cell, and as the open gates leave it.
#[inline]
pub fn read(store: &mut Store, value: &Value) -> Result<Value> {
    match value {
        Value::Number(Number::Int(_)) => Ok(value.clone()),
        Value::Number(number) => store.circuit().current(number).map(Value::Number),
        Value::Str(code) => store.circuit().current(code).map(Value::Str),
        Value::Cell(cell) => store.read(*cell),
        Value::Choice(choice) => read_choice(store, choice),
        _ => Ok(value.clone()),
    }
}

fn read_choice(store: &mut Store, choice: &Rc<Choice>) -> Result<Value> {
    let options = store.open_options(choice);
    let is_cell = |option: &Value| matches!(option, Value::Cell(_) | Value::Choice(_));
    let is_settled =
        |option: &Value| matches!(option, Value::Cell(cell) if store.is_settled(*cell));
    let merged = if store.is_tabulating() {
        return Err(Stop::Unsuited);
    } else if options.iter().all(|(_, option)| is_settled(option)) {
        // That is usual, and needs no gate.
        store.charge(4 * options.len())?;
        let mut values = Arms::with_capacity(options.len());
        for (group, option) in options {
            values.push((group, read(store, option)?));
        }
        store.heap.merge_options(choice.key, &values)?
    } else if options.len() == 1 || options.iter().any(|(_, option)| is_cell(option)) {
        store.each_option(choice, read)?
    } else {
        return Ok(Value::Choice(choice.clone()));
    };
    match merged {
        Value::Choice(_) => Ok(merged),
        _ => read(store, &merged),
    }
}

#[inline]
pub fn number(store: &mut Store, value: &Value) -> Result<Number> {
    match value {
        Value::Number(Number::Int(value)) => Ok(Number::Int(*value)),
        _ => number_slowly(store, value),
    }
}

fn number_slowly(store: &mut Store, value: &Value) -> Result<Number> {
    match read(store, value)? {
        Value::Number(number) => Ok(number),
        Value::Choice(choice) => {
            let merged =
                store.each_option(&choice, |store, option| Ok(number(store, option)?.into()))?;
            number(store, &merged)
        }
        Value::None => Err(Stop::fault("`None` is used as a number")),
        Value::Array(array, row) => Err(needs_indices(store, array, row.len())),
        other => Err(unexpected("a number", &other)),
    }
}

/// `value` as a number that is the same on every run. `purpose` names it in the error.
pub fn constant(store: &mut Store, value: &Value, purpose: &str) -> Result<IBig> {
    number(store, value)?
        .integer()
        .ok_or_else(|| not_constant(purpose))
}

pub fn not_constant(purpose: &str) -> Stop {
    Stop::symbolic(format!(
        "{purpose} must be a constant, but this depends on cells"
    ))
}

/// The error for a value of the wrong type. `None` may stand in for anything until it is used.
pub fn unexpected(wanted: &str, found: &Value) -> Stop {
    let message = format!("expected {wanted}, found {}", found.describe());
    match found {
        Value::Broken => Stop::Quiet,
        Value::None => Stop::raise(message),
        _ => Stop::mismatch(message),
    }
}

/// The error for an array that has only so many indices.
pub fn needs_indices(store: &Store, array: ArrayId, given: usize) -> Stop {
    let rank = store.arrays.get(array).shape.len();
    match wrong_rank(store.arrays.name(array), rank, given) {
        Some(error) => Stop::of(Class::Mismatch, error),
        None => Stop::error("expected a cell"),
    }
}

/// A number of few values that is not 0 just if `value` counts as true.
#[inline]
pub fn truth(store: &mut Store, value: &Value) -> Result<Number> {
    match value {
        Value::Number(Number::Int(value)) => Ok(Number::Int(*value)),
        _ => truth_slowly(store, value),
    }
}

fn truth_slowly(store: &mut Store, value: &Value) -> Result<Number> {
    let number = match read(store, value)? {
        Value::Number(number) => number,
        Value::None => Number::Int(0),
        Value::Choice(choice) => {
            let merged = store.each_option(&choice, boolean)?;
            number(store, &merged)?
        }
        function @ (Value::Function(_) | Value::Builtin(_)) => {
            return Err(unexpected("a number", &function).with_help("call it"));
        }
        collection => length(store, &collection)?,
    };
    store.circuit().truth(&number)
}

/// 1 if `value` counts as true, and otherwise 0.
pub fn boolean(store: &mut Store, value: &Value) -> Result<Value> {
    let truth = truth(store, value)?;
    store.circuit().boolean(&truth).map(Value::Number)
}

pub fn length(store: &mut Store, value: &Value) -> Result<Number> {
    match value {
        Value::Range(range) => Ok(Number::exactly(range.length.clone())),
        Value::Array(array, row) => row_length(store, *array, row),
        Value::Object(object) if object.kind != ObjectKind::List => {
            let entries = store.content(object)?;
            let mut present = entries.items.iter().step_by(3);
            present.try_fold(Number::Int(0), |count, is_there| {
                let is_there = number(store, is_there)?;
                store
                    .circuit()
                    .calculate(crate::syntax::Operator::Add, &count, &is_there)
            })
        }
        Value::Choice(choice) => {
            let merged =
                store.each_option(choice, |store, option| Ok(length(store, option)?.into()))?;
            number(store, &merged)
        }
        _ => Ok(sequence(store, value)?.length.clone()),
    }
}

/// The length of an array, or of one of its rows.
pub fn row_length(store: &mut Store, array: ArrayId, row: &[u32]) -> Result<Number> {
    let declared = store.arrays.get(array);
    match declared.lengths.get(row) {
        Some(&cell) => number(store, &Value::Cell(cell)),
        None => Ok(Number::Int(declared.capacity(row).unwrap_or(0).into())),
    }
}

/// The cell or the row at an index that is within the array's shape, if one is declared there.
pub fn element(store: &Store, array: ArrayId, index: &[u32]) -> Option<Value> {
    let declared = store.arrays.get(array);
    match index.len() == declared.shape.len() {
        true => declared.cell(index).map(Value::Cell),
        false => declared
            .capacity(index)
            .map(|_| Value::Array(array, index.into())),
    }
}

/// The items that a loop over `value` would give.
pub fn sequence(store: &mut Store, value: &Value) -> Result<Rc<Sequence>> {
    match value {
        Value::Tuple(items) | Value::Text(items) => store.current(items.clone()),
        Value::Object(object) if object.kind == ObjectKind::List => store.content(object),
        Value::Object(object) if object.kind == ObjectKind::Set => {
            let stop = Stop::error("the order of a set's items is not known");
            Err(stop.with_help("write `sorted(...)` around it"))
        }
        Value::Object(_) => unordered(store, value),
        Value::Str(code) => {
            let code = store.circuit().current(code)?;
            let characters = store.heap.characters(&code)?;
            store.current(characters)
        }
        Value::Range(range) => {
            let length = range_length(&range.length)?;
            store.heap.make_room(length, length)?;
            let items = (0..length).map(|at| range.get(at).into());
            Ok(Rc::new(Sequence::of(items.collect())))
        }
        Value::Array(array, row) => {
            let length = row_length(store, *array, row)?;
            let most = store.circuit().extent(&length)?.1 as u32;
            store.heap.make_room(most as usize, 0)?;
            let item = |at| element(store, *array, &[&row[..], &[at]].concat());
            let items = (0..most).map(item).collect::<Option<_>>().ok_or_else(|| {
                let name = store.arrays.name(*array);
                Stop::error(format!(
                    "`{name}` is no list, as not all its elements are declared"
                ))
            })?;
            Ok(Rc::new(Sequence { items, length }))
        }
        Value::Cell(cell) if store.arrays.cell(*cell).coding.is_text => {
            let text = store.read(*cell)?;
            sequence(store, &text)
        }
        Value::Choice(choice) => {
            let items =
                |store: &mut Store, option: &Value| sequence(store, option).map(Value::Tuple);
            let merged = store.each_option(choice, items)?;
            sequence(store, &merged)
        }
        _ => Err(unexpected("a list, a tuple, a string or a range", value)),
    }
}

/// As [`sequence`], where the order does not matter, so that a set will do.
pub fn unordered(store: &mut Store, value: &Value) -> Result<Rc<Sequence>> {
    match value {
        Value::Object(object) if object.kind != ObjectKind::List => {
            let entries = store.content(object)?;
            present(store, &entries, |entry| entry[1].clone())
        }
        Value::Choice(choice) => {
            let items =
                |store: &mut Store, option: &Value| unordered(store, option).map(Value::Tuple);
            let merged = store.each_option(choice, items)?;
            sequence(store, &merged)
        }
        _ => sequence(store, value),
    }
}

/// A part of each entry that is there, in a dictionary or a set.
pub fn present(
    store: &mut Store,
    entries: &Sequence,
    part: impl Fn(&[Value]) -> Value,
) -> Result<Rc<Sequence>> {
    let mut found = Sequence::of(Vec::new());
    let keys = Vec::from_iter(entries.items.chunks(3).map(|entry| &entry[1]));
    let most = store.heap.variety(&keys)?.unwrap_or(usize::MAX);
    for entry in entries.items.chunks(3) {
        let is_there = number(store, &entry[0])?;
        push_if(store, &mut found, &is_there, part(entry))?;
        if found.items.len() > most {
            found.items.truncate(most);
            found.length =
                (store.circuit()).suppose_within(&found.length, &Bounds::new(0, most))?;
        }
    }
    Ok(Rc::new(found))
}

/// Appends an item on the runs where `test`, which is 0 or 1, holds.
pub fn push_if(store: &mut Store, list: &mut Sequence, test: &Number, item: Value) -> Result<()> {
    if test.constant() == Some(0) {
        return Ok(());
    }
    let (least, most) = store.circuit().extent(&list.length)?;
    list.items.truncate(most as usize);
    for at in least.max(0) as usize..list.items.len() {
        let is_taken = store.circuit().has(&list.length, at)?;
        list.items[at] = store.heap.pick(&is_taken, &list.items[at], &item)?;
    }
    list.items.push(item);
    list.length = store
        .circuit()
        .calculate(crate::syntax::Operator::Add, &list.length, test)?;
    store.heap.make_room(1, list.items.len())
}

/// The number of items of a range that is to be listed or looped over.
pub fn range_length(length: &IBig) -> Result<usize> {
    let fitting = usize::try_from(length)
        .ok()
        .filter(|&length| length <= limits::LIST);
    fitting.ok_or_else(|| {
        let limit = limits::LIST;
        Stop::limit(format!(
            "this range has {length} numbers, more than the limit of {limit}"
        ))
    })
}

/// Folds the items that are there. `step` runs only on the runs that have the item.
pub fn fold<'a, G: Gates<'a>>(
    layer: &mut G,
    sequence: &Sequence,
    start: Value,
    mut step: impl FnMut(&mut G, &Value, usize, &Value) -> Result<Value>,
) -> Result<Value> {
    let mut so_far = start;
    for (at, item) in sequence.items.iter().enumerate() {
        layer.charge(2)?;
        let is_there = layer.circuit().has(&sequence.length, at)?;
        so_far = layer.when(&is_there, |layer, is_there| match is_there {
            true => step(layer, &so_far, at, item),
            false => Ok(so_far.clone()),
        })?;
    }
    Ok(so_far)
}

/// `function` of each item that is there.
pub fn map<'a, G: Gates<'a>>(
    layer: &mut G,
    sequence: &Sequence,
    mut function: impl FnMut(&mut G, usize, &Value) -> Result<Value>,
) -> Result<Rc<Sequence>> {
    let mut items = Vec::with_capacity(sequence.items.len());
    for (at, item) in sequence.items.iter().enumerate() {
        layer.charge(6)?;
        let is_there = layer.circuit().has(&sequence.length, at)?;
        let mut result = None;
        layer.when(&is_there, |layer, is_there| {
            if is_there {
                result = Some(function(layer, at, item)?);
            }
            Ok(Value::None)
        })?;
        // Without a result, every run that has this item has faulted.
        let Some(result) = result else { break };
        items.push(result);
    }
    let length = sequence.length.clone();
    layer.store().current(Rc::new(Sequence { items, length }))
}
