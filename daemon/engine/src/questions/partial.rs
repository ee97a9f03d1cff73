//! Runs a program of which some params are unknown, to see what does not depend on them.

use std::ops::Range;

use terpd_plugin_api::{Example, NodeId, Operator, Program, Table, Word, WordOp, Words};

/// The nodes and table entries that all the runs together may visit.
const BUDGET: usize = 4_000_000;

/// A value of which the `open` bits depend on unknown params. They are 0 in `bits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Partial {
    bits: u64,
    open: u64,
}

const UNKNOWN: Partial = Partial {
    bits: 0,
    open: u64::MAX,
};

pub(super) struct PartialRun<'a> {
    words: &'a Words,
    params: Vec<Partial>,
    values: Vec<Partial>,
    work: usize,
}

impl<'a> PartialRun<'a> {
    /// With every param unknown.
    pub fn new(words: &'a Words, params: usize) -> Self {
        Self {
            words,
            params: vec![UNKNOWN; params],
            values: Vec::with_capacity(words.nodes.len()),
            work: 0,
        }
    }

    pub fn know(&mut self, params: Range<usize>, program: &Program) {
        params.for_each(|at| self.params[at] = Partial::known(program.0[at]));
    }

    pub fn forget(&mut self, params: Range<usize>) {
        self.params[params].fill(UNKNOWN);
    }

    pub fn is_spent(&self) -> bool {
        self.work > BUDGET
    }

    /// Whether the example is sure to pass, given that the params are within their bounds.
    pub fn fits(&mut self, example: &Example) -> bool {
        let words = self.words;
        self.work += words.nodes.len();
        if self.is_spent() {
            return false;
        }
        self.values.clear();
        for node in &words.nodes {
            let value = self.evaluate(node, &example.inputs);
            self.values.push(value.within(node.width()));
        }
        let mut demands = words.demands(example).skip(words.bounds as usize);
        demands.all(|(node, value)| self.values[node.index()] == Partial::known(value))
    }

    fn evaluate(&mut self, node: &Word, inputs: &[u32]) -> Partial {
        let of = |node: &NodeId| self.values[node.index()];
        match &node.op {
            WordOp::Const(value) => Partial::known(*value),
            WordOp::Param(param) => self.params[param.index()],
            WordOp::Input(input) => Partial::known(inputs[input.index()]),
            WordOp::Table(table, arguments) => {
                self.look_up(&self.words.tables[table.index()], arguments, 0)
            }
            WordOp::Select(key, cases) => match of(key).value() {
                Some(key) => of(&cases[key as usize]),
                None => agreed(cases.iter().map(of)),
            },
            WordOp::Join(limbs) => {
                let limbs = limbs.iter().map(of);
                limbs.rfold(Partial::known(0_u64), |word, limb| Partial {
                    bits: word.bits << 8 | limb.bits,
                    open: word.open << 8 | limb.open,
                })
            }
            WordOp::Limb(word, number) => of(word).map(|bits| bits >> (8 * number) & 255),
            WordOp::Apply(operator, width, [a, b]) => apply(
                *operator,
                *width,
                of(a).within(*width),
                of(b).within(*width),
            ),
        }
    }

    /// The value of `table`, given the last of its `arguments` and the `row` of those before.
    fn look_up(&mut self, table: &Table, arguments: &[NodeId], row: usize) -> Partial {
        let Some((argument, rest)) = arguments.split_first() else {
            self.work += 1;
            return Partial::known(table.values[row]);
        };
        let size = table.shape[table.shape.len() - arguments.len()] as usize;
        match self.values[argument.index()].value() {
            Some(value) => self.look_up(table, rest, row * size + value as usize),
            None if self.is_spent() => UNKNOWN,
            None => agreed((0..size).map(|value| self.look_up(table, rest, row * size + value))),
        }
    }
}

impl Partial {
    fn known(value: impl Into<u64>) -> Self {
        Self {
            bits: value.into(),
            open: 0,
        }
    }

    fn value(self) -> Option<u64> {
        (self.open == 0).then_some(self.bits)
    }

    /// Moves or drops bits.
    fn map(self, function: impl Fn(u64) -> u64) -> Self {
        Self {
            bits: function(self.bits),
            open: function(self.open),
        }
    }

    fn within(self, width: u8) -> Self {
        let mask = u64::MAX.checked_shr(64 - u32::from(width)).unwrap_or(0);
        self.map(|bits| bits & mask)
    }

    fn largest(self) -> u64 {
        self.bits | self.open
    }
}

/// The value that all of these have, if they do.
fn agreed(mut values: impl Iterator<Item = Partial>) -> Partial {
    let first = values.next().filter(|first| first.open == 0);
    let agreed = first.filter(|&first| values.all(|value| value == first));
    agreed.unwrap_or(UNKNOWN)
}

/// What is sure of the result, for operands that are within the width.
fn apply(operator: Operator, width: u8, a: Partial, b: Partial) -> Partial {
    let bits = operator.apply(width, a.bits, b.bits);
    // A carry goes upwards, so the bits below this place are sure.
    let from = |place: u32| u64::MAX.checked_shl(place).unwrap_or(0);
    let times = |a: Partial, b: Partial| a.open.trailing_zeros() + b.largest().trailing_zeros();
    let open = match operator {
        _ if a.open | b.open == 0 => 0,
        Operator::Add | Operator::Subtract => from((a.open | b.open).trailing_zeros()),
        Operator::Multiply => from(times(a, b).min(times(b, a))),
        Operator::And => a.largest() & b.largest() & !bits,
        Operator::Or => (a.open | b.open) & !bits,
        Operator::Xor => a.open | b.open,
        Operator::ShiftLeft | Operator::ShiftRight if b.open == 0 => {
            operator.apply(width, a.open, b.bits)
        }
        Operator::ShiftLeft | Operator::ShiftRight | Operator::Remainder if a.largest() == 0 => 0,
        Operator::Divide | Operator::Remainder if a.open == 0 && a.bits < b.bits => 0,
        Operator::Equal if (a.bits ^ b.bits) & !(a.open | b.open) != 0 => 0,
        Operator::Less if a.largest() < b.bits || a.bits >= b.largest() => 0,
        _ => u64::MAX,
    };
    let bits = bits & !open;
    Partial { bits, open }.within(width)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_an_operator_calls_sure_holds_for_every_value_of_the_open_bits() {
        use Operator::*;
        let pairs = (0..8).flat_map(|bits| (0..8).map(move |open| Partial { bits, open }));
        let partials = Vec::from_iter(pairs.filter(|one| one.bits & one.open == 0));
        let values = |of: Partial| (0..8).filter(move |value| value & !of.open == of.bits);
        let arithmetic = [Add, Subtract, Multiply, Divide, Remainder, Less];
        let bitwise = [And, Or, Xor, ShiftLeft, ShiftRight, Equal];
        for operator in arithmetic.into_iter().chain(bitwise) {
            for &a in &partials {
                for &b in &partials {
                    let sure = apply(operator, 3, a, b);
                    for (x, y) in values(a).flat_map(|x| values(b).map(move |y| (x, y))) {
                        let result = operator.apply(3, x, y) & !sure.open;
                        assert_eq!(result, sure.bits, "{operator:?} of {a:?} and {b:?}");
                    }
                }
            }
        }
    }

    #[test]
    fn a_known_zero_hides_an_unknown_word() {
        let (zero, unknown) = (Partial::known(0_u64), UNKNOWN);
        assert_eq!(apply(Operator::Multiply, 64, unknown, zero), zero);
        assert_eq!(apply(Operator::And, 64, zero, unknown), zero);
    }
}
