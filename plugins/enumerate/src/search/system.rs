//! The linear system of each program in a batch. An affine function is known from its values at
//! zero and at each unit vector, and those come from the same tapes as any other values.

use super::matrix::Solutions;
use crate::bits::places;
use crate::lanes::lane::{LANES, Lane};
use crate::lanes::machine::Machine;
use crate::plan::stage::System;

/// The most words that the systems of one batch take.
const MOST_WORDS: usize = 1 << 20;

pub(super) struct Systems<'a> {
    system: &'a System,
    /// For each equation, its row of the matrix and its first bit there.
    places: Vec<(usize, u32)>,
    /// The words of one program's system.
    size: usize,
    values: Vec<u64>,
}

impl<'a> Systems<'a> {
    pub fn new(system: &'a System) -> Self {
        let (mut places, mut row, mut bit) = (Vec::new(), 0, 0);
        for equation in &system.equations {
            let width = equation.mask.count_ones();
            if bit + width > u64::BITS {
                (row, bit) = (row + 1, 0);
            }
            places.push((row, bit));
            bit += width;
        }
        Self {
            system,
            places,
            size: (row + 1) * (system.unknowns.len() + 1),
            values: Vec::new(),
        }
    }

    /// The most programs in a batch.
    pub fn capacity(&self) -> usize {
        (MOST_WORDS / self.size).clamp(1, LANES)
    }

    pub fn clear(&mut self, programs: usize) {
        self.values.clear();
        self.values.resize(programs * self.size, 0);
    }

    /// Takes in the machine's last turn, and returns the cost of that.
    pub fn gather<T: Lane>(&mut self, machine: &Machine<T>) -> u64 {
        let programs = self.values.len() / self.size;
        let columns = self.system.unknowns.len() + 1;
        let equations = self.system.equations.iter().zip(&self.places);
        for ((equation, &(row, bit)), &register) in equations.zip(&machine.code.results) {
            let shift = equation.mask.trailing_zeros();
            for (point, lanes) in (machine.counter()..).zip(machine.row(register).chunks(programs))
            {
                let entries = self.values[row * columns + point..].iter_mut();
                for (entry, &value) in entries.step_by(self.size).zip(lanes) {
                    *entry |= ((value.into() ^ equation.value) & equation.mask) >> shift << bit;
                }
            }
        }
        (8 * self.places.len() * machine.lanes) as u64
    }

    /// What [`Matrix`](super::matrix::Matrix) takes, for one program of the batch.
    pub fn of(&self, program: usize) -> &[u64] {
        &self.values[program * self.size..][..self.size]
    }
}

/// Visits each solution, as a value for each param that it has bits of, in a Gray code.
pub(super) fn each_solution<E>(
    system: &System,
    solutions: &Solutions,
    params: usize,
    mut visit: impl FnMut(&[u32]) -> Result<(), E>,
) -> Result<(), E> {
    let mut values = vec![0; params];
    let mut change = Some(&solutions.first);
    let mut count: u64 = 0;
    while let Some(words) = change {
        for (word, unknowns) in words.iter().zip(system.unknowns.chunks(64)) {
            for unknown in places(*word).map(|at| unknowns[at]) {
                values[unknown.param] ^= 1 << unknown.shift;
            }
        }
        visit(&values)?;
        count += 1;
        change = solutions.differences.get(count.trailing_zeros() as usize);
    }
    Ok(())
}
