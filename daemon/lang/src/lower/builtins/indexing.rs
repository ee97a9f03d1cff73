//! Subscripts: reading an item of anything, and assigning one.

use smallvec::SmallVec;

use super::operand::{
    self, element, needs_indices, number, read, row_length, sequence, unexpected,
};
use super::{dictionary, list, slices};
use crate::cells::label;
use crate::lower::budget::Metered;
use crate::lower::circuit::group::Arms;
use crate::lower::circuit::number::Number;
use crate::lower::circuit::tabulate::Builds;
use crate::lower::circuit::words::terms::Bounds;
use crate::lower::request::Leniency;
use crate::lower::stop::{Result, Stop};
use crate::lower::store::Store;
use crate::lower::store::array::Storage;
use crate::lower::store::gate::Gates;
use crate::lower::values::value::{ArrayId, ObjectKind, Value};
use crate::syntax::Operator;

/// An index into an array, as far as it is known.
type Index = SmallVec<[i64; 4]>;

/// The indices of a subscript, and a bit for each that counts from the end of a fixed dimension.
#[derive(Clone, Copy)]
pub struct Subscript<'v> {
    pub indices: &'v [Value],
    pub from_end: u32,
}

impl<'v> Subscript<'v> {
    pub fn of(indices: &'v [Value]) -> Self {
        Self {
            indices,
            from_end: 0,
        }
    }

    fn key(self) -> Value {
        match self.indices {
            [only] => only.clone(),
            several => Value::tuple(several.to_vec()),
        }
    }
}

/// `base[subscript]`.
pub fn item(store: &mut Store, base: &Value, subscript: Subscript) -> Result<Value> {
    match (base, subscript.indices) {
        (Value::Array(array, row), indices) => {
            if row.len() + indices.len() > store.arrays.get(*array).shape.len() {
                return Err(needs_indices(store, *array, row.len() + indices.len()));
            }
            cell_at(
                store,
                *array,
                row.iter().map(|&at| at.into()).collect(),
                subscript,
                true,
            )
        }
        (Value::Cell(cell), _) if !store.arrays.cell(*cell).coding.is_text => {
            let label = store.arrays.label(*cell);
            Err(Stop::mismatch(format!(
                "`{label}` is a single cell, so it takes no index"
            )))
        }
        (Value::Choice(choice), _) => {
            store.each_option(choice, |store, base| item(store, base, subscript))
        }
        (Value::Object(object), _) if object.kind == ObjectKind::Dict => {
            dictionary::get(store, object, &subscript.key(), None)
        }
        (Value::None, _) => Err(Stop::raise("`None` cannot be indexed")),
        (Value::Number(_) | Value::Function(_) | Value::Builtin(_), _) => Err(Stop::mismatch(
            format!("{} cannot be indexed", base.describe()),
        )),
        _ if base.object(ObjectKind::Set).is_some() => {
            Err(Stop::mismatch("a set cannot be indexed"))
        }
        (Value::Range(range), [index]) => {
            let index = number(store, index)?;
            let at = list::position(store, &index, &Number::exactly(range.length.clone()))?;
            let step = Number::exactly(range.step.clone());
            let distance = store.circuit().calculate(Operator::Multiply, &at, &step)?;
            store
                .circuit()
                .calculate(Operator::Add, &range.get(0), &distance)
                .map(Value::Number)
        }
        (_, [index]) => {
            let (index, items) = (number(store, index)?, sequence(store, base)?);
            list::get(store, &items, &index)
        }
        _ => Err(one_at_a_time(base)),
    }
}

/// `base[subscript] = value`.
pub fn assign(store: &mut Store, base: &Value, subscript: Subscript, value: &Value) -> Result<()> {
    match (base, subscript.indices) {
        (Value::Choice(choice), _) => {
            let each = |store: &mut Store, base: &Value| {
                assign(store, base, subscript, value).map(|()| Value::None)
            };
            store.each_option(choice, each).map(drop)
        }
        (Value::Object(object), _) if object.kind == ObjectKind::Dict => {
            dictionary::put(store, object, &subscript.key(), value)
        }
        (Value::Object(object), [index]) if object.kind == ObjectKind::List => {
            if let Value::Tuple(_) = index {
                return Err(one_at_a_time(base));
            }
            let index = number(store, index)?;
            store.change(object, |store, items| {
                list::set(store, items, &index, value)
            })
        }
        (Value::Array(..), _) => Err(Stop::mismatch("a cell cannot be assigned with `=`")
            .with_help("write `cell.set_to(value)`, or work on a copy: `items = list(array)`")),
        _ if base.object(ObjectKind::List).is_some() => Err(one_at_a_time(base)),
        _ => Err(unchangeable(base)),
    }
}

/// `base[start:stop:step]`.
pub fn slice(store: &mut Store, base: &Value, parts: &[Value]) -> Result<Value> {
    let base = read(store, base)?;
    if let Some(at) = parts
        .iter()
        .position(|part| matches!(part, Value::Choice(c) if !c.is_scalar))
        && let Value::Choice(choice) = &parts[at]
    {
        let mut parts = parts.to_vec();
        return store.each_option(choice, |store, option| {
            parts[at] = option.clone();
            slice(store, &base, &parts)
        });
    }
    match &base {
        Value::Choice(choice) => store.each_option(choice, |store, base| slice(store, base, parts)),
        Value::Object(object) if object.kind != ObjectKind::List => {
            Err(unexpected("a list", &base))
        }
        _ => {
            let items = sequence(store, &base)?;
            let items = slices::slice(store, &items, parts)?;
            Ok(list::shaped_as(store, &base, items))
        }
    }
}

