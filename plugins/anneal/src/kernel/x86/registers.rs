//! Register allocation. The code has no branches, so the best value to evict is known: the one
//! whose next use is furthest away.

use super::encode::{Assembler, Operand, Register};
use crate::lanes::{LANES, Lanes};
use crate::tape::{Op, Tape, Value};

const NEVER: u32 = u32::MAX;

pub struct Allocator<'a> {
    tape: &'a Tape,
    pub assembler: Assembler,
    frame: Vec<Lanes<u8>>,
    states: Vec<State>,
    /// For each operation, the next use after it of each of its operands.
    later_uses: Vec<[u32; 3]>,
    /// The value in each register: of vectors, and of masks where those have their own.
    files: [Vec<Option<Value>>; 2],
    /// Free places for evicted values, likewise.
    spare: [Vec<usize>; 2],
}

#[derive(Clone, Copy)]
struct State {
    register: Option<Register>,
    /// Its offset in bytes, if it is in the frame.
    memory: Option<usize>,
    /// Whether that place is only borrowed.
    evicted: bool,
    next_use: u32,
}

impl<'a> Allocator<'a> {
    pub fn new(tape: &'a Tape, assembler: Assembler) -> Self {
        let mut frame = vec![Lanes::splat(0); tape.first_result + tape.results.len()];
        let mut place = |vector| {
            frame.push(vector);
            frame.len() - 1
        };
        let state = |op: &Op| {
            let slot = match *op {
                Op::Load(slot) => Some(slot as usize),
                Op::Splat(value) => Some(place(Lanes::splat(value))),
                Op::Table(table) => {
                    let table = &tape.tables[table as usize];
                    Some(place(Lanes::from_fn(|lane| table[lane % table.len()])))
                }
                _ => None,
            };
            State {
                register: None,
                memory: slot.map(|slot| slot * LANES),
                evicted: false,
                next_use: NEVER,
            }
        };
        let mut states: Vec<State> = tape.ops.iter().map(state).collect();
        let mut later_uses = vec![[NEVER; 3]; tape.ops.len()];
        for (at, op) in tape.ops.iter().enumerate().rev() {
            for (later, operand) in later_uses[at].iter_mut().zip(op.operands()) {
                *later = states[operand.index()].next_use;
            }
            op.operands()
                .for_each(|operand| states[operand.index()].next_use = at as u32);
        }
        let files = assembler.register_counts().map(|count| vec![None; count]);
        Self {
            tape,
            assembler,
            frame,
            states,
            later_uses,
            files,
            spare: Default::default(),
        }
    }

    /// Where `value` is, be it a register or the frame.
    pub fn operand(&mut self, value: Value) -> Operand {
        match self.states[value.index()] {
            State {
                register: None,
                memory: Some(offset),
                ..
            } => Operand::Memory(offset),
            _ => Operand::Register(self.register(value)),
        }
    }

    /// A register that holds `value`.
    pub fn register(&mut self, value: Value) -> Register {
        let state = self.states[value.index()];
        state.register.unwrap_or_else(|| {
            let register = self.take(value);
            self.assembler.load(
                register,
                state.memory.unwrap_or_default(),
                self.file(value) == 1,
            );
            register
        })
    }

    /// Lets go of the operands of the operation at `at`, and gives its result a register.
    pub fn define(&mut self, at: usize) -> Register {
        let op = self.tape.ops[at];
        for (operand, later) in op.operands().zip(self.later_uses[at]) {
            self.states[operand.index()].next_use = later;
            self.release_if_dead(operand);
        }
        let result = self.take(Value(at as u32));
        // Not before now, as an eviction could overwrite an operand that is yet to be read.
        for operand in op.operands() {
            let file = self.file(operand);
            let state = &mut self.states[operand.index()];
            if state.next_use == NEVER && std::mem::take(&mut state.evicted) {
                self.spare[file].extend(state.memory);
            }
        }
        result
    }

    /// Writes a result to its slot in the frame.
    pub fn store(&mut self, value: Value, slot: usize) {
        let register = self.register(value);
        self.assembler.store(register, slot * LANES, false);
        self.states[value.index()]
            .memory
            .get_or_insert(slot * LANES);
        self.release_if_dead(value);
    }

    pub fn finish(self) -> (Vec<u8>, Vec<Lanes<u8>>) {
        (self.assembler.finish(), self.frame)
    }

    fn file(&self, value: Value) -> usize {
        usize::from(self.tape.ops[value.index()].is_mask() && !self.files[1].is_empty())
    }

    fn release_if_dead(&mut self, value: Value) {
        let file = self.file(value);
        let state = &mut self.states[value.index()];
        if let Some(register) = state.register.take_if(|_| state.next_use == NEVER) {
            self.files[file][usize::from(register) - 1] = None;
        }
    }

    /// The operands of the current operation have the nearest next use, so they are never evicted
    /// before it has read them.
    fn take(&mut self, value: Value) -> Register {
        let file = self.file(value);
        let registers = &self.files[file];
        let next_use =
            |at: &usize| registers[*at].map_or(NEVER, |held| self.states[held.index()].next_use);
        let furthest = || {
            (0..registers.len())
                .max_by_key(next_use)
                .unwrap_or_default()
        };
        let at = registers
            .iter()
            .position(Option::is_none)
            .unwrap_or_else(furthest);
        // Register 0 is the assembler's own.
        let register = at as Register + 1;
        if let Some(evicted) = self.files[file][at].replace(value) {
            if self.states[evicted.index()].memory.is_none() {
                let offset = self.spare_place(file);
                self.assembler.store(register, offset, file == 1);
                self.states[evicted.index()].memory = Some(offset);
                self.states[evicted.index()].evicted = true;
            }
            self.states[evicted.index()].register = None;
        }
        self.states[value.index()].register = Some(register);
        register
    }

    fn spare_place(&mut self, file: usize) -> usize {
        self.spare[file].pop().unwrap_or_else(|| {
            let start = self.frame.len() * LANES;
            self.frame.push(Lanes::splat(0));
            if file == 1 {
                self.spare[file].extend((start..start + LANES).step_by(LANES / 8).skip(1));
            }
            start
        })
    }
}
