//! Every input of a Problem: each value of each cell, at each length of each ragged row.

use std::ops::Range;

use terpd_plugin_api::{Cell, Part};

use crate::questions::cells::{Columns, Place};

pub(super) struct Space {
    /// A length comes before all that lies in its row.
    pub digits: Vec<Digit>,
    pub columns: usize,
}

/// A cell of the model, or the length of a row.
pub(super) struct Digit {
    pub columns: Range<usize>,
    pub largest: u64,
    pub is_length: bool,
    /// The innermost ragged row that it lies in.
    row: Option<Place>,
}

impl Space {
    pub fn new(cells: &[Cell]) -> Self {
        let Columns { wholes, rows, .. } = Columns::new(cells);
        let digit = |columns: Range<usize>| {
            let cell = &cells[columns.start];
            Digit {
                largest: match cell.part {
                    Part::Limb(largest) => largest,
                    _ => cell.size.saturating_sub(1).into(),
                },
                is_length: cell.part == Part::Length,
                row: rows[columns.start],
                columns,
            }
        };
        Self {
            digits: wholes.into_iter().map(digit).collect(),
            columns: cells.len(),
        }
    }

    /// The input in which each digit that is no padding has the value that `choose` gives it.
    /// That also sees the input so far.
    pub fn spell(&self, mut choose: impl FnMut(usize, &[u32]) -> u64) -> Vec<u32> {
        let mut input = vec![0; self.columns];
        for (at, digit) in self.digits.iter().enumerate() {
            if !digit.is_padding(&input) {
                let value = choose(at, &input).min(digit.largest);
                digit.write(&mut input, value);
            }
        }
        input
    }

    /// Whether limbs stay within their domains, and padding is zero.
    pub fn contains(&self, input: &[u32]) -> bool {
        input.len() == self.columns && self.spell(|at, _| self.digits[at].read(input)) == input
    }
}

impl Digit {
    /// The length of a row that is itself padding must be 0, or not be given.
    pub fn is_padding(&self, input: &[impl Copy + Into<Option<u32>>]) -> bool {
        (self.row).is_some_and(|row| row.index >= input[row.length].into().unwrap_or(0))
    }

    pub fn read(&self, input: &[u32]) -> u64 {
        let limbs = input[self.columns.clone()].iter();
        limbs.rfold(0, |word, &limb| word << 8 | u64::from(limb))
    }

    pub fn write<T: From<u32>>(&self, input: &mut [T], value: u64) {
        match &mut input[self.columns.clone()] {
            [whole] => *whole = T::from(value as u32),
            limbs => {
                for (limb, byte) in limbs.iter_mut().zip(value.to_le_bytes()) {
                    *limb = T::from(byte.into());
                }
            }
        }
    }
}
