//! Kernels: ways of running a template on 64 programs at once. All give the same values.

mod portable;
#[cfg(test)]
mod tests;
mod wide;
#[cfg(all(target_arch = "x86_64", unix))]
mod x86;

pub use wide::Wide;

use crate::lanes::{Lanes, Word};
use crate::tape::Tape;

/// Code with its frame: the params, the inputs, the results, and then space of its own.
pub trait Kernel {
    type Word: Word;

    fn frame(&mut self) -> &mut [Lanes<Self::Word>];

    /// Computes the results from the params and the inputs, which it leaves as they are.
    fn run(&mut self);
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    Avx512,
    Avx2,
    Portable,
}

impl InstructionSet {
    /// The ones that can run here, with their names, the fastest first.
    pub fn available() -> Vec<(&'static str, Self)> {
        let mut sets = Vec::new();
        #[cfg(all(target_arch = "x86_64", unix))]
        {
            use std::arch::is_x86_feature_detected as has;
            if has!("avx512bw") && has!("avx512vbmi") && has!("avx512vl") {
                sets.push(("avx512", Self::Avx512));
            }
            if has!("avx2") {
                sets.push(("avx2", Self::Avx2));
            }
        }
        sets.push(("portable", Self::Portable));
        sets
    }

    /// The entries in a table that one operation can look up.
    pub fn width(self) -> usize {
        match self {
            Self::Avx512 => 64,
            Self::Avx2 => 16,
            Self::Portable => 256,
        }
    }
}

/// Runs a tape.
pub enum Bytes {
    #[cfg(all(target_arch = "x86_64", unix))]
    Compiled(x86::Compiled),
    Interpreted(portable::Interpreted),
}

impl Bytes {
    /// Where the system refuses executable memory, the tape is interpreted.
    pub fn new(tape: Tape, set: InstructionSet) -> Self {
        #[cfg(all(target_arch = "x86_64", unix))]
        if let Some(compiled) = x86::Compiled::new(&tape, set) {
            return Self::Compiled(compiled);
        }
        Self::Interpreted(portable::Interpreted::new(tape))
    }
}

impl Kernel for Bytes {
    type Word = u8;

    #[inline(always)]
    fn frame(&mut self) -> &mut [Lanes<u8>] {
        match self {
            #[cfg(all(target_arch = "x86_64", unix))]
            Self::Compiled(kernel) => kernel.frame(),
            Self::Interpreted(kernel) => &mut kernel.frame,
        }
    }

    #[inline(always)]
    fn run(&mut self) {
        match self {
            #[cfg(all(target_arch = "x86_64", unix))]
            Self::Compiled(kernel) => kernel.run(),
            Self::Interpreted(kernel) => kernel.run(),
        }
    }
}
