//! Slices and ranges, whose ends and steps may depend on cells.

use std::rc::Rc;

use super::list::{bound, by_value, extend, set};
use super::operand::{self, number, read, sequence};
use crate::lower::circuit::Operation;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{ObjectKind, Range, Sequence, Value};
use crate::syntax::{Comparison, Operator};

/// `list[start:stop:step]`.
pub fn slice(store: &mut Store, list: &Sequence, parts: &[Value]) -> Result<Rc<Sequence>> {
    let step = optional(store, &parts[2])?.unwrap_or(Number::Int(1));
    let (start, stop) = (optional(store, &parts[0])?, optional(store, &parts[1])?);
    let is_step = store.circuit().boolean(&step)?;
    store.demand(&is_step, || Stop::raise("a slice has a step of 0"))?;
    let most = Number::count(list.items.len() + 1);
    let least = store
        .circuit()
        .calculate(Operator::Subtract, &Number::Int(0), &most)?;
    let step = store.circuit().apply(Operation::Min, &[&step, &most])?;
    let step = store.circuit().apply(Operation::Max, &[&step, &least])?;
    by_value(store, &step, |store, step| {
        if step == 0 {
            return Err(Stop::Quiet);
        }
        let [start, stop] = ends(store, &list.length, [start.as_ref(), stop.as_ref()], step)?;
        let length = count(store, &start, &stop, step)?;
        let most = store.circuit().extent(&length)?.1;
        let longest = by_value(store, &start, |store, start| {
            let at = |n: i64| {
                list.items
                    .get(usize::try_from(start + n * step).ok()?)
                    .cloned()
            };
            let items = Vec::from_iter((0..most).map_while(at));
            store.heap.make_room(items.len(), 0)?;
            Ok(Rc::new(Sequence::of(items)))
        })?;
        store.current(Rc::new(Sequence {
            items: longest.items.clone(),
            length,
        }))
    })
}

/// `list[start:stop:step] = items`.
pub fn splice(
    store: &mut Store,
    list: &Sequence,
    parts: &[Value],
    items: &Sequence,
) -> Result<Rc<Sequence>> {
    let step = optional(store, &parts[2])?.unwrap_or(Number::Int(1));
    let mut result = list.clone();
    if step
        .constant()
        .ok_or_else(|| operand::not_constant("the step of a slice that is assigned"))?
        != 1
    {
        let places = Sequence {
            items: (0..list.items.len())
                .map(|at| Number::count(at).into())
                .collect(),
            length: list.length.clone(),
        };
        let places = slice(store, &places, parts)?;
        let fits = store
            .circuit()
            .compare(Comparison::Equal, &places.length, &items.length)?;
        store.demand(&fits, || {
            Stop::raise("this slice has another length than what it is set to")
        })?;
        for (at, (place, item)) in places.items.iter().zip(&items.items).enumerate() {
            let is_there = store.circuit().has(&places.length, at)?;
            let changed = store.when(&is_there, |store, is_there| {
                let mut own = result.clone();
                if is_there {
                    let place = number(store, place)?;
                    set(store, &mut own, &place, item)?;
                }
                Ok(Value::Tuple(Rc::new(own)))
            })?;
            result = Rc::unwrap_or_clone(sequence(store, &changed)?);
        }
        return Ok(Rc::new(result));
    }
    let given = (optional(store, &parts[0])?, optional(store, &parts[1])?);
    let [start, stop] = ends(store, &list.length, [given.0.as_ref(), given.1.as_ref()], 1)?;
    let stop = store.circuit().apply(Operation::Max, &[&start, &stop])?;
    let rest = slice(store, list, &[stop.into(), Value::None, Value::None])?;
    result.length = start;
    let mut result = Rc::unwrap_or_clone(store.current(Rc::new(result))?);
    extend(store, &mut result, items)?;
    extend(store, &mut result, &rest)?;
    Ok(Rc::new(result))
}

/// `range(start, stop, step)`: itself if they are constants, and otherwise the list of its numbers.
pub fn range(store: &mut Store, [start, stop, step]: [&Number; 3]) -> Result<Value> {
    let is_step = store.circuit().boolean(step)?;
    store.demand(&is_step, || Stop::fault("a range has a step of 0"))?;
    if let [Some(start), Some(stop), Some(step)] = [start, stop, step].map(Number::integer) {
        return Ok(Value::Range(Rc::new(Range::new(start, stop, step))));
    }
    let step = match step {
        Number::Big(_) => {
            return Err(operand::not_constant(
                "the bound of a range with so large a step",
            ));
        }
        _ => step,
    };
    let numbers = by_value(store, step, |store, step| {
        if step == 0 {
            return Err(Stop::Quiet);
        }
        let length = count(store, start, stop, step)?;
        let most =
            operand::range_length(&store.circuit().bounds(&length)?.most).map_err(|stop| {
                stop.with_help("loop over a range of constants, and `break` from it")
            })?;
        store.heap.make_room(most, most)?;
        let mut items = Vec::with_capacity(most);
        for at in 0..most {
            let circuit = store.circuit();
            let distance =
                circuit.calculate(Operator::Multiply, &Number::count(at), &Number::Int(step))?;
            items.push(circuit.calculate(Operator::Add, start, &distance)?.into());
        }
        Ok(Rc::new(Sequence { items, length }))
    })?;
    Ok(store.heap.object(ObjectKind::List, numbers))
}

fn optional(store: &mut Store, value: &Value) -> Result<Option<Number>> {
    match value {
        Value::None => Ok(None),
        _ => read(store, value)
            .and_then(|value| number(store, &value))
            .map(Some),
    }
}

/// How many of `start`, `start + step` and so on come before `stop`.
fn count(store: &mut Store, start: &Number, stop: &Number, step: i64) -> Result<Number> {
    let circuit = store.circuit();
    let (near, far) = if step > 0 {
        (start, stop)
    } else {
        (stop, start)
    };
    let distance = circuit.calculate(Operator::Subtract, far, near)?;
    let distance = circuit.apply(Operation::Max, &[&distance, &Number::Int(0)])?;
    let rounded = circuit.add(&distance, step.abs() - 1)?;
    circuit.calculate(Operator::Divide, &rounded, &Number::Int(step.abs()))
}

/// Where a slice starts and stops, as positions from -1 to the length.
fn ends(
    store: &mut Store,
    length: &Number,
    given: [Option<&Number>; 2],
    step: i64,
) -> Result<[Number; 2]> {
    let back = i64::from(step < 0);
    let mut ends = [Number::Int(-back), store.circuit().add(length, -back)?];
    ends.rotate_left(back as usize);
    for (end, given) in ends.iter_mut().zip(given) {
        if let Some(given) = given {
            *end = bound(store, given, length, back)?;
        }
    }
    Ok(ends)
}
