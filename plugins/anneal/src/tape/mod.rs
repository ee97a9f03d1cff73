//! The tape: straight-line code over vectors of bytes, each operation about one instruction.

mod builder;
mod liveness;
mod repetition;
mod schedule;
mod segments;
mod translate;

pub use repetition::Repetition;
pub use segments::Segments;
pub use translate::Target;

use crate::template::Template;

/// A position in a tape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub u32);

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The vector at this position in the frame.
    Load(u32),
    Splat(u8),
    /// One of the tape's tables.
    Table(u32),
    /// `table[index % width]`. Where the width is 16, the index must be below 128.
    LookUp(Value, Value),
    Bytes(Arithmetic, Value, Value),
    Compare(Relation, Value, Value),
    Masks(Logic, Value, Value),
    /// The third operand in the lanes of the mask, and the second elsewhere.
    Blend(Value, Value, Value),
    /// As `Blend`, bit by bit, on three vectors of bytes.
    Mux(Value, Value, Value),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    And,
    /// `!first & second`.
    AndNot,
    Or,
    Xor,
    Min,
    Max,
    /// Rounded up.
    Average,
    /// The high four bits of the first, as low ones. The second must be 15.
    HighHalf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    AtMost,
    /// The first has the single bit that the second has.
    HasBit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Logic {
    And,
    /// `!first & second`.
    AndNot,
    Or,
}

pub struct Tape {
    /// Each comes after its operands.
    pub ops: Vec<Op>,
    /// Each has as many entries as the target's width.
    pub tables: Vec<Vec<u8>>,
    /// The values to store, from this position in the frame on.
    pub results: Vec<Value>,
    pub first_result: usize,
}

impl Tape {
    /// Computes the template's outputs. `None` if its values or tables are too large for bytes.
    pub fn of_outputs(template: &Template, target: Target) -> Option<Self> {
        let mut translator = translate::Translator::new(template, target)?;
        let results = translator.outputs();
        Some(schedule::finish(
            translator.builder,
            &results,
            template.first_result(),
        ))
    }

    /// Computes, for each param, a vector that is all ones in the lanes whose outputs depend on it.
    pub fn of_liveness(template: &Template, target: Target) -> Option<Self> {
        let mut translator = translate::Translator::new(template, target)?;
        let results = translator.liveness();
        Some(schedule::finish(
            translator.builder,
            &results,
            template.first_result(),
        ))
    }
}

impl Op {
    pub fn is_mask(self) -> bool {
        matches!(self, Op::Compare(..) | Op::Masks(..))
    }

    pub fn operands(mut self) -> impl Iterator<Item = Value> {
        self.operands_mut()
            .map(|operand| operand.copied())
            .into_iter()
            .flatten()
    }

    fn operands_mut(&mut self) -> [Option<&mut Value>; 3] {
        match self {
            Op::Load(_) | Op::Splat(_) | Op::Table(_) => [None, None, None],
            Op::LookUp(a, b) | Op::Bytes(_, a, b) | Op::Compare(_, a, b) | Op::Masks(_, a, b) => {
                [Some(a), Some(b), None]
            }
            Op::Blend(a, b, c) | Op::Mux(a, b, c) => [Some(a), Some(b), Some(c)],
        }
    }
}

impl Arithmetic {
    #[inline(always)]
    pub fn apply(self, a: u8, b: u8) -> u8 {
        match self {
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::And => a & b,
            Self::AndNot => !a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Average => ((u16::from(a) + u16::from(b) + 1) >> 1) as u8,
            Self::HighHalf => a >> 4 & b,
        }
    }
}
