//! Where the values of a model's arrays lie among the cells of a Problem.
//!
//! An array is a list of *slots*: its cells in row-major order, then the lengths of its ragged
//! rows. A slot holds a position in a domain, or a length, and takes one cell of the Problem, or
//! one for each limb.

use std::ops::Range;

use rustc_hash::FxHashMap;
use terpd_plugin_api::{Cell, Part};

use crate::cells::{Array, Kind, offset};
use crate::value::{Value, Values};

const LIMB_BITS: usize = 8;

/// One of a Problem's lists of cells: its params, its inputs or its outputs.
pub struct Layout {
    /// For each array that is in the list, or is of its kind, the columns of each slot.
    arrays: Vec<Option<Vec<Range<u32>>>>,
    width: usize,
}

/// What some values say of one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry<T = u32> {
    Is(T),
    /// It lies past the end of a ragged row.
    Padding,
    Unset,
    /// The value is outside the domain, or has the wrong shape.
    Misfit,
}

impl Layout {
    pub fn new(arrays: &[Array], kind: Kind, cells: &[Cell]) -> Self {
        let ids: FxHashMap<&str, usize> = arrays.iter().map(|a| &*a.name).zip(0..).collect();
        let blank = |array: &Array| vec![0..0; length_slot(array, array.shape.len(), 0)];
        let of_kind = |array: &Array| (array.kind == kind).then(|| blank(array));
        let mut slots = Vec::from_iter(arrays.iter().map(of_kind));
        for columns in Cell::wholes(cells) {
            let cell = &cells[columns.start];
            if let Some(&id) = ids.get(&*cell.name)
                && let Some(slot) = slot_of(&arrays[id], cell)
            {
                let slots = slots[id].get_or_insert_with(|| blank(&arrays[id]));
                slots[slot] = columns.start as u32..columns.end as u32;
            }
        }
        Self {
            arrays: slots,
            width: cells.len(),
        }
    }

    /// The columns of a slot: none if it is not in this list.
    pub fn columns(&self, array: usize, slot: usize) -> Range<usize> {
        let columns = self.arrays[array].as_ref().map(|slots| &slots[slot]);
        columns.map_or(0..0, |columns| columns.start as usize..columns.end as usize)
    }

    /// The values that these columns spell. What is past its domain is not set.
    pub fn read(&self, arrays: &[Array], column: impl Fn(usize) -> Option<u32>) -> Values {
        let present = self.present(arrays).map(|(id, array)| {
            let position = |slot| join(self.columns(id, slot), &column);
            (&*array.name, assemble(array, &position))
        });
        present.collect()
    }

    /// What `values` say of each column.
    pub fn write(&self, arrays: &[Array], values: &Values) -> Vec<Entry> {
        let mut entries = vec![Entry::Unset; self.width];
        let by_name: FxHashMap<&str, &Value> = values.iter().collect();
        for (id, array) in self.present(arrays) {
            let value = by_name.get(&*array.name).copied().unwrap_or(&Value::Unset);
            scatter(array, Entry::Is(value), 0, 0, &mut |slot, entry| {
                let columns = self.columns(id, slot);
                match entry {
                    Entry::Is(position) => split(columns, position)
                        .for_each(|(column, limb)| entries[column] = Entry::Is(limb)),
                    Entry::Padding => entries[columns].fill(Entry::Padding),
                    Entry::Unset => {}
                    Entry::Misfit => entries[columns].fill(Entry::Misfit),
                }
            });
        }
        entries
    }

    fn present<'a>(&'a self, arrays: &'a [Array]) -> impl Iterator<Item = (usize, &'a Array)> {
        let arrays = arrays.iter().enumerate();
        arrays.filter(|&(id, _)| self.arrays[id].is_some())
    }
}

/// The slot of the length of the row with this row-major number among those at `depth`.
pub fn length_slot(array: &Array, depth: usize, row: usize) -> usize {
    let (mut slot, mut rows) = (array.sizes.len(), 1);
    for (&length, &is_ragged) in array.shape.iter().zip(&array.ragged).take(depth) {
        slot += if is_ragged { rows } else { 0 };
        rows *= length as usize;
    }
    slot + row
}

