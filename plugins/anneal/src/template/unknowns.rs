//! Gives the params their slots in the frame, and tells numbers from choices.

use std::ops::Range;

use terpd_plugin_api::{Cell, ParamId, Part, Program, WordOp, Words};

use crate::lanes::Word;

/// What a slot of the frame holds: the bits of a param from `shift` on, or a byte of them.
#[derive(Clone, Copy)]
pub struct Piece {
    pub param: ParamId,
    pub shift: u32,
}

impl Piece {
    /// Its value in `program`.
    pub fn of<W: Word>(self, program: &Program) -> W {
        W::truncate(program.0[self.param.index()] >> self.shift)
    }
}

/// A cell of the model, which a move changes as a whole.
#[derive(Clone)]
pub struct Unknown {
    /// If there are several, they are its bytes, the least significant first.
    pub slots: Range<usize>,
    pub largest: u64,
    /// Whether operators compute with it, so that values that are close may do about as well.
    pub is_number: bool,
}

/// Renames each param of `words` to its first slot. Only those that it reads get any.
pub fn place(words: &mut Words, cells: &[Cell], is_graph: bool) -> (Vec<Piece>, Vec<Unknown>) {
    let is_operand = operands(words);
    let mut nodes = vec![None; cells.len()];
    for (at, node) in words.nodes.iter().enumerate() {
        if let WordOp::Param(param) = node.op {
            nodes[param.index()] = Some(at);
        }
    }
    let (mut pieces, mut unknowns) = (Vec::new(), Vec::new());
    for (parts, largest) in wholes(cells, is_graph) {
        let read = || nodes[parts.clone()].iter().flatten();
        if read().next().is_none() {
            continue;
        }
        let first = pieces.len();
        for part in parts.clone() {
            if let Some(at) = nodes[part] {
                words.nodes[at].op = WordOp::Param(ParamId(pieces.len() as u32));
            }
            let bits = match is_graph {
                true => 1,
                false => (cells[part].size - 1).max(1).ilog2() + 1,
            };
            let param = ParamId(part as u32);
            pieces.extend((0..bits).step_by(8).map(|shift| Piece { param, shift }));
        }
        let slots = first..pieces.len();
        unknowns.push(Unknown {
            is_number: slots.len() > 1 || largest > 3 && read().any(|&at| is_operand[at]),
            slots,
            largest,
        });
    }
    (pieces, unknowns)
}

/// The params of each cell, and its largest value. Limbs that are not the usual ones of their cell
/// count as cells of their own.
fn wholes(cells: &[Cell], is_graph: bool) -> Vec<(Range<usize>, u64)> {
    let alone = |at: usize| (at..at + 1, u64::from(cells[at].size) - 1);
    let mut found = Vec::new();
    for parts in Cell::wholes(cells) {
        let cell = &cells[parts.start];
        match cell.part {
            Part::Limb(largest)
                if !is_graph
                    && cells[parts.clone()]
                        == Cell::limbs(&cell.name, cell.whole_index(), largest) =>
            {
                found.push((parts, largest));
            }
            _ => found.extend(parts.map(alone)),
        }
    }
    found
}

/// For each node, whether its value goes into arithmetic, and does not only pick a case.
fn operands(words: &Words) -> Vec<bool> {
    let mut found = vec![false; words.nodes.len()];
    for (at, node) in words.nodes.iter().enumerate().rev() {
        let skipped = match node.op {
            WordOp::Apply(..) => 0,
            _ if !found[at] => continue,
            WordOp::Select(..) => 1,
            _ => 0,
        };
        for operand in node.op.operands().skip(skipped) {
            found[operand.index()] = true;
        }
    }
    found
}
