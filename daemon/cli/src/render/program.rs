//! A program as a listing: Params that share leading dimensions make one table.

use std::collections::HashSet;

use console::measure_text_width;
use terpd_engine::plugin_api::Cell;
use terpd_engine::{Task, Value, Values};
use terpd_lang::Array;

use super::look::{Look, Tone};
use super::table;
use super::worded::{Worded, as_string, declared, has_names};

/// An array of names that takes more columns than this gets a line for each.
const ROW: usize = 72;

/// The signs of a listing. Neither is part of the name of any value of the task.
pub struct Signs {
    /// In place of a dead cell.
    pub dead: char,
    /// After a marked cell.
    pub mark: char,
}

impl Signs {
    pub fn of(task: &Task) -> Self {
        let names = || task.arrays().iter().flat_map(|array| &array.value_names);
        let free = |usual: char, other: char| {
            let mut signs = [usual].into_iter().chain(other..);
            signs
                .find(|&sign| names().all(|name| !name.contains(sign)))
                .unwrap_or(usual)
        };
        Self {
            dead: free('·', '◌'),
            mark: free('*', '†'),
        }
    }
}

/// The listing, with [`Signs`] for the `dead` cells and on the `marked` ones.
pub fn render(task: &Task, params: &Values, dead: &[Cell], marked: &[Cell], look: Look) -> String {
    let signs = Signs::of(task);
    let (dead, marked) = (places(dead), places(marked));
    let worded = |&(array, value): &(&Array, &Value)| {
        let decorate = |index: &[u32], word: String| {
            // A ragged row whose length is marked has the sign on its last cell.
            let ends_marked_row = index.split_last().is_some_and(|(&at, row)| {
                marked.contains(&(&*array.name, row))
                    && value
                        .get(row)
                        .is_some_and(|row| row.get(&[at + 1]).is_none())
            });
            if dead.contains(&(&*array.name, index)) {
                look.paint(Tone::Faint, &signs.dead.to_string())
            } else if marked.contains(&(&*array.name, index)) || ends_marked_row {
                look.paint(Tone::Notable, &format!("{word}{}", signs.mark))
            } else {
                word
            }
        };
        Worded::new(array, value, look, decorate)
    };
    // A string has no room for a mark, but a dead character can be shown in it.
    let as_text = |(array, value): (&Array, &Value)| {
        let text = as_string(array, value)?;
        let shown = |(at, character): (u32, char)| match dead.contains(&(&*array.name, &[at][..])) {
            true => signs.dead,
            false => character,
        };
        let is_plain = !text.contains(signs.dead) && marked.iter().all(|it| it.0 != array.name);
        let text: String = (0..).zip(text.chars()).map(shown).collect();
        is_plain.then(|| format!("{} = {text:?}\n", array.name))
    };
    let block = |group: Vec<(&Array, &Value)>| {
        let arrays: Vec<Worded> = group.iter().map(worded).collect();
        let (first, _) = group[0];
        match (&arrays[..], &first.shape[..]) {
            (_, []) => arrays.iter().map(table::line).collect(),
            ([_], [_]) if let Some(line) = as_text(group[0]) => line,
            ([only], [_]) if !has_names(first) => table::wrapped(only, look),
            ([only], [_]) if measure_text_width(&table::line(only)) <= look.width.min(ROW) => {
                table::line(only)
            }
            ([_], [rows @ .., _]) if !rows.is_empty() => table::table(&arrays, rows, look),
            _ => table::table(&arrays, shared_dimensions(&arrays), look),
        }
    };
    let blocks: Vec<String> = groups(task, params).into_iter().map(block).collect();
    blocks.join("\n")
}

fn places(cells: &[Cell]) -> HashSet<(&str, &[u32])> {
    let places = cells.iter().map(|cell| (&*cell.name, cell.whole_index()));
    places.collect()
}

/// The arrays that have cells, by their first dimension. Single cells make one group.
fn groups<'a>(task: &'a Task, params: &'a Values) -> Vec<Vec<(&'a Array, &'a Value)>> {
    let arrays = params.iter();
    let arrays = arrays.filter_map(|(name, value)| Some((declared(task, name)?, value)));
    let mut groups: Vec<Vec<(&Array, &Value)>> = Vec::new();
    for (array, value) in arrays.filter(|(array, _)| !array.sizes.is_empty()) {
        let rows = array.shape.first();
        match groups.iter_mut().find(|it| it[0].0.shape.first() == rows) {
            Some(group) => group.push((array, value)),
            None => groups.push(vec![(array, value)]),
        }
    }
    groups
}

fn shared_dimensions(group: &[Worded]) -> &[u32] {
    let first = &group[0].shape;
    let is_shared = |&at: &usize| group.iter().all(|it| it.shape.get(at) == first.get(at));
    &first[..(0..first.len()).take_while(is_shared).count()]
}
