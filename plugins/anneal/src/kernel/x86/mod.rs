//! Compiles a tape to AVX-512 or AVX2 machine code. An interpreter spends most of its time on
//! dispatch and on moving values through memory; compiled code keeps them in registers.

mod encode;
mod registers;

use std::ops::Range;

use memmap2::{Mmap, MmapMut};

use self::encode::{Assembler, BASE_OFFSET, Operand};
use self::registers::Allocator;
use super::instruction_set::InstructionSet;
use crate::lanes::Lanes;
use crate::tape::{Op, Repetition, Tape};

pub struct Compiled {
    code: Mmap,
    frame: Vec<Lanes<u8>>,
    /// The lanes that one call covers.
    stride: usize,
}

impl Compiled {
    /// `None` if `set` is none of this module's, or the system refuses executable memory.
    pub fn new(tape: &Tape, set: InstructionSet) -> Option<Self> {
        let stride = match set {
            InstructionSet::Avx512 => 64,
            InstructionSet::Avx2 => 32,
            InstructionSet::Portable => return None,
        };
        let (code, frame) = generate(tape, set == InstructionSet::Avx512);
        let mut memory = MmapMut::map_anon(code.len()).ok()?;
        memory.copy_from_slice(&code);
        Some(Self {
            code: memory.make_exec().ok()?,
            frame,
            stride,
        })
    }

    #[inline(always)]
    pub fn frame(&mut self) -> &mut [Lanes<u8>] {
        &mut self.frame
    }

    #[inline(always)]
    pub fn run(&mut self) {
        // SAFETY: `generate` made a function of this signature, which changes only registers that a
        // callee may change. An `InstructionSet` is had only by detecting it.
        let function: unsafe extern "sysv64" fn(*mut u8) =
            unsafe { std::mem::transmute(self.code.as_ptr()) };
        for lane in (0..size_of::<Lanes<u8>>()).step_by(self.stride) {
            // SAFETY: it touches only `stride` bytes of each vector of the frame that it was made with,
            // and no address depends on data.
            unsafe {
                function(
                    self.frame
                        .as_mut_ptr()
                        .cast::<u8>()
                        .wrapping_add(BASE_OFFSET + lane),
                )
            };
        }
    }
}

fn generate(tape: &Tape, avx512: bool) -> (Vec<u8>, Vec<Lanes<u8>>) {
    let mut stores: Vec<_> = tape.results.iter().zip(tape.first_result..).collect();
    stores.sort_unstable();
    let mut stores = stores.into_iter().peekable();
    let mut allocator = Allocator::new(tape, Assembler::new(avx512));
    let mut straight = |allocator: &mut Allocator, ops: Range<usize>| {
        for at in ops {
            instruction(allocator, at, tape.ops[at], avx512);
            while let Some((&value, slot)) = stores.next_if(|(value, _)| value.index() == at) {
                allocator.store(value, slot);
            }
        }
    };
    let mut rest = 0;
    if let Some(repetition) = Repetition::find(tape) {
        straight(&mut allocator, 0..repetition.body.start);
        allocator.enter(&repetition);
        let top = allocator.assembler.begin_loop(repetition.turns as u32);
        straight(&mut allocator, repetition.body.clone());
        allocator.leave(&repetition);
        allocator.assembler.end_loop(top);
        rest = repetition.end();
    }
    straight(&mut allocator, rest..tape.ops.len());
    allocator.finish()
}

fn instruction(a: &mut Allocator, at: usize, op: Op, avx512: bool) {
    match op {
        Op::Load(_) | Op::Splat(_) | Op::Table(_) => {}
        Op::LookUp(table, index) => {
            // Only an instruction's last operand can be in memory.
            let (first, last) = if avx512 {
                (index, table)
            } else {
                (table, index)
            };
            let (first, last) = (a.register(first), a.operand(last));
            let result = a.define(at);
            a.assembler.look_up(result, first, last);
        }
        Op::Bytes(operation, first, last) => {
            let (first, last) = (a.register(first), a.operand(last));
            let result = a.define(at);
            a.assembler.arithmetic(operation, result, first, last);
        }
        Op::Compare(relation, first, last) => {
            let (first, last) = (a.register(first), a.operand(last));
            let result = a.define(at);
            a.assembler.compare(relation, result, first, last);
        }
        Op::Masks(logic, first, last) => {
            let first = a.register(first);
            let last = if avx512 {
                Operand::Register(a.register(last))
            } else {
                a.operand(last)
            };
            let result = a.define(at);
            a.assembler.logic(logic, result, first, last);
        }
        Op::Blend(mask, otherwise, then) => {
            let (mask, otherwise, then) =
                (a.register(mask), a.register(otherwise), a.operand(then));
            let result = a.define(at);
            a.assembler.blend(result, mask, otherwise, then);
        }
        Op::Mux(selector, otherwise, then) => {
            let (otherwise, selector, then) =
                (a.register(otherwise), a.operand(selector), a.operand(then));
            let result = a.define(at);
            a.assembler.mux(result, selector, otherwise, then);
        }
    }
}
