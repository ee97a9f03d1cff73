//! Runs a stage's loops on a batch of programs.
//!
//! Lanes hold different programs and a digit is the same in all of them, so what does not read the
//! digit stays in its register. A batch too small for that first spreads digits across the lanes.

use super::compile::Code;
use super::kernel::{Bank, InstructionSet};
use super::lane::{LANES, Lane, Row};

/// Partial programs, with a row for each param that has any bit set.
pub(crate) struct Batch<T> {
    rows: Vec<Option<Box<Row<T>>>>,
    pub count: usize,
}

impl<T: Lane> Batch<T> {
    pub fn new(params: usize) -> Self {
        Self {
            rows: vec![None; params],
            count: 0,
        }
    }

    pub fn get(&self, param: usize, lane: usize) -> T {
        self.rows[param].as_ref().map_or(T::ZERO, |row| row.0[lane])
    }

    /// A param's values in the programs that are about to be added.
    pub fn room(&mut self, param: usize) -> &mut [T] {
        &mut self.rows[param].get_or_insert_with(|| Row::filled(0)).0[self.count..]
    }
}

pub(crate) struct Machine<T> {
    pub code: Code,
    set: InstructionSet,
    bank: Bank<T>,
    /// Lane `n` extends program `n % batch.count`.
    pub lanes: usize,
    /// How many of the first digits are spread across the lanes.
    spread: usize,
    /// The values of the digits. Those that are spread stay 0.
    counters: Vec<usize>,
}

impl<T: Lane> Machine<T> {
    pub fn new(code: Code, set: InstructionSet) -> Self {
        let mut rows = vec![Row::filled(0); code.registers];
        for &(register, value) in &code.constants {
            rows[register] = Row::filled(value);
        }
        Self {
            set,
            bank: Bank {
                rows,
                spare: Row::filled(0),
            },
            lanes: 0,
            spread: 0,
            counters: vec![0; code.digits.len()],
            code,
        }
    }

    pub fn row(&self, register: usize) -> &[T] {
        &self.bank.rows[register].0[..self.lanes]
    }

    /// The value of the first digit, unless it is spread.
    pub fn counter(&self) -> usize {
        self.counters[0]
    }

    /// Runs the first turn of the loops, and returns its cost.
    pub fn start(&mut self, batch: &Batch<T>) -> u64 {
        let (code, rows) = (&self.code, &mut self.bank.rows);
        (self.lanes, self.spread) = (batch.count, 0);
        for &(param, register) in &code.inputs {
            if let Some(row) = &batch.rows[param] {
                rows[register].0[..batch.count].copy_from_slice(&row.0[..batch.count]);
            }
        }
        while let Some(&(digit, count)) = code.digits.get(self.spread)
            && self.lanes * count <= LANES
        {
            let inputs = code.inputs.iter().map(|input| input.1);
            let digits = code.digits[..self.spread].iter().map(|digit| digit.0);
            for register in inputs.chain(digits) {
                for copy in 1..count {
                    (rows[register].0).copy_within(..self.lanes, copy * self.lanes);
                }
            }
            for (value, lanes) in (0..count as u64).zip(rows[digit].0.chunks_mut(self.lanes)) {
                lanes.fill(T::of(value));
            }
            (self.lanes, self.spread) = (self.lanes * count, self.spread + 1);
        }
        self.counters.fill(0);
        (self.code.inputs.len() * self.lanes) as u64 + self.run_from(0)
    }

    /// Runs the next turn and returns its cost, unless there is none.
    pub fn advance(&mut self) -> Option<u64> {
        for at in (self.spread..self.counters.len()).rev() {
            self.counters[at] = (self.counters[at] + 1) % self.code.digits[at].1;
            if self.counters[at] > 0 {
                return Some(self.run_from(at + 1));
            }
        }
        None
    }

    fn run_from(&mut self, first: usize) -> u64 {
        let mut cost = 0;
        for (depth, tape) in self.code.tapes.iter().enumerate().skip(first) {
            if depth > self.spread {
                let digit = &mut self.bank.rows[self.code.digits[depth - 1].0];
                digit.0.fill(T::of(self.counters[depth - 1] as u64));
            }
            self.set.run(&tape.steps, &mut self.bank, self.lanes);
            cost += tape.cost(self.lanes) + self.lanes as u64;
        }
        cost
    }
}
