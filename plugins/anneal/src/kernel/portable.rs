//! Interprets a tape, on any processor.

use crate::lanes::{Lanes, Mask};
use crate::tape::{Arithmetic, Logic, Op, Relation, Tape, Value};

pub struct Interpreted {
    tape: Tape,
    pub frame: Vec<Lanes<u8>>,
    /// The position in the frame of each value. Positions are used again, to stay in the cache.
    slots: Vec<usize>,
}

impl Interpreted {
    pub fn new(tape: Tape) -> Self {
        let mut last_use = vec![0; tape.ops.len()];
        for (at, op) in tape.ops.iter().enumerate() {
            op.operands()
                .for_each(|operand| last_use[operand.index()] = at);
        }
        tape.results
            .iter()
            .for_each(|result| last_use[result.index()] = usize::MAX);

        let mut frame = vec![Lanes::splat(0); tape.first_result + tape.results.len()];
        let (mut slots, mut free): (Vec<usize>, Vec<usize>) = (Vec::new(), Vec::new());
        for (at, &op) in tape.ops.iter().enumerate() {
            for operand in op.operands() {
                if last_use[operand.index()] == at
                    && tape.ops[operand.index()].operands().next().is_some()
                {
                    last_use[operand.index()] = 0;
                    free.push(slots[operand.index()]);
                }
            }
            let mut fresh = |value| {
                frame.push(Lanes::splat(value));
                frame.len() - 1
            };
            slots.push(match op {
                Op::Load(slot) => slot as usize,
                Op::Splat(value) => fresh(value),
                Op::Table(table) => table as usize,
                _ => free.pop().unwrap_or_else(|| fresh(0)),
            });
        }
        Self { tape, frame, slots }
    }

    pub fn run(&mut self) {
        for (op, &slot) in self.tape.ops.iter().zip(&self.slots) {
            let get = |value: Value| &self.frame[self.slots[value.index()]];
            self.frame[slot] = match *op {
                Op::Load(_) | Op::Splat(_) | Op::Table(_) => continue,
                Op::LookUp(table, index) => {
                    let (table, index) = (&self.tape.tables[self.slots[table.index()]], get(index));
                    let last = table.len() - 1;
                    Lanes::from_fn(|lane| table[usize::from(index[lane]) & last])
                }
                Op::Bytes(operation, a, b) => arithmetic(operation, get(a), get(b)),
                Op::Compare(relation, a, b) => compare(relation, get(a), get(b)),
                Op::Masks(Logic::And, a, b) => arithmetic(Arithmetic::And, get(a), get(b)),
                Op::Masks(Logic::AndNot, a, b) => arithmetic(Arithmetic::AndNot, get(a), get(b)),
                Op::Masks(Logic::Or, a, b) => arithmetic(Arithmetic::Or, get(a), get(b)),
                Op::Blend(mask, otherwise, then) | Op::Mux(mask, otherwise, then) => {
                    let (mask, otherwise, then) = (get(mask), get(otherwise), get(then));
                    Lanes::from_fn(|lane| mask[lane] & then[lane] | !mask[lane] & otherwise[lane])
                }
            };
        }
        for (at, result) in self.tape.results.iter().enumerate() {
            self.frame[self.tape.first_result + at] = self.frame[self.slots[result.index()]];
        }
    }
}

/// Each arm is a loop of its own, so that it is vectorised.
fn arithmetic(operation: Arithmetic, a: &Lanes<u8>, b: &Lanes<u8>) -> Lanes<u8> {
    macro_rules! each {
        ($($name:ident),*) => {
            match operation {
                $(Arithmetic::$name => Lanes::from_fn(|lane| Arithmetic::$name.apply(a[lane], b[lane])),)*
            }
        };
    }
    each!(
        Add, Subtract, And, AndNot, Or, Xor, Min, Max, Average, HighHalf
    )
}

fn compare(relation: Relation, a: &Lanes<u8>, b: &Lanes<u8>) -> Mask {
    match relation {
        Relation::Equal => Mask::test(|lane| a[lane] == b[lane]),
        Relation::AtMost => Mask::test(|lane| a[lane] <= b[lane]),
        Relation::HasBit => Mask::test(|lane| a[lane] & b[lane] != 0),
    }
}
