//! Moves on whole lines of a program. Params that share a leading dimension form a table with a
//! line for each instruction, gate or rule. Making room for one more instruction in the middle
//! takes many changes of single cells, each of them fatal, but only one move of a line.
//! Cells that have a value for each line are taken for jumps, and follow the lines that move.
//!
//! Columns of one size are taken for registers or wires. Where there are no jumps, two of them may
//! trade names in a stretch of lines, which keeps all that those lines do together.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IteratorRandom;
use terpd_plugin_api::Problem;

use crate::lanes::{Lanes, Mask, Word};
use crate::template::Template;

/// The shares of all moves that reorder lines, and that rename registers.
const REORDERING: f32 = 0.2;
const RENAMING: f32 = 0.2;

pub struct Lines {
    tables: Vec<Table>,
    /// For each slot, the line of its cell, if that is in a table.
    lines: Vec<Option<usize>>,
    /// For each param, the one whose value it takes in the current move.
    sources: Vec<usize>,
    /// For each line, the one whose place it takes.
    order: Vec<usize>,
    /// The slots whose values the current move then shifts, and how.
    shifted: Vec<usize>,
    shifts: Vec<Shift>,
}

/// Adds `step` to each of `values`, and wraps around.
struct Shift {
    values: RangeInclusive<u32>,
    step: u32,
}

#[derive(Default)]
struct Table {
    length: usize,
    columns: Vec<Column>,
    /// The slots of the cells that have a value for each line, and perhaps for the end.
    pointers: Vec<usize>,
    /// For each number of values that fits a byte, the columns that have it.
    sizes: BTreeMap<u32, Vec<usize>>,
}

/// The slots in the frame of each line's cell, if that matters to the search.
type Column = Vec<Option<Range<usize>>>;

impl Lines {
    pub fn new(template: &Template, problem: &Problem) -> Self {
        let mut columns: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for unknown in &template.unknowns {
            let cell = &problem.params[template.params[unknown.slots.start].param.index()];
            if let Some((&line, rest)) = cell.whole_index().split_first() {
                let cells = columns.entry((&cell.name, rest)).or_default();
                cells.push((line as usize, unknown));
            }
        }
        let mut tables: BTreeMap<usize, Table> = BTreeMap::new();
        for cells in columns.into_values() {
            let length = cells.iter().map(|&(line, _)| line + 1).max().unwrap_or(0);
            let is_even = cells
                .iter()
                .all(|cell| cell.1.largest == cells[0].1.largest);
            if is_even && cells.len() > 1 && length > 1 && length <= 2 * cells.len() {
                let mut slots = vec![None; length];
                let table = tables.entry(length).or_default();
                table.length = length;
                if let Ok(largest @ 1..) = u8::try_from(cells[0].1.largest) {
                    let size = usize::from(largest) + 1;
                    if (length..=length + 1).contains(&size) {
                        (table.pointers).extend(cells.iter().map(|(_, cell)| cell.slots.start));
                    }
                    let alike = table.sizes.entry(size as u32).or_default();
                    alike.push(table.columns.len());
                }
                for (line, unknown) in cells {
                    slots[line] = Some(unknown.slots.clone());
                }
                table.columns.push(slots);
            }
        }
        // A single column is as likely a key or a look-up table as a program.
        let tables = Vec::from_iter(tables.into_values().filter(|it| it.columns.len() > 1));
        let mut lines = vec![None; template.params.len()];
        for column in tables.iter().flat_map(|table| &table.columns) {
            for (line, slots) in column.iter().enumerate() {
                lines[slots.clone().unwrap_or_default()].fill(Some(line));
            }
        }
        Self {
            tables,
            lines,
            sources: vec![0; template.params.len()],
            order: Vec::new(),
            shifted: Vec::new(),
            shifts: Vec::new(),
        }
    }

    pub fn line_of(&self, slot: usize) -> Option<usize> {
        self.lines[slot]
    }

