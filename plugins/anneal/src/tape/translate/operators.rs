//! Word operators whose operands and result fit a byte.

use terpd_plugin_api::{NodeId, Operator, WordOp, Words};

use super::Translator;
use crate::tape::builder::Condition;
use crate::tape::{Arithmetic, Op, Relation, Value};

/// Whether the tape has a way to apply this to bytes. No instruction multiplies or shifts them.
pub fn is_supported(words: &Words, operator: Operator, operands: [NodeId; 2]) -> bool {
    use Operator::*;
    let is_constant = |node: &NodeId| matches!(words.node(*node).op, WordOp::Const(_));
    matches!(operator, Add | Subtract | And | Or | Xor | Equal | Less)
        || operands.iter().any(is_constant)
}

impl Translator<'_> {
    /// The operator must be [supported](is_supported), and its result must fit a byte.
    pub fn apply(&mut self, operator: Operator, width: u8, operands: [NodeId; 2]) -> Value {
        let all = u8::MAX >> (8 - width.min(8));
        let [most, other] = operands.map(|node| self.template.words.node(node).largest);
        let [a, b] = operands.map(|node| {
            let value = self.value(node);
            self.masked(value, self.template.words.node(node).largest, all)
        });
        let (most, other) = (most.min(all.into()), other.min(all.into()));
        let mut bytes = |operation| self.builder.bytes(operation, a, b);
        let (value, largest) = match operator {
            Operator::Add => (bytes(Arithmetic::Add), most + other),
            Operator::Subtract => (bytes(Arithmetic::Subtract), u64::MAX),
            Operator::And => return bytes(Arithmetic::And),
            Operator::Or => return bytes(Arithmetic::Or),
            Operator::Xor => return bytes(Arithmetic::Xor),
            Operator::Equal => return self.flag(Op::Compare(Relation::Equal, a, b), true),
            Operator::Less => return self.flag(Op::Compare(Relation::AtMost, b, a), false),
            _ => match (operator, self.builder.constant(b)) {
                (Operator::Multiply, Some(factor @ 1..)) => (self.times(a, factor), u64::MAX),
                (Operator::ShiftLeft, Some(by @ ..8)) => (self.times(a, 1 << by), u64::MAX),
                (Operator::ShiftRight, Some(by @ ..8)) if self.target.width == 16 && most > 31 => {
                    return self.halved(a, by);
                }
                (_, Some(b)) => {
                    return self.tabulated(a, most, |a| operator.apply(width, a, b.into()));
                }
                (_, None) => {
                    let a = self.builder.constant(a).unwrap_or_default();
                    return self.tabulated(b, other, |b| operator.apply(width, a.into(), b));
                }
            },
        };
        self.masked(value, largest, all)
    }

    /// The bits `all` of a value that is at most `largest`.
    fn masked(&mut self, value: Value, largest: u64, all: u8) -> Value {
        if let Some(constant) = self.builder.constant(value) {
            return self.builder.splat(constant & all);
        }
        if largest <= all.into() || all == u8::MAX {
            return value;
        }
        let all = self.builder.splat(all);
        self.builder.bytes(Arithmetic::And, value, all)
    }

    /// 1 in the lanes where the comparison comes out as `sense`, and 0 elsewhere.
    fn flag(&mut self, comparison: Op, sense: bool) -> Value {
        let holds = Condition::Mask(self.builder.push(comparison), sense);
        let [no, yes] = [0, 1].map(|flag| self.builder.splat(flag));
        self.builder.blend(holds, no, yes)
    }

    fn times(&mut self, value: Value, factor: u8) -> Value {
        (0..factor.ilog2()).rev().fold(value, |product, bit| {
            let doubled = self.builder.bytes(Arithmetic::Add, product, product);
            match factor >> bit & 1 {
                0 => doubled,
                _ => self.builder.bytes(Arithmetic::Add, doubled, value),
            }
        })
    }

    /// `value >> by`. The average of an even number and 0 is half of it.
    fn halved(&mut self, value: Value, by: u8) -> Value {
        let [zero, kept] = [0, u8::MAX << by].map(|bits| self.builder.splat(bits));
        let even = self.builder.bytes(Arithmetic::And, value, kept);
        (0..by).fold(even, |value, _| {
            self.builder.bytes(Arithmetic::Average, value, zero)
        })
    }

    fn tabulated(&mut self, index: Value, largest: u64, function: impl Fn(u64) -> u64) -> Value {
        let entries = Vec::from_iter((0..=largest).map(|value| function(value) as u8));
        self.look_up(&entries, index)
    }
}
