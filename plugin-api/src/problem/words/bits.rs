//! The operators on words as circuits of bits, each bit a node of the graph view.

use super::operator::Operator;
use crate::problem::builder::GraphBuilder;
use crate::problem::graph::NodeId;
use crate::problem::table::{Table, TableId};

/// A graph under construction, with the tables of a full adder.
pub(super) struct Circuit {
    pub builder: GraphBuilder,
    pub zero: NodeId,
    one: NodeId,
    parity: TableId,
    majority: TableId,
}

impl Circuit {
    pub fn new() -> Self {
        let mut builder = GraphBuilder::new();
        Self {
            zero: builder.constant(0),
            one: builder.constant(1),
            parity: builder.table(Table::new(vec![2; 3], [0, 1, 1, 0, 1, 0, 0, 1])),
            majority: builder.table(Table::new(vec![2; 3], [0, 0, 0, 1, 0, 1, 1, 1])),
            builder,
        }
    }

    /// The bits of the result, least significant first as those of `a` and `b`, of equal number.
    pub fn apply(&mut self, operator: Operator, a: &[NodeId], b: &[NodeId]) -> Vec<NodeId> {
        match operator {
            Operator::Add => self.add(a, b, self.zero).0,
            Operator::Subtract => self.subtract(a, b).0,
            Operator::Multiply => self.multiply(a, b),
            Operator::Divide => self.divide(a, b).0,
            Operator::Remainder => self.divide(a, b).1,
            Operator::And => self.bitwise(self.majority, a, b, self.zero),
            Operator::Or => self.bitwise(self.majority, a, b, self.one),
            Operator::Xor => self.bitwise(self.parity, a, b, self.zero),
            Operator::ShiftRight => self.shift_down(a.to_vec(), b),
            Operator::ShiftLeft => {
                let mirrored = self.shift_down(a.iter().rev().copied().collect(), b);
                mirrored.into_iter().rev().collect()
            }
            Operator::Equal => {
                let alike = self.bitwise(self.parity, a, b, self.one);
                vec![alike.into_iter().fold(self.one, |all, bit| {
                    self.builder.look_up(self.majority, &[all, bit, self.zero])
                })]
            }
            Operator::Less => {
                let is_enough = self.subtract(a, b).1;
                vec![self.builder.map(is_enough, |bit| 1 - bit)]
            }
        }
    }

    fn bitwise(&mut self, table: TableId, a: &[NodeId], b: &[NodeId], c: NodeId) -> Vec<NodeId> {
        let bit = |(&a, &b)| self.builder.look_up(table, &[a, b, c]);
        a.iter().zip(b).map(bit).collect()
    }

    /// The sum, and the carry out of it.
    fn add(&mut self, a: &[NodeId], b: &[NodeId], mut carry: NodeId) -> (Vec<NodeId>, NodeId) {
        let mut sum = Vec::with_capacity(a.len());
        for (&a, &b) in a.iter().zip(b) {
            sum.push(self.builder.look_up(self.parity, &[a, b, carry]));
            carry = self.builder.look_up(self.majority, &[a, b, carry]);
        }
        (sum, carry)
    }

    /// The difference, and whether `a` is at least `b`.
    fn subtract(&mut self, a: &[NodeId], b: &[NodeId]) -> (Vec<NodeId>, NodeId) {
        let inverted = self.bitwise(self.parity, b, &vec![self.one; b.len()], self.zero);
        self.add(a, &inverted, self.one)
    }

    fn multiply(&mut self, a: &[NodeId], b: &[NodeId]) -> Vec<NodeId> {
        let mut product = vec![self.zero; a.len()];
        for (shift, &bit) in b.iter().enumerate() {
            let row = self.bitwise(self.majority, a, &vec![bit; a.len() - shift], self.zero);
            let (sum, _) = self.add(&product[shift..], &row, self.zero);
            product[shift..].copy_from_slice(&sum);
        }
        product
    }

    /// The quotient and the remainder, by long division.
    fn divide(&mut self, a: &[NodeId], b: &[NodeId]) -> (Vec<NodeId>, Vec<NodeId>) {
        let divisor = [b, &[self.zero]].concat();
        let (mut quotient, mut rest) = (vec![self.zero; a.len()], vec![self.zero; a.len()]);
        for at in (0..a.len()).rev() {
            rest.insert(0, a[at]);
            let (less, fits) = self.subtract(&rest, &divisor);
            quotient[at] = fits;
            rest.pop();
            for (bit, less) in rest.iter_mut().zip(less) {
                *bit = self.builder.select(fits, &[*bit, less]);
            }
        }
        (quotient, rest)
    }

    fn shift_down(&mut self, mut word: Vec<NodeId>, amount: &[NodeId]) -> Vec<NodeId> {
        for (place, &bit) in amount.iter().enumerate() {
            let distance = 1 << place.min(7);
            for at in 0..word.len() {
                let moved = word.get(at + distance).copied().unwrap_or(self.zero);
                word[at] = self.builder.select(bit, &[word[at], moved]);
            }
        }
        word
    }
}
