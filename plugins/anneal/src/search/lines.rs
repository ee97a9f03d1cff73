//! Moves on whole lines of a program. Params that share a leading dimension form a table with a
//! line for each instruction, gate or rule. Making room for one more instruction in the middle
//! takes many changes of single cells, each of them fatal, but only one move of a line.

use std::collections::BTreeMap;
use std::ops::Range;

use rand::Rng;
use rand::rngs::SmallRng;
use terpd_plugin_api::Problem;

use crate::lanes::{Lanes, Mask, Word};
use crate::template::Template;

/// The share of all moves.
const CHANCE: f32 = 0.2;

pub struct Lines {
    tables: Vec<Table>,
    /// For each param, the one whose value it takes in the current move.
    sources: Vec<usize>,
    /// For each line, the one whose place it takes.
    order: Vec<usize>,
}

struct Table {
    length: usize,
    columns: Vec<Column>,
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
        let mut tables: BTreeMap<usize, Vec<Column>> = BTreeMap::new();
        for cells in columns.into_values() {
            let length = cells.iter().map(|&(line, _)| line + 1).max().unwrap_or(0);
            let is_even = cells
                .iter()
                .all(|cell| cell.1.largest == cells[0].1.largest);
            if is_even && cells.len() > 1 && length > 1 && length <= 2 * cells.len() {
                let mut slots = vec![None; length];
                for (line, unknown) in cells {
                    slots[line] = Some(unknown.slots.clone());
                }
                tables.entry(length).or_default().push(slots);
            }
        }
        // A single column is as likely a key or a look-up table as a program.
        let tables = tables.into_iter().filter(|(_, columns)| columns.len() > 1);
        Self {
            tables: tables
                .map(|(length, columns)| Table { length, columns })
                .collect(),
            sources: vec![0; template.params.len()],
            order: Vec::new(),
        }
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
        true
    }

    /// Picks a move: a line is copied over another, swapped with it, or taken out and put in there.
    fn draw(&mut self, rng: &mut SmallRng) {
        let table = &self.tables[rng.random_range(0..self.tables.len())];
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
