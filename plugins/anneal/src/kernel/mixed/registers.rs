//! Gives each value a register. Registers are used again, so that all stay in the cache.

use rustc_hash::FxHashMap;

use super::lane::{Files, Size};
use super::steps::{Action, Code, Step};

/// What a step reads or gives, until it has a register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Value {
    id: u32,
    pub size: Size,
}

/// Collects steps. The first values are the slots of the frame.
pub struct Emitter {
    code: Code,
    files: Files,
    /// The size of each value, and its register if that is its own for good.
    values: Vec<(Size, Option<u32>)>,
    constants: FxHashMap<(Size, u64), Value>,
}

impl Emitter {
    pub fn new(slots: usize) -> Self {
        let mut files = Files::default();
        let slot = |_| (Size::U8, Some(files.add(Size::U8, 0)));
        Self {
            code: Code::default(),
            values: (0..slots).map(slot).collect(),
            files,
            constants: FxHashMap::default(),
        }
    }

    pub fn slot(slot: usize) -> Value {
        let (id, size) = (slot as u32, Size::U8);
        Value { id, size }
    }

    pub fn constant(&mut self, size: Size, value: u64) -> Value {
        *self.constants.entry((size, value)).or_insert_with(|| {
            self.values.push((size, Some(self.files.add(size, value))));
            let id = self.values.len() as u32 - 1;
            Value { id, size }
        })
    }

    /// A value for a step to give.
    pub fn fresh(&mut self, size: Size) -> Value {
        self.values.push((size, None));
        let id = self.values.len() as u32 - 1;
        Value { id, size }
    }

    /// Adds a step that gives one value of its own size.
    pub fn compute(&mut self, action: Action, size: Size, operands: &[Value]) -> Value {
        let result = self.fresh(size);
        self.emit(action, size, &[result], operands);
        result
    }

    pub fn emit(&mut self, action: Action, size: Size, results: &[Value], operands: &[Value]) {
        let Code { steps, registers } = &mut self.code;
        let start = registers.len();
        registers.extend(results.iter().chain(operands).map(|value| value.id));
        steps.push(Step {
            action,
            size,
            registers: start..registers.len(),
        });
    }

    /// Goes backwards: a value takes a register at its last use, and frees it where it is made.
    pub fn finish(mut self) -> (Code, Files) {
        let mut free: [Vec<u32>; 4] = Default::default();
        let mut held: Vec<Option<u32>> = self.values.iter().map(|value| value.1).collect();
        for step in self.code.steps.iter().rev() {
            let ids = &mut self.code.registers[step.registers.clone()];
            let made = ids[..step.action.results()].to_vec();
            for id in ids {
                let size = self.values[*id as usize].0;
                let take = || free[size as usize].pop();
                let register = held[*id as usize].or_else(take);
                let register = register.unwrap_or_else(|| self.files.add(size, 0));
                held[*id as usize] = Some(register);
                *id = register;
            }
            for id in made {
                if let (size, None) = self.values[id as usize] {
                    free[size as usize].extend(held[id as usize]);
                }
            }
        }
        (self.code, self.files)
    }
}
