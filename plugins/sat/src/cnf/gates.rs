//! The gates that words are built of. Each folds constants and repeated inputs, and puts the rest
//! in one form, so that equal gates are found equal.

use terpd_bridge::Logic;

use super::formula::{FALSE, Formula, Gate, Literal, TRUE};

impl Logic for Formula<'_> {
    type Bit = Literal;
    const ZERO: Literal = FALSE;
    const ONE: Literal = TRUE;

    fn not(a: Literal) -> Literal {
        -a
    }

    fn all(&mut self, bits: &[Literal]) -> Literal {
        self.conjoin(bits.iter().copied())
    }

    fn xor(&mut self, a: Literal, b: Literal) -> Literal {
        let sign = a.signum() * b.signum();
        sign * match (a.abs().min(b.abs()), a.abs().max(b.abs())) {
            (TRUE, b) => -b,
            (a, b) if a == b => FALSE,
            (a, b) => self.gate((Gate::Xor, [a, b, FALSE]), |out| {
                [[a, b, -out], [-a, -b, -out], [a, -b, out], [-a, b, out]]
            }),
        }
    }

    fn majority(&mut self, mut bits: [Literal; 3]) -> Literal {
        bits.sort_unstable_by_key(|bit| bit.abs());
        let sign = bits[0].signum();
        sign * match bits.map(|bit| sign * bit) {
            [a, b, c] if a == b || b == c => b,
            [a, b, c] if a == -b => c,
            [a, b, c] if b == -c => a,
            [TRUE, b, c] => -self.conjoin([-b, -c]),
            [a, b, c] => self.gate((Gate::Majority, [a, b, c]), |out| {
                let up = [[-a, -b, out], [-a, -c, out], [-b, -c, out]];
                let down = up.map(|clause| clause.map(|literal| -literal));
                [up[0], up[1], up[2], down[0], down[1], down[2]]
            }),
        }
    }

    fn choose(&mut self, test: Literal, then: Literal, otherwise: Literal) -> Literal {
        match test {
            TRUE => then,
            _ if test < 0 => self.choose(-test, otherwise, then),
            _ if then == otherwise => then,
            _ if then == TRUE || then == test => -self.conjoin([-test, -otherwise]),
            _ if then == FALSE || then == -test => self.conjoin([-test, otherwise]),
            _ if otherwise == TRUE || otherwise == -test => -self.conjoin([test, -then]),
            _ if otherwise == FALSE || otherwise == test => self.conjoin([test, then]),
            _ if then == -otherwise => self.xor(test, otherwise),
            _ if then < 0 => -self.choose(test, -then, -otherwise),
            _ => self.gate((Gate::Choose, [test, then, otherwise]), |out| {
                [
                    [-test, -then, out],
                    [-test, then, -out],
                    [test, -otherwise, out],
                    [test, otherwise, -out],
                ]
            }),
        }
    }
}
