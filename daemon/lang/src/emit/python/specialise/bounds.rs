//! The least and the greatest value of an integer, by which checks that cannot fail are left out.

use dashu_int::IBig;

use crate::syntax::{Comparison, Operator};

const LOWEST: i128 = -i128::MAX;
const HIGHEST: i128 = i128::MAX;
/// An end beyond this is no end, so that ends can be added.
const FAR: i128 = 1 << 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    least: i128,
    most: i128,
}

impl Bounds {
    pub const ALL: Self = Self::new(LOWEST, HIGHEST);
    pub const NATURAL: Self = Self::new(0, HIGHEST);

    pub const fn new(least: i128, most: i128) -> Self {
        let least = match least {
            _ if least < -FAR => LOWEST,
            _ if least > FAR => FAR,
            _ => least,
        };
        let most = match most {
            _ if most > FAR => HIGHEST,
            _ if most < -FAR => -FAR,
            _ => most,
        };
        Self { least, most }
    }

    pub fn of(value: &IBig) -> Self {
        let far = if *value < IBig::ZERO { LOWEST } else { HIGHEST };
        let value = i128::try_from(value).unwrap_or(far);
        Self::new(value, value)
    }

    pub fn least(self) -> i128 {
        self.least
    }

    pub fn most(self) -> i128 {
        self.most
    }

    pub fn only(self) -> Option<i128> {
        (self.least == self.most).then_some(self.least)
    }

    pub fn is_within(self, least: i128, most: i128) -> bool {
        least <= self.least && self.most <= most && self.most != HIGHEST
    }

    pub fn is_natural(self) -> bool {
        self.least >= 0
    }

    pub fn has_zero(self) -> bool {
        self.least <= 0 && 0 <= self.most
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.least.min(other.least), self.most.max(other.most))
    }

    /// Without any end at which `later` goes further.
    pub fn widened(self, later: Self) -> Self {
        let least = match later.least {
            least if least >= self.least => self.least,
            0.. => 0,
            _ => LOWEST,
        };
        let grows = later.most > self.most;
        Self::new(least, if grows { HIGHEST } else { self.most })
    }

    /// What both allow. If that is nothing, no run gets there, and either will do.
    pub fn meet(self, other: Self) -> Self {
        let (least, most) = (self.least.max(other.least), self.most.min(other.most));
        if least <= most {
            Self::new(least, most)
        } else {
            self
        }
    }

    /// The integers that are below one of these, or else above; or equal, unless it `is_strict`.
    pub fn beyond(self, is_below: bool, is_strict: bool) -> Self {
        match is_below {
            true => Self::new(LOWEST, add(self.most, -i128::from(is_strict))),
            false => Self::new(add(self.least, is_strict.into()), HIGHEST),
        }
    }

    pub fn magnitude(self) -> Self {
        Self::new(0, self.most.max(-self.least))
    }

    /// The bounds of the results that there are.
    pub fn apply(self, operator: Operator, other: Self) -> Self {
        let (a, b) = (self, other);
        let are_natural = a.is_natural() && b.is_natural();
        let filled = |most: i128| HIGHEST >> (most.leading_zeros() - 1);
        let shift = |by: i128| u32::try_from(by.max(0)).unwrap_or(u32::MAX);
        match operator {
            Operator::Add => Self::new(add(a.least, b.least), add(a.most, b.most)),
            Operator::Subtract => Self::new(add(a.least, -b.most), add(a.most, -b.least)),
            Operator::Multiply => a.corners(b, |a, b| a.saturating_mul(b)),
            Operator::Divide if b.least > 0 => a.corners(b, |a, b| match a.abs() {
                HIGHEST => a,
                _ => a.div_euclid(b),
            }),
            Operator::Divide | Operator::ShiftRight if are_natural && a.most == HIGHEST => {
                Self::NATURAL
            }
            Operator::Divide if are_natural => Self::new(0, a.most),
            Operator::Modulo if are_natural => Self::new(0, a.most.min(add(b.most, -1))),
            Operator::Modulo if b.is_natural() => Self::new(0, add(b.most, -1)),
            Operator::Power => {
                let most = a.magnitude().most.saturating_pow(shift(b.most)).max(1);
                Self::new(if a.is_natural() { 0 } else { -most }, most)
            }
            Operator::ShiftLeft => {
                a.corners(b, |a, b| a.saturating_mul(2i128.saturating_pow(shift(b))))
            }
            Operator::ShiftRight => a.corners(b, |a, b| match a.abs() {
                HIGHEST => a,
                _ => a >> shift(b).min(127),
            }),
            Operator::BitAnd if are_natural => Self::new(0, a.most.min(b.most)),
            Operator::BitAnd if a.is_natural() => Self::new(0, a.most),
            Operator::BitAnd if b.is_natural() => Self::new(0, b.most),
            Operator::BitOr | Operator::BitXor if are_natural => {
                Self::new(0, filled(a.most | b.most))
            }
            _ => Self::ALL,
        }
    }

    /// Whether the comparison holds, if that is the same for all values.
    pub fn decide(self, comparison: Comparison, other: Self) -> Option<bool> {
        let below = |a: Self, b: Self| match () {
            _ if a.most < b.least => Some(true),
            _ if a.least >= b.most => Some(false),
            _ => None,
        };
        let are_apart = self.most < other.least || other.most < self.least;
        match comparison {
            Comparison::Equal => are_apart.then_some(false),
            Comparison::NotEqual => are_apart.then_some(true),
            Comparison::Less => below(self, other),
            Comparison::Greater => below(other, self),
            Comparison::LessOrEqual => below(other, self).map(|truth| !truth),
            Comparison::GreaterOrEqual => below(self, other).map(|truth| !truth),
            Comparison::In | Comparison::NotIn => None,
        }
    }

    /// For a function that is monotonic in each argument.
    fn corners(self, other: Self, function: impl Fn(i128, i128) -> i128) -> Self {
        let ends = |a| [function(a, other.least), function(a, other.most)];
        let all = [ends(self.least), ends(self.most)].concat();
        let (least, most) = (all.iter().min(), all.iter().max());
        Self::new(*least.unwrap_or(&LOWEST), *most.unwrap_or(&HIGHEST))
    }
}

/// The sum of two ends of one side.
fn add(a: i128, b: i128) -> i128 {
    match (a.abs(), b.abs()) {
        (HIGHEST, _) => a,
        (_, HIGHEST) => b,
        _ => a + b,
    }
}
