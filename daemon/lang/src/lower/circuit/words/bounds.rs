//! Range analysis: the least and the greatest result of each operator.

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use terpd_plugin_api::Operator;

use crate::limits;

/// Both ends are included, and `least` is not above `most`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub least: IBig,
    pub most: IBig,
}

impl Bounds {
    pub fn new(least: impl Into<IBig>, most: impl Into<IBig>) -> Self {
        Self {
            least: least.into(),
            most: most.into(),
        }
    }

    pub fn only(value: IBig) -> Self {
        Self::new(value.clone(), value)
    }

    /// The number of values, or as many as a `u64` can count.
    pub fn count(&self) -> u64 {
        u64::try_from(&self.most - &self.least + IBig::ONE).unwrap_or(u64::MAX)
    }

    pub fn is_signed(&self) -> bool {
        self.least < IBig::ZERO
    }

    /// The bits that hold every value: in two's complement, if some are negative.
    pub fn width(&self) -> usize {
        let bits = |bound: &IBig| match *bound < IBig::ZERO {
            true => (!bound).bit_len(),
            false => bound.bit_len(),
        };
        bits(&self.least).max(bits(&self.most)) + usize::from(self.is_signed())
    }

    pub fn cover(&self, other: &Self) -> bool {
        self.least <= other.least && other.most <= self.most
    }

    /// The values in both, if there are any.
    pub fn meet(&self, other: &Self) -> Option<Self> {
        let least = (&self.least).max(&other.least);
        let most = (&self.most).min(&other.most);
        (least <= most).then(|| Self::new(least.clone(), most.clone()))
    }

    pub fn hull(&self, other: &Self) -> Self {
        let least = (&self.least).min(&other.least);
        Self::new(least.clone(), (&self.most).max(&other.most).clone())
    }

    /// The bounds of an exact result. A divisor, a dividend and a shift must not be negative.
    pub fn of(operator: Operator, a: &Self, b: &Self) -> Self {
        let corners = |result: fn(&IBig, &IBig) -> IBig| {
            let along =
                |left| Self::only(result(left, &b.least)).hull(&Self::only(result(left, &b.most)));
            along(&a.least).hull(&along(&a.most))
        };
        let truth = |always: bool, never: bool| Self::new(u8::from(always), u8::from(!never));
        let are_constants = a.least == a.most && b.least == b.most;
        match operator {
            Operator::Add => Self::new(&a.least + &b.least, &a.most + &b.most),
            Operator::Subtract => Self::new(&a.least - &b.most, &a.most - &b.least),
            Operator::Multiply => corners(|a, b| a * b),
            Operator::Divide => corners(|a, b| a / b.max(&IBig::ONE)),
            Operator::ShiftLeft => corners(|a, b| a << amount(b)),
            Operator::ShiftRight => corners(|a, b| a >> amount(b)),
            Operator::Equal => truth(are_constants && a == b, a.meet(b).is_none()),
            Operator::Less => truth(a.most < b.least, a.least >= b.most),
            Operator::Remainder if are_constants => corners(|a, b| a % b.max(&IBig::ONE)),
            Operator::And if are_constants => corners(|a, b| a & b),
            Operator::Or if are_constants => corners(|a, b| a | b),
            Operator::Xor if are_constants => corners(|a, b| a ^ b),
            Operator::Remainder => {
                let below = (&b.most - IBig::ONE).max(IBig::ZERO);
                Self::new(0, below.min(a.most.clone()))
            }
            Operator::And if !a.is_signed() || !b.is_signed() => {
                let naturals = [a, b].into_iter().filter(|side| !side.is_signed());
                let most = naturals.map(|side| &side.most).min();
                Self::new(0, most.cloned().unwrap_or_default())
            }
            Operator::And | Operator::Or | Operator::Xor => {
                let both = a.hull(b);
                let past = IBig::ONE << (both.width() - usize::from(both.is_signed()));
                let least = if both.is_signed() { -&past } else { IBig::ZERO };
                Self::new(least, past - IBig::ONE)
            }
        }
    }
}

/// A shift by this much does what one by `bound` does, to any number within the limit.
pub fn amount(bound: &IBig) -> usize {
    let most = limits::INTEGER_BITS + 1;
    usize::try_from(bound).unwrap_or(most).min(most)
}
