//! Runs a tape in the fastest way there is.

use super::instruction_set::InstructionSet;
use super::portable;
#[cfg(all(target_arch = "x86_64", unix))]
use super::x86;
use crate::lanes::Lanes;
use crate::tape::Tape;

pub enum Taped {
    #[cfg(all(target_arch = "x86_64", unix))]
    Compiled(x86::Compiled),
    Interpreted(portable::Interpreted),
}

impl Taped {
    /// Where the system refuses executable memory, the tape is interpreted.
    pub fn new(tape: Tape, set: InstructionSet) -> Self {
        #[cfg(all(target_arch = "x86_64", unix))]
        if let Some(compiled) = x86::Compiled::new(&tape, set) {
            return Self::Compiled(compiled);
        }
        Self::Interpreted(portable::Interpreted::new(tape))
    }

    #[inline(always)]
    pub fn frame(&mut self) -> &mut [Lanes<u8>] {
        match self {
            #[cfg(all(target_arch = "x86_64", unix))]
            Self::Compiled(kernel) => kernel.frame(),
            Self::Interpreted(kernel) => &mut kernel.frame,
        }
    }

    #[inline(always)]
    pub fn run(&mut self) {
        match self {
            #[cfg(all(target_arch = "x86_64", unix))]
            Self::Compiled(kernel) => kernel.run(),
            Self::Interpreted(kernel) => kernel.run(),
        }
    }
}
