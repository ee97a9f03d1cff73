//! Operators on numbers of more than 64 bits, as lists of 32-bit words, the least significant first.

use terpd_plugin_api::{NodeId, Operator, WordsBuilder};

pub const LIMB: usize = 32;

/// A builder, with short names for what long arithmetic needs.
pub struct Long<'a>(pub &'a mut WordsBuilder);

impl Long<'_> {
    pub fn with(&mut self, operator: Operator, width: usize, a: NodeId, b: u64) -> NodeId {
        let b = self.0.constant(b);
        self.0.apply(operator, width as u8, a, b)
    }

    /// The low bits of a word, of which there may be none.
    pub fn low(&mut self, word: NodeId, bits: usize) -> NodeId {
        match bits {
            0 => self.0.constant(0),
            _ => self.with(Operator::And, bits, word, u64::MAX >> (64 - bits)),
        }
    }

    pub fn split(&mut self, word: NodeId) -> [NodeId; 2] {
        let high = self.with(Operator::ShiftRight, 64, word, LIMB as u64);
        [self.low(word, LIMB), high]
    }

    pub fn unite(&mut self, limbs: &[NodeId]) -> NodeId {
        let Some(&high) = limbs.get(1) else {
            return limbs[0];
        };
        let high = self.with(Operator::ShiftLeft, 64, high, LIMB as u64);
        self.0.apply(Operator::Or, 64, limbs[0], high)
    }

    /// The result for unsigned operands of equal length, in as many limbs or in one.
    pub fn apply(&mut self, operator: Operator, a: &[NodeId], b: &[NodeId]) -> Vec<NodeId> {
        match operator {
            Operator::Add => self.add(a, b, 0).0,
            Operator::Subtract => self.subtract(a, b).0,
            Operator::Multiply => self.multiply(a, b),
            Operator::Divide => self.divide(a, b).0,
            Operator::Remainder => self.divide(a, b).1,
            Operator::And | Operator::Or | Operator::Xor => {
                let limb = |(&a, &b)| self.0.apply(operator, LIMB as u8, a, b);
                a.iter().zip(b).map(limb).collect()
            }
            Operator::ShiftLeft | Operator::ShiftRight => self.shift(operator, a, b),
            Operator::Equal => {
                let differences = self.apply(Operator::Xor, a, b).into_iter();
                let any = differences.reduce(|a, b| self.0.apply(Operator::Or, LIMB as u8, a, b));
                Vec::from_iter(any.map(|any| self.with(Operator::Equal, LIMB, any, 0)))
            }
            Operator::Less => {
                let is_enough = self.subtract(a, b).1;
                vec![self.with(Operator::Xor, 1, is_enough, 1)]
            }
        }
    }

    /// The sum, and the carry out of it.
    fn add(&mut self, a: &[NodeId], b: &[NodeId], carry: u64) -> (Vec<NodeId>, NodeId) {
        let mut carry = self.0.constant(carry);
        let mut sum = Vec::with_capacity(a.len());
        for (&a, &b) in a.iter().zip(b) {
            let both = self.0.apply(Operator::Add, LIMB as u8 + 1, a, b);
            let all = self.0.apply(Operator::Add, LIMB as u8 + 1, both, carry);
            sum.push(self.low(all, LIMB));
            carry = self.with(Operator::ShiftRight, LIMB + 1, all, LIMB as u64);
        }
        (sum, carry)
    }

    /// The difference, and whether `a` is at least `b`.
    fn subtract(&mut self, a: &[NodeId], b: &[NodeId]) -> (Vec<NodeId>, NodeId) {
        let invert = |&limb: &NodeId| self.with(Operator::Xor, LIMB, limb, u32::MAX.into());
        let inverted = Vec::from_iter(b.iter().map(invert));
        self.add(a, &inverted, 1)
    }

    fn multiply(&mut self, a: &[NodeId], b: &[NodeId]) -> Vec<NodeId> {
        let zero = self.0.constant(0);
        let mut product = vec![zero; a.len()];
        for (shift, &factor) in b.iter().enumerate().filter(|(_, factor)| **factor != zero) {
            let mut carry = zero;
            for (limb, &a) in product[shift..].iter_mut().zip(a) {
                let mut all = self.0.apply(Operator::Multiply, 64, a, factor);
                for more in [*limb, carry] {
                    all = self.0.apply(Operator::Add, 64, all, more);
                }
                [*limb, carry] = self.split(all);
            }
        }
        product
    }

    /// The quotient and the remainder: limb by limb if the divisor has one, else bit by bit.
    fn divide(&mut self, a: &[NodeId], b: &[NodeId]) -> (Vec<NodeId>, Vec<NodeId>) {
        let zero = self.0.constant(0);
        let used = 1 + b.iter().rposition(|&limb| limb != zero).unwrap_or(0);
        let (mut quotient, mut rest) = (vec![zero; a.len()], vec![zero; used + 1]);
        let divisor = [&b[..used], &[zero]].concat();
        for (digit, &limb) in quotient.iter_mut().zip(a).rev() {
            if used == 1 {
                let both = self.unite(&[limb, rest[0]]);
                let [whole, left] = [Operator::Divide, Operator::Remainder]
                    .map(|operator| self.0.apply(operator, 64, both, b[0]));
                (*digit, rest[0]) = (self.low(whole, LIMB), self.low(left, LIMB));
                continue;
            }
            for at in (0..LIMB as u64).rev() {
                let shifted = self.with(Operator::ShiftRight, LIMB, limb, at);
                let bit = self.low(shifted, 1);
                rest = self.shift_by(Operator::ShiftLeft, &rest, 1);
                rest[0] = self.0.apply(Operator::Or, LIMB as u8, rest[0], bit);
                let (less, fits) = self.subtract(&rest, &divisor);
                for (limb, less) in rest.iter_mut().zip(less) {
                    *limb = self.0.select(fits, &[*limb, less]);
                }
                rest[used] = zero;
                let placed = self.with(Operator::ShiftLeft, LIMB, fits, at);
                *digit = self.0.apply(Operator::Or, LIMB as u8, *digit, placed);
            }
        }
        rest.resize(a.len(), zero);
        (quotient, rest)
    }

    fn shift(&mut self, operator: Operator, a: &[NodeId], amount: &[NodeId]) -> Vec<NodeId> {
        let amount = self.unite(amount);
        if let Some(amount) = self.0.value(amount) {
            return self.shift_by(operator, a, amount);
        }
        let mut word = a.to_vec();
        for place in 0..self.0.words().node(amount).width() {
            let shifted = self.with(Operator::ShiftRight, 64, amount, place.into());
            let bit = self.low(shifted, 1);
            let moved = self.shift_by(operator, &word, 1 << place);
            for (limb, moved) in word.iter_mut().zip(moved) {
                *limb = self.0.select(bit, &[*limb, moved]);
            }
        }
        word
    }

    fn shift_by(&mut self, operator: Operator, a: &[NodeId], amount: u64) -> Vec<NodeId> {
        let zero = self.0.constant(0);
        let amount = amount.min((LIMB * a.len()) as u64) as isize;
        let down = if operator == Operator::ShiftRight {
            amount
        } else {
            -amount
        };
        let (limbs, bits) = (
            down.div_euclid(LIMB as isize),
            down.rem_euclid(LIMB as isize),
        );
        let limb = |at: isize| {
            *usize::try_from(at)
                .ok()
                .and_then(|at| a.get(at))
                .unwrap_or(&zero)
        };
        let moved = |at: isize| {
            let low = self.with(Operator::ShiftRight, LIMB, limb(at + limbs), bits as u64);
            let rise = (LIMB as isize - bits) as u64;
            let high = self.with(Operator::ShiftLeft, LIMB, limb(at + limbs + 1), rise);
            self.0.apply(Operator::Or, LIMB as u8, low, high)
        };
        (0..a.len() as isize).map(moved).collect()
    }
}
