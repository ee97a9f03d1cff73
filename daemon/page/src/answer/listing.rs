//! Arrays with their cells in words, for the page to lay out as tables.

use std::collections::HashSet;

use serde::Serialize;
use terpd_engine::plugin_api::Cell;
use terpd_engine::{Value, Values};
use terpd_lang::Array;

use crate::wording::Wording;

/// Beyond so many cells, an array loses its last rows.
const MOST_CELLS: usize = 5000;

#[derive(Serialize)]
pub struct Listed<'a> {
    name: &'a str,
    shape: Vec<u32>,
    /// In row-major order; `None` where a cell is not set, or a ragged row has ended.
    cells: Vec<Option<Worded>>,
    /// The rows that are left out.
    omitted: u32,
}

#[derive(Serialize)]
struct Worded {
    text: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    dead: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    changed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    was: Option<String>,
}

/// What is said of cells beside their values.
#[derive(Default)]
pub struct Marks<'a> {
    dead: HashSet<(&'a str, &'a [u32])>,
    changed: HashSet<(&'a str, &'a [u32])>,
    before: Option<&'a Values>,
}

impl<'a> Marks<'a> {
    pub fn new(dead: &'a [Cell], changed: &'a [Cell], before: Option<&'a Values>) -> Self {
        let place = |cell: &'a Cell| (cell.name.as_str(), cell.whole_index());
        Self {
            dead: dead.iter().map(place).collect(),
            changed: changed.iter().map(place).collect(),
            before,
        }
    }
}

/// Those of the `arrays` that have cells and a value.
pub fn of<'a>(
    arrays: impl IntoIterator<Item = &'a Array>,
    values: &Values,
    marks: &Marks,
    wording: Wording,
) -> Vec<Listed<'a>> {
    let mut room = MOST_CELLS;
    let list = |array: &'a Array| {
        let whole = values.get(&array.name)?;
        let mut shape = array.shape.clone();
        let row: usize = shape.iter().skip(1).map(|&it| it as usize).product();
        let omitted = shape.first_mut().map_or(0, |rows| {
            let omitted = rows.saturating_sub((room / row.max(1)) as u32);
            *rows -= omitted;
            omitted
        });
        let count: usize = shape.iter().map(|&it| it as usize).product();
        room = room.saturating_sub(count);
        let cell = |at| word(array, whole, at, marks, wording);
        Some(Listed {
            name: &array.name,
            cells: (0..count).map(cell).collect(),
            shape,
            omitted,
        })
    };
    let arrays = arrays.into_iter().filter(|it| !it.sizes.is_empty());
    arrays.filter_map(list).collect()
}

fn word(
    array: &Array,
    whole: &Value,
    at: usize,
    marks: &Marks,
    wording: Wording,
) -> Option<Worded> {
    let (name, index) = (array.name.as_str(), index(&array.shape, at));
    let text = |value: &Value| {
        let is_cell = !matches!(value, Value::Unset | Value::List(_));
        is_cell.then(|| (wording.value)(array, at, value))
    };
    let value = whole.get(&index)?;
    // A ragged row whose length has changed has the mark on its last cell.
    let ends_changed_row = index.split_last().is_some_and(|(&last, row)| {
        marks.changed.contains(&(name, row)) && whole.get(&[row, &[last + 1]].concat()).is_none()
    });
    let changed = ends_changed_row || marks.changed.contains(&(name, &index[..]));
    let was = marks.before.filter(|_| changed);
    let was = was.and_then(|before| before.get(name)?.get(&index));
    Some(Worded {
        text: text(value)?,
        dead: marks.dead.contains(&(name, &index[..])),
        changed,
        was: was.filter(|was| *was != value).and_then(text),
    })
}

/// The row-major position of a cell.
pub fn offset(shape: &[u32], index: &[u32]) -> Option<usize> {
    let step = |at, (&i, &length): (&u32, &u32)| at * length as usize + i as usize;
    (shape.len() == index.len()).then(|| index.iter().zip(shape).fold(0, step))
}

fn index(shape: &[u32], mut offset: usize) -> Vec<u32> {
    let mut index = vec![0; shape.len()];
    for (i, &length) in index.iter_mut().zip(shape).rev() {
        *i = (offset % length as usize) as u32;
        offset /= length as usize;
    }
    index
}
