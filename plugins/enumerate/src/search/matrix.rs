//! Gaussian elimination over GF(2).

use crate::bits::places;

/// The solutions of a system: one, and a basis of the differences between any two.
pub(super) struct Solutions {
    pub first: Vec<u64>,
    pub differences: Vec<Vec<u64>>,
}

/// A column for each unknown and a last one for the constants. A row is 64 equations, so that
/// adding one column to many is a loop along each row.
pub(super) struct Matrix {
    columns: usize,
    entries: Vec<u64>,
    masks: Vec<u64>,
}

impl Matrix {
    pub fn new(unknowns: usize) -> Self {
        Self {
            columns: unknowns + 1,
            entries: Vec::new(),
            masks: vec![0; unknowns + 1],
        }
    }

    /// `values` are rows of the values of affine functions where each unknown alone is 1, and
    /// then where none is. Tells whether the functions are all 0 anywhere.
    pub fn has_solution(&mut self, values: &[u64]) -> bool {
        self.load(values);
        self.reduce(values.len());
        self.pivot(self.columns - 1, values.len()).is_none()
    }

    /// All the points at which they are 0, each with a bit for each unknown.
    pub fn solutions(&mut self, values: &[u64]) -> Option<Solutions> {
        self.load(values);
        // Further rows record which of the first columns each column is the sum of.
        let unknowns = self.columns - 1;
        let rows = unknowns.div_ceil(64);
        self.entries.resize(values.len() + rows * self.columns, 0);
        for at in 0..unknowns {
            self.entries[values.len() + at / 64 * self.columns + at] = 1 << (at % 64);
        }
        self.reduce(values.len());
        let sum = |column: usize| {
            let record = self.entries[values.len() + column..].iter();
            let is_zero = self.pivot(column, values.len()).is_none();
            is_zero.then(|| record.step_by(self.columns).copied().collect())
        };
        Some(Solutions {
            first: sum(unknowns)?,
            differences: (0..unknowns).filter_map(sum).collect(),
        })
    }

    /// About how many simple operations either takes on these values.
    pub fn cost(&self, values: &[u64]) -> u64 {
        (2 * self.columns * (values.len() + self.columns + 64)) as u64
    }

    fn load(&mut self, values: &[u64]) {
        self.entries.clear();
        for row in values.chunks(self.columns) {
            let (points, constant) = (&row[..self.columns - 1], row[self.columns - 1]);
            let slopes = points.iter().map(|value| value ^ constant);
            self.entries.extend(slopes.chain([constant]));
        }
    }

    /// Makes 0 each column that is a sum of earlier ones, within the first `end` entries.
    fn reduce(&mut self, end: usize) {
        for column in 0..self.columns - 1 {
            let Some((start, bit)) = self.pivot(column, end) else {
                continue;
            };
            let masks = &mut self.masks[column + 1..];
            for (mask, entry) in masks.iter_mut().zip(&self.entries[start + column + 1..]) {
                *mask = (entry >> bit & 1).wrapping_neg();
            }
            for row in self.entries[start..].chunks_exact_mut(self.columns) {
                let added = row[column];
                for (entry, mask) in row[column + 1..].iter_mut().zip(&*masks) {
                    *entry ^= added & mask;
                }
            }
        }
    }

    /// The first equation in which a column has a 1: where its row starts, and its bit.
    fn pivot(&self, column: usize, end: usize) -> Option<(usize, usize)> {
        let mut starts = (0..end).step_by(self.columns);
        starts.find_map(|start| Some((start, places(self.entries[start + column]).next()?)))
    }
}
