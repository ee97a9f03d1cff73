//! Register allocation. The order of the operations is fixed, so the best value to evict is known:
//! the one whose next use is furthest away. Between the turns of a loop, all values are in the frame.

use super::encode::{Assembler, Operand, Register};
use crate::lanes::{LANES, Lanes};
use crate::tape::{Op, Repetition, Tape, Value};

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
    /// Whether the last operation that reads it has been written.
    is_gone: bool,
    /// If a loop carries it: its place between turns, and the value that has that place before it.
    berth: Option<(usize, Value)>,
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
                is_gone: false,
                berth: None,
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
            state.is_gone = state.next_use == NEVER;
            if state.is_gone && std::mem::take(&mut state.evicted) {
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

    /// Empties the registers for a loop, and gives each value that it carries a place.
    pub fn enter(&mut self, repetition: &Repetition) {
        for &value in &repetition.carried {
            let earlier = Value(value.0 - repetition.body.len() as u32);
            self.frame.push(Lanes::splat(0));
            let place = (self.frame.len() - 1) * LANES;
            self.states[value.index()].berth = Some((place, earlier));
            self.move_to(earlier, place);
        }
        self.vacate();
        // The next turn will read these again, so their places must not be lent out.
        for state in &mut self.states[..repetition.body.start] {
            state.evicted = false;
        }
    }

    /// Ends a turn, and goes on as after the last.
    pub fn leave(&mut self, repetition: &Repetition) {
        let skipped = repetition.end() - repetition.body.end;
        for &value in &repetition.carried {
            if let Some((place, _)) = self.states[value.index()].berth {
                self.move_to(value, place);
                self.states[value.index() + skipped].memory = Some(place);
            }
        }
        self.vacate();
        for at in repetition.body.end..repetition.end() {
            for (operand, later) in self.tape.ops[at].operands().zip(self.later_uses[at]) {
                self.states[operand.index()].next_use = later;
            }
        }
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
            self.evict(evicted, register);
        }
        self.states[value.index()].register = Some(register);
        register
    }

    fn evict(&mut self, value: Value, register: Register) {
        let (file, state) = (self.file(value), self.states[value.index()]);
        if state.memory.is_none() {
            let is_free = |&(_, earlier): &(usize, Value)| self.states[earlier.index()].is_gone;
            let berth = state.berth.filter(is_free).map(|(place, _)| place);
            let offset = berth.unwrap_or_else(|| self.spare_place(file));
            self.assembler.store(register, offset, file == 1);
            self.states[value.index()].memory = Some(offset);
            self.states[value.index()].evicted = berth.is_none();
        }
        self.states[value.index()].register = None;
    }

    fn vacate(&mut self) {
        for file in 0..self.files.len() {
            for at in 0..self.files[file].len() {
                if let Some(value) = self.files[file][at].take() {
                    self.evict(value, at as Register + 1);
                }
            }
        }
    }

    fn move_to(&mut self, value: Value, place: usize) {
        if self.states[value.index()].memory != Some(place) {
            let register = self.register(value);
            self.assembler.store(register, place, self.file(value) == 1);
            let state = &mut self.states[value.index()];
            (state.memory, state.evicted) = (Some(place), false);
        }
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
