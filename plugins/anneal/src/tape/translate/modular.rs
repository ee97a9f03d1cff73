//! Arithmetic that wraps around. A table of it takes an instruction for each 16 or 64 entries, and
//! a sum of two values above 128 cannot index one at all.

use terpd_plugin_api::Table;

use super::Translator;
use crate::tape::builder::Condition;
use crate::tape::{Arithmetic, Op, Relation, Value};

/// The operation and the modulus, if the table is a sum or a difference of two lesser values.
pub fn recognise(table: &Table) -> Option<(Arithmetic, u8)> {
    let [rows, columns] = table.shape[..] else {
        return None;
    };
    let modulus = (table.values.iter().max()? + 1).max(rows).max(columns);
    let is = |function: &dyn Fn(u32, u32) -> u32| {
        let mut entries = (0..).zip(table.values.iter());
        entries.all(|(at, &value)| value == function(at / columns, at % columns) % modulus)
    };
    let operation = match () {
        () if is(&|a, b| a + b) => Arithmetic::Add,
        () if is(&|a, b| a + modulus - b) => Arithmetic::Subtract,
        () => return None,
    };
    Some((operation, modulus.try_into().ok()?))
}

impl Translator<'_> {
    /// What [`recognise`] found.
    pub fn modular(&mut self, operation: Arithmetic, modulus: u8, [a, mut b]: [Value; 2]) -> Value {
        let builder = &mut self.builder;
        let whole = builder.splat(modulus);
        if modulus <= 128 {
            let plain = builder.bytes(operation, a, b);
            let wrapped = match operation {
                Arithmetic::Add => builder.bytes(Arithmetic::Subtract, plain, whole),
                _ => builder.bytes(Arithmetic::Add, plain, whole),
            };
            return builder.bytes(Arithmetic::Min, plain, wrapped);
        }
        if operation == Arithmetic::Add {
            b = builder.bytes(Arithmetic::Subtract, whole, b);
        }
        let plain = builder.bytes(Arithmetic::Subtract, a, b);
        let wrapped = builder.bytes(Arithmetic::Add, plain, whole);
        let fits = builder.push(Op::Compare(Relation::AtMost, b, a));
        builder.blend(Condition::Mask(fits, true), wrapped, plain)
    }

    /// `entries[index]`, if the entries count up and jump just once.
    pub fn rotation(&mut self, entries: &[u8], index: Value) -> Option<Value> {
        let offsets = Vec::from_iter((0..=u8::MAX).zip(entries).map(|(at, e)| e.wrapping_sub(at)));
        let [early, late] = offsets.chunk_by(|a, b| a == b).collect::<Vec<_>>()[..] else {
            return None;
        };
        let [before, after] = [early[0], late[0]].map(|offset| match offset {
            0 => index,
            _ => {
                let offset = self.builder.splat(offset);
                self.builder.bytes(Arithmetic::Add, index, offset)
            }
        });
        let least = |at: u8| at.wrapping_add(early[0]).min(at.wrapping_add(late[0]));
        if (0..=u8::MAX).zip(entries).all(|(at, &e)| e == least(at)) {
            return Some(self.builder.bytes(Arithmetic::Min, before, after));
        }
        let last = early.len() as u8 - 1;
        let is_early = self.builder.compare(Relation::AtMost, index, last);
        Some(self.builder.blend(is_early, after, before))
    }
}
