//! Moves on whole lines of a program. Params that share a leading dimension form a table with a
//! line for each instruction, gate or rule. Making room for one more instruction in the middle
//! takes many changes of single cells, each of them fatal, but only one move of a line.
//! Cells that have a value for each line are taken for jumps, and follow the lines that move.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use rand::Rng;
use rand::rngs::SmallRng;
use terpd_plugin_api::Problem;

use crate::lanes::{Lanes, Mask, Word};
use crate::template::Template;

/// The share of all moves.
const CHANCE: f32 = 0.2;

pub struct Lines {
    tables: Vec<Table>,
    /// For each slot, the line of its cell, if that is in a table.
    lines: Vec<Option<usize>>,
    /// For each param, the one whose value it takes in the current move.
    sources: Vec<usize>,
    /// For each line, the one whose place it takes.
    order: Vec<usize>,
    /// Which table the current move is on, and the pointers that it changes: those in the range, by the step.
    shift: Option<(usize, RangeInclusive<u32>, u32)>,
}

struct Table {
    length: usize,
    columns: Vec<Column>,
    /// The slots of the cells that have a value for each line, and perhaps for the end.
    pointers: Vec<usize>,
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
        let mut tables: BTreeMap<usize, (Vec<Column>, Vec<usize>)> = BTreeMap::new();
        for cells in columns.into_values() {
            let length = cells.iter().map(|&(line, _)| line + 1).max().unwrap_or(0);
            let is_even = cells
                .iter()
                .all(|cell| cell.1.largest == cells[0].1.largest);
            if is_even && cells.len() > 1 && length > 1 && length <= 2 * cells.len() {
                let mut slots = vec![None; length];
                let (columns, pointers) = tables.entry(length).or_default();
                let values = cells[0].1.largest.saturating_add(1);
                if (length as u64..=length as u64 + 1).contains(&values) && values <= 256 {
                    pointers.extend(cells.iter().map(|(_, cell)| cell.slots.start));
                }
                for (line, unknown) in cells {
                    slots[line] = Some(unknown.slots.clone());
                }
                columns.push(slots);
            }
        }
        // A single column is as likely a key or a look-up table as a program.
        let tables = tables
            .into_iter()
            .filter(|(_, (columns, _))| columns.len() > 1);
        let tables = tables.map(|(length, (columns, pointers))| Table {
            length,
            columns,
            pointers,
        });
        let tables = Vec::from_iter(tables);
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
            shift: None,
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
        if self.tables.is_empty() || rng.random::<f32>() >= CHANCE {
            return false;
        }
        self.draw(rng);
        for (kept, candidate) in kept.iter_mut().zip(&*candidates) {
            *kept = kept.blend(accepted, candidate);
        }
        for (candidate, &source) in candidates.iter_mut().zip(&self.sources) {
            *candidate = candidate.blend(done, &kept[source]);
        }
        if let Some((table, range, step)) = &self.shift {
            let [first, last] = [range.start(), range.end()].map(|&end| W::truncate(end));
            for &slot in &self.tables[*table].pointers {
                let old = candidates[slot];
                let is_moved = Mask::test(|lane| (first <= old[lane]) & (old[lane] <= last));
                let is_moved = Lanes::from_fn(|lane| is_moved[lane] & done[lane]);
                let new = Lanes::from_fn(|lane| W::truncate(old[lane].into().wrapping_add(*step)));
                candidates[slot] = old.blend(&is_moved, &new);
            }
        }
        true
    }

    /// Picks a move: a line is copied over another, swapped with it, or taken out and put in there.
    fn draw(&mut self, rng: &mut SmallRng) {
        let which = rng.random_range(0..self.tables.len());
        let table = &self.tables[which];
        self.shift = None;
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
                self.shift = Some(match from < to {
                    true => (which, from + 1..=to + takes, u32::MAX),
                    false => (which, to + takes..=from.min(table.length as u32 - 2), 1),
                });
            }
        }
        for (slot, source) in self.sources.iter_mut().enumerate() {
            *source = slot;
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
