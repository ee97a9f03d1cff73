//! Measures a task in the model's own cells and domains, however they cross to a backend.

use rustc_hash::FxHashSet;
use serde::Serialize;
use terpd_plugin_api::{Cell, Part};

use crate::cells::{Array, Kind};
use crate::layout::length_slot;
use crate::template::Template;

/// How large a task is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Size {
    /// Param cells, pinned ones too.
    pub params: usize,
    /// Cells of every kind, after unrolling.
    pub cells: usize,
    /// Training examples.
    pub examples: usize,
    /// The decimal logarithm of the number of programs.
    pub log10_programs: f64,
}

impl Size {
    pub(super) fn of(template: &Template, examples: usize) -> Self {
        let lowered = &template.lowered;
        let is_ragged = |array: &Array| array.kind == Kind::Param && array.is_ragged();
        let arrays = lowered.arrays.iter().enumerate();
        let ragged = arrays.filter(|(_, array)| is_ragged(array));
        let names: FxHashSet<&str> = ragged.clone().map(|(_, array)| &*array.name).collect();
        let cells = lowered.params.iter().filter(|(cell, _)| starts_cell(cell));
        let fixed = cells
            .clone()
            .filter(|(cell, _)| !names.contains(&*cell.name))
            .map(log10_values);
        let ragged = ragged.map(|(id, _)| log10_rows(template, id, 0, 0));
        Self {
            params: cells.count(),
            cells: lowered.cells,
            examples,
            log10_programs: fixed.chain(ragged).fold(0.0, |sum, term| sum + term),
        }
    }
}

fn starts_cell(cell: &Cell) -> bool {
    match cell.part {
        Part::Limb(_) => cell.index.last() == Some(&0),
        part => part == Part::Whole,
    }
}

fn log10_values((cell, pinned): &(Cell, Option<u32>)) -> f64 {
    match (pinned, cell.part) {
        (Some(_), _) => 0.0,
        (None, Part::Limb(largest)) => (largest as f64 + 1.0).log10(),
        (None, _) => f64::from(cell.size).log10(),
    }
}

/// The logarithm of the number of values that a row of a ragged Param can have.
fn log10_rows(template: &Template, id: usize, depth: usize, row: usize) -> f64 {
    let array = &template.lowered.arrays[id];
    let param = |slot| {
        let column = template.params.columns(id, slot).next()?;
        template.lowered.params.get(column)
    };
    let Some(&most) = array.shape.get(depth) else {
        return param(row).map_or(0.0, log10_values);
    };
    let length = match array.ragged[depth] {
        true => param(length_slot(array, depth, row)).and_then(|&(_, pinned)| pinned),
        false => Some(most),
    };
    let (mut full, mut any) = (0.0, 0.0_f64);
    for at in 0..length.unwrap_or(most) as usize {
        full += log10_rows(template, id, depth + 1, row * most as usize + at);
        any = full + (1.0 + 10f64.powf(any - full)).log10();
    }
    if length.is_some() { full } else { any }
}
