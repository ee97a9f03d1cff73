//! Appends operations to a tape, sharing equal ones and simplifying on the way.

use rustc_hash::FxHashMap;

use super::{Arithmetic, Logic, Op, Relation, Value};

/// A set of lanes. Negation costs nothing, as each use can absorb it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Condition {
    Always(bool),
    /// The lanes of this mask, or with `false` the others.
    Mask(Value, bool),
}

impl std::ops::Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Always(holds) => Self::Always(!holds),
            Self::Mask(mask, sense) => Self::Mask(mask, !sense),
        }
    }
}

#[derive(Default)]
pub struct Builder {
    pub ops: Vec<Op>,
    pub tables: Vec<Vec<u8>>,
    known_ops: FxHashMap<Op, Value>,
    known_tables: FxHashMap<Vec<u8>, u32>,
}

impl Builder {
    pub fn push(&mut self, op: Op) -> Value {
        *self.known_ops.entry(op).or_insert_with(|| {
            self.ops.push(op);
            Value(self.ops.len() as u32 - 1)
        })
    }

    pub fn splat(&mut self, value: u8) -> Value {
        self.push(Op::Splat(value))
    }

    pub fn constant(&self, value: Value) -> Option<u8> {
        match self.ops[value.index()] {
            Op::Splat(constant) => Some(constant),
            _ => None,
        }
    }

    pub fn table(&mut self, entries: Vec<u8>) -> Value {
        let id = *self
            .known_tables
            .entry(entries)
            .or_insert_with_key(|entries| {
                self.tables.push(entries.clone());
                self.tables.len() as u32 - 1
            });
        self.push(Op::Table(id))
    }

    pub fn bytes(&mut self, operation: Arithmetic, a: Value, b: Value) -> Value {
        self.push(Op::Bytes(operation, a, b))
    }

    pub fn compare(&mut self, relation: Relation, value: Value, constant: u8) -> Condition {
        let constant = self.splat(constant);
        Condition::Mask(self.push(Op::Compare(relation, value, constant)), true)
    }

    pub fn and(&mut self, a: Condition, b: Condition) -> Condition {
        let (op, sense) = match (a, b) {
            (Condition::Always(true), other) | (other, Condition::Always(true)) => return other,
            (Condition::Always(false), _) | (_, Condition::Always(false)) => {
                return Condition::Always(false);
            }
            _ if a == b => return a,
            _ if a == !b => return Condition::Always(false),
            (Condition::Mask(a, true), Condition::Mask(b, true)) => {
                (Op::Masks(Logic::And, a, b), true)
            }
            (Condition::Mask(a, false), Condition::Mask(b, false)) => {
                (Op::Masks(Logic::Or, a, b), false)
            }
            (Condition::Mask(no, false), Condition::Mask(yes, true))
            | (Condition::Mask(yes, true), Condition::Mask(no, false)) => {
                (Op::Masks(Logic::AndNot, no, yes), true)
            }
        };
        Condition::Mask(self.push(op), sense)
    }

    pub fn or(&mut self, a: Condition, b: Condition) -> Condition {
        !self.and(!a, !b)
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn blend(&mut self, condition: Condition, otherwise: Value, then: Value) -> Value {
        match condition {
            _ if otherwise == then => then,
            Condition::Always(holds) => {
                if holds {
                    then
                } else {
                    otherwise
                }
            }
            Condition::Mask(mask, true) => self.push(Op::Blend(mask, otherwise, then)),
            Condition::Mask(mask, false) => self.push(Op::Blend(mask, then, otherwise)),
        }
    }

    /// As `blend`, but nested gates around one change become one blend. An interpreter is full of
    /// those: a cell keeps its value unless the machine runs, and writes, and writes there.
    pub fn nested_blend(&mut self, condition: Condition, otherwise: Value, then: Value) -> Value {
        for (outer, kept, changed) in [(condition, otherwise, then), (!condition, then, otherwise)]
        {
            if let Op::Blend(mask, unset, set) = self.ops[changed.index()]
                && (kept == unset || kept == set)
            {
                let both = self.and_outer(outer, Condition::Mask(mask, kept == unset));
                return self.blend(both, kept, if kept == unset { set } else { unset });
            }
        }
        self.blend(condition, otherwise, then)
    }

    /// Joins `outer` to the older part of a conjunction, which other cells are likely to share.
    fn and_outer(&mut self, outer: Condition, inner: Condition) -> Condition {
        let Condition::Mask(mask, sense) = inner else {
            return self.and(outer, inner);
        };
        let (a, b) = match (self.ops[mask.index()], sense) {
            (Op::Masks(Logic::And, a, b), true) => ((a, true), (b, true)),
            (Op::Masks(Logic::AndNot, a, b), true) => ((a, false), (b, true)),
            (Op::Masks(Logic::Or, a, b), false) => ((a, false), (b, false)),
            _ => return self.and(outer, inner),
        };
        let is_specific = |mask: Value| matches!(self.ops[mask.index()], Op::Compare(..));
        let (shared, own) = if is_specific(b.0) { (a, b) } else { (b, a) };
        let shared = self.and(outer, Condition::Mask(shared.0, shared.1));
        self.and(shared, Condition::Mask(own.0, own.1))
    }

    /// `then` in the bits of `selector`, and `otherwise` in the others.
    pub fn mux(&mut self, selector: Value, otherwise: Value, then: Value) -> Value {
        let ones = self.splat(u8::MAX);
        let negates =
            |a: Value, b: Value| self.ops[a.index()] == Op::Bytes(Arithmetic::Xor, b, ones);
        match (self.constant(otherwise), self.constant(then)) {
            _ if otherwise == then => then,
            (Some(0), Some(u8::MAX)) => selector,
            (Some(u8::MAX), Some(0)) => self.bytes(Arithmetic::Xor, selector, ones),
            (Some(0), _) => self.bytes(Arithmetic::And, selector, then),
            (_, Some(0)) => self.bytes(Arithmetic::AndNot, selector, otherwise),
            (_, Some(u8::MAX)) => self.bytes(Arithmetic::Or, selector, otherwise),
            _ if negates(otherwise, then) || negates(then, otherwise) => {
                self.bytes(Arithmetic::Xor, selector, otherwise)
            }
            _ => self.push(Op::Mux(selector, otherwise, then)),
        }
    }
}
