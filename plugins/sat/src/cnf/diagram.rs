//! A large look-up as a decision diagram over the bits of its arguments. Sums, comparisons and
//! bitwise operations on bytes take tens of nodes this way, where their rows take 65,536 clauses.

use rustc_hash::FxHashMap;
use terpd_bridge::{Halt, Logic};
use terpd_plugin_api::Table;

use super::forms::width;
use super::formula::{FALSE, Formula, Literal, TRUE};

/// Choices are numbered from here; 0 and 1 are the constants.
const FIRST_CHOICE: usize = 2;

pub(super) struct Diagram {
    /// The argument and bit that each level tests: high bits first, the arguments interleaved.
    levels: Vec<(usize, u32)>,
    /// `(level, if set, if clear)`, each after those that it leads to.
    choices: Vec<(usize, usize, usize)>,
    known: FxHashMap<(usize, usize, usize), usize>,
    /// One for each bit of the result, the lowest first.
    roots: Vec<usize>,
    largest: u32,
}

impl Diagram {
    /// The diagram of `table`, unless it would take more than `most` clauses.
    pub(super) fn of(table: &Table, most: usize, formula: &Formula) -> Result<Option<Self>, Halt> {
        let mut levels = Vec::new();
        for bit in (0..u32::BITS).rev() {
            let sizes = table.shape.iter().enumerate();
            let wide_enough = sizes.filter(|&(_, &size)| bit < width(size - 1));
            levels.extend(wide_enough.map(|(argument, _)| (argument, bit)));
        }
        let mut diagram = Self {
            levels,
            choices: Vec::new(),
            known: FxHashMap::default(),
            roots: Vec::new(),
            largest: table.values.iter().copied().max().unwrap_or(0),
        };
        for bit in 0..width(diagram.largest) {
            formula.checkpoint()?;
            let root = diagram.build(table, bit, 0, &mut vec![0; table.shape.len()]);
            diagram.roots.push(root);
            if diagram.clauses() > most {
                return Ok(None);
            }
        }
        diagram.known = FxHashMap::default();
        Ok(Some(diagram))
    }

    /// Roughly how many clauses [`Diagram::encode`] adds.
    pub(super) fn clauses(&self) -> usize {
        4 * self.choices.len() + 6 * self.largest as usize
    }

    /// The bits of the result, from those of each argument. Bits come lowest first.
    pub(super) fn encode(
        &self,
        formula: &mut Formula,
        arguments: &[Vec<Literal>],
    ) -> Result<Vec<Literal>, Halt> {
        let mut literals = vec![FALSE, TRUE];
        for &(level, set, clear) in &self.choices {
            let (argument, bit) = self.levels[level];
            let test = arguments[argument].get(bit as usize).unwrap_or(&FALSE);
            literals.push(formula.choose(*test, literals[set], literals[clear]));
            formula.check()?;
        }
        Ok(self.roots.iter().map(|&root| literals[root]).collect())
    }

    fn build(&mut self, table: &Table, result_bit: u32, level: usize, row: &mut [u32]) -> usize {
        let Some(&(argument, bit)) = self.levels.get(level) else {
            return (table.get(row.iter().copied()) >> result_bit & 1) as usize;
        };
        let clear = self.build(table, result_bit, level + 1, row);
        if row[argument] | 1 << bit >= table.shape[argument] {
            return clear;
        }
        row[argument] ^= 1 << bit;
        let set = self.build(table, result_bit, level + 1, row);
        row[argument] ^= 1 << bit;
        if set == clear {
            return set;
        }
        *self.known.entry((level, set, clear)).or_insert_with(|| {
            self.choices.push((level, set, clear));
            FIRST_CHOICE + self.choices.len() - 1
        })
    }
}
