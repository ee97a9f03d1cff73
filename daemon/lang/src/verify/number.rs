//! Python's integers: exact, with division that rounds down.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};

use super::failure::{Outcome, fault};
use super::value::{Range, Sequence, Value};
use crate::limits::INTEGER_BITS;
use crate::syntax::{Operator, Span};

/// The result, if it is plainly one that fits. [`exact`] deals with the rest.
#[inline(always)]
pub fn quick(operator: Operator, a: i64, b: i64) -> Option<i64> {
    match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::Divide => (b > 0).then(|| a.div_euclid(b)),
        Operator::Modulo => (b > 0).then(|| a.rem_euclid(b)),
        Operator::Power => a.checked_pow(b.try_into().ok()?),
        Operator::ShiftLeft => (0..63).contains(&b).then(|| a.checked_mul(1 << b))?,
        Operator::ShiftRight => (b >= 0).then(|| a >> b.min(63)),
        Operator::BitAnd => Some(a & b),
        Operator::BitOr => Some(a | b),
        Operator::BitXor => Some(a ^ b),
    }
}

pub fn exact(operator: Operator, a: &IBig, b: &IBig, span: Span) -> Outcome<Value> {
    let count = || usize::try_from(b).unwrap_or(usize::MAX);
    let result = match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide | Operator::Modulo if b.is_zero() => {
            return fault(span, "division by zero");
        }
        Operator::Divide => (a - remainder(a, b)) / b,
        Operator::Modulo => remainder(a, b),
        Operator::Power | Operator::ShiftLeft | Operator::ShiftRight if *b < IBig::ZERO => {
            return fault(span, "a negative exponent or shift");
        }
        Operator::Power if b.is_zero() => IBig::ONE,
        Operator::Power if bits(a) <= 1 => a.pow(if b.bit(0) { 1 } else { 2 }),
        Operator::Power => {
            check_width((bits(a) - 1).saturating_mul(count()), span)?;
            a.pow(count())
        }
        Operator::ShiftLeft if a.is_zero() => IBig::ZERO,
        Operator::ShiftLeft => {
            check_width(bits(a).saturating_add(count()), span)?;
            a << count()
        }
        Operator::ShiftRight => {
            let divisor = IBig::ONE << count().min(bits(a));
            (a - remainder(a, &divisor)) / divisor
        }
        Operator::BitAnd => a & b,
        Operator::BitOr => a | b,
        Operator::BitXor => a ^ b,
    };
    checked(result, span)
}

/// The bits of its magnitude, as `bit_length` counts them.
pub fn bits(number: &IBig) -> usize {
    number.unsigned_abs().bit_len()
}

pub fn modular_power(base: &IBig, exponent: &IBig, modulus: &IBig, span: Span) -> Outcome<Value> {
    if *exponent < IBig::ZERO || modulus.is_zero() {
        return fault(span, "a negative exponent, or a modulus of 0");
    }
    let mut power = IBig::ONE;
    for at in (0..bits(exponent)).rev() {
        power = &power * &power % modulus;
        if exponent.bit(at) {
            power = power * base % modulus;
        }
    }
    Ok(remainder(&power, modulus).into())
}

/// `range(start, stop, step)`.
pub fn range([start, stop, step]: [IBig; 3], span: Span) -> Outcome<Value> {
    if step.is_zero() {
        return fault(span, "a step of 0");
    }
    let length = ((&stop - &start + &step - step.signum()) / &step).max(IBig::ZERO);
    let range = match [&start, &stop, &step, &length].map(i64::try_from) {
        [Ok(start), Ok(_), Ok(step), Ok(length)] => Range::Narrow(start, step, length as usize),
        _ => Range::Wide(Box::new([start, step, length])),
    };
    Ok(Sequence::Range(range).into())
}

/// `int(text, base)`. With a base of 0, the prefix of the text says which.
pub fn parse(text: &str, base: i64, span: Span) -> Outcome<Value> {
    let refuse = || fault(span, format!("{text:?} is not a number in base {base}"));
    let trimmed = text.trim().to_ascii_lowercase();
    let unsigned = trimmed.strip_prefix(['+', '-']).unwrap_or(&trimmed);
    let prefixed = [("0b", 2), ("0o", 8), ("0x", 16)]
        .into_iter()
        .find_map(|(prefix, radix)| {
            let digits = unsigned
                .strip_prefix(prefix)
                .filter(|_| base == radix || base == 0)?;
            Some((digits.strip_prefix('_').unwrap_or(digits), radix))
        });
    let (digits, radix) = prefixed.unwrap_or((unsigned, if base == 0 { 10 } else { base }));
    let is_group =
        |group: &str| !group.is_empty() && group.chars().all(|c| c.is_digit(radix as u32));
    if !(2..=36).contains(&radix) || !digits.split('_').all(is_group) {
        return refuse();
    }
    let significant = digits.trim_start_matches(['0', '_']).replace('_', "");
    if base == 0 && prefixed.is_none() && digits.starts_with('0') && !significant.is_empty() {
        return refuse();
    }
    check_width(significant.len(), span)?;
    let magnitude = IBig::from_str_radix(&significant, radix as u32).unwrap_or_default();
    checked(
        if trimmed.starts_with('-') {
            -magnitude
        } else {
            magnitude
        },
        span,
    )
}

/// It has the sign of `b`.
fn remainder(a: &IBig, b: &IBig) -> IBig {
    let rest = a % b;
    if rest.is_zero() || rest.sign() == b.sign() {
        rest
    } else {
        rest + b
    }
}

fn checked(number: IBig, span: Span) -> Outcome<Value> {
    check_width(bits(&number), span)?;
    Ok(number.into())
}

fn check_width(bits: usize, span: Span) -> Outcome<()> {
    if bits > INTEGER_BITS {
        return fault(
            span,
            format!("this integer has more bits than the limit of {INTEGER_BITS}"),
        );
    }
    Ok(())
}