    /// Now and then does what [`Mutator::propose`](super::mutation::Mutator::propose) does, with
    /// one move of lines for all the lanes. Tells whether it did.
    #[inline(always)]
    pub fn propose<W: Word>(
        &mut self,
        kept: &mut [Lanes<W>],
        candidates: &mut [Lanes<W>],
        accepted: &Mask,
        done: &Mask,
        rng: &mut SmallRng,
    ) -> bool {
        if !self.draw(rng) {
            return false;
        }
        for (kept, candidate) in kept.iter_mut().zip(&*candidates) {
            *kept = kept.blend(accepted, candidate);
        }
        for (candidate, &source) in candidates.iter_mut().zip(&self.sources) {
            *candidate = candidate.blend(done, &kept[source]);
        }
        for &slot in &self.shifted {
            let old = candidates[slot];
            for Shift { values, step } in &self.shifts {
                let [first, last] = [values.start(), values.end()].map(|&end| W::truncate(end));
                let is_moved = Mask::test(|lane| (first <= old[lane]) & (old[lane] <= last));
                let is_moved = Lanes::from_fn(|lane| is_moved[lane] & done[lane]);
                let new = Lanes::from_fn(|lane| W::truncate(old[lane].into().wrapping_add(*step)));
                candidates[slot] = candidates[slot].blend(&is_moved, &new);
            }
        }
        true
    }

    /// Picks a move, or none.
    fn draw(&mut self, rng: &mut SmallRng) -> bool {
        let dice: f32 = rng.random();
        if self.tables.is_empty() || dice >= REORDERING + RENAMING {
            return false;
        }
        self.shifted.clear();
        self.shifts.clear();
        for (slot, source) in self.sources.iter_mut().enumerate() {
            *source = slot;
        }
        let table = rng.random_range(0..self.tables.len());
        if dice >= REORDERING {
            return self.rename(table, rng).is_some();
        }
        self.reorder(table, rng);
        true
    }

    fn rename(&mut self, table: usize, rng: &mut SmallRng) -> Option<()> {
        let table = Some(&self.tables[table]).filter(|table| table.pointers.is_empty())?;
        let are_registers = |(size, columns): &(&u32, &Vec<usize>)| **size > 2 && columns.len() > 1;
        let (&size, columns) = table.sizes.iter().filter(are_registers).choose(rng)?;
        let [line, other] = [(); 2].map(|()| rng.random_range(0..table.length));
        let lines = match rng.random_range(0..4) {
            0 => 0..line + 1,
            1 => line..table.length,
            2 => line..table.length.min(line + rng.random_range(2..5)),
            _ => line.min(other)..line.max(other) + 1,
        };
        for &column in columns {
            let cells = table.columns[column][lines.clone()].iter().flatten();
            self.shifted.extend(cells.map(|slots| slots.start));
        }
        let first = rng.random_range(0..size);
        let second = (first + rng.random_range(1..size)) % size;
        let shift = |(from, to): (u32, u32)| Shift {
            values: from..=from,
            step: to.wrapping_sub(from),
        };
        self.shifts
            .extend([(first, second), (second, first)].map(shift));
        Some(())
    }

    /// A line is copied over another, swapped with it, or taken out and put in there.
    fn reorder(&mut self, table: usize, rng: &mut SmallRng) {
        let table = &self.tables[table];
        let from = rng.random_range(0..table.length);
        let to = (from + rng.random_range(1..table.length)) % table.length;
        self.order.clear();
        self.order.extend(0..table.length);
        match rng.random_range(0..4) {
            0 => self.order[to] = from,
            1 => self.order.swap(from, to),
            _ => {
                self.order.remove(from);
                self.order.insert(to, from);
                // Jumps follow the lines that make way. Those to the line after the new place may stay.
                let (from, to, takes) = (from as u32, to as u32, u32::from(rng.random::<bool>()));
                let (values, step) = match from < to {
                    true => (from + 1..=to + takes, u32::MAX),
                    false => (to + takes..=from.min(table.length as u32 - 2), 1),
                };
                self.shifts.push(Shift { values, step });
                self.shifted.extend(&table.pointers);
            }
        }
        for column in &table.columns {
            for (slots, &line) in column.iter().zip(&self.order) {
                if let (Some(slots), Some(sources)) = (slots, &column[line]) {
                    for (slot, source) in slots.clone().zip(sources.clone()) {
                        self.sources[slot] = source;
                    }
                }
            }
        }
    }
}
