//! Python's integer operators on constants: on 64 bits where that is enough, and otherwise exactly.

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, Sign};

use super::number::DEAD;
use crate::limits;
use crate::lower::stop::{Class, Result, Stop};
use crate::syntax::{Comparison, Operator};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    Calculate(Operator),
    Compare(Comparison),
    Min,
    Max,
    Abs,
    ModularPower,
    BitCount,
    BitLength,
}

/// `None` if the result needs more than 64 bits.
#[inline]
pub fn calculate(operator: Operator, a: i64, b: i64) -> Result<Option<i64>> {
    let result = match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::BitAnd => Some(a & b),
        Operator::BitOr => Some(a | b),
        Operator::BitXor => Some(a ^ b),
        _ if b <= 0
            && let Some(stop) = objection(operator, b.cmp(&0)) =>
        {
            return Err(stop);
        }
        Operator::Divide => a
            .checked_div(b)
            .map(|q| q - i64::from(a % b != 0 && (a < 0) != (b < 0))),
        Operator::Modulo => Some(match a.wrapping_rem(b) {
            rest if rest != 0 && (rest < 0) != (b < 0) => rest + b,
            rest => rest,
        }),
        // Past 64 only the parity of the exponent can matter.
        Operator::Power => a.checked_pow(b.min(64 + b % 2) as u32),
        Operator::ShiftLeft => i64::try_from(i128::from(a) << b.min(64)).ok(),
        Operator::ShiftRight => Some(a >> b.min(63)),
    };
    Ok(result.filter(|&result| result != DEAD))
}

/// What Python raises for a right operand that stands so to 0.
pub fn objection(operator: Operator, right: Ordering) -> Option<Stop> {
    Some(Stop::fault(match (operator, right) {
        (Operator::Divide | Operator::Modulo, Ordering::Equal) => "division by zero",
        (Operator::Power, Ordering::Less) => "a negative exponent",
        (Operator::ShiftLeft | Operator::ShiftRight, Ordering::Less) => "a negative shift",
        _ => return None,
    }))
}

/// Whether two things that stand in this order satisfy `comparison`.
#[inline]
pub fn holds(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Equal | Comparison::In => order.is_eq(),
        Comparison::NotEqual | Comparison::NotIn => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    }
}

/// `None` if the result needs more than 64 bits.
pub fn on_small(operation: Operation, row: &[i64]) -> Result<Option<i64>> {
    Ok(Some(match operation {
        Operation::Calculate(operator) => return calculate(operator, row[0], row[1]),
        Operation::Compare(comparison) => holds(comparison, row[0].cmp(&row[1])).into(),
        Operation::Min => row[0].min(row[1]),
        Operation::Max => row[0].max(row[1]),
        Operation::Abs => row[0].abs(),
        Operation::BitCount => row[0].unsigned_abs().count_ones().into(),
        Operation::BitLength => (i64::BITS - row[0].unsigned_abs().leading_zeros()).into(),
        Operation::ModularPower => {
            let row = Vec::from_iter(row.iter().map(|&number| number.into()));
            return Ok(on_any(operation, &row)?.try_into().ok());
        }
    }))
}

pub fn on_any(operation: Operation, row: &[IBig]) -> Result<IBig> {
    let first = &row[0];
    Ok(match operation {
        Operation::Calculate(operator) => calculate_exactly(operator, first, &row[1])?,
        Operation::Compare(comparison) => u8::from(holds(comparison, first.cmp(&row[1]))).into(),
        Operation::Min => first.min(&row[1]).clone(),
        Operation::Max => first.max(&row[1]).clone(),
        Operation::Abs => first.unsigned_abs().into(),
        Operation::BitCount => first.unsigned_abs().count_ones().into(),
        Operation::BitLength => bits(first).into(),
        Operation::ModularPower => {
            let (exponent, modulus) = (&row[1], &row[2]);
            calculate_exactly(Operator::Power, &IBig::ONE, exponent)?;
            let one = calculate_exactly(Operator::Modulo, &IBig::ONE, modulus)?;
            let base = floor(first, modulus).1;
            (0..bits(exponent)).rfold(one, |power, at| {
                let factor = if exponent.bit(at) { &base } else { &IBig::ONE };
                floor(&(&power * &power * factor), modulus).1
            })
        }
    })
}

/// The bits of a number's magnitude.
pub fn bits(number: &IBig) -> usize {
    number.unsigned_abs().bit_len()
}

/// The quotient and the remainder, as Python rounds them.
pub fn floor(a: &IBig, b: &IBig) -> (IBig, IBig) {
    let (quotient, rest) = a.div_rem(b);
    if !rest.is_zero() && rest.sign() != b.sign() {
        (quotient - IBig::ONE, rest + b)
    } else {
        (quotient, rest)
    }
}

fn calculate_exactly(operator: Operator, a: &IBig, b: &IBig) -> Result<IBig> {
    if let Some(stop) = objection(operator, b.cmp(&IBig::ZERO)) {
        return Err(stop);
    }
    let most = limits::INTEGER_BITS + 1;
    let count = usize::try_from(b).unwrap_or(most).min(most);
    let result = match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => floor(a, b).0,
        Operator::Modulo => floor(a, b).1,
        Operator::Power if bits(a) <= 1 => match (b.is_zero(), a.sign()) {
            (true, _) => IBig::ONE,
            (_, Sign::Negative) if !b.bit(0) => IBig::ONE,
            _ => a.clone(),
        },
        Operator::Power if (bits(a) - 1) * count >= most => {
            return Err(Stop::too_wide(Class::Error));
        }
        Operator::Power => a.pow(count),
        Operator::ShiftLeft => a << count,
        Operator::ShiftRight => a >> count,
        Operator::BitAnd => a & b,
        Operator::BitOr => a | b,
        Operator::BitXor => a ^ b,
    };
    if bits(&result) > limits::INTEGER_BITS {
        return Err(Stop::too_wide(Class::Error));
    }
    Ok(result)
}
