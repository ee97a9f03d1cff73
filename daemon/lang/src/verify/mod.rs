//! The verifier: runs a model's syntax tree on one example, with plain values.
//!
//! It shares nothing with the lowering but the tree, on purpose. The two implement the language
//! twice, so that a mistake in one cannot make a wrong program pass as a solution.

mod assign;
mod builtins;
mod call;
mod cells;
mod comparison;
mod constant;
mod declare;
mod domain;
mod expression;
mod failure;
mod items;
mod journal;
mod lists;
mod machine;
mod memory;
mod number;
mod operators;
mod recording;
mod shared_text;
mod small;
mod sorting;
mod statement;
mod tables;
#[cfg(test)]
mod tests;
mod text;
mod value;

use rustc_hash::FxHashSet;

pub use self::constant::constant;
pub use self::failure::{Failure, Mismatch, Miss};
pub use self::journal::{Journal, Step, StepKind};
use self::machine::Machine;
pub use self::recording::record;
use crate::cells::Array;
use crate::data::Hypers;
use crate::limits;
use crate::syntax::{Model, Span};
use crate::value::Values;

/// One program on one example.
pub struct Trial<'a> {
    pub model: &'a Model,
    pub hypers: &'a Hypers,
    pub params: &'a Values,
    pub inputs: &'a Values,
    pub outputs: &'a Values,
    /// About how many cells the model declares.
    pub cells: usize,
    /// The negative literal indices that count from the end even of a fixed array.
    pub from_end: &'a FxHashSet<Span>,
}

/// How a run ended that did not fail.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It got to the end, and gave this to `minimize` or `maximize`.
    Passed(Option<i128>),
    /// It failed an `assume`, and does not count.
    Excused,
}

/// Runs the trial. Returns how it ended, and the final values of the cells of `wanted`.
pub fn run(trial: &Trial, wanted: &[Array]) -> (Result<Ending, Failure>, Values) {
    let mut machine = Machine::new(trial);
    let ended = limits::with_stack(|| machine.block(&trial.model.body))
        .and_then(|_| machine.memory.compare(trial.outputs));
    let ended = match ended {
        Ok(()) => Ok(Ending::Passed(machine.cost)),
        Err(_) if machine.is_excused => Ok(Ending::Excused),
        Err(fault) => Err(fault.into_failure(trial.model, &machine.loops)),
    };
    let values = wanted
        .iter()
        .map(|array| (&*array.name, machine.memory.contents(array)));
    (ended, values.collect())
}
