//! Runs a template with word operators. Each is a loop over lanes of 8, 16, 32 or 64 bits, the
//! narrowest that will do, which the compiler vectorises for each instruction set. Runs of small
//! nodes between them are tapes, and so stay as fast as in a graph.

mod compile;
mod execute;
mod grade;
mod lane;
mod phases;
mod registers;
mod steps;

pub use self::grade::Metric;
use self::lane::Files;
use self::steps::Code;
use super::instruction_set::InstructionSet;
use crate::lanes::Lanes;
use crate::template::Template;

pub struct Mixed {
    pub metric: Metric,
    code: Code,
    files: Files,
    set: InstructionSet,
}

impl Mixed {
    pub fn new(template: &Template, set: InstructionSet) -> Self {
        let (code, files) = compile::compile(template, set);
        Self {
            metric: Metric::Exact,
            code,
            files,
            set,
        }
    }

    #[inline(always)]
    pub fn frame(&mut self) -> &mut [Lanes<u8>] {
        &mut self.files.bytes
    }

    pub fn run(&mut self) {
        match self.set {
            // SAFETY: an `InstructionSet` is had only by detecting it.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { self.run_with_avx512() },
            // SAFETY: likewise.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { self.run_with_avx2() },
            _ => self.run_anywhere(),
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512bw,avx512vl,avx512dq,avx512vbmi")]
    fn run_with_avx512(&mut self) {
        execute::run(&mut self.code, &mut self.files, self.metric);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn run_with_avx2(&mut self) {
        execute::run(&mut self.code, &mut self.files, self.metric);
    }

    #[inline(never)]
    fn run_anywhere(&mut self) {
        execute::run(&mut self.code, &mut self.files, self.metric);
    }
}
