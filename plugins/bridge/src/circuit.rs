//! The operators on words as circuits, over whatever stands for a bit. Bits come lowest first.

use terpd_plugin_api::Operator;

/// Boolean gates. They should fold constants: that is what makes a constant operand cheap.
pub trait Logic {
    /// What stands for a bit. It is compared only with the two constants.
    type Bit: Copy + PartialEq;
    /// The constant 0.
    const ZERO: Self::Bit;
    /// The constant 1.
    const ONE: Self::Bit;

    /// The opposite of `a`.
    fn not(a: Self::Bit) -> Self::Bit;
    /// Whether all are 1.
    fn all(&mut self, bits: &[Self::Bit]) -> Self::Bit;
    /// Whether the two differ.
    fn xor(&mut self, a: Self::Bit, b: Self::Bit) -> Self::Bit;
    /// Whether at least two are 1.
    fn majority(&mut self, bits: [Self::Bit; 3]) -> Self::Bit;
    /// `if test { then } else { otherwise }`.
    fn choose(&mut self, test: Self::Bit, then: Self::Bit, otherwise: Self::Bit) -> Self::Bit;

    /// The low `width` bits of `value`.
    fn constant(value: u64, width: u8) -> Vec<Self::Bit> {
        let bit = |at| [Self::ZERO, Self::ONE][(value >> at & 1) as usize];
        (0..width).map(bit).collect()
    }

    /// The value of a word whose bits are all constant.
    fn value(word: &[Self::Bit]) -> Option<u64> {
        word.iter().try_rfold(0, |value, &bit| {
            let is_constant = bit == Self::ZERO || bit == Self::ONE;
            is_constant.then_some(value << 1 | u64::from(bit == Self::ONE))
        })
    }
}

/// [`Operator::apply`] on two words of one width. A comparison gives one bit.
pub fn blast<L: Logic>(
    logic: &mut L,
    operator: Operator,
    a: &[L::Bit],
    b: &[L::Bit],
) -> Vec<L::Bit> {
    let pairs = a.iter().copied().zip(b.iter().copied());
    match operator {
        Operator::Add => add(logic, a, b, L::ZERO),
        Operator::Subtract => subtract(logic, a, b),
        Operator::Multiply => multiply(logic, a, b),
        Operator::Divide => divide(logic, a, b).0,
        Operator::Remainder => divide(logic, a, b).1,
        Operator::And => pairs.map(|(a, b)| logic.all(&[a, b])).collect(),
        Operator::Or => {
            let neither = pairs.map(|(a, b)| logic.all(&[L::not(a), L::not(b)]));
            neither.map(L::not).collect()
        }
        Operator::Xor => pairs.map(|(a, b)| logic.xor(a, b)).collect(),
        Operator::ShiftRight => shift_down(logic, a.to_vec(), b),
        Operator::ShiftLeft => {
            let mirrored = shift_down(logic, a.iter().rev().copied().collect(), b);
            mirrored.into_iter().rev().collect()
        }
        Operator::Equal => {
            let alike = Vec::from_iter(pairs.map(|(a, b)| L::not(logic.xor(a, b))));
            vec![logic.all(&alike)]
        }
        Operator::Less => vec![less(logic, a, b)],
    }
}

fn inverted<L: Logic>(word: &[L::Bit]) -> Vec<L::Bit> {
    word.iter().copied().map(L::not).collect()
}

/// The sum, as wide as `a`.
fn add<L: Logic>(logic: &mut L, a: &[L::Bit], b: &[L::Bit], mut carry: L::Bit) -> Vec<L::Bit> {
    let mut sum = Vec::with_capacity(a.len());
    for (&left, &right) in a.iter().zip(b) {
        let half = logic.xor(left, right);
        sum.push(logic.xor(half, carry));
        if sum.len() < a.len() {
            carry = logic.majority([left, right, carry]);
        }
    }
    sum
}

fn subtract<L: Logic>(logic: &mut L, a: &[L::Bit], b: &[L::Bit]) -> Vec<L::Bit> {
    add(logic, a, &inverted::<L>(b), L::ONE)
}

/// It shares its gates with the carries of [`subtract`].
fn less<L: Logic>(logic: &mut L, a: &[L::Bit], b: &[L::Bit]) -> L::Bit {
    let carry = |carry, (&a, &b)| logic.majority([a, L::not(b), carry]);
    L::not(a.iter().zip(b).fold(L::ONE, carry))
}

