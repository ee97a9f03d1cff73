//! Integers as people and spreadsheets write them. Whatever could mean two things is refused.

use std::borrow::Cow;

/// Up to here an exponent is taken at its word: `1e6`, `2.5E+5`.
pub const SMALL: u128 = 1 << 20;
/// From here on spreadsheets write an exponent of their own accord, and drop digits.
const ABRIDGED: u128 = 100_000_000_000;
/// From here on a floating-point number no longer holds every integer.
const ROUNDED: u128 = 1 << f64::MANTISSA_DIGITS;

/// Why a text is not taken for an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    NoNumber,
    /// `1,000` or `1.000`.
    Grouped,
    /// `1.23E+18`.
    LostDigits,
    TooLarge,
}

/// `17`, `017`, `17.0`, `1.7e1`, `0x11`, `0o21`, `0b10001` or `TRUE`.
pub fn decimal(text: &str) -> Result<i128, Refusal> {
    if let Ok(value) = text.parse() {
        return Ok(value);
    }
    let text = plain(text);
    let (sign, digits) = signed(&text);
    let magnitude = match digits.split_at_checked(2) {
        Some(("0x", digits)) => whole(digits, 16),
        Some(("0o", digits)) => whole(digits, 8),
        Some(("0b", digits)) => whole(digits, 2),
        _ if is_grouped(digits) => Err(Refusal::Grouped),
        _ => truth(&text).map_or_else(|| scientific(digits), Ok),
    };
    Ok(sign * magnitude?)
}

/// `1F` or `0x1F`.
pub fn hex(text: &str) -> Result<i128, Refusal> {
    if let Ok(value) = i128::from_str_radix(text, 16) {
        return Ok(value);
    }
    let text = plain(text);
    let (sign, digits) = signed(&text);
    match whole(digits.strip_prefix("0x").unwrap_or(digits), 16) {
        // A spreadsheet takes `12e3` for a number, and writes it back as `1.20E+04`.
        Err(_) if digits.contains("e+") && digits.parse::<f64>().is_ok() => {
            Err(Refusal::LostDigits)
        }
        magnitude => truth(&text).map_or_else(|| Ok(sign * magnitude?), Ok),
    }
}

/// Whether these digits stand in groups of three, as in `12,345`.
pub fn is_grouped(text: &str) -> bool {
    let mut groups = text.split([',', '.', '\'', ' ', '\u{a0}', '\u{202f}']);
    let first = groups.next().unwrap_or_default();
    let is_head = is_digits(first) && first.len() <= 3 && !first.starts_with('0');
    is_head && first.len() < text.len() && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// In lower case, with ASCII for full-width characters and the typographic minus.
fn plain(text: &str) -> Cow<'_, str> {
    let ascii = |c: char| match c {
        '\u{2212}' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        _ => c,
    };
    let lower = |c| ascii(c).to_ascii_lowercase();
    match text.trim() {
        text if text.chars().all(|c| lower(c) == c) => text.into(),
        text => text.chars().map(lower).collect(),
    }
}

fn signed(text: &str) -> (i128, &str) {
    match text.strip_prefix('-') {
        Some(digits) => (-1, digits),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn truth(text: &str) -> Option<i128> {
    text.parse::<bool>().ok().map(i128::from)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn whole(digits: &str, radix: u32) -> Result<i128, Refusal> {
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(Refusal::NoNumber);
    }
    i128::from_str_radix(digits, radix).map_err(|_| Refusal::TooLarge)
}

/// Digits, perhaps with a decimal point or comma and an exponent, that make a whole number.
fn scientific(text: &str) -> Result<i128, Refusal> {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let exponent = exponent.parse::<i16>().map_err(|_| Refusal::NoNumber)?;
    let (units, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let digits = [units, fraction].concat();
    let unwritten = i64::from(exponent) - fraction.len() as i64;
    let kept = (digits.len() as i64 + unwritten.min(0)).max(0) as usize;
    if !is_digits(&digits) || digits[kept..].bytes().any(|digit| digit != b'0') {
        return Err(Refusal::NoNumber);
    }
    let written = if kept == 0 {
        0
    } else {
        whole(&digits[..kept], 10)?
    };
    let scale = 10i128.checked_pow(unwritten.max(0) as u32);
    let value = scale.and_then(|scale| scale.checked_mul(written));
    let value = value.ok_or(Refusal::TooLarge)?;
    let is_rounded = unwritten >= 3 && digits.len() > 1;
    match value.unsigned_abs() {
        ROUNDED.. if !is_digits(text) => Err(Refusal::LostDigits),
        ABRIDGED.. if unwritten > 0 => Err(Refusal::LostDigits),
        size if size > SMALL && is_rounded => Err(Refusal::LostDigits),
        _ => Ok(value),
    }
}
