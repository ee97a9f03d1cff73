//! Python's integer operators, on 64 bits.

use super::Result;
use super::report::Stop;
use crate::syntax::{Comparison, Operator, Span};

#[inline]
pub fn calculate(operator: Operator, a: i64, b: i64, span: Span) -> Result<i64> {
    let result = match operator {
        Operator::Divide | Operator::Modulo if b == 0 => {
            return Err(Stop::fault(span, true, "division by zero"));
        }
        Operator::Power if b < 0 => return Err(Stop::fault(span, true, "a negative exponent")),
        Operator::ShiftLeft | Operator::ShiftRight if b < 0 => {
            return Err(Stop::fault(span, true, "a negative shift"));
        }
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::Divide => a
            .checked_div(b)
            .map(|q| q - i64::from(a % b != 0 && (a < 0) != (b < 0))),
        Operator::Modulo => {
            let remainder = a.wrapping_rem(b);
            Some(if remainder != 0 && (remainder < 0) != (b < 0) {
                remainder + b
            } else {
                remainder
            })
        }
        // Past 64 only the parity of the exponent can matter.
        Operator::Power => a.checked_pow(b.min(64 + b % 2) as u32),
        Operator::ShiftLeft => i64::try_from(i128::from(a) << b.min(64)).ok(),
        Operator::ShiftRight => Some(a >> b.min(63)),
        Operator::BitAnd => Some(a & b),
        Operator::BitOr => Some(a | b),
        Operator::BitXor => Some(a ^ b),
    };
    result.ok_or_else(|| Stop::overflow(span))
}

/// Whether two things that stand in this order satisfy `comparison`.
#[inline]
pub fn holds(comparison: Comparison, order: std::cmp::Ordering) -> bool {
    match comparison {
        Comparison::Equal | Comparison::In => order.is_eq(),
        Comparison::NotEqual | Comparison::NotIn => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    }
}

/// `pow(base, exponent, modulus)`.
pub fn modular_power(base: i64, exponent: i64, modulus: i64, span: Span) -> Result<i64> {
    calculate(Operator::Power, 1, exponent, span)?;
    calculate(Operator::Modulo, 1, modulus, span)?;
    let multiply = |a: i128, b: i128| a * b % i128::from(modulus);
    let power = (0..63).rev().fold(1, |power, bit| {
        let square = multiply(power, power);
        if exponent >> bit & 1 == 1 {
            multiply(square, base.into())
        } else {
            square
        }
    });
    calculate(Operator::Modulo, power as i64, modulus, span)
}