/// `base[start:stop:step] = value`.
pub fn assign_slice(store: &mut Store, base: &Value, parts: &[Value], value: &Value) -> Result<()> {
    if let Value::Choice(choice) = base {
        let each = |store: &mut Store, base: &Value| {
            assign_slice(store, base, parts, value).map(|()| Value::None)
        };
        return store.each_option(choice, each).map(drop);
    }
    let object = base
        .object(ObjectKind::List)
        .ok_or_else(|| unchangeable(base))?;
    let (items, content) = (sequence(store, value)?, store.content(object)?);
    let content = slices::splice(store, &content, parts, &items)?;
    store.replace(object, content)
}

pub fn unchangeable(value: &Value) -> Stop {
    let copy = match value {
        Value::Range(_) => "write `list(range(...))`",
        Value::Array(..) | Value::Tuple(_) | Value::Str(_) | Value::Text(_) => {
            "work on a copy: `items = list(...)`"
        }
        _ => return unexpected("a list", value),
    };
    let what = value.describe().replace("a whole", "an");
    Stop::mismatch(format!("{what} cannot change")).with_help(copy)
}

fn one_at_a_time(base: &Value) -> Stop {
    Stop::mismatch(format!("{} takes one index at a time", base.describe()))
        .with_help("write `list[i][j]`")
}

/// The cell or the row at `index` and then `rest`, or a choice of them.
fn cell_at(
    store: &mut Store,
    array: ArrayId,
    mut index: Index,
    mut rest: Subscript,
    mut in_source: bool,
) -> Result<Value> {
    while let [first, others @ ..] = rest.indices {
        let declared = store.arrays.get(array);
        let (length, is_ragged) = (
            i64::from(declared.shape[index.len()]),
            declared.ragged[index.len()],
        );
        let mut at = number(store, first)?;
        if is_ragged || rest.from_end & 1 == 1 || store.arrays.request.excuses(Leniency::Indices) {
            let row = natural(&index).filter(|row| store.arrays.get(array).capacity(row).is_some());
            let row =
                row.ok_or_else(|| out_of_range(store, array, &index).in_source_if(in_source))?;
            let length = row_length(store, array, &row)?;
            at = list::position(store, &at, &length)?;
        } else if let Number::Word(_) | Number::Big(_) = at {
            let confined = store
                .circuit()
                .confine(&at, &Bounds::new(0, (length - 1).max(0)))?;
            at = confined.unwrap_or(Number::Known(length));
        }
        rest = Subscript {
            indices: others,
            from_end: rest.from_end >> 1,
        };
        if let Some(constant) = at.constant() {
            in_source &= at.is_in_source() || (0..length).contains(&constant);
            index.push(constant);
        } else if let Some(cells) = cells_along(store, array, &index, &at, rest)? {
            return Ok(cells);
        } else {
            return store.each_value(
                &at,
                |at| at.clamp(-1, length),
                |store, at| {
                    let index = index.iter().copied().chain([at]).collect();
                    cell_at(
                        store,
                        array,
                        index,
                        rest,
                        in_source && (0..length).contains(&at),
                    )
                },
            );
        }
    }
    natural(&index)
        .and_then(|index| element(store, array, &index))
        .ok_or_else(|| out_of_range(store, array, &index).in_source_if(in_source))
}

/// The choice of cells if `at`, which follows `before`, is the only index to vary and is always in
/// range. That is usual, and needs no gate.
fn cells_along(
    store: &mut Store,
    array: ArrayId,
    before: &[i64],
    at: &Number,
    after: Subscript,
) -> Result<Option<Value>> {
    let constant = |index: &Value| match index {
        Value::Number(number) => number.constant(),
        _ => None,
    };
    let index = (before.iter().map(|&at| Some(at)).chain([Some(0)]))
        .chain(after.indices.iter().map(constant));
    let ragged = &store.arrays.get(array).ragged[before.len() + 1..][..after.indices.len()];
    let index = index
        .collect::<Option<Index>>()
        .filter(|_| !ragged.contains(&true));
    let Some(mut index) = index.as_deref().and_then(natural) else {
        return Ok(None);
    };
    let column = store.circuit().column(at)?;
    let groups = column.groups(|at| at);
    store.charge(12 * groups.len())?;
    let mut options = Arms::with_capacity(groups.len());
    for (group, at) in groups {
        index[before.len()] = at.try_into().unwrap_or(u32::MAX);
        match operand::element(store, array, &index) {
            Some(option) => options.push((group, option)),
            None => return Ok(None),
        }
    }
    store.heap.choice(column.root, options).map(Some)
}

fn natural(index: &[i64]) -> Option<SmallVec<[u32; 4]>> {
    index.iter().map(|&at| at.try_into().ok()).collect()
}

fn out_of_range(store: &Store, array: ArrayId, index: &[i64]) -> Stop {
    let (declared, name) = (store.arrays.get(array), store.arrays.name(array));
    let why = match declared.storage {
        Storage::Whole(_) => format!("the shape of `{name}` is {:?}", declared.shape),
        Storage::Elements(..) => "no such element is declared".into(),
    };
    let stop = Stop::fault(format!("`{}` is out of range: {why}", label(name, index)));
    match index.iter().find(|&&at| at < 0) {
        Some(at) => stop.with_help(format!("to count from the end, write `list({name})[{at}]`")),
        None => stop,
    }
}
