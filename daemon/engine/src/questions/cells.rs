//! The cells of the model behind those of a Problem, which may be limbs, lengths or padding.

use std::collections::HashMap;

use terpd_plugin_api::{Cell, Part};

/// The model's cell of which this is all or a limb. A size stops at `u32::MAX`.
pub(crate) fn whole(cell: &Cell) -> Cell {
    let Part::Limb(largest) = cell.part else {
        return cell.clone();
    };
    let size = u32::try_from(largest.saturating_add(1)).unwrap_or(u32::MAX);
    Cell::new(&cell.name, cell.whole_index().into(), size)
}

/// For each of `cells`, whether it lies past the end of a ragged row when they have these values.
pub(crate) fn is_padding(cells: &[Cell], values: &[u32]) -> Vec<bool> {
    let lengths = cells.iter().zip(values);
    let lengths: HashMap<(&str, &[u32]), u32> = lengths
        .filter(|(cell, _)| cell.part == Part::Length)
        .map(|(cell, &length)| ((&*cell.name, &*cell.index), length))
        .collect();
    let is_past = |cell: &Cell| {
        let index = cell.whole_index();
        let length = |depth| lengths.get(&(&*cell.name, &index[..depth]));
        (0..index.len()).any(|depth| length(depth).is_some_and(|&length| index[depth] >= length))
    };
    cells.iter().map(is_past).collect()
}
