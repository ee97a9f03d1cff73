//! The methods of integers, lists, dictionaries, sets and strings, but for `sort`.

use std::rc::Rc;

use super::comparison::{COUNT, combine, equal};
use super::indexing::unchangeable;
use super::operand::{number, present, read, sequence};
use super::{dictionary, list, text};
use crate::lower::circuit::Operation;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{Object, ObjectKind, Sequence, Value};
use crate::syntax::{METHODS, Method};

pub fn call(
    store: &mut Store,
    method: Method,
    receiver: &Value,
    arguments: &[Value],
) -> Result<Value> {
    let receiver = read(store, receiver)?;
    match (method, &receiver) {
        (_, Value::Choice(choice)) => store.each_option(choice, |store, receiver| {
            call(store, method, receiver, arguments)
        }),
        (Method::BitCount | Method::BitLength, Value::Number(number)) => {
            let operation = match method {
                Method::BitCount => Operation::BitCount,
                _ => Operation::BitLength,
            };
            store
                .circuit()
                .apply(operation, &[number])
                .map(Value::Number)
        }
        // A few strings stay a few strings.
        (_, Value::Str(code)) => store.each_value(
            code,
            |code| code,
            |store, own| {
                let own = crate::lower::circuit::number::Number::Int(own);
                let characters = store.heap.characters(&own)?;
                text::method(store, method, &characters, arguments)
                    .unwrap_or_else(|| Err(absent(method, &receiver)))
            },
        ),
        (_, Value::Text(_)) => {
            let characters = sequence(store, &receiver)?;
            text::method(store, method, &characters, arguments)
                .unwrap_or_else(|| Err(absent(method, &receiver)))
        }
        (Method::Copy, Value::Object(object)) => {
            let content = store.content(object)?;
            Ok(store.heap.object(object.kind, content))
        }
        (Method::Clear, Value::Object(object)) => store
            .replace(object, Rc::new(Sequence::of(Vec::new())))
            .map(|()| Value::None),
        (_, Value::Object(object)) if object.kind != ObjectKind::List => {
            of_keyed(store, method, object, arguments)
                .unwrap_or_else(|| Err(absent(method, &receiver)))
        }
        (_, Value::Object(_) | Value::Tuple(_) | Value::Range(_) | Value::Array(..)) => {
            of_sequence(store, method, &receiver, arguments)
        }
        _ => Err(absent(method, &receiver)),
    }
}

fn of_sequence(
    store: &mut Store,
    method: Method,
    receiver: &Value,
    arguments: &[Value],
) -> Result<Value> {
    let changeable = || {
        receiver
            .object(ObjectKind::List)
            .ok_or_else(|| unchangeable(receiver))
    };
    match (method, arguments) {
        (Method::Copy, _) => {
            let items = sequence(store, receiver)?;
            return Ok(list::shaped_as(store, receiver, items));
        }
        (Method::Count, [wanted]) => {
            let items = sequence(store, receiver)?;
            return combine(store, &items, COUNT, |store, _, item| {
                equal(store, item, wanted)
            })
            .map(Value::Number);
        }
        (Method::Index, [wanted]) => {
            let items = sequence(store, receiver)?;
            return list::index_of(store, &items, wanted).map(Value::Number);
        }
        (Method::Pop, [] | [_]) => {
            let index = arguments
                .first()
                .map(|index| number(store, index))
                .transpose()?;
            return store.change(changeable()?, |store, items| {
                list::pop(store, items, index.as_ref())
            });
        }
        (Method::Append, [item]) => store.change(changeable()?, |store, items| {
            list::push(store, items, item.clone())
        })?,
        (Method::Extend, [more]) => {
            let more = sequence(store, more)?;
            store.change(changeable()?, |store, items| {
                list::extend(store, items, &more)
            })?
        }
        (Method::Insert, [index, item]) => {
            let index = number(store, index)?;
            store.change(changeable()?, |store, items| {
                list::insert(store, items, &index, item.clone())
            })?
        }
        (Method::Remove, [wanted]) => {
            let items = sequence(store, receiver)?;
            let at = list::index_of(store, &items, wanted)?;
            store.change(changeable()?, |store, items| {
                list::pop(store, items, Some(&at))
            })?;
        }
        (Method::Reverse, _) => {
            let items = sequence(store, receiver)?;
            let items = list::reversed(store, &items)?;
            store.replace(changeable()?, items)?
        }
        (Method::Clear, _) => return Err(unchangeable(receiver)),
        _ => return Err(absent(method, receiver)),
    }
    Ok(Value::None)
}

/// `None` if a dictionary or a set has no such method.
fn of_keyed(
    store: &mut Store,
    method: Method,
    object: &Rc<Object>,
    arguments: &[Value],
) -> Option<Result<Value>> {
    let nothing = |result: Result<()>| result.map(|()| Value::None);
    let default = arguments.get(1);
    Some(match (method, object.kind, arguments.first()) {
        (Method::Update, _, Some(source)) => nothing(dictionary::update(store, object, source)),
        (Method::Add, ObjectKind::Set, Some(item)) => {
            nothing(dictionary::put(store, object, item, &Value::None))
        }
        (Method::Discard, ObjectKind::Set, Some(item)) => {
            nothing(dictionary::discard(store, object, item))
        }
        (Method::Remove, ObjectKind::Set, Some(key))
        | (Method::Pop, ObjectKind::Dict, Some(key)) => {
            dictionary::get(store, object, key, default)
                .and_then(|value| dictionary::discard(store, object, key).map(|()| value))
        }
        (Method::Pop, ObjectKind::Set, _) => {
            let stop = Stop::error("the order of a set's items is not known");
            Err(stop.with_help("take `min(...)` of it, and `remove` that"))
        }
        (Method::Get, ObjectKind::Dict, Some(key)) => {
            dictionary::get(store, object, key, default.or(Some(&Value::None)))
        }
        (Method::Setdefault, ObjectKind::Dict, Some(key)) => {
            dictionary::get(store, object, key, default.or(Some(&Value::None)))
                .and_then(|value| dictionary::put(store, object, key, &value).map(|()| value))
        }
        (Method::Keys | Method::Values | Method::Items, ObjectKind::Dict, _) => {
            let part = |entry: &[Value]| match method {
                Method::Keys => entry[1].clone(),
                Method::Values => entry[2].clone(),
                _ => Value::tuple(entry[1..].to_vec()),
            };
            let parts = store
                .content(object)
                .and_then(|entries| present(store, &entries, part));
            parts.map(|parts| store.heap.object(ObjectKind::List, parts))
        }
        _ => return None,
    })
}

pub fn absent(method: Method, receiver: &Value) -> Stop {
    let name = METHODS
        .iter()
        .find(|known| known.1 == method)
        .map_or("", |known| known.0);
    let message = format!(
        "{} has no method `{name}` with these arguments",
        receiver.describe()
    );
    match receiver {
        Value::None => Stop::raise(message),
        Value::Array(..) => Stop::mismatch(message)
            .with_help("an array is a list; `\"\".join(array)` makes a string of its characters"),
        _ => Stop::mismatch(message),
    }
}
