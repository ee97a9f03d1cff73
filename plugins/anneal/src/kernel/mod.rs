//! Kernels: ways of running a template on 64 programs at once. All give the same values.

mod instruction_set;
#[cfg(test)]
mod machine_tests;
mod mixed;
mod portable;
mod taped;
#[cfg(test)]
mod tests;
mod wide;
#[cfg(test)]
mod word_tests;
#[cfg(all(target_arch = "x86_64", unix))]
mod x86;

pub use instruction_set::InstructionSet;
pub use mixed::Metric;
pub use wide::Wide;

use self::mixed::Mixed;
use self::taped::Taped;
use crate::lanes::{Lanes, Word};
use crate::tape::Tape;
use crate::template::Template;

/// Code with its frame: the params, the inputs, the results, and then space of its own.
pub trait Kernel {
    type Word: Word;

    fn frame(&mut self) -> &mut [Lanes<Self::Word>];

    /// Computes the results from the params and the inputs, which it leaves as they are.
    fn run(&mut self);

    /// Sets how the graded results are graded, if there are any.
    fn grade_by(&mut self, _metric: Metric) {}
}

/// A kernel whose frame is bytes.
pub enum Bytes {
    Taped(Taped),
    Mixed(Box<Mixed>),
}

impl Bytes {
    pub fn new(tape: Tape, set: InstructionSet) -> Self {
        Self::Taped(Taped::new(tape, set))
    }

    /// For a template with word operators that no single tape can compute.
    pub fn mixed(template: &Template, set: InstructionSet) -> Self {
        Self::Mixed(Box::new(Mixed::new(template, set)))
    }
}

impl Kernel for Bytes {
    type Word = u8;

    #[inline(always)]
    fn frame(&mut self) -> &mut [Lanes<u8>] {
        match self {
            Self::Taped(kernel) => kernel.frame(),
            Self::Mixed(kernel) => kernel.frame(),
        }
    }

    #[inline(always)]
    fn run(&mut self) {
        match self {
            Self::Taped(kernel) => kernel.run(),
            Self::Mixed(kernel) => kernel.run(),
        }
    }

    fn grade_by(&mut self, metric: Metric) {
        if let Self::Mixed(kernel) = self {
            kernel.metric = metric;
        }
    }
}
