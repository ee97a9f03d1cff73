//! The built-in functions that call no function of the model.

use std::rc::Rc;

use super::comparison::{ALL, ANY, combine};
use super::operand::{self, boolean, fold, number, read, sequence, unexpected, unordered};
use super::operators::binary;
use super::{dictionary, list, numerals, slices, text};
use crate::lower::circuit::Operation;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::circuit::words::terms::Bounds;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::gate::Gates;
use crate::lower::values::strings::character;
use crate::lower::values::value::{ObjectKind, Sequence, Value};
use crate::syntax::{Builtin, Comparison, Operator};

/// The number of `arguments` has been checked.
pub fn call(store: &mut Store, builtin: Builtin, arguments: &[Value]) -> Result<Value> {
    let start = arguments.get(1).cloned().unwrap_or(Value::int(0));
    let items = match (builtin, arguments) {
        (Builtin::Bool, [value]) => return boolean(store, value),
        (Builtin::Len, [value]) => return operand::length(store, value).map(Value::Number),
        (
            Builtin::Abs
            | Builtin::Pow
            | Builtin::Divmod
            | Builtin::Range
            | Builtin::Chr
            | Builtin::Bin
            | Builtin::Hex,
            _,
        ) => {
            let numbers = arguments.iter().map(|argument| number(store, argument));
            let numbers = numbers.collect::<Result<Vec<_>>>()?;
            return on_numbers(store, builtin, &numbers);
        }
        (Builtin::Int | Builtin::Str | Builtin::Ord, [value, rest @ ..]) => {
            return convert(store, builtin, value, rest);
        }
        (Builtin::Isinstance, [value, types]) => return is_instance(store, value, types),
        (Builtin::Dict, _) => return dictionary::make(store, ObjectKind::Dict, arguments.first()),
        (Builtin::Set, _) => return dictionary::make(store, ObjectKind::Set, arguments.first()),
        (Builtin::Sum, [items, ..]) => {
            let (items, start) = (unordered(store, items)?, read(store, &start)?);
            return fold(store, &items, start, |store, sum, _, item| {
                binary(store, Operator::Add, sum, item)
            });
        }
        (Builtin::All | Builtin::Any, [items]) => {
            let (items, how) = (
                unordered(store, items)?,
                if builtin == Builtin::All { ALL } else { ANY },
            );
            let truth = |store: &mut Store, _, item: &Value| {
                boolean(store, item).and_then(|truth| number(store, &truth))
            };
            return combine(store, &items, how, truth).map(Value::Number);
        }
        (Builtin::Zip, _) => zip(store, arguments)?,
        (Builtin::Reversed, [items]) => {
            let items = sequence(store, items)?;
            list::reversed(store, &items)?
        }
        (Builtin::Enumerate, [items, ..]) => {
            let (mut pairs, start) = (
                Rc::unwrap_or_clone(sequence(store, items)?),
                number(store, &start)?,
            );
            store.heap.make_room(4 * pairs.items.len(), 0)?;
            for (at, item) in (0..).zip(&mut pairs.items) {
                *item = Value::tuple(vec![store.circuit().add(&start, at)?.into(), item.clone()]);
            }
            Rc::new(pairs)
        }
        (Builtin::List | Builtin::Tuple, [items]) => sequence(store, items)?,
        (Builtin::List | Builtin::Tuple, []) => Rc::new(Sequence::of(Vec::new())),
        _ => {
            let stop = Stop::error("`next` takes only a generator expression in a model");
            return Err(stop.with_help("write `next((x for x in items if test), default)`"));
        }
    };
    Ok(match builtin {
        Builtin::Tuple => Value::Tuple(items),
        _ => store.heap.object(ObjectKind::List, items),
    })
}

/// A tuple of the items at each position that all of them have.
pub fn zip(store: &mut Store, lists: &[Value]) -> Result<Rc<Sequence>> {
    let lists = lists.iter().map(|list| sequence(store, list));
    let lists = lists.collect::<Result<Vec<_>>>()?;
    let mut length = lists
        .first()
        .map_or(Number::Int(0), |list| list.length.clone());
    for list in &lists {
        length = store
            .circuit()
            .apply(Operation::Min, &[&length, &list.length])?;
    }
    let most = lists.iter().map(|list| list.items.len()).min().unwrap_or(0);
    store.heap.make_room(most * (2 + lists.len()), 0)?;
    let row = |at: usize| Value::tuple(lists.iter().map(|list| list.items[at].clone()).collect());
    store.current(Rc::new(Sequence {
        items: (0..most).map(row).collect(),
        length,
    }))
}

