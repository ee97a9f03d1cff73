//! The code that the mixed kernel runs.

use std::ops::Range;
use std::sync::Arc;

use terpd_plugin_api::Operator;

use super::lane::Size;
use crate::kernel::taped::Taped;

#[derive(Default)]
pub struct Code {
    pub steps: Vec<Step>,
    /// The results and then the operands of every step. Each is a register in the file of its size.
    pub registers: Vec<u32>,
}

pub struct Step {
    pub action: Action,
    /// The lanes of its operands and its result, except where the action says otherwise.
    pub size: Size,
    /// Its part of [`Code::registers`].
    pub registers: Range<usize>,
}

pub enum Action {
    /// The operand, which has this size, cut off or extended with zeros.
    Convert(Size),
    /// The word of the operands, which are bytes.
    Join,
    /// The same, where all lanes are alike.
    Broadcast,
    /// The bits of this mask of the result. A comparison gives bytes.
    Apply(Operator, u64),
    /// Likewise, by less than the lane's width.
    ShiftLeft(u32, u64),
    ShiftRight(u32),
    /// The operands are a byte, what it picks by default, and what each of these values picks.
    Choose(Vec<u8>),
    /// The operands are a key of 32 bits, and a case for each of its values.
    Pick,
    /// Both the index and the entry have 32 bits.
    LookUp(Arc<[u32]>),
    /// Gives bytes. The words have the bits of this mask at most.
    Grade(u64),
    /// It has this many results. They and the operands are bytes.
    Tape(Box<Taped>, usize),
}

impl Action {
    pub fn results(&self) -> usize {
        match self {
            Self::Tape(_, results) => *results,
            _ => 1,
        }
    }
}