fn slot_of(array: &Array, cell: &Cell) -> Option<usize> {
    let index = cell.whole_index();
    if cell.part != Part::Length {
        return offset(&array.shape, index);
    }
    let row = offset(array.shape.get(..index.len())?, index)?;
    Some(length_slot(array, index.len(), row))
}

/// Each of a slot's columns, with its part of `position`.
pub fn split(columns: Range<usize>, position: u64) -> impl Iterator<Item = (usize, u32)> {
    let is_whole = columns.len() == 1;
    columns.enumerate().map(move |(limb, column)| {
        let byte = (position >> (LIMB_BITS * limb)) as u8;
        (
            column,
            if is_whole {
                position as u32
            } else {
                byte.into()
            },
        )
    })
}

fn join(mut columns: Range<usize>, column: impl Fn(usize) -> Option<u32>) -> Option<u64> {
    let last = u64::from(column(columns.next_back()?)?);
    columns.try_rfold(last, |high, at| {
        let low = u8::try_from(column(at)?).ok()?;
        Some(high.checked_mul(1 << LIMB_BITS)? | u64::from(low))
    })
}

/// The value of an array whose slots hold these positions.
pub fn assemble(array: &Array, position: &impl Fn(usize) -> Option<u64>) -> Value {
    assemble_row(array, position, 0, 0)
}

fn assemble_row(
    array: &Array,
    position: &impl Fn(usize) -> Option<u64>,
    depth: usize,
    row: usize,
) -> Value {
    let Some(&most) = array.shape.get(depth) else {
        let value = position(row).and_then(|position| array.domain(row)?.value(position));
        return value.unwrap_or_default();
    };
    let length = match array.ragged[depth].then(|| position(length_slot(array, depth, row))) {
        None => most as usize,
        Some(Some(length)) if length <= most.into() => length as usize,
        Some(_) => return Value::Unset,
    };
    let item = |at| assemble_row(array, position, depth + 1, row * most as usize + at);
    Value::List((0..length).map(item).collect())
}

/// Tells `put` what a row's value says of each of its slots.
fn scatter(
    array: &Array,
    value: Entry<&Value>,
    depth: usize,
    row: usize,
    put: &mut impl FnMut(usize, Entry<u64>),
) {
    let Some(&most) = array.shape.get(depth) else {
        let position = |value| array.domain(row)?.position(value);
        return put(row, value.then(position));
    };
    let (most, is_ragged) = (most as usize, array.ragged[depth]);
    let items = value.then(|value| match value {
        Value::List(items) if !is_ragged || items.len() <= most => Some(items),
        _ => None,
    });
    if is_ragged {
        let length = items.and_then(|items| Entry::Is(items.len() as u64));
        put(length_slot(array, depth, row), length);
    }
    let past_the_end = if is_ragged {
        Entry::Padding
    } else {
        Entry::Unset
    };
    for at in 0..most {
        let item = items.and_then(|items| items.get(at).map_or(past_the_end, Entry::Is));
        scatter(array, item, depth + 1, row * most + at, put);
    }
}

impl<T> Entry<T> {
    fn and_then<U>(self, next: impl FnOnce(T) -> Entry<U>) -> Entry<U> {
        match self {
            Entry::Is(value) => next(value),
            Entry::Padding => Entry::Padding,
            Entry::Unset => Entry::Unset,
            Entry::Misfit => Entry::Misfit,
        }
    }
}

impl<'a> Entry<&'a Value> {
    /// What `fit` makes of a value that is set.
    fn then<U>(self, fit: impl FnOnce(&'a Value) -> Option<U>) -> Entry<U> {
        self.and_then(|value| match value {
            Value::Unset => Entry::Unset,
            _ => fit(value).map_or(Entry::Misfit, Entry::Is),
        })
    }
}