fn multiply<L: Logic>(logic: &mut L, a: &[L::Bit], b: &[L::Bit]) -> Vec<L::Bit> {
    let rows = |word: &[L::Bit]| word.iter().filter(|&&bit| bit != L::ZERO).count();
    let (a, b) = match (L::value(a), L::value(b)) {
        (_, Some(factor)) => return scale(logic, a, factor),
        (Some(factor), _) => return scale(logic, b, factor),
        _ if rows(a) < rows(b) => (b, a),
        _ => (a, b),
    };
    let mut product = vec![L::ZERO; a.len()];
    for (shift, &bit) in b.iter().enumerate().filter(|&(_, &bit)| bit != L::ZERO) {
        let row = a[..a.len() - shift].iter();
        let row = Vec::from_iter(row.map(|&other| logic.all(&[other, bit])));
        let sum = add(logic, &product[shift..], &row, L::ZERO);
        product[shift..].copy_from_slice(&sum);
    }
    product
}

/// A run of three or more ones in the factor costs one subtraction and one addition.
fn scale<L: Logic>(logic: &mut L, word: &[L::Bit], mut factor: u64) -> Vec<L::Bit> {
    let mut product = vec![L::ZERO; word.len()];
    while let shift = factor.trailing_zeros() as usize
        && shift < word.len()
    {
        let sum = if factor >> shift & 7 == 7 {
            factor = factor.wrapping_add(1 << shift);
            subtract(logic, &product[shift..], word)
        } else {
            factor -= 1 << shift;
            add(logic, &product[shift..], word, L::ZERO)
        };
        product[shift..].copy_from_slice(&sum);
    }
    product
}

/// The quotient and the remainder, by long division on only as many bits as the rest can have.
fn divide<L: Logic>(logic: &mut L, a: &[L::Bit], b: &[L::Bit]) -> (Vec<L::Bit>, Vec<L::Bit>) {
    let width = a.len();
    let padded = |word: &[L::Bit], width: usize| {
        let mut word = word.to_vec();
        word.resize(width, L::ZERO);
        word
    };
    if let Some(divisor) = L::value(b).filter(|divisor| divisor.is_power_of_two()) {
        let (rest, quotient) = a.split_at(divisor.trailing_zeros() as usize);
        return (padded(quotient, width), padded(rest, width));
    }
    let significant = |word: &[L::Bit]| {
        let highest = word.iter().rposition(|&bit| bit != L::ZERO);
        highest.map_or(0, |at| at + 1)
    };
    let widest_rest = match b.contains(&L::ONE) {
        true => significant(b),
        false => width,
    };
    let (mut quotient, mut rest) = (vec![L::ZERO; width], Vec::new());
    for at in (0..width).rev() {
        rest.insert(0, a[at]);
        rest.truncate(significant(&rest));
        let divisor = padded(b, rest.len());
        let mut fits = inverted::<L>(&b[rest.len()..]);
        fits.push(L::not(less(logic, &rest, &divisor)));
        quotient[at] = logic.all(&fits);
        rest.truncate(widest_rest);
        if quotient[at] != L::ZERO {
            let reduced = subtract(logic, &rest, &divisor);
            for (bit, reduced) in rest.iter_mut().zip(reduced) {
                *bit = logic.choose(quotient[at], reduced, *bit);
            }
        }
    }
    (quotient, padded(&rest, width))
}

/// A barrel shifter.
fn shift_down<L: Logic>(logic: &mut L, mut word: Vec<L::Bit>, amount: &[L::Bit]) -> Vec<L::Bit> {
    let (near, far) = amount.split_at(word.len().next_power_of_two().ilog2() as usize);
    for (place, &bit) in near.iter().enumerate().filter(|&(_, &bit)| bit != L::ZERO) {
        for at in 0..word.len() {
            let moved = word.get(at + (1 << place)).copied().unwrap_or(L::ZERO);
            word[at] = logic.choose(bit, moved, word[at]);
        }
    }
    let is_near = logic.all(&inverted::<L>(far));
    if is_near == L::ONE {
        return word;
    }
    word.iter().map(|&bit| logic.all(&[is_near, bit])).collect()
}
