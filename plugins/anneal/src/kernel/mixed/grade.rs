//! How far apart two words are. Among 2**32 values an exact hit is too rare to lead anywhere.

use super::lane::Lane;
use crate::lanes::Lanes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    /// The bits that differ: for masks, shifts and exclusive or.
    WrongBits,
    /// The bits from the lowest wrong one up. Sums and products carry upwards only, so their
    /// operands can be found from the low end.
    LowBits,
    /// The logarithm of the difference, the shorter way round: for quantities.
    Distance,
    /// All misses are alike, for when the others only mislead.
    Exact,
}

/// What any miss adds, so that an exact hit is worth more than the last bit.
const MISS: u8 = 4;
/// The grade of a miss that is not measured.
const UNMEASURED: u8 = 16;

impl Metric {
    pub const ALL: [Self; 4] = [Self::WrongBits, Self::LowBits, Self::Distance, Self::Exact];

    /// 0 where the words are equal, and only there. `all` has the bits that they may have.
    #[inline(always)]
    pub fn grade<T: Lane>(self, a: &Lanes<T>, b: &Lanes<T>, all: T) -> Lanes<u8> {
        let grades = match self {
            Self::WrongBits => Lanes::from_fn(|lane| (a[lane] ^ b[lane]).ones()),
            Self::LowBits => Lanes::from_fn(|lane| {
                let wrong = a[lane] ^ b[lane];
                ((wrong | T::low(0).minus(wrong)) & all).ones()
            }),
            Self::Distance => Lanes::from_fn(|lane| {
                let (up, down) = (a[lane].minus(b[lane]), b[lane].minus(a[lane]));
                logarithm((up & all).min(down & all).float())
            }),
            Self::Exact => Lanes::from_fn(|l| u8::from(a[l] != b[l]) * (UNMEASURED - MISS)),
        };
        Lanes::from_fn(|lane| grades[lane].saturating_add(u8::from(grades[lane] != 0) * MISS))
    }
}

/// Four for each doubling, from 1 for 1; and 0 for 0. It is read off the float's exponent.
#[inline(always)]
fn logarithm(value: f32) -> u8 {
    const BELOW_ONE: u32 = (1f32.to_bits() >> 21) - 1;
    (value.to_bits() >> 21).saturating_sub(BELOW_ONE) as u8
}
