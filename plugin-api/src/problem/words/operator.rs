//! The operators on machine words, and what each computes.

use serde::{Deserialize, Serialize};

/// An operator on two unsigned words of one width, as in SMT-LIB's theory of bit-vectors.
/// No release adds one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operator {
    /// `a + b`, wrapping.
    Add,
    /// `a - b`, wrapping.
    Subtract,
    /// `a * b`, wrapping.
    Multiply,
    /// `a / b`, rounded down; all ones if `b` is 0.
    Divide,
    /// `a % b`; `a` if `b` is 0.
    Remainder,
    /// `a & b`.
    And,
    /// `a | b`.
    Or,
    /// `a ^ b`.
    Xor,
    /// `a << b`; 0 if `b` is the width or more.
    ShiftLeft,
    /// `a >> b`, with zeros coming in; 0 if `b` is the width or more.
    ShiftRight,
    /// 1 if `a == b`, else 0.
    Equal,
    /// 1 if `a < b`, else 0.
    Less,
}

impl Operator {
    /// The result at a `width` of 1 to 64 bits. Only that many low bits of each operand count.
    #[inline]
    pub fn apply(self, width: u8, a: u64, b: u64) -> u64 {
        let mask = mask(width);
        let (a, b) = (a & mask, b & mask);
        mask & match self {
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::Multiply => a.wrapping_mul(b),
            Self::Divide => a.checked_div(b).unwrap_or(mask),
            Self::Remainder => a.checked_rem(b).unwrap_or(a),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::ShiftLeft | Self::ShiftRight if b >= 64 => 0,
            Self::ShiftLeft => a << b,
            Self::ShiftRight => a >> b,
            Self::Equal => (a == b).into(),
            Self::Less => (a < b).into(),
        }
    }

    pub(super) fn commutes(self) -> bool {
        matches!(
            self,
            Self::Add | Self::Multiply | Self::And | Self::Or | Self::Xor | Self::Equal
        )
    }
}

/// The largest word of this width.
#[inline]
pub(super) fn mask(width: u8) -> u64 {
    u64::MAX >> (64 - width)
}

/// The bits that `value` takes; none for 0.
pub(super) fn bits(value: u64) -> u8 {
    (u64::BITS - value.leading_zeros()) as u8
}
