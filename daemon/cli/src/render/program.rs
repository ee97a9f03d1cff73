//! A program as a listing: Params that share leading dimensions make one table.

use std::collections::HashSet;

use terpd_engine::plugin_api::Cell;
use terpd_engine::{Cells, Grid, Task};

use super::look::{Look, Tone};
use super::table::{self, Worded, index_at};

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
pub fn render(task: &Task, params: &Cells, dead: &[Cell], marked: &[Cell], look: Look) -> String {
    let signs = Signs::of(task);
    let (dead, marked) = (places(dead), places(marked));
    let declared = |grid: &Grid| task.arrays().iter().find(|array| array.name == grid.name);
    let worded = |grid: &&Grid| {
        let array = declared(grid);
        let word = |(position, value): (usize, &Option<u32>)| {
            let place = (&*grid.name, &*index_at(&grid.shape, position));
            match value.map(|value| table::word(array, value)) {
                None => look.paint(Tone::Faint, "-"),
                Some(_) if dead.contains(&place) => {
                    look.paint(Tone::Faint, &signs.dead.to_string())
                }
                Some(word) if marked.contains(&place) => {
                    look.paint(Tone::Notable, &format!("{word}{}", signs.mark))
                }
                Some(word) => word,
            }
        };
        Worded {
            name: grid.name.clone(),
            shape: grid.shape.clone(),
            words: grid.values.iter().enumerate().map(word).collect(),
        }
    };
    let block = |group: Vec<&Grid>| {
        let arrays: Vec<Worded> = group.iter().map(worded).collect();
        let has_names = declared(group[0]).is_some_and(|array| !array.value_names.is_empty());
        match (&arrays[..], &group[0].shape[..]) {
            (_, []) => arrays.iter().map(table::line).collect(),
            ([only], [_]) if !has_names => table::line(only),
            ([_], [rows @ .., _]) if !rows.is_empty() => table::table(&arrays, rows, look),
            _ => table::table(&arrays, shared_dimensions(&group), look),
        }
    };
    let blocks: Vec<String> = groups(params).into_iter().map(block).collect();
    blocks.join("\n")
}

/// The cells of `params` that are not dead and have another value in `other`.
pub fn differences(task: &Task, params: &Cells, dead: &[Cell], other: &Cells) -> Vec<Cell> {
    let value = |params: &Cells, cell: &Cell| params.get(&cell.name)?.get(&cell.index);
    let (cells, dead) = (task.problem().params.iter(), places(dead));
    let differing = cells.filter(|cell| value(params, cell) != value(other, cell));
    differing
        .filter(|cell| !dead.contains(&(&*cell.name, &*cell.index)))
        .cloned()
        .collect()
}

fn places(cells: &[Cell]) -> HashSet<(&str, &[u32])> {
    let places = cells.iter().map(|cell| (&*cell.name, &*cell.index));
    places.collect()
}

/// The arrays that have cells, by their first dimension. Single cells make one group.
fn groups(params: &Cells) -> Vec<Vec<&Grid>> {
    let mut groups: Vec<Vec<&Grid>> = Vec::new();
    for grid in params.0.iter().filter(|grid| !grid.values.is_empty()) {
        let is_its = |group: &&mut Vec<&Grid>| group[0].shape.first() == grid.shape.first();
        match groups.iter_mut().find(is_its) {
            Some(group) => group.push(grid),
            None => groups.push(vec![grid]),
        }
    }
    groups
}

fn shared_dimensions<'a>(group: &[&'a Grid]) -> &'a [u32] {
    let first = &group[0].shape;
    let is_shared = |&at: &usize| group.iter().all(|grid| grid.shape.get(at) == first.get(at));
    &first[..(0..first.len()).take_while(is_shared).count()]
}
