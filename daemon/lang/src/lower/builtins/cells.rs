//! `set_to` and `observe_value`, on a cell, a choice of cells or a whole array.

use super::comparison::equal;
use super::operand::{element, fold, number, read, sequence, unexpected};
use crate::cells::{Kind, label};
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::circuit::words::terms::Bounds;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{ArrayId, CellId, Value};
use crate::syntax::{Comparison, Span};
use crate::value::Value as Member;

/// `target.set_to(value)`. A mistake in the value points at `place`.
pub fn set(store: &mut Store, target: &Value, value: &Value, place: Span) -> Result<()> {
    let cell = match target {
        Value::Choice(choice) => {
            let options = store.open_options(choice);
            return store
                .gate(choice.key, &options, |store, target| {
                    set(store, target, value, place)
                })
                .map(drop);
        }
        Value::Array(array, row) => return set_row(store, *array, row, value, place),
        Value::Cell(cell) => *cell,
        _ => return Err(not_a_cell(target)),
    };
    let number = content(store, cell, value).map_err(|stop| stop.at(place))?;
    match store.arrays.get(store.arrays.cell(cell).array).kind {
        Kind::Input => {
            let label = store.arrays.label(cell);
            let stop = Stop::error(format!(
                "`{label}` is an Input, so only an example can set it"
            ));
            Err(stop.with_help("declare a Var for values that the model computes"))
        }
        Kind::Param => {
            if !number.varies() {
                store.pin(cell, &number).map_err(|stop| stop.at(place))?;
            }
            observe(store, target, value)
        }
        Kind::Var | Kind::Output => store.set(cell, &number)?.map_err(|stop| stop.at(place)),
    }
}

/// `target.observe_value(value)`.
pub fn observe(store: &mut Store, target: &Value, value: &Value) -> Result<()> {
    let (name, value) = match target {
        Value::Cell(cell) => (store.arrays.label(*cell), read(store, value)?),
        Value::Choice(choice) if choice.is_scalar => ("this cell".into(), read(store, value)?),
        Value::Choice(choice) => {
            let each = |store: &mut Store, target: &Value| {
                observe(store, target, value).map(|()| Value::None)
            };
            return store.each_option(choice, each).map(drop);
        }
        Value::Array(array, row) => {
            let items = sequence(store, value)?;
            let rows = sequence(store, target)?;
            let is_as_long =
                store
                    .circuit()
                    .compare(Comparison::Equal, &rows.length, &items.length)?;
            let name = label(store.arrays.name(*array), row);
            store.demand(&is_as_long, || {
                Stop::fault(format!("`{name}` can never have this length"))
            })?;
            let each = |store: &mut Store, _: &Value, at: usize, own: &Value| {
                observe(store, own, items.items.get(at).ok_or(Stop::Quiet)?).map(|()| Value::None)
            };
            return fold(store, &rows, Value::None, each).map(drop);
        }
        _ => return Err(not_a_cell(target)),
    };
    if !value.is_scalar() {
        number(store, &value)?;
    }
    let is_equal = equal(store, target, &value)?;
    if store.circuit().demand(&is_equal)? {
        return Ok(());
    }
    let wanted = match &value {
        Value::Number(number) => number.integer().map(|number| number.to_string()),
        Value::Str(code) => code
            .constant()
            .map(|code| format!("{:?}", store.heap.strings.text(code))),
        _ => None,
    };
    let wanted = wanted.unwrap_or("this value".into());
    Err(Stop::fault(format!("`{name}` can never be {wanted}")).at_run_time())
}

fn not_a_cell(target: &Value) -> Stop {
    match target {
        Value::Broken => Stop::Quiet,
        _ => Stop::error(format!("expected a cell, found {}", target.describe())),
    }
}

/// The number that `value` is, or for a cell of strings its code.
fn content(store: &mut Store, cell: CellId, value: &Value) -> Result<Number> {
    let coding = store.arrays.cell(cell).coding.clone();
    let value = read(store, value)?;
    let unfit = |store: &Store, what: &str| {
        let (label, domain) = (store.arrays.label(cell), &coding.domain);
        Stop::fault(format!("`{label}` can hold {domain}, but is set to {what}"))
    };
    match value {
        Value::Number(number) if !coding.is_text => Ok(number),
        Value::Str(code) if coding.is_text => Ok(code),
        Value::Text(_) if coding.is_text => {
            let mut code = Value::None;
            for member in (0..).map_while(|at| coding.domain.value(at)) {
                if let Member::Text(text) = member {
                    let member = store.heap.string(&text);
                    let is_it = equal(store, &value, &member)?;
                    code = store.heap.pick(&is_it, &member, &code)?;
                }
            }
            content(store, cell, &code).map_err(|stop| match stop.ends_path() {
                true => unfit(store, "strings outside that").at_run_time(),
                false => stop,
            })
        }
        Value::Choice(choice) => {
            let wrap = if coding.is_text {
                Value::Str
            } else {
                Value::Number
            };
            let merged = store.each_option(&choice, |store, option| {
                content(store, cell, option).map(wrap)
            })?;
            content(store, cell, &merged)
        }
        Value::Number(_) | Value::Str(_) | Value::Text(_) => Err(unfit(store, value.describe())),
        _ if coding.is_text => Err(unexpected("a string", &value)),
        _ => number(store, &value),
    }
}

fn set_row(
    store: &mut Store,
    array: ArrayId,
    row: &[u32],
    value: &Value,
    place: Span,
) -> Result<()> {
    let declared = store.arrays.get(array);
    let (capacity, ragged) = (
        declared.capacity(row).unwrap_or(0),
        declared.lengths.get(row).copied(),
    );
    let name = label(store.arrays.name(array), row);
    let value = read(store, value)?;
    if let Value::Number(_) = value {
        let stop = super::operand::needs_indices(store, array, row.len());
        return Err(stop.with_help(format!("name one cell, or set `{name}` to a list")));
    }
    let mut items = sequence(store, &value).map_err(|stop| stop.at(place))?;
    let lengths = Bounds::new(if ragged.is_some() { 0 } else { capacity }, capacity);
    let Some(length) = store.circuit().confine(&items.length, &lengths)? else {
        let room = if ragged.is_some() { "up to " } else { "" };
        let given = items
            .length
            .constant()
            .map_or("another number".into(), |length| length.to_string());
        let stop = Stop::fault(format!(
            "`{name}` has {room}{capacity} items, but is set to {given}"
        ));
        return Err(stop.in_source_if(items.length.is_in_source()).at(place));
    };
    if let Some(cell) = ragged {
        set(store, &Value::Cell(cell), &length.clone().into(), place)?;
    }
    std::rc::Rc::make_mut(&mut items).length = length;
    let items = store.current(items)?;
    let each = |store: &mut Store, _: &Value, at: usize, item: &Value| {
        let own = element(store, array, &[row, &[at as u32]].concat());
        let own =
            own.ok_or_else(|| Stop::error(format!("not all elements of `{name}` are declared")))?;
        set(store, &own, item, place).map(|()| Value::None)
    };
    fold(store, &items, Value::None, each).map(drop)
}
