//! A value for each example in the lanes, and the operators on those.

use terpd_plugin_api::Operator;

pub const EXAMPLES: usize = 16;

pub type Vector = [u64; EXAMPLES];

/// Unlike `array::from_fn`, this is sure to be inlined, and so compiled for the caller's vectors.
#[inline(always)]
pub fn each(value: impl Fn(usize) -> u64) -> Vector {
    let mut vector = [0; EXAMPLES];
    for (lane, slot) in vector.iter_mut().enumerate() {
        *slot = value(lane);
    }
    vector
}

/// Each arm is a loop of its own, so that it is vectorised.
#[inline(always)]
pub fn apply(operator: Operator, width: u8, a: &Vector, b: &Vector) -> Vector {
    use Operator::*;
    let all = u64::MAX >> (64 - width);
    macro_rules! lanes {
        ($operator:expr) => {
            each(|lane| $operator.apply(width, a[lane], b[lane]))
        };
    }
    match operator {
        Divide if width <= EXACT_BITS => each(|lane| match b[lane] & all {
            0 => all,
            divisor => quotient(a[lane] & all, divisor),
        }),
        Remainder if width <= EXACT_BITS => each(|lane| {
            let (a, b) = (a[lane] & all, b[lane] & all);
            a.wrapping_sub(quotient(a, b | u64::from(b == 0)).wrapping_mul(b))
        }),
        Add => lanes!(Add),
        Subtract => lanes!(Subtract),
        Multiply => lanes!(Multiply),
        Divide => lanes!(Divide),
        Remainder => lanes!(Remainder),
        And => lanes!(And),
        Or => lanes!(Or),
        Xor => lanes!(Xor),
        ShiftLeft => lanes!(ShiftLeft),
        ShiftRight => lanes!(ShiftRight),
        Equal => lanes!(Equal),
        Less => lanes!(Less),
    }
}

/// Floats divide words of up to this width exactly, and vectors can do that.
const EXACT_BITS: u8 = 48;

/// Adding 2**52 to a float leaves the nearest integer in its low bits, and the other way round.
#[inline(always)]
fn quotient(a: u64, b: u64) -> u64 {
    const LARGE: f64 = (1_u64 << 52) as f64;
    let float = |word: u64| f64::from_bits(word | LARGE.to_bits()) - LARGE;
    let quotient = float(a) / float(b);
    let nearest = quotient + LARGE;
    (nearest.to_bits() ^ LARGE.to_bits()).wrapping_sub(u64::from(nearest - LARGE > quotient))
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn division_by_floats_is_exact_at_every_width() {
        let mut rng = SmallRng::seed_from_u64(0);
        for (width, _) in (1..=64).flat_map(|width| (0..200).map(move |at| (width, at))) {
            let mut word = |_| rng.random::<u64>().unbounded_shr(rng.random_range(0..=64));
            let [b, factor]: [Vector; 2] = [(); 2].map(|()| std::array::from_fn(&mut word));
            // Next to a multiple, a rounded quotient is the likeliest to be off by one.
            let a = each(|at| b[at].wrapping_mul(factor[at]).wrapping_sub(at as u64 % 2));
            for operator in [Operator::Divide, Operator::Remainder] {
                let expected = each(|lane| operator.apply(width, a[lane], b[lane]));
                assert_eq!(apply(operator, width, &a, &b), expected, "{width}");
            }
        }
    }
}