fn on_numbers(store: &mut Store, builtin: Builtin, numbers: &[Number]) -> Result<Value> {
    let (zero, one, circuit) = (&Number::Int(0), &Number::Int(1), store.circuit());
    match (builtin, numbers) {
        (Builtin::Range, [stop]) => slices::range(store, [zero, stop, one]),
        (Builtin::Range, [start, stop, step @ ..]) => {
            slices::range(store, [start, stop, step.first().unwrap_or(one)])
        }
        (Builtin::Bin, [value]) => numerals::write(store, value, 2, "0b"),
        (Builtin::Hex, [value]) => numerals::write(store, value, 16, "0x"),
        (Builtin::Chr, [code]) => {
            let refusal =
                || Stop::raise("no character has this number").in_source_if(code.is_in_source());
            let code = circuit
                .confine(code, &Bounds::new(0, u32::from(char::MAX)))?
                .ok_or_else(refusal)?;
            let column = circuit.column(&code)?;
            if column.live().any(|(_, code)| character(code).is_none()) {
                return Err(Stop::error("a string of a model cannot hold a surrogate"));
            }
            Ok(Value::Str(if code.varies() {
                column.map(|code| code)
            } else {
                code
            }))
        }
        (Builtin::Divmod, [a, b]) => {
            let mut part = |operator| circuit.calculate(operator, a, b).map(Value::Number);
            Ok(Value::tuple(vec![
                part(Operator::Divide)?,
                part(Operator::Modulo)?,
            ]))
        }
        (Builtin::Pow, [a, b]) => circuit.calculate(Operator::Power, a, b).map(Value::Number),
        (Builtin::Pow, [a, b, c]) => circuit
            .apply(Operation::ModularPower, &[a, b, c])
            .map(Value::Number),
        _ => circuit
            .apply(Operation::Abs, &[&numbers[0]])
            .map(Value::Number),
    }
}

/// `int`, `str` or `ord`.
fn convert(store: &mut Store, builtin: Builtin, value: &Value, rest: &[Value]) -> Result<Value> {
    let value = read(store, value)?;
    match (builtin, &value, rest) {
        (_, Value::Choice(choice), _) => {
            store.each_option(choice, |store, value| convert(store, builtin, value, rest))
        }
        (Builtin::Int, ..) if value.is_string() => {
            let radix = rest
                .first()
                .map(|radix| operand::constant(store, radix, "the base of `int`"));
            let radix = radix
                .transpose()?
                .map_or(Some(10), |radix| u32::try_from(radix).ok());
            let radix = radix.filter(|radix| (2..=36).contains(radix));
            numerals::parse(
                store,
                &value,
                radix.ok_or_else(|| Stop::error("the base must be from 2 to 36"))?,
            )
        }
        (Builtin::Int, _, []) => number(store, &value).map(Value::Number),
        (Builtin::Str, Value::Number(number), _) => numerals::write(store, number, 10, ""),
        (Builtin::Str, Value::None, _) => Ok(store.heap.string("None")),
        (Builtin::Str, ..) if value.is_string() => Ok(value),
        (Builtin::Str, ..) => Err(unexpected("a number or a string", &value)
            .with_help("`\"\".join(items)` joins strings")),
        (Builtin::Ord, ..) => {
            let text = text::characters(store, &value)?;
            let is_one =
                store
                    .circuit()
                    .compare(Comparison::Equal, &text.length, &Number::Int(1))?;
            store.demand(&is_one, || Stop::raise("`ord` needs one character"))?;
            let only = text.items.first().ok_or(Stop::Quiet)?;
            text::of_character(store, only, |only| u32::from(only).into()).map(Value::Number)
        }
        _ => Err(unexpected("a string", &value)),
    }
}

fn is_instance(store: &mut Store, value: &Value, types: &Value) -> Result<Value> {
    let own = match value {
        Value::Choice(choice) => {
            return store.each_option(choice, |store, value| is_instance(store, value, types));
        }
        Value::Cell(cell) if store.arrays.cell(*cell).coding.is_text => Some(Builtin::Str),
        Value::Number(_) | Value::Cell(_) => Some(Builtin::Int),
        Value::Str(_) | Value::Text(_) => Some(Builtin::Str),
        Value::Tuple(_) => Some(Builtin::Tuple),
        Value::Object(object) if object.kind == ObjectKind::Dict => Some(Builtin::Dict),
        Value::Object(object) if object.kind == ObjectKind::Set => Some(Builtin::Set),
        Value::Object(_) | Value::Array(..) => Some(Builtin::List),
        _ => None,
    };
    let types = match types {
        Value::Tuple(types) => &types.items[..],
        one => std::slice::from_ref(one),
    };
    let mut is_one = false;
    for sort in types {
        use Builtin::{Dict, Int, List, Set, Str, Tuple};
        let Value::Builtin(sort @ (Int | Str | List | Tuple | Dict | Set)) = sort else {
            let stop = Stop::error("`isinstance` knows only int, str, list, tuple, dict and set");
            return Err(stop.with_help("`True` and `False` are the integers 1 and 0"));
        };
        is_one |= own == Some(*sort);
    }
    Ok(Value::int(is_one.into()))
}
