//! What one pass over the model finds out for the next.
//!
//! A pass is hopeful: it unrolls every loop, expands every call, and keeps lists and cells out of
//! the code. Where that fails, or gives more code than it saves, it sets a mark and starts again.

use rustc_hash::FxHashSet;

use super::stability::Slot;
use super::value::Value;
use crate::syntax::{FunctionId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// The loop, call, list, array or function that is written here stays in the code.
    Kept(Span),
    /// No call of this function is expanded.
    Called(FunctionId),
    /// Whatever is assigned to this variable is made in the code.
    Stored(Slot),
    /// A function in the code uses this variable, which may change.
    Shared(Slot),
    /// This argument of a function in the code may be a negative integer or a `bool`.
    Signed(FunctionId, usize),
    /// It may be no integer at all.
    Untyped(FunctionId, usize),
    /// The code has `Cell`s, so any value of which nothing is known may be one.
    Cells,
    /// Something of which nothing is known gets an index that an array takes otherwise than a list.
    OddIndex,
    /// Something of which nothing is known is set, so no cell can be replaced by its value.
    UnknownTarget,
    /// A function of which nothing is known is called where it may return nothing.
    IgnoredResult,
}

pub type Marks = FxHashSet<Mark>;

/// Why a statement or an expression does not run to its end.
pub enum Stop {
    /// The pass must start again with this mark.
    Again(Mark),
    /// The code that has been written leaves here: it raises, or jumps.
    Gone,
    /// Jumps that are taken while emitting, and so leave no code.
    Break,
    Continue,
    Return(Option<Box<Value>>),
}

pub type Step<T> = Result<T, Stop>;

pub fn keep<T>(site: Span) -> Step<T> {
    Err(Stop::Again(Mark::Kept(site)))
}
