//! The cells of the model behind those of a Problem, which may be limbs, lengths or padding.

use std::collections::HashMap;
use std::ops::Range;

use terpd_plugin_api::{Cell, Part};

/// The model's cell of which this is all or a limb. Its size stops at `u32::MAX`.
pub(crate) fn whole(cell: &Cell) -> Cell {
    let Part::Limb(largest) = cell.part else {
        return cell.clone();
    };
    let size = u32::try_from(largest.saturating_add(1)).unwrap_or(u32::MAX);
    Cell::new(&cell.name, cell.whole_index().into(), size)
}

/// How one of a Problem's lists of cells makes up the model's.
pub(super) struct Columns<'a> {
    cells: &'a [Cell],
    /// The columns of each cell of the model, and of each length.
    pub wholes: Vec<Range<usize>>,
    /// For each column, the innermost ragged row that it lies in.
    pub rows: Vec<Option<Place>>,
}

/// A place in a ragged row.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The column of the row's length, which comes before those of its items.
    pub length: usize,
    pub index: u32,
}

impl<'a> Columns<'a> {
    pub fn new(cells: &'a [Cell]) -> Self {
        let mut lengths = HashMap::new();
        let place = |(column, cell): (usize, &'a Cell)| {
            let index = cell.whole_index();
            let place = (0..index.len()).rev().find_map(|depth| {
                Some(Place {
                    length: *lengths.get(&(&cell.name, &index[..depth]))?,
                    index: index[depth],
                })
            });
            if cell.part == Part::Length {
                lengths.insert((&cell.name, index), column);
            }
            place
        };
        Self {
            cells,
            wholes: Cell::wholes(cells).collect(),
            rows: cells.iter().enumerate().map(place).collect(),
        }
    }

    pub fn is_length(&self, column: usize) -> bool {
        self.cells[column].part == Part::Length
    }

    /// [`whole`] of the cell in this column.
    pub fn whole(&self, column: usize) -> Cell {
        whole(&self.cells[column])
    }

    /// For each column, whether it lies past the end of a ragged row when they have these values.
    pub fn padding(&self, values: &[impl Copy + Into<Option<u32>>]) -> Vec<bool> {
        let mut padding = Vec::with_capacity(values.len());
        for row in &self.rows {
            padding.push(row.is_some_and(|Place { length, index }| {
                padding[length] || values[length].into().is_some_and(|length| index >= length)
            }));
        }
        padding
    }

    /// The number of the model's cells that differ, or that only one of the two has.
    pub fn distance(&self, a: &[u32], b: &[u32]) -> usize {
        let (past_a, past_b) = (self.padding(a), self.padding(b));
        let differs = |at: usize| a[at] != b[at] || past_a[at] != past_b[at];
        let cells = self.wholes.iter().filter(|one| !self.is_length(one.start));
        let count = cells.filter(|&one| one.clone().any(differs)).count();
        // They may differ in rows that are empty.
        count.max(usize::from(a != b))
    }

    /// `values`, with one cell or length as in `base`. A row that grows gets its items from there.
    pub fn reverted(&self, values: &[u32], whole: &Range<usize>, base: &[u32]) -> Vec<u32> {
        let was_padding = self.padding(values);
        let pick = |at| match whole.contains(&at) || was_padding[at] {
            true => base[at],
            false => values[at],
        };
        let reverted = Vec::from_iter((0..values.len()).map(pick));
        let kept = self.padding(&reverted).into_iter().zip(reverted);
        let zeroed = kept.map(|(is_padding, value)| if is_padding { 0 } else { value });
        zeroed.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `x = Input(2**16)[:2]`, as if such cells crossed as limbs.
    fn row() -> Vec<Cell> {
        let items = [0, 1].map(|at| Cell::limbs("x", &[at], 0xffff));
        [vec![Cell::length("x", &[], 2)], items.concat()].concat()
    }

    #[test]
    fn a_distance_counts_neither_limbs_nor_lengths() {
        let cells = row();
        let distance = |other: [u32; 5]| Columns::new(&cells).distance(&[1, 5, 5, 0, 0], &other);
        assert_eq!(distance([1, 5, 5, 0, 0]), 0);
        assert_eq!(distance([1, 6, 6, 0, 0]), 1);
        assert_eq!(distance([2, 5, 5, 0, 0]), 1);
        assert_eq!(distance([2, 5, 6, 7, 7]), 2);
    }

    #[test]
    fn a_row_that_gets_another_length_stays_well_formed() {
        let (cells, short, long) = (row(), [1, 5, 5, 0, 0], [2, 6, 6, 7, 7]);
        let columns = Columns::new(&cells);
        assert_eq!(columns.reverted(&long, &(0..1), &short), [1, 6, 6, 0, 0]);
        assert_eq!(columns.reverted(&short, &(0..1), &long), [2, 5, 5, 7, 7]);
    }
}
