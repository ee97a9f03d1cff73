//! What is known of one bit as a function of the unknowns, once all the other params are fixed.
//!
//! An affine bit is a named function plus an offset that does not depend on the unknowns. Names let
//! two bits be seen to differ only by an offset, which is what makes a choice between them affine.

use rustc_hash::FxHashMap;
use terpd_bridge::Logic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// Nothing is proved.
    Other,
    /// The name of an affine function of the unknowns, or 0 for none; and what is added to it.
    Affine(u32, Offset),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Offset {
    Constant(bool),
    /// Some function of the fixed params. Two of these need not be equal.
    Fixed,
}

impl Form {
    pub const FIXED: Self = Self::Affine(0, Offset::Fixed);

    /// It does not depend on the unknowns.
    pub fn is_fixed(self) -> bool {
        matches!(self, Self::Affine(0, _))
    }

    /// It is affine, and may depend on the unknowns.
    pub fn is_equation(self) -> bool {
        matches!(self, Self::Affine(1.., _))
    }
}

/// Hands out names, and is the logic of forms.
#[derive(Default)]
pub(super) struct Forms {
    names: u32,
    sums: FxHashMap<(u32, u32), u32>,
}

impl Forms {
    /// An affine function of which nothing more is known.
    pub fn fresh(&mut self) -> Form {
        self.names += 1;
        Form::Affine(self.names, Offset::Constant(false))
    }

    /// One of the two, chosen by something fixed.
    pub fn either(&mut self, a: Form, b: Form) -> Form {
        match (a, b) {
            (Form::Other, _) | (_, Form::Other) => Form::Other,
            _ if a == b => a,
            (Form::Affine(a, _), Form::Affine(b, _)) if a == b => Form::Affine(a, Offset::Fixed),
            _ => self.fresh(),
        }
    }

    fn and(&mut self, a: Form, b: Form) -> Form {
        match (a, b) {
            (Self::ZERO, _) | (_, Self::ZERO) => Self::ZERO,
            (Self::ONE, other) | (other, Self::ONE) => other,
            (Form::Other, _) | (_, Form::Other) => Form::Other,
            (Form::FIXED, Form::FIXED) => Form::FIXED,
            (Form::FIXED, _) | (_, Form::FIXED) => self.fresh(),
            (Form::Affine(a, _), Form::Affine(b, _)) if a != b => Form::Other,
            (Form::Affine(_, Offset::Constant(x)), Form::Affine(_, Offset::Constant(y))) => {
                if x == y { a } else { Self::ZERO }
            }
            // (f + x)(f + y) is f(1 + x + y) + xy, since f times f is f.
            _ => self.fresh(),
        }
    }
}

impl Logic for Forms {
    type Bit = Form;
    const ZERO: Form = Form::Affine(0, Offset::Constant(false));
    const ONE: Form = Form::Affine(0, Offset::Constant(true));

    fn not(a: Form) -> Form {
        match a {
            Form::Affine(name, Offset::Constant(x)) => Form::Affine(name, Offset::Constant(!x)),
            _ => a,
        }
    }

    fn all(&mut self, bits: &[Form]) -> Form {
        bits.iter().fold(Self::ONE, |all, &bit| self.and(all, bit))
    }

    fn xor(&mut self, a: Form, b: Form) -> Form {
        let (Form::Affine(a, x), Form::Affine(b, y)) = (a, b) else {
            return Form::Other;
        };
        let name = match (a.min(b), a.max(b)) {
            (0, name) => name,
            _ if a == b => 0,
            pair => *self.sums.entry(pair).or_insert_with(|| {
                self.names += 1;
                self.names
            }),
        };
        match (x, y) {
            (Offset::Constant(x), Offset::Constant(y)) => {
                Form::Affine(name, Offset::Constant(x != y))
            }
            _ => Form::Affine(name, Offset::Fixed),
        }
    }

    fn majority(&mut self, bits: [Form; 3]) -> Form {
        let is_constant = |bit: Form| bit == Self::ZERO || bit == Self::ONE;
        let [a, b, c] = match bits {
            [a, b, c] | [c, a, b] | [b, c, a] if is_constant(c) => [a, b, c],
            _ => bits,
        };
        match c {
            Self::ZERO => self.and(a, b),
            Self::ONE => Self::not(self.and(Self::not(a), Self::not(b))),
            _ => {
                let differ = self.xor(a, b);
                self.choose(differ, c, a)
            }
        }
    }

    fn choose(&mut self, test: Form, then: Form, otherwise: Form) -> Form {
        match test {
            Self::ONE => then,
            Self::ZERO => otherwise,
            Form::FIXED => self.either(then, otherwise),
            _ => {
                let difference = self.xor(then, otherwise);
                let change = self.and(test, difference);
                self.xor(otherwise, change)
            }
        }
    }
}
